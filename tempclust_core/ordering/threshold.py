"""The paper's p_uv-threshold algorithm, with its ways to break cycles and to take large graphs."""

import math
from dataclasses import replace

import numpy as np

from tempclust_core.arguments.scalars import check_range
from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.ordering.pairs import NOISE, free_nodes, given_block, per_estimate
from tempclust_core.ordering.partial_order import STRIP, PartialOrder
from tempclust_core.ordering.relations import Closure, Intervals, no_bits, set_bits
from tempclust_core.phrases import counted
from tempclust_core.results.chances import Chances, MatrixChances
from tempclust_core.results.estimate import Estimate

THRESHOLD = "p_uv-threshold"
MAX_RANKED_PAIRS_NODES = 2_000
MAX_ALL_PAIRS_NODES = 12_000

_STEPS = 200
_TRIAL_NODES = 800
_CERTAIN, _GIVEN = 101, 127
_STRETCHED = (
    f"Above {MAX_ALL_PAIRS_NODES:,} non-seed nodes the threshold is approximate: each node "
    "gets a stretch of the ranking, and precedes the nodes whose stretches start after "
    "its own ends. No known pair is reversed, but one may be left unordered."
)


def threshold_order(estimate: Estimate, threshold: float) -> PartialOrder:
    """Order the pairs whose p_uv exceeds a threshold: the paper's p_uv-threshold.

    Known pairs are added, and the result is closed transitively. A cycle loses its weakest pair,
    never a known one.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    threshold : float
        From 0.5 to 1.

    Returns
    -------
    PartialOrder
        Its ``note`` tells what was dropped, and what was approximated on a large graph.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> list(threshold_order(estimate, 0.55).pairs())
    [(2, 3), (2, 4), (3, 4)]
    """
    check_range("threshold", threshold, 0.5, 1)
    free = free_nodes(estimate)
    if len(free) > MAX_ALL_PAIRS_NODES:
        intervals = _threshold_intervals(estimate.chances, free, threshold)
        return PartialOrder.of(
            estimate, free, intervals, THRESHOLD, threshold, approximate=True, note=_STRETCHED
        )
    free, bits, dropped = _pairs_above(estimate, threshold)
    order = PartialOrder.of(estimate, free, Closure.of_bits(bits), THRESHOLD, threshold)
    if not dropped:
        return order
    approximate = len(free) > MAX_RANKED_PAIRS_NODES
    reason = "each the weakest of a cycle"
    if approximate:
        reason = (
            f"for going against the ranking: above {MAX_RANKED_PAIRS_NODES:,} non-seed nodes, "
            "that is how cycles are broken"
        )
    note = f"Dropped {counted(dropped, 'pair')} above the threshold, {reason}."
    return replace(order, dropped=dropped, approximate=approximate, note=note)


@per_estimate
def _grade_pairs(estimate: Estimate) -> tuple[Ints, dict[int, Ints]]:
    """An order of the non-seed nodes, and p_uv at one byte a pair, from which any threshold's pairs
    are read without a second pass. The bytes are strips of the upper triangle, by their first row.

    A pair's grade counts the thresholds 0.5, 0.505, ... that its likelier direction exceeds, and
    is negative if that direction goes against the order.
    """
    free, chances, known = free_nodes(estimate), estimate.chances, estimate.known
    if len(free) <= MAX_RANKED_PAIRS_NODES:
        free = free[ranked_pairs(chances.block(free, free), given_block(known, free, free))]
    strips = {}
    for start in range(0, len(free), STRIP):
        rows, columns = free[start : start + STRIP], free[start:]
        grades = _grade(chances.block(rows, columns))
        grades[given_block(known, rows, columns)] = _GIVEN
        strips[start] = np.triu(grades, 1)
    return free, strips


def _grade(p_uv: Floats) -> Ints:
    lead = np.abs(p_uv - 0.5)
    grades = np.ceil((lead - NOISE) * _STEPS).astype(np.int8)
    grades[lead >= 0.5 - NOISE] = _CERTAIN
    return np.where(p_uv < 0.5, -grades, grades)


def _pairs_above(estimate: Estimate, threshold: float) -> tuple[Ints, Ints, int]:
    """That order, the bits of the pairs that follow it, and the number of those that do not."""
    free, strips = _grade_pairs(estimate)
    steps = round((threshold - 0.5) * _STEPS, 9)
    cut = _CERTAIN if threshold >= 1 - NOISE else math.ceil(steps)
    bits, dropped = no_bits(len(free)), 0
    for start, strip in strips.items():
        above = strip > cut
        dropped += int(np.count_nonzero(strip < -cut))
        if not steps.is_integer():  # The threshold divides the pairs of one grade.
            i, j = np.divmod(np.flatnonzero(np.abs(strip) == cut), strip.shape[1])
            p_uv = estimate.chances.pairs(free[start + i], free[start + j])
            above[i, j] = p_uv > threshold + NOISE
            dropped += int(np.count_nonzero(1 - p_uv > threshold + NOISE))
        set_bits(bits, start, start, above)
    return free, bits, dropped


