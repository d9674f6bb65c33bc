"""Race the sampling methods on the graph in hand."""

import threading
from collections.abc import Iterator

import streamlit as st

from tempclust_app.figures.checks import RACE_MEASURES, race_figure
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, stop_job, watch
from tempclust_app.state.jobs import Job
from tempclust_app.state.result import Result
from tempclust_app.state.run import inference_options
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import title
from tempclust_app.words.text import markdown_text
from tempclust_core.views.race import Race, race


def race_panel(workspace: Workspace, result: Result) -> None:
    model = result.estimate.model or result.settings.build()

    def work(stop: threading.Event) -> Iterator[Race]:
        options = inference_options(result.settings, result.facts)
        return race(
            result.dataset.graph, model, seconds, stop, result.dataset.true_times, **options
        )

    st.caption("Each method gets the same time on this result's graph, model and known facts.")
    job = workspace.side_jobs.get("race")
    active = job is not None and job.active
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = st.number_input(
            "Seconds each", 0.1, 120.0, 3.0, 1.0, "%g", help="They run in turn.", width=160
        )
        help = "It leaves your estimate as it is."
        st.button(
            "Start the race",
            help=help,
            disabled=active,
            on_click=workspace.start_side_job,
            args=("race", work),
        )
        st.button(
            "Stop the race",
            help="Keep the lines so far.",
            disabled=not active,
            on_click=stop_job,
            args=(job,),
        )
    if job is not None:
        watch(job, lambda: _show_race(job))


def _show_race(job: Job[Race]) -> None:
    standings = job.latest or Race()
    show_status(job, standings.progress, "Racing…")
    laps = [lap for rows in standings.laps.values() for lap in rows]
    measures = [
        name for name in RACE_MEASURES if any(getattr(lap, name) is not None for lap in laps)
    ]
    if measures:
        measure = st.radio(
            "Measure",
            measures,
            format_func=RACE_MEASURES.__getitem__,
            horizontal=True,
            help="Effective samples count how many independent orders the samples are worth.",
        )
        live_chart(race_figure(standings.laps, measure), "race")
    for method, reason in standings.refusals.items():
        st.caption(markdown_text(f"{title(method)} could not run. {reason}"))
