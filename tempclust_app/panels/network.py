"""Put a network picture on a page. A click on it selects a node."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import streamlit as st

from tempclust_app.figures import network as scenes
from tempclust_app.figures.network import Choices, Picture, picture_script
from tempclust_app.panels.selection import select, selected
from tempclust_app.paths import ASSETS
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.view import View
from tempclust_app.words.formatting import markdown_text
from tempclust_core.arrays import Node

HOW_TO_MOVE = "Ctrl and the wheel zoom, and then a drag moves. Larger dots have more neighbours."


@cache
def _script() -> str:
    return picture_script() + (ASSETS / "network_mount.js").read_text("utf-8")


def show_network(
    picture: Picture, key: str, share: float, ringed: Sequence[Node | None] = ()
) -> None:
    """It takes that ``share`` of the window's height, and keeps its zoom from run to run."""
    nodes = picture.part.graph.nodes

    def clicked() -> None:
        place = st.session_state[key].get("clicked")
        if isinstance(place, int) and 0 <= place < len(nodes):
            select(nodes[place])

    data = picture.data(share, selected(picture.dataset), ringed)
    mount_network(key, data, clicked)


def mount_network(
    key: str, data: dict[str, Any], clicked: Callable[[], None] = lambda: None
) -> None:
    mount = st.components.v2.component("tempclust.network", js=_script(), isolate_styles=False)
    mount(key=key, data=data, on_clicked_change=clicked)


def network_panel(dataset: Dataset, key: str, view: View | None = None) -> None:
    """The graph, or a result on it, with a choice of layout and colour."""
    layouts = scenes.layouts(dataset, view.result if view else None)
    colours = scenes.colourings(dataset, view)
    with st.container(horizontal=True):
        help = "By structure, neighbours lie near each other. By age, the oldest are on the left."
        shape = _choose("Lay out by", layouts, help, f"{key}-layout")
        help = "True times and a node table's columns are only shown: the estimate never sees them."
        paint = _choose("Colour by", colours, help, f"{key}-colour")
    with st.container(), st.spinner("Laying out the network…"):
        picture = Picture(dataset, scenes.part_of(dataset), shape(), paint())
    show_network(picture, key, 0.55, [selected(dataset, "other")])
    node = selected(dataset)
    outside = node is not None and picture.place_of(node) is None
    note = "The selected node lies outside it. " * outside
    st.caption(markdown_text(f"{scenes.extent(dataset)} {note}{HOW_TO_MOVE}"))


def _choose(label: str, choices: Choices, help: str, key: str) -> Callable[[], str]:
    title = next(iter(choices))
    if len(choices) > 1:
        title = st.selectbox(
            label, list(choices), help=help, key=key, persist_state="session", width=190
        )
    return choices[title]
