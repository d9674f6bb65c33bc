"""The line beside each page's title: which analysis and run, and the list of the user's others."""

import time
from functools import partial

import streamlit as st

from tempclust_app.exports import as_bytes
from tempclust_app.shell import session
from tempclust_app.shell.errors import input_errors, message_text, show_error
from tempclust_app.shell.visitor import browser_storage, this_visitor
from tempclust_app.state.disk import AnalysisRow
from tempclust_app.state.serialization import as_analysis, as_draft
from tempclust_app.state.store import STORE, StoreEntry
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_app.words.runs import describe_work, duration
from tempclust_core import io
from tempclust_core.phrases import counted

STYLE = """<style>
.st-key-header [data-testid="stCaptionContainer"],
.st-key-header [data-testid="stCaptionContainer"] p { margin-bottom: 0; }
.st-key-header button { min-height: 0; }
:has(> .st-key-arrival > .st-key-cookie:only-child) { display: none; }
@media (max-width: 640px) { :has(> .st-key-header) { min-width: 100%; } }
</style>"""
MAX_NAME = 80
_UNKEPT = {
    "tab": "This browser refuses the app's cookie, so your work is lost when this tab closes.",
    "none": "This browser stores nothing for the app, so your work is lost at a reload.",
}


def show_header(is_about_work: bool) -> None:
    """One element, whatever it holds, so that the page below keeps its place."""
    with st.container(key="header", gap="xsmall"):
        row = st.container(horizontal=True, vertical_alignment="center")
        with st.container(key="arrival"):
            entry = session.attach_tab()
        with row:
            line = st.caption(_line(entry.workspace, is_about_work), width="stretch")
            with st.container(width="content"):
                _analyses_menu(entry)
        st.session_state["header-line"] = (line, is_about_work, describe_work(entry.workspace))
        _show_notices(entry)


def update_header() -> None:
    """After the page, which may have changed the graph or the run."""
    if drawn := st.session_state.pop("header-line", None):
        (line, is_about_work, before), workspace = drawn, session.current_entry().workspace
        if before != describe_work(workspace):
            line.caption(_line(workspace, is_about_work), width="stretch")


def _line(workspace: Workspace, is_about_work: bool) -> str:
    name, size = shorten(workspace.title, 50), counted(workspace.dataset.n, "node")
    graph = f"**{markdown_text(name)}** ({size})"
    if not is_about_work:
        return f"On the other pages: {graph}"
    runs = [f"**{run}:** {markdown_text(text)}" for run, text in describe_work(workspace)[1:]]
    return " · ".join([graph, *runs])


def _show_notices(entry: StoreEntry) -> None:
    workspace = entry.workspace
    if error := st.session_state.pop("error", ""):
        show_error(error)
    if notice := st.session_state.pop("notice", ""):
        st.info(message_text(notice))
    risk = _UNKEPT.get(browser_storage(), "")
    if entry.folder and entry.folder.error:
        risk = f"This work is not saved yet; saving will be tried again. {entry.folder.error}"
    if workspace.is_full and not risk:
        risk = "The server is short of memory, so each new run takes the place of your oldest."
    if risk and workspace.has_work:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(message_text(risk), icon=":material/warning:")
            _download_button(workspace)


def _download_button(workspace: Workspace) -> None:
    def analysis() -> bytes:
        if workspace.result is None or workspace.out_of_date:
            whole = as_draft(workspace.dataset, workspace.settings)
        else:
            whole = as_analysis(workspace.result, workspace.choice, workspace.cluster_names)
        return as_bytes(partial(io.save_analysis, whole))

    st.download_button(
        "Download this analysis",
        analysis,
        f"analysis{io.ANALYSIS_SUFFIX}",
        help="The graph, what you know of it, and the result. Upload it on Data to go on.",
        icon=":material/download:",
        on_click="ignore",
    )


@st.fragment
def _analyses_menu(entry: StoreEntry) -> None:
    """The list is read only while it is open. It closes when another analysis is opened."""
    menu = st.popover(
        "My analyses",
        type="tertiary",
        icon=":material/folder_open:",
        key=f"analyses-{entry.id}",
        on_change="rerun",
    )
    if not menu.open:
        return
    with menu, st.container(width=560), input_errors():
        analyses = session.my_analyses()
        for each in analyses:
            _analysis_row(each, is_open=each.id == entry.id)
        if not analyses:
            st.markdown("None yet. Each graph that you upload, load or generate starts one.")
        st.caption(
            markdown_text("Type over a name to change it. " * bool(analyses) + _where_kept(entry))
        )
        with st.container(horizontal=True):
            if st.button("Start afresh", help="Open the worked example. The list stays."):
                session.start_analysis()
                st.rerun()
            if analyses and st.button("Forget my work", help="For a computer that others use."):
                st.session_state["deleting"] = "all"
        _confirm_deleting("all", "Delete all of it", analyses)


def _analysis_row(row: AnalysisRow, is_open: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        name = st.text_input(
            f"Name of {markdown_text(row.name)}",
            row.name,
            max_chars=MAX_NAME,
            key=f"name-{row.id}-{row.name}",
            label_visibility="collapsed",
        ).strip()
        age = f"{duration(max(time.time() - row.time, 60))} ago"
        st.caption(f"{counted(row.runs, 'run')}, {'open' if is_open else age}", width=135)
        if st.button("Open", key=f"open-{row.id}", disabled=is_open):
            with st.spinner("Opening…"):
                session.open_analysis(row.id)
            st.rerun()
        if st.button("Delete", key=f"delete-{row.id}", type="tertiary"):
            st.session_state["deleting"] = row.id
    if name and name != row.name.strip()[:MAX_NAME]:
        STORE.rename(this_visitor().owner, row.id, name)
        st.rerun()
    _confirm_deleting(row.id, "Delete it for good", [row])


def _confirm_deleting(what: str, label: str, rows: list[AnalysisRow]) -> None:
    if st.session_state.get("deleting") != what:
        return
    with st.container(horizontal=True):
        sure = st.button(label, type="primary", help="From memory and disk. It cannot be undone.")
        if sure or st.button("Keep it"):
            for row in rows if sure else ():
                STORE.delete(this_visitor().owner, row.id)
            del st.session_state["deleting"]
            st.rerun()


def _where_kept(entry: StoreEntry) -> str:
    if risk := _UNKEPT.get(browser_storage()):
        return f"{risk} To keep an analysis, download it."
    if entry.folder:
        return f"Analyses belong to this browser, and stay until you delete them, in {STORE.root}"
    return (
        "Analyses belong to this browser, and are never written to "
        f"disk. They stay for {duration(STORE.seconds)} after you leave, unless the server "
        "restarts or runs short of memory. To keep one longer, download it from Export."
    )
