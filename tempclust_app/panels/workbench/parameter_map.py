"""The map over p and r: its controls, its chart, and what is said of it."""

import math
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tempclust_app.figures.theme import RED, new_figure
from tempclust_app.panels.widgets import download_table, two_columns
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, stop_job, watch
from tempclust_app.state.run import MapRun
from tempclust_app.state.settings import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.formatting import chart_text, misfit_text, percent
from tempclust_app.words.runs import describe_method
from tempclust_core import ordering
from tempclust_core.models import DuplicationDivergence
from tempclust_core.phrases import counted
from tempclust_core.views.tuning import Cell, axes

_SHADES = ((0, "#eef3f7"), (1, "#4fa3dc"))
"""Light enough for dark type throughout."""
_R_CHOICES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)
MISFIT = names.Name(
    "Misfit",
    "Misfit is how far the graph's worst statistic, such as its clustering, lies from those of "
    "graphs grown with that setting, as a multiple of the most that passes. Up to 1, it fits.",
)
_LEVELS = " Under each figure is the verdict on that cell's short run."


def map_panel(workspace: Workspace) -> None:
    controls, content = two_columns()
    with controls:
        _controls(workspace)
    with content:
        run = workspace.map
        if run is None:
            st.info(
                "Press **Draw the map** to try duplication-divergence on this graph at 30 settings "
                "of p and r. The ranker, which answers for most real networks, has no p and r: "
                "the map shows whether any setting of the model fits, or does better.",
                icon=":material/info:",
            )
        else:
            watch(workspace.map_job, lambda: _show_map(workspace, run), every=1)


def _controls(workspace: Workspace) -> None:
    run, job = workspace.map, workspace.map_job
    active, buttons = job is not None and job.active, st.container()
    help = "The chance that a new node keeps each edge of the node that it copies."
    p = st.slider("Range of p", 0.05, 0.95, (0.15, 0.9), 0.05, help=help)
    help = "The mean number of extra edges that a new node makes to random nodes."
    r = st.select_slider("Range of r", _R_CHOICES, (0.1, 10.0), "{:g}".format, help=help)
    help = "For the whole map. On a large graph the best-fitting cells come first."
    seconds = st.number_input("Time limit (seconds)", 1, 3600, 60, 30, help=help)

    def draw() -> None:
        shown = workspace.history.find(workspace.result)
        reference = shown if shown and shown.result.dataset.key == workspace.dataset.key else None
        grid = axes(p, r)
        workspace.start_map(
            MapRun(workspace.dataset, workspace.settings, *grid, seconds, reference)
        )

    def go_on() -> None:
        if run:
            run.seconds = seconds
            workspace.start_map(run)

    with buttons:
        help = "It leaves your estimate as it is, and goes on while you visit other pages."
        st.button(
            "Draw the map",
            help=help,
            type="primary",
            on_click=draw,
            disabled=active,
            width="stretch",
        )
        with st.container(horizontal=True, gap="xsmall", wrap=False):
            help = "Keep the cells so far."
            st.button(
                "Stop the map",
                help=help,
                on_click=stop_job,
                args=(job,),
                disabled=not active,
                width="stretch",
            )
            is_whole = run is None or all(cell.done for cell in run.cells)
            help = "Spend the time limit again, on the cells that are left."
            st.button(
                "Go on", help=help, on_click=go_on, disabled=active or is_whole, width="stretch"
            )


