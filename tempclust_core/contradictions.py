"""Known facts that cannot all be true, and the few without which all the others agree.

The smallest such set is NP-hard to find. Nodes are moved along a time axis to break as few facts
as they can, and of the broken facts those are put back that close no cycle.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import InputError, quote
from tempclust_core.jit import kernel
from tempclust_core.phrases import counted

MAX_LISTED = 6
DATE_WEIGHT = 1.5
"""A date outweighs one pair, and gives way to two."""
SWEEPS = 20
RESTORING_WORK = 30_000_000
"""Bounds the arcs visited in putting facts back. Past it, a few too many may be blamed."""


class Contradiction(InputError):
    """Facts that cannot all be true. Without ``pairs`` and the times of ``dated``, they can."""

    def __init__(self, cause: str, pairs: list[tuple[Node, Node]], dated: list[Node]) -> None:
        self.cause, self.pairs, self.dated = cause, pairs, dated
        self.at_fault = _list_facts(pairs, dated)
        them = "it" if len(pairs) + len(dated) == 1 else "them"
        super().__init__(
            f"{cause} The rest agree without {self.at_fault}. "
            f"Correct {them}, or leave {them} out with `drop_contradictions=True`."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.pairs, self.dated)

    @property
    def note(self) -> str:
        """What to say once they have been dropped."""
        return f"Dropped {self.at_fault}, in contradiction with the other facts."


def describe_cycle(
    arcs: sparse.csr_array, nodes: Sequence[Node], suspects: Ints, sources: str
) -> str:
    """The shortest cycle through a suspect, in full if it is short. See ``Known.dag``."""
    part = connected_components(arcs, connection="strong")[1]
    tangled = (np.bincount(part)[part] > 1) | arcs.diagonal()
    start = int(suspects[tangled[suspects].argmax()])
    reached, previous = breadth_first_order(arcs, start)
    cycle = [int(reached[np.isin(reached, arcs[:, [start]].nonzero()[0])][0])]
    while cycle[-1] != start:
        cycle.append(int(previous[cycle[-1]]))
    steps = [vertex for vertex in reversed(cycle) if vertex < len(nodes)]
    if len(steps) == len(cycle):
        sources = "known pairs"
    if len(steps) > MAX_LISTED:
        return f"The {sources} form a cycle of {len(steps):,} steps, any of which may be wrong."
    first = steps.index(min(steps))
    names = [str(nodes[i]) for i in [*steps[first:], *steps[: first + 1]]]
    return f"The {sources} form a cycle: {' before '.join(names)}."


def _list_facts(pairs: list[tuple[Node, Node]], dated: list[Node]) -> str:
    parts = []
    for noun, count, names in (
        ("pair", len(pairs), [f"{quote(u)} before {quote(v)}" for u, v in pairs[:MAX_LISTED]]),
        ("date", len(dated), [f"of {quote(node)}" for node in dated[:MAX_LISTED]]),
    ):
        if count:
            more = ", ..." * (count > MAX_LISTED)
            parts.append(f"{counted(count, noun)} ({', '.join(names)}{more})")
    return " and ".join(parts)


def facts_at_fault(seed: Bools, pairs: Ints, first: Ints, last: Ints) -> tuple[Bools, Bools]:
    """Marks the rows of ``pairs``, and the dated nodes, to leave out. Seed nodes are trusted.

    >>> pairs = np.array([[0, 1], [1, 2], [0, 2], [2, 3], [1, 3], [3, 0]])
    >>> facts_at_fault(np.zeros(4, bool), pairs, *np.full((2, 4), -1))[0].nonzero()
    (array([5]),)
    """
    older, younger = pairs.T
    wrong_pair = (older == younger) | (seed[younger] & ~seed[older])
    wrong_date = _dates_against_seed(seed, first, last)
    n, gates = len(seed), np.arange(last.max(initial=-1) + 2)
    rows, dated = np.flatnonzero(~wrong_pair), np.flatnonzero((last >= 0) & ~wrong_date)
    # A dated node lies between the gates first and last + 1, which never move.
    tail = np.concatenate([older[rows], n + first[dated], dated, n + gates[:-1]])
    head = np.concatenate([younger[rows], dated, n + last[dated] + 1, n + gates[1:]])
    weight = np.where((tail < n) & (head < n), 1.0, DATE_WEIGHT)
    tangled = np.flatnonzero(_on_a_cycle(tail, head, n + len(gates)))
    if len(tangled):
        arcs = tail[tangled], head[tangled]
        place = _arrange(*arcs, weight[tangled], (first + last) // 2, len(gates))
        for_good = tangled[_not_restored(*arcs, weight[tangled], place)]
        wrong_pair[rows[for_good[for_good < len(rows)]]] = True
        wrong_date[np.minimum(tail, head)[for_good[for_good >= len(rows)]]] = True
    return wrong_pair, wrong_date


def _dates_against_seed(seed: Bools, first: Ints, last: Ints) -> Bools:
    """Those on the wrong side of the time at which the seed most likely ended."""
    dated, size = last >= 0, last.max(initial=0) + 1
    inside = np.bincount(first[dated & seed], minlength=size)
    outside = np.bincount(last[dated & ~seed], minlength=size)
    end = np.argmin(inside.sum() - inside.cumsum() + outside.cumsum() - outside)
    return dated & np.where(seed, first > end, last < end)


def _on_a_cycle(tail: Ints, head: Ints, size: int) -> Bools:
    arcs = sparse.csr_array((np.ones(len(tail), bool), (tail, head)), shape=(size, size))
    part = connected_components(arcs, connection="strong")[1]
    return np.asarray(part[tail] == part[head])


def _arrange(tail: Ints, head: Ints, weight: Floats, level: Ints, gates: int) -> Floats:
    """A place for each node and gate, at which few arcs run backwards."""
    n, rng = len(level), np.random.default_rng(0)
    ends, other = np.concatenate([tail, head]), np.concatenate([head, tail])
    before, after = (np.bincount(end, minlength=n + gates)[:n] for end in (head, tail))
    lateness = (before + rng.random(n)) / (before + after + 1)
    start = np.where(level >= 0, level + lateness, lateness * max(gates - 1, 1))
    place = np.concatenate([start, np.arange(gates)])
    by_end = np.argsort(ends, kind="stable")
    indptr = np.searchsorted(ends[by_end], np.arange(n + 1))
    other, cost = other[by_end], np.concatenate([weight, -weight])[by_end]
    for _ in range(SWEEPS):
        _sift(indptr, other, cost, place, rng.permutation(n), rng.uniform(0.25, 0.75, n))
    return place


@kernel
def _sift(indptr: Ints, other: Ints, cost: Floats, place: Floats, turns: Ints, at: Floats) -> None:
    """Move each node to its best gap. ``cost`` is that of passing a neighbour on the way up."""
    for u in turns:
        first, count = indptr[u], indptr[u + 1] - indptr[u]
        if count == 0:
            continue
        marks = np.empty(count)
        for i in range(count):
            marks[i] = place[other[first + i]]
        order = np.argsort(marks)
        total, best, gap = 0.0, 0.0, 0
        for i in range(count):
            total += cost[first + order[i]]
            is_open = i == count - 1 or marks[order[i + 1]] > marks[order[i]]
            if is_open and (total < best or (total == best and marks[order[i]] < place[u])):
                best, gap = total, i + 1
        low = marks[order[gap - 1]] if gap else marks[order[0]] - 1
        high = marks[order[gap]] if gap < count else low + 1
        place[u] = low + at[u] * (high - low)


def _not_restored(tail: Ints, head: Ints, weight: Floats, place: Floats) -> Bools:
    """Marks the backward arcs that close a cycle, when the nearest misses are tried first."""
    left_out = place[tail] >= place[head]
    backward = np.flatnonzero(left_out)
    miss = (place[tail] - place[head])[backward]
    batches = [backward[np.lexsort((miss, -weight[backward]))]]
    for _ in range(max(RESTORING_WORK // (len(place) + len(tail) + 10_000), 10)):
        if not batches:
            break
        batch, kept = batches.pop(), np.flatnonzero(~left_out)
        tried = np.concatenate([batch, kept])
        cyclic = _on_a_cycle(tail[tried], head[tried], len(place))[: len(batch)]
        left_out[batch[~cyclic]] = False
        if cyclic.sum() > 1:
            batches += np.array_split(batch[cyclic], 2)[::-1]
    return left_out
