"""What the ranker made of the held-out pairs, with the graph given each of a few weights."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.beliefs import Belief
from tempclust_core.estimators.methods.learned.judging.holdout import HeldOut, mean_and_error

STRENGTHS = (1.0, 0.5, 0.25)
"""The weights that the graph may get beside known pairs. With 0 the known facts stand alone."""
MIN_CHOOSING_PAIRS = 300
"""Fewer held-out pairs than this would often pick a loser."""


class Scorecard:
    def __init__(self) -> None:
        self.weight: Floats = np.empty(0)
        self.margins: dict[float, Floats] = defaultdict(lambda: np.empty(0))
        self._hits: dict[float, Floats] = defaultdict(lambda: np.empty(0))

    def add(self, test: HeldOut, beliefs: Mapping[float, Belief]) -> None:
        """One fold, and by strength the belief that was reached without it."""
        self.weight = np.append(self.weight, test.weight)
        for strength, belief in beliefs.items():
            margins = belief.margin(test.older, test.younger)
            self.margins[strength] = np.append(self.margins[strength], margins)
            self._hits[strength] = np.append(self._hits[strength], test.hits(belief.quantile))

    def precision(self, strength: float) -> tuple[float, float]:
        """With its standard error."""
        return mean_and_error(self._hits[strength], self.weight)

    def best_strength(self) -> float:
        """Full strength, unless many held-out pairs speak against it."""

        def merit(strength: float) -> float:
            gain, error = mean_and_error(self._hits[strength] - self._hits[1], self.weight)
            return gain - error / 2

        tried = [strength for strength in STRENGTHS if strength in self._hits]
        return max(tried, key=merit) if self.weight.sum() >= MIN_CHOOSING_PAIRS else 1.0
