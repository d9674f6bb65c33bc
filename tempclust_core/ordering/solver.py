"""Call HiGHS within a time limit, and so that it can be stopped.

SciPy cannot interrupt a solve. Under ``stoppable``, one that takes more than a moment starts again
in a process of its own, which can be ended, and so do all that follow it.
"""

import math
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from numbers import Real
from typing import Any

from scipy import optimize

from tempclust_core.errors import InputError

MOMENT = 0.5
_POLL_SECONDS = 0.05

# It imports SciPy alone, to start quickly, and ends when its input closes, so that it cannot
# outlive the app. HiGHS may print, so answers go out by a copy of standard output.
_WORKER = """
import os, pickle, sys, threading
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
from scipy import optimize
def solve(name, problem):
    try:
        pickle.dump(getattr(optimize, name)(**problem), answers)
        answers.flush()
    except BaseException:
        os._exit(1)
try:
    while True:
        threading.Thread(target=solve, args=pickle.load(sys.stdin.buffer)).start()
finally:
    os._exit(0)
"""


class TimeLimitError(InputError):
    """A programme was not solved within its time limit."""


class Deadline:
    def __init__(self, name: str, seconds: float) -> None:
        if not (isinstance(seconds, float | Real) and 0 < seconds < math.inf):
            raise InputError(
                f"The time limit must be a number of seconds above 0, not {seconds!r}."
            )
        self._end = time.monotonic() + seconds
        self._message = (
            f"{name} was not solved within {seconds:g} s. Allow more time or use fewer nodes."
        )

    def options(self) -> dict[str, float]:
        """The HiGHS option for the time that is left."""
        left = self._end - time.monotonic()
        if left <= 0:
            raise TimeLimitError(self._message)
        return {"time_limit": left}

    def check(self, result: Any) -> None:
        """Raise unless SciPy's ``result`` is optimal."""
        if result.status == 1:
            raise TimeLimitError(self._message)
        if result.status != 0:
            raise InputError(f"The solver failed: {result.message} Try another minimum density.")


class StoppedError(Exception):
    """Ends work that is no longer wanted, so that half of it never passes for a result."""


class _Solver:
    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._worker: subprocess.Popen[bytes] | None = None

    def solve(self, name: str, problem: dict[str, Any]) -> Any:
        if self._stop.is_set():
            raise StoppedError
        if self._worker is None:
            seconds = problem["options"]["time_limit"]
            brief = problem["options"] | {"time_limit": min(seconds, MOMENT)}
            result = getattr(optimize, name)(**problem | {"options": brief})
            if result.status != 1 or seconds <= MOMENT:
                return result
            problem["options"] |= {"time_limit": seconds - MOMENT}
            command = [sys.executable, "-P", "-c", _WORKER]
            self._worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        with ThreadPoolExecutor(1) as asker:
            answer = asker.submit(_ask, self._worker, name, problem)
            while not wait([answer], _POLL_SECONDS).done:
                if self._stop.is_set():
                    self._worker.kill()
                    raise StoppedError
        return answer.result()

    def close(self) -> None:
        if self._worker:
            with suppress(OSError), self._worker:
                self._worker.kill()


def _ask(worker: "subprocess.Popen[bytes]", name: str, problem: dict[str, Any]) -> Any:
    assert worker.stdin and worker.stdout
    try:
        pickle.dump((name, problem), worker.stdin)
        worker.stdin.flush()
        return pickle.load(worker.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise InputError(
            "The solver was lost, perhaps for lack of memory. Use fewer nodes."
        ) from None


_current: ContextVar[_Solver | None] = ContextVar("solver", default=None)


@contextmanager
def stoppable(stop: threading.Event | None) -> Iterator[None]:
    """Within this block and thread, a programme raises ``StoppedError`` once ``stop`` is set."""
    solver = _Solver(stop) if stop else None
    token = _current.set(solver)
    try:
        yield
    finally:
        _current.reset(token)
        if solver:
            solver.close()


def solve(name: str, **problem: Any) -> Any:
    """SciPy's ``linprog`` or ``milp``. The ``options`` must hold a ``time_limit``."""
    solver = _current.get()
    return solver.solve(name, problem) if solver else getattr(optimize, name)(**problem)
