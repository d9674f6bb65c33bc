"""An experiment's progress, charts, tables and downloads."""

from functools import partial

import pandas as pd
import streamlit as st

from tempclust_app.panels.experiments import charts, labels
from tempclust_app.panels.experiments.form import (
    STUDY_KEY,
    Experiments,
    Outcome,
    Request,
    shipped_outcome,
)
from tempclust_app.panels.widgets import download_table, table_height
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, watch
from tempclust_app.words import names
from tempclust_app.words.formatting import markdown_text
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import WALL_CLOCK, Study
from tempclust_core.phrases import counted

_NOTES_SHOWN = 3


def outcome_panel(experiments: Experiments, request: Request | None) -> None:
    study = STUDIES[st.session_state[STUDY_KEY]]
    st.markdown(markdown_text(study.about))

    def draw() -> None:
        outcome = experiments.outcome(study.name)
        with st.container():
            _status(experiments, study.name, request, outcome)
        if outcome:
            _results(outcome)

    watch(experiments.job, draw, every=1.0)


def _status(
    experiments: Experiments, name: str, request: Request | None, outcome: Outcome | None
) -> None:
    job, started = experiments.job, experiments.started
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
            st.warning(message_text(f"{counted(rows, 'row')}: {note}"))
    if not summary.empty:
        picks = _pickers(results)
        figures = charts.figures(results, picks)
        for i, (column, figure) in enumerate(zip(st.columns(len(figures)), figures, strict=True)):
            with column:
                live_chart(figure, f"experiment-{study.name}-{i}")
        network = outcome.request.dataset.name if outcome.request.dataset else "CollegeMsg"
        source = f"Network: {network}. " * study.real
        source += "These rows come with tempclust, and Run makes them afresh. " * (
            outcome is shipped_outcome()
        )
        st.caption(markdown_text(f"{source}Error bars and ± are one standard error of the mean."))
    with st.container():
        for method, why in results.unconverged.items():
            st.info(f"**{names.title(method)}:** {message_text(why)}", icon=":material/hourglass:")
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
        _table(summary, study)
    if study.name == "semi-supervised":
        st.markdown("What happens as one thing grows, beside the paper's conclusions:")
        _table(trends(summary).round(3), study)


def _pickers(results: Results) -> dict[str, str]:
    study, choices = results.experiment.study, charts.choices(results)

    def title(option: str) -> str:
        return labels.label(option, study) if option in study.columns else names.title(option)

    with st.container(horizontal=True):
        return {
            label: st.selectbox(
                label,
                options,
                format_func=title,
                key=f"experiment-{study.name}-{label}-{options}",
                help="This changes the chart only; nothing runs again.",
            )
            for label, options in choices.items()
        }


def _table(summary: pd.DataFrame, study: Study) -> None:
    """Each mean and its error in one cell."""
    table = summary.dropna(axis="columns", how="all").drop(
        columns=f"{WALL_CLOCK}_error", errors="ignore"
    )
    if "setting" in table:
        table["algorithm"] = list(map(labels.rule, table["algorithm"], table.pop("setting")))
    for name in [name for name in table if not name.endswith("_error")]:
        if f"{name}_error" in table:
            errors = table.pop(f"{name}_error")
            table[name] = [
                _with_error(name, *each) for each in zip(table[name], errors, strict=True)
            ]
        elif labels.is_share(name) or name in ("method", "algorithm"):
            table[name] = table[name].map(partial(labels.spelled, name), na_action="ignore")
    table = table.rename(columns=lambda name: labels.label(name, study))
    st.dataframe(table, hide_index=True, height=table_height(table, 460), placeholder="")


def _with_error(column: str, mean: float, error: float) -> str:
    if pd.isna(mean):
        return ""
    if column == "converged":
        return f"{mean:.0%}"
    if labels.is_share(column):
        form = ".3%" if 0 < mean < 0.002 else ".1%"
    else:
        form = ".2f" if abs(mean) >= 10 else ".5f" if 0 < abs(mean) < 0.002 else ".3f"
    return f"{mean:{form}}" + (f" ± {error:{form}}" if error > 0 else "")
