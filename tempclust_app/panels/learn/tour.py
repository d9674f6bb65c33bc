"""Move between the steps, and choose the graph that they share."""

import streamlit as st

from tempclust_app.panels.learn import history_steps, moving, sampling_steps
from tempclust_app.panels.learn.sliding import live_slider
from tempclust_app.panels.learn.stage import OPENING, lesson_for
from tempclust_app.shell.errors import input_errors
from tempclust_app.words import names
from tempclust_core.teaching.lesson import Lesson

STEPS = {
    "1": ("Grow", history_steps.grow),
    "2": ("Guess", history_steps.guess),
    "3": ("Twins", history_steps.twins),
    "4": ("Peel", sampling_steps.peel),
    "5": ("Collapse", sampling_steps.collapse),
    "5b": ("Move", moving.move),
    "6": ("Trade", sampling_steps.trade),
}
_STEP = "learn-step"


def show_tour() -> None:
    if _STEP not in st.session_state:
        linked = st.query_params.get("step")
        st.session_state[_STEP] = linked if linked in STEPS else "1"
    with st.container(horizontal=True, vertical_alignment="center"):
        step = _choose_step()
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
        target = dict(enumerate(STEPS)).get(list(STEPS).index(step or "1") + move, "")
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
    left, middle, right = st.container(key="learn-graph").columns(3, vertical_alignment="center")
    with left:
        help = "The chance that a new node keeps each edge of the node that it copies."
        p = live_slider("Edges kept, p", "learn-p", help, 0.1, 0.9, OPENING["p"], 0.1)
    with middle:
        help = "The mean number of extra edges that a new node makes to random nodes."
        r = live_slider("Extra edges, r", "learn-r", help, 0.25, 2.0, OPENING["r"], 0.25)
    with right, st.popover("Another graph", icon=":material/casino:", help="For all steps."):
        rng = st.number_input(
            names.RANDOM_SEED.label,
            0,
            9999,
            int(OPENING["rng"]),
            key="learn-rng",
            help="Each number grows another graph, the same one for everybody.",
            persist_state="session",
        )
    return lesson_for(p, r, rng)
