"""How an estimator is driven: a budget of samples or seconds, and the clock that keeps it."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Protocol

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.errors import InputError
from tempclust_core.results.estimate import Estimate


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Budget:
    """How much more work to do: until the first limit, or with neither, until converged.

    Parameters
    ----------
    samples : int, optional
        The sweeps of ``gibbs``, or the paths of an importance sampler, to add.
    seconds : float, optional
        The time allowed.
    workers : int
        The threads to use; by default one for each core.
    stop : threading.Event
        Set it, from any thread, to end the work within a second.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> sampler = tc.start_inference(nx.path_graph(8), method="gibbs", rng=0)
    >>> *_, estimate = sampler.snapshots(Budget(samples=80))
    >>> estimate.samples
    80
    """

    samples: int | None = None
    seconds: float | None = None
    workers: int = field(default_factory=available_cores)
    stop: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        if self.samples is not None and not (_is(self.samples, Integral) and self.samples >= 1):
            raise InputError(
                f"`samples` must be a whole number of 1 or more, not {self.samples!r}."
            )
        if self.seconds is not None and not (_is(self.seconds, Real) and 0 < self.seconds < 1e300):
            raise InputError(f"`seconds` must be a finite number above 0, not {self.seconds!r}.")
        if not (_is(self.workers, Integral) and self.workers >= 1):
            raise InputError(
                f"`workers` must be a whole number of 1 or more, not {self.workers!r}."
            )


def _is(value: object, kind: type) -> bool:
    """NumPy's spans of time pass for whole numbers, but do not compare with them."""
    return isinstance(value, kind) and not isinstance(value, np.timedelta64)


class Sampler(Protocol):
    """An estimator that can be stopped and continued."""

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """Yield the estimate so far, up to a few times a second; the last one is the result.

        Setting ``budget.stop`` ends it within a second, possibly before any estimate exists.
        A later call continues from there with a further budget.
        """
        ...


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
