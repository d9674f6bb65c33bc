"""Test the growth model on the known facts, by a short run that is told none of them."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.methods.gibbs.sampler import GibbsSampler, settling_samples
from tempclust_core.estimators.methods.learned.judging.holdout import (
    MIN_TEST_PAIRS,
    Folds,
    mean_and_error,
)
from tempclust_core.known import Known
from tempclust_core.results.estimate import Candidate

LEAST_SHARE = 0.5
"""Of its claimed lead over a coin, even so short a run keeps this much if the model is right."""
_STREAM = 94


@dataclass(frozen=True)
class BlindTest:
    score: Candidate
    claimed: float

    @property
    def refutes(self) -> bool:
        lead = self.score.precision + 2 * self.score.error - 0.5
        return lead < LEAST_SHARE * (self.claimed - 0.5)

    @property
    def confirms(self) -> bool:
        return not self.refutes and self.score.precision - 2 * self.score.error > 0.5


def blind_test(problem: Problem, budget: Budget) -> BlindTest | None:
    """None if too little is known, or if the run was cut short."""
    rng = problem.rng(_STREAM)
    folds = Folds(problem.known, rng)
    if folds.worth < MIN_TEST_PAIRS:
        return None
    tests = [folds.test(fold, rng) for fold in range(folds.count)]
    weight = np.concatenate([test.weight for test in tests])
    blind = replace(problem, known=replace(Known.nothing(problem.graph.n), seed=problem.known.seed))
    runs = GibbsSampler(blind).snapshots(replace(budget, samples=settling_samples(problem)))
    last = deque(runs, maxlen=1)
    if not (weight.any() and last and last[0].diagnosis.settled):
        return None
    hits = np.concatenate([test.hits(last[0].mean_rank) for test in tests])
    p_uv = np.concatenate([last[0].chances.pairs(test.older, test.younger) for test in tests])
    claimed = mean_and_error(np.maximum(p_uv, 1 - p_uv), weight)[0]
    return BlindTest(Candidate("gibbs", *mean_and_error(hits, weight)), claimed)
