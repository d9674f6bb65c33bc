"""The list of pages, and the start and end that every page shares."""

from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tempclust_app.paths import ASSETS, ENTRY_FILE
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.header import STYLE, show_header, update_header
from tempclust_app.shell.polling import redrawn_if_a_job_ends
from tempclust_app.shell.session import without_compiling

PAGES = {
    "workbench": ":material/tune:",
    "data": ":material/upload_file:",
    "nodes": ":material/travel_explore:",
    "learn": ":material/school:",
    "experiments": ":material/science:",
    "export": ":material/download:",
}
"""Each page's icon, by the name of its file in ``pages/``, which is also its address."""
FORMER_PAGES = ("overview", "graph", "estimate", "clusters", "explore", "tune", "replay")
"""Released addresses. The file of each leads on to where its content now is."""


def page_file(name: str) -> Path:
    return ENTRY_FILE.parent / "pages" / f"{name}.py"


def show_current_page() -> None:
    st.session_state["navigation_shown"] = True
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    pages = [
        st.Page(page_file(name), title=name.title(), icon=icon, default=name == "workbench")
        for name, icon in PAGES.items()
    ]
    pages += [st.Page(page_file(name), visibility="hidden") for name in FORMER_PAGES]
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · tempclust")
    st.logo(str(ASSETS / "logo.svg"))
    st.html(ASSETS / "app.css")
    st.html(STYLE)
    st.session_state["page_has_own_graphs"] = page.url_path in ("learn", "experiments")
    with redrawn_if_a_job_ends():
        with without_compiling(page.title in ("Workbench", "Nodes")), input_errors():
            page.run()
        update_header()


def _enter_app() -> None:
    """A fresh server answers a deep link by running that file of ``pages/`` without ``app.py``."""
    context = get_script_run_ctx()
    inside_app = context is not None and Path(context.main_script_path).name == ENTRY_FILE.name
    if inside_app and "navigation_shown" not in st.session_state:
        show_current_page()
        st.stop()


def start_page(title: str, lead: str = "") -> None:
    """The first call of every page: its heading, what it is for, and the work that it shows."""
    _enter_app()
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(title, anchor=False, width="content")
        if lead:
            st.markdown(lead, width="content")
        show_header(is_about_work=not st.session_state.get("page_has_own_graphs"))


def redirect(page: str, tab: str = "") -> None:
    """All that the file of a former page does. A link's parameters go along."""
    _enter_app()
    if tab:
        st.session_state[f"{page}-tab"] = tab
    st.switch_page(page_file(page), query_params=st.query_params.to_dict())


def link_to(name: str, label: str) -> None:
    """A link to another page. A button would lose its click to a run that redraws the page."""
    st.page_link(page_file(name), label=label, icon=":material/arrow_forward:")
