"""The inferred growth on a slider, beside the true growth."""

from dataclasses import replace

import numpy as np
import streamlit as st

from tempclust_app.figures import network as scenes
from tempclust_app.figures.network import age_paint, legend_entry, paint_text
from tempclust_app.figures.theme import RED
from tempclust_app.panels.network import show_network
from tempclust_app.panels.selection import show_selected
from tempclust_app.state.result import Result
from tempclust_app.words.formatting import markdown_text
from tempclust_core.arrays import Bools, Floats, Node
from tempclust_core.ordering.subset import dates_of
from tempclust_core.phrases import counted
from tempclust_core.views.replay import stage

FRAMES = 40
FRAME_SECONDS = 0.4


def replay_panel(result: Result) -> None:
    size = len(result.estimate.nodes)
    key, first = f"replay-{result.dataset.key}", max(size - result.free, 1)
    st.session_state.setdefault(key, (first + size) // 2)
    playing = st.session_state.get("replay-playing", False)

    def play_or_pause() -> None:
        st.session_state["replay-playing"] = not playing
        if not playing and st.session_state[key] == size:
            st.session_state[key] = first

    @st.fragment(run_every=FRAME_SECONDS if playing else None)
    def frame() -> None:
        if playing and st.session_state[key] == size:
            st.session_state["replay-playing"] = False
        elif playing:
            st.session_state[key] = min(st.session_state[key] + max(size // FRAMES, 1), size)
        if st.session_state.get("replay-playing", False) != playing:
            st.rerun()  # Only a whole run can start or stop the fragment's clock.
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.button(
                "Pause" if playing else "Play",
                icon=":material/pause:" if playing else ":material/play_arrow:",
                help="Move the slider step by step to the end.",
                on_click=play_or_pause,
                width=110,
            )
            help = "How many nodes have arrived."
            present = st.slider(
                "Nodes present", 1, size, key=key, help=help, persist_state="session"
            )
        _show_moment(result, present)

    frame()


def _show_moment(result: Result, present: int) -> None:
    dataset, order = result.dataset, result.estimate.order
    times, members = scenes.true_times(dataset), scenes.part_of(dataset).members
    now = stage(order, times, present)
    columns = st.columns(2 if dataset.true_times else 1)
    with columns[0]:
        ages, newest = scenes.inferred_ages(result)[members], dataset.nodes[order[present - 1]]
        _show_side(result, "Inferred", ages, now.inferred, now.early, "here too early", newest)
    note = "The plain ring marks the newest node."
    if dates := dates_of(result.estimate):
        (date,) = dates.scale.spell(
            result.memo("dates", lambda: np.sort(dates.date))[[present - 1]]
        )
        note += f" The estimated date is {markdown_text(date)}."
    if dataset.true_times:
        with columns[1]:
            ages = scenes.true_ages(dataset)
            _show_side(result, "True", ages, now.true, now.missed, "not yet inferred")
        if timed := int(now.true.sum()):
            early, missed = int(now.early.sum()), int(now.missed.sum())
            note += (
                f" {1 - early / timed:.0%} of the inferred nodes had truly arrived by now."
                f" Mistakes are marked in red: {counted(early, 'node')} too early, and {missed:,}"
                " that should be there already."
            )
    st.caption(f"{note} {scenes.extent(dataset)}")
    show_selected(result)


def _show_side(
    result: Result,
    title: str,
    ages: Floats,
    there: Bools,
    wrong: Bools,
    mistake: str,
    newest: Node | None = None,
) -> None:
    dataset, part, paint = result.dataset, scenes.part_of(result.dataset), age_paint(ages)
    members = part.members
    legend = paint.legend + [legend_entry([RED], mistake) | {"mark": True}] * bool(
        dataset.true_times
    )
    paint = replace(paint, absent=~there[members], marked=wrong[members], legend=legend)
    picture = scenes.Picture(dataset, part, scenes.by_structure(dataset), paint_text(paint))
    st.markdown(f"**{title}**", text_alignment="center")
    show_network(picture, f"replay-{title}", 0.5, [newest])
