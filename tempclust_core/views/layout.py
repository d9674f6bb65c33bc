"""Where to draw a network's nodes, and which of them when there are too many."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from tempclust_core.arrays import Floats, Ints, Node, mean_ranks
from tempclust_core.graphs import IndexedGraph

Edges: TypeAlias = tuple[tuple[Node, Node], ...]

MAX_DRAWN_NODES = 20_000
MAX_DRAWN_EDGES = 500_000
MAX_NEIGHBOURS = 60
UNKNOWN_AGE = 1.08
"""Where the layout by age puts the nodes that have none."""
_NODE_GAP, _EDGE_GAP, _PULL = 0.5, 0.17, 0.03
Points = NDArray[np.complex128]
MAX_EXACT_NODES = 250
ROUNDS = 160
MOMENTUM = 0.85
GRAVITY = 0.03
CELLS = 96
"""Along each side of the mesh on which a larger graph's repulsion is summed."""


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


def force_layout(graph: IndexedGraph) -> Floats:
    """A row of x and y for each node, the same each time. The longer extent runs along x.

    Edges pull, all nodes repel as charges in the plane do, and a weak pull to the centre keeps the
    components together. Points are complex numbers.
    """
    n, rng = graph.n, np.random.default_rng(0)
    if n < 2:
        return np.zeros((n, 2))
    links = _softened(graph)
    pull = links.sum(axis=1)
    mass = pull + 0.3 * max(pull.mean(), 0.1)
    z, speed = _start(graph, rng), np.zeros(n, complex)
    field = _exact_field if n <= MAX_EXACT_NODES else _mesh_field()
    for left in np.linspace(1, 0.02, ROUNDS):
        force = links @ z - pull * z + GRAVITY * mass * (field(z, mass / mass.sum()) - z)
        speed = MOMENTUM * speed + force / mass
        speed *= np.minimum(1, 0.15 * left / (np.abs(speed) + 1e-12))
        z = z + speed
    z = _parted(z - z.mean(), rng)
    z *= np.exp(-0.5j * np.angle((z * z).sum()))
    return np.column_stack([z.real, z.imag])


def _softened(graph: IndexedGraph) -> sparse.csr_array:
    """Edges between hubs pull less, or they would draw the whole middle into a knot."""
    ease = sparse.diags_array(np.maximum(graph.degree, 1) ** -0.35)
    return sparse.csr_array(ease @ graph.adjacency @ ease)


def _start(graph: IndexedGraph, rng: np.random.Generator) -> Points:
    """Noise that is smoothed along the edges, so that neighbours start near each other."""
    z = rng.normal(size=(graph.n, 2))
    links, degree = graph.adjacency.astype(float), graph.degree[:, None]
    affordable = max(30_000_000 // (len(graph.indices) + 4 * graph.n), 20)
    for _ in range(min(affordable, graph.n, 300)):
        z = (z + links @ z) / (degree + 1)
    even = (z.argsort(axis=0).argsort(axis=0) + rng.random(z.shape)) / graph.n - 0.5
    return np.asarray(even[:, 0] + 1j * even[:, 1])


def _exact_field(z: Points, charge: Floats) -> Points:
    gap = z[:, None] - z
    return np.asarray((gap * (charge / (gap.real**2 + gap.imag**2 + 1e-4))).sum(axis=1))


def _mesh_field() -> Callable[[Points, Floats], Points]:
    steps = fft.fftfreq(2 * CELLS, 1 / (2 * CELLS))
    gap = steps[:, None] + 1j * steps
    return partial(_convolved, fft.fft2(gap / (np.abs(gap) ** 2 + 0.3)).astype(np.complex64))


def _convolved(spectrum: Points, z: Points, charge: Floats) -> Points:
    """Each charge is shared among the four corners of its cell, and reads the field there."""
    cell = (max(np.ptp(z.real), np.ptp(z.imag)) + 1e-9) / (CELLS - 1.01)
    x, y = (z.real - z.real.min()) / cell, (z.imag - z.imag.min()) / cell
    i, j, side = x.astype(np.int64), y.astype(np.int64), 2 * CELLS
    a, b = x - i, y - j
    corners = i * side + j + np.array([[0], [1], [side], [side + 1]])
    shares = np.stack([(1 - a) * (1 - b), (1 - a) * b, a * (1 - b), a * b])
    mesh = np.bincount(corners.ravel(), (shares * charge).ravel(), side * side)
    field = fft.ifft2(fft.fft2(mesh.reshape(side, side).astype(np.float32)) * spectrum).ravel()
    return np.asarray((field[corners] * shares).sum(axis=0) / cell)


def _parted(z: Points, rng: np.random.Generator) -> Points:
    """Push apart the nodes that would hide each other, such as the leaves of one hub."""
    n = len(z)
    room = (1.1 if n <= MAX_EXACT_NODES else 0.6) * np.sqrt(np.mean(np.abs(z) ** 2) * 2 / n)
    z = z + 0.3 * room * (rng.normal(size=n) + 1j * rng.normal(size=n)) * (n > MAX_EXACT_NODES)
    for _ in range(int(np.clip(100_000 / n, 5, 25))):
        points = np.column_stack([z.real, z.imag])
        distance, nearest = KDTree(points).query(points, range(2, min(n, 4) + 1))
        push = (room - distance).clip(0) / (distance + 1e-12)
        z = z + 0.5 * ((z[:, None] - z[nearest]) * push).sum(axis=1)
    return z
