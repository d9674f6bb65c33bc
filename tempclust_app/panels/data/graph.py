"""The graph in hand: what was read, what its edges mean, its picture, trimming and symmetry."""

from functools import partial

import pandas as pd
import streamlit as st

from tempclust_app.panels.data.reading import show_warnings
from tempclust_app.panels.network import network_panel
from tempclust_app.panels.widgets import Editor, lazy_tabs, show_table
from tempclust_app.shell.errors import input_errors, message_text
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.settings import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text
from tempclust_app.words.inputs import describe_graph, lesser_notes
from tempclust_app.words.options import ARROW_MEANINGS, control
from tempclust_core.arguments.arrows import doubt_arrows

MAX_LISTED_GROUPS = 500
MAX_GROUP_NAMES = 30


def show_summary(dataset: Dataset) -> None:
    with st.container(key="summary", gap="xsmall"):
        st.markdown(f"**{markdown_text(dataset.name)}:** {markdown_text(describe_graph(dataset))}")
        show_warnings(each for each in dataset.warnings if each != dataset.arrows_question)
        if notes := lesser_notes(dataset):
            st.caption(message_text(" ".join(notes)))


def edge_controls(workspace: Workspace) -> None:
    """Whether an estimate may use the graph's arrows and weights."""
    dataset, edit = workspace.dataset, Editor[Settings](workspace, "settings")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if dataset.arrows is not None:
            help = (
                "An arrow runs from the first name of an edge to the second. A citation points to "
                "the older paper, and says more about age than anything else. Ignore directions "
                "if the two ends could as well be swapped."
            )
            edit.choice("arrows", control("arrows"), help, ARROW_MEANINGS)
        if dataset.has_weights:
            source = "weights" if dataset.edge_list.weight is not None else "repeats of an edge"
            help = f"Count the file's {source} as the strength of a tie."
            edit.toggle("weighted", control("weight"), help)
    is_vouched_for = edit.value.arrows != "ignore" and dataset.arrows == "ignore"
    if is_vouched_for and (doubt := dataset.memo("doubt", lambda: doubt_arrows(dataset.edge_list))):
        show_warnings([doubt])


def graph_tabs(workspace: Workspace) -> None:
    tabs = {
        "Picture": partial(network_panel, workspace.dataset, "graph"),
        "Trim": partial(_trim_panel, workspace),
        "Symmetry": partial(_show_symmetry, workspace.dataset),
    }
    lazy_tabs("graph-tab", tabs)


def _trim_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption("Small pieces and loosely attached nodes hold little evidence of their age.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "Drop all but the largest connected piece."
        largest = st.button(
            "Keep the largest component", help=help, disabled=dataset.components == 1
        )
        k = st.number_input("k", 1, value=2, width=130, help="The fewest neighbours of a node.")
        core = st.button("Keep the k-core", help="Drop nodes until all have k neighbours or more.")
        help = "Go back to the whole graph."
        undo = st.button("Restore all", help=help, disabled=not dataset.whole)
    if largest or core or undo:
        with input_errors():
            whole = dataset.whole if undo else None
            if (chosen := whole or dataset.trimmed(k if core else None)) is not dataset:
                workspace.use_version(chosen)
                st.rerun()
            st.info(f"Every node has at least {k} neighbours already.")


def _show_symmetry(dataset: Dataset) -> None:
    with st.spinner("Looking for symmetry…"):
        whole, seeded = dataset.symmetry(), dataset.symmetry(dataset.seed_nodes)
    first, second, _ = st.columns([1, 1, 1])
    help = "The logarithm of the number of ways to relabel the nodes that leave the graph the same."
    first.metric(r"ln \|Aut(G)\|", f"{whole.log_automorphisms:,.2f}", help=help)
    help = "Nodes, other than the founding ones, that look exactly like some other node."
    second.metric("Nodes with a double", f"{sum(map(len, seeded.groups)):,}", help=help)
    if whole.note:
        st.warning(markdown_text(whole.note))
    if not seeded.groups:
        st.caption("Every node has a place of its own in the graph, so symmetry hides no pair.")
        return
    st.caption(
        "No method can tell the nodes of one group apart from the graph alone: for any two of "
        "them, either is as likely to be the older. Only known pairs or dates can."
    )
    groups = seeded.groups[:MAX_LISTED_GROUPS]
    names = [
        ", ".join(map(str, group[:MAX_GROUP_NAMES])) + ", …" * (len(group) > MAX_GROUP_NAMES)
        for group in groups
    ]
    table = pd.DataFrame({"Size": map(len, groups), "Indistinguishable nodes": names})
    show_table(table, height=240)
