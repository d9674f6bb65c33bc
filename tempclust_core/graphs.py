"""A graph as arrays, for the kernels."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.jit import as_int, kernel

_NOTES = "tempclust_notes"
"""The graph attribute that carries notes through networkx: as text, which any format can hold."""


@dataclass(frozen=True, eq=False)
class EdgeList:
    """A graph's edges as they were given, by node index. They may repeat, and be loops."""

    nodes: list[Node]
    source: Ints
    target: Ints
    directed: bool = False
    weight: Floats | None = None
    side_names: tuple[str, ...] = ()
    """What the sources and the targets are, where they are things of two kinds."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading the edges, and could change the order."""

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> "EdgeList":
        """Without weights."""
        u, v, once = _entries(graph)
        notes = tuple(str(graph.graph.get(_NOTES, "")).splitlines())
        return cls(list(graph), u[once], v[once], graph.is_directed(), notes=notes)

    @cached_property
    def simple(self) -> "IndexedGraph":
        return IndexedGraph.from_edges(self.nodes, self.source, self.target)

    @property
    def has_repeats(self) -> bool:
        """Whether two nodes are joined more than once, in either direction."""
        return int((self.source != self.target).sum()) > self.simple.edge_count

    def with_weight(self, weight: Floats | None) -> "EdgeList":
        return self if weight is self.weight else self._with(weight=weight)

    def with_arrows(self, directed: bool) -> "EdgeList":
        return self if directed == self.directed else self._with(directed=directed)

    def _with(self, **changes: Any) -> "EdgeList":
        """A copy that shares ``simple``, if that has been built."""
        other = copy(self)
        vars(other).update(changes)
        return other

    def subgraph(self, keep: Bools) -> "EdgeList":
        """The marked nodes, and the edges between them."""
        place, inside = np.cumsum(keep) - 1, keep[self.source] & keep[self.target]
        return EdgeList(
            list(compress(self.nodes, keep.tolist())),
            place[self.source[inside]],
            place[self.target[inside]],
            self.directed,
            None if self.weight is None else self.weight[inside],
            self.side_names,
            self.notes,
        )

    def to_networkx(self, directed: bool = False, weights: bool = False) -> nx.Graph:
        """A graph without loops. With ``weights``, ``weight`` sums that of an edge's repeats."""
        proper = self.source != self.target
        u, v = self.source[proper].astype(np.int64), self.target[proper].astype(np.int64)
        low, high = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
        edge, _ = pd.factorize(low * len(self.nodes) + high)
        first = np.unique(edge, return_index=True)[1]
        ends = [map(self.nodes.__getitem__, end[first].tolist()) for end in (u, v)]
        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        if self.notes:
            graph.graph[_NOTES] = "\n".join(self.notes)
        if weights:
            total = np.bincount(edge, None if self.weight is None else self.weight[proper])
            graph.add_weighted_edges_from(zip(*ends, total.astype(float).tolist(), strict=True))
        else:
            graph.add_edges_from(zip(*ends, strict=True))
        return graph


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
        proper = u != v
        ends = (u[proper].astype(np.int32), v[proper].astype(np.int32))
        matrix = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(len(nodes),) * 2)
        matrix = matrix + matrix.T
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
        return EdgeList.from_networkx(graph).simple

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        return len(self.indices) // 2

    def core(self, k: int) -> Bools:
        """Marks the largest subgraph in which every node has at least k neighbours."""
        return _core(self.indptr, self.indices, min(k, self.n))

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
    def components(self) -> Ints:
        """The number of each node's connected component, from 0."""
        return connected_components(self.adjacency, directed=False)[1]

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        ones = np.ones(len(self.indices), np.float32)
        starts = self.indptr.astype(np.int32)  # Or SciPy would copy the indices to 64 bits.
        return sparse.csr_array((ones, self.indices, starts), shape=(self.n, self.n))

    @cached_property
    def bits(self) -> Ints:
        """Bit ``v % 64`` of ``bits[v // 64, u]`` is set for each edge. Takes n^2 / 8 bytes."""
        bits = np.zeros(((self.n + 63) // 64, self.n), np.uint64)
        u, v = np.repeat(np.arange(self.n), self.degree), self.indices
        np.bitwise_or.at(bits, (v >> 6, u), np.uint64(1) << (v & 63).astype(np.uint64))
        return bits


def edge_values(graph: nx.Graph, name: str) -> list[Any] | None:
    """An attribute of each edge, ordered as by ``EdgeList.from_networkx``; None if none has it."""

    def attributes() -> Iterator[dict[str, Any]]:
        values = chain.from_iterable(row.values() for row in _rows(graph))
        return chain.from_iterable(v.values() for v in values) if graph.is_multigraph() else values

    if not any(name in each for each in filter(None, attributes())):
        return None
    return [each.get(name) for each in compress(attributes(), _entries(graph)[2].tolist())]


def _rows(graph: nx.Graph) -> list[Any]:
    """Each node's neighbours. ``graph.edges`` would take several times as long."""
    return list(map(dict(graph.adjacency()).__getitem__, graph))


def _entries(graph: nx.Graph) -> tuple[Ints, Ints, Bools]:
    """The two ends of each entry of the rows, and a mark on one entry of each edge."""
    index, rows = {node: i for i, node in enumerate(graph)}, _rows(graph)
    u = np.repeat(np.arange(len(index)), np.fromiter(map(len, rows), np.int64))
    v = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int64, len(u))
    if graph.is_multigraph():
        repeats = [len(keys) for row in rows for keys in row.values()]
        u, v = u.repeat(repeats), v.repeat(repeats)
    return u, v, (u <= v) | graph.is_directed()


@kernel
def _core(indptr: Ints, indices: Ints, k: int) -> Bools:
    degree = indptr[1:] - indptr[:-1]
    doomed = [u for u in range(len(degree)) if degree[u] < k]
    while doomed:
        u = doomed.pop()
        for v in indices[indptr[u] : indptr[u + 1]]:
            degree[v] -= 1
            if degree[v] == k - 1:
                doomed.append(as_int(v))
    return degree >= k
