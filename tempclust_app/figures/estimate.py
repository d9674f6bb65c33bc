"""Figures of an estimate: p_uv, and each node's range of ranks."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import CHANCE_SCALE, GREY, RED, age_colours, new_figure
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Ints, Node
from tempclust_core.ordering import heat_map
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.traces import spread, unseeded_order

MAX_NAMED_TICKS = 25
MAX_RANGES = 80


def heat_figure(estimate: Estimate, height: int = 330) -> go.Figure:
    """p_uv of the non-seed nodes in their inferred order, averaged over groups if many."""
    order = unseeded_order(estimate)
    heat = heat_map(estimate, 60, order)
    single = len(heat.values) == len(order)
    first = len(estimate.nodes) - len(order)
    names = [
        chart_text(estimate.nodes[order[start]], 40) if single else f"ranks {a:,} to {b:,}"
        for start, stop in pairwise(heat.edges)
        for a, b in [(first + start + 1, first + stop)]
    ]
    place = first + (heat.edges[:-1] + heat.edges[1:] + 1) / 2
    ticks = {}
    if len(order) <= MAX_NAMED_TICKS:
        ticks = {"tickvals": place, "ticktext": [chart_text(estimate.nodes[i], 10) for i in order]}
    figure = new_figure("v, oldest first", "u, oldest first", height)
    figure.update_xaxes(showgrid=False, **ticks)
    figure.update_yaxes(showgrid=False, autorange="reversed", **ticks)
    return figure.add_heatmap(
        z=(100 * heat.values).round().astype(np.uint8),
        x=place,
        y=place,
        text=[[f"{u} before {v}" for v in names] for u in names],
        hovertemplate="%{text}: %{z}%<extra></extra>",
        zmin=0,
        zmax=100,
        colorscale=CHANCE_SCALE,
        colorbar={"ticksuffix": "%", "thickness": 10, "outlinewidth": 0, "dtick": 25},
    )


def range_figure(
    estimate: Estimate,
    true_ranks: Mapping[Node, float] | None = None,
    height: int = 340,
    selected: int | None = None,
) -> go.Figure:
    """Each node's plausible ranks; on a large graph, those of evenly spaced nodes.

    A point's ``customdata`` is its node's index, as is ``selected``.
    """
    shown = including(spread(unseeded_order(estimate), MAX_RANGES), selected, estimate)
    nodes = [estimate.nodes[i] for i in shown]
    low, high = estimate.rank_range[shown].T + 1
    place = np.arange(len(shown))
    figure = new_figure("nodes, oldest first", "arrival rank", height, showlegend=True)
    figure.update_xaxes(tickvals=place, ticktext=[chart_text(node, 10) for node in nodes])
    figure.update_xaxes(showgrid=False, showticklabels=len(shown) <= 50, tickfont={"size": 11})
    figure.add_bar(
        x=place,
        y=high - low + 1,
        base=low - 0.5,
        marker={
            "color": age_colours(np.argsort(estimate.order)[shown] / (len(estimate.nodes) - 1)),
            "line": {"color": RED, "width": (3 * (shown == selected)).tolist()},
        },
        hovertext=[
            f"{chart_text(node, 80)}: rank {a:,} to {b:,}"
            for node, a, b in zip(nodes, low, high, strict=True)
        ],
        hoverinfo="text",
        showlegend=False,
    )
    dot = {"color": "white", "size": 7, "line": {"width": 1.5, "color": GREY}}
    mean = estimate.mean_rank[shown] + 1
    figure.add_scatter(x=place, y=mean, mode="markers", name="mean rank", marker=dot)
    if true_ranks:
        cross = {"color": RED, "size": 9, "symbol": "x", "line": {"width": 0.5, "color": "white"}}
        true = [true_ranks.get(node) for node in nodes]
        figure.add_scatter(x=place, y=true, mode="markers", name="true rank", marker=cross)
    return figure.update_traces(customdata=shown.tolist())


def including(nodes: Ints, extra: int | None, estimate: Estimate) -> Ints:
    """``nodes`` with one more, oldest first."""
    return nodes if extra is None else estimate.order[np.isin(estimate.order, [*nodes, extra])]
