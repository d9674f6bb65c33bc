"""What an estimate says about single nodes, and the checks of it."""

import pandas as pd
import streamlit as st

from tempclust_app.figures.checks import calibration_figure
from tempclust_app.figures.estimate import MAX_RANGES, range_figure
from tempclust_app.panels.common.selection import (
    node_chart,
    node_table,
    selected_index,
    show_selected,
)
from tempclust_app.panels.common.status import show_scores
from tempclust_app.panels.common.widgets import download_table, show_table
from tempclust_app.panels.estimate.dating import show_dates
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.result import Result
from tempclust_app.words import names, tables
from tempclust_app.words.options import as_controls
from tempclust_app.words.text import markdown_text, percent
from tempclust_core.estimators.checks.calibration import calibration
from tempclust_core.estimators.checks.model_check import MIN_NODES as MIN_CHECKED_NODES
from tempclust_core.estimators.methods.learned.ranker import LEARNED
from tempclust_core.estimators.suggest import suggest_nodes
from tempclust_core.phrases import counted
from tempclust_core.results.dates import node_dates


def nodes_panel(result: Result) -> None:
    estimate, dataset = result.estimate, result.dataset
    show_selected(result)
    if dates := result.memo("node dates", lambda: node_dates(estimate)):
        show_dates(result, dates)
    st.markdown(
        "**When each node may have arrived**",
        help="Each bar holds the node's arrival rank with 90% probability.",
    )
    figure = range_figure(estimate, dataset.true_ranks, 300, selected_index(dataset))
    node_chart(figure, "ranges", dataset.nodes.__getitem__)
    if result.free > MAX_RANGES:
        st.caption(f"{MAX_RANGES} evenly spaced nodes are drawn. The Clusters page lists them all.")
    if estimate.method == LEARNED:
        return
    first, parents = st.columns(2, gap="medium")
    with first:
        st.markdown("**The first to arrive after the founding nodes**")
        if (table := tables.first_arrivals(result)).empty:
            st.caption(f"{names.title(estimate.method)} does not estimate this.")
        else:
            st.caption(f"With 90% probability it is among these {counted(len(table), 'node')}.")
            node_table(table, "first-arrivals", 250)
    with parents:
        st.markdown("**Each node's likeliest parent**")
        if (table := result.memo("parents", lambda: tables.parents(result))).empty:
            st.caption("Only an estimate by the duplication model has parents.")
        else:
            st.caption("The node that it most likely copied.")
            node_table(table, "parents", 250)


def checks_panel(result: Result) -> None:
    estimate, others = result.estimate, []
    if estimate.predicted_precision is not None:
        span = " to ".join(percent(end, 0) for end in estimate.predicted_range)
        help = names.PREDICTED.help
        help += f" With 90% probability it is from {span}." if span else ""
        others.append((names.PREDICTED.label, percent(estimate.predicted_precision), help))
    st.caption("Scores of the whole ranking, in which every pair is ordered.")
    show_scores(result, result.ranking, *others)
    if estimate.comparison:
        st.markdown("**The test on what you know**")
        second = " The second row uses the known facts without the graph."
        st.caption(
            "Known facts were hidden from the method, and it was scored on the pairs that they "
            "order." + second * (len(estimate.comparison) > 1)
        )
        show_table(tables.comparison(estimate))
    st.markdown("**Does the model fit?**")
    if check := estimate.model_check:
        if estimate.method == LEARNED:
            fit = "Nothing speaks against it" if check.fits else "No"
            st.info(f"{fit}. The ranker for real networks answered, which needs no growth model.")
        else:
            say = st.success if check.fits else st.warning
            say(markdown_text(as_controls(f"{check.verdict} {check.remedy}")))
        show_table(tables.model_check(check))
        st.caption("A statistic that is only a little outside its range still fits.")
    else:
        st.caption(_why_no_model_check(result))
    st.markdown("**Are pairs right as often as claimed?**")
    if truth := result.dataset.true_times:
        st.caption(
            "Points under the dashed line are overconfident. On one small graph they scatter."
        )
        bins = result.memo("calibration", lambda: calibration(estimate, truth))
        live_chart(calibration_figure(bins), "calibration")
    else:
        st.caption("This needs true times, which you can add on the Graph page.")


def _why_no_model_check(result: Result) -> str:
    if result.estimate.method == LEARNED:
        return "This estimate does not rest on a growth model, so there is none to check."
    if result.dataset.n < MIN_CHECKED_NODES:
        return f"A graph of fewer than {MIN_CHECKED_NODES} nodes is too small to tell."
    return "No check was made: the run was stopped, or these founding nodes do not suit the model."


def suggestions_panel(result: Result) -> None:
    st.caption(
        "If you can look up the dates of a few nodes, these should improve the order most. Fill in "
        "the file, and add it under **What you know**, **Dates**."
    )
    help = "How many nodes you can afford to date."
    wanted = st.number_input("Nodes to date", 1, 5000, 10, help=help, width=200)
    with st.spinner("Choosing nodes…"):
        nodes = result.memo(
            ("suggest", wanted),
            lambda: suggest_nodes(
                result.dataset.edge_list, result.estimate, wanted, result.settings.rng
            ),
        )
    if not nodes:
        st.info("Every node has a date already.")
        return
    node_table(tables.ranges(result, nodes), "suggested", 250)
    show_selected(result)
    blank = pd.DataFrame({"node": nodes, "date": ""})
    download_table(blank, "Download to fill in", "nodes-to-date.csv")
