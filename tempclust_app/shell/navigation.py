"""The list of pages, and the start and end that every page shares."""

from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tempclust_app.paths import ASSETS, ENTRY_FILE
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.polling import redrawn_if_a_job_ends
from tempclust_app.shell.whereabouts import STYLE, show_whereabouts, update_whereabouts

PAGES = {
    "overview": ("Overview", ":material/home:"),
    "graph": ("Graph", ":material/hub:"),
    "estimate": ("Estimate", ":material/query_stats:"),
    "clusters": ("Clusters", ":material/account_tree:"),
    "explore": ("Explore", ":material/travel_explore:"),
    "tune": ("Tune", ":material/tune:"),
    "replay": ("Replay", ":material/play_circle:"),
    "export": ("Export", ":material/download:"),
    "learn": ("Learn", ":material/school:"),
    "experiments": ("Experiments", ":material/science:"),
}


def page_file(name: str) -> Path:
    return ENTRY_FILE.parent / "pages" / f"{name}.py"


def show_current_page() -> None:
    st.session_state["navigation_shown"] = True
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    pages = [
        st.Page(page_file(name), title=title, icon=icon, default=name == "overview")
        for name, (title, icon) in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · tempclust")
    st.logo(str(ASSETS / "logo.svg"))
    st.html(ASSETS / "app.css")
    st.html(STYLE)
    st.session_state["page_has_own_graphs"] = page.url_path in ("learn", "experiments")
    with redrawn_if_a_job_ends():
        with input_errors():
            page.run()
        update_whereabouts()


def start_page(title: str, lead: str, next_page: str | None = None) -> None:
    """The first call of every page: its heading, a line on what it is for, and the way on."""
    context = get_script_run_ctx()
    inside_app = context is not None and Path(context.main_script_path).name == ENTRY_FILE.name
    if inside_app and "navigation_shown" not in st.session_state:
        # A fresh server answers a deep link by running that file of pages/ without app.py.
        show_current_page()
        st.stop()
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(title, anchor=False, width="content")
        st.markdown(lead, width="stretch")
        if next_page:
            link_to(next_page, f"Next: {PAGES[next_page][0]}")
    show_whereabouts(is_about_work=not st.session_state.get("page_has_own_graphs"))


def link_to_upload(label: str) -> None:
    """A way to the Graph page that opens it on Upload."""
    if st.button(label, icon=":material/upload:", help="Upload a network file."):
        st.session_state["source"] = "Upload"
        st.switch_page(page_file("graph"))


def link_to(name: str, label: str) -> None:
    """A link to another page, such as ``link_to("clusters", "Next: form clusters")``."""
    st.page_link(page_file(name), label=label, icon=":material/arrow_forward:")
