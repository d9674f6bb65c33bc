"""The p_uv-threshold algorithm."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.checks import check_range
from tempclust_core.ordering.cycles import NOISE, ranked_pairs
from tempclust_core.ordering.given import after_seeds, free_nodes, given_block, per_estimate
from tempclust_core.ordering.intervals import threshold_intervals
from tempclust_core.ordering.partial_order import STRIP, PartialOrder
from tempclust_core.ordering.relations import Closure, no_bits, set_bits
from tempclust_core.results.chances import Chances
from tempclust_core.results.estimate import Estimate

THRESHOLD = "p_uv-threshold"
MAX_RANKED_PAIRS_NODES = 2_000
MAX_ALL_PAIRS_NODES = 12_000

_STEPS = 200
_CERTAIN, _GIVEN = 101, 127


@dataclass(frozen=True, eq=False)
class _Grades:
    """p_uv at one byte a pair, from which any threshold's pairs are read without a second pass.

    A pair's grade counts the thresholds 0.5, 0.505, ... that its likelier direction exceeds, and
    is negative if that direction goes against ``free``.
    """

    free: Ints
    strips: dict[int, Ints]
    """By first row: the upper triangle's next ``STRIP`` rows, from that column on."""


def threshold_order(estimate: Estimate, threshold: float) -> PartialOrder:
    """The pairs with p_uv above ``threshold`` and the known pairs, closed transitively.

    Cycles lose their weakest pairs, never a known one. The result's ``note`` tells what was
    dropped, and what was approximated on a large graph.
    """
    check_range("threshold", threshold, 0.5, 1)
    free = free_nodes(estimate)
    if len(free) > MAX_ALL_PAIRS_NODES:
        return _approximate_order(estimate, free, threshold)
    grades = _grade_pairs(estimate)
    bits, dropped = _pairs_above(grades, estimate.chances, threshold)
    sequence, closure = after_seeds(estimate, grades.free), Closure.of_bits(bits)
    order = PartialOrder(estimate.nodes, estimate.known, sequence, closure, THRESHOLD, threshold)
    if not dropped:
        return order
    approximate = len(free) > MAX_RANKED_PAIRS_NODES
    reason = "each the weakest of a cycle"
    if approximate:
        reason = (
            f"for going against the ranking: above {MAX_RANKED_PAIRS_NODES:,} non-seed nodes, "
            "that is how cycles are broken"
        )
    count = "1 pair" if dropped == 1 else f"{dropped:,} pairs"
    note = f"Dropped {count} above the threshold, {reason}."
    return replace(order, dropped=dropped, approximate=approximate, note=note)


def _approximate_order(estimate: Estimate, free: Ints, threshold: float) -> PartialOrder:
    return PartialOrder(
        estimate.nodes,
        estimate.known,
        estimate.order,
        threshold_intervals(estimate.chances, free, threshold),
        THRESHOLD,
        threshold,
        approximate=True,
        note=(
            f"Above {MAX_ALL_PAIRS_NODES:,} non-seed nodes the threshold is approximate: each node "
            "gets a stretch of the ranking, and precedes the nodes whose stretches start after "
            "its own ends. No known pair is reversed, but one may be left unordered."
        ),
    )


@per_estimate
def _grade_pairs(estimate: Estimate) -> _Grades:
    free, chances, known = free_nodes(estimate), estimate.chances, estimate.known
    if len(free) <= MAX_RANKED_PAIRS_NODES:
        free = free[ranked_pairs(chances.block(free, free), given_block(known, free, free))]
    strips = {}
    for start in range(0, len(free), STRIP):
        rows, columns = free[start : start + STRIP], free[start:]
        grades = _grade(chances.block(rows, columns))
        grades[given_block(known, rows, columns)] = _GIVEN
        strips[start] = np.triu(grades, 1)
    return _Grades(free, strips)


def _grade(p_uv: Floats) -> Ints:
    lead = np.abs(p_uv - 0.5)
    grades = np.ceil((lead - NOISE) * _STEPS).astype(np.int8)
    grades[lead >= 0.5 - NOISE] = _CERTAIN
    return np.where(p_uv < 0.5, -grades, grades)


def _pairs_above(grades: _Grades, chances: Chances, threshold: float) -> tuple[Ints, int]:
    """The bits of the pairs that follow ``grades.free``, and the number of those that do not."""
    steps = round((threshold - 0.5) * _STEPS, 9)
    cut = _CERTAIN if threshold >= 1 - NOISE else math.ceil(steps)
    bits, dropped = no_bits(len(grades.free)), 0
    for start, strip in grades.strips.items():
        above = strip > cut
        dropped += int(np.count_nonzero(strip < -cut))
        if not steps.is_integer():  # The threshold divides the pairs of one grade.
            i, j = np.divmod(np.flatnonzero(np.abs(strip) == cut), strip.shape[1])
            p_uv = chances.pairs(grades.free[start + i], grades.free[start + j])
            above[i, j] = p_uv > threshold + NOISE
            dropped += int(np.count_nonzero(1 - p_uv > threshold + NOISE))
        set_bits(bits, start, start, above)
    return bits, dropped
