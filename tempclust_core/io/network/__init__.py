"""A graph that was read, with what the file said about it and what was done to it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import networkx as nx
import numpy as np

from tempclust_core.arrays import Bools, Node
from tempclust_core.errors import InputError
from tempclust_core.graphs import EdgeList
from tempclust_core.io.network.arrows import doubt_arrows
from tempclust_core.io.network.node_table import NodeTable
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times

__all__ = ["Network", "Report", "doubt_arrows", "k_core", "largest_component"]


@dataclass(frozen=True)
class Report:
    """How a file became a graph."""

    format: str = ""
    notes: tuple[str, ...] = ()
    """All that was merged, dropped or assumed, in plain sentences."""
    merged_edges: int = 0
    loops: int = 0
    time_column: str | None = None
    time_candidates: tuple[str, ...] = ()
    """Columns that were not used, since they may hold weights as well as times."""
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """Those of the notes that the user must not miss."""
    arrows: str | None = field(default=None, kw_only=True)
    """What an arrow likely means: "to-older", "to-younger", or "auto" where the file only says
    that edges have a direction. None where it does not."""
    arrows_reason: str = field(default="", kw_only=True)
    weight_column: str | None = field(default=None, kw_only=True)


class Network:
    """A graph, given as arrays or by networkx. The other form is built when it is asked for.

    ``directed`` and ``weights`` say what a ``graph`` that is built from arrays keeps.
    """

    true_times: dict[Node, float] = Times()
    """Smaller is older. Empty where the file has no times."""
    report: Report = Report()

    def __init__(
        self,
        graph: nx.Graph | EdgeList,
        true_times: dict[Node, float],
        report: Report = report,
        *,
        node_table: NodeTable | None = None,
        directed: bool = False,
        weights: bool = False,
    ) -> None:
        self.true_times = true_times
        self.report, self.node_table = report, node_table
        self._given, self._directed, self._weights = graph, directed, weights

    @cached_property
    def graph(self) -> nx.Graph:
        """It holds no times, so that none can reach inference through it."""
        if isinstance(self._given, EdgeList):
            return self._given.to_networkx(self._directed, self._weights)
        return self._given

    @cached_property
    def edges(self) -> EdgeList:
        """One for each in the file, with its direction and weight."""
        if isinstance(self._given, EdgeList):
            return self._given
        return EdgeList.from_networkx(self._given)


def largest_component(network: Network) -> Network:
    """The connected component with the most nodes. Arrows are followed either way."""
    if not network.edges.nodes:
        return network
    labels = network.edges.simple.components
    return _keep(network, labels == np.bincount(labels).argmax(), "the largest component")


def k_core(network: Network, k: int) -> Network:
    """The largest subgraph in which every node has at least k neighbours."""
    keep = network.edges.simple.core(k)
    if not keep.any():
        raise InputError(f"The {k}-core of this graph is empty. Choose a smaller k.")
    return _keep(network, keep, f"the {k}-core")


def _keep(network: Network, keep: Bools, what: str) -> Network:
    if keep.all():
        return network
    edges = network.edges.subgraph(keep)
    lost = network.edges.simple.edge_count - edges.simple.edge_count
    note = (
        f"Kept {what}: dropped {counted(int((~keep).sum()), 'node')} and {counted(lost, 'edge')}."
    )
    times, table = network.true_times, network.node_table
    graph: nx.Graph | EdgeList = edges
    if isinstance(network._given, nx.Graph):
        graph = network._given.copy()
        graph.remove_nodes_from(set(graph).difference(edges.nodes))
    return Network(
        graph,
        Times(((v, times[v]) for v in edges.nodes if v in times), getattr(times, "scale", None)),
        replace(network.report, notes=(*network.report.notes, note)),
        node_table=table and table.of(edges.nodes),
        directed=network._directed,
        weights=network._weights,
    )
