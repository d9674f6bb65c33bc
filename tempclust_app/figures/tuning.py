"""Two runs on one chart, and the map over p and r."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import GREY, RED, new_figure
from tempclust_app.state.result import Run
from tempclust_app.state.run import MapRun
from tempclust_app.state.settings import Settings
from tempclust_app.words.parameter_map import cell_figure, measures
from tempclust_app.words.text import chart_text
from tempclust_core import ordering
from tempclust_core.models import DuplicationDivergence
from tempclust_core.views.tuning import Cell, Shifts

MAX_POINTS = 3000
_SHADES = ((0, "#eef3f7"), (1, "#4fa3dc"))
"""Light enough for dark type throughout."""
_GUIDE = {"mode": "lines", "hoverinfo": "skip", "line": {"color": GREY, "dash": "dot", "width": 1}}


def ranks_figure(moved: Shifts, first: Run, second: Run, marked: int) -> go.Figure:
    """Of many nodes, evenly spaced ones are drawn, and those that moved most.

    A point's ``customdata`` is its place in ``moved.nodes``.
    """
    size, most = len(moved.nodes), moved.largest(marked)
    step = math.ceil(size / MAX_POINTS)
    figure = new_figure(f"Rank in run {first.number}", f"Rank in run {second.number}", 380)
    figure.update_layout(uirevision=f"{first.number}-{second.number}")
    figure.add_scatter(x=[1, size], y=[1, size], showlegend=False, **_GUIDE)
    others = "Other nodes" if step == 1 else f"1 in {step} of the other nodes"
    for places, name, marker in (
        (np.setdiff1d(np.arange(0, size, step), most), others, {"color": GREY, "size": 5}),
        (most, "Moved most", {"color": RED, "size": 8, "symbol": "diamond"}),
    ):
        figure.add_scatter(
            x=moved.first[places],
            y=moved.second[places],
            text=[chart_text(second.result.dataset.label(moved.nodes[i]), 60) for i in places],
            customdata=places.tolist(),
            hovertemplate="%{text}<br>from rank %{x} to %{y}<extra></extra>",
            mode="markers",
            marker=marker,
            name=name,
        )
    return figure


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
