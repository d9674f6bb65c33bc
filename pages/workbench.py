"""Step 3: turn the estimate into ordered clusters. Nothing here samples again."""

from functools import partial

import streamlit as st

from tempclust_app.exports import NODE_TABLE
from tempclust_app.panels.clusters import cluster_view, clustering
from tempclust_app.panels.clusters.baseline import baseline_panel
from tempclust_app.panels.clusters.optima import optima_panel
from tempclust_app.panels.common import status
from tempclust_app.panels.common.saved import download_export
from tempclust_app.panels.common.widgets import lazy_tabs, two_columns
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page(
    "Ordered clusters",
    "Nodes of like age share a cluster, and only a path of arrows orders two.",
    "explore",
)
workspace = current_workspace()
result = status.result_or_notice(workspace)

with st.container():
    if not workspace.running and (result is None or result.dataset is not workspace.dataset):
        with st.expander("Or cluster the current graph with no estimate"):
            baseline_panel(workspace)

if result is not None:
    controls, content = two_columns()
    with controls:
        clustering.choice_panel(workspace, result)
    with content, input_errors():
        view = workspace.view(result)
        with controls:
            clustering.precision_panel(workspace, result)
            found = cluster_view.find_panel(view)
            download_export(NODE_TABLE, view, "Download clusters (CSV)")
        status.show_cluster_scores(view)
        cluster_view.diagram_panel(view, found)
        lazy_tabs(
            "clusters-tab",
            {
                "Precision and density": partial(clustering.tradeoff_panel, workspace, view),
                "Nodes": partial(cluster_view.nodes_panel, view, found),
                "Optimal orders": partial(optima_panel, workspace, result),
            },
        )
