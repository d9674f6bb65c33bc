"""A network, coloured by a column of its node table."""

from collections import Counter
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import networkx as nx
import plotly.graph_objects as go

from tempclust_app.figures.network import network_figure
from tempclust_app.figures.theme import GREY, SERIES
from tempclust_app.words.text import chart_text
from tempclust_core.arrays import Node
from tempclust_core.views.layout import Positions


def attribute_figure(
    graph: nx.Graph,
    positions: Positions,
    values: Mapping[Node, Any],
    label: Callable[[Node], str],
    height: int,
) -> go.Figure:
    """Numbers get a scale, and the commonest other values a colour each. The rest stay grey."""
    figure = network_figure(graph, positions, height=height)
    size = figure.data[1].marker.size
    figure.update_traces(showlegend=False)
    shown = {node: values[node] for node in graph if node in values}
    counts = Counter(shown.values())

    def add(nodes: list[Node], name: str | None, **marker: Any) -> None:
        figure.add_scatter(
            x=[positions[node][0] for node in nodes],
            y=[positions[node][1] for node in nodes],
            mode="markers",
            name=name,
            showlegend=name is not None,
            marker={"size": size, "line": {"width": 1, "color": GREY}, **marker},
            hovertext=[chart_text(f"{label(node)}: {shown[node]}", 120) for node in nodes],
            hoverinfo="text",
        )

    if len(counts) > len(SERIES) and all(isinstance(value, Real) for value in counts):
        bar = {"orientation": "h", "thickness": 8, "len": 0.5, "y": 0, "yanchor": "top"}
        add(list(shown), None, color=list(shown.values()), colorscale="Oranges", colorbar=bar)
        return figure
    colours = dict(zip((value for value, _ in counts.most_common()), SERIES, strict=False))
    for value, colour in colours.items():
        add([node for node in shown if shown[node] == value], chart_text(value, 24), color=colour)
    if others := [node for node in shown if shown[node] not in colours]:
        add(others, "others", color=GREY)
    return figure.update_layout(showlegend=True)
