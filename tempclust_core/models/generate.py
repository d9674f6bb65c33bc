"""Grow a graph from a model, and hide its order."""

from dataclasses import dataclass
from numbers import Integral

import networkx as nx
import numpy as np

from tempclust_core.arguments.scalars import make_rng
from tempclust_core.arrays import Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models.base import GrowthModel, check_probability

MAX_NODES = 100_000
MAX_EDGES = 2_000_000
DEFAULT_SEED_SIZE = GrowthModel.default_seed_size
MAX_SEED_SIZE = 2000


@dataclass(frozen=True)
class Grown:
    """A generated graph and, apart from it, the truth. Names and their order tell nothing."""

    graph: nx.Graph
    true_times: dict[Node, float]
    """0 for the seed nodes, then 1, 2, ..."""
    seed_nodes: list[Node]
    parents: dict[Node, Node]


def erdos_renyi_seed(n0: int, p0: float, rng: RandomSeed = None) -> nx.Graph:
    """A seed graph of ``n0`` nodes, each pair joined with probability ``p0``."""
    check_probability("The seed graph's density", p0)
    if not (isinstance(n0, Integral) and 1 <= n0 <= MAX_SEED_SIZE):
        raise InputError(f"The seed graph must have from 1 to {MAX_SEED_SIZE:,} nodes, not {n0!r}.")
    graph = nx.empty_graph(n0)
    graph.add_edges_from(np.argwhere(np.triu(make_rng(rng).random((n0, n0)) < p0, 1)).tolist())
    return graph


def generate(
    model: GrowthModel, n: int, seed_graph: nx.Graph | None = None, rng: RandomSeed = None
) -> Grown:
    """Grow a graph by a model, and shuffle its names so that they tell nothing of age.

    Parameters
    ----------
    model : GrowthModel
        The rule by which each node joins.
    n : int
        The number of nodes, seed included.
    seed_graph : networkx.Graph, optional
        The graph to start from. By default it is Erdos-Renyi(10, 0.6), or one node for an
        attachment tree.
    rng : int or numpy.random.Generator, optional
        A random seed.

    Returns
    -------
    Grown
        The ``graph``, and apart from it the ``true_times``, ``seed_nodes`` and ``parents``.

    Examples
    --------
    >>> from tempclust_core.models import DuplicationDivergence
    >>> grown = generate(DuplicationDivergence(p=0.6, r=1), 50, rng=0)
    >>> len(grown.graph), len(grown.seed_nodes)
    (50, 10)
    """
    generator = make_rng(rng)
    if seed_graph is None:
        seed_graph = erdos_renyi_seed(model.default_seed_size, model.seed_density, generator)
    seed = IndexedGraph.from_networkx(seed_graph)
    if seed.n == 0:
        raise InputError("The seed graph is empty. Give it at least one node.")
    if not (isinstance(n, Integral) and seed.n <= n <= MAX_NODES):
        raise InputError(
            f"n must be a whole number from the seed graph's {seed.n} nodes to {MAX_NODES:,}, "
            f"not {n!r}."
        )
    neighbours = seed.neighbour_lists()
    parents = grow(model, neighbours, n, generator)
    if len(neighbours) < n:
        raise InputError(
            f"The graph passed {MAX_EDGES:,} edges at {len(neighbours):,} nodes. "
            "Lower n, or choose parameters that give fewer edges."
        )
    arrival = generator.permutation(n)
    name = [str(i + 1) for i in np.argsort(arrival)]
    graph = nx.Graph()
    graph.add_nodes_from(name[u] for u in arrival)
    edges = [(name[u], name[v]) for u in range(n) for v in neighbours[u] if v < u]
    graph.add_edges_from(edges[i] for i in generator.permutation(len(edges)))
    listed = arrival.tolist()
    return Grown(
        graph,
        {name[u]: max(u - seed.n + 1, 0) for u in listed},
        [name[u] for u in listed if u < seed.n],
        {name[u]: name[parents[u]] for u in listed if u in parents},
    )


def grow(
    model: GrowthModel,
    neighbours: list[list[int]],
    n: int,
    rng: np.random.Generator,
    max_edges: int = MAX_EDGES,
) -> dict[int, int]:
    """Add nodes to ``neighbours`` until it has n, or too many edges. Returns their parents."""
    parents, edges = {}, sum(map(len, neighbours)) // 2
    for z in range(len(neighbours), n):
        joined, parent = model.attach(neighbours, rng)
        edges += len(joined)
        if edges > max_edges:
            break
        neighbours.append(np.asarray(joined).tolist())
        for u in neighbours[z]:
            neighbours[u].append(z)
        if parent >= 0:
            parents[z] = parent
    return parents
