"""Give each tab its workspace: the one that its browser left, a link's, or a new one."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from tempclust_app.shell.errors import show_error
from tempclust_app.shell.polling import start_job
from tempclust_app.shell.tabs import may_use_disk, server_store, this_tab, this_visitor
from tempclust_app.state.example import example_result
from tempclust_app.state.keeping.disk import Saved
from tempclust_app.state.keeping.store import Kept
from tempclust_app.state.keeping.upkeep import UPKEEP
from tempclust_app.state.link import follow_link, is_link_parameter
from tempclust_app.state.workspace import Workspace
from tempclust_core.errors import InputError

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
        switch_to(new_work())
    kept, tab = current_work(), this_tab()
    if store := server_store():
        store.attend(kept, tab)
    if kept.last_tab not in ("", tab):
        kept.workspace.revision += 1  # Another tab may have changed what the widgets show.
    kept.last_tab = tab
    kept.workspace.wake()
    return kept


def new_work() -> Kept:
    return Kept(this_visitor().owner, Workspace(start_job), may_save=may_use_disk())


def switch_to(kept: Kept) -> None:
    """The page then loads anew, so that no upload or widget carries over."""
    _take(kept)
    st.session_state["switched"] = True


def own_work() -> list[Kept]:
    """All of this browser's work in memory, the most recently used first."""
    store = server_store()
    return store.of(this_visitor().owner) if store else []


def saved_work() -> list[Saved]:
    """This browser's work that was on disk alone when the tab opened, the latest first."""
    if "saved" not in st.session_state:
        disk = UPKEEP.disk if may_use_disk() else None
        st.session_state["saved"] = disk.saved(this_visitor().owner) if disk else []
    in_memory = {kept.id for kept in own_work()}
    return [each for each in st.session_state["saved"] if each.folder.name not in in_memory]


def recover(saved: Saved) -> None:
    kept = new_work()
    if UPKEEP.disk:
        UPKEEP.disk.load(saved, kept)
        switch_to(kept)


def discard(saved: Saved) -> None:
    if UPKEEP.disk:
        UPKEEP.disk.delete(saved.folder)
        st.session_state.pop("saved", None)
        st.session_state["lost"] = False


def forget_all() -> None:
    """Free all of this browser's work, and delete its files."""
    if store := server_store():
        for kept in own_work():
            store.free(kept)
    if UPKEEP.disk:
        UPKEEP.disk.delete(UPKEEP.disk.folder / this_visitor().owner)
    switch_to(new_work())


def _take(kept: Kept) -> None:
    st.session_state.update(kept=kept, workspace=kept.workspace)
    if store := server_store():
        store.attend(kept, this_tab())


def _arrive() -> None:
    visitor, own, parameters = this_visitor(), own_work(), st.query_params.to_dict()
    if not any(map(is_link_parameter, parameters)):
        last = next((kept for kept in own if kept.id == visitor.last_id), None)
        st.session_state["lost"] = visitor.had_work and last is None
        _take(last or (own[0] if own and not visitor.had_work else new_work()))
        return
    _take(kept := new_work())
    try:
        with st.spinner("Growing the graph…"):
            follow_link(kept.workspace, parameters)
    except InputError as error:
        show_error(f"This link cannot be used, so here is the worked example. {error}")
    # Or a reload would open the link again, in place of what was done with it.
    st.query_params.from_dict({k: v for k, v in parameters.items() if not is_link_parameter(k)})
