"""The live figure of a few p_uv as samples come in."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from tempclust_app.figures.theme import GREY, SERIES, new_figure
from tempclust_app.words.text import chart_text
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.traces import History, Trace, warm_up_samples

BAND_ERRORS = 2
"""How many standard errors a band reaches each way."""


def trace_figure(
    estimate: Estimate,
    history: History,
    pairs: Sequence[tuple[int, int]],
    exact: Estimate | None = None,
    show_chains: bool = False,
    height: int = 330,
) -> go.Figure:
    figure = new_figure("samples (log scale)", "chance, p<sub>uv</sub>", height, showlegend=True)
    figure.update_yaxes(range=[-0.03, 1.03], tickformat=".0%")
    figure.update_xaxes(type="log", dtick=1, tickformat="~s", showticklabels=estimate.samples > 0)
    first = max(estimate.samples, 1)
    for (u, v), colour in zip(pairs, cycle(SERIES)):
        older, younger = estimate.nodes[u], estimate.nodes[v]
        name = f"{chart_text(older, 12)} before {chart_text(younger, 12)}"
        trace = history.trace(estimate, u, v)
        samples = np.maximum(trace.samples, 1).tolist()
        first = min(first, samples[0])
        aside = {"legendgroup": name, "showlegend": False, "mode": "lines", "hoverinfo": "skip"}
        _add_band(figure, samples, trace, colour, aside)
        for line in trace.by_chain.round(3).tolist() if show_chains else ():
            thin = {"color": colour, "width": 0.8}
            figure.add_scatter(x=samples, y=line, name="chain", line=thin, opacity=0.6, **aside)
        if exact is not None:
            level, dashed = [exact.chance(older, younger)] * 2, {"color": colour, "dash": "dash"}
            ends = [samples[0], samples[-1]]
            figure.add_scatter(x=ends, y=level, name="exact", line=dashed | {"width": 1.5}, **aside)
        figure.add_scatter(
            x=samples,
            y=trace.p_uv.tolist(),
            name=name,
            legendgroup=name,
            mode="lines" if len(samples) > 8 else "lines+markers",
            line={"color": colour, "width": 2.5},
            hovertemplate="%{y:.1%} after %{x:,} samples",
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
    figure: go.Figure, samples: list[int], trace: Trace, colour: str, options: dict[str, Any]
) -> None:
    if trace.error is None:
        return
    reach = BAND_ERRORS * trace.error
    outline = np.append(trace.p_uv + reach, (trace.p_uv - reach)[::-1]).clip(0, 1)
    figure.add_scatter(
        x=samples + samples[::-1],
        y=outline.round(4).tolist(),
        name="error",
        fill="toself",
        fillcolor="rgba({}, {}, {}, 0.16)".format(*hex_to_rgb(colour)),
        line={"width": 0},
        **options,
    )
