"""Choose by held-out precision between the posterior, the learned ranker and the known facts."""

import time
from collections.abc import Iterator
from dataclasses import replace

from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.choosing.contest import Contest
from tempclust_core.estimators.choosing.posterior import posterior_method, posterior_sampler
from tempclust_core.estimators.methods.learned import LearnedSampler
from tempclust_core.estimators.methods.learned.holdout import worth_in_pairs
from tempclust_core.estimators.methods.learned.ranker import MIN_TEST_PAIRS
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Estimate

RANKER_SHARE = 0.4
"""The share of a time limit that the ranker gets before the posterior is tested."""
CONTEST_SHARE = 0.7
"""The share of a time limit after which the choice is made. The winner gets the rest."""
_UNDECIDED = Diagnosis(
    False, "The methods are not yet fully compared.", "Continue, or allow more time."
)


def can_compare(problem: Problem) -> bool:
    """Whether enough is known to hold some of it out: 30 pairs, 10 dates or a mix."""
    return worth_in_pairs(problem.known) >= MIN_TEST_PAIRS


class SelectingSampler:
    """``Budget.samples`` limits the posterior's final run, should it win."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._learned = LearnedSampler(problem, may_ignore_structure=True)
        method = posterior_method(problem)
        self._contest = Contest(self._learned.ranker, method) if method else None
        self._posterior: Sampler | None = None
        self._seconds = 0.0

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        start, before, progress = time.monotonic(), self._seconds, 0.0
        for estimate in self._stages(budget, start):
            self._seconds, progress = (
                before + time.monotonic() - start,
                max(progress, estimate.progress),
            )
            yield replace(estimate, seconds=self._seconds, progress=progress)

    def _stages(self, budget: Budget, start: float) -> Iterator[Estimate]:
        def until(share: float) -> Budget:
            if budget.seconds is None:
                return budget
            return replace(
                budget, seconds=max(start + share * budget.seconds - time.monotonic(), 1e-3)
            )

        contest, ranker = self._contest, self._learned.ranker
        if contest is None:
            yield from self._learned.snapshots(budget)
            return
        # Under a time limit the posterior gets its chance before the ranker has finished.
        for ranker_share, contest_share in ((RANKER_SHARE, CONTEST_SHARE), (1, 1)):
            if not ranker.finished:
                for estimate in self._learned.snapshots(until(ranker_share), overtime=until(1)):
                    yield self._label(estimate, CONTEST_SHARE * ranker.progress)
            if not contest.finished:
                contest.run(until(contest_share))
            won = contest.posterior_wins(budget.stop)
            if budget.stop.is_set():
                return
            if won:
                self._posterior = self._posterior or posterior_sampler(
                    self._problem, contest.method
                )
                for estimate in self._posterior.snapshots(until(1)):
                    yield self._label(estimate, 1 - (1 - CONTEST_SHARE) * (1 - estimate.progress))
                return
        for estimate in self._learned.snapshots(until(1)):
            yield self._label(estimate, estimate.progress)

    def _label(self, estimate: Estimate, progress: float) -> Estimate:
        """Add the comparison, and do not vouch for a ranker that may yet lose it."""
        contest, ranker = self._contest, self._learned.ranker
        posterior = contest.candidate() if contest else None
        comparison = (*ranker.comparison(), *([posterior] if posterior else []))
        predicted, diagnosis = estimate.predicted_precision, estimate.diagnosis
        if contest and posterior and estimate.method == contest.method:
            predicted = contest.predict(estimate, posterior)
        elif contest and not contest.finished and estimate.converged:
            diagnosis = _UNDECIDED
        return replace(
            estimate,
            comparison=comparison,
            predicted_precision=predicted,
            diagnosis=diagnosis,
            progress=progress,
        )
