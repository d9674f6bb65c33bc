"""What an estimate says about single nodes, and the checks of it."""

import pandas as pd
import streamlit as st

from tempclust_app.figures.checks import calibration_figure
from tempclust_app.figures.estimate import MAX_RANGES, range_figure
from tempclust_app.panels.common.status import show_scores
from tempclust_app.panels.common.widgets import download_table, show_table
from tempclust_app.panels.estimate.dating import show_dates
from tempclust_app.shell.plotting import chart
from tempclust_app.state.result import Result
from tempclust_app.words import tables
from tempclust_app.words.options import as_controls
from tempclust_app.words.text import markdown_text, percent
from tempclust_core.estimators.checks.calibration import calibration
from tempclust_core.estimators.checks.model_check import MIN_NODES as MIN_CHECKED_NODES
from tempclust_core.estimators.methods.learned.ranker import LEARNED
from tempclust_core.estimators.suggest import suggest_nodes
from tempclust_core.phrases import counted
from tempclust_core.results.dates import node_dates


def nodes_panel(result: Result) -> None:
    estimate = result.estimate
    if dates := result.memo("node dates", lambda: node_dates(estimate)):
        show_dates(result, dates)
    st.markdown(
        "**When each node may have arrived**",
        help="Each bar holds the node's arrival rank with 90% probability.",
    )
    chart(range_figure(estimate, result.dataset.true_ranks, height=300), "ranges")
    if result.free > MAX_RANGES:
        st.caption(f"{MAX_RANGES} evenly spaced nodes are drawn. The Clusters page lists them all.")
    if estimate.method == LEARNED:
        return
    first, parents = st.columns(2, gap="medium")
    with first:
        st.markdown("**The first to arrive after the seed**")
        if (table := tables.first_arrivals(result)).empty:
            st.caption(f"The {estimate.method} method does not estimate this.")
        else:
            st.caption(f"With 90% probability it is among these {counted(len(table), 'node')}.")
            show_table(table, height=250)
    with parents:
        st.markdown("**Each node's likeliest parent**")
        if (table := result.memo("parents", lambda: tables.parents(result))).empty:
            st.caption("Only an estimate by the duplication model has parents.")
        else:
            st.caption("The node that it most likely copied.")
            show_table(table, height=250)


def checks_panel(result: Result) -> None:
    estimate, others = result.estimate, []
    if estimate.predicted_precision is not None:
        span = " to ".join(percent(end, 0) for end in estimate.predicted_range)
        help = "The share of the pairs not given that should be right."
        help += f" With 90% probability it is from {span}." if span else ""
        others.append(("Predicted precision", percent(estimate.predicted_precision), help))
    st.caption("Scores of the whole ranking, in which every pair is ordered.")
    show_scores(result, result.ranking, *others)
    if estimate.comparison:
        st.markdown("**The ranker's own test**")
        st.caption(
            "It hid some of what you know, learned from the rest, and counted how many of the "
            "hidden pairs it got right. The second row uses the known facts without the graph."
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
        chart(calibration_figure(bins), "calibration")
    else:
        st.caption("This needs true times, which you can add on the Graph page.")


def _why_no_model_check(result: Result) -> str:
    if result.estimate.method == LEARNED:
        return "This estimate does not rest on a growth model, so there is none to check."
    if result.dataset.n < MIN_CHECKED_NODES:
        return f"A graph of fewer than {MIN_CHECKED_NODES} nodes is too small to tell."
    return "No check was made: the run was stopped, or the model cannot grow from this seed."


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
    show_table(tables.ranges(result, nodes), height=250)
    blank = pd.DataFrame({"node": nodes, "date": ""})
    download_table(blank, "Download to fill in", "nodes-to-date.csv")
