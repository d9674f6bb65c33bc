"""Clusters from a greedy baseline, for a graph that has no estimate or is too large for one."""

import streamlit as st

from tempclust_app.figures.diagram import draw_clusters
from tempclust_app.panels.clusters.cluster_view import show_diagram
from tempclust_app.panels.common.widgets import download_table
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.text import percent
from tempclust_core import ordering
from tempclust_core.ordering.table import cluster_table


def baseline_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    name = st.selectbox(
        "Baseline",
        ordering.GREEDY_ALGORITHMS,
        index=None,
        format_func=names.title,
        help="These take nodes with more neighbours to be older. They give no probabilities.",
        width=400,
    )
    if name is None:
        return
    with input_errors(), st.spinner("Ordering…"):
        seed = dataset.seed_for(workspace.settings)
        order = dataset.memo(
            (name, seed), lambda: ordering.greedy_order(dataset.edge_list, name, seed)
        )
        order = order.as_clustered()
        show_diagram(draw_clusters(ordering.cluster_dag(order, 12), name=dataset.label))
        if dataset.true_times:
            score = dataset.memo(order, lambda: ordering.score(order, dataset.true_times))
            precision = f"{names.TRUE_CLUSTERS.label} {percent(score.precision)}"
            st.caption(f"{precision}, {names.DENSITY.lower} {percent(score.density)}.")
        download_table(cluster_table(order), "Download these clusters", f"{name}.csv")
