"""Steps 4 to 6: how p_uv is estimated, by importance sampling and by Gibbs sampling."""

from itertools import islice

import streamlit as st

from tempclust_app.panels.learn import formulas, pictures
from tempclust_app.panels.learn.stage import (
    COMPILING,
    count_up,
    counter,
    exact,
    graph_number,
    show_graph,
    stage,
)
from tempclust_app.shell.plotting import live_chart
from tempclust_app.words import names
from tempclust_core.models import DuplicationDivergence
from tempclust_core.teaching import (
    Collapse,
    Lesson,
    compare_samplers,
    gibbs_moves,
    running_weights,
    share_before,
)

OTHER_PATHS = 20
SAMPLES = 2_000
SIZES = (8, 12, 16, 20, 30, 40, 50)
OPENING_SIZE = 50
MAX_MOVES, LEAP = 3000, 200
_MOVES, _REPLAYS = "learn-moves", "learn-replays"
_PICKS = {"local-unif": "uniformly", "high-prob": "in proportion to $w$"}


def peel(lesson: Lesson) -> None:
    picture, words = stage(
        "Importance sampling: peel one path",
        "A larger graph has too many orders to add up, so draw some. Pick a node with chance $q$, "
        "call it the youngest, remove it, and repeat down to the founding nodes.",
    )
    with words, st.container(horizontal=True, vertical_alignment="center"):
        help = "Random peeling picks any node that is left alike; guided prefers a large w."
        method = st.radio("Method", _PICKS, 0, names.title, "learn-pick", help, horizontal=True)
        help = "Peel the same graph with other random picks."
        st.button("Another path", help=help, on_click=count_up, args=("learn-path",))
    with picture:
        help = "Drag it, or use the arrow keys, to remove one node at a time."
        most = len(lesson.free_nodes)
        removed = st.slider("Removals", 1, most, most // 2, key="learn-removals", help=help)
        left, right = st.columns(2)
        with st.spinner(COMPILING):
            numbers = range(counter("learn-path"), counter("learn-path") + 1 + OTHER_PATHS)
            path, *others = (lesson.path(method, number) for number in numbers)
    step, weights = path[removed - 1], running_weights(path)
    with left:
        shown = [*lesson.seed_nodes, *(later.node for later in path[removed - 1 :])]
        show_graph(lesson, "learn-peel", shown=shown, hide_ages=True, ringed=[step.node])
    with right:
        figure = pictures.weights_picture(weights, list(map(running_weights, others)), removed)
        live_chart(figure, "learn-weights")
    with words:
        st.markdown(f"**Remove {step.node}**, picked {_PICKS[method]}. The path's weight becomes")
        st.latex(formulas.path_weight(weights[removed - 1], step.w, step.q))
        st.markdown(
            "A path that tells a likely story ends up heavy. The estimate of $p_{uv}$ is the share "
            "of all weight on the paths that have $u$ before $v$."
        )


def collapse(lesson: Lesson) -> None:
    picture, words = stage(
        "Weights collapse; Gibbs does not",
        f"Draw {SAMPLES:,} paths. A weight has a factor for every node, so on all but the smallest "
        "graphs a few lucky paths outweigh all the others together.",
    )
    with picture:
        help = "The size of a graph from the same model. Slide left, and the weights even out."
        n = st.select_slider("Nodes", SIZES, OPENING_SIZE, key="learn-nodes", help=help)
        left, right = st.columns(2)
    with words:
        found = _compare(lesson.model, n, graph_number())
        st.latex(rf"{formulas.EFFECTIVE_SAMPLES} = {found.effective_samples:.1f}")
        st.markdown(
            "Gibbs sampling, the next step, needs no weights. A method can be "
            "trusted only if two runs agree, along the diagonal. Here they differ by:"
        )
        for column, method in zip(st.columns(2), found.runs, strict=True):
            help = "The mean distance between two runs' chances."
            column.metric(names.title(method), f"{found.disagreement(method):.0%}", help=help)
    with left:
        live_chart(pictures.shares_picture(found), "learn-shares")
    with right:
        live_chart(pictures.agreement_picture(found), "learn-agreement")


@st.cache_resource(max_entries=64, show_spinner=COMPILING)
def _compare(model: DuplicationDivergence, n: int, rng: int) -> Collapse:
    return compare_samplers(model, n, SAMPLES, rng)


def move(lesson: Lesson) -> None:
    picture, words = stage(
        "Gibbs sampling: move one node",
        "Keep one whole order. Lift a node out, weigh every place where it "
        "could go, and draw one. Likely orders come up often, so samples need no weights.",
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
        show_graph(lesson, "learn-moved", hide_ages=True, ringed=[last.node])
    with order:
        figure = pictures.move_picture(lesson, last).update_layout(
            uirevision=str(counter(_REPLAYS))
        )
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
