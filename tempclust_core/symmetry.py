"""The automorphisms of a graph: how many there are, and which nodes they exchange.

Colour refinement sets most nodes of a network apart, and what remains falls into small pieces
that a plain search solves exactly. Very regular graphs, such as large lattices, defeat that
search. They go to igraph where it is installed, and otherwise get a lower bound from their twins.
"""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from tempclust_core.arguments.graph import GraphLike, as_indexed
from tempclust_core.arrays import Bools, Node
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import index_known

SEARCH_STEPS = 2_000_000
"""How many nodes and edge ends the search may visit, besides ten passes over its graph."""
SEARCH_DEPTH = 60
HASH_ROUNDS = 30
LOWER_BOUND_NOTE = (
    "This graph is too regular for the built-in search, so only twins were counted: ln |Aut| is a "
    "lower bound, and some groups may be missing or split. For the exact answer, install igraph "
    "(pip install igraph; it is licensed under the GPL)."
)

Adjacency: TypeAlias = dict[int, list[int]]
Labels: TypeAlias = dict[int, int]


@dataclass(frozen=True)
class Symmetry:
    """The automorphisms that map the seed graph to itself."""

    log_automorphisms: float
    groups: list[list[Node]]
    """The orbits of two or more non-seed nodes, largest first. Within one, p_uv is 1/2."""
    exact: bool

    @property
    def note(self) -> str:
        """Empty for an exact answer; otherwise what is missing and how to get it."""
        return "" if self.exact else LOWER_BOUND_NOTE


def find_symmetry(graph: GraphLike, seed_nodes: Iterable[Node] | None = ()) -> Symmetry:
    """ln |Aut| and the groups of nodes that the graph alone cannot tell apart.

    >>> find_symmetry(nx.path_graph("abc")).groups
    [['a', 'c']]
    """
    indexed = as_indexed(graph)
    seed = index_known(indexed.nodes, seed_nodes).seed
    adjacency, colours = _movable_part(indexed, seed)
    try:
        _, log_count, orbits = _Search(adjacency).solve(adjacency, colours)
        exact = True
    except _TooRegularError:
        log_count, orbits, exact = _solve_regular(adjacency, colours)
    groups = [[indexed.nodes[u] for u in orbit] for orbit in _classes(orbits) if not seed[orbit[0]]]
    groups = [sorted(group, key=str) for group in groups if len(group) > 1]
    return Symmetry(log_count, sorted(groups, key=lambda g: (-len(g), str(g[0]))), exact)


def log_automorphisms(graph: GraphLike) -> float:
    """Count the automorphisms of a graph, on a log scale.

    Parameters
    ----------
    graph : graph, edge table or matrix
        Anything that ``infer_order`` takes.

    Returns
    -------
    float
        ln |Aut(G)|. On a very regular graph without igraph it is a lower bound, with a warning.

    Examples
    --------
    >>> import math, networkx as nx
    >>> round(math.exp(log_automorphisms(nx.petersen_graph())))
    120
    """
    return _warn_if_bound(find_symmetry(graph)).log_automorphisms


def indistinguishable_groups(
    graph: GraphLike, seed_nodes: Iterable[Node] | None = ()
) -> list[list[Node]]:
    """Find the groups of nodes that no method can order without known pairs or dates.

    Parameters
    ----------
    graph : graph, edge table or matrix
        Anything that ``infer_order`` takes.
    seed_nodes : iterable of nodes
        The seed graph, which an automorphism must map to itself.

    Returns
    -------
    list of lists
        The orbits of two or more non-seed nodes, largest first. Within one, p_uv is 1/2.

    Examples
    --------
    >>> import networkx as nx
    >>> indistinguishable_groups(nx.star_graph(3), seed_nodes=[0, 1])
    [[2, 3]]
    """
    return _warn_if_bound(find_symmetry(graph, seed_nodes)).groups


