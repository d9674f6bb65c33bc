"""The precision/density chart."""

from collections.abc import Sequence

import plotly.graph_objects as go

from tempclust_app.figures.marks import MARKS
from tempclust_app.figures.theme import GREY, RED, new_figure
from tempclust_app.words import names
from tempclust_app.words.clusters import describe_setting
from tempclust_core import ordering
from tempclust_core.ordering import Point, Score, Tradeoff

_UNPICKED = {"hoverinfo": "skip", "hovertemplate": None}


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
        legend={"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"},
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
    ring = {"symbol": "circle-open", "size": 22, "color": RED, "line": {"width": 3}}
    now = _score(current, truth)
    return figure.add_scatter(
        x=[now.density],
        y=[now.precision],
        mode="markers",
        marker=ring,
        name="Current setting",
        hoverinfo="skip",
    )


def _score(point: Point, truth: bool) -> Score:
    return point.true if truth and point.true else point.expected


def _series(algorithm: str, points: Sequence[Point], truth: bool) -> go.Scatter:
    colour, symbol = MARKS[algorithm]
    scores = [_score(point, truth) for point in points]
    joined = algorithm in (ordering.CLUSTER_DAG, ordering.SORT_BY_SUM, ordering.THRESHOLD)
    return go.Scatter(
        x=[score.density for score in scores],
        y=[score.precision for score in scores],
        customdata=[[algorithm, point.setting] for point in points],
        text=[describe_setting(algorithm, point.setting) for point in points],
        hovertemplate="%{text}<br>%{y:.1%} at density %{x:.1%}<extra></extra>",
        mode="lines+markers" if joined else "markers",
        marker={"color": colour, "symbol": symbol, "size": 9 if joined else 11},
        name=names.plain(algorithm),
    )
