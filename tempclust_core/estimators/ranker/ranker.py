"""Make a first guess, train it on the known facts, then test and calibrate it on held-out ones."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker import validation, verdict
from tempclust_core.estimators.ranker.dating import Dating, Skew, atypical, date_nodes
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.gaussian_process import (
    GaussianProcess,
    Observations,
    most_centres,
    usual_variances,
)
from tempclust_core.estimators.ranker.prior import (
    BY_AXIS,
    Constants,
    Prior,
    Shape,
    first_guess,
    shape_of,
)
from tempclust_core.estimators.ranker.ranks import latent_chances, summarise_ranks
from tempclust_core.estimators.ranker.regression import Structure, describe, regress
from tempclust_core.estimators.ranker.seriation import name_sides
from tempclust_core.estimators.ranker.sparse_product import affordable
from tempclust_core.estimators.ranker.validation import Folds, Scores
from tempclust_core.known import Known
from tempclust_core.results.estimate import Candidate, Estimate

LEARNED, KNOWN_PAIRS = "learned", "known-pairs"
ENOUGH_TEST_PAIRS = 3_000
TESTED_ERROR = 0.05
"""With a standard error below this, the network's own test outweighs other networks."""
ROUNDS = 4
MIN_REGRESSION_DATES = 180
"""With evidence worth fewer dates, the regression loses more than it gains."""
MAX_REGRESSION_NODES = 300_000
NEAR_VARIANCES = np.array([0.15, 0.0, 0.0, 0.4, 0.1])
"""Added for the regression, which needs a process that follows the nearby evidence closely."""
SLOPE_DATES, BEND = (0, 10, 50), 0.05
SKEW_DISCOUNT = 0.45
"""The most that the link's slope loses where the dated nodes are unlike the others."""
STREAM = 5_000


@dataclass(frozen=True, eq=False)
class Fit:
    """What one set of facts teaches."""

    chances: Floats
    """Of the readings."""
    expected: Belief
    """Each node's time without its own evidence."""
    belief: Belief


@dataclass(frozen=True, eq=False)
class State:
    """The ranker after one of its stages."""

    shape: Shape
    prior: Prior
    fit: Fit
    scores: Scores = field(default_factory=Scores)
    strength: float = 1.0
    skew: Skew = field(default_factory=Skew)
    dating: Dating | None = None
    rounds: int = 0
    progress: float = 0.0


@dataclass(frozen=True, eq=False)
class Trainer:
    process: GaussianProcess
    structure: Structure | None
    """For the regression, if there is evidence enough for one."""
    learned: Constants

    @classmethod
    def of(
        cls, problem: Problem, prior: Prior, learned: Constants, rng: np.random.Generator
    ) -> "Trainer":
        graph, seed = problem.graph, problem.known.seed
        evidence = Evidence(problem.known, rng)
        evidence.update(Belief.around(prior.mean(prior.chances)))
        observed = Observations.of(evidence, seed)
        structure, features = None, prior.features
        if observed.worth >= MIN_REGRESSION_DATES and graph.n <= MAX_REGRESSION_NODES:
            structure = describe(graph, seed, rng)
            features = np.hstack([features, structure.features])
        process = GaussianProcess.of(graph, prior, features, np.isfinite(observed.noise), rng)
        return cls(process, structure, learned)

    def rounds(self, known: Known, evidence: Evidence, rng: np.random.Generator) -> Iterator[Fit]:
        """Ever better fits. Dates stand as they are, but pairs and fits refine each other."""
        process, prior, posterior = self.process, self.process.prior, None
        observed = Observations.of(evidence, known.seed)
        fitted = process.fit(observed, usual_variances(prior, self.learned))
        variance = float(Belief.around(prior.mean(fitted.chances)).variance[0])
        if self.structure:
            halved = np.append(fitted.variances[:-1] / 2, 0)
            fitted = replace(fitted, variances=halved + NEAR_VARIANCES)
        while True:
            posterior = process.posterior(observed, fitted, posterior)
            expected = Belief.around(posterior.mean)
            if self.structure and len(observed.nodes):
                inputs = self.structure, prior.features, known.seed, variance
                centres = most_centres(process.kernels.graph)
                expected, variance = regress(posterior, observed, *inputs, centres, rng)
            yield Fit(fitted.chances, expected, evidence.update(expected))
            observed = Observations.of(evidence, known.seed)


def stages(problem: Problem, learned: Constants) -> Iterator[State]:
    """The first guess, and then the state after each round of training or testing."""
    known, rng = problem.known, problem.rng(STREAM, 1)
    shape = shape_of(problem, problem.rng(STREAM, 4))
    dated = (known.level >= 0) & ~known.seed & (known.level.max(initial=0) > 0)
    prior = first_guess(shape, problem.arrows, learned).centred_on(dated)
    evidence, guess = Evidence(known, rng), Belief.around(prior.mean(prior.chances))
    state = State(shape, prior, Fit(prior.chances, guess, evidence.update(guess)))
    if (evidence.informed & ~known.seed).any():
        yield state
        trainer = Trainer.of(problem, prior, learned, rng)
        state = yield from _train_and_test(problem, state, trainer, evidence, rng)
    yield replace(state, progress=1.0)


