"""The line under each page's heading: which graph and run, and the way to other work."""

import time

import streamlit as st

from tempclust_app.shell import session
from tempclust_app.shell.errors import input_errors, message_text
from tempclust_app.shell.tabs import cookie_script, server_store
from tempclust_app.state.keeping.disk import Saved
from tempclust_app.state.keeping.store import Kept
from tempclust_app.state.keeping.upkeep import UPKEEP
from tempclust_app.words.runs import describe_work, duration
from tempclust_app.words.text import markdown_text

STYLE = """<style>
.st-key-whereabouts { margin: -0.6rem 0 -0.4rem; }
.st-key-whereabouts [data-testid="stCaptionContainer"],
.st-key-whereabouts [data-testid="stCaptionContainer"] p { margin-bottom: 0; }
.st-key-whereabouts > :has(> [data-testid="stHtml"]) { display: none; }
.st-key-whereabouts button { min-height: 0; }
</style>"""


def show_whereabouts(is_about_work: bool) -> None:
    """One element, whatever it holds, so that the page below keeps its place."""
    with st.container(key="whereabouts", gap="xsmall"):
        row = st.container(horizontal=True, vertical_alignment="center")
        kept = session.attend()
        if st.session_state.pop("switched", False) and server_store():
            st.html(cookie_script(kept, reload=True), unsafe_allow_javascript=True)
            st.stop()
        line = row.caption(_line(kept, is_about_work), width="stretch")
        cookie = st.html(cookie_script(kept), unsafe_allow_javascript=True)
        st.session_state["whereabouts"] = (line, cookie, is_about_work, _state(kept))
        others = [each for each in session.own_work() if each is not kept]
        others, saved = [each for each in others if each.workspace.has_work], session.saved_work()
        if others or saved:
            with row.popover("Other work", type="tertiary", help="What else this browser has."):
                _list_others(others, saved)
        _show_notice(kept, saved)


def update_whereabouts() -> None:
    """After the page, which may have changed the graph or the run."""
    if drawn := st.session_state.pop("whereabouts", None):
        (line, cookie, is_about_work, before), kept = drawn, session.current_work()
        if before != _state(kept):
            line.caption(_line(kept, is_about_work), width="stretch")
            cookie.html(cookie_script(kept), unsafe_allow_javascript=True)


def _state(kept: Kept) -> object:
    return describe_work(kept.workspace), kept.workspace.has_work


def _line(kept: Kept, is_about_work: bool) -> str:
    parts = [f"**{name}:** {markdown_text(text)}" for name, text in describe_work(kept.workspace)]
    aside = "" if is_about_work else "This page names its own graphs. On the others: "
    return aside + " · ".join(parts)


def _list_others(others: list[Kept], saved: list[Saved]) -> None:
    for kept in others:
        (_, graph), *_ = describe_work(kept.workspace)
        label, help = f"Back to {graph}", "The work in this tab is kept too."
        if st.button(markdown_text(label), key=f"back-{kept.id}", help=help):
            session.switch_to(kept)
            st.rerun()
    for each in saved:
        _recover_button(each, markdown_text(f"Recover {_titled(each)}"), each.folder.name)


def _show_notice(kept: Kept, saved: list[Saved]) -> None:
    if UPKEEP.disk and (error := UPKEEP.disk.error(kept)):
        st.warning(message_text(f"This work will not survive a restart. {error}"))
    if kept.workspace.has_work:
        return
    if saved:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"**Your last work is saved:** {markdown_text(_titled(saved[0]))}.")
            _recover_button(saved[0], "Recover it", "last")
            help = "Delete it from this computer."
            st.button("Discard it", help=help, on_click=session.discard, args=(saved[0],))
    elif st.session_state.get("lost") and (store := server_store()):
        st.info(
            "**Your earlier work is gone,** so this is the worked example. The server holds work "
            f"for {duration(store.seconds)} after you leave, unless it restarts or runs short of "
            "memory."
        )


def _recover_button(saved: Saved, label: str, key: str) -> None:
    if st.button(label, key=f"recover-{key}", help="Open its graph, settings and result."):
        with input_errors():
            with st.spinner("Opening…"):
                session.recover(saved)
            st.rerun()


def _titled(saved: Saved) -> str:
    return f"{saved.title}, from {duration(max(time.time() - saved.time, 60))} ago"
