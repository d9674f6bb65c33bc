"""Figures that test an estimate: calibration, and the race of the sampling methods."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import plotly.graph_objects as go

from tempclust_app.figures.theme import BLUE, GREY, SERIES, new_figure
from tempclust_app.words import names
from tempclust_core.estimators.checks.calibration import CalibrationBin
from tempclust_core.views.race import Lap

RACE_MEASURES = {
    "error": "Error against the exact chances",
    "precision": names.TRUE_RANKING.label,
    "effective_samples": "Effective samples",
}


def calibration_figure(bins: Sequence[CalibrationBin], height: int = 320) -> go.Figure:
    figure = new_figure("claimed chance", "share that is right", height)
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
