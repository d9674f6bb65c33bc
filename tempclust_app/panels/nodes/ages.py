"""Every node's age, where the network started, and which nodes are worth dating next."""

import pandas as pd
import streamlit as st

from tempclust_app.figures.ages import MAX_RANGES, date_figure, range_figure
from tempclust_app.panels.selection import (
    node_chart,
    node_table,
    selected,
    show_selected,
)
from tempclust_app.panels.widgets import download_table
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.navigation import link_to
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words import tables
from tempclust_app.words.inputs import spelled
from tempclust_app.words.nodes import cluster_name
from tempclust_core.errors import InputError
from tempclust_core.estimators.suggest import suggest_nodes
from tempclust_core.ordering.subset import dates_of
from tempclust_core.phrases import counted

MAX_LISTED_CLUSTERS, OLDEST = 500, 10


def ages_panel(view: View) -> None:
    result = view.result
    dataset, dates = result.dataset, dates_of(result.estimate)
    chosen = dataset.index.get(selected(dataset))
    columns = st.columns(2 if dates else 1, gap="medium")
    if dates:
        with columns[0]:
            help = "Each bar holds the date with 90% probability, if the dated nodes are typical."
            st.markdown("**Each node's date**", help=help)
            figure = date_figure(result, dates, 280, chosen)
            node_chart(figure, "dates", dataset.nodes.__getitem__)
    with columns[-1]:
        help = (
            "Each bar holds the node's arrival rank with 90% probability. Of more than "
            f"{MAX_RANGES} nodes, evenly spaced ones are drawn."
        )
        st.markdown("**When each node may have arrived**", help=help)
        figure = range_figure(result, 280, chosen)
        node_chart(figure, "ranges", dataset.nodes.__getitem__)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rows = _rows_of_a_cluster(view)
        show_selected(result)
    node_table(rows, "all-nodes", 360)


def _rows_of_a_cluster(view: View) -> pd.DataFrame:
    clustering, table = view.order.clusters(), view.shown_table
    if len(clustering.clusters) <= MAX_LISTED_CLUSTERS:
        groups = {cluster_name(view, each.nodes[0]): each.nodes for each in clustering.clusters}
        groups |= {"Unclassified": clustering.unclassified} if clustering.unclassified else {}
    else:
        groups = {group.label: group.nodes for group in view.dag.groups}
    name = st.selectbox(
        "Cluster",
        list(groups),
        index=None,
        format_func=lambda name: f"{name} ({counted(len(groups[name]), 'node')})",
        placeholder="All nodes",
        help="List only the nodes of one cluster.",
        width=340,
    )
    return table if name is None else table[table["node"].isin(groups[name])]


def origins_panel(result: Result) -> None:
    first, rest = st.columns(2, gap="large")
    with first:
        st.markdown("**The very first node**")
        try:
            _show_candidates(result.memo("roots", lambda: tables.candidates(result)), "roots")
        except InputError as reason:
            st.caption(message_text(reason))
            if not (result.estimate.known.seed.any() or result.estimate.axis):
                st.markdown("**The top of the ranking**")
                node_table(tables.ranges(result, result.estimate.ranking[:OLDEST]), "oldest")
        if not (table := tables.candidates(result, after_seed=True)).empty:
            st.markdown("**The first to arrive after the founding nodes**")
            _show_candidates(table, "first-arrivals")
    with rest:
        st.markdown("**Each node's likeliest parent**")
        if (table := result.memo("parents", lambda: tables.parents(result))).empty:
            st.caption("Only an estimate by a growth model with parents has them.")
        else:
            st.caption("The node that it most likely copied or joined.")
            node_table(table, "parents", 420)
    show_selected(result)


def _show_candidates(table: pd.DataFrame, key: str) -> None:
    among = "this node" if len(table) == 1 else f"among these {len(table):,} nodes"
    st.caption(f"With 90% probability it is {among}, as far as the verdict goes.")
    node_table(table, key, 250)


def suggestions_panel(result: Result) -> None:
    st.caption(
        "If you can look up the dates of a few nodes, these should improve the order most. Fill in "
        "the file, which keeps the dates that you have given, and add it on the Data page."
    )
    help = "How many nodes you can afford to date."
    wanted = st.number_input("Nodes to date", 1, 5000, 10, help=help, width=200)
    with st.spinner("Choosing nodes…"):
        nodes = result.memo(
            ("suggest", wanted),
            lambda: suggest_nodes(
                result.dataset.edge_list, result.estimate, wanted, result.settings.rng
            ),
        )
    if not nodes:
        st.info("Every node has a date already.")
        return
    node_table(tables.ranges(result, nodes), "suggested", 250)
    show_selected(result)
    given = result.settings.given.times  # A file of dates replaces those so far.
    dates = [""] * len(nodes) + spelled(given, given.scale)
    blank = pd.DataFrame({"node": [*nodes, *given], "date": dates})
    if result.dataset.label_column:
        blank["label"] = list(map(result.dataset.label, blank["node"]))
    with st.container(horizontal=True, vertical_alignment="center"):
        download_table(blank, "Download to fill in", "nodes-to-date.csv")
        link_to("data", "Add the dates")
