"""The link from latent times to p_uv."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.beliefs import Belief
from tempclust_core.known import Known
from tempclust_core.results.latent import LatentChances

LINK_SPREAD = (0.3, 1.0)
"""The prior standard deviations of the logarithms of the link's scale, and of its bend."""


def latent_chances(belief: Belief, link: tuple[float, float], known: Known) -> LatentChances:
    order = known.sorted_vertices(belief.mean)
    # With those that precede none at the end, few passes find all that the facts imply.
    order = order[np.argsort(np.diff(known.dag.indptr)[order] == 0, kind="stable")]
    arcs = known.dag[order][:, order]
    indptr, indices = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    place = np.argsort(order)[: known.n]
    return LatentChances(belief.mean, belief.variance, *link, place, indptr, indices)


def fit_link(usual: Sequence[float], margins: Floats, weight: Floats) -> tuple[float, float]:
    """The slope and bend that best explain the margins of held-out (older, younger) pairs.

    They stay near the ``usual`` ones when the pairs are few.
    """

    def link(change: Floats) -> tuple[float, float]:
        return float(usual[0] * np.exp(change[0])), float(usual[1] * np.exp(change.sum()))

    def loss(change: Floats) -> float:
        slope, bend = link(change)
        fit = log_expit(margins * (slope + bend * abs(margins))) @ weight
        return float((((change / LINK_SPREAD) ** 2).sum() / 2 - fit) / weight.sum())

    if not weight.any():
        return link(np.zeros(2))
    return link(minimize(loss, np.zeros(2), bounds=[(-8, 3)] * 2).x)
