"""Say how a result stands: missing, running, out of date, or not to be trusted."""

from typing import Literal

import streamlit as st

from tempclust_app.panels.common.verdict import show_verdict
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.polling import show_status, watch
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.text import percent
from tempclust_core.ordering import Point


def show_progress(workspace: Workspace) -> None:
    """One element, whatever the state, so that what follows it keeps its place."""
    job = workspace.job
    if job is not None and (job.active or workspace.failed):
        estimate = job.latest.estimate if job.latest else None
        text = (
            f"Running {names.title(estimate.method)}: {estimate.seconds:.0f} s" if estimate else ""
        )
        show_status(job, estimate.progress if estimate else 0.0, text)
    else:
        st.empty()


def show_empty_state(workspace: Workspace) -> None:
    text = "Press **Run** to estimate which nodes came first."
    if workspace.dataset.recipe is None:
        text += (
            " First add any dates or pairs that you have under **What you know**: even ten dates "
            "help a great deal, and test the result."
        )
        if workspace.dataset.true_times:
            text += " This graph has true times, so you can also reveal a share of them there."
    st.info(text, icon=":material/info:")


def show_out_of_date(workspace: Workspace) -> None:
    if workspace.running or not workspace.out_of_date:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(
            f"**Out of date:** {workspace.out_of_date} changed since this result was made.",
            icon=":material/history:",
        )
        help = "Run an estimate for the current graph and settings."
        st.button("Estimate again", help=help, on_click=workspace.start, type="primary")


def result_or_notice(workspace: Workspace) -> Result | None:
    """For the pages that read a result: how it stands, or else what to do to get one."""
    result = workspace.result
    with st.container():
        if workspace.running:
            watch(workspace.job, lambda: show_progress(workspace), every=1)
        elif workspace.failed:
            show_progress(workspace)
        show_out_of_date(workspace)
        if result is None and not workspace.running:
            st.info("This graph has no estimate yet.", icon=":material/info:")
            with st.container(horizontal=True):
                help = "Run an estimate with the current settings."
                st.button("Estimate now", help=help, on_click=workspace.start, type="primary")
                link_to("estimate", "Choose the settings first")
        elif result is not None:
            if workspace.running:
                st.caption("Below is the previous result, until the new one is ready.")
            show_verdict(result)
    return result


def show_scores(
    result: Result, point: Point, *others: tuple[str, str, str], scored: names.Scored = "ranking"
) -> None:
    """Precision, expected and true, followed by other figures as (label, value, help)."""
    level: str | None = result.verdict.level.value
    colour: Literal["orange", "gray"] = "orange" if result.verdict.doubtful else "gray"
    expected, true = names.precision("expected", scored), names.precision("true", scored)
    figures = [(expected.label, percent(point.expected.precision), expected.help)]
    if point.true is not None:
        help = f"{true.help} Pairs that were given are left out."
        figures.append((true.label, percent(point.true.precision), help))
    figures += others
    row = st.container(horizontal=True, gap="medium")
    for label, value, help in figures:
        row.metric(label, value, level, colour, help=help, delta_arrow="off", width="content")
        level = None  # It concerns only the first figure.


def show_cluster_scores(view: View) -> None:
    clustering, density = view.order.clusters(), view.point.expected.density
    loose = len(clustering.unclassified)
    show_scores(
        view.result,
        view.point,
        (names.DENSITY.label, percent(density), names.DENSITY.help),
        (
            f"Clusters ({loose:,} left out)" if loose else "Clusters",
            f"{len(clustering.clusters):,}",
            "Known founding nodes count as one. A node is left out, as unclassified, if it is "
            "ordered against no other.",
        ),
        scored="clusters",
    )
