"""The step that animates a Gibbs move."""

from itertools import islice

import plotly.graph_objects as go
import streamlit as st

from tempclust_app.figures.theme import BLUE, ORANGE, new_figure
from tempclust_app.panels.learn import formulas, pictures
from tempclust_app.panels.learn.stage import count_up, counter, exact, stage
from tempclust_app.shell.plotting import live_chart
from tempclust_core.teaching.lesson import Lesson
from tempclust_core.teaching.moves import Move, gibbs_moves, share_before

MAX_MOVES = 3000
LEAP = 200
_MOVES, _REPLAYS = "learn-moves", "learn-replays"
_LIFTED, _FLOOR, _TALLEST = 1.25, 0.16, 0.75


def move(lesson: Lesson) -> None:
    picture, words = stage(
        "Move one node at a time",
        "Gibbs sampling keeps one whole order. It lifts a node out, weighs every place where it "
        "could go, and draws one. Likely orders come up often, so samples need no weights.",
    )
    number = min(counter(_MOVES) + 1, MAX_MOVES)
    moves = list(islice(gibbs_moves(lesson), number))
    last = moves[-1]
    with picture:
        with st.container(horizontal=True, horizontal_alignment="center"):
            for label, help, key, by in (
                ("Next move", "Lift the next node.", _MOVES, 1),
                ("Play again", "Show this move once more.", _REPLAYS, 1),
                (f"{LEAP} moves on", "See the estimate settle.", _MOVES, LEAP),
                ("Start again", "Go back to the first move.", _MOVES, -counter(_MOVES)),
            ):
                ended = key == _MOVES and by > 0 and number == MAX_MOVES
                st.button(label, help=help, on_click=count_up, args=(key, by), disabled=ended)
        order, graph = st.columns([3, 2])
    with graph:
        figure = pictures.graph_picture(lesson, hide_ages=True, highlight=[last.node], height=380)
        live_chart(figure, "learn-moved")
    with order:
        figure = move_picture(lesson, last).update_layout(uirevision=str(counter(_REPLAYS)))
        live_chart(figure, "learn-move")
    with words:
        went = f"goes from place {last.start + 1} to {last.end + 1}"
        went = f"stays in place {last.end + 1}" if last.start == last.end else went
        st.markdown(f"**Move {number:,}: {last.node} {went}**, which had the chance")
        st.latex(formulas.place_chance(last.end + 1, last.chances[last.end]))
        u, v = lesson.question(1)
        st.markdown(f"Count the orders so far that have {u} before {v}, and you have $p_{{uv}}$:")
        counted, true = st.columns(2)
        counted.metric("Counted", f"{share_before(moves, u, v):.0%}", help="Over all moves so far.")
        true.metric("Exact", f"{exact(lesson).chance(u, v):.0%}", help="Over all orders.")


def move_picture(lesson: Lesson, move: Move) -> go.Figure:
    """It shows the end of the move, and its frames lead up to that."""
    figure = new_figure("the order, oldest first", "", 380, dragmode=False, showlegend=False)
    stages = [
        (move.start, 0.0, False),
        (move.start, _LIFTED, False),
        (move.start, _LIFTED, True),
        (move.end, _LIFTED, True),
        (move.end, 0.0, True),
    ]
    figure.add_traces(_traces(lesson, move, *stages[-1]))
    figure.frames = [go.Frame(data=_traces(lesson, move, *each)) for each in stages]
    places = len(move.chances)
    figure.update_xaxes(range=[0.4, places + 0.6], dtick=1, showgrid=False, fixedrange=True)
    return figure.update_yaxes(range=[-0.14, _LIFTED + 0.14], visible=False, fixedrange=True)


def _traces(lesson: Lesson, move: Move, place: int, lift: float, weighed: bool) -> list[go.Scatter]:
    """The bars are thick lines, since Plotly moves only those smoothly beside markers."""
    order, nodes = move.order(place), [*move.others, move.node]
    tops = (_FLOOR + weighed * _TALLEST * move.chances / move.chances.max()).tolist()
    bars = [
        go.Scatter(
            x=[i + 1] * 2,
            y=[_FLOOR, top],
            text=["", f"{chance:.0%}" * weighed],
            textposition="top center",
            mode="lines+text",
            line={"width": 20, "color": ORANGE if i == place == move.end else BLUE},
            hoverinfo="skip",
        )
        for i, (top, chance) in enumerate(zip(tops, move.chances, strict=True))
    ]
    x, y = [order.index(node) + 1 for node in nodes], [0] * len(move.others) + [lift]
    return [*bars, pictures.lettered_nodes(lesson, nodes, x, y)]
