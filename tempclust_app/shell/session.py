"""Each user's workspace, kept in their Streamlit session."""

import streamlit as st

from tempclust_app.shell.errors import show_error
from tempclust_app.shell.polling import start_job
from tempclust_app.state.link import follow_link
from tempclust_app.state.workspace import Workspace, example_is_ready, example_result
from tempclust_core.errors import InputError


def current_workspace(with_result: bool = True) -> Workspace:
    """A new user's holds the worked example, or the example of the link that they came by."""
    note = st.empty()
    if "workspace" not in st.session_state:
        try:
            with note, st.spinner("Growing the graph…"):
                st.session_state["workspace"] = Workspace(start_job)
                follow_link(st.session_state["workspace"], st.query_params.to_dict())
        except InputError as error:
            show_error(f"This link cannot be used, so here is the worked example. {error}")
    workspace: Workspace = st.session_state["workspace"]
    if with_result and workspace.awaits_example:
        if not example_is_ready():
            note.info(
                "Working out the example. At the very first start this also compiles the "
                "numerical kernels, which takes some seconds; later starts are quick.",
                icon="spinner",
            )
        workspace.use_result(example_result())
        note.empty()
    return workspace
