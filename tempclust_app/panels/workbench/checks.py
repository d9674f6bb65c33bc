"""Tests of a result, and of its method and its rule against the others."""

import threading
from collections.abc import Iterator
from functools import partial

import pandas as pd
import streamlit as st

from tempclust_app.figures.convergence import RACE_MEASURES, calibration_figure, race_figure
from tempclust_app.figures.tradeoff import tradeoff_figure
from tempclust_app.panels.widgets import show_table
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, stop_job, watch
from tempclust_app.state.jobs import Job, Work
from tempclust_app.state.result import Result
from tempclust_app.state.run import inference_options
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names, tables
from tempclust_app.words.clusters import describe_rule
from tempclust_app.words.formatting import markdown_text
from tempclust_app.words.runs import describe_fit, describe_run
from tempclust_core.estimators.calibration import calibration
from tempclust_core.estimators.model_check import MIN_NODES as MIN_CHECKED_NODES
from tempclust_core.ordering.programmes import PROGRAMME_LIMITS
from tempclust_core.views.comparisons import Optimum, Race, race, solve_programmes


def checks_panel(view: View) -> None:
    result, estimate = view.result, view.result.estimate
    st.caption(f"{describe_run(estimate)} {describe_fit(estimate)}")
    left, right = st.columns(2, gap="large")
    with left:
        if estimate.comparison:
            help = "Known facts were hidden from the method, and it was scored on them."
            st.markdown("**The test on what you know**", help=help)
            show_table(tables.comparison(estimate))
        st.markdown("**Does the model fit?**")
        st.markdown(message_text(_describe_check(result)))
        if estimate.model_check:
            show_table(tables.model_check(estimate.model_check))
            st.caption(
                "A statistic fits up to a misfit of 1, which lies a little outside its range."
            )
    with right:
        help = "Points under the dashed line are overconfident. On one small graph they scatter."
        st.markdown("**Are pairs right as often as claimed?**", help=help)
        if truth := result.dataset.true_times:
            bins = result.memo("calibration", lambda: calibration(estimate, truth))
            live_chart(calibration_figure(bins), "calibration")
        else:
            st.caption("This needs true times, which you can add on the Data page.")


def _describe_check(result: Result) -> str:
    check, is_ranked = result.estimate.model_check, result.estimate.method == "learned"
    if is_ranked:
        fit = "" if check is None else "Nothing speaks against it. " if check.fits else "No. "
        return f"{fit}The ranker answered, which needs no growth model."
    if check:
        return f"{check.verdict} {check.remedy}"
    if result.dataset.n < MIN_CHECKED_NODES:
        return f"A graph of fewer than {MIN_CHECKED_NODES} nodes is too small to tell."
    return "No check was made: the run was stopped, or these founding nodes do not suit the model."


def rules_panel(workspace: Workspace, view: View) -> None:
    """Every rule at every setting, under the bound; and on a small graph the best orders."""
    part = view.part
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Every rule for clusters.** Click a point to use it.",
            help="Each point scores the clusters that it gives. The dashed line scores the sure "
            "pairs before they are peeled into clusters. The grey line is the most that any order "
            "can expect; on one graph the true precision may pass it.",
        )
        help = "Score by the true times instead of the estimate's own probabilities."
        truth = bool(part.dataset.true_times) and st.toggle(
            "True scores", help=help, key="true-scores", persist_state="session"
        )
    with st.container(), st.spinner("Scoring every setting…"):
        curve = part.curve
    optimal = [part.scored(order.as_clustered()) for order in workspace.optimal.values()]
    points = [*part.bin_curve(view.choice), *optimal]
    figure = tradeoff_figure(curve, view.point, points, truth, 360 + 22 * len(optimal))
    live_chart(figure, "tradeoff", on_click=lambda point: workspace.choose(*point))
    st.caption(markdown_text(f"Current setting: {describe_rule(view)}."))
    _optima_panel(workspace, view.result)


def _job_buttons(
    workspace: Workspace, name: str, work: Work[object], label: str, help: str, usable: bool = True
) -> None:
    """One button, which starts a side job or stops it."""
    job = workspace.side_jobs.get(name)
    if job is not None and job.active:
        st.button(
            f"Stop the {name}", help="Keep what it has found.", on_click=stop_job, args=(job,)
        )
    else:
        start = partial(workspace.start_side_job, name, work)
        st.button(label, help=help, on_click=start, disabled=not usable)


def _optima_panel(workspace: Workspace, result: Result) -> None:
    limits = ", ".join(f"{name} {most}" for name, most in PROGRAMME_LIMITS.items())
    st.markdown(
        "**The best orders of a small graph**",
        help="A solver finds the order of the highest expected precision among all that order "
        f"enough pairs. This graph has {result.free:,} nodes to order; the limits are {limits}.",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "The least share of the pairs that must be ordered."
        density = st.slider(
            names.in_percent("Minimum density"), 5, 100, 50, 5, help=help, width=300
        )
        help = "Past this limit, a programme gives the best order that it has found."
        seconds = st.number_input("Seconds for each programme", 1, 120, 20, help=help, width=220)
        work = partial(solve_programmes, result.estimate, density / 100, seconds)
        is_small = result.free <= max(PROGRAMME_LIMITS.values())
        _job_buttons(workspace, "solver", work, "Solve", "Solve all that can take it.", is_small)
    if job := workspace.side_jobs.get("solver"):
        watch(job, lambda: _show_optima(result, job))
        with st.container(horizontal=True):
            for order in (each.order for each in job.latest or () if each.order and not job.active):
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


def race_panel(workspace: Workspace, result: Result) -> None:
    model = result.estimate.model or result.settings.build()

    def work(stop: threading.Event) -> Iterator[Race]:
        dataset, options = result.dataset, inference_options(result.settings, result.facts)
        return race(dataset.graph, model, seconds, stop, dataset.true_times, **options)

    help = "Each gets the same time on this result's graph, model and known facts."
    st.markdown("**Race the sampling methods**", help=help)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = st.number_input(
            "Seconds for each method",
            0.1,
            120.0,
            3.0,
            1.0,
            "%g",
            help="They run in turn.",
            width=220,
        )
        _job_buttons(workspace, "race", work, "Start the race", "It leaves your estimate as it is.")
    if job := workspace.side_jobs.get("race"):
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
        st.caption(markdown_text(f"{names.title(method)} could not run. {reason}"))
