"""Put the cluster DAG or the Hasse diagram on a page."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from tempclust_app.figures.diagram import (
    MAX_READABLE_HASSE_EDGES,
    MAX_READABLE_HASSE_NODES,
    NARROW,
    VIS_SCRIPT,
    WIDTH,
    Drawing,
    diagram_page,
    draw_hasse,
    drawing_of,
)
from tempclust_app.panels.selection import select, selected
from tempclust_app.paths import ASSETS
from tempclust_app.shell.plotting import script_url
from tempclust_app.state.view import View
from tempclust_core import ordering
from tempclust_core.arrays import Node

_MOUNT = (ASSETS / "diagram_mount.js").read_text("utf-8")


def show_diagram(
    draw: Callable[[int], Drawing],
    key: str,
    height: int = 0,
    found: Node | None = None,
    width: int = WIDTH,
    on_click: Callable[[Node], None] | None = select,
) -> None:
    """``draw`` takes the frame's width, which is ``width`` until the browser says otherwise.

    With no ``height``, the frame takes the drawing's. ``on_click`` gets a clicked member.
    """
    kept = f"{key}-width"  # The component's own state is lost on other pages.
    told = st.session_state.get(key, {}).get("width") or st.session_state.get(kept)
    st.session_state[kept] = told
    width = min(max(told, 240), 2400) if isinstance(told, int) else width
    drawing = draw(width)

    def clicked() -> None:
        with suppress(IndexError, TypeError, ValueError):  # The click was on an earlier drawing.
            group, member = st.session_state[key].get("clicked")
            if on_click:
                on_click(drawing.diagram.groups[group].nodes[member])

    page = diagram_page(None, script_url(VIS_SCRIPT))
    data = {
        "page": page,
        "drawing": drawing.data(found),
        "height": height,
        "width": width,
        "narrow": NARROW,
    }
    mount = st.components.v2.component("tempclust.diagram", js=_MOUNT, isolate_styles=False)
    mount(key=key, data=data, on_clicked_change=clicked, on_width_change=lambda: None)


def diagram_panel(view: View, height: int, hasse: bool = False) -> None:
    dataset, small = view.result.dataset, len(view.order.free) <= MAX_READABLE_HASSE_NODES
    single = (
        view.memo("hasse", lambda: ordering.hasse_diagram(view.order)) if hasse and small else None
    )
    if single and len(single.edges) <= MAX_READABLE_HASSE_EDGES:

        def draw(width: int) -> Drawing:
            return view.memo(("hasse", width), lambda: draw_hasse(single, dataset.label, width))

        show_diagram(draw, "diagram", 0, selected(dataset))
        return
    show_diagram(partial(drawing_of, view, height=height), "diagram", height, selected(dataset))
    if hasse:
        st.caption(
            f"A Hasse diagram is readable up to {MAX_READABLE_HASSE_NODES} nodes and "
            f"{MAX_READABLE_HASSE_EDGES} arrows, so the clusters are drawn instead."
        )