def _warn_if_bound(symmetry: Symmetry) -> Symmetry:
    if not symmetry.exact:
        warnings.warn(symmetry.note, stacklevel=3)
    return symmetry


def _classes(labels: Mapping[int, Hashable]) -> list[list[int]]:
    members = defaultdict(list)
    for u, label in labels.items():
        members[label].append(u)
    return list(members.values())


def _movable_part(graph: IndexedGraph, seed: Bools) -> tuple[Adjacency, Labels]:
    """The nodes that share a colour, coloured by their edges to the nodes that do not."""
    rng, links = np.random.default_rng(0), graph.adjacency.astype(np.uint64)
    cells, colour, sizes = np.unique(seed.astype(np.uint64), False, True, True)
    movable = np.ones(graph.n, bool)
    for _ in range(HASH_ROUNDS):
        movable = sizes[colour] > 1
        own, other = rng.integers(2**64, size=(2, len(cells)), dtype=np.uint64)
        cells, colour, sizes = np.unique(own[colour] + links @ other[colour], False, True, True)
        if len(cells) == len(own):
            break
    adjacency = {}
    for u in np.flatnonzero(movable).tolist():
        neighbours = graph.indices[graph.indptr[u] : graph.indptr[u + 1]]
        adjacency[u] = neighbours[movable[neighbours]].tolist()
    return adjacency, {u: -1 - int(colour[u]) for u in adjacency}


class _TooRegularError(Exception):
    """The search has used up its steps."""


class _Solved(NamedTuple):
    shape: int
    """Equal for two coloured graphs exactly when they are isomorphic."""
    log_count: float
    orbits: Labels
    """Between graphs of one shape, equal for the nodes that an isomorphism can match."""


class _Search:
    """Individualisation and refinement, on each connected piece by itself."""

    def __init__(self, adjacency: Adjacency) -> None:
        self.steps = SEARCH_STEPS + 10 * _size(adjacency)
        self.numbers: dict[Hashable, int] = {}

    def number(self, *description: Hashable) -> int:
        return self.numbers.setdefault(description, len(self.numbers))

    def solve(self, adjacency: Adjacency, colours: Labels, depth: int = 0) -> _Solved:
        if len(adjacency) == 1:
            [u] = adjacency
            return _Solved(self.number("node", colours[u]), 0.0, {u: 0})
        if depth > SEARCH_DEPTH:
            raise _TooRegularError
        colours = self.refine(adjacency, colours)
        pieces = list(_components(_without_uniform_edges(adjacency, colours)))
        if len(pieces) == 1:
            return self.branch(pieces[0], colours, depth)
        solved = [self.solve(piece, colours, depth + 1) for piece in pieces]
        copies = Counter(piece.shape for piece in solved)
        exchanges = [math.lgamma(count + 1) for count in copies.values()]
        return _Solved(
            self.number("union", frozenset(copies.items())),
            math.fsum(exchanges + [piece.log_count for piece in solved]),
            {u: self.number(s.shape, orbit) for s in solved for u, orbit in s.orbits.items()},
        )

    def refine(self, adjacency: Adjacency, colours: Labels) -> Labels:
        """Split colours until nodes of one colour see the same colours around them."""
        cells, size = len({colours[u] for u in adjacency}), _size(adjacency)
        while True:
            self.steps -= size
            if self.steps < 0:
                raise _TooRegularError
            colours = {
                u: self.number("colour", colours[u], *sorted(colours[v] for v in neighbours))
                for u, neighbours in adjacency.items()
            }
            before, cells = cells, len(set(colours.values()))
            if cells == before:
                return colours

    def branch(self, adjacency: Adjacency, colours: Labels, depth: int) -> _Solved:
        """Pin each node of the smallest colour in turn: |Aut| = |orbit| * |stabiliser|."""
        cell = min(_classes(colours), key=lambda cell: (len(cell), colours[cell[0]]))
        pin = self.number("pin", colours[cell[0]])
        pinned = [self.solve(adjacency, colours | {u: pin}, depth + 1) for u in cell]
        shape = min(solved.shape for solved in pinned)
        orbit = [solved for solved in pinned if solved.shape == shape]
        return _Solved(
            self.number("branch", shape),
            math.log(len(orbit)) + orbit[0].log_count,
            {u: min(solved.orbits[u] for solved in orbit) for u in adjacency},
        )


