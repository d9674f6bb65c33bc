"""Where to draw a network's nodes, and which of them when there are too many."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import minimum_spanning_tree

from tempclust_core.arrays import Floats, Ints, Node, mean_ranks
from tempclust_core.graphs import IndexedGraph
from tempclust_core.views.layout_forces import force_layout

Edges: TypeAlias = tuple[tuple[Node, Node], ...]

MAX_DRAWN_NODES = 20_000
MAX_DRAWN_EDGES = 500_000
MAX_NEIGHBOURS = 60
UNKNOWN_AGE = 1.08
"""Where the layout by age puts the nodes that have none."""
_NODE_GAP, _EDGE_GAP, _PULL = 0.5, 0.17, 0.03


@dataclass(frozen=True, eq=False)
class Part:
    """Some of a graph, laid out by its structure."""

    members: Ints
    """Its nodes' indices in the whole graph, rising."""
    graph: IndexedGraph
    omitted_edges: int
    """Edges between its nodes that ``graph`` leaves out."""
    points: Floats

    @classmethod
    def of(cls, whole: IndexedGraph, members: Ints) -> "Part":
        graph = whole if len(members) == whole.n else whole.subgraph(members)
        drawn = _thinned(graph) if graph.edge_count > MAX_DRAWN_EDGES else graph
        return cls(members, drawn, graph.edge_count - drawn.edge_count, force_layout(drawn))

    def place_of(self, node: int) -> int | None:
        """Where a node of the whole graph is among ``members``, if it is."""
        place = int(np.searchsorted(self.members, node))
        return place if place < len(self.members) and self.members[place] == node else None

    def by_age(self, ages: Floats, sides: Ints | None = None) -> Floats:
        """Points with ``ages``, from 0 to 1, across. Neighbours stay near the same height.

        Given ``sides``, side 0 lies in a band at the top and side 1 in one at the bottom.
        """
        height = mean_ranks(self.points[:, int(sides is not None)]) / (len(ages) + 1)
        height = height if sides is None else 0.3 * height + 0.7 * (1 - sides)
        return np.column_stack([np.nan_to_num(ages, nan=UNKNOWN_AGE), height])


def drawn_part(graph: IndexedGraph) -> Part:
    """The whole graph, or else a connected part of its largest component."""
    if graph.n <= MAX_DRAWN_NODES:
        return Part.of(graph, np.arange(graph.n))
    largest = graph.components == np.bincount(graph.components).argmax()
    return Part.of(graph, _around(graph, int(np.argmax(graph.degree * largest)), MAX_DRAWN_NODES))


def neighbourhood(graph: IndexedGraph, node: int, ranks: Ints) -> Part:
    """A node with its neighbours; of too many, some that are spread evenly by age."""
    around = neighbours_of(graph, node)
    picks = np.linspace(0, len(around) - 1, min(len(around), MAX_NEIGHBOURS)).round().astype(int)
    return Part.of(graph, np.sort(np.append(around[np.argsort(ranks[around])[picks]], node)))


def _around(graph: IndexedGraph, start: int, most: int) -> Ints:
    """Ring after ring of neighbours. Of a ring that does not fit, a random share."""
    rng, taken = np.random.default_rng(0), np.zeros(graph.n, bool)
    ring, room = np.array([start]), most
    while len(ring) and room:
        ring = rng.permutation(ring)[:room]
        taken[ring], room = True, room - len(ring)
        reached = np.unique(graph.adjacency[ring].indices) if room else ring
        ring = reached[~taken[reached]]
    return np.flatnonzero(taken)


def _thinned(graph: IndexedGraph) -> IndexedGraph:
    """A random spanning forest, so that what is connected looks so, and random other edges."""
    u, v = edge_ends(graph).T
    lot = 1 + np.random.default_rng(0).permutation(len(u))
    forest = minimum_spanning_tree(sparse.csr_array((lot, (u, v)), shape=(graph.n, graph.n)))
    kept = np.argsort(np.where(np.isin(lot, forest.data), 0, lot))[:MAX_DRAWN_EDGES]
    return IndexedGraph.from_edges(graph.nodes, u[kept], v[kept])


def neighbours_of(graph: IndexedGraph, node: int) -> Ints:
    return graph.indices[graph.indptr[node] : graph.indptr[node + 1]]


def edge_ends(graph: IndexedGraph) -> Ints:
    """A row for each edge."""
    u, v = np.repeat(np.arange(graph.n, dtype=np.int32), graph.degree), graph.indices
    return np.column_stack([u, v])[u < v]


@lru_cache(maxsize=256)
def tiny_layout(nodes: tuple[Node, ...], lines: Edges, outline: Edges) -> Floats:
    """Points near a layout of ``outline``, at which no node hides another or sits on a line."""
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(outline)
    if nx.is_connected(graph):
        start = np.array(list(nx.kamada_kawai_layout(graph).values())).ravel()
    else:
        start = nx.rescale_layout(force_layout(IndexedGraph.from_networkx(graph))).ravel()
    ends = np.array([(nodes.index(u), nodes.index(v)) for u, v in lines])

    def cost(flat: Floats) -> float:
        return _crowding(flat.reshape(-1, 2), ends) + _PULL * float(np.square(flat - start).sum())

    return np.reshape(minimize(cost, start, method="L-BFGS-B", options={"maxiter": 30}).x, (-1, 2))


def _crowding(points: Floats, lines: Ints) -> float:
    z = points[:, 0] + 1j * points[:, 1]
    between = np.abs(z[:, None] - z) + _NODE_GAP * np.eye(len(z))
    start, span = z[lines[:, :1]], z[lines[:, 1:]] - z[lines[:, :1]]
    along = ((z - start) * span.conj()).real / (np.abs(span) ** 2 + 1e-12)
    beside = np.abs(z - start - along.clip(0, 1) * span)
    np.put_along_axis(beside, lines, _EDGE_GAP, axis=1)
    shortfalls = (_NODE_GAP - between, _EDGE_GAP - beside)
    return float(sum(np.square(shortfall.clip(0)).sum() for shortfall in shortfalls))


def relative_ages(times: Mapping[Node, float]) -> dict[Node, float]:
    """Times or ranks spread evenly from 0 (oldest) to 1 (youngest). Ties stay tied.

    >>> relative_ages({"a": 1990, "b": 2020, "c": 1991})
    {'a': 0.0, 'b': 1.0, 'c': 0.5}
    """
    if not times:
        return {}
    ranks = mean_ranks(list(times.values()))
    spread = (ranks - ranks.min()) / (np.ptp(ranks) or 1)
    return dict(zip(times, spread.tolist(), strict=True))
