"""A bounded pool of background jobs, shared by all users. A job is an iterator of snapshots."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, Generic, Literal, TypeVar

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate

Snapshot = TypeVar("Snapshot")
Status = Literal["queued", "running", "done", "stopped", "failed", "abandoned"]
Work = Callable[[threading.Event], Iterable[Snapshot]]
"""Yields snapshots, and ends soon after the event is set. It must not call Streamlit."""

_log = logging.getLogger(__name__)
_compiling = threading.Lock()


def compile_in_background(after: float) -> None:
    """Compile the kernels of a usual run in that many seconds, unless that has begun by then.

    Small runs do it, in the order that an upload needs the kernels. It takes under a minute the
    first time, and a few seconds once they are cached.
    """

    def once() -> None:
        time.sleep(after)
        if not _compiling.acquire(blocking=False):
            return
        grown = generate(DuplicationDivergence(p=0.6, r=1), 60, rng=0)
        dates = dict(list(grown.true_times.items())[::4])
        dated = infer_order(grown.graph, known_times=dates, method="learned", rng=0, workers=1)
        ordering.node_table(dated, ordering.cluster_order(dated))
        undated = infer_order(grown.graph, rng=0, workers=1)
        ordering.tradeoff(undated, grown.graph, grown.true_times)

    if not _compiling.locked():
        threading.Thread(target=once, name="compile", daemon=True).start()


class Job(Generic[Snapshot]):
    """One user's piece of work. The worker only replaces attributes, so any thread may read."""

    def __init__(
        self, pool: "JobPool", work: Work[Snapshot], wanted: Callable[[], bool], lengthy: bool
    ) -> None:
        self.lengthy = lengthy
        self.status: Status = "queued"
        self.latest: Snapshot | None = None
        self.error = ""
        """Plain text, once the job has failed."""
        self.work: Work[Snapshot] | None = work
        """Dropped when the job fails, to free what it holds."""
        self.ended_at = math.inf
        """By ``time.perf_counter``."""
        self._pool = pool
        self._wanted = wanted
        self._last_wanted = time.monotonic()
        self._abandoned = False
        self._stop = threading.Event()
        self._ended = threading.Event()

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    @property
    def stopping(self) -> bool:
        return self.active and self._stop.is_set()

    @property
    def place(self) -> int:
        """The place in the queue, from 1; 0 for a job that is not waiting."""
        return self._pool._place(self)

    def stop(self) -> None:
        """End the job, keeping its latest snapshot."""
        self._stop.set()
        if self._pool._withdraw(self):
            self._end("stopped")

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the job to end, and tell whether it has."""
        return self._ended.wait(seconds)

    def _run(self) -> Status:
        assert self.work is not None
        try:
            for snapshot in self.work(self._stop):
                self.latest = snapshot
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The server ran out of memory. Try a smaller graph, such as a k-core."
        except Exception as error:
            _log.exception("A job failed")
            self.error = (
                f"The computation failed ({type(error).__name__}); the server's log has the "
                "details. Try again with other settings."
            )
        else:
            return "stopped" if self._stop.is_set() else "done"
        return "failed"

    def _end(self, status: Status) -> None:
        if status == "failed":
            self.work = None
        self.status = "abandoned" if self._abandoned and status == "stopped" else status
        self._ended.set()
        self.ended_at = time.perf_counter()

    def _abandon_after(self, seconds: float) -> None:
        if self._wanted():
            self._last_wanted = time.monotonic()
        elif time.monotonic() - self._last_wanted > seconds and not self._stop.is_set():
            self._abandoned = True
            self.stop()


class JobPool:
    """Runs up to ``slots`` jobs at once, first come first served.

    Lengthy jobs, which may take hours, always leave one slot of several to the others.
    A job that has not been wanted for ``patience`` seconds is stopped, as abandoned.
    """

    def __init__(self, slots: int, patience: float) -> None:
        self._slots, self._patience = slots, patience
        self._lock = threading.RLock()
        self._queue: list[Job[Any]] = []
        self._running: list[Job[Any]] = []
        self._watching = False

    def submit(
        self, work: Work[Snapshot], wanted: Callable[[], bool] = lambda: True, lengthy: bool = False
    ) -> Job[Snapshot]:
        job = Job(self, work, wanted, lengthy)
        with self._lock:
            self._queue.append(job)
            self._fill_slots()
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="job-watch", daemon=True).start()
        return job

    def _fill_slots(self) -> None:
        for job in list(self._queue):
            lengthy = sum(other.lengthy for other in self._running)
            if len(self._running) >= self._slots or (
                job.lengthy and lengthy >= max(self._slots - 1, 1)
            ):
                continue
            self._queue.remove(job)
            job.status = "running"
            self._running.append(job)
            threading.Thread(target=self._serve, args=(job,), name="job", daemon=True).start()

    def _serve(self, job: Job[Any]) -> None:
        status: Status = "failed"
        try:
            status = job._run()
        finally:
            with self._lock:
                self._running.remove(job)
                self._fill_slots()
            job._end(status)

    def _watch(self) -> None:
        while self._abandon_unwanted():
            time.sleep(min(1.0, self._patience / 4))

    def _abandon_unwanted(self) -> bool:
        """Tell whether there are jobs left to watch."""
        with self._lock:
            for job in [*self._running, *self._queue]:
                job._abandon_after(self._patience)
            self._watching = bool(self._running or self._queue)
            return self._watching

    def _place(self, job: Job[Any]) -> int:
        with self._lock:
            return self._queue.index(job) + 1 if job in self._queue else 0

    def _withdraw(self, job: Job[Any]) -> bool:
        with self._lock:
            waiting = job in self._queue
            if waiting:
                self._queue.remove(job)
            return waiting
