"""Test a growth model's posterior on the pairs that were held out from the ranker."""

import math
import threading
import time
from collections import deque
from dataclasses import replace

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget
from tempclust_core.estimators.checks.model_check import check_model
from tempclust_core.estimators.choosing.posterior import posterior_sampler
from tempclust_core.estimators.methods.gibbs.sampler import gibbs_is_possible
from tempclust_core.estimators.methods.learned.holdout import mean_and_error, worth_in_pairs
from tempclust_core.estimators.methods.learned.ranker import STREAM, Ranker
from tempclust_core.known import is_given
from tempclust_core.results.estimate import Candidate, Estimate

SCREEN_SAMPLES = 8
SCREEN_ALLOWANCE = 0.05
"""How far behind the very short first run may be, since a longer one would gain."""
MIN_SAMPLES, MAX_SWEEPS, MAX_PATHS = 32, 256, 4096
WORK, MAX_WORK = 1e9, 4e9
"""What all runs together should and may cost, at about n^2 a sample."""
MIN_SECONDS = 0.01
SMALL_ERROR = 0.015
"""Below this standard error the held-out pairs decide alone."""
EXPECTATION_ERROR = 0.03
"""How far one graph's true precision typically lies from what its posterior expects."""
SAMPLED_PAIRS = 5_000


class Contest:
    """Short runs of the posterior, each with some folds hidden, until it is clearly behind."""

    def __init__(self, ranker: Ranker, method: str) -> None:
        self._ranker, self.method = ranker, method
        problem = ranker.problem
        self._runs_by = "gibbs" if gibbs_is_possible(problem) else method
        self._cost = problem.graph.n * (problem.graph.n + 200)
        # Where runs are dear and a fold is too small to tell, each run hides half of the facts.
        dear = self._cost * MIN_SAMPLES * ranker.folds.count > WORK
        self._batch = ranker.folds.count // 2 if dear and worth_in_pairs(problem.known) < 800 else 1
        self._hits: dict[int, Floats] = {}
        self._done: set[tuple[int, range]] = set()
        self._model = problem.model
        self._fits: bool | None = None
        self.finished = False

    def run(self, budget: Budget) -> None:
        """Test on the folds that the ranker has done so far. A later call goes on from here."""
        deadline = time.monotonic() + (budget.seconds or math.inf)
        for samples, folds in self._plan():
            if (samples, folds) in self._done:
                continue
            left = deadline - time.monotonic()
            if left < MIN_SECONDS or budget.stop.is_set():
                return
            limits = replace(budget, samples=samples, seconds=budget.seconds and left)
            try:
                self._test(folds, limits)
            except InputError:  # The graph or the facts are impossible under the model.
                self._hits, self.finished = {}, True
                return
            if budget.stop.is_set() or time.monotonic() >= deadline:
                return
            self._done.add((samples, folds))
            gain, error = self._gain_over(self._ranker.best_strength())
            if gain + 2.5 * error + SCREEN_ALLOWANCE * (samples == SCREEN_SAMPLES) < 0:
                self.finished = True
                return
        self.finished = self._ranker.finished

    def _plan(self) -> list[tuple[int, range]]:
        count = len(self._ranker.results)
        batches = [range(i, min(i + self._batch, count)) for i in range(0, count, self._batch)]
        most = MAX_SWEEPS if self._runs_by == "gibbs" else MAX_PATHS
        samples = int(np.clip(WORK / self._cost / max(len(batches), 1), MIN_SAMPLES, most))
        batches = batches[: max(int(MAX_WORK / self._cost / samples), 1)]
        screen = [(SCREEN_SAMPLES, folds) for folds in batches[:1] if samples < most]
        return screen + [(samples, folds) for folds in batches]

    def _test(self, folds: range, budget: Budget) -> None:
        ranker = self._ranker
        problem = replace(ranker.problem, known=ranker.folds.without(folds))
        last = deque(posterior_sampler(problem, self._runs_by).snapshots(budget), maxlen=1)
        if last and not budget.stop.is_set():
            self._model = last[0].model
            self._hits |= {fold: ranker.folds.tests[fold].hits(last[0].mean_rank) for fold in folds}

    def _gain_over(self, strength: float) -> tuple[float, float]:
        """The lead over the ranker on the same pairs, and its standard error."""
        results = self._ranker.results
        if not self._tested:
            return 0.0, math.inf
        lead = [hits - results[fold].hits[strength] for fold, hits in self._hits.items()]
        return mean_and_error(np.concatenate(lead), self._weight)

    @property
    def _weight(self) -> Floats:
        return np.concatenate([self._ranker.folds.tests[fold].weight for fold in self._hits])

    @property
    def _tested(self) -> bool:
        return bool(self._hits) and bool(self._weight.any())

    def candidate(self) -> Candidate | None:
        """The ranker's precision plus the lead over it, as the ranker may have had more folds."""
        if not self._tested:
            return None
        ranker, strength = self._ranker, self._ranker.best_strength()
        rival = mean_and_error(ranker.hits(strength), ranker.weight)[0]
        error = mean_and_error(np.concatenate(list(self._hits.values())), self._weight)[1]
        return Candidate(
            self.method, float(np.clip(rival + self._gain_over(strength)[0], 0, 1)), error
        )

    def posterior_wins(self, stop: threading.Event) -> bool:
        """Where the pairs are too few to tell, it also wins if the model fits the graph."""
        if not self._tested:
            return False
        gain, error = self._gain_over(self._ranker.best_strength())
        if self._fits is None and self._model and error > SMALL_ERROR and gain + error > 0:
            check = check_model(self._ranker.problem, self._model, stop)
            self._fits = check.fits if check else None
        return gain > 0 or (gain + error > 0 and bool(self._fits))

    def predict(self, estimate: Estimate, held_out: Candidate) -> float:
        """The precision to predict for the posterior's final run.

        Few held-out pairs give a noisy figure. Where the model fits, the precision that the
        posterior expects of itself is a second opinion, and each counts by its accuracy.
        """
        known, rng = estimate.known, self._ranker.problem.rng(STREAM, 3)
        u, v = rng.choice(np.flatnonzero(~known.seed), (2, SAMPLED_PAIRS))
        rank = np.argsort(estimate.order)
        u, v = np.where(rank[u] < rank[v], [u, v], [v, u])
        given = is_given(known, u, v) | (known.level[[u, v]] >= 0).all(axis=0) | (u == v)
        if not self._fits or given.all():
            return held_out.precision
        expected = estimate.chances.pairs(u[~given], v[~given]).mean()
        trust = held_out.error**2 / (held_out.error**2 + EXPECTATION_ERROR**2)
        return float(trust * expected + (1 - trust) * held_out.precision)
