"""Give each tab its analysis: the one that its browser left, a link's, or a new one."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

import streamlit as st

from tempclust_app.shell.polling import start_job
from tempclust_app.shell.visitor import (
    Visitor,
    is_local,
    remember,
    server,
    this_tab,
    this_visitor,
    use_one_host_name,
    watch_tabs,
)
from tempclust_app.state.disk import AnalysisRow
from tempclust_app.state.example import example_result
from tempclust_app.state.jobs import compile_in_background
from tempclust_app.state.link import follow_link, is_link_parameter
from tempclust_app.state.store import STORE, StoreEntry
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.runs import duration
from tempclust_core.errors import InputError
from tempclust_core.jit import interpreted

Value = TypeVar("Value")


def current_workspace() -> Workspace:
    """A new user's holds the worked example, or the example of the link that they came by."""
    workspace = current_entry().workspace
    if workspace.awaits_example:
        workspace.use_result(example_result())
    return workspace


def page_state(name: str, make: Callable[[], Value]) -> Value:
    """Something of a page's own that survives a reload, and is freed with the workspace."""
    held = current_entry().page_state
    value: Value = held[name] if name in held else make()
    held[name] = st.session_state[name] = value
    return value


def current_entry() -> StoreEntry:
    if "entry" not in st.session_state:
        _arrive()
    entry: StoreEntry = st.session_state["entry"]
    return entry


def attach_tab() -> StoreEntry:
    """At the start of each page."""
    if current_entry().freed:
        _return_to(Visitor())
    entry, tab = current_entry(), this_tab()
    STORE.attach_tab(entry, tab)
    if entry.last_tab not in ("", tab):
        entry.workspace.revision += 1  # Another tab may have changed what the widgets show.
    entry.last_tab = tab
    current_workspace().wake()
    if st.session_state.setdefault("first_shown", entry.id) != entry.id:
        st.session_state["recognised"] = True
    remember(entry, None if st.session_state.get("recognised") else _recognise)
    return entry


@contextmanager
def without_compiling(is_drawing: bool) -> Iterator[None]:
    """Around a page. One that only draws the worked example runs its kernels as plain Python, and
    they are compiled in the background once it is on the screen."""
    is_example = is_drawing and not current_entry().workspace.has_work
    with interpreted() if is_example else nullcontext():
        yield
    if server():
        compile_in_background(after=4)  # By then the browser has fetched the charts' scripts.


def my_analyses() -> list[AnalysisRow]:
    return STORE.listed(this_visitor().owner)


def start_analysis(name: str = "", fill: Callable[[Workspace], object] | None = None) -> Workspace:
    """Switch to a new analysis, unless ``fill`` raises. The present one stays in the list."""
    entry = _new_entry()
    if fill:
        fill(entry.workspace)
    taken = {each.name for each in my_analyses()}
    names = itertools.chain([name], (f"{name} ({i})" for i in itertools.count(2)))
    entry.workspace.name = next(each for each in names if each not in taken)
    _show(entry)
    return entry.workspace


def open_analysis(id: str) -> None:
    entry = STORE.find(this_visitor().owner, id)
    if entry is None:
        entry = _new_entry(id)
        if entry.folder is None:
            raise InputError("That analysis is no longer on the server.")
        if damaged := entry.folder.load(entry.workspace):
            _notify(f"These are left out, since their files are damaged: {', '.join(damaged)}.")
    _show(entry)


def _new_entry(id: str = "") -> StoreEntry:
    owner = this_visitor().owner
    return StoreEntry(owner, Workspace(start_job), STORE.folder(owner, id) if is_local() else None)


def _show(entry: StoreEntry) -> None:
    entry, before = STORE.add(entry), st.session_state.get("entry")
    if before is not None and not entry.page_state:
        entry.page_state = before.page_state
    st.session_state.update(entry=entry, workspace=entry.workspace)
    STORE.attach_tab(entry, this_tab())


def _notify(text: str) -> None:
    """For the header to show once."""
    st.session_state["notice"] = text


def _return_to(visitor: Visitor) -> None:
    """The analysis that the tab was showing, or else the latest, or else the worked example."""
    ids = [each.id for each in my_analyses()]
    last = visitor.last_id
    try:
        if last in ids or STORE.find(this_visitor().owner, last):
            return open_analysis(last)
        if ids:
            return open_analysis(ids[0])
        if visitor.had_work and not is_local():
            _notify(
                "Your earlier work is gone, so this is the worked example. The server holds work "
                f"for {duration(STORE.seconds)} after you leave, unless it restarts or runs short "
                "of memory."
            )
    except InputError as error:
        _notify(str(error))
    _show(_new_entry())


def _recognise(visitor: Visitor) -> None:
    """The browser has said who it is, and what this tab was showing."""
    STORE.transfer(this_visitor().owner, visitor.owner)
    st.session_state.update(visitor=visitor, recognised=True)
    if not st.session_state.get("came_by_link"):
        _return_to(visitor)


def _arrive() -> None:
    watch_tabs()
    use_one_host_name()
    parameters = st.query_params.to_dict()
    if not any(map(is_link_parameter, parameters)):
        return _return_to(this_visitor())
    _show(entry := _new_entry())
    st.session_state.update(came_by_link=True, recognised=bool(this_visitor().last_id))
    try:
        with st.spinner("Growing the graph…"):
            follow_link(entry.workspace, parameters)
    except InputError as error:
        st.session_state["error"] = (
            f"This link cannot be used, so here is the worked example. {error}"
        )
    # Or a reload would open the link again, in place of what was done with it.
    st.query_params.from_dict({k: v for k, v in parameters.items() if not is_link_parameter(k)})
