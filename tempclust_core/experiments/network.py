"""A real network, made ready for experiments."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import networkx as nx
import numpy as np
from scipy import sparse

from tempclust_core.arguments.graph import GraphLike, as_indexed
from tempclust_core.arguments.times import TimesLike, as_times
from tempclust_core.arrays import Bools, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.io.examples import load_example
from tempclust_core.known import index_known

SEED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class RealNetwork:
    """Nodes are numbered at random, so that neither names nor input order tell their age."""

    edges: Ints
    level: Ints
    """The rank of each node's true time, or -1 where it is unknown."""
    seed: Bools

    @property
    def size(self) -> tuple[int, int]:
        """Nodes and edges."""
        return len(self.level), len(self.edges)

    @property
    def seed_nodes(self) -> list[Node]:
        return list(np.flatnonzero(self.seed).tolist())

    @property
    def true_times(self) -> dict[Node, float]:
        """Of the non-seed nodes."""
        return {u: self.level[u] for u in np.flatnonzero((self.level >= 0) & ~self.seed).tolist()}

    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(len(self.level))
        graph.add_edges_from(self.edges.tolist())
        return graph

    def digest(self) -> str:
        parts = np.concatenate([self.size, self.edges.ravel(), self.level, self.seed])
        return hashlib.sha256(parts.astype("<i8").tobytes()).hexdigest()


def real_network(
    graph: GraphLike,
    true_times: TimesLike | None,
    seed_nodes: Iterable[Node] | None = None,
) -> RealNetwork:
    """Prepare a network of your own for ``plan_experiment``.

    Parameters
    ----------
    graph : graph, edge table or matrix
        Anything that ``infer_order`` takes.
    true_times : mapping
        The true times of some or all nodes, as numbers or dates.
    seed_nodes : iterable of nodes, optional
        The seed graph. The default is the oldest tenth of the nodes, as in the paper.

    Returns
    -------
    RealNetwork
        Its nodes are renumbered at random, and its times replaced by their ranks.

    Examples
    --------
    >>> import networkx as nx
    >>> network = real_network(nx.path_graph(20), {node: 1990 + node for node in range(20)})
    >>> network.size, len(network.seed_nodes)
    ((20, 19), 2)
    """
    indexed = as_indexed(graph)
    times = {} if true_times is None or not len(true_times) else as_times(true_times, indexed.nodes)
    level = index_known(indexed.nodes, known_times=times).level
    seed = index_known(indexed.nodes, seed_nodes).seed
    if times and not seed.any():
        last = np.sort(level[level >= 0])[math.ceil(SEED_SHARE * len(times)) - 1]
        seed = (level >= 0) & (level <= last)
    if len(np.unique(level[(level >= 0) & ~seed])) < 2:
        raise InputError(
            "An experiment scores against true times, and this network has fewer than two "
            "different times outside its seed graph. Give a time column or a table of node times."
        )
    shuffle = np.random.default_rng(0).permutation(indexed.n)
    edges = np.column_stack(sparse.triu(indexed.adjacency[shuffle][:, shuffle]).nonzero())
    return RealNetwork(edges[np.lexsort(edges.T)], level[shuffle], seed[shuffle])


@cache
def default_network() -> RealNetwork:
    """CollegeMsg, the one network of the paper's three that comes with a package."""
    example = load_example("CollegeMsg")
    return real_network(example.graph, example.true_times)
