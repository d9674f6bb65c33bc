"""The pairs of nodes that orders are made from: those given, and those that scores count."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.known import Known, dated_before, is_given
from tempclust_core.results.estimate import Estimate

Result = TypeVar("Result")

MAX_COUNTED_PAIRS = 500_000
NOISE = 1e-9
"""A p_uv must exceed a threshold by more than this, so that rounding never orders two twins."""


def per_estimate(function: Callable[[Estimate], Result]) -> Callable[[Estimate], Result]:
    """Remember the result until the estimate is freed. It must not refer to the estimate."""
    results: WeakKeyDictionary[Estimate, Result] = WeakKeyDictionary()

    @functools.wraps(function)
    def cached(estimate: Estimate) -> Result:
        if estimate not in results:
            results[estimate] = function(estimate)
        return results[estimate]

    return cached


def free_nodes(estimate: Estimate) -> Ints:
    """The indices of the non-seed nodes, oldest first."""
    return estimate.order[~estimate.known.seed[estimate.order]]


def positions(chosen: Ints, n: int) -> Ints:
    """For each of n nodes, its place in ``chosen``, or -1."""
    position = np.full(n, -1)
    position[chosen] = np.arange(len(chosen))
    return position


def given_block(known: Known, rows: Ints, columns: Ints) -> Bools:
    """Whether a known pair or two known times put each of ``rows`` before each of ``columns``."""
    block = dated_before(known, rows[:, None], columns)
    i, j = positions(rows, known.n)[known.pairs[:, 0]], positions(columns, known.n)
    i, j = i[i >= 0], j[known.pairs[i >= 0, 1]]
    block[i[j >= 0], j[j >= 0]] = True
    return block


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
