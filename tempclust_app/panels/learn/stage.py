"""The frame that all steps share."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tempclust_core.results.estimate import Estimate
from tempclust_core.teaching import Lesson

COMPILING = "Computing. The very first time, this also compiles the method."


def stage(title: str, story: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """A column for pictures, and beside it one for words and formulas."""
    picture, words = st.columns([3, 2], gap="medium")
    words.subheader(title, anchor=False)
    words.markdown(story)
    return picture, words


def exact(lesson: Lesson) -> Estimate:
    with st.spinner(COMPILING):
        return lesson.exact


def counter(name: str) -> int:
    return int(st.session_state.get(name, 0))


def count_up(name: str) -> None:
    st.session_state[name] = counter(name) + 1
