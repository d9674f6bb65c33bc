"""Are pairs right as often as p_uv claims?"""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Floats
from tempclust_core.known import is_given
from tempclust_core.ordering.scores import time_ranks
from tempclust_core.results.estimate import Estimate

MAX_PAIRS = 500_000


@dataclass(frozen=True)
class CalibrationBin:
    claimed: float
    observed: float
    pairs: int


def claims_and_outcomes(estimate: Estimate, true_times: TimesLike) -> tuple[Floats, Floats]:
    """For each scored pair, the chance of its likelier direction and whether that was right.

    Scored pairs are of non-seed nodes whose times differ, and were not given. Beyond
    ``MAX_PAIRS``, a fixed random sample stands for them.
    """
    known = estimate.known
    level = time_ranks(estimate.nodes, true_times)
    nodes = np.flatnonzero((level >= 0) & ~known.seed)
    if len(nodes) ** 2 <= 2 * MAX_PAIRS:
        u, v = nodes[np.array(np.triu_indices(len(nodes), 1))]
    else:
        u, v = np.random.default_rng(0).choice(nodes, (2, MAX_PAIRS))
    u, v = np.where(level[u] < level[v], [u, v], [v, u])
    scored = (level[u] != level[v]) & ~is_given(known, u, v)
    chance = estimate.chances.pairs(u[scored], v[scored])
    return np.maximum(chance, 1 - chance), (np.sign((chance - 0.5).round(9)) + 1) / 2


def calibration(estimate: Estimate, true_times: TimesLike, bins: int = 10) -> list[CalibrationBin]:
    """Mean claim and share right, in equal bins of claims from 1/2 to 1; none is empty."""
    claims, right = claims_and_outcomes(estimate, true_times)
    place = np.minimum(((claims - 0.5) * 2 * bins).astype(int), bins - 1)
    return [
        CalibrationBin(float(claims[inside].mean()), float(right[inside].mean()), int(inside.sum()))
        for inside in (place == i for i in np.unique(place))
    ]
