"""Tell which browser a tab belongs to, and whether the tab is still there.

Access to analyses rests on a secret that the browser holds. It is never in a URL, and only its
digest is stored.
"""

import hashlib
import re
import secrets
from asyncio import Future
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast
from urllib.parse import urlsplit

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tempclust_app.paths import ASSETS
from tempclust_app.state.disk import new_id
from tempclust_app.state.store import STORE, StoreEntry

COOKIE_DAYS = 400
"""The longest that browsers allow. Each visit renews it."""
_VALUE = re.compile(r"([0-9a-f]{64})\.([0-9a-f]{16})\.([01])")
_SCRIPT = (ASSETS / "cookie.js").read_text(encoding="utf-8")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")

_tickets: dict[str, str] = {}
"""The owner that each stands for. A ticket takes work from one loopback name to another, once."""


@dataclass(frozen=True)
class Visitor:
    secret: str = field(default_factory=lambda: secrets.token_hex(32), repr=False)
    last_id: str = ""
    """The analysis that this tab, or else the last one in use, was showing."""
    had_work: bool = False

    @classmethod
    def parse(cls, value: object) -> "Visitor | None":
        found = _VALUE.fullmatch(str(value))
        return cls(found[1], found[2], found[3] == "1") if found else None

    @property
    def owner(self) -> str:
        return hashlib.sha256(self.secret.encode()).hexdigest()[:32]


def server() -> runtime.Runtime | None:
    """None under ``AppTest``, which puts a mock in its place."""
    found = runtime.get_instance() if runtime.exists() else None
    return found if type(found) is runtime.Runtime else None


def watch_tabs() -> None:
    """Let the store see which tabs are connected, and close the sessions of those long gone."""
    if (running := server()) is None:
        return

    def close(tab: str) -> None:
        if not running.is_active_session(tab):
            running.close_session(tab)

    def close_soon(tab: str) -> None:
        cast(Future[None], running.stopped).get_loop().call_soon_threadsafe(close, tab)

    STORE.start(running.is_active_session, close_soon)


def release_upload(file_id: str) -> None:
    """Streamlit would hold its own copy until the session ends."""
    if (running := server()) and hasattr(files := running.uploaded_file_mgr, "remove_file"):
        files.remove_file(this_tab(), file_id)


def this_tab() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def this_visitor() -> Visitor:
    if "visitor" not in st.session_state:
        known = Visitor.parse(st.context.cookies.get(_cookie_name())) if server() else None
        st.session_state["visitor"] = known or Visitor()
    visitor: Visitor = st.session_state["visitor"]
    return visitor


def is_local() -> bool:
    """Not for a visitor who comes through a proxy that the server was not told of."""
    return STORE.is_own_computer and not any(name in st.context.headers for name in _PROXY_HEADERS)


def use_one_host_name() -> None:
    """A browser has other cookies for localhost than for 127.0.0.1, so one leads on to the other.

    Work that was made under the name that it leaves follows by a ticket.
    """
    if not is_local():
        return
    host = "::1" if st.get_option("server.address") == "::1" else "127.0.0.1"
    if urlsplit(st.context.url or "").hostname in {"localhost", "127.0.0.1", "::1"} - {host}:
        owner = this_visitor().owner
        if ticket := STORE.listed(owner) and secrets.token_hex(16):
            _tickets[ticket] = owner
        _run_script({"host": f"[{host}]" if ":" in host else host, "ticket": ticket or ""})
        st.stop()
    visitor, ticket = this_visitor(), st.query_params.get("ticket", "")
    if ticket in _tickets and not visitor.last_id:  # Move no work to a secret that may be lost.
        _run_script(_cookie(new_id(), has_work=False) | {"reload": True})
        st.stop()
    if earlier := _tickets.pop(ticket, None):
        STORE.transfer(earlier, visitor.owner)
    st.query_params.pop("ticket", None)


def browser_storage() -> str:
    """Where the browser holds the secret: in a "cookie", in this "tab" alone, or "none"."""
    return str(st.session_state.get("storage", "cookie"))


def remember(entry: StoreEntry, on_return: Callable[[Visitor], None] | None) -> None:
    """Have the browser hold its secret, and the analysis that this tab shows.

    ``on_return`` gets what it held already, if that is something else: a proxy may have stripped
    the cookie, or another tab may have written it.
    """

    def held() -> None:
        if on_return and (visitor := Visitor.parse(st.session_state["cookie"].get("held"))):
            on_return(visitor)

    def storage() -> None:
        st.session_state["storage"] = st.session_state["cookie"].get("storage") or "cookie"

    data = _cookie(entry.id, entry.workspace.has_work) | {
        "asking": on_return and this_tab(),  # A new session, after a restart, asks again.
        "storage": browser_storage(),
    }
    _run_script(data, on_held_change=held, on_storage_change=storage)


def _cookie(id: str, has_work: bool) -> dict[str, Any]:
    """Hosted, it ends with the browser, which may be on a shared computer."""
    lasting = f"; Max-Age={COOKIE_DAYS * 86400}" if STORE.is_own_computer else ""
    return {
        "name": _cookie_name(),
        "value": f"{this_visitor().secret}.{id}.{has_work:d}",
        "attributes": f"Path=/; SameSite=Strict{lasting}",
    }


def _run_script(data: dict[str, Any], **callbacks: Callable[[], None]) -> None:
    mount = st.components.v2.component("tempclust.cookie", js=_SCRIPT)
    mount(key="cookie", data=data, **callbacks)  # type: ignore[arg-type]


def _cookie_name() -> str:
    return "tempclust-own" if STORE.is_own_computer else "tempclust"