def _show_map(workspace: Workspace, run: MapRun) -> None:
    cells, job, named = run.cells, workspace.map_job, measures(run)

    def take(cell: Cell) -> None:
        workspace.take(cell.p, cell.r)
        st.session_state["chart-clicked"] = True

    if job:
        done = sum(cell.done for cell in cells)
        show_status(job, job.latest or 0.0, f"Mapping: {done} of {len(cells)} settings ordered")
    with st.container():
        if not run.stands_for(workspace.dataset, workspace.settings):
            st.warning("What is known has changed since this map was drawn. Draw it again.")
    measure = st.segmented_control(
        "Colour by",
        list(named),
        default="misfit",
        required=True,
        format_func=lambda key: named[key].label,
        key=f"map-measure-{'precision' in named}",
        help="Point at a cell for all of its figures.",
    )
    figure = map_figure(run, cells, measure, workspace.settings)
    live_chart(figure, "map", lambda place: take(cells[int(place)]))
    st.caption(f"**Click a cell to run its setting.** {named[measure].help}")
    st.markdown(message_text(" ".join(findings(run, cells, job is not None and job.active))))
    with st.container(horizontal=True):
        fitted = [cell for cell in cells if cell.check] * all(cell.checked for cell in cells)
        scored = [cell for cell in cells if cell.precision is not None]
        best = {
            "Take the best fit": min(fitted, key=lambda cell: cell.misfit or 0, default=None),
            "Take the most precise": max(
                scored, key=lambda cell: cell.precision or 0, default=None
            ),
        }
        for label, cell in best.items():
            if cell:
                help = f"Run p = {cell.p:g}, r = {cell.r:g}."
                st.button(label, key=label, help=help, on_click=take, args=(cell,))
        download_table(cell_table(run, cells), "Download the map (CSV)", "map.csv")


