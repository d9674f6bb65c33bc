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
from tempclust_app.state.disk import Listed
from tempclust_app.state.example import example_result
from tempclust_app.state.jobs import compile_in_background
from tempclust_app.state.link import follow_link, is_link_parameter
from tempclust_app.state.store import STORE, Kept
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.runs import duration
from tempclust_core.errors import InputError
from tempclust_core.jit import interpreted

Belonging = TypeVar("Belonging")


def current_workspace(with_result: bool = True) -> Workspace:
    """A new user's holds the worked example, or the example of the link that they came by."""
    workspace = current_work().workspace
    if with_result and workspace.awaits_example:
        workspace.use_result(example_result())
    return workspace


def belonging(name: str, make: Callable[[], Belonging]) -> Belonging:
    """Something of a page's own that survives a reload, and is freed with the workspace."""
    belongings = current_work().belongings
    value: Belonging = belongings[name] if name in belongings else make()
    belongings[name] = st.session_state[name] = value
    return value


def current_work() -> Kept:
    if "kept" not in st.session_state:
        _arrive()
    kept: Kept = st.session_state["kept"]
    return kept


def attend() -> Kept:
    """At the start of each page."""
    if current_work().freed:
        _return_to(Visitor())
    kept, tab = current_work(), this_tab()
    STORE.attend(kept, tab)
    if kept.last_tab not in ("", tab):
        kept.workspace.revision += 1  # Another tab may have changed what the widgets show.
    kept.last_tab = tab
    kept.workspace.wake()
    if st.session_state.setdefault("first_shown", kept.id) != kept.id:
        st.session_state["recognised"] = True
    remember(kept, None if st.session_state.get("recognised") else _recognise)
    return kept


@contextmanager
def without_compiling(is_drawing: bool) -> Iterator[None]:
    """Around a page. One that only draws the worked example runs its kernels as plain Python, and
    they are compiled in the background once it is on the screen."""
    is_example = is_drawing and not current_work().workspace.has_work
    with interpreted() if is_example else nullcontext():
        yield
    if server():
        compile_in_background(after=2)


def my_analyses() -> list[Listed]:
    return STORE.listed(this_visitor().owner)


def start_analysis(name: str = "", fill: Callable[[Workspace], object] | None = None) -> Workspace:
    """Switch to a new analysis, unless ``fill`` raises. The present one stays in the list."""
    kept = _new_work()
    if fill:
        fill(kept.workspace)
    taken = {each.name for each in my_analyses()}
    names = itertools.chain([name], (f"{name} ({i})" for i in itertools.count(2)))
    kept.workspace.name = next(each for each in names if each not in taken)
    _show(kept)
    return kept.workspace


def open_analysis(id: str) -> None:
    kept = STORE.find(this_visitor().owner, id)
    if kept is None:
        kept = _new_work(id)
        if kept.folder is None:
            raise InputError("That analysis is no longer on the server.")
        if damaged := kept.folder.load(kept.workspace):
            numbers = ", ".join(map(str, damaged))
            _notify(f"These runs are left out, since their files are damaged: {numbers}.")
    _show(kept)


def _new_work(id: str = "") -> Kept:
    owner = this_visitor().owner
    return Kept(owner, Workspace(start_job), STORE.folder(owner, id) if is_local() else None)


def _show(kept: Kept) -> None:
    kept, before = STORE.add(kept), st.session_state.get("kept")
    if before is not None and not kept.belongings:
        kept.belongings = before.belongings
    st.session_state.update(kept=kept, workspace=kept.workspace)
    STORE.attend(kept, this_tab())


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
    _show(_new_work())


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
    _show(kept := _new_work())
    st.session_state.update(came_by_link=True, recognised=bool(this_visitor().last_id))
    try:
        with st.spinner("Growing the graph…"):
            follow_link(kept.workspace, parameters)
    except InputError as error:
        st.session_state["error"] = (
            f"This link cannot be used, so here is the worked example. {error}"
        )
    # Or a reload would open the link again, in place of what was done with it.
    st.query_params.from_dict({k: v for k, v in parameters.items() if not is_link_parameter(k)})
