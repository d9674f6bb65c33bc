"""The result at a glance. For a new user, that is the worked example."""

import streamlit as st

from tempclust_app.figures.network_scenes import result_picture
from tempclust_app.panels.clusters.cluster_view import show_clusters
from tempclust_app.panels.common import status
from tempclust_app.panels.common.network import show_network
from tempclust_app.panels.common.selection import show_selected
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.navigation import link_to, link_to_upload, start_page
from tempclust_app.shell.session import current_workspace
from tempclust_app.state.workspace import example_dataset
from tempclust_app.words.text import markdown_text
from tempclust_core.phrases import counted

start_page(
    "Which nodes came first?",
    "From one snapshot of a network, tempclust works out the order in which its nodes arrived, "
    "says how sure it is, and groups them into clusters from oldest to youngest.",
)
workspace = current_workspace()
result = status.result_or_notice(workspace)

if result is not None:
    dataset = result.dataset
    picture, findings = st.columns([1, 2], gap="large")
    with findings, input_errors():
        view = workspace.view(result)
        if dataset is example_dataset():
            st.subheader("A worked example", anchor=False)
            st.markdown(
                f"This network grew to {dataset.n} nodes from "
                f"{len(dataset.seed_nodes)} founding nodes, each newcomer copying some of an older "
                "node's links. "
                "The order of arrival was then hidden, and worked out again from the links."
            )
        else:
            st.subheader(markdown_text(dataset.name), anchor=False)
            st.markdown(f"{counted(dataset.n, 'node')} and {counted(dataset.edges, 'edge')}.")
        status.show_cluster_scores(view)
        st.caption(
            "Density is the share of the pairs of nodes that are put in an order, and precision "
            "the share of those that are right. Guessing gives 50%."
        )
        show_clusters(view)
        with st.container(horizontal=True, vertical_alignment="center"):
            link_to_upload("Start with your own graph")
            link_to("clusters", "Explore these clusters")
            link_to("learn", "Learn how it works")
    with picture:
        network = result_picture(result)
        show_network(network, "overview", 0.55)
        show_selected(result)
        st.caption(f"Colour is the inferred age. {network.extent}")
