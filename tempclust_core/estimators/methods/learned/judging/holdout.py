"""Hide some of the known facts, to measure a method on them."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.known import Known, dated_apart

MAX_FOLDS = 8
DATES_PER_FOLD = 5
PAIRS_PER_DATE = 2
"""A held-out date measures precision about as well as this many independent pairs."""
DRAWS_PER_DATE = 60
MIN_TEST_PAIRS, MAX_TEST_PAIRS = 20, 40_000
CROWDED = 0.75
"""Pairs crowd if they touch less than this share of the nodes that random pairs would."""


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


class Folds:
    """A random partition of the known facts, such that the hidden ones are like the unknown pairs.

    Pairs that are spread over the network are hidden one by one. A date is hidden with its node,
    and so are pairs that crowd on a few nodes: those left would give the hidden ones away, and say
    nothing of how well all other nodes are ordered.
    """

    def __init__(self, known: Known, rng: np.random.Generator) -> None:
        self._known = known
        older, younger = known.pairs.T
        self._testable = ~(known.seed[older] | known.seed[younger])
        self._testable &= ~dated_apart(known, older, younger)
        self._dated = (known.level >= 0) & ~known.seed
        if len(np.unique(known.level[self._dated])) < 2:
            self._dated[:] = False
        pairs, free = known.pairs[self._testable], int((~known.seed).sum())
        paired = np.bincount(pairs.ravel(), minlength=known.n) > 0
        self._crowded = paired.sum() < CROWDED * free * -np.expm1(-2 * len(pairs) / free)
        self._whole = self._dated | (paired & self._crowded)
        singly = self._testable & (not self._crowded)

        self.worth = int(singly.sum()) + PAIRS_PER_DATE * int(self._whole.sum())
        """How many independent pairs the known facts are worth as a test."""
        self.count = int(
            np.clip(max(singly.sum(), self._whole.sum() // DATES_PER_FOLD), 2, MAX_FOLDS)
        )
        self._pair_fold, self._node_fold = np.full(len(singly), -1), np.full(known.n, -1)
        self._pair_fold[singly] = rng.permutation(singly.sum()) % self.count
        self._node_fold[self._whole] = rng.permutation(self._whole.sum()) % self.count

    def without(self, fold: int) -> Known:
        """What is still known with this fold hidden."""
        known, hidden = self._known, self._node_fold == fold
        with_node = self._crowded | (known.level[known.pairs] >= 0).all(axis=1)
        gone = (self._pair_fold == fold) | (hidden[known.pairs].any(axis=1) & with_node)
        level, dated = np.full(known.n, -1), (known.level >= 0) & ~hidden
        level[dated] = np.unique(known.level[dated], return_inverse=True)[1]
        return Known(known.seed, known.pairs[~gone], level)

    def test(self, fold: int, rng: np.random.Generator) -> HeldOut:
        singly = rng.permutation(self._known.pairs[self._pair_fold == fold])[:MAX_TEST_PAIRS]
        hidden = self._node_fold == fold
        of_nodes = np.concatenate(
            [self._dated_pairs(hidden, rng), self._crowded_pairs(hidden, rng)]
        )
        worth = min(PAIRS_PER_DATE * hidden.sum() / max(len(of_nodes), 1), 1)
        older, younger = np.concatenate([singly, of_nodes]).T
        return HeldOut(older, younger, np.repeat([1.0, worth], [len(singly), len(of_nodes)]))

    @property
    def _both_hidden(self) -> float:
        """The share of the unknown pairs that touch no node of the kind that is hidden whole."""
        others = (~self._whole & ~self._known.seed).sum()
        return float(others / max(others + 2 * self._whole.sum(), 1))

    def _dated_pairs(self, hidden: Bools, rng: np.random.Generator) -> Ints:
        """Hidden nodes against hidden and against dated ones, mixed as the unknown pairs are."""
        level = self._known.level
        inside, outside = (np.flatnonzero(self._dated & side) for side in (hidden, ~hidden))
        if not len(inside) or not len(outside):
            return np.empty((0, 2), np.int64)
        count = min(DRAWS_PER_DATE * len(inside), MAX_TEST_PAIRS)
        u, other = rng.choice(inside, (2, count))
        v = np.where(rng.random(count) < self._both_hidden, other, rng.choice(outside, count))
        pairs = np.where(level[u] < level[v], [u, v], [v, u]).T
        return pairs[level[u] != level[v]]

    def _crowded_pairs(self, hidden: Bools, rng: np.random.Generator) -> Ints:
        """The same from pairs: all between hidden nodes, and the right share of the others."""
        pairs = self._known.pairs[self._testable & self._crowded]
        ends = hidden[pairs].sum(axis=1)
        both, one = pairs[ends == 2], rng.permutation(pairs[ends == 1])
        wanted = round(len(both) * (1 / max(self._both_hidden, 0.1) - 1))
        return rng.permutation(np.concatenate([both, one[:wanted]]))[:MAX_TEST_PAIRS]
