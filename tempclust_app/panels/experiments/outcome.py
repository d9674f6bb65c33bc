"""An experiment's progress, charts, tables and downloads."""

import pandas as pd
import streamlit as st

from tempclust_app.panels.common.widgets import download_table, table_height
from tempclust_app.panels.experiments import figures
from tempclust_app.panels.experiments.bench import Bench, Outcome, Request
from tempclust_app.panels.experiments.form import STUDY_KEY
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, watch
from tempclust_app.words.text import markdown_text
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import WALL_CLOCK
from tempclust_core.phrases import counted

_NOTES_SHOWN = 3


def outcome_panel(bench: Bench, request: Request | None) -> None:
    study = STUDIES[st.session_state[STUDY_KEY]]
    st.markdown(markdown_text(study.about))

    def draw() -> None:
        outcome = bench.outcome(study.name)
        with st.container():
            _status(bench, study.name, request, outcome)
        if outcome:
            _results(outcome)

    watch(bench.job, draw, every=1.0)


def _status(bench: Bench, name: str, request: Request | None, outcome: Outcome | None) -> None:
    job, started = bench.job, bench.started
    if job and started and (job.active or (started.name == name and job.error)):
        done = len(job.latest.results.finished) if job.latest else 0
        text = f"{STUDIES[started.name].title}: {done:,} of {counted(started.runs, 'run')}"
        show_status(job, done / started.runs, markdown_text(text))
    elif outcome is None:
        st.info("Press **Run**. The chart fills in as runs finish.", icon=":material/science:")
    elif outcome.request != request:
        st.warning("These results are out of date: the settings have changed. Press **Run**.")
    elif outcome.results.progress < 1:
        done = len(outcome.results.finished)
        st.info(f"Stopped after {done:,} of {outcome.request.runs:,} runs. Press **Continue**.")


def _results(outcome: Outcome) -> None:
    results = outcome.results
    study, summary = results.experiment.study, results.summary
    with st.container():
        for note, rows in results.notes.most_common(_NOTES_SHOWN):
            st.warning(markdown_text(f"{counted(rows, 'row')}: {note}"))
    if not summary.empty:
        picks = _pickers(results)
        charts = figures.charts(results, picks)
        for i, (column, figure) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
            with column:
                live_chart(figure, f"experiment-{study.name}-{i}")
        network = outcome.request.dataset.name if outcome.request.dataset else "CollegeMsg"
        source = f"Network: {network}. " * study.real
        st.caption(markdown_text(f"{source}Error bars and ± are one standard error of the mean."))
    with st.container(horizontal=True):
        st.download_button(
            "Download all rows",
            results.to_csv,
            f"{study.name}.csv",
            "text/csv",
            help="A CSV file with the rows of every run.",
            icon=":material/download:",
            on_click="ignore",
        )
        download_table(summary, "Download the means", f"{study.name}-means.csv")
    if not summary.empty:
        _table(summary)
    if study.name == "semi-supervised":
        st.markdown("What happens as one thing grows, beside the paper's conclusions:")
        _table(trends(summary).round(3))


def _pickers(results: Results) -> dict[str, str]:
    name, choices = results.experiment.study.name, figures.choices(results)
    with st.container(horizontal=True):
        return {
            label: st.selectbox(
                label,
                options,
                key=f"experiment-{name}-{label}-{options}",
                help="This changes the chart only; nothing runs again.",
                width=260,
            )
            for label, options in choices.items()
        }


def _table(summary: pd.DataFrame) -> None:
    """Each mean and its error in one cell."""
    table = summary.dropna(axis="columns", how="all").drop(
        columns=f"{WALL_CLOCK}_error", errors="ignore"
    )
    for error in [name for name in table if name.endswith("_error")]:
        mean = error.removesuffix("_error")
        table[mean] = list(map(_with_error, table[mean], table.pop(error)))
    table = table.rename(columns=lambda name: name if "p_uv" in name else name.replace("_", " "))
    st.dataframe(table, hide_index=True, height=table_height(table, 460), placeholder="")


def _with_error(mean: float, error: float) -> str:
    if pd.isna(mean):
        return ""
    digits = 2 if abs(mean) >= 10 else 5 if 0 < abs(mean) < 0.002 else 3
    return f"{mean:.{digits}f}" + (f" ± {error:.{digits}f}" if error > 0 else "")
