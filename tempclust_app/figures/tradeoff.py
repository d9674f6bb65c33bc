"""The precision/density charts: of the workbench's rule, and of every rule."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from tempclust_app.figures.theme import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    LEGEND_BESIDE,
    ORANGE,
    PINK,
    SKY,
    SMALL_LEGEND,
    VIOLET,
    new_figure,
    ring,
)
from tempclust_app.state.order_choice import OPTIMAL
from tempclust_app.state.result import Run
from tempclust_app.state.view import View
from tempclust_app.words import names
from tempclust_app.words.clusters import describe_setting
from tempclust_app.words.formatting import percent
from tempclust_core import ordering
from tempclust_core.ordering import Point, Score, Tradeoff

_UNPICKED = {"hoverinfo": "skip", "hovertemplate": None}


class Mark(NamedTuple):
    colour: str
    symbol: str


_GREEDY_SYMBOLS = ("square", "triangle-up", "cross", "x")

MARKS = {
    ordering.SURE_BINS: Mark(BLUE, "circle"),
    ordering.CLUSTER_DAG: Mark(VIOLET, "hexagon"),
    ordering.SORT_BY_SUM: Mark(SKY, "circle"),
    ordering.THRESHOLD: Mark(ORANGE, "diamond"),
    ordering.IP_PARTIAL_ORDER: Mark(PINK, "star"),
    ordering.IP_CLUSTERS: Mark(PINK, "hexagram"),
} | {
    name: Mark(GREEN, symbol)
    for name, symbol in zip(ordering.GREEDY_ALGORITHMS, _GREEDY_SYMBOLS, strict=True)
}
"""How each rule is marked, in every chart."""


def curve_figure(view: View, ghost: Run | None, height: int, in_full: bool = False) -> go.Figure:
    """The workbench's rule at each threshold, which is a point's ``customdata``.

    ``in_full`` adds the ghost's true precision.
    """
    figure = new_figure("density: share of pairs ordered", "precision", height, showlegend=True)
    figure.update_layout(legend=SMALL_LEGEND)
    figure.update_xaxes(range=[0, 1.03], tickformat=".0%", dtick=0.25)
    figure.update_yaxes(tickformat=".3~%")
    if ghost:
        points = ghost.result.part(view.choice).bin_curve(view.choice)
        faint = {"color": FAINT, "width": 5}
        figure.add_trace(
            _thresholds(points, False, f"run {ghost.number}", line=faint, mode="lines")
        )
        if in_full and view.point.true:
            name, dashed = f"run {ghost.number}, true", {"color": GREY, "dash": "dash"}
            figure.add_trace(_thresholds(points, True, name, line=dashed, mode="lines"))
    points = view.part.bin_curve(view.choice)
    clickable = {"customdata": [point.setting for point in points], "mode": "lines+markers"}
    figure.add_trace(_thresholds(points, False, "expected", line={"color": BLUE}, **clickable))
    if view.point.true:
        dashed = {"color": ORANGE, "dash": "dash"}
        mode = "lines" if len({point.expected.density for point in points}) > 1 else "markers"
        figure.add_trace(_thresholds(points, True, "true", line=dashed, mode=mode))
    now = view.point.expected
    return figure.add_trace(ring(now.density, now.precision, "drawn").update(showlegend=False))


def _thresholds(points: Sequence[Point], truth: bool, name: str, **style: Any) -> go.Scatter:
    return go.Scatter(
        x=[point.expected.density for point in points],
        y=[_score(point, truth).precision for point in points],
        text=[percent(point.setting, 0) for point in points],
        hovertemplate="threshold %{text}<br>%{y:.0%} right, %{x:.0%} ordered",
        name=name,
        **style,
    )


def tradeoff_figure(
    curve: Tradeoff,
    current: Point,
    extra: Sequence[Point] = (),
    truth: bool = False,
    height: int = 340,
) -> go.Figure:
    """The clusters' expected scores, or true ones. A point's ``customdata`` is [algorithm,
    setting]."""
    figure = new_figure(
        "density: share of pairs ordered",
        (names.TRUE_CLUSTERS if truth else names.EXPECTED_CLUSTERS).lower,
        height,
        legend=LEGEND_BESIDE,
        uirevision=str(truth),
    )
    figure.update_xaxes(range=[0, 1.04], tickformat=".0%")
    figure.update_yaxes(tickformat=".0%")
    line = {"mode": "lines", "hoverinfo": "skip"}
    figure.add_scatter(
        x=curve.bound.densities,
        y=curve.bound.precisions,
        name=names.plain(curve.bound.label) + (" (expected)" if truth else ""),
        line={"color": GREY, "width": 6},
        opacity=0.55,
        **line,
    )
    for algorithm in MARKS:
        if points := [each for each in (*curve.clustered, *extra) if each.algorithm == algorithm]:
            figure.add_trace(_series(algorithm, points, truth))
    if points := [each for each in curve.points if each.algorithm == ordering.THRESHOLD]:
        pairs = _series(ordering.THRESHOLD, points, truth)
        pairs.update(name=f"{pairs.name}, unclustered", mode="lines", line_dash="dash")
        figure.add_trace(pairs.update(line_color=pairs.marker.color, customdata=None, **_UNPICKED))
    guess = {"color": GREY, "dash": "dot", "width": 1.5}
    figure.add_scatter(x=[0, 1], y=[ordering.CHANCE] * 2, name="Guessing", line=guess, **line)
    now = _score(current, truth)
    return figure.add_trace(ring(now.density, now.precision, "Current setting"))


def _score(point: Point, truth: bool) -> Score:
    return point.true if truth and point.true else point.expected


def _series(algorithm: str, points: Sequence[Point], truth: bool) -> go.Scatter:
    colour, symbol = MARKS[algorithm]
    scores = [_score(point, truth) for point in points]
    joined = algorithm not in (*ordering.GREEDY_ALGORITHMS, *OPTIMAL)
    return go.Scatter(
        x=[score.density for score in scores],
        y=[score.precision for score in scores],
        customdata=[[algorithm, point.setting] for point in points],
        text=[describe_setting(algorithm, point.setting) for point in points],
        hovertemplate="%{text}<br>%{y:.0%} right, %{x:.0%} ordered<extra></extra>",
        mode="lines+markers" if joined else "markers",
        marker={"color": colour, "symbol": symbol, "size": 9 if joined else 11},
        name=names.plain(algorithm),
    )
