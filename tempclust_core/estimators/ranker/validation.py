"""Cross-validation: hide some known facts, score a method on them, and calibrate its p_uv."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.ranker.evidence import Belief
from tempclust_core.known import Known, dated_apart, dated_before

MAX_FOLDS = 8
DATES_PER_FOLD = 5
PAIRS_PER_DATE = 2
"""A held-out date measures precision about as well as this many independent pairs."""
DRAWS_PER_DATE = 60
MIN_TEST_PAIRS, MAX_TEST_PAIRS = 20, 40_000
CROWDED = 0.75
"""Pairs crowd if they touch less than this share of the nodes that random pairs would."""
STRENGTHS = (1.0, 0.5, 0.25)
"""The weights that the graph may get beside known pairs. With 0 the known facts stand alone."""
MIN_CHOOSING_PAIRS = 300
"""Fewer held-out pairs than this would often pick a loser."""
LINK_SPREAD = (0.3, 1.0)
"""The prior standard deviations of the logarithms of the link's scale, and of its bend."""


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
        return known.without(hidden, gone)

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
        inside, outside = (np.flatnonzero(self._dated & side) for side in (hidden, ~hidden))
        if not len(inside) or not len(outside):
            return np.empty((0, 2), np.int64)
        count = min(DRAWS_PER_DATE * len(inside), MAX_TEST_PAIRS)
        u, other = rng.choice(inside, (2, count))
        v = np.where(rng.random(count) < self._both_hidden, other, rng.choice(outside, count))
        pairs = np.where(dated_before(self._known, u, v), [u, v], [v, u]).T
        return pairs[dated_apart(self._known, u, v)]

    def _crowded_pairs(self, hidden: Bools, rng: np.random.Generator) -> Ints:
        """The same from pairs: all between hidden nodes, and the right share of the others."""
        pairs = self._known.pairs[self._testable & self._crowded]
        ends = hidden[pairs].sum(axis=1)
        both, one = pairs[ends == 2], rng.permutation(pairs[ends == 1])
        wanted = round(len(both) * (1 / max(self._both_hidden, 0.1) - 1))
        return rng.permutation(np.concatenate([both, one[:wanted]]))[:MAX_TEST_PAIRS]


@dataclass(frozen=True, eq=False)
class Scores:
    """How the ranker did on the held-out pairs, by the strength that the graph was given."""

    weight: Floats = field(default_factory=lambda: np.empty(0))
    margins: Mapping[float, Floats] = field(default_factory=dict)
    hits: Mapping[float, Floats] = field(default_factory=dict)

    def with_fold(self, test: HeldOut, beliefs: Mapping[float, Belief]) -> "Scores":
        """``beliefs`` were reached without the fold."""
        margins, hits = {}, {}
        for strength, belief in beliefs.items():
            margin = belief.margin(test.older, test.younger)
            margins[strength] = np.append(self.margins.get(strength, ()), margin)
            hits[strength] = np.append(self.hits.get(strength, ()), test.hits(belief.quantile))
        return Scores(np.append(self.weight, test.weight), margins, hits)

    def precision(self, strength: float) -> tuple[float, float]:
        """With its standard error."""
        return mean_and_error(self.hits[strength], self.weight)

    def best_strength(self) -> float:
        """Full strength, unless many held-out pairs speak against it."""

        def merit(strength: float) -> float:
            gain, error = mean_and_error(self.hits[strength] - self.hits[1], self.weight)
            return gain - error / 2

        tried = [strength for strength in STRENGTHS if strength in self.hits]
        return max(tried, key=merit) if self.weight.sum() >= MIN_CHOOSING_PAIRS else 1.0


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
