"""Colours. Each reads on both the light and the dark background, and with colour blindness."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.colors import hex_to_rgb

AGE_SCALE = ("#46337e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#9fda3a", "#f4e61e")
"""Oldest to youngest: viridis, without its darkest end. Use it for age and for nothing else."""

CHANCE_SCALE = ("#b35806", "#f1a340", "#dcdfe3", "#67a9cf", "#175a9c")
"""A probability from 0 through one half to 1."""

BLUE, ORANGE, GREEN, PINK, SKY, RED = SERIES = (
    "#2b83c6",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
)
"""For series, after Okabe and Ito."""

VIOLET = "#8d5fd3"
GREY = "#8a96a3"
FAINT = "rgba(138, 150, 163, 0.35)"


def age_colours(ages: ArrayLike) -> list[str]:
    """The colours of ages from 0 (oldest) to 1 (youngest). NaN, for unknown, is grey.

    >>> age_colours([0, 1, float("nan")])
    ['#46337e', '#f4e61e', '#8a96a3']
    """
    stops = np.linspace(0, 1, len(AGE_SCALE))
    channels = np.array([hex_to_rgb(colour) for colour in AGE_SCALE]).T
    mixed = np.column_stack([np.interp(np.asarray(ages, float), stops, c) for c in channels])
    return [
        GREY if np.isnan(rgb[0]) else "#{:02x}{:02x}{:02x}".format(*map(round, rgb))
        for rgb in mixed
    ]


def new_figure(x_title: str = "", y_title: str = "", height: int = 380, **layout: Any) -> go.Figure:
    """An empty figure in the app's style. Text and grid take their colours from the page."""
    axis = {"automargin": True, "zeroline": False, "gridcolor": "rgba(138, 150, 163, 0.2)"}
    figure = go.Figure(
        layout={
            "template": {"layout": {}},
            "colorway": SERIES,
            "height": height,
            "font": {"size": 14},
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "paper_bgcolor": "rgba(0, 0, 0, 0)",
            "plot_bgcolor": "rgba(0, 0, 0, 0)",
            "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "x": 0},
            "hovermode": "closest",
            "xaxis": {**axis, "title": {"text": x_title, "standoff": 8, "font": {"size": 14}}},
            "yaxis": {**axis, "title": {"text": y_title, "standoff": 8, "font": {"size": 14}}},
        }
    )
    return figure.update_layout(**layout) if layout else figure
