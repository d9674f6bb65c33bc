"""The figures of the tour."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.network_plotly import network_figure
from tempclust_app.figures.theme import BLUE, FAINT, GREY, ORANGE, RED, age_colours, new_figure
from tempclust_app.panels.learn.formulas import EXTRA, KEPT, LOST
from tempclust_app.panels.learn.placing import positions
from tempclust_app.words import names
from tempclust_core.arrays import Floats, Node
from tempclust_core.ordering import Score
from tempclust_core.teaching.lesson import Arrival, Lesson
from tempclust_core.teaching.weights import Collapse
from tempclust_core.views.layout import relative_ages

HEIGHT = 385
METHOD_COLOURS = {"local-unif": ORANGE, "gibbs": BLUE}
_HEAVIEST = 15
Pairs = Sequence[tuple[Node, Node]]


def graph_picture(
    lesson: Lesson,
    shown: Collection[Node] | None = None,
    *,
    hide_ages: bool = False,
    highlight: Collection[Node] = (),
    height: int = HEIGHT,
    laid_out_as: Lesson | None = None,
) -> go.Figure:
    """The nodes ``shown``, or all. With the ages hidden, only the founders are coloured."""
    ages = relative_ages(lesson.true_times)
    if hide_ages:
        ages = {node: ages[node] for node in lesson.seed_nodes}
    graph = lesson.graph if shown is None else lesson.graph.subgraph(shown)
    where = positions(laid_out_as or lesson)
    figure = network_figure(
        graph, where, ages, highlight=highlight, height=height, legend=not hide_ages
    )
    return figure.update_traces(textfont_size=18, cliponaxis=False).update_layout(
        dragmode=False, margin_t=20
    )


def arrival_picture(lesson: Lesson, arrival: Arrival) -> go.Figure:
    node, parent, where = arrival.node, arrival.parent, positions(lesson)
    figure = graph_picture(lesson, lesson.history[: arrival.earlier + 1], highlight=[node])
    for name, ends, line in (
        ("kept", arrival.kept, {"color": KEPT, "width": 5}),
        ("lost", arrival.lost, {"color": LOST, "width": 3, "dash": "dot"}),
        ("extra", arrival.extra, {"color": EXTRA, "width": 5, "dash": "longdash"}),
    ):
        _add_lines(figure, [[where[node], where[end]] for end in ends], name, line)
    figure.data = (figure.data[0], *figure.data[-3:], *figure.data[1:-3])
    roles = {node: f"<b>{node}: new z</b>", parent: f"<b>{parent}: parent u</b>"}
    for trace in figure.select_traces({"mode": "markers+text"}):
        trace.text = [roles.get(name, name) for name in trace.text]
    return figure.update_layout(showlegend=True, legend_y=1.04).update_traces(
        showlegend=False, selector=lambda trace: trace.name is None
    )


def _add_lines(figure: go.Figure, lines: Iterable[Any], name: str, style: dict[str, Any]) -> None:
    gap = [(np.nan, np.nan)]
    x, y = np.concatenate([gap, *(np.concatenate([line, gap]) for line in lines)]).T
    figure.add_scatter(
        x=x, y=y, mode="lines", line=style, name=name, hoverinfo="skip", showlegend=True
    )


def weights_picture(weights: Floats, others: Sequence[Floats], removed: int) -> go.Figure:
    figure = new_figure("nodes removed", "weight W", HEIGHT)
    lines = [np.column_stack([np.arange(len(other)), other]) for other in others]
    _add_lines(figure, lines, "other paths", {"color": FAINT, "width": 1.5})
    figure.add_scatter(
        y=weights[: removed + 1],
        name="this path",
        mode="lines+markers",
        line={"color": ORANGE, "width": 4},
        marker={"size": 10},
        hovertemplate="%{y:.3g}<extra></extra>",
    )
    return figure.update_yaxes(type="log", exponentformat="power").update_xaxes(dtick=1)


def shares_picture(collapse: Collapse) -> go.Figure:
    figure = new_figure(f"the {_HEAVIEST} heaviest paths", "share of all weight", HEIGHT)
    figure.add_bar(
        x=np.arange(1, _HEAVIEST + 1),
        y=collapse.shares[:_HEAVIEST],
        marker_color=METHOD_COLOURS["local-unif"],
        name=names.title("local-unif"),
        showlegend=True,
        hovertemplate="%{y:.2%}<extra></extra>",
    )
    return figure.update_yaxes(range=[0, 1], tickformat=".0%")


def agreement_picture(collapse: Collapse) -> go.Figure:
    p_uv = "p<sub>uv</sub>"
    figure = new_figure(f"{p_uv} in one run", f"{p_uv} in a second run", HEIGHT)
    figure.add_shape(type="line", x0=0, y0=0, x1=1, y1=1, line={"color": FAINT}, layer="below")
    for (method, (x, y)), symbol in zip(collapse.runs.items(), ("x", "circle"), strict=True):
        marker = {"color": METHOD_COLOURS[method], "symbol": symbol, "size": 7, "opacity": 0.65}
        figure.add_scatter(
            x=x, y=y, mode="markers", marker=marker, name=names.plain(method), hoverinfo="skip"
        )
    axis = {"range": [-0.04, 1.04], "tickformat": ".0%"}
    return figure.update_xaxes(axis).update_yaxes(axis)


def lettered_nodes(
    lesson: Lesson, nodes: Sequence[Node], x: Iterable[float], y: Iterable[float]
) -> go.Scatter:
    """Discs in the colours of their true ages."""
    ages = relative_ages(lesson.true_times)
    shades = [ages[node] for node in nodes]
    return go.Scatter(
        x=list(x),
        y=list(y),
        text=list(nodes),
        mode="markers+text",
        marker={"size": 30, "color": age_colours(shades), "line": {"color": GREY, "width": 1}},
        textfont={"size": 17, "color": ["white" if age < 0.5 else "black" for age in shades]},
        showlegend=False,
        hoverinfo="skip",
    )


def claims_picture(lesson: Lesson, right: Pairs, wrong: Pairs, dropped: Pairs) -> go.Figure:
    """The nodes in their true order, with right claims arching above and wrong ones below."""
    nodes = lesson.free_nodes
    figure = new_figure("true order, oldest first", "", HEIGHT, dragmode=False)
    angle = np.linspace(0, np.pi, 30)
    for name, pairs, colour in (
        ("dropped", dropped, FAINT),
        ("right", right, BLUE),
        ("wrong", wrong, RED),
    ):
        ends = [(nodes.index(u), nodes.index(v)) for u, v in pairs]
        arcs = [
            np.column_stack([a + b + (b - a) * np.cos(angle), (b - a) * np.sin(angle)]) / 2
            for a, b in ends
        ]
        _add_lines(figure, arcs, f"{len(pairs)} {name}", {"color": colour, "width": 2.5})
    figure.add_trace(lettered_nodes(lesson, nodes, range(len(nodes)), [0] * len(nodes)))
    figure.update_xaxes(showgrid=False, showticklabels=False, range=[-0.6, len(nodes) - 0.4])
    return figure.update_yaxes(visible=False, range=[-len(nodes) / 2, len(nodes) / 2])


def trade_picture(curve: Sequence[Score], current: Score) -> go.Figure:
    figure = new_figure(names.DENSITY.lower, names.EXPECTED_PAIRS.lower, HEIGHT)
    ring = {"symbol": "circle-open", "size": 22, "color": RED, "line": {"width": 3}}
    for name, scores, style in (
        ("all thresholds", curve, {"mode": "lines+markers", "line": {"color": ORANGE}}),
        ("yours", [current], {"mode": "markers", "marker": ring}),
    ):
        x, y = [score.density for score in scores], [score.precision for score in scores]
        hover = "%{y:.0%} at density %{x:.0%}<extra></extra>"
        figure.add_scatter(x=x, y=y, name=name, hovertemplate=hover, **style)
    figure.add_hline(0.5, line={"color": GREY, "dash": "dot"}, annotation_text="guessing")
    figure.update_xaxes(range=[0, 1.06], tickformat=".0%")
    return figure.update_yaxes(range=[0.45, 1.03], tickformat=".0%")
