"""Make a first guess, train it on the known facts, then test and calibrate it on held-out ones."""

import math

import numpy as np

from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.experience import Experience, experience
from tempclust_core.estimators.methods.learned.guessing.arrows import Hierarchy, find_hierarchy
from tempclust_core.estimators.methods.learned.guessing.guess import READINGS, Guess, first_guess
from tempclust_core.estimators.methods.learned.guessing.signs import signs_of_age
from tempclust_core.estimators.methods.learned.judging import claims
from tempclust_core.estimators.methods.learned.judging.chances import fit_link, latent_chances
from tempclust_core.estimators.methods.learned.judging.disputes import find_disputes
from tempclust_core.estimators.methods.learned.judging.holdout import (
    MIN_TEST_PAIRS,
    PAIRS_PER_DATE,
    Folds,
)
from tempclust_core.estimators.methods.learned.judging.ranks import summarise_ranks
from tempclust_core.estimators.methods.learned.judging.scorecard import STRENGTHS, Scorecard
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.covariance import affordable
from tempclust_core.estimators.methods.learned.training.mixture import usual_mixture
from tempclust_core.estimators.methods.learned.training.prior import (
    Likeness,
    PriorLearner,
    find_likeness,
)
from tempclust_core.results.estimate import Candidate, Dispute, Estimate

LEARNED, KNOWN_PAIRS = "learned", "known-pairs"
ENOUGH_TEST_PAIRS = 3_000
TESTED_ERROR = 0.05
"""With a standard error below this, the network's own test outweighs other networks."""
ROUNDS = 4
STREAM = 5_000


class Ranker:
    """``work`` does everything in short steps, and ``estimate`` reports on the state so far."""

    def __init__(self, problem: Problem, learned: Experience | None = None) -> None:
        self.problem, self._learned = problem, learned or experience()
        self._card, self._strength = Scorecard(), 1.0
        self.guess: Guess | None = None
        self.hierarchy: Hierarchy | None = None
        self.belief: Belief | None = None
        self.disputes: tuple[Dispute, ...] = ()
        self._readings = [1.0]
        self._planned, self.rounds_done = 1, 0
        self.trained = self.finished = False

    def work(self) -> Steps[None]:
        problem, known, rng = self.problem, self.problem.known, self.problem.rng(STREAM, 1)
        guess = yield from self._first_guess()
        evidence = Evidence(known, rng)
        self.belief = yield from evidence.update(Belief.around(guess.mean))
        self.guess, self._readings = guess, guess.chances.tolist()
        informed = evidence.informed & ~known.seed
        if informed.any():
            yield
            likeness = yield from find_likeness(problem.graph, guess, known.seed, informed, rng)
            yield from self._train_and_test(likeness, evidence, rng)
        self.trained = self.finished = True

    def _first_guess(self) -> Steps[Guess]:
        problem, edges = self.problem, self.problem.edges
        signs = yield from signs_of_age(problem.graph, edges if problem.weighted else None)
        if edges and edges.directed:
            self.hierarchy = yield from find_hierarchy(edges, problem.rng(STREAM, 4))
        used = None if problem.arrows == "ignore" else self.hierarchy
        return first_guess(signs, used, problem.arrows, self._learned)

    def _train_and_test(
        self, likeness: Likeness, evidence: Evidence, rng: np.random.Generator
    ) -> Steps[None]:
        known, fits = self.problem.known, affordable(self.problem.graph) // 6
        folds = Folds(known, self.problem.rng(STREAM, 0))
        # Dates are evidence as they stand, but pairs and the prior refine each other in turn.
        rounds = int(np.clip(fits // 6, 2, ROUNDS)) if len(known.pairs) else 1
        tests = 0
        if folds.worth >= MIN_TEST_PAIRS:
            needed = math.ceil(ENOUGH_TEST_PAIRS * folds.count / folds.worth)
            tests = min(folds.count, needed, max(fits // rounds - 1, 1))
        # On the largest graphs there is one fit: the held-out facts join it after the test.
        shared = tests > 0 and fits < 2 * rounds
        self._planned = rounds * (tests + (not shared))

        usual = usual_mixture(likeness.guess, self._learned)
        learner = PriorLearner(likeness, usual, known.seed, rng)
        if shared:
            prior = yield from self._test(learner, folds, 0, rounds, rng)
            self.belief = yield from evidence.update(prior)
        else:
            for _ in range(rounds):
                prior = yield from learner.learn(evidence)
                self.belief = yield from evidence.update(prior)
                self.rounds_done += 1
        self._readings = learner.mixture.readings.tolist()
        self.disputes, self.trained = find_disputes(known, prior, rng), True
        for fold in range(shared, tests):
            yield
            yield from self._test(
                PriorLearner(likeness, usual, known.seed, rng), folds, fold, rounds, rng
            )
        if (strength := self._card.best_strength()) < 1:
            self.belief = yield from evidence.update(prior.weakened(strength))
            self._strength = strength

    def _test(
        self, learner: PriorLearner, folds: Folds, fold: int, rounds: int, rng: np.random.Generator
    ) -> Steps[Belief]:
        """Train without one fold and score on it. Gives the prior that was learned."""
        shown = folds.without(fold)
        evidence, test = Evidence(shown, rng), folds.test(fold, rng)
        beliefs = {0.0: (yield from evidence.update(Belief.flat(shown.n)))}
        for _ in range(rounds):
            prior = yield from learner.learn(evidence)
            beliefs[1] = yield from evidence.update(prior)
            self.rounds_done += 1
        for strength in STRENGTHS[1:] if len(self.problem.known.pairs) else ():
            beliefs[strength] = yield from evidence.update(prior.weakened(strength))
        self._card.add(test, beliefs)
        return prior

    @property
    def reading(self) -> str:
        """The likeliest of ``READINGS``."""
        return READINGS[int(np.argmax(self._readings))]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(claims.input_notes(self.problem, self.hierarchy, self.reading))

    def estimate(self) -> Estimate:
        assert self.belief is not None
        problem, known, learned = self.problem, self.problem.known, self._learned
        weight, margins = self._card.weight, self._card.margins[self._strength]
        comparison = tuple(
            Candidate(method, *self._card.precision(strength))
            for method, strength in ((LEARNED, self._strength), (KNOWN_PAIRS, 0))
            if weight.any()
        )
        usual = learned.link((known.level >= 0).sum() + len(known.pairs) / PAIRS_PER_DATE)
        chances = latent_chances(self.belief, fit_link(usual, margins, weight), known)
        mean_rank, order, rank_range = summarise_ranks(chances, known, problem.rng(STREAM, 2))
        precision = claims.expected_precision(chances, order, known, problem.rng(STREAM, 3))
        error = comparison[0].error if comparison else math.inf
        if comparison and precision is not None:
            precision = claims.drawn_to_test(precision, comparison[0])
        span = () if precision is None else claims.precision_range(precision, learned.spread, error)
        basis = claims.describe_basis(self.reading, problem.weighted)
        diagnosis = claims.diagnose(known, basis, span, precision, learned.gain_from_ten_dates)
        return Estimate(
            problem.graph.nodes,
            LEARNED,
            known,
            chances,
            mean_rank,
            order,
            rank_range,
            diagnosis if self.finished else claims.UNFINISHED,
            samples=self.rounds_done,
            progress=1.0 if self.finished else self.rounds_done / (self._planned + 1),
            comparison=comparison,
            predicted_precision=precision,
            predicted_range=span,
            tested=error < TESTED_ERROR,
            notes=self.notes,
            arrows_read=self.reading,
            disputes=self.disputes,
        )
