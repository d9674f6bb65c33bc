"""The selected node, and the search boxes, tables and charts that set it."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tempclust_app.panels.widgets import MAX_LISTED_NODES, show_table
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_app.words.names import FOUNDERS
from tempclust_app.words.nodes import describe_place, short_name
from tempclust_core.arrays import Node

Role = Literal["selected", "other"]
MAX_SUGGESTIONS = 6


def _workspace() -> Workspace:
    workspace: Workspace = st.session_state["workspace"]
    return workspace


def selected(dataset: Dataset, role: Role = "selected") -> Node | None:
    node: Node | None = getattr(_workspace(), role)
    return node if node in dataset.index else None


def select(node: Node | None, role: Role = "selected") -> None:
    setattr(_workspace(), role, node)


def _title(dataset: Dataset, node: Node) -> str:
    label = dataset.label(node)
    return label if label == str(node) else f"{label} ({node})"


def search_box(dataset: Dataset, label: str, help: str, role: Role = "selected") -> Node | None:
    """It shows the node of that role, wherever that was chosen. Names and labels both find one."""
    key, node = f"search-{role}-{dataset.key}", selected(dataset, role)
    if dataset.n <= MAX_LISTED_NODES:
        st.session_state[key] = node
        st.selectbox(
            label,
            dataset.names,
            None,
            partial(_title, dataset),
            key=key,
            help=help,
            placeholder="Search by name",
            on_change=lambda: select(st.session_state[key], role),
        )
        return node

    def look_up() -> None:
        typed = st.session_state[key].strip()
        found = dataset.find(typed) if typed else None
        if typed and found is None:
            st.session_state[f"{key}-missed"] = typed
        else:
            select(found, role)

    missed = st.session_state.pop(f"{key}-missed", "")
    st.session_state[key] = missed or ("" if node is None else str(node))
    with st.container(gap="xsmall"):
        st.text_input(label, key=key, help=help, placeholder="Name, then Enter", on_change=look_up)
        if missed:
            _suggest(dataset, missed, role)
    return node


def _suggest(dataset: Dataset, typed: str, role: Role) -> None:
    part = typed.casefold()
    like = (node for node in dataset.nodes if part in _title(dataset, node).casefold())
    nodes = list(islice(like, MAX_SUGGESTIONS))
    advice = "These contain it:" if nodes else "Check the spelling."
    st.caption(markdown_text(f"No one node is named {typed}. {advice}"))
    for i, node in enumerate(nodes):
        st.button(
            markdown_text(shorten(_title(dataset, node), 80)),
            key=f"suggested-{role}-{i}",
            help="Select this node.",
            type="tertiary",
            on_click=partial(select, node, role),
        )


def show_selected(result: Result, where: str = "") -> None:
    """One element: a line on the selected node, with the way to its evidence."""
    node = selected(result.dataset)
    with st.container(horizontal=True, vertical_alignment="center"):
        if node is None:
            st.caption("Click a node to select it on every page.")
            return
        text = f"{short_name(result, node)}{where}: {describe_place(result, node)}."
        st.caption(markdown_text(text), width="content")
        link_to("nodes", "Why this age?")


def cluster_name(view: View, node: Node) -> str:
    if node not in view.estimate.index:
        return "On the side that is not clustered"
    clustering, i = view.order.clusters(), view.estimate.index[node]
    if not clustering.number[i]:
        return "Unclassified"
    if not clustering.component[i]:
        return FOUNDERS.label
    component = f" of component {clustering.component[i]}" * (clustering.components > 1)
    return f"Cluster {clustering.number[i]}{component}"


def find_panel(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=280):
            help = "It is selected on every page, and its cluster is ringed in the DAG."
            node = search_box(view.result.dataset, "Find a node", help)
        show_selected(view.result, "" if node is None else f" ({cluster_name(view, node)})")


def node_table(table: pd.DataFrame, key: str, height: int = 400) -> None:
    """A click selects the node of that row, which the first column holds, or a parent."""

    def clicked() -> None:
        for row, column in st.session_state[key]["selection"]["cells"]:
            names_parent = column.lower() in ("parent", "true parent")
            node = table[column if names_parent else table.columns[0]].iloc[[row]].tolist()[0]
            if pd.isna(node) is not True:
                select(node)
        st.session_state[key] = {"selection": {"cells": []}}  # The rows may now change.

    show_table(table, height, key=key, on_select=clicked, selection_mode="single-cell")


def selected_index(dataset: Dataset) -> int | None:
    return dataset.index.get(selected(dataset))


def node_chart(figure: go.Figure, key: str, node_at: Callable[[int], Node]) -> None:
    """Its points' ``customdata`` are node indices."""
    live_chart(figure, key, lambda index: select(node_at(int(index))))
