"""What the user knows about the order: seed nodes, pairs and dates."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.jit import kernel
from tempclust_core.timescale import TimeScale


@dataclass(frozen=True, eq=False)
class Known:
    """Known facts by node index. Seed nodes are older than all others."""

    seed: Bools
    """Marks the seed nodes; all False when the seed is unknown."""
    pairs: Ints
    """Distinct rows of (older, younger)."""
    level: Ints
    """The rank of each node's known time among the distinct times, or -1 with none."""
    times: Floats = field(default_factory=lambda: np.empty(0))
    """The time of each level; empty where the times can only be compared."""
    scale: TimeScale = field(default_factory=TimeScale)

    @classmethod
    def nothing(cls, n: int) -> "Known":
        return cls(np.zeros(n, bool), np.empty((0, 2), np.int64), np.full(n, -1))

    @property
    def n(self) -> int:
        return len(self.seed)

    @property
    def has_facts(self) -> bool:
        """Whether a pair or two different dates are known."""
        return len(self.pairs) > 0 or bool(self.level.max(initial=0) > 0)

    @cached_property
    def dag(self) -> sparse.csr_array:
        """Arcs from older to younger, whose paths are all the known relations.

        Vertices from n up are gates: one after the seed and one between successive dates. They
        keep the number of arcs linear in the number of dated nodes.
        """
        n, levels = self.n, int(self.level.max(initial=-1)) + 1
        before = np.flatnonzero((self.level >= 0) & (self.level < levels - 1))
        after = np.flatnonzero(self.level > 0)
        arcs = [
            self.pairs,
            np.column_stack([before, n + self.level[before]]),
            np.column_stack([n + self.level[after] - 1, after]),
        ]
        size = n + max(levels - 1, 0)
        if self.seed.any():
            node, gate = np.arange(n), np.full(n, size)
            arcs += [np.column_stack([node, gate])[self.seed]]
            arcs += [np.column_stack([gate, node])[~self.seed]]
            size += 1
        older, younger = np.concatenate(arcs).T
        return sparse.csr_array((np.ones(len(older), bool), (older, younger)), shape=(size, size))

    def consistent_order(self, key: Floats) -> Ints:
        """Nodes by rising ``key``, each delayed until all those known to be older have gone."""
        order = self.sorted_vertices(key)
        return order[order < self.n]

    def sorted_vertices(self, key: Floats) -> Ints:
        """``consistent_order`` with the gates of ``dag``, each as early as it can be."""
        rank = np.full(self.dag.shape[0], -1)
        rank[np.argsort(key, kind="stable")] = np.arange(self.n)
        indptr, indices = self.dag.indptr.astype(np.int64), self.dag.indices.astype(np.int64)
        return _topological_order(indptr, indices, rank)


def dated_apart(known: Known, u: Ints, v: Ints) -> Bools:
    """Whether both nodes of each pair have known times, which differ."""
    a, b = known.level[u], known.level[v]
    return (a >= 0) & (b >= 0) & (a != b)


def is_given(known: Known, u: Ints, v: Ints) -> Bools:
    """Whether the user gave each pair's order. One that follows from others is not given."""

    def key(a: Ints, b: Ints) -> Ints:
        return np.minimum(a, b).astype(np.int64) * known.n + np.maximum(a, b)

    return dated_apart(known, u, v) | np.isin(key(u, v), key(*known.pairs.T))


@kernel
def _topological_order(indptr: Ints, indices: Ints, rank: Ints) -> Ints:
    size = len(rank)
    waiting = np.zeros(size, np.int64)
    for v in indices:
        waiting[v] += 1
    ready = [rank[v] * size + v for v in range(size) if waiting[v] == 0]
    heapq.heapify(ready)
    order = np.empty(size, np.int64)
    for place in range(size):
        u = heapq.heappop(ready) % size
        order[place] = u
        for v in indices[indptr[u] : indptr[u + 1]]:
            waiting[v] -= 1
            if waiting[v] == 0:
                heapq.heappush(ready, rank[v] * size + v)
    return order


