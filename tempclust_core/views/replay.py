"""The true growth, to set beside the inferred one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints, Node, mean_ranks


def times_by_index(nodes: Sequence[Node], times: Mapping[Node, float]) -> Floats:
    """NaN for a node that has none."""
    return np.array([times.get(node, np.nan) for node in nodes], float)


def true_ranks(true_times: Mapping[Node, float], n: int) -> dict[Node, float]:
    """Ranks from 1 to n. Ties share their mean rank, and untimed nodes are taken as spread evenly.

    >>> true_ranks({"a": 0, "b": 0, "c": 7}, 3)
    {'a': 1.5, 'b': 1.5, 'c': 3.0}
    """
    ranks = mean_ranks(list(true_times.values())) * (n + 1) / (len(true_times) + 1)
    return dict(zip(true_times, ranks.round(1).tolist(), strict=True))


def rank_errors(order: Ints, times: Floats) -> Floats:
    """By how many places each node is ranked too late, among those with a true time.

    Any place among the nodes of its own time is right.

    >>> rank_errors(np.array([3, 1, 0, 2, 4]), np.array([1, 1, 1, 2, np.nan])).tolist()
    [0.0, 0.0, 1.0, -3.0, nan]
    """
    timed = order[~np.isnan(times[order])]
    place, true = np.arange(len(timed)), np.sort(times[timed])
    first, end = (np.searchsorted(true, times[timed], side) for side in ("left", "right"))
    errors = np.full(len(times), np.nan)
    errors[timed] = place - place.clip(first, end - 1)
    return errors


@dataclass(frozen=True, eq=False)
class Stage:
    """One moment of the growth, as marks on the nodes."""

    inferred: Bools
    true: Bools
    """As many nodes as ``inferred`` has with a true time. Ties arrive in a random order."""
    early: Bools
    """Inferred to be there, though they truly came later."""
    missed: Bools
    """Truly there before this moment, but not yet inferred to be."""


def stage(order: Ints, times: Floats, present: int) -> Stage:
    """The first ``present`` nodes of ``order``. A tie in true time is never a mistake.

    >>> now = stage(np.array([0, 2, 1]), np.array([1.0, 2.0, 3.0]), 2)
    >>> now.early.tolist(), now.missed.tolist()
    ([False, False, True], [False, True, False])
    """
    inferred, true = np.zeros((2, len(order)), bool)
    inferred[order[:present]] = True
    count = int((inferred & ~np.isnan(times)).sum())
    if not count:
        return Stage(inferred, true, true, true)
    sequence = np.lexsort((np.random.default_rng(0).random(len(times)), times))
    true[sequence[:count]] = True
    now = times[sequence[count - 1]]
    upcoming = np.fmin.reduce(times[sequence[count:]], initial=np.inf)
    return Stage(inferred, true, inferred & (times > now), ~inferred & (times < upcoming))
