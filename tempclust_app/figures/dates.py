"""Each node's estimated date, with its range."""

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import FAINT, ORANGE, RED, age_colours, new_figure
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Ints
from tempclust_core.results.dates import NodeDates
from tempclust_core.results.estimate import Estimate

MAX_DRAWN = 150
TICKS = 6


def date_figure(
    estimate: Estimate, dates: NodeDates, height: int = 320, selected: int | None = None
) -> go.Figure:
    """The axis is labelled in the user's own spelling, whatever kind of time that is.

    A point's ``customdata`` is its node's index, as is ``selected``.
    """
    figure, given = new_figure("place in the ranking", "date", height), ~np.isnan(dates.given)
    for name, kind in (("estimated", ~given), ("given", given)):
        places = np.flatnonzero(kind[estimate.order])
        places = places[:: max(1, -(-len(places) // MAX_DRAWN))]
        places = np.union1d(
            places, np.flatnonzero((estimate.order == selected) & kind[estimate.order])
        )
        nodes = estimate.order[places]
        date = dates.date[nodes]
        trace = go.Scatter(x=places + 1, y=date, name=name, mode="markers", hoverinfo="text")
        trace.hovertext, trace.customdata = _tooltips(estimate, dates, nodes), nodes.tolist()
        if name == "given":
            trace.marker = {"color": ORANGE, "symbol": "diamond", "size": 8}
        else:
            trace.marker = {"color": age_colours(places / max(len(given) - 1, 1)), "size": 6}
            above, below = dates.high[nodes] - date, date - dates.low[nodes]
            trace.error_y = {"array": above, "arrayminus": below, "width": 0, "color": FAINT}
        figure.add_trace(trace)
    if selected is not None:
        ring = {"symbol": "circle-open", "size": 16, "color": RED, "line": {"width": 3}}
        x, y = np.flatnonzero(estimate.order == selected) + 1, dates.date[[selected]]
        figure.add_scatter(x=x, y=y, name="selected", mode="markers", marker=ring, hoverinfo="skip")
    ticks = np.linspace(dates.low.min(), dates.high.max(), TICKS)
    if dates.scale.kind in ("number", "era"):
        ticks = np.unique(ticks.round(dates.scale.decimals))
    return figure.update_yaxes(
        tickvals=ticks, ticktext=list(map(chart_text, dates.scale.spell(ticks)))
    )


def _tooltips(estimate: Estimate, dates: NodeDates, nodes: Ints) -> list[str]:
    rows = zip(nodes, *dates.columns(nodes).values(), strict=True)
    return [
        chart_text(estimate.nodes[node], 60)
        + "<br>"
        + chart_text(f"{date} ({low} to {high})" if given is None else f"{given}, as given")
        for node, date, low, high, given in rows
    ]
