"""Start a job from a page, and watch it.

    if st.button("Run"):
        workspace.job = start_job(lambda stop: snapshots(settings, stop))
    if job := workspace.job:
        watch(job, lambda: draw(job.latest))

A job lives in its user's workspace and nowhere else, which keeps users apart.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from tempclust_app.shell.errors import show_error
from tempclust_app.state.jobs import Job, JobPool, Snapshot, Work
from tempclust_app.state.store import STORE, setting
from tempclust_core.estimators.budget import available_cores
from tempclust_core.jit import is_compiling

POLL_SECONDS = 0.5

_pool = JobPool(
    slots=setting("TEMPCLUST_JOBS", max(2, available_cores() // 2)),
    patience=setting("TEMPCLUST_ABANDON_SECONDS", 60),
)


def start_job(work: Work[Snapshot], lengthy: bool = False) -> Job[Snapshot]:
    """Queue ``work``. It goes on across pages and reloads, for as long as a tab shows its owner."""
    entry = st.session_state.get("entry")
    wanted = partial(STORE.has_open_tab, entry) if entry else lambda: True
    job = _pool.submit(work, wanted, lengthy)
    if entry:
        entry.add_job(job)
    return job


@contextmanager
def redrawn_if_a_job_ends() -> Iterator[None]:
    """Around a page. Drawn while a job ends, it would show half of each state and never poll."""
    began = time.perf_counter()
    yield
    entry = st.session_state.get("entry")
    if entry and any(not job.active and job.ended_at >= began for job in entry.jobs):
        st.rerun()


def watch(job: Job[Any] | None, draw: Callable[[], None], every: float = POLL_SECONDS) -> None:
    """Call ``draw`` now and again and again while the job is active; then rerun the whole page."""
    if job is None or not job.active:
        with st.container():  # As a fragment has, so that what is drawn keeps its place.
            draw()
        return

    @st.fragment(run_every=every)
    def poll() -> None:
        # A click on a chart redraws only this fragment, and may have changed the whole page.
        if st.session_state.pop("chart-clicked", False) or not job.active:
            st.rerun()
        draw()

    poll()


def show_status(job: Job[Any], progress: float = 0.0, text: str = "") -> None:
    """One element: the place in the queue, a progress bar, or why the job came to nothing."""
    if place := job.place:
        st.progress(0.0, f"Waiting for a free worker: number {place} in the queue.")
    elif job.stopping:
        st.progress(progress, "Stopping…")
    elif job.active and job.latest is None:
        compiling = "Waiting for the numerical kernels to compile. That happens only once."
        st.progress(0.0, compiling if is_compiling() else "Starting…")
    elif job.active:
        st.progress(min(max(progress, 0.0), 1.0), text or "Running…")
    elif job.status == "failed":
        show_error(job.error)
    elif job.status == "abandoned":
        st.warning("The run was stopped because this page lost its connection. Start it again.")
    else:
        st.empty()


def stop_job(job: Job[Any]) -> None:
    """The callback of a Stop button. It waits a moment, so that the next redraw shows the end."""
    job.stop()
    job.wait(0.5)
