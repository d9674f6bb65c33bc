"""What the known pairs and dates say about each node's latent time.

A node's latent time is the normal score of its rank, so it is N(0, 1) before anything is known.
Expectation propagation stands one Gaussian factor on each end of each known pair. Under that prior
its result approximates the uniform distribution over the orders that agree with the pairs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.known import Known

MAX_SWEEPS = 100
TOLERANCE = 0.01
"""Sweeps end when the means move by less than this many standard deviations, on average."""
SLACK = 0.003
"""A pair binds two times to within this. With none, loops of pairs squeeze variances to zero."""


@dataclass(frozen=True, eq=False)
class Belief:
    """An independent Gaussian for each node's latent time."""

    mean: Floats
    variance: Floats

    @classmethod
    def flat(cls, n: int) -> "Belief":
        return cls(np.zeros(n), np.ones(n))

    @classmethod
    def around(cls, mean: Floats) -> "Belief":
        """Latent times have a variance of 1. What the means do not explain of it is left open."""
        return cls(mean.astype(float), np.full(len(mean), max(1 - float(mean.var()), 0.1)))

    @property
    def quantile(self) -> Floats:
        """Each node's expected rank, scaled to run from 0 to 1."""
        return ndtr(self.mean / np.sqrt(1 + self.variance))

    def weakened(self, strength: float) -> "Belief":
        """This belief at ``strength`` 1, the flat one at 0, and their geometric mean between."""
        weight = strength / self.variance + 1 - strength
        return Belief(strength * self.mean / self.variance / weight, 1 / weight)

    def margin(self, u: Ints, v: Ints) -> Floats:
        """By how many standard deviations u is older than v."""
        return (self.mean[v] - self.mean[u]) / np.sqrt(self.variance[u] + self.variance[v])


class Evidence:
    """The known facts as one factor exp(shift * t - weight * t^2 / 2) on each latent time t.

    Seed nodes have a time scale of their own, so pairs with one end in the seed say nothing.
    """

    def __init__(self, known: Known, rng: np.random.Generator) -> None:
        older, younger = known.pairs.T
        self._pairs = rng.permutation(known.pairs[known.seed[older] == known.seed[younger]])
        self._factors = np.zeros((len(self._pairs), 4))
        self.weight, self.shift = np.zeros(known.n), np.zeros(known.n)
        for group in (known.seed, ~known.seed):
            dated = np.flatnonzero(group & (known.level >= 0))
            if len(np.unique(known.level[dated])) > 1:
                mean, variance = _date_scores(known, dated)
                self.weight[dated], self.shift[dated] = 1 / variance - 1, mean / variance
        self._dates = self.weight, self.shift

    @property
    def informed(self) -> Bools:
        """Marks the nodes that the facts say something about."""
        return self.weight > 1e-6

    def with_dates(self, belief: Belief, times: int = 1) -> Belief:
        """``belief`` with each node's own date put in, or with ``times=-1`` taken out."""
        weight = np.maximum(1 / belief.variance + times * self._dates[0], 1e-3)
        return Belief((belief.mean / belief.variance + times * self._dates[1]) / weight, 1 / weight)

    def update(self, prior: Belief) -> Belief:
        """Refit the pairs' factors under ``prior``, and return the posterior."""
        base_weight, base_shift = 1 / prior.variance, prior.mean / prior.variance
        weight, shift = base_weight + self.weight, base_shift + self.shift
        paired = np.flatnonzero(np.bincount(self._pairs.ravel()))
        for _ in range(MAX_SWEEPS if len(paired) else 0):
            before = shift / weight
            _sweep(self._pairs, self._factors, weight, shift)
            if np.mean((abs(shift / weight - before) * np.sqrt(weight))[paired]) < TOLERANCE:
                break
        self.weight, self.shift = np.maximum(weight - base_weight, 0), shift - base_shift
        return Belief(shift / weight, 1 / weight)


def _date_scores(known: Known, dated: Ints) -> tuple[Floats, Floats]:
    """The mean and variance of each dated node's latent time, given the dates alone.

    They are those of the normal order statistics at the places that its date may have. A few
    dates are unevenly spread, which their order hides, so their spacing counts too.
    """
    count, (first, last) = len(dated), known.places(dated)
    share = (np.arange(count) + 0.625) / (count + 0.25)
    score = ndtri(share)
    spread = share * (1 - share) / (count + 2) * 2 * np.pi * np.exp(score**2)

    def over_places(values: Floats) -> Floats:
        total = np.append(0, np.cumsum(values))
        return (total[last + 1] - total[first]) / (last + 1 - first)

    mean = over_places(score)
    variance = np.minimum(over_places(spread + score**2) - mean**2, 0.95)
    if len(known.times):
        mean += (_spaced_like(mean, known.times[known.level[dated]]) - mean) / (1.5 + count / 50)
    return mean, variance


def _spaced_like(scores: Floats, times: Floats) -> Floats:
    """``times`` on the scale of ``scores``. One far outside the others is drawn in."""
    low, high = np.quantile(times, [0.25, 0.75])
    times = np.clip(times, low - 2 * (high - low), high + 2 * (high - low))
    if not np.ptp(times):
        return scores
    times = (times - times.min()) / np.ptp(times)
    return (times - times.mean()) / times.std() * scores.std()


@kernel
def _sweep(pairs: Ints, factors: Floats, weight: Floats, shift: Floats) -> None:
    """Refit each pair's two factors in turn, to match the moments given that u is before v."""
    for i in range(len(pairs)):
        u, v = pairs[i, 0], pairs[i, 1]
        weight_u, shift_u = weight[u] - factors[i, 0], shift[u] - factors[i, 1]
        weight_v, shift_v = weight[v] - factors[i, 2], shift[v] - factors[i, 3]
        var_u, var_v = 1 / weight_u, 1 / weight_v
        mean_u, mean_v = shift_u * var_u, shift_v * var_v
        spread = math.sqrt(var_u + var_v + SLACK**2)
        margin = max((mean_v - mean_u) / spread, -6.0)
        push = 0.0
        if margin < 6:
            push = math.exp(-(margin**2) / 2) / math.erfc(-margin / 2**0.5) * (2 / math.pi) ** 0.5
        squeeze = push * (push + margin) / spread**2
        weight[u] = weight_u / (1 - var_u * squeeze)
        weight[v] = weight_v / (1 - var_v * squeeze)
        shift[u] = weight[u] * (mean_u - var_u * push / spread)
        shift[v] = weight[v] * (mean_v + var_v * push / spread)
        factors[i, 0], factors[i, 1] = weight[u] - weight_u, shift[u] - shift_u
        factors[i, 2], factors[i, 3] = weight[v] - weight_v, shift[v] - shift_v
