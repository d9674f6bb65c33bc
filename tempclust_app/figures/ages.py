"""Charts with a mark for each node: its date, its range of ranks, and its ranks in two runs."""

import math

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import (
    FAINT,
    GREY,
    ORANGE,
    RED,
    age_colours,
    new_figure,
    ring,
)
from tempclust_app.state.result import Result, Run
from tempclust_app.words.formatting import chart_text
from tempclust_app.words.nodes import describe_date
from tempclust_core.results.dates import NodeDates, stray_dates
from tempclust_core.views.live import spread, unseeded_order
from tempclust_core.views.tuning import Shifts

MAX_DRAWN, MAX_RANGES = 150, 80
OPEN = 0.1
"""An open range is drawn this share of the axis beyond everything else."""
MAX_POINTS = 3000
_GUIDE = {"mode": "lines", "hoverinfo": "skip", "line": {"color": GREY, "dash": "dot", "width": 1}}


def date_figure(
    result: Result, dates: NodeDates, height: int = 320, selected: int | None = None
) -> go.Figure:
    """The axis is labelled in the user's own spelling, whatever kind of time that is.

    A point's ``customdata`` is its node's index, as is ``selected``.
    """
    estimate, label = result.estimate, result.dataset.label
    figure, given = new_figure("place in the ranking", "date", height), ~np.isnan(dates.given)
    times = np.concatenate([dates.date, dates.low, dates.high])
    usual = np.tile(~stray_dates(estimate.known), 3) & np.isfinite(times)
    first, last = times[usual].min(), times[usual].max()
    margin = max(OPEN * (last - first), dates.scale.resolution)
    low, high = (ends.clip(first - margin, last + margin) for ends in (dates.low, dates.high))
    for name, kind in (("estimated", ~given), ("given", given)):
        places = np.flatnonzero(kind[estimate.order])
        places = places[:: max(1, -(-len(places) // MAX_DRAWN))]
        places = np.union1d(
            places, np.flatnonzero((estimate.order == selected) & kind[estimate.order])
        )
        nodes = estimate.order[places]
        date = dates.date[nodes].clip(first - margin / 2, last + margin / 2)
        trace = go.Scatter(x=places + 1, y=date, name=name, mode="markers", hoverinfo="text")
        trace.customdata = nodes.tolist()
        trace.hovertext = [
            f"{chart_text(label(estimate.nodes[i]), 60)}<br>{chart_text(describe_date(dates, i))}"
            for i in nodes.tolist()
        ]
        if name == "given":
            trace.marker = {"color": ORANGE, "symbol": "diamond", "size": 8}
        else:
            trace.marker = {"color": age_colours(places / max(len(given) - 1, 1)), "size": 6}
        above, below = ((end[nodes] - date) * (low < high)[nodes] for end in (high, low))
        trace.error_y = {"array": above, "arrayminus": -below, "width": 0, "color": FAINT}
        figure.add_trace(trace)
    if selected is not None:
        place = (estimate.order == selected).argmax() + 1
        figure.add_trace(ring(place, dates.date[selected], "selected"))
    ticks, texts = zip(*dates.scale.ticks(first, last, 8), strict=True)
    return figure.update_yaxes(
        tickvals=ticks, ticktext=list(map(chart_text, texts)), range=[first - margin, last + margin]
    )


def range_figure(result: Result, height: int = 340, selected: int | None = None) -> go.Figure:
    """Each node's plausible ranks; on a large graph, those of evenly spaced nodes.

    A point's ``customdata`` is its node's index, as is ``selected``.
    """
    estimate, label, true_ranks = result.estimate, result.dataset.label, result.dataset.true_ranks
    even = np.isin(estimate.order, spread(unseeded_order(estimate), MAX_RANGES))
    shown = estimate.order[even | (estimate.order == selected)]
    nodes = [estimate.nodes[i] for i in shown]
    low, high = estimate.rank_range[shown].T + 1
    place = np.arange(len(shown))
    figure = new_figure("nodes, oldest first", "arrival rank", height, showlegend=True)
    figure.update_xaxes(tickvals=place, ticktext=[chart_text(label(node), 10) for node in nodes])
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
            f"{chart_text(label(node), 80)}: rank {a:,} to {b:,}"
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
