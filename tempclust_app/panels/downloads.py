"""Download a result's files, and share a link to it."""

from functools import partial
from urllib.parse import urlencode, urljoin

import streamlit as st

from tempclust_app.exports import EXPORTS, Export, as_bytes
from tempclust_app.state.link import link_parameters
from tempclust_app.state.order_choice import OPTIMAL
from tempclust_app.state.view import View
from tempclust_app.words.formatting import markdown_text

FILES_ABREAST = 5


def download_export(export: Export, view: View, label: str, primary: bool = False) -> None:
    """The file is written only when the button is pressed."""
    too_large = view.result.dataset.n > export.max_nodes
    st.download_button(
        label,
        partial(as_bytes, partial(export.write, view)),
        export.name_for(view),
        export.mime,
        help=f"For up to {export.max_nodes:,} nodes." if too_large else export.describe(view),
        type="primary" if primary else "secondary",
        icon=":material/download:",
        disabled=too_large,
        on_click="ignore",
        width="stretch",
    )


def files_panel(view: View) -> None:
    st.caption("Every file holds the clusters as the workbench shows them, with their names.")
    for start in range(0, len(EXPORTS), FILES_ABREAST):
        for export, column in zip(EXPORTS[start:], st.columns(FILES_ABREAST), strict=False):
            with column.container(border=True, height="stretch"):
                download_export(export, view, export.title)
                st.caption(markdown_text(export.describe(view)))


def link_panel(view: View) -> None:
    st.subheader("Share a link", anchor=False)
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
        st.caption("The link opens on the usual clusters: a best order has to be solved for again.")
    limit = view.result.limit
    if limit is None or limit.until == "seconds":
        st.caption(
            "Your run was timed, stopped or continued, so theirs will differ slightly from it."
        )
