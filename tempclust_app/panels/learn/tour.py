"""Move between the steps, and choose the graph that they share."""

import streamlit as st

from tempclust_app.panels.learn import history_steps, order_steps, sampling_steps
from tempclust_app.panels.learn.stage import OPENING, lesson_for, opening_lesson
from tempclust_app.paths import ASSETS
from tempclust_app.shell.errors import input_errors
from tempclust_app.words import names
from tempclust_core.teaching import Lesson

STEPS = {
    "grow": history_steps.grow,
    "guess": history_steps.guess,
    "twins": history_steps.twins,
    "peel": sampling_steps.peel,
    "collapse": sampling_steps.collapse,
    "move": sampling_steps.move,
    "trade": order_steps.trade,
    "cluster": order_steps.cluster,
    "date": order_steps.date,
}
"""By the name in a step's address."""
_TITLES = {step: f"{number} {step.capitalize()}" for number, step in enumerate(STEPS, 1)}
_ADDRESSES = {str(number): step for number, step in enumerate(STEPS, 1)} | {
    "5b": "move",
    "6": "trade",
}
"""Links may also hold a number. Released ones hold 5b and 6 for what are steps 6 and 7."""
_STEP = "learn-step"
_SLIDER = (ASSETS / "live_slider.js").read_text(encoding="utf-8")


def show_tour() -> None:
    if _STEP not in st.session_state:
        linked = st.query_params.get("step", "")
        st.session_state[_STEP] = linked if linked in STEPS else _ADDRESSES.get(linked, "grow")
    with st.container(horizontal=True, vertical_alignment="center"):
        step = _choose_step()
    lesson = opening_lesson() if step == "date" else _choose_lesson()
    st.query_params["step"] = step
    with input_errors():
        STEPS[step](lesson)


def _choose_step() -> str:
    step = st.segmented_control(
        "Step",
        STEPS,
        format_func=_TITLES.__getitem__,
        required=True,
        key=_STEP,
        help="The steps build on each other, and each can be shown by itself.",
        label_visibility="collapsed",
        persist_state="session",
    )
    for label, move in (("Back", -1), ("Next step", 1)):
        target = dict(enumerate(STEPS)).get(list(STEPS).index(step or "grow") + move)
        st.button(
            label,
            type="primary" if move > 0 else "secondary",
            disabled=target is None,
            help=f"Step {_TITLES[target]}" if target else "The tour ends here.",
            on_click=st.session_state.update,
            args=({_STEP: target},),
        )
    return str(step)


def _choose_lesson() -> Lesson:
    left, middle, right = st.container(key="learn-graph").columns(3, vertical_alignment="center")
    with left:
        help = "The chance that a new node keeps each edge of the node that it copies."
        p = _live_slider("Edges kept, p", "learn-p", help, 0.1, 0.9, OPENING["p"], 0.1)
    with middle:
        help = "The mean number of extra edges that a new node makes to random nodes."
        r = _live_slider("Extra edges, r", "learn-r", help, 0.25, 2.0, OPENING["r"], 0.25)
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


def _live_slider(
    label: str, key: str, help: str, low: float, high: float, default: float, step: float
) -> float:
    """Its value is kept under ``key``, where it outlasts a change of page."""

    def moved() -> None:
        value = st.session_state[f"{key}-slider"].get("value")
        if isinstance(value, int | float) and low <= value <= high:
            st.session_state[key] = round(round(value / step) * step, 6)

    value = float(st.session_state.get(key, default))
    mount = st.components.v2.component("tempclust.live_slider", js=_SLIDER, isolate_styles=False)
    data = {"label": label, "help": help, "min": low, "max": high, "step": step, "value": value}
    mount(key=f"{key}-slider", data=data, on_value_change=moved)
    return value
