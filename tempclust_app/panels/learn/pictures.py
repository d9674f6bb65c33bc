"""The figures of the tour."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.network import age_paint, legend_entry, paint_text, shape_text
from tempclust_app.figures.theme import (
    BLUE,
    CHANCE_SCALE,
    FAINT,
    GREY,
    ORANGE,
    RED,
    age_colours,
    group_colours,
    new_figure,
    ring,
)
from tempclust_app.panels.learn.formulas import EXTRA, KEPT, LOST
from tempclust_app.words import names
from tempclust_core.arrays import Floats, Node
from tempclust_core.ordering import Diagram, Score
from tempclust_core.results.estimate import Estimate
from tempclust_core.teaching import Arrival, Collapse, Lesson, Move
from tempclust_core.views.layout import relative_ages

HEIGHT = 385
METHOD_COLOURS = {"local-unif": ORANGE, "gibbs": BLUE}
_HEAVIEST = 15
_LIFTED, _FLOOR, _TALLEST = 1.25, 0.16, 0.75
Pairs = Sequence[tuple[Node, Node]]


def graph_picture(
    lesson: Lesson,
    points: Floats,
    shown: Collection[Node] | None = None,
    ringed: Collection[Node] = (),
    hide_ages: bool = False,
    arrival: Arrival | None = None,
) -> dict[str, Any]:
    """The nodes ``shown``, or all. With the ages hidden, only the founders are coloured."""
    nodes, ages = list(lesson.graph), relative_ages(lesson.true_times)
    visible = lesson.seed_nodes if hide_ages else nodes
    paint = age_paint(np.array([ages[node] if node in visible else np.nan for node in nodes]))
    absent = np.array([shown is not None and node not in shown for node in nodes])
    legend, lines, labels = [] if hide_ages else paint.legend, [], list(map(str, nodes))
    if arrival:
        new = nodes.index(arrival.node)
        labels[new] += ": new z"
        labels[nodes.index(arrival.parent)] += ": parent u"
        for name, others, colour, dash in (
            ("kept", arrival.kept, KEPT, []),
            ("lost (dotted)", arrival.lost, LOST, [3, 6]),
            ("extra (dashed)", arrival.extra, EXTRA, [14, 6]),
        ):
            ends = [end for other in others for end in (new, nodes.index(other))]
            lines.append({"ends": ends, "colour": colour, "dash": dash})
            legend.append(legend_entry([colour], name))
    edges = np.array([(nodes.index(u), nodes.index(v)) for u, v in lesson.graph.edges])
    return {
        "shape": shape_text(labels, edges, points),
        "paint": paint_text(replace(paint, absent=absent, legend=legend, lines=lines)),
        "share": 0.48,
        "ringed": [nodes.index(node) for node in ringed],
        "labels": True,
        "lesson": True,
    }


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


def move_picture(lesson: Lesson, move: Move) -> go.Figure:
    """It shows the end of the move, and its frames lead up to that."""
    figure = new_figure("the order, oldest first", "", 380, dragmode=False, showlegend=False)
    stages = [
        (move.start, 0.0, False),
        (move.start, _LIFTED, False),
        (move.start, _LIFTED, True),
        (move.end, _LIFTED, True),
        (move.end, 0.0, True),
    ]
    figure.add_traces(_traces(lesson, move, *stages[-1]))
    figure.frames = [go.Frame(data=_traces(lesson, move, *each)) for each in stages]
    places = len(move.chances)
    figure.update_xaxes(range=[0.4, places + 0.6], dtick=1, showgrid=False, fixedrange=True)
    return figure.update_yaxes(range=[-0.14, _LIFTED + 0.14], visible=False, fixedrange=True)


def _traces(lesson: Lesson, move: Move, place: int, lift: float, weighed: bool) -> list[go.Scatter]:
    """The bars are thick lines, since Plotly moves only those smoothly beside markers."""
    order, nodes = move.order(place), [*move.others, move.node]
    tops = (_FLOOR + weighed * _TALLEST * move.chances / move.chances.max()).tolist()
    bars = [
        go.Scatter(
            x=[i + 1] * 2,
            y=[_FLOOR, top],
            text=["", f"{chance:.0%}" * weighed],
            textposition="top center",
            mode="lines+text",
            line={"width": 20, "color": ORANGE if i == place == move.end else BLUE},
            hoverinfo="skip",
        )
        for i, (top, chance) in enumerate(zip(tops, move.chances, strict=True))
    ]
    x, y = [order.index(node) + 1 for node in nodes], [0] * len(move.others) + [lift]
    return [*bars, lettered_nodes(lesson, nodes, x, y)]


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
    figure.add_scatter(
        x=[score.density for score in curve],
        y=[score.precision for score in curve],
        name="all thresholds",
        hovertemplate="%{y:.0%} at density %{x:.0%}<extra></extra>",
        mode="lines+markers",
        line={"color": ORANGE},
    )
    figure.add_trace(ring(current.density, current.precision, "yours"))
    figure.add_hline(0.5, line={"color": GREY, "dash": "dot"}, annotation_text="guessing")
    figure.update_xaxes(range=[0, 1.06], tickformat=".0%")
    return figure.update_yaxes(range=[0.45, 1.03], tickformat=".0%")


def blocks_picture(estimate: Estimate, bins: list[list[Node]], threshold: float) -> go.Figure:
    """p_uv in the order of the ranking, and each block's mean. Those that are sure get a frame."""
    nodes = [node for each in bins for node in each]
    p_uv = np.array([[estimate.chance(u, v) if u != v else 0.5 for v in nodes] for u in nodes])
    figure = new_figure("v", "u", HEIGHT, dragmode=False)
    figure.add_heatmap(
        z=p_uv.tolist(),
        zmin=0,
        zmax=1,
        colorscale=CHANCE_SCALE,
        showscale=False,
        hovertemplate="%{z:.0%}<extra></extra>",
    )
    for (top, bottom), (left, right) in combinations(pairwise(np.cumsum([0, *map(len, bins)])), 2):
        mean = p_uv[top:bottom, left:right].mean()
        sure = mean >= threshold - 1e-9
        label = {
            "text": f"{mean:.0%}",
            "font": {"color": "#fff" if mean > 0.87 else "#111", "size": 10 + 2 * len(bins[0])},
        }
        line = {"color": "#111", "width": 3} if sure else {"color": "#fff", "width": 1}
        figure.add_shape(
            x0=left - 0.4, x1=right - 0.6, y0=top - 0.4, y1=bottom - 0.6, line=line, label=label
        )
    axis = {"tickvals": list(range(len(nodes))), "ticktext": nodes, "showgrid": False}
    return figure.update_xaxes(axis, side="top").update_yaxes(axis, autorange="reversed")


def years_picture(
    dag: Diagram, true: Floats, estimated: Sequence[tuple[float, float]]
) -> go.Figure:
    """Each cluster's true years as a bar, with its estimated period as a line across it."""
    figure, numbers = new_figure("", "cluster", 200), [group.number for group in dag.groups]
    figure.add_bar(
        y=numbers,
        base=true[:, 0],
        x=true[:, 1] - true[:, 0],
        orientation="h",
        marker_color=group_colours(dag),
        name="true years of 80% of its papers",
        showlegend=True,
        hoverinfo="skip",
    )
    if estimated:
        ends = np.clip(estimated, true.min() - 10, true.max() + 10)
        figure.add_scatter(
            x=[x for pair in ends for x in (*pair, None)],
            y=np.repeat(numbers, 3),
            name="estimated period",
            mode="lines+markers",
            line={"color": GREY, "width": 3},
            hoverinfo="skip",
        )
    figure.update_xaxes(range=[true.min() - 10, true.max() + 10])
    return figure.update_yaxes(type="category", autorange="reversed", dtick=1)