def _train_and_test(
    problem: Problem, state: State, trainer: Trainer, evidence: Evidence, rng: np.random.Generator
) -> Generator[State, None, State]:
    known, fits = problem.known, affordable(problem.graph) // 6
    folds = Folds(known, problem.rng(STREAM, 0))
    rounds = int(np.clip(fits // 6, 2, ROUNDS)) if len(known.pairs) else 1
    tests = 0
    if folds.worth >= validation.MIN_TEST_PAIRS:
        needed = math.ceil(ENOUGH_TEST_PAIRS * folds.count / folds.worth)
        tests = min(folds.count, needed, max(fits // rounds - 1, 1))
    # On the largest graphs there is one fit: the held-out facts join it after the test.
    only_tested = tests > 0 and fits < 2 * rounds
    planned = rounds * (tests + (not only_tested)) + 1

    def advanced(state: State) -> State:
        return replace(state, rounds=state.rounds + 1, progress=(state.rounds + 1) / planned)

    if not only_tested:
        for fit in islice(trainer.rounds(known, evidence, rng), rounds):
            yield (state := advanced(replace(state, fit=fit)))
        state = _dated(problem, state, known, evidence)
    for fold in range(tests):
        shown = folds.without(fold)
        partial = Evidence(shown, rng)
        beliefs = {0.0: partial.update(Belief.flat(known.n))}
        fitting = trainer.rounds(shown, partial, rng)
        for _ in range(rounds):
            fit = next(fitting)
            yield (state := advanced(state))
        beliefs[1] = fit.belief
        if state.dating and state.dating.reorders:
            beliefs[1] = _dated(problem, replace(state, fit=fit), shown, partial).fit.belief
        for strength in validation.STRENGTHS[1:] if len(known.pairs) else ():
            beliefs[strength] = partial.update(fit.expected.weakened(strength))
        state = replace(state, scores=state.scores.with_fold(folds.test(fold, rng), beliefs))
    fit, strength = fit if only_tested else state.fit, state.scores.best_strength()
    if only_tested or strength < 1:
        fit = replace(fit, belief=evidence.update(fit.expected.weakened(strength)))
        state = _dated(problem, replace(state, fit=fit), known, evidence)
    return replace(state, strength=strength)


def _dated(problem: Problem, state: State, known: Known, evidence: Evidence) -> State:
    """With each node's date. Where dates travel far along arrows, they mend the order too."""
    fit, others = state.fit, evidence.with_dates(state.fit.belief, times=-1)
    axis = state.shape.axis.position if state.shape.axis else None
    skew = atypical(known, others.mean, problem.graph.degree, state.shape.sides, axis)
    arrows = verdict.leading_reading(state.prior, fit.chances).arrows
    latent = others.mean, others.variance
    dating = date_nodes(known, *latent, problem.edges, arrows, skew, problem.rng(STREAM, 5))
    if dating.reorders:
        fit = replace(fit, belief=evidence.with_dates(Belief(dating.mean, dating.variance)))
    return replace(state, fit=fit, skew=skew, dating=dating)


def estimate_of(problem: Problem, state: State, learned: Constants) -> Estimate:
    known, scores, fit, sides = problem.known, state.scores, state.fit, state.shape.sides
    comparison = tuple(
        Candidate(method, *scores.precision(strength))
        for method, strength in ((LEARNED, state.strength), (KNOWN_PAIRS, 0))
        if scores.weight.any()
    )
    dates = (known.level >= 0).sum() * known.has_facts
    dates += len(known.pairs) / validation.PAIRS_PER_DATE
    usual = float(np.interp(np.log1p(dates), np.log1p(SLOPE_DATES), learned.slopes)), BEND
    link = validation.fit_link(
        usual, scores.margins.get(state.strength, scores.weight), scores.weight
    )
    caution = 1 - SKEW_DISCOUNT * state.skew.size
    link = caution * link[0], caution * link[1]
    chances = latent_chances(fit.belief, link, known)
    mean_rank, order, rank_range = summarise_ranks(chances, known, problem.rng(STREAM, 2))
    precision = verdict.expected_precision(chances, order, known, problem.rng(STREAM, 3))
    error = comparison[0].error if comparison and not state.skew.size else math.inf
    if error < math.inf and precision is not None:
        precision = verdict.drawn_to_test(precision, comparison[0])
    span = () if precision is None else verdict.precision_range(precision, learned.spread, error)
    reading = verdict.leading_reading(state.prior, fit.chances)
    notes = (*verdict.input_notes(problem, state.shape.hierarchy, reading.arrows), state.skew.note)
    estimate = Estimate(
        problem.graph.nodes,
        LEARNED,
        known,
        chances,
        mean_rank,
        order,
        rank_range,
        verdict.UNFINISHED,
        samples=state.rounds,
        progress=state.progress,
        comparison=comparison,
        predicted_precision=precision,
        predicted_range=span,
        tested=error < TESTED_ERROR,
        notes=tuple(filter(None, notes)),
        arrows_read=reading.arrows,
        on_axis=reading.basis == BY_AXIS,
        disputes=verdict.find_disputes(known, fit.expected) if state.rounds else (),
        sides=sides,
        side_names=() if sides is None else name_sides(problem.edges, sides),
        axis=verdict.open_axis(state.shape, state.prior, fit.chances, link),
    )
    if state.progress < 1:
        return estimate
    estimate = state.dating.added_to(estimate) if state.dating else estimate
    basis = verdict.describe_basis(reading, state.shape, problem.weighted)
    return replace(
        estimate, diagnosis=verdict.diagnose(estimate, basis, learned.gain_from_ten_dates)
    )
