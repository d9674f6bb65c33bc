"""Charts of p_uv: its matrix, how it converges, whether it is calibrated, and samplers' races."""

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from tempclust_app.figures.theme import (
    BLUE,
    CHANCE_SCALE,
    FAINT,
    GREY,
    SERIES,
    SMALL_LEGEND,
    new_figure,
    ring,
)
from tempclust_app.state.result import Result
from tempclust_app.words import names
from tempclust_app.words.formatting import chart_text
from tempclust_app.words.runs import run_scores
from tempclust_core.arrays import Floats
from tempclust_core.estimators.calibration import CalibrationBin
from tempclust_core.ordering import heat_map
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.comparisons import Lap
from tempclust_core.views.learning_curve import LearningPoint
from tempclust_core.views.live import History, unseeded_order, warm_up_samples

TICK_PIXELS = 22
"""The height that a node's name needs on an axis."""
_BASES = {"true": "true", "held-out": "held-out", "typical": "as on other networks"}
BAND_ERRORS = 2
"""How many standard errors a trace's band reaches each way."""
RACE_MEASURES = {
    "error": "Error against the exact chances",
    "precision": names.TRUE_RANKING.label,
    "effective_samples": "Effective samples",
}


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
    if len(order) * TICK_PIXELS <= height:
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


def learning_figure(points: Sequence[LearningPoint], result: Result, height: int) -> go.Figure:
    """The ranking's precision by the number of dates, which is a point's ``customdata``.

    A ring marks ``result``. The axis is logarithmic, but for its start at no dates.
    """
    figure = new_figure("dates known", "precision of the ranking", height, showlegend=True)
    figure.update_layout(legend=SMALL_LEGEND)
    dates, given = [point.dates for point in points], len(result.facts.times)
    basis = points[0].basis if points else "typical"
    figure.add_scatter(
        x=np.log1p(dates).tolist(),
        y=[point.precision for point in points],
        error_y={"array": [point.error for point in points], "color": FAINT, "width": 0},
        customdata=dates,
        hovertemplate="%{y:.0%} with %{customdata} dates<extra></extra>",
        mode="lines+markers",
        marker={"size": 9},
        line={"color": BLUE, "dash": "dash" if basis == "typical" else "solid"},
        name=_BASES[basis],
    )
    scores = run_scores(result)
    kinds = (names.TRUE_RANKING, *[names.HELD_OUT] * (basis == "held-out"), names.EXPECTED_RANKING)
    kind = next(each for each in kinds if each in scores)
    name = f"this run ({kind.lower.split()[0]})"
    figure.add_trace(ring(np.log1p(given), scores[kind], name))
    ticks = [0, *(10**power for power in range(1, len(str(max(given, 100)))))]
    ticks = sorted({*ticks, *dates})
    reach = np.log1p(max(given, *dates, 10 if basis == "typical" else 30))
    figure.update_xaxes(tickvals=np.log1p(ticks), ticktext=ticks, range=[-0.3, reach + 0.3])
    around = {"include": [scores[kind] - 0.05, scores[kind] + 0.05], "clipmax": 1.02}
    return figure.update_yaxes(tickformat=".3~%", autorangeoptions=around)


def calibration_figure(bins: Sequence[CalibrationBin]) -> go.Figure:
    figure = new_figure("claimed chance", "share that is right", 320)
    figure.update_xaxes(range=[0.48, 1.02], tickformat=".0%")
    figure.update_yaxes(tickformat=".0%")
    ideal = {"color": GREY, "dash": "dash"}
    figure.add_scatter(x=[0.5, 1], y=[0.5, 1], mode="lines", line=ideal, name="as claimed")
    return figure.add_scatter(
        x=[each.claimed for each in bins],
        y=[each.observed for each in bins],
        text=[f"{each.pairs:,} pairs" for each in bins],
        hovertemplate="claimed %{x:.1%}, right %{y:.1%}, %{text}<extra></extra>",
        mode="lines+markers",
        marker={"color": BLUE, "size": 10},
        name="this estimate",
    )


def race_figure(laps: Mapping[str, Sequence[Lap]], measure: str) -> go.Figure:
    figure = new_figure("seconds", RACE_MEASURES[measure], 330, showlegend=True, uirevision=measure)
    figure.update_xaxes(rangemode="tozero")
    if measure == "precision":
        figure.update_yaxes(tickformat=".0%")
    else:
        figure.update_yaxes(type="log", dtick=1)
    for (method, rows), colour in zip(laps.items(), cycle(SERIES)):
        figure.add_scatter(
            x=[lap.seconds for lap in rows],
            y=[getattr(lap, measure) for lap in rows],
            mode="lines+markers",
            line={"color": colour},
            name=names.title(method),
        )
    return figure
