"""Amend the graph in hand: trim it, or add true times or a node table."""

from dataclasses import replace

import streamlit as st

from tempclust_app.panels.common import giving, reading_options
from tempclust_app.panels.common.reading import ask_for_file, read_or_ask, show_remarks
from tempclust_app.panels.common.widgets import table_height
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.workspace import Workspace
from tempclust_core import io
from tempclust_core.phrases import counted

LISTED_ROWS = 20


def trim_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption("Small pieces and loosely attached nodes hold little evidence of their age.")
    with input_errors():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            help = "Drop all but the largest connected piece."
            largest = st.button(
                "Keep the largest component", help=help, disabled=dataset.components == 1
            )
            k = st.number_input(
                "k", 1, value=2, width=130, help="The fewest neighbours a node may have."
            )
            core = st.button(
                "Keep the k-core", help="Drop nodes until all have k neighbours or more."
            )
            undo = st.button(
                "Restore all", help="Go back to the whole graph.", disabled=not dataset.whole
            )
        if largest or core or undo:
            chosen = (
                dataset.whole if undo and dataset.whole else dataset.trimmed(k if core else None)
            )
            if chosen is not dataset:
                kept = replace(
                    workspace.settings, given=workspace.settings.given.within(chosen.index)
                )
                workspace.use_dataset(chosen, kept)
                st.rerun()
            st.info(f"Every node has at least {k} neighbours already.")


def true_times_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption(
        "True times only score the result. Dates that should guide it belong on the Estimate page."
    )
    help = "A table with a column of node names and a column of times or dates."
    upload = ask_for_file("Table of true times", help, "true-times", dataset.key)
    if upload is None:
        return
    outcome = st.container()
    with st.expander("Reading options"):
        options = reading_options.time_table_options(upload.id)
    with outcome:
        table = read_or_ask(upload, io.read_node_times, options, nodes=dataset.nodes)
        if table is None:
            return
        if table.times is not dataset.true_times:
            seed = tuple(table.seed_nodes) or dataset.seed_nodes
            workspace.use_truth(
                replace(dataset, true_times=table.times, seed_nodes=seed, parents={}, recipe=None)
            )
            st.rerun()
        st.success(f"Read {counted(len(table.times), 'true time')}.")
        show_remarks(table)


def node_table_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption(
        "Labels and attributes serve to find, colour and export nodes. They never reach the "
        "estimate, unless you take one column as known dates."
    )
    help = "One row a node: its name, as in the network, and any other columns."
    if upload := ask_for_file("Node table", help, "node-table", dataset.key):
        outcome = st.container()
        with st.expander("Reading options"):
            options = reading_options.node_list_options(upload.id)
        with outcome:
            table = read_or_ask(upload, io.read_node_table, options, nodes=dataset.nodes)
            if table is not None and table is not dataset.node_table:
                workspace.use_truth(dataset.with_table(table))
                st.rerun()
            show_remarks(table)
    if dataset.node_table is not None:
        rows = dataset.node_table.frame.head(LISTED_ROWS)
        st.dataframe(rows, height=table_height(rows, 180), placeholder="")
        giving.show_doubts(workspace)
        giving.dates_from_node_table(workspace)
