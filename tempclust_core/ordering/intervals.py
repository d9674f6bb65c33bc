"""p_uv-threshold for graphs too large to look at every pair.

Each node gets the stretch of the ranking whose nodes it cannot be told from at half the
threshold's log-odds. Where two stretches do not meet, the halves add up to the threshold. If the
log-odds of p_uv are differences of scores, this is the exact answer to within one rank; otherwise
a node of uncertain age still gets a longer stretch than one of sure age.
"""

import math

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.chances import Chances
from tempclust_core.ordering.cycles import NOISE
from tempclust_core.ordering.relations import Intervals

_PROBES = (-1, 0, 1)


def threshold_intervals(chances: Chances, free: Ints, threshold: float) -> Intervals:
    """Approximate the pairs of the ranking ``free`` above ``threshold``, from n log n of them."""
    half = math.sqrt(threshold) / (math.sqrt(threshold) + math.sqrt(1 - threshold))
    return Intervals(_stretch_end(chances, free, half, -1), _stretch_end(chances, free, half, 1))


def _stretch_end(chances: Chances, free: Ints, level: float, direction: int) -> Ints:
    """Bisect, for all nodes at once, for the farthest position in ``direction`` not told apart.

    p_uv need not rise steadily along the ranking, so each step follows the majority of its probes.
    """
    near = np.arange(len(free))
    far = np.full(len(free), len(free) if direction > 0 else -1)
    while len(searching := np.flatnonzero(np.abs(far - near) > 1)):
        middle = (near[searching] + far[searching]) // 2
        spread = np.abs(far - near)[searching] // 8
        votes = np.zeros(len(searching), np.int64)
        for probe in _PROBES:
            older, younger = (free[searching], free[middle + probe * spread])[::direction]
            votes += chances.pairs(older, younger) > level + NOISE
        apart = 2 * votes > len(_PROBES)
        far[searching[apart]], near[searching[~apart]] = middle[apart], middle[~apart]
    return near