def index_known(
    nodes: Sequence[Node],
    seed_nodes: Iterable[Node] | None = None,
    known_pairs: Iterable[Sequence[Node]] | None = (),
    known_times: Mapping[Node, Any] | None = None,
) -> Known:
    """Check what the user knows against the graph's nodes and against itself."""
    index = {node: i for i, node in enumerate(nodes)}
    seed = np.zeros(len(nodes), bool)
    if seed_nodes is not None:
        seed[_look_up(seed_nodes, index, "seed nodes")] = True
    ends = _look_up(_pair_ends(() if known_pairs is None else known_pairs), index, "known pairs")
    older, younger = np.divmod(np.unique(ends[::2] * len(nodes) + ends[1::2]), max(len(nodes), 1))
    level = np.full(len(nodes), -1)
    distinct = np.empty(0)
    if known_times is not None:
        times = dict(known_times)
        dated, levels = _look_up(times, index, "known times"), time_levels(times.values(), "known")
        if (levels < 0).any():
            node = nodes[dated[levels.argmin()]]
            raise InputError(f"The known time of {node!r} is empty. Give one or leave it out.")
        level[dated] = levels
        if all(isinstance(time, Real) for time in times.values()):
            distinct = np.array(list(times.values()), float)[np.unique(levels, True)[1]]
    scale = getattr(known_times, "scale", TimeScale())
    known = Known(seed, np.column_stack([older, younger]), level, distinct, scale)
    _refuse_cycle(known, nodes)
    return known


def _pair_ends(pairs: Iterable[Sequence[Node]]) -> list[Node]:
    ends: list[Node] = []
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"A known pair must be (older, younger), but one is {pair!r}.")
        ends.extend(pair)
    return ends


def _look_up(names: Iterable[Node], index: Mapping[Node, int], what: str) -> Ints:
    try:
        return np.fromiter(map(index.__getitem__, names), np.int64)
    except KeyError as error:
        name = error.args[0]
        hint = f" The graph has {str(name)!r}, as text." if str(name) in index else ""
        raise InputError(
            f"The {what} name {name!r}, which is not a node of the graph.{hint} "
            "Correct the name or leave it out."
        ) from None


def time_levels(times: Iterable[Any], kind: str) -> Ints:
    """The rank of each time among the distinct times, or -1 for a blank.

    >>> time_levels([1999, None, 1980, 1999], "true").tolist()
    [1, -1, 0, 1]
    """
    values = np.fromiter(times, object)
    filled, levels = ~pd.isna(values), np.full(len(values), -1)
    try:
        levels[filled] = np.unique(values[filled], return_inverse=True)[1]
    except (TypeError, ValueError):
        raise InputError(
            f"The {kind} times cannot be compared with each other. Give all numbers or all dates."
        ) from None
    return levels


def _refuse_cycle(known: Known, nodes: Sequence[Node]) -> None:
    loops = known.pairs[known.pairs[:, 0] == known.pairs[:, 1], 0]
    count, part = connected_components(known.dag, connection="strong")
    if len(loops):
        cycle = [int(loops[0])]
    elif count < len(part):
        inside = np.flatnonzero(part == np.bincount(part).argmax())
        tangle = nx.from_scipy_sparse_array(known.dag[inside][:, inside], create_using=nx.DiGraph)
        path = nx.shortest_path(tangle, next(iter(tangle[0])), 0)
        cycle = [int(inside[i]) for i in [0, *path[:-1]]]
    else:
        return
    names = [str(nodes[i]) for i in [*cycle, cycle[0]] if i < known.n]
    sources = "known pairs"
    if max(cycle) >= known.n:
        sources = "known pairs, dates and seed nodes (which are older than all others)"
    raise InputError(
        f"The {sources} form a cycle: {' before '.join(names)}. Remove or reverse one of these."
    )
