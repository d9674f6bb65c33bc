"""Run the ranker within a budget.

Its stages are plain functions that cannot be interrupted. So each runs in a thread, and a caller
who stops waiting gets the state before it. The stage ends by itself, and a later call takes it up.
"""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache

from threadpoolctl import ThreadpoolController

from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.prior import Constants, constants
from tempclust_core.estimators.ranker.ranker import State, estimate_of, stages
from tempclust_core.results.estimate import Estimate

SNAPSHOT_SECONDS, POLL_SECONDS = 0.5, 0.05

_lock = threading.Lock()
_limits = ExitStack()
_users = 0
_controller = cache(ThreadpoolController)


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep linear algebra on one thread: its rounding would otherwise depend on the core count.

    The setting belongs to the whole process, so the last thread to leave restores it.
    """
    global _users
    with _lock:
        if _users == 0:
            _limits.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limits.close()


class LearnedSampler:
    """The work is finite, so ``Budget.samples`` has no effect. A sample is a round of training."""

    def __init__(self, problem: Problem, learned: Constants | None = None) -> None:
        self._problem, self._learned = problem, learned or constants()
        self._stages = stages(problem, self._learned)
        self._state: State | None = None
        self._next: Future[State] | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """The first is the first guess, which is waited for even after the time is up."""
        deadline, due = time.monotonic() + (budget.seconds or math.inf), 0.0
        while not (budget.stop.is_set() or self._is_done()):
            if self._state and time.monotonic() >= deadline:
                break
            self._next = self._next or self._start_stage()
            if not wait([self._next], POLL_SECONDS).done:
                continue
            self._state, self._next = self._next.result(), None
            if (now := time.monotonic()) >= due and not self._is_done():
                snapshot = self._estimate(self._state)
                due = now + max(SNAPSHOT_SECONDS, 10 * (time.monotonic() - now))
                yield snapshot
        if self._state:
            yield replace(self._estimate(self._state), progress=1.0)

    def _is_done(self) -> bool:
        return self._state is not None and self._state.progress == 1

    def _start_stage(self) -> Future[State]:
        future: Future[State] = Future()

        def work() -> None:
            try:
                with serial_blas():
                    state = next(self._stages)
                future.set_result(state)
            except Exception as error:
                future.set_exception(error)

        # A pool's thread would keep the process alive until a stage that nobody wants has ended.
        threading.Thread(target=work, name="ranker", daemon=True).start()
        return future

    def _estimate(self, state: State) -> Estimate:
        with serial_blas():
            return estimate_of(self._problem, state, self._learned)
