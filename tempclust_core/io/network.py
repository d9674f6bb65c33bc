"""A graph that was read, with what the file said about times and what was done to it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import networkx as nx

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.phrases import counted


@dataclass(frozen=True)
class Report:
    """How a file became a simple undirected graph."""

    format: str = ""
    notes: tuple[str, ...] = ()
    """All that was merged, dropped or assumed, in plain sentences."""
    merged_edges: int = 0
    loops: int = 0
    time_column: str | None = None
    time_candidates: tuple[str, ...] = ()
    """Columns that were not used, since they may hold weights as well as times."""


@dataclass(frozen=True, eq=False)
class Network:
    graph: nx.Graph
    """Nodes and edges only, so that no time can reach inference through it."""
    true_times: dict[Node, float]
    """Smaller is older. Empty where the file has no times."""
    report: Report = Report()


def largest_component(network: Network) -> Network:
    """The connected component with the most nodes."""
    nodes: set[Node] = max(nx.connected_components(network.graph), key=len, default=set())
    return _keep(network, nodes, "the largest component")


def k_core(network: Network, k: int) -> Network:
    """The largest subgraph in which every node has at least k neighbours."""
    graph = network.graph
    degree = {node: len(row) - (node in row) for node, row in graph.adjacency()}
    doomed = [node for node in graph if degree[node] < k]
    for node in doomed:  # Linear, where networkx's core_number is quadratic in a hub's degree.
        for neighbour in graph[node]:
            degree[neighbour] -= 1
            if degree[neighbour] == k - 1:
                doomed.append(neighbour)
    if len(doomed) == len(graph):
        raise InputError(f"The {k}-core of this graph is empty. Choose a smaller k.")
    return _keep(network, set(graph).difference(doomed), f"the {k}-core")


def _keep(network: Network, nodes: Collection[Node], what: str) -> Network:
    whole = network.graph
    if len(nodes) == len(whole):
        return network
    graph = nx.Graph()
    graph.add_nodes_from(node for node in whole if node in nodes)
    graph.add_edges_from((u, v) for u, v in whole.edges if u in nodes and v in nodes)
    note = (
        f"Kept {what}: dropped {counted(len(whole) - len(graph), 'node')} "
        f"and {counted(whole.number_of_edges() - graph.number_of_edges(), 'edge')}."
    )
    times = {node: time for node, time in network.true_times.items() if node in nodes}
    return Network(graph, times, replace(network.report, notes=(*network.report.notes, note)))
