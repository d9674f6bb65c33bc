"""The link from latent times to p_uv."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.beliefs import Belief
from tempclust_core.known import Known
from tempclust_core.results.latent import LatentChances

NORMAL_LINK = (1.47, 0.21)
"""The slope and bend with which the link follows the normal distribution function."""
LINK_SPREAD = 0.7
"""The prior standard deviation of the logarithms of slope and bend."""


def latent_chances(belief: Belief, link: tuple[float, float], known: Known) -> LatentChances:
    order = known.sorted_vertices(belief.mean)
    arcs = known.dag[order][:, order]
    indptr, indices = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    place = np.argsort(order)[: known.n]
    return LatentChances(belief.mean, belief.variance, *link, place, indptr, indices)


def fit_link(margins: Floats, weight: Floats) -> tuple[float, float]:
    """The slope and bend that best explain the margins of held-out (older, younger) pairs.

    A weak prior keeps them near the normal link when the pairs are few.
    """

    def loss(change: Floats) -> float:
        slope, bend = NORMAL_LINK * np.exp(change)
        fit = log_expit(margins * (slope + bend * abs(margins))) @ weight
        return float(((change**2).sum() / (2 * LINK_SPREAD**2) - fit) / weight.sum())

    slope, bend = NORMAL_LINK * np.exp(minimize(loss, np.zeros(2), bounds=[(-8, 2)] * 2).x)
    return float(slope), float(bend)
