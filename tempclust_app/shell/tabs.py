"""Tell which browser a tab belongs to, and whether the tab is still there.

Access to kept work rests on a secret in a cookie. It is never in a URL, and only its digest is
stored.
"""

import hashlib
import json
import re
import secrets
from asyncio import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, cast

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tempclust_app.paths import ASSETS
from tempclust_app.state.keeping.disk import KEEP_DAYS
from tempclust_app.state.keeping.store import Kept, Store
from tempclust_app.state.keeping.upkeep import UPKEEP

_COOKIE = re.compile(r"([0-9a-f]{64})\.([0-9a-f]{16})\.([01])")
_SCRIPT = (ASSETS / "cookie.js").read_text(encoding="utf-8")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")


@dataclass(frozen=True)
class Visitor:
    secret: str = field(default_factory=lambda: secrets.token_hex(32), repr=False)
    last_id: str = ""
    """The workspace that this tab, or else the last one in use, was showing."""
    had_work: bool = False

    @property
    def owner(self) -> str:
        return hashlib.sha256(self.secret.encode()).hexdigest()[:32]


def server_store() -> Store | None:
    """None where there is no server, as under ``AppTest``, which puts a mock in its place."""
    if not runtime.exists() or type(server := runtime.get_instance()) is not runtime.Runtime:
        return None

    def close(tab: str) -> None:
        cast(Future[None], server.stopped).get_loop().call_soon_threadsafe(_close, server, tab)

    return UPKEEP.store(server.is_active_session, close)


def _close(server: runtime.Runtime, tab: str) -> None:
    """On the server's own thread. Streamlit holds on to the last session that it served, closed or
    not, and has no public way to empty one."""
    if server.is_active_session(tab):
        return
    with suppress(AttributeError):
        session = cast(Any, server)._session_mgr.get_session_info(tab).session
        session._session_state = type(session.session_state)()  # Its clear() keeps callbacks.
        session._fragment_storage.clear()
    server.close_session(tab)


def this_tab() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def this_visitor() -> Visitor:
    if "visitor" not in st.session_state:
        found = server_store() and _COOKIE.fullmatch(st.context.cookies.get(_cookie_name(), ""))
        known = Visitor(found[1], found[2], found[3] == "1") if found else None
        st.session_state["visitor"] = known or Visitor()
    visitor: Visitor = st.session_state["visitor"]
    return visitor


def may_use_disk() -> bool:
    """Not for a visitor who comes through a proxy that the server was not told of."""
    if UPKEEP.disk is None or server_store() is None:
        return False
    return not any(name in st.context.headers for name in _PROXY_HEADERS)


def cookie_script(kept: Kept, reload: bool = False) -> str:
    """Hosted, the cookie ends with the browser, which may be on a shared computer."""
    value = f"{this_visitor().secret}.{kept.id}.{kept.workspace.has_work:d}"
    cookie = f"{_cookie_name()}={value}; Path=/; SameSite=Strict"
    if UPKEEP.is_own_computer:
        cookie += f"; Max-Age={KEEP_DAYS * 86400}"
    return f"<script>{_SCRIPT}({json.dumps(cookie)}, {json.dumps(reload)});</script>"


def _cookie_name() -> str:
    return "tempclust-own" if UPKEEP.is_own_computer else "tempclust"