def _size(adjacency: Adjacency) -> int:
    return len(adjacency) + sum(map(len, adjacency.values()))


def _without_uniform_edges(adjacency: Adjacency, colours: Labels) -> Adjacency:
    """Drop the edges between two colours where all are present: they restrict nothing."""
    sizes, kept = Counter(colours.values()), {}
    for u, neighbours in adjacency.items():
        seen = Counter(colours[v] for v in [u, *neighbours])
        kept[u] = [v for v in neighbours if seen[colours[v]] < sizes[colours[v]]]
    return kept


def _components(adjacency: Adjacency) -> Iterator[Adjacency]:
    for nodes in nx.connected_components(nx.from_dict_of_lists(adjacency)):
        yield {u: adjacency[u] for u in nodes}


def _solve_regular(adjacency: Adjacency, colours: Labels) -> tuple[float, Labels, bool]:
    """ln |Aut|, the orbits, and whether they are exact."""
    orbits = nx.utils.UnionFind(adjacency)
    log_count, core, colours = _merge_twins(adjacency, colours, orbits)
    exact = True
    try:
        log_count += _solve_with_igraph(core, colours, orbits)
    except ImportError:
        exact = not any(core.values())
    return log_count, {u: orbits[u] for u in adjacency}, exact


def _merge_twins(
    adjacency: Adjacency, colours: Labels, orbits: nx.utils.UnionFind
) -> tuple[float, Adjacency, Labels]:
    """Keep one of each set of twins, coloured by how many it stands for, until none are left."""
    log_count, size = 0.0, math.inf
    while len(adjacency) < size:
        size = len(adjacency)
        for joined in (False, True):
            sides = {u: frozenset(row + [u] * joined) for u, row in adjacency.items()}
            twins = _classes({u: (colours[u], sides[u]) for u in adjacency})
            kinds = _classes({group[0]: (colours[group[0]], len(group)) for group in twins})
            colours = {u: colour for colour, kind in enumerate(kinds) for u in kind}
            adjacency = {u: [v for v in adjacency[u] if v in colours] for u in colours}
            for group in twins:
                log_count += math.lgamma(len(group) + 1)
                orbits.union(*group)
    return log_count, adjacency, colours


def _solve_with_igraph(adjacency: Adjacency, colours: Labels, orbits: nx.utils.UnionFind) -> float:
    """ln |Aut| by BLISS, which is slow on many copies of a component unless given one at a time."""
    import igraph

    copies: dict[Hashable, list[list[int]]] = defaultdict(list)
    log_count = 0.0
    for piece in _components(adjacency):
        nodes, colour = list(piece), [colours[u] for u in piece]
        index = {u: i for i, u in enumerate(nodes)}
        edges = [(index[u], index[v]) for u in piece for v in piece[u] if u < v]
        graph = igraph.Graph(len(nodes), edges, vertex_attrs={"node": nodes})
        log_count += math.log(graph.count_automorphisms(color=colour))
        for generator in graph.automorphism_group(color=colour):
            for u, image in zip(nodes, generator, strict=True):
                orbits.union(u, nodes[image])
        graph = graph.permute_vertices(graph.canonical_permutation(color=colour))
        shape = (tuple(colours[u] for u in graph.vs["node"]), frozenset(graph.get_edgelist()))
        copies[shape].append(graph.vs["node"])
    for alike in copies.values():
        log_count += math.lgamma(len(alike) + 1)
        for matched in zip(*alike, strict=True):
            orbits.union(*matched)
    return log_count
