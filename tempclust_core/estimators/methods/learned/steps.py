"""Long computations as generators that pause often, so that they can be stopped and continued."""

import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeAlias, TypeVar

from threadpoolctl import ThreadpoolController

Result = TypeVar("Result")
Steps: TypeAlias = Generator[None, None, Result]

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


def finish(steps: Steps[Result]) -> Result:
    """Run to the end."""
    with serial_blas():
        try:
            while True:
                next(steps)
        except StopIteration as end:
            return end.value
