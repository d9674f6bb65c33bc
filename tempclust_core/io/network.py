"""A graph that was read, with what the file said about it and what was done to it."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from tempclust_core.arrays import Bools, Floats, Node
from tempclust_core.errors import InputError, listing, quote
from tempclust_core.graphs import EdgeList
from tempclust_core.io.node_table import NodeTable
from tempclust_core.io.options import ROLES
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times

_SHOWN_COLUMNS = 7


@dataclass(frozen=True)
class Report:
    """How a file became a graph.

    Attributes
    ----------
    format : str
        One of ``FORMATS``.
    notes, warnings : tuple of str
        All that was merged, dropped or assumed, and the part of it that reaches the verdict.
    merged_edges, loops : int
        How many repeated edges were merged, and how many self-loops dropped.
    time_column, weight_column : str or None
        Where the times and the weights came from.
    time_candidates : tuple of str
        Columns that were not used, since they may hold weights as well as times.
    arrows, arrows_reason : str or None, str
        What an arrow likely means, and why: "to-older", "to-younger", or "auto" where the file
        only says that edges have a direction. None where it does not.
    arrows_question : str
        The warning, if there is one, that the edges' directions would likely improve the order.
    columns, roles, rows : tuple
        A table's columns, the one of ``ROLES`` that each was read in, and its first rows.
    """

    format: str = ""
    notes: tuple[str, ...] = ()
    merged_edges: int = 0
    loops: int = 0
    time_column: str | None = None
    time_candidates: tuple[str, ...] = ()
    _: KW_ONLY
    warnings: tuple[str, ...] = ()
    arrows: str | None = None
    arrows_reason: str = ""
    arrows_question: str = ""
    weight_column: str | None = None
    columns: tuple[str, ...] = ()
    roles: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()

    def table(self) -> str:
        """The first rows as text, under each column's role. Empty if the file is no table."""
        if not self.rows:
            return ""
        grid = [[f"[{ROLES[role]}]" for role in self.roles], self.columns, *self.rows]
        used = sorted(range(len(self.roles)), key=lambda i: self.roles[i] == "ignore")
        shown = sorted(used[:_SHOWN_COLUMNS])
        frame = pd.DataFrame([[_printable(row[i]) for i in shown] for row in grid])
        more = " ..." * (len(used) > len(shown))
        lines = frame.to_string(header=False, index=False, max_colwidth=24).splitlines()
        return "\n".join(line + more for line in lines)


def _printable(cell: str) -> str:
    return cell if cell.isprintable() else repr(cell)[1:-1]


class Network:
    """A graph that was read. ``infer_order`` takes it, and printing it shows how it was read.

    Attributes
    ----------
    graph, edges : networkx graph, EdgeList
        The simple graph, and arrays with an entry for each edge in the file. Either may be given
        as ``graph``, and the other is built when it is first used.
    true_times : dict
        By node, smaller being older. Empty where the file has no times.
    report : Report
        What was merged, dropped or assumed.
    node_table : NodeTable or None
        The nodes' labels and attributes.
    directed, weights : bool
        Whether a ``graph`` that is built from arrays keeps arrows and weights.
    edge_values : array or None
        The time of each of ``edges``, from which ``edge_times`` is made.
    """

    true_times: dict[Node, float] = Times()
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
        edge_values: Floats | None = None,
    ) -> None:
        self.true_times = true_times
        self.report, self.node_table = report, node_table
        self._given, self._directed, self._weights = graph, directed, weights
        self._edge_values = edge_values

    def __str__(self) -> str:
        return "\n".join(filter(None, [self.report.table(), self.summary, *self.report.notes]))

    @cached_property
    def summary(self) -> str:
        """A sentence on the size of the graph and its best-connected nodes."""
        graph, sides = self.edges.simple, self.edges.side_names
        text = f"Read {counted(graph.n, 'node')} and {counted(graph.edge_count, 'edge')}"
        if sides:
            text += f" between two kinds, {quote(sides[0])} and {quote(sides[1])}"
        if self.true_times:
            text += f", with dates for {counted(len(self.true_times), 'node')}"
        hubs = [i for i in np.argsort(-graph.degree, kind="stable")[:3] if graph.degree[i]]
        if hubs:
            degrees = ", ".join(f"{graph.degree[i]:,}" for i in hubs)
            names = listing(graph.nodes[i] for i in hubs)
            text += f"; the best connected are {names} (neighbours: {degrees})"
        return text + "."

    @cached_property
    def edge_times(self) -> dict[Any, float]:
        """The earliest time of each (source, target) that has one of its own in the file."""
        times = Times(scale=getattr(self.true_times, "scale", None))
        if (values := self._edge_values) is not None:
            edges = self.edges
            dated = np.flatnonzero(~np.isnan(values) & (edges.source != edges.target))
            for i in dated[np.argsort(values[dated], kind="stable")].tolist():
                pair = edges.nodes[edges.source[i]], edges.nodes[edges.target[i]]
                times.setdefault(pair, float(values[i]))
        return times

    @cached_property
    def graph(self) -> nx.Graph:
        """It holds no times, so that none can reach inference through it."""
        if not isinstance(edges := self._given, EdgeList):
            return edges
        if (question := self.report.arrows_question) and not self._directed:
            longer = f"{question} A networkx graph must first be read with `directed=True`."
            edges = replace(edges, notes=tuple(longer if n == question else n for n in edges.notes))
        return edges.to_networkx(self._directed, self._weights)

    @cached_property
    def edges(self) -> EdgeList:
        """One for each in the file, with its direction and weight."""
        if isinstance(self._given, EdgeList):
            return self._given
        return EdgeList.from_networkx(self._given)


def largest_component(network: Network) -> Network:
    """Keep the connected component with the most nodes. Arrows are followed either way.

    Parameters
    ----------
    network : Network
        As ``read_network`` returns it.

    Returns
    -------
    Network
        With the arrows, weights, times and node table of that part.

    Examples
    --------
    >>> from tempclust_core import io
    >>> list(largest_component(io.read_network(b"a b\\nb c\\nx y\\n")).graph)
    ['a', 'b', 'c']
    """
    if not network.edges.nodes:
        return network
    labels = network.edges.simple.components
    return _keep(network, labels == np.bincount(labels).argmax(), "the largest component")


def k_core(network: Network, k: int) -> Network:
    """Keep the largest subgraph in which every node has at least k neighbours.

    Parameters
    ----------
    network : Network
        As ``read_network`` returns it.
    k : int
        The fewest neighbours of a node. It is an error if none is left.

    Returns
    -------
    Network
        With the arrows, weights, times and node table of that part.

    Examples
    --------
    >>> from tempclust_core import io
    >>> list(k_core(io.read_network(b"a b\\nb c\\nc a\\nc d\\n"), 2).graph)
    ['a', 'b', 'c']
    """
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
    values, inside = network._edge_values, keep[network.edges.source] & keep[network.edges.target]
    return Network(
        graph,
        Times(((v, times[v]) for v in edges.nodes if v in times), getattr(times, "scale", None)),
        replace(network.report, notes=(*network.report.notes, note)),
        node_table=table and table.of(edges.nodes),
        directed=network._directed,
        weights=network._weights,
        edge_values=None if values is None else values[inside],
    )
