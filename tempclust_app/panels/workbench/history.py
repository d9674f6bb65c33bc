"""The history of runs, the way back to one, and how it differs from the one that is shown."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from tempclust_app.figures.ages import ranks_figure
from tempclust_app.figures.tradeoff import curve_figure
from tempclust_app.panels.selection import node_chart, node_table, show_selected
from tempclust_app.panels.widgets import download_table, show_table
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.result import MAX_RUNS, Run
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.formatting import percent, shorten
from tempclust_app.words.runs import describe_method, fact_differences, run_scores, run_settings
from tempclust_app.words.tables import node_rows
from tempclust_core.phrases import counted
from tempclust_core.views.tuning import Shifts, shifts

MOST_MOVED = 15


def runs_panel(workspace: Workspace) -> None:
    runs, shown = workspace.history.runs, workspace.history.find(workspace.result)
    if shown is None:
        st.caption("Each run that you make is listed here.")
        return
    table = _table(runs)
    show_table(table.drop(columns=_rarely_changed(table)))
    st.caption(
        f"The last {MAX_RUNS} runs are kept, or fewer if memory runs short. Choose by a true or "
        "held-out precision where you have one: a run can expect much, and be wrong."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        other = _pick_run([run for run in runs if run is not shown], shown)
        back = shown if other is None else other
        st.button(
            f"Go back to run {back.number}",
            help="Take its graph, settings and result on every page. No run is lost.",
            on_click=workspace.go_back,
            args=(back.result,),
            disabled=back is shown and not workspace.out_of_date,
        )
        download_table(table, "Download the runs", "runs.csv")
    if other is not None:
        _compare(workspace, other, shown)


def _pick_run(others: Sequence[Run], shown: Run) -> Run | None:
    runs = {run.number: run for run in reversed(others)}

    def title(number: int) -> str:
        dataset = runs[number].result.dataset
        graph = f" ({shorten(dataset.name, 30)})" * (dataset.key != shown.result.dataset.key)
        return f"Run {number}: {describe_method(runs[number].result)}{graph}"

    if not runs:
        return None
    help = "Another run, to set beside the one that the workbench shows."
    key = f"other-run-{shown.number}"
    return runs[st.selectbox("Compare with", list(runs), 0, title, key, help, width=420)]


def _table(runs: Sequence[Run]) -> pd.DataFrame:
    rows = []
    for run in reversed(runs):
        settings = run_settings(run.result)
        first = {"Run": run.number, "Answered by": settings["Answered by"]}
        first["Verdict"] = run.result.verdict.level.value
        scores = {name.label: share for name, share in run_scores(run.result).items()}
        rows.append(first | scores | settings)
    return pd.DataFrame(rows)


def _rarely_changed(table: pd.DataFrame) -> list[str]:
    """The settings that all runs share."""
    scores = (names.EXPECTED_RANKING, names.TRUE_RANKING, names.HELD_OUT)
    always = {"Run", "Answered by", "Verdict", "Known", "Seconds", *(name.label for name in scores)}
    return [name for name in table.columns if name not in always and table[name].nunique() == 1]


def _compare(workspace: Workspace, other: Run, shown: Run) -> None:
    first, second = run_settings(other.result), run_settings(shown.result)
    rows = [(name, value, second[name]) for name, value in first.items() if value != second[name]]
    rows += fact_differences(other.result, shown.result)
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**What differs**")
        show_table(pd.DataFrame(rows, columns=[" ", f"Run {other.number}", f"Run {shown.number}"]))
    with right:
        st.markdown(f"**Run {shown.number} against run {other.number}**")
        live_chart(
            curve_figure(workspace.view(shown.result), other, 300, in_full=True), "two-curves"
        )
    moved = shifts(other.result.estimate, shown.result.estimate)
    if moved.reversed_share is None:
        st.info("These runs order different nodes, so their ranks cannot be compared.")
        return
    graphs = [run.result.dataset for run in (other, shown)]
    if len({(graph.whole or graph).key for graph in graphs}) > 1:
        st.warning(
            "These runs are of different graphs. Nodes are matched by name, which means something "
            "only if a name stands for the same node in both."
        )
    _show_shifts(moved, other, shown)


def _show_shifts(moved: Shifts, first: Run, second: Run) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(
            f"**Rank against rank.** Of the pairs among {counted(len(moved.nodes), 'node')}, "
            f"{percent(moved.reversed_share, 0)} changed order."
        )
        figure = ranks_figure(moved, first, second, MOST_MOVED)
        node_chart(figure, "two-ranks", moved.nodes.__getitem__)
    with right:
        st.markdown("**The nodes that moved most.** Rank 1 is the oldest after any founding nodes.")
        table = _moves(moved, first, second)
        if table.empty:
            st.caption("No node moved.")
        else:
            node_table(table.head(MOST_MOVED), "moved", 330)
            download_table(table, "Download all moves", "moves.csv")
    show_selected(second.result)


def _moves(moved: Shifts, first: Run, second: Run) -> pd.DataFrame:
    places = moved.largest(len(moved.nodes))
    before, after = moved.first[places], moved.second[places]
    ranks = {f"Rank in run {first.number}": before, f"Rank in run {second.number}": after}
    nodes = [moved.nodes[i] for i in places.tolist()]
    return node_rows(second.result.dataset, nodes, **ranks, **{"Places younger": after - before})
