"""Figures of an estimate: p_uv, how it converges, and each node's range of ranks."""

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from tempclust_app.figures.theme import (
    CHANCE_SCALE,
    GREY,
    RED,
    SERIES,
    age_colours,
    new_figure,
)
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.ordering import heat_map
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.traces import History, spread, unseeded_order, warm_up_samples

MAX_NAMED_TICKS = 25
MAX_RANGES = 80
SMALL_LEGEND = {"xref": "container", "yref": "container", "yanchor": "top", "font": {"size": 12}}
BAND_ERRORS = 2
"""How many standard errors a trace's band reaches each way."""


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
        colorbar={"ticksuffix": "%", "thickness": 8, "outlinewidth": 0, "dtick": 50, "xpad": 2},
    )


def trace_figure(
    estimate: Estimate,
    history: History,
    pairs: Sequence[tuple[int, int]],
    exact: Estimate | None = None,
    show_chains: bool = False,
    height: int = 330,
) -> go.Figure:
    across = "samples (log scale)" if estimate.samples else "exact, with no sampling"
    figure = new_figure(across, "chance, p<sub>uv</sub>", height, showlegend=True)
    figure.update_layout(legend=SMALL_LEGEND | {"traceorder": "normal"})
    figure.update_yaxes(range=[-0.03, 1.03], tickformat=".0%")
    figure.update_xaxes(type="log", dtick=1, tickformat="~s", showticklabels=estimate.samples > 0)
    first = max(estimate.samples, 1)
    for (u, v), colour in zip(pairs, cycle(SERIES)):
        older, younger = estimate.nodes[u], estimate.nodes[v]
        name = f"{chart_text(older, 12)} before {chart_text(younger, 12)}"
        trace = history.trace(estimate, u, v)
        samples = np.maximum(trace.samples, 1).tolist()
        chances, first = trace.p_uv.tolist(), min(first, samples[0])
        if not estimate.samples:  # An exact chance is a level line.
            samples, chances = [1, 10], chances[-1:] * 2
        aside = {"legendgroup": name, "showlegend": False, "mode": "lines", "hoverinfo": "skip"}
        if trace.error is not None and estimate.samples:
            _add_band(figure, samples, trace.p_uv, trace.error, colour, aside)
        for line in trace.by_chain.round(3).tolist() if show_chains else ():
            thin = {"color": colour, "width": 0.8}
            figure.add_scatter(x=samples, y=line, name="chain", line=thin, opacity=0.6, **aside)
        if exact is not None:
            level, dashed = [exact.chance(older, younger)] * 2, {"color": colour, "dash": "dash"}
            ends = [samples[0], samples[-1]]
            figure.add_scatter(x=ends, y=level, name="exact", line=dashed | {"width": 1.5}, **aside)
        figure.add_scatter(
            x=samples,
            y=chances,
            name=name,
            legendgroup=name,
            mode="lines" if len(samples) > 8 or not estimate.samples else "lines+markers",
            line={"color": colour, "width": 2.5},
            hovertemplate="%{y:.1%}" + " after %{x:,} samples" * bool(estimate.samples),
        )
    if (end := warm_up_samples(estimate)) > first:
        label = {
            "text": "warm-up",
            "textposition": "top right",
            "font": {"color": GREY, "size": 13},
        }
        shade = {"fillcolor": "rgba(138, 150, 163, 0.13)", "line_width": 0, "layer": "below"}
        figure.add_shape(x0=first, x1=end, y0=0, y1=1, yref="paper", label=label, **shade)
    return figure


def _add_band(
    figure: go.Figure, samples: list[int], p_uv: Floats, error: Floats, colour: str, options: Any
) -> None:
    reach = BAND_ERRORS * error
    outline = np.append(p_uv + reach, (p_uv - reach)[::-1]).clip(0, 1)
    figure.add_scatter(
        x=samples + samples[::-1],
        y=outline.round(4).tolist(),
        name="error",
        fill="toself",
        fillcolor="rgba({}, {}, {}, 0.16)".format(*hex_to_rgb(colour)),
        line={"width": 0},
        **options,
    )


def learning_figure(points: Sequence[Any], height: int) -> go.Figure:
    return new_figure("dates", "precision", height)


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
