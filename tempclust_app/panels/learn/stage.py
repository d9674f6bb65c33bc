"""The frame that all steps share."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tempclust_app.panels.learn.pictures import graph_picture
from tempclust_app.panels.network import mount_network
from tempclust_core.results.estimate import Estimate
from tempclust_core.teaching import Lesson, make_lesson
from tempclust_core.views.layout import tiny_layout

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


def show_graph(lesson: Lesson, key: str, like: Lesson | None = None, **options: Any) -> None:
    """Nodes stay near where they were before p or r moved, so that the change can be followed.

    It is laid out as the graph of ``like`` is. The edges that copies lost are kept clear too.
    """
    like, usual = like or lesson, opening_lesson().graph
    lost = [(z, u) for z in like.parents for u in like.arrival(z).lost]
    added = like.graph.edges([node for node in like.graph if node not in usual])
    points = tiny_layout(tuple(like.graph), (*like.graph.edges, *lost), (*usual.edges, *added))
    mount_network(key, graph_picture(lesson, points, **options))


def exact(lesson: Lesson) -> Estimate:
    with st.spinner(COMPILING):
        return lesson.exact


def counter(name: str) -> int:
    return int(st.session_state.get(name, 0))


def count_up(name: str, by: int = 1) -> None:
    st.session_state[name] = counter(name) + by
