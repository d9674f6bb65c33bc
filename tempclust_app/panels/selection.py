"""The selected node, and the search boxes, tables and charts that set it."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tempclust_app.panels.widgets import bound_widget, show_table
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_app.words.nodes import cluster_name, describe_place, short_name
from tempclust_core.arrays import Node

Role = Literal["selected", "other"]
MAX_LISTED_NODES, MAX_SUGGESTIONS = 3000, 6


def _workspace() -> Workspace:
    workspace: Workspace = st.session_state["workspace"]
    return workspace


def selected(dataset: Dataset, role: Role = "selected") -> Node | None:
    node: Node | None = getattr(_workspace(), role)
    return node if node in dataset.index else None


def select(node: Node | None, role: Role = "selected") -> None:
    setattr(_workspace(), role, node)


def search_box(dataset: Dataset, label: str, help: str, role: Role = "selected") -> Node | None:
    """It shows the node of that role, wherever that was chosen."""
    node = selected(dataset, role)
    _node_box(dataset, label, help, f"search-{role}", node, partial(select, role=role))
    return node


def pick_node(dataset: Dataset, label: str, help: str, key: str) -> Node | None:
    """A node for a form, which leaves the selection alone."""
    state = f"picked-{key}-{dataset.key}"
    node: Node | None = st.session_state.get(state)
    _node_box(dataset, label, help, key, node, partial(st.session_state.__setitem__, state))
    return node


def _node_box(
    dataset: Dataset,
    label: str,
    help: str,
    key: str,
    node: Node | None,
    use: Callable[[Node | None], None],
) -> None:
    """A searchable list; on a large graph, a box to type in. Names and labels both find a node."""
    key = f"{key}-{dataset.key}"

    def title(node: Node) -> str:
        label = dataset.label(node)
        return label if label == str(node) else f"{label} ({node})"

    if dataset.n <= MAX_LISTED_NODES:
        listed = {"options": dataset.names, "index": None, "placeholder": "Search by name"}
        bound_widget(st.selectbox, label, node, use, key, help=help, format_func=title, **listed)
        return

    def look_up(typed: str) -> None:
        found = dataset.find(typed.strip()) if typed.strip() else None
        st.session_state[f"{key}-missed"] = typed.strip() if found is None else ""
        use(found)

    missed = st.session_state.pop(f"{key}-missed", "")
    text = missed or ("" if node is None else str(node))
    with st.container(gap="xsmall"):
        hint = "Name, then Enter"
        bound_widget(st.text_input, label, text, look_up, key, help=help, placeholder=hint)
        if not missed:
            return
        like = (each for each in dataset.nodes if missed.casefold() in title(each).casefold())
        nodes = list(islice(like, MAX_SUGGESTIONS))
        advice = "These contain it:" if nodes else "Check the spelling."
        st.caption(markdown_text(f"No one node is named {missed}. {advice}"))
        for i, each in enumerate(nodes):
            st.button(
                markdown_text(shorten(title(each), 80)),
                key=f"{key}-suggested-{i}",
                help="Take this node.",
                type="tertiary",
                on_click=partial(use, each),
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
        open_tab = partial(st.session_state.update, {"nodes-tab": "One node"})
        if "nodes-tab" not in st.session_state:
            link_to("nodes", "Why this age?")
        elif st.button("Why this age?", help="Open the evidence.", on_click=open_tab):
            st.rerun()  # The replay redraws only itself.


def find_panel(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=280):
            help = "It is selected on every page, and its cluster is ringed in the DAG."
            node = selected(view.result.dataset)
            _node_box(view.result.dataset, "Find a node", help, "find", node, select)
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


def node_chart(figure: go.Figure, key: str, node_at: Callable[[int], Node]) -> None:
    """Its points' ``customdata`` are node indices."""
    live_chart(figure, key, lambda index: select(node_at(int(index))))
