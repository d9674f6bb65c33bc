"""The history of runs, and the way back to one."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from tempclust_app.panels.common.widgets import download_table, show_table
from tempclust_app.state.history import MAX_RUNS, Run
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.runs import run_scores, run_settings, run_title
from tempclust_app.words.text import shorten


def pick_run(workspace: Workspace, label: str, help: str, default: Run) -> Run:
    """The choice returns to ``default`` when a new run comes."""
    runs = {run.number: run for run in reversed(workspace.history.runs)}
    several = len({run.result.dataset.key for run in runs.values()}) > 1
    titles = {
        number: run_title(run) + f" ({shorten(run.result.dataset.name, 30)})" * several
        for number, run in runs.items()
    }
    index, key = list(runs).index(default.number), f"{label}-{max(runs)}"
    return runs[st.selectbox(label, list(runs), index, titles.__getitem__, key, help)]


def go_back_button(workspace: Workspace, run: Run) -> None:
    st.button(
        f"Go back to run {run.number}",
        help="Take its graph, settings and result on every page. No run is lost."
        + " Wait for the running one, or stop it." * workspace.running,
        on_click=workspace.go_back,
        args=(run.result,),
        disabled=workspace.running
        or (run.result is workspace.result and not workspace.out_of_date),
    )


def runs_panel(workspace: Workspace) -> None:
    if not (runs := workspace.history.runs):
        st.caption("Each run that you make is listed here.")
        return
    table = _table(runs)
    show_table(table.drop(columns=_rarely_changed(table)))
    st.caption(
        f"The last {MAX_RUNS} runs are kept, or fewer if memory runs short. Choose by a true or "
        "held-out precision where you have one: a run can expect much, and be wrong."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        earlier = [run for run in runs if run.result is not workspace.result] or runs
        go_back_button(workspace, pick_run(workspace, "Run", "The one to go back to.", earlier[-1]))
        download_table(table, "Download the runs (CSV)", "runs.csv")


def _table(runs: Sequence[Run]) -> pd.DataFrame:
    rows = []
    for run in reversed(runs):
        settings = run_settings(run.result)
        first = {"Run": run.number, "Answered by": settings["Answered by"]}
        first["Verdict"] = run.result.verdict.level.value
        rows.append(first | run_scores(run.result) | settings)
    return pd.DataFrame(rows)


def _rarely_changed(table: pd.DataFrame) -> list[str]:
    """The settings that all runs share, and scores that none has."""
    always = ("Run", "Answered by", "Verdict", names.EXPECTED_RANKING.label, "Known", "Seconds")
    scores = (names.TRUE_RANKING.label, names.HELD_OUT.label)
    return [
        name
        for name, column in table.drop(columns=list(always)).items()
        if isinstance(name, str)
        and (column.isna().all() if name in scores else column.nunique() == 1)
    ]
