"""Carry out an experiment's runs: in threads, in processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any

from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import available_cores
from tempclust_core.experiments.plan import Experiment
from tempclust_core.experiments.results import Journal, Results
from tempclust_core.experiments.study import Finished, Row, Run, execute

RUNS_IN_FLIGHT = 512
POLL_SECONDS = 0.1

CONNECT_SECONDS = 10


def run_experiment(
    experiment: Experiment,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
) -> Results:
    """Carry out an experiment, or resume it.

    Parameters
    ----------
    experiment : Experiment
        From ``plan_experiment``.
    out : path, optional
        A CSV file that gets each run's rows as it finishes. Runs that it holds are not repeated.
    executor : concurrent.futures.Executor, optional
        Such as one from ``open_executor``. The default is a thread for each core.

    Returns
    -------
    Results
        With the DataFrames ``rows`` and ``summary`` (the means over repeats), and ``to_csv()``.

    Examples
    --------
    >>> from tempclust_core.experiments import plan_experiment
    >>> experiment = plan_experiment("symmetry", p=[0.2, 1], r=0, n=30, repeats=3)
    >>> results = run_experiment(experiment)
    >>> len(results.rows), results.summary.p.tolist()
    (6, [0.2, 1.0])
    """
    return deque(experiment_snapshots(Results(experiment), out, executor), maxlen=1)[0]


def experiment_snapshots(
    start: Results,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
) -> Generator[Results, None, None]:
    """Yield the results so far: at once, then whenever runs finish, until done or stopped.

    Runs that ``start`` or ``out`` holds are not repeated. The default executor is a thread a core.
    """
    experiment, finished = start.experiment, dict(start.finished)
    journal = Journal(out, experiment) if out is not None else None
    if journal:
        finished |= journal.resume()
    yield Results(experiment, dict(finished))
    waiting = [run for run in experiment.runs if run.number not in finished]
    with ExitStack() as stack:
        executor = executor or stack.enter_context(ThreadPoolExecutor(available_cores()))
        runs = _finish(experiment, waiting, executor, stop or threading.Event())
        for batch in stack.enter_context(closing(runs)):
            if journal:
                journal.append([row for rows in batch.values() for row in rows])
            finished |= batch
            yield Results(experiment, dict(finished))
    if journal:
        journal.rewrite(finished)


def _finish(
    experiment: Experiment, runs: list[Run], executor: Executor, stop: threading.Event
) -> Generator[Finished, None, None]:
    """Batches of finished runs. A run that fails ends this, after those that finished with it."""
    abandon = threading.Event()
    if isinstance(executor, ThreadPoolExecutor):  # An event cannot cross to another process.
        runs = [replace(run, stop=abandon) for run in runs]
    # A process pool that loses a worker while it holds cancelled futures hangs in Python 3.11.
    # So it gets few runs ahead of time, and none is cancelled.
    cancellable = not isinstance(executor, ProcessPoolExecutor)
    in_flight = RUNS_IN_FLIGHT if cancellable else 4 * available_cores()
    waiting = iter(runs)
    pending: dict[Future[list[Row]], int] = {}
    try:
        while not stop.is_set():
            for run in islice(waiting, in_flight - len(pending)):
                future = executor.submit(execute, experiment.study, run, experiment.settings_id)
                pending[future] = run.number
            if not pending:
                return
            done, _ = wait(pending, POLL_SECONDS, FIRST_COMPLETED)
            failed = {future for future in done if future.cancelled() or future.exception()}
            if done - failed:
                yield {pending.pop(future): future.result() for future in done - failed}
            for future in failed:
                future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise InputError(
            "The workers were lost, perhaps for lack of memory or because the cluster was shut "
            "down. Finished runs are kept: start the experiment again to resume."
        ) from error
    finally:
        for future in pending if cancellable else ():
            future.cancel()
        abandon.set()


def open_executor(
    scheduler: str | None = None, workers: int | None = None
) -> AbstractContextManager[Executor]:
    """Start processes on this machine for ``run_experiment``, or connect to a Dask cluster.

    In a script, call it under ``if __name__ == "__main__":``.

    Parameters
    ----------
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://127.0.0.1:8786".
    workers : int, optional
        Without a scheduler, the number of processes. The default is one for each core.

    Returns
    -------
    context manager
        It gives an executor. Leaving the ``with`` block abandons the runs that are under way.

    Examples
    --------
    >>> with open_executor(workers=1) as executor:
    ...     executor.submit(abs, -2).result()
    2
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
