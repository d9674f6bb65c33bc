"""Run kernels on threads while watching the clock and the stop event."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.base.sampler import Budget

OVERTIME_SHARE, OVERTIME_SECONDS = 0.1, 0.4
"""How far a first sample, or the summing up, may run past a time limit."""
_POLL_SECONDS = 0.02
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

    @property
    def overtime_left(self) -> float:
        """The seconds that remain for work that a result needs."""
        limit = (1 + OVERTIME_SHARE) * (self.budget.seconds or math.inf) - self.elapsed
        return OVERTIME_SECONDS + (min(limit, 0) if self.budget.stop.is_set() else limit)

    def must_halt(self, *, overtime: bool = False) -> bool:
        late = self.overtime_left <= 0 if overtime else self.time_share >= 1
        return late or self.budget.stop.is_set()

    def wait(self, futures: Iterable[Future[Any]], *, overtime: bool = False) -> None:
        """Wait for kernels. Halt them on a stop, or when the time, or its overtime, is up."""
        pending = set(futures)
        while pending := wait(pending, _POLL_SECONDS).not_done:
            if self.must_halt(overtime=overtime):
                self.halt[0] = 1

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Off the clock, for compiling."""
        began = time.perf_counter()
        yield
        self._started += time.perf_counter() - began

    @contextmanager
    def closing(self) -> Iterator[Ints]:
        """A halt flag for kernels in this thread, raised when the overtime is up."""
        halt, left = np.zeros(1, np.uint8), min(self.overtime_left, threading.TIMEOUT_MAX)
        timer = threading.Timer(max(left, _POLL_SECONDS), halt.fill, [1])
        timer.start()
        try:
            yield halt
        finally:
            timer.cancel()

    def snapshot_if_due(self, take: Callable[[], Any]) -> Iterable[Any]:
        """Take a snapshot if one is due, leaving most of the time for sampling."""
        began = self.elapsed
        if began < self._next_snapshot:
            return ()
        snapshot = take()
        cost = self.elapsed - began
        self._next_snapshot = self.elapsed + max(_SNAPSHOT_SECONDS, cost / _SNAPSHOT_SHARE)
        return (snapshot,)
