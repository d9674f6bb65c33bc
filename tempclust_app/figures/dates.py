"""Each node's estimated date, with its range."""

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import FAINT, ORANGE, RED, age_colours, new_figure
from tempclust_app.words.dates import describe_date
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Ints
from tempclust_core.results.dates import NodeDates, stray_dates
from tempclust_core.results.estimate import Estimate

MAX_DRAWN = 150
OPEN = 0.1
"""An open range is drawn this share of the axis beyond everything else."""


def date_figure(
    estimate: Estimate, dates: NodeDates, height: int = 320, selected: int | None = None
) -> go.Figure:
    """The axis is labelled in the user's own spelling, whatever kind of time that is.

    A point's ``customdata`` is its node's index, as is ``selected``.
    """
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
        trace.hovertext, trace.customdata = _tooltips(estimate, dates, nodes), nodes.tolist()
        if name == "given":
            trace.marker = {"color": ORANGE, "symbol": "diamond", "size": 8}
        else:
            trace.marker = {"color": age_colours(places / max(len(given) - 1, 1)), "size": 6}
        above, below = ((end[nodes] - date) * (low < high)[nodes] for end in (high, low))
        trace.error_y = {"array": above, "arrayminus": -below, "width": 0, "color": FAINT}
        figure.add_trace(trace)
    if selected is not None:
        ring = {"symbol": "circle-open", "size": 16, "color": RED, "line": {"width": 3}}
        x, y = np.flatnonzero(estimate.order == selected) + 1, dates.date[[selected]]
        figure.add_scatter(x=x, y=y, name="selected", mode="markers", marker=ring, hoverinfo="skip")
    ticks, texts = zip(*dates.scale.ticks(first, last, 8), strict=True)
    return figure.update_yaxes(
        tickvals=ticks, ticktext=list(map(chart_text, texts)), range=[first - margin, last + margin]
    )


def _tooltips(estimate: Estimate, dates: NodeDates, nodes: Ints) -> list[str]:
    return [
        f"{chart_text(estimate.nodes[node], 60)}<br>{chart_text(describe_date(dates, node))}"
        for node in nodes.tolist()
    ]
