"""Put Plotly figures on a page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from tempclust_app.figures import PLOTLY_CONFIG, PLOTLY_SCRIPT
from tempclust_app.paths import ASSETS

_LIVE_CHART = (ASSETS / "live_chart.js").read_text(encoding="utf-8")


def script_url(script: Path) -> str:
    """Serve a library's script from this server, so that browsers fetch it once."""
    folder = declare_component(script.name.split(".")[0], path=script.parent)
    return f"component/{folder.name}/{script.name}"


class Chart(NamedTuple):
    """A figure as it is sent. Keep this for one that seldom changes, as writing it out is slow."""

    json: str
    height: int

    @classmethod
    def of(cls, figure: go.Figure) -> "Chart":
        return cls(figure.to_json(validate=False), figure.layout.height or 380)


def live_chart(
    figure: go.Figure | Chart, key: str, on_click: Callable[[Any], None] | None = None
) -> None:
    """A figure that is updated in place: it does not flicker, and keeps the user's zoom.

    Keep it at the same position on the page from one run to the next. The zoom is reset when the
    layout's ``uirevision`` changes. ``on_click`` gets the ``customdata`` of a clicked point.
    Type and height grow with the screen, and a figure's ``frames`` are played once.
    """

    def clicked() -> None:
        point = st.session_state[key].get("clicked")
        if on_click and point is not None:
            on_click(point)
            st.session_state["chart-clicked"] = True

    chart = figure if isinstance(figure, Chart) else Chart.of(figure)
    mount = st.components.v2.component("tempclust.live_chart", js=_LIVE_CHART, isolate_styles=False)
    mount(
        key=key,
        data={
            "figure": chart.json,
            "config": PLOTLY_CONFIG,
            "script": script_url(PLOTLY_SCRIPT),
            "clickable": on_click is not None,
            "height": chart.height,
        },
        on_clicked_change=clicked,
    )
