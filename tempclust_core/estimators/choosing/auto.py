"""``auto``: the model's posterior where the graph fits the model, and else the ranker."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.checks.model_check import MIN_NODES, CheckedSampler, check_model
from tempclust_core.estimators.choosing.blind import BlindTest, blind_test
from tempclust_core.estimators.choosing.posterior import posterior_method, posterior_sampler
from tempclust_core.estimators.choosing.screen import RoughFit, rough_fits
from tempclust_core.estimators.methods.gibbs.sampler import MAX_NODES
from tempclust_core.estimators.methods.learned.judging.claims import UNFINISHED
from tempclust_core.estimators.methods.learned.sampler import LearnedSampler
from tempclust_core.results.diagnosis import ModelCheck
from tempclust_core.results.estimate import Estimate

MAX_FITTED_NODES = 200_000
GRACE_SECONDS = 0.4
FEW_NODES = 100
"""In a smaller graph, copying may not show even where it took place."""
TEST_SHARE = 0.15
"""Of a time limit: what testing the model on the facts may take, and then testing the dates."""


class AutoSampler:
    """For a problem that names no model. ``Budget.samples`` limits only the posterior."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._learned = problem, LearnedSampler(problem)
        self._screening = self._screen()
        self._fit: RoughFit | None = None
        self._check: ModelCheck | None = None
        self._posterior: Sampler | None = None
        self._blind: BlindTest | None = None
        self._screened = self._blind_tried = False

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        deadline = time.monotonic() + (budget.seconds or math.inf)
        learned, ranker = self._learned, self._learned.ranker

        def left(share: float = 1.0) -> Budget:
            seconds = max(share * (deadline - time.monotonic()), 1e-3)
            return replace(budget, seconds=budget.seconds and seconds)

        if not self._screened:
            list(learned.steps(budget, until=lambda: ranker.guess))
            if not ranker.guess:
                return
            first = replace(learned.estimate(), diagnosis=UNFINISHED, progress=0.0)
            yield first
            for _ in self._screening:
                if budget.stop.is_set() or time.monotonic() > deadline + GRACE_SECONDS:
                    yield self._with_fit(replace(first, progress=1.0))
                    return
        if self._posterior and not self._blind_tried:
            self._blind = blind_test(self._problem, left(TEST_SHARE))
            self._blind_tried = not budget.stop.is_set()
            if self._blind and self._blind.refutes:
                self._posterior = None
        if self._posterior:
            if self._problem.known.level.max() > 0:
                list(learned.steps(left(TEST_SHARE), until=lambda: ranker.trained))
            for estimate in self._posterior.snapshots(left()):
                if estimate.model_check and not estimate.model_check.fits:
                    self._fit = RoughFit(estimate.fitted, distance=math.inf)
                    self._check, self._posterior = estimate.model_check, None
                    break
                yield self._with_tests(estimate)
            else:
                return
        yield from map(self._with_fit, learned.snapshots(left()))

    def _screen(self) -> Iterator[None]:
        """Start the posterior, unless something quick speaks against it."""
        problem, n = self._problem, self._problem.graph.n
        by_arrows = problem.arrows.startswith("to-") or self._learned.ranker.reading != "ignore"
        wanted = posterior_method(problem) is not None and not by_arrows
        facts = problem.known.has_facts
        if wanted and n < MIN_NODES:
            self._posterior = posterior_sampler(problem)
        elif wanted or (n <= MAX_FITTED_NODES and not facts):
            for fit in rough_fits(problem, thorough=not wanted):
                self._fit = fit
                yield
            wanted = wanted and (fit.shows_copying or (n < FEW_NODES and not facts))
            if wanted and fit.plausible:
                self._posterior = CheckedSampler(problem, posterior_sampler(problem))
            elif MIN_NODES <= n <= MAX_NODES:
                # This only explains the choice. It can miss what the screen saw, where p is near 1.
                check = check_model(problem, fit.model, seconds=GRACE_SECONDS)
                self._check = check if check and (fit.plausible or not check.fits) else None
        self._screened = True

    def _with_tests(self, estimate: Estimate) -> Estimate:
        ranker, blind = self._learned.ranker, self._blind
        if blind:
            estimate = replace(estimate, comparison=(blind.score,), tested=blind.confirms)
        return replace(estimate, notes=ranker.notes, disputes=ranker.disputes)

    def _with_fit(self, estimate: Estimate) -> Estimate:
        """With no facts, callers may rely on ``model`` and ``fitted``. The ranker uses neither."""
        if self._fit and not self._problem.known.has_facts:
            estimate = replace(estimate, model=self._fit.model, fitted=self._fit.fitted)
        return replace(estimate, model_check=self._check)
