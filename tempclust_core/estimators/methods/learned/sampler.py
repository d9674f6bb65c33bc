"""Drive the ranker within a budget."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.methods.learned.ranker import Ranker
from tempclust_core.estimators.methods.learned.steps import serial_blas
from tempclust_core.results.estimate import Estimate

SNAPSHOT_SECONDS = 0.5
_END = object()


class LearnedSampler:
    """The work is finite, so ``Budget.samples`` has no effect. A sample is a round of training."""

    def __init__(self, problem: Problem) -> None:
        self.ranker = Ranker(problem)
        self._steps = self.ranker.work()

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        due, shown = 0.0, -1
        for _ in self.steps(budget):
            now = time.monotonic()
            if self.ranker.guess and now >= due and self.ranker.rounds_done != shown:
                snapshot, shown = self.estimate(), self.ranker.rounds_done
                due = now + max(SNAPSHOT_SECONDS, 10 * (time.monotonic() - now))
                yield snapshot
        if self.ranker.guess:
            yield replace(self.estimate(), progress=1.0)

    def steps(self, budget: Budget, until: Callable[[], object] = bool) -> Iterator[None]:
        """Work until finished, stopped, ``until`` holds, or time is up and there is an answer."""
        deadline = time.monotonic() + (budget.seconds or math.inf)
        while not (budget.stop.is_set() or until()):
            with serial_blas():
                if next(self._steps, _END) is _END:
                    return
            if self.ranker.guess and time.monotonic() >= deadline:
                return
            yield

    def estimate(self) -> Estimate:
        with serial_blas():
            return self.ranker.estimate()
