"""Download results, reopen a saved analysis, and share a link."""

from functools import partial
from urllib.parse import urlencode, urljoin

import streamlit as st

from tempclust_app.exports import Export, as_bytes
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.link import link_parameters
from tempclust_app.state.order_choice import OPTIMAL
from tempclust_app.state.saving import restore
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_core import io


def download_export(export: Export, view: View, label: str) -> None:
    """The file is written only when the button is pressed."""
    too_large = view.result.dataset.n > export.max_nodes
    st.download_button(
        label,
        partial(as_bytes, partial(export.write, view)),
        export.name_for(view),
        export.mime,
        help=f"For up to {export.max_nodes:,} nodes." if too_large else export.describe(view),
        icon=":material/download:",
        disabled=too_large,
        on_click="ignore",
        width="stretch",
    )


def open_panel(workspace: Workspace) -> None:
    help = f"A {io.ANALYSIS_SUFFIX} file from the Export page. It replaces the graph and result."
    file = st.file_uploader("Saved analysis", help=help)
    if file is None:
        return
    with input_errors():
        if st.session_state.get("reopened") != file.file_id:
            restore(workspace, io.open_analysis(file.getvalue()), file.name)
            st.session_state["reopened"] = file.file_id
            st.rerun()
        st.success("The analysis is open.")


def link_panel(view: View) -> None:
    parameters = link_parameters(view.result, view.choice)
    if parameters is None:
        st.caption(
            "A link can hold a generated graph, but not files or facts that you added. Send the "
            "whole analysis instead."
        )
        return
    st.caption("Everyone who opens this link gets the same graph, estimate and clusters.")
    st.code(f"{urljoin(st.context.url or '', '.')}?{urlencode(parameters)}", None, wrap_lines=True)
    if view.choice.algorithm in OPTIMAL:
        st.caption(
            "The link opens on the cluster DAG: an optimal order has to be solved for again."
        )
    limit = view.result.limit
    if limit is None or limit.until == "seconds":
        st.caption(
            "Your run was timed, stopped or continued, so theirs will differ slightly from it."
        )
