"""Which node was the very first?"""

from numbers import Real

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError, brief
from tempclust_core.known import Known


def root_set(order: Ints, known: Known, chances: Floats | None, level: float) -> Ints:
    """The fewest nodes that hold the very first one with the chance ``level``, likeliest first.

    Ties go by ``order``. Without ``chances`` of being first, only the known facts can answer.
    """
    if not (isinstance(level, Real) and 0 < level <= 1):
        raise InputError(
            f"`level` is a chance above 0 and up to 1, such as 0.9, not {brief(level)}."
        )
    if chances is None:
        if not (known.seed.any() or _can_be_first(known).sum() == 1):
            raise InputError(
                "This result cannot say which node came first. That takes a finished run under a "
                "growth model that fits the graph. The top of the ranking shows which nodes are "
                "old, but on real networks it often misses the very first."
            )
        chances = _can_be_first(known) / _can_be_first(known).sum()
    likeliest = order[np.argsort(-chances[order].round(12), kind="stable")]
    if level == 1:  # A node that no sample had first may still have been.
        return likeliest[_can_be_first(known)[likeliest]]
    return likeliest[: np.searchsorted(np.cumsum(chances[likeliest]), level - 1e-12) + 1]


def first_chances(known: Known, sampled: Floats) -> Floats:
    """The ``sampled`` chances of being first, unless the seed is named: only facts order that."""
    return _can_be_first(known) / _can_be_first(known).sum() if known.seed.any() else sampled


def _can_be_first(known: Known) -> Bools:
    return np.bincount(known.dag.indices, minlength=known.n)[: known.n] == 0
