"""The paper's four greedy algorithms, which need no p_uv."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from tempclust_core.arguments.graph import GraphLike, as_indexed
from tempclust_core.arguments.scalars import check_range, check_size, make_rng
from tempclust_core.arrays import Bools, Ints, Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import index_known
from tempclust_core.ordering.partial_order import STRIP, PartialOrder
from tempclust_core.ordering.relations import Closure, Levels, Relation, no_bits, set_bits

GREEDY_ALGORITHMS = (
    "sort-by-degree",
    "peel-by-degree",
    "sort-by-neighborhood",
    "peel-by-neighborhood",
)
MAX_NEIGHBORHOOD_NODES = 20_000


def greedy_order(
    graph: GraphLike,
    name: str,
    seed_nodes: Iterable[Node] | None = (),
    slack: float = 0,
    rng: RandomSeed = 0,
) -> PartialOrder:
    """Order the nodes by one of the paper's greedy baselines, which need no estimate.

    Parameters
    ----------
    graph : graph, edge table or matrix
        Anything that ``infer_order`` takes.
    name : str
        One of ``GREEDY_ALGORITHMS``.
    seed_nodes : iterable of nodes
        The nodes that are known to be older than all others.
    slack : float
        The neighborhood algorithms take u to be older than v if u has more neighbours, and all
        but this many of v's are among them.
    rng : int or numpy.random.Generator
        It only shuffles the listing of tied nodes.

    Returns
    -------
    PartialOrder
        Nodes that the algorithm cannot tell apart stay unordered.

    Examples
    --------
    >>> import networkx as nx
    >>> order = greedy_order(nx.star_graph(3), "sort-by-degree")
    >>> [sorted(cluster.nodes) for cluster in order.clusters().clusters]
    [[0], [1, 2, 3]]
    """
    graph = as_indexed(graph)
    if name not in GREEDY_ALGORITHMS:
        choices = ", ".join(GREEDY_ALGORITHMS)
        raise InputError(f"There is no greedy algorithm {name!r}. Choose one of {choices}.")
    check_range("slack", slack, 0, np.inf)
    known = index_known(graph.nodes, seed_nodes)
    shuffled = make_rng(rng).permutation(graph.n)
    seeds, free = shuffled[known.seed[shuffled]], shuffled[~known.seed[shuffled]]
    by_neighborhood = name.endswith("neighborhood")
    if by_neighborhood:
        check_size(name, len(free), MAX_NEIGHBORHOOD_NODES, "Use peel-by-degree.")
    if name == "peel-by-degree":
        age = _peel_by_degree(graph, free)
    elif name == "peel-by-neighborhood":
        age = _peel_by_neighborhood(graph, free, slack)
    else:
        age = graph.degree
    free = free[np.argsort(-age[free], kind="stable")]
    relation: Relation = Levels(np.unique(-age[free], return_inverse=True)[1])
    if name == "sort-by-neighborhood":
        bits = no_bits(len(free))
        for start, contains in _containment(graph.adjacency[free], slack):
            set_bits(bits, start, start, contains)
        relation = Closure.of_bits(bits)
    sequence, setting = np.concatenate([seeds, free]), slack if by_neighborhood else None
    return PartialOrder(graph.nodes, known, sequence, relation, name, setting)


def _peel_by_degree(graph: IndexedGraph, free: Ints) -> Ints:
    """The round in which each node goes, when each takes all those of the lowest degree."""
    degree, removed_in = graph.degree.copy(), np.zeros(graph.n, np.int64)
    turn = 0
    while len(free):
        remaining = degree[free]
        lowest = remaining == remaining.min()
        for node in free[lowest].tolist():
            removed_in[node] = turn
            degree[graph.indices[graph.indptr[node] : graph.indptr[node + 1]]] -= 1
        free, turn = free[~lowest], turn + 1
    return removed_in


def _peel_by_neighborhood(graph: IndexedGraph, free: Ints, slack: float) -> Ints:
    """The same, when each round takes the nodes whose neighbourhood contains no other's."""
    present, rounds_survived = np.ones(graph.n, bool), np.zeros(graph.n, np.int64)
    while len(free):
        neighbours = graph.adjacency[free][:, present]
        by_degree = np.argsort(-np.diff(neighbours.indptr))
        strips = _containment(neighbours[by_degree], slack)
        stays = np.concatenate([contains.any(axis=1) for _, contains in strips])
        present[free[by_degree[~stays]]] = False
        free = free[by_degree[stays]]
        rounds_survived[free] += 1
    return rounds_survived


def _containment(neighbours: sparse.csr_array, slack: float) -> Iterator[tuple[int, Bools]]:
    """Whether row u contains row v, as strips of the upper triangle. Rows fall in degree."""
    degree, columns = np.diff(neighbours.indptr), neighbours.T.tocsr()
    needed = (degree - np.floor(slack)).astype(np.float32)
    for start in range(0, len(degree), STRIP):
        shared = (neighbours[start : start + STRIP] @ columns).toarray()[:, start:]
        larger = degree[start : start + STRIP, None] > degree[start:]
        yield start, larger & (shared >= needed[start:])
