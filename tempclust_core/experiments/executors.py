"""Where runs execute: in processes on this machine, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from multiprocessing.connection import Connection
from typing import Any

from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import available_cores

CONNECT_SECONDS = 10


def open_executor(
    scheduler: str | None = None, workers: int | None = None
) -> AbstractContextManager[Executor]:
    """Local processes, one a core by default, or the Dask cluster with this scheduler address.

    Leaving the ``with`` block abandons the runs that are under way.
    """
    if scheduler is not None and workers is not None:
        raise InputError("A Dask cluster sets its own number of workers. Leave out workers.")
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}.")
    return _local(workers or available_cores()) if scheduler is None else _dask(scheduler)


@contextmanager
def _local(workers: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    watched, held = context.Pipe(duplex=False)
    workers = min(workers, 61) if os.name == "nt" else workers  # The most that Windows waits for.
    pool = _QuietPool(workers, context, initializer=_end_with, initargs=(watched,))
    with watched, pool, held:
        yield pool


class _QuietPool(ProcessPoolExecutor):
    """Starts its workers deaf to Ctrl+C, or one that is still starting prints a traceback."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(function, *args, **kwargs)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(function, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _end_with(parent: Connection) -> None:
    """End this worker when the parent closes the pipe or is killed. The parent handles Ctrl+C."""

    def watch() -> None:
        try:
            parent.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask, which is not installed: pip install "dask[distributed]".'
        ) from None
    if not scheduler.strip():
        raise InputError("The scheduler's address is empty. Give one like tcp://127.0.0.1:8786.")
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    with client:
        yield client.get_executor(pure=False)
