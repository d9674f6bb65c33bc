"""The questions whose one answer is worth most: what an arrow means, and which end is older."""

from dataclasses import replace

import streamlit as st

from tempclust_app.panels.data.known_order import amend, show_doubts
from tempclust_app.shell.errors import message_text
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_core.arrays import Node

END_MEMBERS = 3


def ask_questions(workspace: Workspace) -> None:
    """At most one question, in one row; and facts that were held back as contradictory."""
    result = workspace.result
    if workspace.dataset.arrows_question and workspace.settings.arrows == "ignore":
        _ask_about_arrows(workspace)
    elif result and result.estimate.ends and not (workspace.out_of_date or workspace.running):
        _ask_which_end(workspace, result.estimate.ends)
    show_doubts(workspace)


def _named(workspace: Workspace, node: Node) -> str:
    return markdown_text(shorten(workspace.dataset.label(node), 24))


def _ask_about_arrows(workspace: Workspace) -> None:
    dataset = workspace.dataset
    edges = dataset.edge_list
    row = int((edges.source != edges.target).argmax())
    first, second = (_named(workspace, edges.nodes[e[row]]) for e in (edges.source, edges.target))
    answers = {
        "to-younger": ("The first", "In most rows, as when a parent stands before a child."),
        "to-older": ("The second", "In most rows, as when a paper stands before one it cites."),
        "auto": ("One of them: work it out", "The direction is learned from the graph and dates."),
        "ignore": ("Neither", "The two ends could as well be swapped."),
    }
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="question"):
        question = f"**In a row such as “{first}, {second}”, which node is older?**"
        st.markdown(question, help=message_text(dataset.arrows_question), width="content")
        for arrows, (label, help) in answers.items():
            if st.button(label, help=help):
                settings = replace(workspace.settings, arrows=arrows)
                workspace.use_dataset(dataset.with_arrows_answered(), settings)
                st.rerun()


def _ask_which_end(workspace: Workspace, ends: list[list[Node]]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="question"):
        help = (
            "The graph gives an order, but not its direction. Your answer is kept as a known pair "
            "on Data, where you can remove it. Two dates would do as well."
        )
        st.markdown("**Which end is older?**", help=help, width="content")
        for i, (older, younger) in enumerate([ends, ends[::-1]]):
            names = [_named(workspace, node) for node in older]
            label = ", ".join(names[:END_MEMBERS]) + ", …" * (len(names) > END_MEMBERS)
            if st.button(label, key=f"older-end-{i}", help=f"This end has {', '.join(names)}."):
                amend(workspace, pairs=(*workspace.settings.given.pairs, (older[0], younger[0])))
