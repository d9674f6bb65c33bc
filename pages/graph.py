"""Step 1: get a graph."""

from functools import partial

import streamlit as st

from tempclust_app.panels.common.saved import open_panel
from tempclust_app.panels.common.widgets import lazy_tabs, two_columns
from tempclust_app.panels.graph import amending, graph_view, sources
from tempclust_app.panels.graph.upload import upload_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Choose a graph", "Grow one from a model, upload your own, or take an example.")
workspace = current_workspace(with_result=False)
controls, content = two_columns()
preview = None
st.session_state.setdefault("source", "Generate")

with controls:
    source = st.segmented_control(
        "Source",
        ["Generate", "Upload", "Examples"],
        required=True,
        help="Where the graph comes from.",
        key="source",
        persist_state="session",
        width="stretch",
    )
    if source == "Generate":
        sources.generate_panel(workspace)
    elif source == "Examples":
        sources.example_panel(workspace)
    else:
        preview = upload_panel(workspace)
        with st.expander("Reopen a saved analysis"):
            open_panel(workspace)

with content:
    graph_view.show_summary(workspace.dataset)
    tabs = {"Picture": partial(graph_view.show_picture, workspace.dataset)}
    if preview is not None:
        tabs["File preview"] = partial(graph_view.show_preview, preview)
    tabs["Trim"] = partial(amending.trim_panel, workspace)
    tabs["Node table"] = partial(amending.node_table_panel, workspace)
    tabs["True times"] = partial(amending.true_times_panel, workspace)
    tabs["Symmetry"] = partial(graph_view.show_symmetry, workspace.dataset)
    lazy_tabs("graph-tab", tabs)
