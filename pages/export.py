"""Step 5: take the result elsewhere."""

import streamlit as st

from tempclust_app.exports import EXPORTS
from tempclust_app.panels.common import saved
from tempclust_app.panels.common.status import result_or_notice
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace
from tempclust_app.words.text import markdown_text

start_page(
    "Export and share", "Every file holds the clusters as set on the Clusters page.", "learn"
)
workspace = current_workspace()
result = result_or_notice(workspace)
files = st.container()
sharing, reopening = st.columns(2, gap="large")

if result is not None:
    with files, input_errors():
        view = workspace.view(result)
        for export, column in zip(EXPORTS, [*st.columns(4), *st.columns(4)], strict=True):
            with column.container(border=True, height="stretch"):
                saved.download_export(export, view, export.title)
                st.caption(markdown_text(export.describe(view)))
        with sharing:
            st.subheader("Share a link", anchor=False)
            saved.link_panel(view)

with reopening:
    st.subheader("Reopen an analysis", anchor=False)
    saved.open_panel(workspace)

with sharing:
    st.subheader("Where your work is kept", anchor=False)
    saved.keeping_panel()
