"""Move between the steps, and choose the graph that they share."""

from typing import Any

import streamlit as st

from tempclust_app.panels.learn import history_steps, sampling_steps
from tempclust_app.shell.errors import input_errors
from tempclust_core.teaching import Lesson, make_lesson

STEPS = {
    "1": ("Grow", history_steps.grow),
    "2": ("Guess", history_steps.guess),
    "3": ("Twins", history_steps.twins),
    "4": ("Peel", sampling_steps.peel),
    "5": ("Collapse", sampling_steps.collapse),
    "6": ("Trade", sampling_steps.trade),
}
_STEP = "learn-step"


def show_tour() -> None:
    if _STEP not in st.session_state:
        linked = st.query_params.get("step")
        st.session_state[_STEP] = linked if linked in STEPS else "1"
    with st.container(horizontal=True, vertical_alignment="center"):
        step = _choose_step()
        st.space("stretch")
        lesson = _choose_lesson()
    st.query_params["step"] = step
    with input_errors():
        STEPS[step][1](lesson)


def _choose_step() -> str:
    step = st.segmented_control(
        "Step",
        STEPS,
        format_func=lambda step: f"{step} · {STEPS[step][0]}",
        required=True,
        key=_STEP,
        help="The steps build on each other, and each can be shown by itself.",
        label_visibility="collapsed",
        persist_state="session",
    )
    for label, move in (("Back", -1), ("Next step", 1)):
        target = str(int(step or 1) + move)
        st.button(
            label,
            type="primary" if move > 0 else "secondary",
            disabled=target not in STEPS,
            help=f"Step {target}: {STEPS[target][0]}" if target in STEPS else "The tour ends here.",
            on_click=st.session_state.update,
            args=({_STEP: target},),
        )
    return str(step)


def _choose_lesson() -> Lesson:
    kept: dict[str, Any] = {"persist_state": "session"}
    with st.popover("Change the graph", icon=":material/tune:", help="For all six steps."):
        help = "The chance that a new node keeps each edge of the node that it copies."
        p = st.slider("p", 0.1, 0.9, 0.7, 0.1, "%.1f", key="learn-p", help=help, **kept)
        help = "The mean number of extra edges that a new node makes to random nodes."
        r = st.slider("r", 0.25, 2.0, 0.5, 0.25, key="learn-r", help=help, **kept)
        help = "Each number grows another graph, the same one for everybody."
        rng = st.number_input("Graph number", 0, 9999, 42, key="learn-rng", help=help, **kept)
    return _lesson(p, r, rng)


@st.cache_resource(max_entries=64, show_spinner=False)
def _lesson(p: float, r: float, rng: int) -> Lesson:
    return make_lesson(p, r, rng)