def ranked_pairs(p_uv: Floats, given: Bools) -> Ints:
    """A total order that goes against a pair only if it is the weakest of a cycle of kept pairs.

    This is Tideman's method: pairs are taken from the strongest down, the ``given`` ones first, and
    each is kept unless it closes a cycle. That makes one order right for every threshold. Rows must
    follow the ranking, which agrees with ``given`` and breaks ties.
    """
    i, j = np.triu_indices(len(p_uv), 1)
    lead = np.where(given[i, j], 1.0, p_uv[i, j] - 0.5)
    backward = lead < -NOISE
    if not backward.any():
        return np.arange(len(p_uv))
    turn = np.lexsort((backward, -np.abs(lead).round(9)))
    older, younger = np.where(backward, j, i)[turn], np.where(backward, i, j)[turn]
    before, after = (no_bits(len(p_uv)).view(np.uint64) for _ in range(2))
    _lock(older, younger, before, after, np.empty((2, before.shape[1]), np.uint64))
    return np.argsort(np.bitwise_count(before).sum(axis=1))


@kernel
def _lock(older: Ints, younger: Ints, before: Ints, after: Ints, gained: Ints) -> None:
    """Add each undecided pair, keeping the bit sets of nodes before and after each node closed."""
    one, width = np.uint64(1), before.shape[1]
    for k in range(len(older)):
        u, v = older[k], younger[k]
        if (before[u, v // 64] | after[u, v // 64]) >> np.uint64(v % 64) & one:
            continue
        for w in range(width):
            gained[0, w] = before[u, w] & ~before[v, w]
            gained[1, w] = after[v, w] & ~after[u, w]
        gained[0, u // 64] |= one << np.uint64(u % 64)
        gained[1, v // 64] |= one << np.uint64(v % 64)
        for side in range(2):
            sets = before if side else after
            for w in range(width):
                word, node = gained[side, w], 64 * w
                while word:
                    if word & one:
                        for x in range(width):
                            sets[node, x] |= gained[1 - side, x]
                    word, node = word >> one, node + 1


def _threshold_intervals(chances: Chances, free: Ints, threshold: float) -> Intervals:
    """Approximate the pairs of the ranking ``free`` above ``threshold``, from n log n of them.

    Each node gets the stretch of the ranking that it cannot be told from at some level of p_uv.
    Nodes are ordered if their stretches do not meet, which is always a partial order. The level is
    set so that as many pairs are ordered as exceed the threshold.
    """
    trial = free[:: max(len(free) // _TRIAL_NODES, 1)]
    return _stretches(chances, free, _matching_level(chances, trial, threshold))


def _matching_level(chances: Chances, trial: Ints, threshold: float) -> float:
    """The lowest level that orders no more of the trial nodes' pairs than the threshold does."""
    p_uv = chances.block(trial, trial)
    wanted = np.count_nonzero(p_uv > threshold + NOISE)
    low, high, place = 0.0, threshold, np.arange(len(trial))
    for _ in range(12 if wanted else 0):
        level = (low + high) / 2
        ordered = _stretches(MatrixChances(p_uv), place, level).rows(0, len(trial))
        low, high = (level, high) if np.count_nonzero(ordered) > wanted else (low, level)
    return high


def _stretches(chances: Chances, free: Ints, level: float) -> Intervals:
    """Bisect, for both ends of all stretches at once, for the farthest position not told apart.

    p_uv need not rise steadily along the ranking, so each step follows two of three probes.
    """
    own = np.tile(np.arange(len(free)), 2)
    near, far = own.copy(), np.repeat([-1, len(free)], len(free))
    while len(ends := np.flatnonzero(np.abs(far - near) > 1)):
        middle = (near[ends] + far[ends]) // 2
        probes = middle + np.outer([-1, 0, 1], np.abs(far - near)[ends] // 8)
        older, younger = free[np.minimum(own[ends], probes)], free[np.maximum(own[ends], probes)]
        votes = chances.pairs(older.ravel(), younger.ravel()).reshape(3, -1) > level + NOISE
        apart = votes.sum(axis=0) >= 2
        far[ends[apart]], near[ends[~apart]] = middle[apart], middle[~apart]
    return Intervals(*np.split(near, 2))
