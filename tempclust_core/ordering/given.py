"""What the ordering algorithms read from an estimate, and a cache that lives as long as it."""

import functools
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from tempclust_core.arrays import Bools, Ints
from tempclust_core.known import Known
from tempclust_core.ordering.partial_order import positions
from tempclust_core.results.estimate import Estimate

Result = TypeVar("Result")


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


def after_seeds(estimate: Estimate, free: Ints) -> Ints:
    """The indices of the seed nodes, followed by ``free``."""
    return np.concatenate([estimate.order[estimate.known.seed[estimate.order]], free])


def given_block(known: Known, rows: Ints, columns: Ints) -> Bools:
    """Whether a known pair or two known times put each of ``rows`` before each of ``columns``."""
    level = known.level[rows, None]
    block = (level >= 0) & (level < known.level[columns])
    i, j = positions(rows, known.n)[known.pairs[:, 0]], positions(columns, known.n)
    i, j = i[i >= 0], j[known.pairs[i >= 0, 1]]
    block[i[j >= 0], j[j >= 0]] = True
    return block
