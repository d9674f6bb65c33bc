"""Colours. Each reads on both the light and the dark background, and with colour blindness."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.colors import hex_to_rgb

from tempclust_core.ordering import Diagram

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

CLUSTERS: tuple[str, ...] = ("#5a56bb", "#6d91d8", "#a4d4ef", "#42c1a8", "#1e7143")
CLUSTERS += ("#a4a71a", "#ead470", "#d28f5a", "#dd6676", "#a13b8a")
"""For clusters, from cool to warm. Any two differ clearly under each kind of colour blindness."""

VIOLET = "#8d5fd3"
GREY = "#8a96a3"
FAINT = "rgba(138, 150, 163, 0.35)"
SMALL_LEGEND = {"xref": "container", "yref": "container", "yanchor": "top", "font": {"size": 12}}
LEGEND_BESIDE = {"orientation": "v", "x": 1.01, "y": 0.93, "yanchor": "top"}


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


def group_colours(diagram: Diagram) -> list[str]:
    """One colour for each group, the same wherever it is drawn. Unclassified nodes are grey.

    A few groups are spread over the palette, and more than ten go round it again. The single
    nodes of a Hasse diagram take the colours of their layers.
    """
    placed = [group for group in diagram.groups if group.kind != "unclassified"]
    single = any(group.kind == "node" for group in placed)
    count = 1 + max(group.layer for group in placed) if single else len(placed)
    step = max((len(CLUSTERS) - 1) / max(count - 1, 1), 1)
    return [
        GREY
        if group.kind == "unclassified"
        else CLUSTERS[round(step * (group.layer if single else i)) % len(CLUSTERS)]
        for i, group in enumerate(diagram.groups)
    ]


def ink_on(colour: str) -> str:
    """White or near black, whichever reads better on that colour.

    >>> ink_on("#1e7143"), ink_on("#ead470")
    ('#ffffff', '#11161d')
    """
    luminance = (np.array(hex_to_rgb(colour)) / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]
    return "#ffffff" if luminance < 0.19 else "#11161d"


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


def ring(x: float, y: float, name: str) -> go.Scatter:
    """The mark of the present setting or the selected node, in every chart."""
    marker = {"symbol": "circle-open", "size": 20, "color": RED, "line": {"width": 3}}
    return go.Scatter(x=[x], y=[y], mode="markers", marker=marker, name=name, hoverinfo="skip")
