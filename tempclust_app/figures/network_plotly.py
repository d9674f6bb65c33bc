"""A tiny network as a Plotly figure, for lessons that draw on top of it."""

from collections.abc import Collection, Mapping
from typing import Any

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import AGE_SCALE, FAINT, GREY, RED, new_figure
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Node
from tempclust_core.views.layout import Positions

MAX_LABELS = 30


def network_figure(
    graph: nx.Graph,
    positions: Positions,
    ages: Mapping[Node, float] | None = None,
    *,
    highlight: Collection[Node] = (),
    height: int = 420,
    labels: bool | None = None,
    legend: bool = True,
) -> go.Figure:
    """Draw ``graph``, with ages from 0 (oldest) to 1; a node without one is grey.

    The axes span all ``positions``, so a subgraph is drawn where it lies in the whole. See
    ``tempclust_core.views.layout`` for ``layout`` and ``relative_ages``.
    """
    ages = ages or {}
    labels = len(positions) <= MAX_LABELS if labels is None else labels
    size = float(np.clip(110 / np.sqrt(max(len(positions), 1)), 6, 24))
    marker = {"size": size, "line": {"width": 1, "color": GREY}}
    scale = {
        "color": [ages[node] for node in graph if node in ages],
        "colorscale": AGE_SCALE,
        "cmin": 0,
        "cmax": 1,
        "showscale": legend and bool(ages),
        "colorbar": {
            "orientation": "h",
            "tickvals": [0, 1],
            "ticktext": ["oldest", "youngest"],
            "thickness": 8,
            "len": 0.5,
            "y": 0,
            "yanchor": "top",
            "outlinewidth": 0,
        },
    }
    ring = {"size": size + 9, "symbol": "circle-open", "color": RED, "line": {"width": 3}}
    figure = new_figure(height=height, showlegend=False, **_axes(positions))
    return figure.add_traces(
        [
            _edges(graph, positions),
            _nodes(
                [v for v in graph if v not in ages], positions, marker | {"color": GREY}, labels
            ),
            _nodes([v for v in graph if v in ages], positions, marker | scale, labels),
            _nodes([v for v in highlight if v in graph], positions, ring, labels=False),
        ]
    )


def _axes(positions: Positions) -> dict[str, Any]:
    points = np.array(list(positions.values()) or [(0, 0)], float)
    low, high = points.min(axis=0), points.max(axis=0)
    pad = np.where(high > low, 0.09 * (high - low), 1)
    return {
        name: {"visible": False, "range": [low[i] - pad[i], high[i] + pad[i]]}
        for i, name in enumerate(["xaxis", "yaxis"])
    }


def _edges(graph: nx.Graph, positions: Positions) -> go.Scatter:
    gap = (np.nan, np.nan)
    ends = [(positions[u], positions[v], gap) for u, v in graph.edges]
    x, y = np.array(ends, np.float32).reshape(-1, 2).T
    line = {"color": FAINT, "width": float(np.clip(14 / np.sqrt(len(ends) + 1), 0.3, 2))}
    return go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")


def _nodes(
    nodes: list[Node], positions: Positions, marker: Mapping[str, object], labels: bool
) -> go.Scatter:
    x, y = np.array([positions[node] for node in nodes], np.float32).reshape(-1, 2).T
    return go.Scatter(
        x=x,
        y=y,
        mode="markers+text" if labels else "markers",
        marker=marker,
        text=[chart_text(node, 16) for node in nodes] if labels else None,
        textposition="top center",
        hovertext=[chart_text(node, 120) for node in nodes],
        hoverinfo="text",
    )
