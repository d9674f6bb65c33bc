"""The inferred growth on a slider, beside the true growth."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from tempclust_app.figures.network import network_figure
from tempclust_app.panels.graph.graph_view import sample_note
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result
from tempclust_app.words.text import markdown_text
from tempclust_core.arrays import Node
from tempclust_core.ordering.timeline import dates_of
from tempclust_core.views.replay import shared_share, true_sequence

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
    dataset = result.dataset
    inferred = result.memo("sequence", lambda: result.estimate.ranking)
    true = dataset.memo("true sequence", lambda: true_sequence(dataset.true_times))
    columns = st.columns(2 if true else 1)
    with columns[0]:
        _show_network("Inferred", dataset, inferred[:present], result.ages)
    note = "The ring marks the newest node drawn."
    if dates := dates_of(result.estimate):
        (date,) = dates.scale.spell(
            result.memo("dates", lambda: np.sort(dates.date))[[present - 1]]
        )
        note += f" The estimated date is {markdown_text(date)}."
    if true:
        # Nodes without a true time appear on the left only, so the right keeps pace with the rest.
        timed = [node for node in inferred[:present] if node in dataset.true_times]
        with columns[1]:
            _show_network("True", dataset, true[: len(timed)], dataset.true_ages)
        if timed:
            share = shared_share(timed, dataset.true_times)
            note += f" {share:.0%} of the inferred nodes had truly arrived by now."
    st.caption(note + sample_note(dataset))


def _show_network(
    title: str, dataset: Dataset, arrived: Sequence[Node], ages: Mapping[Node, float]
) -> None:
    drawn = [node for node in arrived if node in dataset.drawn]
    part = dataset.drawn.subgraph(drawn)
    st.markdown(f"**{title}**", text_alignment="center")
    figure = network_figure(part, dataset.positions, ages, highlight=drawn[-1:], height=330)
    live_chart(figure, f"replay-{title}")
