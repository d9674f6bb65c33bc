"""The network, how its file is read, and all that the user knows of its order."""

import streamlit as st

from tempclust_app.panels.data import graph, sources
from tempclust_app.panels.data.known_order import facts_panel
from tempclust_app.panels.verdict import show_verdict
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

SOURCES = {
    "Upload": sources.upload_panel,
    "Examples": sources.example_panel,
    "Generate": sources.generate_panel,
}

start_page("Data")
workspace = current_workspace()
outcome = st.container()
network, known = st.columns([6, 5], gap="medium", border=True)
st.session_state.setdefault("source", "Upload")

with network:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("The network", anchor=False)
        source = st.segmented_control(
            "Source",
            SOURCES,
            required=True,
            key="source",
            persist_state="session",
            label_visibility="collapsed",
        )
    SOURCES[source or "Upload"](workspace)
    is_waiting = source == "Upload" and sources.PENDING in workspace.uploads
    if not is_waiting:
        graph.show_summary(workspace.dataset)
        graph.edge_controls(workspace)

with known:
    help = "The estimate never goes against these facts, and its scores leave them out."
    st.subheader("What you know", anchor=False, help=help)
    if is_waiting:
        st.caption("Dates and pairs can be added once the file is read.")
    else:
        st.caption("On a real network, even ten dates help a great deal, and test the result.")
        sources.show_carried(workspace)
        facts_panel(workspace)

with outcome:
    show_verdict(workspace, ("workbench", "See the clusters"))

if not workspace.dataset.of_edges:
    graph.graph_tabs(workspace)
