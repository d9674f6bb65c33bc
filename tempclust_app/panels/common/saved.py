"""Download results, reopen a saved analysis, and share a link."""

import streamlit as st

from tempclust_app.shell import session
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.tabs import server_store
from tempclust_app.state.keeping.disk import KEEP_DAYS
from tempclust_app.state.keeping.upkeep import HOSTED_SECONDS, UPKEEP
from tempclust_app.state.saving import restore
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.runs import duration
from tempclust_app.words.text import markdown_text
from tempclust_core import io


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


def keeping_panel() -> None:
    """Say where the work is kept and for how long, and offer to leave or delete it."""
    store = server_store()
    if UPKEEP.disk and session.current_work().may_save:
        text = (
            "Your work survives a reload, and this browser is offered it after a restart. The "
            f"graph, settings and last result are saved for {KEEP_DAYS} days in "
            f"{UPKEEP.disk.folder}"
        )
    else:
        text = (
            "Your work survives a reload, in this browser alone. It stays in the server's memory "
            f"for {duration(store.seconds if store else HOSTED_SECONDS)} after you leave, unless "
            "memory runs short, and is never written to disk. To keep it longer, download the "
            "whole analysis."
        )
    st.caption(markdown_text(text))
    with st.container(horizontal=True):
        help = "Open the worked example. This work stays under Other work."
        st.button("Start afresh", help=help, on_click=lambda: session.switch_to(session.new_work()))
        with st.popover("Forget my work", help="For a computer that others use."):
            help = "Every graph and run of this browser, in memory and on disk."
            st.button("Delete all of it", help=help, type="primary", on_click=session.forget_all)
