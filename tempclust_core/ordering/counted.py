"""The pairs over which expected scores and their bounds are both counted."""

import math
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.known import is_given
from tempclust_core.ordering.given import free_nodes, per_estimate
from tempclust_core.results.estimate import Estimate

MAX_COUNTED_PAIRS = 500_000


@dataclass(frozen=True, eq=False)
class CountedPairs:
    """Pairs of non-seed nodes whose order was not given, each in one direction only."""

    u: Ints
    v: Ints
    p_uv: Floats
    sampled: bool

    @property
    def strength(self) -> Floats:
        """The chance of each pair's likelier direction."""
        return np.maximum(self.p_uv, 1 - self.p_uv)

    def between(self, group: Ints, count: int) -> tuple[Floats, Floats]:
        """For each two of ``count`` groups, the sum of p_uv from one to the other, and the pairs.

        ``group`` follows the estimate's nodes.
        """
        cell = group[self.u] * count + group[self.v]
        right, pairs = (
            np.bincount(cell, weights, count * count).reshape(count, count).astype(float)
            for weights in (self.p_uv, None)
        )
        return right + (pairs - right).T, pairs + pairs.T


@per_estimate
def counted_pairs(estimate: Estimate) -> CountedPairs:
    free = free_nodes(estimate)
    sampled = math.comb(len(free), 2) > MAX_COUNTED_PAIRS
    i, j = random_pairs(len(free), MAX_COUNTED_PAIRS) if sampled else np.triu_indices(len(free), 1)
    counted = ~is_given(estimate.known, free[i], free[j])
    u, v = free[i[counted]], free[j[counted]]
    return CountedPairs(u, v, estimate.chances.pairs(u, v), sampled)


def random_pairs(size: int, count: int) -> tuple[Ints, Ints]:
    """Uniform draws of two different positions: the same on every call, so scores compare."""
    rng = np.random.default_rng(0)
    i = np.sort(rng.integers(size, size=count))
    return i, (i + rng.integers(1, size, size=count)) % size
