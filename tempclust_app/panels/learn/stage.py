"""The frame that all steps share."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tempclust_core.results.estimate import Estimate
from tempclust_core.teaching.lesson import Lesson, make_lesson

COMPILING = "Computing. The very first time, this also compiles the method."
OPENING = {"p": 0.7, "r": 0.5, "rng": 229}
"""A graph on which every step shows its lesson."""


@st.cache_resource(max_entries=256, show_spinner=False)
def lesson_for(p: float, r: float, rng: int) -> Lesson:
    return make_lesson(p, r, rng)


def graph_number() -> int:
    return int(st.session_state.get("learn-rng", OPENING["rng"]))


def opening_lesson() -> Lesson:
    """The user's graph before p or r was moved."""
    return lesson_for(OPENING["p"], OPENING["r"], graph_number())


def stage(title: str, story: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """A column for pictures, and beside it one for words and formulas."""
    picture, words = st.container(key="learn-stage").columns([3, 2], gap="medium")
    with words.container(key="learn-story"):
        st.subheader(title, anchor=False)
        st.markdown(story)
    return picture, words


def exact(lesson: Lesson) -> Estimate:
    with st.spinner(COMPILING):
        return lesson.exact


def counter(name: str) -> int:
    return int(st.session_state.get(name, 0))


def count_up(name: str, by: int = 1) -> None:
    st.session_state[name] = counter(name) + by
