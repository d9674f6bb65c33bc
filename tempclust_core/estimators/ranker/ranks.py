"""From latent times to p_uv, each node's mean rank, and its range of ranks."""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.optimize import brentq
from scipy.special import logit, ndtr

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.ranker.evidence import Belief
from tempclust_core.known import Known
from tempclust_core.results.chances import LatentChances, log_odds
from tempclust_core.results.estimate import RANGE_QUANTILES, rank_nodes

MAX_SUMMED_NODES = 1_000
"""Up to here mean ranks are sums of p_uv. Above, they come from the latent times directly."""
_GRID = np.linspace(-10, 10, 301)
_GRID_NODES = 2_000


def latent_chances(belief: Belief, link: tuple[float, float], known: Known) -> LatentChances:
    order = known.sorted_vertices(belief.mean)
    # With those that precede none at the end, few passes find all that the facts imply.
    order = order[np.argsort(np.diff(known.dag.indptr)[order] == 0, kind="stable")]
    arcs = known.dag[order][:, order]
    indptr, indices = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    place = np.argsort(order)[: known.n]
    return LatentChances(belief.mean, belief.variance, *link, place, indptr, indices)


def summarise_ranks(
    chances: LatentChances, known: Known, rng: np.random.Generator
) -> tuple[Floats, Ints, Ints]:
    """``mean_rank``, ``order`` and ``rank_range`` of an estimate."""
    n = known.n
    first = np.where(known.seed, 0, known.seed.sum())
    last = np.where(known.seed, known.seed.sum(), n) - 1
    ranks = first[:, None] + (last - first)[:, None] * _shares_older(chances, known.seed, rng)
    mean_rank, ends = ranks[:, 0], ranks[:, 1:]
    if n <= MAX_SUMMED_NODES:
        p_uv = chances.block(np.arange(n), np.arange(n))
        mean_rank, certain = p_uv.sum(axis=0), p_uv == 1
        first, last = certain.sum(axis=0), n - 1 - certain.sum(axis=1)
    order = rank_nodes(mean_rank, known, rng)
    ends, rank = np.rint(ends).clip(first[:, None], last[:, None]), np.argsort(order)
    rank_range = np.column_stack([np.minimum(ends[:, 0], rank), np.maximum(ends[:, 1], rank)])
    return mean_rank, order, rank_range.astype(np.int64)


def _shares_older(chances: LatentChances, seed: Bools, rng: np.random.Generator) -> Floats:
    """The share of its group, seed or not, that is older than a node.

    Rows hold its mean, and its value at each end of the node's range of times.
    """
    wanted, deviation = logit(RANGE_QUANTILES[1]), np.sqrt(chances.variance)
    reach = brentq(lambda d: log_odds(d, chances.slope, chances.bend) - wanted, 0, 1e6)
    points, weights = hermegauss(5)
    shares = chances.mean[:, None] + deviation[:, None] * [-reach, reach, *points]
    for group in filter(np.any, (seed, ~seed)):
        sample = rng.permutation(np.flatnonzero(group))[:_GRID_NODES]
        grid = np.union1d(_GRID, chances.mean[sample[: len(_GRID)]])
        older = ndtr((grid[:, None] - chances.mean[sample]) / deviation[sample]).mean(axis=1)
        shares[group] = np.interp(shares[group], grid, older)
    return np.column_stack([shares[:, 2:] @ weights / weights.sum(), shares[:, :2]])
