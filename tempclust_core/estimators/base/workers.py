"""Run kernels on threads while watching the clock and the stop event."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from typing import Any

import numpy as np

from tempclust_core.estimators.base.sampler import Budget

_POLL_SECONDS = 0.05
_SNAPSHOT_SECONDS = 0.25
_SNAPSHOT_SHARE = 0.05


class Watch:
    """The clock of one call to ``snapshots``. Long kernels poll ``halt[0]``."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.halt = np.zeros(1, np.uint8)
        self._started = time.perf_counter()
        self._next_snapshot = _SNAPSHOT_SECONDS / 2

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def time_share(self) -> float:
        """The share of the time limit that is spent; 0 with no limit."""
        return self.elapsed / self.budget.seconds if self.budget.seconds else 0.0

    def wait(self, futures: Iterable[Future[Any]], *, past_deadline: bool = False) -> None:
        """Wait for kernels. Halt them on a stop or, unless ``past_deadline``, when time is up."""
        pending = set(futures)
        while pending := wait(pending, _POLL_SECONDS).not_done:
            if self.budget.stop.is_set() or (self.time_share >= 1 and not past_deadline):
                self.halt[0] = 1

    def snapshot_if_due(self, take: Callable[[], Any]) -> Iterable[Any]:
        """Take a snapshot if one is due, leaving most of the time for sampling."""
        began = self.elapsed
        if began < self._next_snapshot:
            return ()
        snapshot = take()
        cost = self.elapsed - began
        self._next_snapshot = self.elapsed + max(_SNAPSHOT_SECONDS, cost / _SNAPSHOT_SHARE)
        return (snapshot,)
