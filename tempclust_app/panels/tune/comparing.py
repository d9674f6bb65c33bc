"""Two runs side by side."""

import pandas as pd
import streamlit as st

from tempclust_app.figures.tuning import curves_figure, ranks_figure
from tempclust_app.panels.common.selection import node_chart, node_table, show_selected
from tempclust_app.panels.common.widgets import download_table, show_table
from tempclust_app.panels.tune.runs import go_back_button, pick_run
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.history import Run
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.runs import fact_differences, run_scores, run_settings
from tempclust_app.words.text import percent
from tempclust_core.phrases import counted
from tempclust_core.views.tuning.shifts import Shifts, shifts

MOST_MOVED = 15


def compare_panel(workspace: Workspace) -> None:
    runs = workspace.history.runs
    if len(runs) < 2:
        st.info("There is nothing to compare until you have two runs.", icon=":material/info:")
        link_to("estimate", "Change a setting, and run again")
        return
    left, right = st.columns(2, gap="large")
    with left, st.container(horizontal=True, vertical_alignment="bottom"):
        first = pick_run(workspace, "First run", "It is drawn in blue.", runs[-2])
        button = st.container(width="content")
    with right, st.container(horizontal=True, vertical_alignment="bottom"):
        second = pick_run(workspace, "Second run", "It is drawn in orange.", runs[-1])
        go_back_button(workspace, second)
    if first is second:
        st.info("Choose two different runs.", icon=":material/info:")
        return
    with button:
        go_back_button(workspace, first)
    left, right = st.columns(2, gap="large")
    with left:
        _show_settings(first, second)
    with right, st.spinner("Forming clusters…"):
        live_chart(curves_figure(first, second), "two-curves")
    _show_shifts(workspace, first, second)


def _show_settings(first: Run, second: Run) -> None:
    scores = [run_scores(run.result) for run in (first, second)]
    one, other = (run_settings(run.result) for run in (first, second))
    rows = [("Verdict", first.result.verdict.level.value, second.result.verdict.level.value)]
    rows += [(name, percent(value), percent(scores[1][name])) for name, value in scores[0].items()]
    rows = [row for row in rows if row[1:] != ("n/a", "n/a")]
    rows += [(name, value, other[name]) for name, value in one.items() if value != other[name]]
    rows += fact_differences(first.result, second.result)
    show_table(pd.DataFrame(rows, columns=[" ", f"Run {first.number}", f"Run {second.number}"]))
    same = [name.lower() for name, value in one.items() if value == other[name]]
    st.caption(
        f"The same in both: {', '.join(same) or 'nothing'}. Each run is scored on the pairs that "
        "it was not told."
    )


def _show_shifts(workspace: Workspace, first: Run, second: Run) -> None:
    moved = shifts(first.result.estimate, second.result.estimate)
    if moved.reversed_share is None:
        st.info("These runs order different nodes, so their ranks cannot be compared.")
        return
    graphs = [run.result.dataset for run in (first, second)]
    if len({(graph.whole or graph).key for graph in graphs}) > 1:
        st.warning(
            "These runs are of different graphs. Nodes are matched by name, which means something "
            "only if a name stands for the same node in both."
        )
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(
            f"**Rank against rank.** Of the pairs among {counted(len(moved.nodes), 'node')}, "
            f"{percent(moved.reversed_share)} changed order."
        )
        node_chart(
            ranks_figure(moved, first, second, MOST_MOVED), "two-ranks", moved.nodes.__getitem__
        )
    with right:
        st.markdown("**The nodes that moved most.** Rank 1 is the oldest after any founding nodes.")
        table = _moves(moved, first, second)
        if table.empty:
            st.caption("No node moved.")
        else:
            node_table(table.head(MOST_MOVED), "moved", 330)
            download_table(table, "Download all moves (CSV)", "moves.csv")
    if result := workspace.result:
        show_selected(result)


def _moves(moved: Shifts, first: Run, second: Run) -> pd.DataFrame:
    places, dataset = moved.largest(len(moved.nodes)), second.result.dataset
    nodes = [moved.nodes[i] for i in places.tolist()]
    labels = {"label": list(map(dataset.label, nodes))} if dataset.label_column else {}
    return pd.DataFrame(
        {
            "node": pd.Series(nodes, dtype=object),
            **labels,
            f"rank in run {first.number}": moved.first[places],
            f"rank in run {second.number}": moved.second[places],
            "places younger": moved.second[places] - moved.first[places],
        }
    )
