"""Drive the ranker within a budget."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.methods.learned.ranker import Ranker
from tempclust_core.estimators.methods.learned.steps import serial_blas
from tempclust_core.results.estimate import Estimate

SNAPSHOT_SECONDS = 0.5
_END = object()


class LearnedSampler:
    """The work is finite, so ``Budget.samples`` has no effect. A sample is a round of training.

    With ``may_ignore_structure`` the known facts alone give the result where they test better.
    """

    def __init__(self, problem: Problem, *, may_ignore_structure: bool = False) -> None:
        if not problem.known.has_facts:
            raise InputError(
                "The learned method trains on known pairs or dates, and there are none that put "
                "two nodes in order. Give some, or use the auto method."
            )
        self.ranker = Ranker(problem, may_ignore_structure=may_ignore_structure)
        self._steps, self._seconds = self.ranker.work(), 0.0

    def snapshots(self, budget: Budget, overtime: Budget | None = None) -> Iterator[Estimate]:
        """Until one fold has been held out, the time limit is that of ``overtime``, if given."""
        ranker, start, before = self.ranker, time.monotonic(), self._seconds
        due, shown = start, -1

        def estimate() -> Estimate:
            with serial_blas():
                result = ranker.estimate()
            self._seconds = before + time.monotonic() - start
            return replace(result, seconds=self._seconds)

        while not budget.stop.is_set() and self._step():
            now = time.monotonic()
            seconds = (budget if ranker.results else overtime or budget).seconds
            if ranker.has_estimate and now - start >= (seconds or math.inf):
                break
            if ranker.has_estimate and now >= due and ranker.rounds_done != shown:
                snapshot, shown = estimate(), ranker.rounds_done
                due = now + max(SNAPSHOT_SECONDS, 10 * (time.monotonic() - now))
                yield snapshot
        if ranker.has_estimate:
            yield replace(estimate(), progress=1.0)

    def _step(self) -> bool:
        with serial_blas():
            return next(self._steps, _END) is not _END
