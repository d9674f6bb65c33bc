"""What the user knows about the order: seed nodes, pairs and dates."""

import heapq
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tempclust_core.arguments.nodes import look_up, pair_ends, seed_names
from tempclust_core.arguments.times import TimesLike, as_dated
from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.contradictions import Contradiction, describe_cycle, facts_at_fault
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
    """The rank of each node's known time among the distinct times, or -1 with none.

    A range has the level of its middle, so only ``dated_before`` says what is certain.
    """
    times: Floats = field(default_factory=lambda: np.empty(0))
    """The time of each level; empty where the times can only be compared."""
    scale: TimeScale = field(default_factory=TimeScale)
    bounds: Floats | None = None
    """Each node's (earliest, latest) time, or NaN with none. None unless some node has a range."""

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
    def first(self) -> Ints:
        """Dates put u before v where ``0 <= last[u] < first[v]``. With no ranges, ``level``."""
        return self._rank_among_latest(0)

    @cached_property
    def last(self) -> Ints:
        return self._rank_among_latest(1)

    def _rank_among_latest(self, side: int) -> Ints:
        if self.bounds is None:
            return self.level
        dated = self.level >= 0
        ranks = np.searchsorted(np.unique(self.bounds[dated, 1]), self.bounds[:, side])
        return np.where(dated, ranks, -1)

    def spans(self, nodes: Ints) -> Floats:
        """Rows of (earliest, latest) time for these nodes, or NaN with none."""
        if self.bounds is not None:
            return self.bounds[nodes]
        return np.append(self.times, np.nan)[self.level[nodes], None].repeat(2, axis=1)

    def spelled(self, nodes: Ints) -> list[Any]:
        """The date or range of each of these nodes as the user would write it, or None."""
        return self.scale.spell_given(self.spans(nodes))

    def places(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The first and last place, from 0, that each of some dated nodes may have among them.

        Equal dates share their places, and a range has those of all the middles that it holds.
        """
        low = high = middle = self.level[nodes].astype(float)
        if self.bounds is not None:
            (low, high), middle = self.bounds[nodes].T, self.times[self.level[nodes]]
        middle = np.sort(middle)
        return np.searchsorted(middle, low), np.searchsorted(middle, high, "right") - 1

    def without(self, dates: Bools, pairs: Bools | None = None) -> "Known":
        """These facts, less the dates of the marked nodes and the marked rows of ``pairs``."""
        kept = self.pairs if pairs is None else self.pairs[~pairs]
        return self._reduced(slice(None), np.where(dates, -1, self.level), kept)

    def among(self, members: Ints) -> "Known":
        """The facts that were given about these nodes alone, numbered by their place here."""
        place = np.full(self.n, -1)
        place[members] = np.arange(len(members))
        pairs = place[self.pairs]
        return self._reduced(members, self.level[members], pairs[(pairs >= 0).all(axis=1)])

    def _reduced(self, nodes: Ints | slice, level: Ints, pairs: Ints) -> "Known":
        """Closes the gaps among the levels that are left."""
        dated, bounds = level >= 0, None
        left, level[dated] = np.unique(level[dated], return_inverse=True)
        if self.bounds is not None:
            bounds = np.where(dated[:, None], self.bounds[nodes], np.nan)
        times = self.times[left] if len(self.times) else self.times
        return Known(self.seed[nodes], pairs, level, times, self.scale, bounds)

    @cached_property
    def dag(self) -> sparse.csr_array:
        """Arcs from older to younger, whose paths are all the known relations.

        Vertices from n up are gates: one after the seed and one between successive dates. They
        keep the number of arcs linear in the number of dated nodes. Each leads on to some node.
        """
        n, levels = self.n, int(self.first.max(initial=-1)) + 1
        before = np.flatnonzero((self.last >= 0) & (self.last < levels - 1))
        after = np.flatnonzero(self.first > 0)
        arcs = [
            self.pairs,
            np.column_stack([before, n + self.last[before]]),
            np.column_stack([n + self.first[after] - 1, after]),
        ]
        size = n + max(levels - 1, 0)
        if self.bounds is not None:  # No node need lie between two gates.
            arcs += [np.column_stack([np.arange(n, size - 1), np.arange(n + 1, size)])]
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


def dated_before(known: Known, u: Ints, v: Ints) -> Bools:
    """Whether the known times put each u before its v. Ranges that overlap do not."""
    return (known.last[u] >= 0) & (known.last[u] < known.first[v])


def dated_apart(known: Known, u: Ints, v: Ints) -> Bools:
    """Whether the known times order each pair, either way."""
    return dated_before(known, u, v) | dated_before(known, v, u)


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
    known_times: TimesLike | None = None,
    drop_contradictions: bool = False,
) -> Known:
    """Check what the user knows against the graph's nodes and against itself."""
    n, seeds, names = len(nodes), seed_names(seed_nodes, nodes), pair_ends(known_pairs)
    if not seeds and not names and known_times is None:
        return Known.nothing(n)
    index = dict(zip(nodes, range(n), strict=True))
    seed, level = np.zeros(n, bool), np.full(n, -1)
    seed[look_up(seeds, index, "seed nodes")] = True
    ends = look_up(names, index, "known pairs")
    pairs = np.column_stack(np.divmod(np.unique(ends[::2] * n + ends[1::2]), max(n, 1)))
    dated = as_dated(known_times, index, "known_times")
    rows, bounds = look_up(dated.nodes, index, "known times"), None
    level[rows] = dated.level
    if dated.bounds is not None:
        bounds = np.full((n, 2), np.nan)
        bounds[rows] = dated.bounds
    known = Known(seed, pairs, level, dated.times, dated.scale, bounds)
    if _is_consistent(known):
        return known
    wrong_pair, wrong_date = facts_at_fault(seed, pairs, known.first, known.last)
    suspects = np.concatenate([pairs[wrong_pair, 1], np.flatnonzero(wrong_date)])
    contradiction = Contradiction(
        describe_cycle(known.dag, nodes, suspects, _sources(known)),
        [(nodes[u], nodes[v]) for u, v in pairs[wrong_pair].tolist()],
        [nodes[u] for u in np.flatnonzero(wrong_date).tolist()],
    )
    if not drop_contradictions:
        raise contradiction
    warnings.warn(contradiction.note, stacklevel=2)
    return known.without(wrong_date, wrong_pair)


def _is_consistent(known: Known) -> bool:
    parts = connected_components(known.dag, connection="strong")[0]
    return bool(parts == known.dag.shape[0] and not known.dag.diagonal().any())


def _sources(known: Known) -> str:
    given = {
        "known pairs": len(known.pairs) > 0,
        "dates": known.first.max() > 0,
        "seed nodes (which are older than all others)": known.seed.any(),
    }
    return " and ".join(kind for kind, present in given.items() if present)
