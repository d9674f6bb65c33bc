"""p_uv-threshold for graphs too large to look at every pair.

Each node gets the stretch of the ranking that it cannot be told from at some level of p_uv, so a
node of uncertain age gets a longer one. Nodes are ordered if their stretches do not meet, which is
always a partial order. The level is set so that as many pairs are ordered as exceed the threshold.
If p_uv depends only on a difference of scores, these are the same pairs but for rounding.
"""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.ordering.cycles import NOISE
from tempclust_core.ordering.relations import Intervals
from tempclust_core.results.chances import Chances, MatrixChances

_TRIAL_NODES = 800


def threshold_intervals(chances: Chances, free: Ints, threshold: float) -> Intervals:
    """Approximate the pairs of the ranking ``free`` above ``threshold``, from n log n of them."""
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
