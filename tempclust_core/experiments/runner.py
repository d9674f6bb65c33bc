"""Carry out an experiment's runs on an executor."""

import os
import threading
from collections.abc import Generator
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
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice

from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import available_cores
from tempclust_core.experiments.journal import Journal
from tempclust_core.experiments.plan import Experiment
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.study import Finished, Row, Run, execute

RUNS_IN_FLIGHT = 512
POLL_SECONDS = 0.1


def run_experiment(
    experiment: Experiment,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
) -> Results:
    """Carry out all the runs that the CSV file ``out`` does not hold yet, adding them to it."""
    results = Results(experiment)
    for results in experiment_snapshots(results, out, executor):  # noqa: B007, B020
        pass
    return results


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
