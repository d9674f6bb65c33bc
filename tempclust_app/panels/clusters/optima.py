"""The bounds and the truly best orders, for a small graph."""

from functools import partial

import pandas as pd
import streamlit as st

from tempclust_app.panels.common.widgets import show_table
from tempclust_app.shell.polling import show_status, stop_job, watch
from tempclust_app.state.jobs import Job
from tempclust_app.state.result import Result
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.text import markdown_text
from tempclust_core.views.optima import PROGRAMME_LIMITS, Optimum, solve_programmes


def optima_panel(workspace: Workspace, result: Result) -> None:
    limits = ", ".join(f"{name} {most}" for name, most in PROGRAMME_LIMITS.items())
    st.caption(
        "On a small graph, a solver finds the order of the highest expected precision among all "
        f"that order enough pairs. This graph has {result.free:,} nodes to order; the limits "
        f"are {limits}."
    )
    job = workspace.side_jobs.get("optima")
    active = job is not None and job.active
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "The least share of the pairs that must be ordered."
        density = st.slider(
            names.in_percent("Minimum density"),
            5,
            100,
            50,
            5,
            help=help,
            key="density",
            persist_state="session",
        )
        help = "The time limit for each programme. Past it, the best order found so far is given."
        seconds = st.number_input("Seconds each", 1, 120, 20, help=help, width=140)
        st.button(
            "Solve",
            help="Solve each programme that can take this graph.",
            disabled=active or result.free > max(PROGRAMME_LIMITS.values()),
            on_click=workspace.start_side_job,
            args=("optima", partial(solve_programmes, result.estimate, density / 100, seconds)),
        )
        help = "End the programme that is running, and skip the rest."
        st.button("Stop", help=help, disabled=not active, on_click=stop_job, args=(job,))
    if job is not None:
        watch(job, lambda: _show_optima(result, job))
        with st.container(horizontal=True):
            for order in (each.order for each in job.latest or () if each.order and not active):
                st.button(
                    f"Use: {names.plain(order.algorithm)}",
                    help="Show this order's clusters, and add it to the chart.",
                    on_click=workspace.use_optimal,
                    args=(order,),
                )


def _show_optima(result: Result, job: Job[tuple[Optimum, ...]]) -> None:
    optima = job.latest or ()
    show_status(job, len(optima) / len(PROGRAMME_LIMITS), "Solving…")
    rows = [
        {
            "Programme": names.title(each.programme),
            names.EXPECTED_PAIRS.label: each.precision,
            names.DENSITY.label: result.scored(each.order).expected.density if each.order else None,
        }
        for each in optima
    ]
    if rows:
        show_table(pd.DataFrame(rows))
        st.caption("These are the scores of each order's own pairs, before any peeling.")
    for each in optima:
        if each.note:
            st.caption(markdown_text(f"{each.programme}: {each.note}" if each.order else each.note))
