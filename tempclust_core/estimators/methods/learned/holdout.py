"""Hide some of the known facts, to measure a method on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.known import Known, dated_apart

MAX_FOLDS = 8
DATES_PER_FOLD = 5
PAIRS_PER_DATE = 3
"""A held-out date measures precision about as well as this many independent pairs."""
DRAWS_PER_DATE = 60
MAX_TEST_PAIRS = 40_000


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Pairs of (older, younger). Their weights sum to the independent pairs that they are worth."""

    older: Ints
    younger: Ints
    weight: Floats

    def hits(self, rank: Floats | Ints) -> Floats:
        """1 where ``rank`` has a pair right, 0 where wrong, and 1/2 for a tie."""
        return (1 + np.sign((rank[self.younger] - rank[self.older]).round(10))) / 2


def mean_and_error(values: Floats, weight: Floats) -> tuple[float, float]:
    """A weighted mean over held-out pairs and its standard error, which is never 0."""
    count = weight.sum()
    mean = (weight * values).sum() / count
    return float(mean), float(np.sqrt((weight * (values - mean) ** 2).sum() + 0.25) / count)


def testable_pairs(known: Known) -> Bools:
    """Marks the known pairs that neither the seed nor the dates give away."""
    older, younger = known.pairs.T
    return ~(known.seed[older] | known.seed[younger] | dated_apart(known, older, younger))


def testable_dates(known: Known) -> Ints:
    """The dated nodes outside the seed, or none if their dates are all the same."""
    dated = np.flatnonzero((known.level >= 0) & ~known.seed)
    return dated if len(np.unique(known.level[dated])) > 1 else dated[:0]


def worth_in_pairs(known: Known) -> int:
    """How many independent pairs the known facts are worth as a test."""
    return int(testable_pairs(known).sum()) + PAIRS_PER_DATE * len(testable_dates(known))


class Folds:
    """A random partition of the known pairs and of the dated nodes."""

    def __init__(self, known: Known, rng: np.random.Generator) -> None:
        self._known = known
        testable, dated = testable_pairs(known), testable_dates(known)
        self.count = int(np.clip(max(testable.sum(), len(dated) // DATES_PER_FOLD), 2, MAX_FOLDS))
        self._pair_fold = np.full(len(testable), -1)
        self._pair_fold[testable] = rng.permutation(testable.sum()) % self.count
        self._node_fold = np.full(known.n, -1)
        self._node_fold[dated] = rng.permutation(len(dated)) % self.count
        self.tests = [self._test(fold, rng) for fold in range(self.count)]

    def without(self, folds: Sequence[int]) -> Known:
        """What is still known with these folds hidden."""
        known = self._known
        hidden = np.isin(self._node_fold, folds)
        repeats_date = hidden[known.pairs].any(axis=1) & (known.level[known.pairs] >= 0).all(axis=1)
        pairs = known.pairs[~np.isin(self._pair_fold, folds) & ~repeats_date]
        level, dated = np.full(known.n, -1), (known.level >= 0) & ~hidden
        level[dated] = np.unique(known.level[dated], return_inverse=True)[1]
        return Known(known.seed, pairs, level)

    def _test(self, fold: int, rng: np.random.Generator) -> HeldOut:
        pairs = rng.permutation(self._known.pairs[self._pair_fold == fold])[:MAX_TEST_PAIRS]
        from_dates = self._pairs_from_dates(fold, rng)
        worth = min(PAIRS_PER_DATE * (self._node_fold == fold).sum() / max(len(from_dates), 1), 1)
        older, younger = np.concatenate([pairs, from_dates]).T
        return HeldOut(older, younger, np.repeat([1.0, worth], [len(pairs), len(from_dates)]))

    def _pairs_from_dates(self, fold: int, rng: np.random.Generator) -> Ints:
        """Hidden nodes against hidden and against dated ones, mixed as the unknown pairs are."""
        level, dated = self._known.level, self._node_fold >= 0
        hidden = np.flatnonzero(self._node_fold == fold)
        shown = np.flatnonzero(dated & (self._node_fold != fold))
        if not len(hidden):
            return np.empty((0, 2), np.int64)
        count = min(DRAWS_PER_DATE * len(hidden), MAX_TEST_PAIRS)
        undated = (~dated & ~self._known.seed).sum()
        both_hidden = rng.random(count) < undated / (undated + 2 * dated.sum())
        u = rng.choice(hidden, count)
        v = np.where(both_hidden, rng.choice(hidden, count), rng.choice(shown, count))
        pairs = np.where(level[u] < level[v], [u, v], [v, u]).T
        return pairs[level[u] != level[v]]