def map_figure(run: MapRun, cells: Sequence[Cell], measure: str, settings: Settings) -> go.Figure:
    """Deeper blue is better, or more changed. A cell's ``customdata`` is its place in ``cells``."""

    def rows(values: Sequence[object]) -> list[list[object]]:
        return [list(values[i : i + len(run.ps)]) for i in range(0, len(values), len(run.ps))]

    values = [getattr(cell, measure) for cell in cells]
    if measure == "misfit":
        values = [
            None if value is None else -math.log(min(max(value, 0.5), 100)) for value in values
        ]
    known = [value for value in values if value is not None] or [0]
    low, high = {
        "misfit": (min(*known, -1.0), math.log(2)),
        "precision": (ordering.CHANCE, max(*known, 0.7)),
        "change": (0, 0.5),
    }[measure]
    figure = new_figure("p: share of edges copied", "r: extra edges", 360, dragmode=False)
    figure.add_heatmap(
        z=rows([low if value is None else value for value in values]),
        zmin=low,
        zmax=high,
        text=rows([_text(cell, measure) for cell in cells]),
        texttemplate="%{text}",
        textfont={"color": "#10202e"},
        hovertext=rows([_tooltip(run, cell) for cell in cells]),
        hoverinfo="text",
        customdata=rows(range(len(cells))),
        colorscale=_SHADES,
        showscale=False,
        xgap=3,
        ygap=3,
    )
    for update, ticks in ((figure.update_xaxes, run.ps), (figure.update_yaxes, run.rs)):
        labels = [f"{tick:g}" for tick in ticks]
        update(tickvals=list(range(len(ticks))), ticktext=labels, showgrid=False, fixedrange=True)
    is_named = settings.model == DuplicationDivergence.name and not settings.fit
    if is_named and settings.p in run.ps and settings.r in run.rs:
        x, y = run.ps.index(settings.p), run.rs.index(settings.r)
        box = {"x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.47, "y1": y + 0.47}
        figure.add_shape(type="rect", line={"color": RED, "width": 3}, **box)
    return figure


def _text(cell: Cell, measure: str) -> str:
    figure = cell_figure(cell, measure)
    return "<br>".join(figure) if figure else "n/a" if cell.done else "…"


def _tooltip(run: MapRun, cell: Cell) -> str:
    lines = [f"p = {cell.p:g}, r = {cell.r:g}"]
    for measure, name in measures(run).items():
        if figure := cell_figure(cell, measure):
            lines.append(f"{name.label}: {figure[0]} ({figure[1]})")
    return "<br>".join([*lines, chart_text(cell.problem, 70)] if cell.problem else lines)


def measures(run: MapRun) -> dict[str, names.Name]:
    """By the attribute of a cell. With nothing to score against, there is no precision."""
    named = {"misfit": MISFIT}
    if run.dataset.true_times:
        named["precision"] = names.Name(names.TRUE_RANKING.label, names.TRUE_RANKING.help + _LEVELS)
    elif run.has_held_out:
        how = " Each cell is run a second time, told none of your dates and pairs, to score it."
        named["precision"] = names.Name(names.HELD_OUT.label, names.HELD_OUT.help + how + _LEVELS)
    other = f"run {run.reference.number}" if run.reference else "the cell that was ordered first"
    named["change"] = names.Name(
        "Change of order",
        f"The share of pairs ordered otherwise than in {other}. Two unrelated orders differ in "
        f"50%, and even two runs of one setting differ where the chances are near even.{_LEVELS}",
    )
    return named


def cell_figure(cell: Cell, measure: str) -> tuple[str, str] | None:
    """A figure, and the word that qualifies it."""
    if (value := getattr(cell, measure)) is None:
        return None
    if measure == "misfit":
        return misfit_text(value), "fits" if cell.check and cell.check.fits else "no fit"
    error = f" ±{100 * cell.error:.0f}" if measure == "precision" and cell.error else ""
    return percent(value, 0) + error, str(cell.level)


def findings(run: MapRun, cells: Sequence[Cell], running: bool) -> list[str]:
    """What the map shows so far, and what it leaves open."""
    said = []
    checks = [cell.check.fits for cell in cells if cell.check]
    if any(checks):
        said.append(f"The model fits at {sum(checks)} of {counted(len(checks), 'setting')}.")
    elif checks and all(cell.checked for cell in cells):
        said.append(
            "The model fits at none of these settings, so its chances are not to be trusted here. "
            "Try a narrower range around the least misfit, or name no model."
        )
    elif checks:
        said.append(f"The model fits at none of the {len(checks)} tried so far.")
    if scored := [cell for cell in cells if cell.precision is not None]:
        said += _best(run, max(scored, key=lambda cell: cell.precision or 0))
    elif "precision" not in measures(run):
        said.append("Give some dates or known pairs, and the map can score each setting too.")
    if refused := [cell for cell in cells if cell.problem]:
        said.append(f"No order for {counted(len(refused), 'setting')}. {refused[0].problem}")
    if (left := sum(not cell.done for cell in cells)) and not running:
        said.append(
            f"Not ordered yet: {counted(left, 'setting')}, at {max(run.seconds_each, 1):.0f} s or "
            "more each. Press Go on, with a higher time limit if none is added."
        )
    return said


def _best(run: MapRun, cell: Cell) -> list[str]:
    figure, level = cell_figure(cell, "precision") or ("", "")
    count = sum(each.precision is not None for each in run.cells)
    said = [
        f"Of the {count} scored, the most precise is p = {cell.p:g}, r = {cell.r:g}, with {figure} "
        f"({level}); picking the best flatters it a little."
    ]
    if run.reference:
        result, number = run.reference.result, run.reference.number
        true = result.ranking.true if result.dataset is run.dataset else None
        own = true.precision if true else None if run.dataset.true_times else result.held_out
        if own is not None:
            method, level = describe_method(result), result.verdict.level
            said.append(f"Run {number} ({method}) has {percent(own, 0)} ({level}).")
    return said


def cell_table(run: MapRun, cells: Sequence[Cell]) -> pd.DataFrame:
    kind = "true" if run.dataset.true_times else "held_out"
    return pd.DataFrame(
        {
            "p": cell.p,
            "r": cell.r,
            "misfit": cell.misfit,
            "fits": cell.check and cell.check.fits,
            f"{kind}_precision": cell.precision,
            "standard_error": cell.error,
            "change_of_order": cell.change,
            "verdict": cell.level and cell.level.value,
            "problem": cell.problem,
        }
        for cell in cells
    )
