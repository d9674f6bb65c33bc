"""A graph as arrays, for the kernels."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import networkx as nx
import numpy as np
from scipy import sparse

from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import InputError


@dataclass(frozen=True, eq=False)
class EdgeList:
    """A graph's edges as they were given, by node index. They may repeat, and be loops."""

    nodes: list[Node]
    source: Ints
    target: Ints
    directed: bool = False
    weight: Floats | None = None

    @classmethod
    def from_networkx(cls, graph: nx.Graph, weight: str | None = None) -> "EdgeList":
        """An edge without the attribute ``weight`` weighs 1."""
        index = {node: i for i, node in enumerate(graph)}
        rows = [(index[u], index[v], w) for u, v, w in graph.edges(data=weight or "", default=1)]
        table = np.array(rows, float).reshape(-1, 3)
        source, target = table[:, :2].T.astype(np.int64)
        weights = table[:, 2] if weight else None
        return cls(list(index), source, target, graph.is_directed(), weights)


@dataclass(frozen=True, eq=False)
class IndexedGraph:
    """A simple undirected graph. Node i's sorted neighbours are ``indices[indptr[i]:indptr[i+1]]``.

    Indices follow the input, which is often in arrival order: never break a tie by index.
    """

    nodes: list[Node]
    indptr: Ints
    indices: Ints

    @classmethod
    def from_edges(cls, nodes: list[Node], u: Ints, v: Ints) -> "IndexedGraph":
        """Build from the ends of each edge. Directions, repeats and loops are dropped."""
        u, v = u[u != v], v[u != v]
        ends = (np.concatenate([u, v]), np.concatenate([v, u]))
        matrix = sparse.csr_array((np.ones(2 * len(u), bool), ends), shape=(len(nodes),) * 2)
        matrix.sum_duplicates()
        return cls(nodes, matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> "IndexedGraph":
        """Take the structure of any networkx graph, and none of its attributes."""
        if not isinstance(graph, nx.Graph):
            raise InputError(
                f"Expected a networkx graph, not {type(graph).__name__}. "
                "Use read_graph(path) to read one from a file."
            )
        index = {node: i for i, node in enumerate(graph)}
        neighbours = [row for _, row in graph.adjacency()]
        u = np.repeat(np.arange(len(index)), np.array([len(row) for row in neighbours], int))
        v = np.fromiter(map(index.__getitem__, chain.from_iterable(neighbours)), np.int64, len(u))
        return cls.from_edges(list(index), u, v)

    @property
    def n(self) -> int:
        return len(self.nodes)

    def neighbour_lists(self) -> list[list[int]]:
        return [row.tolist() for row in np.split(self.indices, self.indptr[1:-1])]

    def subgraph(self, keep: Ints) -> "IndexedGraph":
        u, v = self.adjacency[keep][:, keep].nonzero()
        return IndexedGraph.from_edges([self.nodes[i] for i in keep], u, v)

    @cached_property
    def index(self) -> dict[Node, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    @cached_property
    def degree(self) -> Ints:
        return np.diff(self.indptr)

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        ones = np.ones(len(self.indices), np.float32)
        return sparse.csr_array((ones, self.indices, self.indptr), shape=(self.n, self.n))

    @cached_property
    def bits(self) -> Ints:
        """Bit ``v % 64`` of ``bits[v // 64, u]`` is set for each edge. Takes n^2 / 8 bytes."""
        bits = np.zeros(((self.n + 63) // 64, self.n), np.uint64)
        u, v = np.repeat(np.arange(self.n), self.degree), self.indices
        np.bitwise_or.at(bits, (v >> 6, u), np.uint64(1) << (v & 63).astype(np.uint64))
        return bits
