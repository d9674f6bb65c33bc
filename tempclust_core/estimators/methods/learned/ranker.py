"""Train the ranker on all known facts, then measure and calibrate it on held-out ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.chances import NORMAL_LINK, fit_link, latent_chances
from tempclust_core.estimators.methods.learned.covariance import covariance_of, sweep_cost
from tempclust_core.estimators.methods.learned.holdout import (
    Folds,
    HeldOut,
    mean_and_error,
    worth_in_pairs,
)
from tempclust_core.estimators.methods.learned.prior import PriorLearner
from tempclust_core.estimators.methods.learned.ranks import summarise_ranks
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.structure import describe
from tempclust_core.known import Known
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Candidate, Estimate

LEARNED, KNOWN_PAIRS = "learned", "known-pairs"
STRENGTHS = (1.0, 0.5, 0.25)
"""The weights that the graph's structure may get. With 0 the known facts stand alone."""
MIN_TEST_PAIRS = 30
ENOUGH_TEST_PAIRS = 3_000
ROUNDS = 4
MAX_WORK = 30_000_000
"""Bounds the rounds of all fits together, times the size of the graph."""
STREAM = 5_000


@dataclass(frozen=True, eq=False)
class FoldResult:
    """What each strength made of one fold's held-out pairs."""

    test: HeldOut
    hits: dict[float, Floats]
    margins: dict[float, Floats]


class Ranker:
    """``work`` does everything in short steps, and ``estimate`` reports on the state so far."""

    def __init__(self, problem: Problem, *, may_ignore_structure: bool) -> None:
        self.problem, self._may_ignore_structure = problem, may_ignore_structure
        self.results: list[FoldResult] = []
        self.folds = Folds(problem.known, problem.rng(STREAM, 0))
        self._beliefs: dict[float, Belief] = {}
        affordable = MAX_WORK // sweep_cost(problem.graph)
        self._rounds = int(np.clip(affordable // 6, 2, ROUNDS))
        self._fold_count = 0
        if (worth := worth_in_pairs(problem.known)) >= MIN_TEST_PAIRS:
            needed = -(-ENOUGH_TEST_PAIRS * self.folds.count // worth)
            self._fold_count = min(self.folds.count, needed, max(affordable // self._rounds - 1, 1))
        self.rounds_done, self.finished = 0, False

    def work(self) -> Iterator[None]:
        problem, rng = self.problem, self.problem.rng(STREAM, 1)
        self._beliefs[0] = yield from Evidence(problem.known, rng).update(
            Belief.flat(problem.graph.n)
        )
        yield
        self._structure = yield from describe(problem.graph, problem.known.seed, rng)
        self._covariance = yield from covariance_of(problem.graph, self._structure, rng)
        yield from self._fit(problem.known, self._beliefs, rng)
        for fold, test in enumerate(self.folds.tests[: self._fold_count]):
            beliefs: dict[float, Belief] = {}
            yield from self._fit(self.folds.without([fold]), beliefs, rng)
            hits = {s: test.hits(belief.quantile) for s, belief in beliefs.items()}
            margins = {s: belief.margin(test.older, test.younger) for s, belief in beliefs.items()}
            self.results.append(FoldResult(test, hits, margins))
        self.finished = True
        del self._structure, self._covariance

    def _fit(
        self, known: Known, beliefs: dict[float, Belief], rng: np.random.Generator
    ) -> Steps[None]:
        """Fill ``beliefs``, by strength. The prior and the evidence refine each other in turn."""
        evidence, prior = Evidence(known, rng), Belief.flat(known.n)
        learner = PriorLearner(self._structure, self._covariance, known.seed, rng)
        beliefs[0] = yield from evidence.update(prior)
        for _ in range(self._rounds):
            prior = yield from learner.learn(evidence)
            beliefs[1] = yield from evidence.update(prior)
            self.rounds_done += 1
        for strength in STRENGTHS[1:]:
            beliefs[strength] = yield from evidence.update(prior.weakened(strength))

    @property
    def has_estimate(self) -> bool:
        return bool(self._beliefs)

    @property
    def progress(self) -> float:
        return self.rounds_done / (self._rounds * (1 + self._fold_count))

    @property
    def weight(self) -> Floats:
        """The weights of all pairs held out so far."""
        return np.concatenate([np.empty(0), *(result.test.weight for result in self.results)])

    def hits(self, strength: float) -> Floats:
        return np.concatenate([result.hits[strength] for result in self.results])

    def _learned_strength(self) -> float:
        """Full strength, unless the held-out pairs speak against it."""

        def merit(strength: float) -> float:
            gain, error = mean_and_error(self.hits(strength) - self.hits(1), self.weight)
            return gain - error / 2

        return max(STRENGTHS, key=merit)

    def best_strength(self) -> float:
        if not self.weight.any():
            return 1 if 1 in self._beliefs else 0
        strengths = [self._learned_strength(), *[0] * self._may_ignore_structure]
        return max(strengths, key=lambda strength: self.hits(strength) @ self.weight)

    def comparison(self) -> tuple[Candidate, ...]:
        if not self.weight.any():
            return ()
        return tuple(
            Candidate(method, *mean_and_error(self.hits(strength), self.weight))
            for method, strength in ((LEARNED, self._learned_strength()), (KNOWN_PAIRS, 0))
        )

    def estimate(self) -> Estimate:
        known, strength = self.problem.known, self.best_strength()
        method = KNOWN_PAIRS if strength == 0 and self._may_ignore_structure else LEARNED
        comparison, link = self.comparison(), NORMAL_LINK
        score = next((candidate for candidate in comparison if candidate.method == method), None)
        if score:
            link = fit_link(
                np.concatenate([r.margins[strength] for r in self.results]), self.weight
            )
        chances = latent_chances(self._beliefs[strength], link, known)
        return Estimate(
            self.problem.graph.nodes,
            method,
            known,
            chances,
            *summarise_ranks(chances, known, self.problem.rng(STREAM, 2)),
            diagnosis=self._diagnose(method, score),
            samples=self.rounds_done,
            progress=self.progress,
            comparison=comparison,
            predicted_precision=score.precision if score else None,
        )

    def _diagnose(self, method: str, score: Candidate | None) -> Diagnosis:
        more = "Give more known pairs or dates."
        if not self.finished:
            verdict = "The ranker is not yet fully trained and tested."
            return Diagnosis(False, verdict, "Continue, or allow more time.")
        if score is None:
            verdict = "Too little is known to test the ranker, so its probabilities are a guess."
            return Diagnosis(False, verdict, more)
        subject = "The learned ranker" if method == LEARNED else "Ranking by the known facts alone"
        verdict = (
            f"{subject} put {score.precision:.1%} of held-out pairs in the right order "
            f"(standard error {score.error:.1%}), and p_uv is calibrated on those pairs."
        )
        if score.precision - 2 * score.error <= 0.5:
            return Diagnosis(False, f"{verdict} That is not clearly better than chance.", more)
        return Diagnosis(True, verdict)
