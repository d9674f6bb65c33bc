"""Steps 4 to 6: how p_uv is estimated, and how it becomes an order."""

import math

import streamlit as st

from tempclust_app.panels.learn import formulas, pictures
from tempclust_app.panels.learn.stage import (
    COMPILING,
    count_up,
    counter,
    exact,
    graph_number,
    stage,
)
from tempclust_app.shell.navigation import link_to_upload
from tempclust_app.shell.plotting import live_chart
from tempclust_app.words import names
from tempclust_core.models import DuplicationDivergence
from tempclust_core.teaching.lesson import Lesson
from tempclust_core.teaching.weights import Collapse, compare_samplers, running_weights

OTHER_PATHS = 20
SAMPLES = 2_000
SIZES = (8, 12, 16, 20, 30, 40, 50)
OPENING_SIZE, OPENING_THRESHOLD = 50, 75
THRESHOLDS = range(50, 100, 5)
_PICKS = {"local-unif": "uniformly", "high-prob": "in proportion to $w$"}


def peel(lesson: Lesson) -> None:
    picture, words = stage(
        "Peel one sample path",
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
        figure = pictures.graph_picture(lesson, shown, hide_ages=True, highlight=[step.node])
        live_chart(figure, "learn-peel")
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
            "Moving nodes (Gibbs sampling, the next step) needs no weights. A method can be "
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


def trade(lesson: Lesson) -> None:
    picture, words = stage(
        "Say less, and be right more often",
        r"Claim that $u$ is older than $v$ only if $p_{uv} > \tau$. Each arc is one claim. A "
        r"higher threshold $\tau$ drops the least sure claims first.",
    )
    with picture:
        help = "At 50% nearly every pair is ordered; near 100%, only the surest are."
        label = names.in_percent(names.THRESHOLD.label)
        typed = st.select_slider(label, THRESHOLDS, OPENING_THRESHOLD, key="learn-tau", help=help)
        threshold = typed / 100
        left, right = st.columns(2)
        exact(lesson)
    hits, misses = lesson.claims(threshold)
    expected = lesson.expected(threshold)
    all_hits, all_misses = lesson.claims(0.5)
    dropped = [pair for pair in all_hits + all_misses if pair not in hits + misses]
    with left:
        live_chart(pictures.claims_picture(lesson, hits, misses, dropped), "learn-claims")
    with right:
        curve = [lesson.expected(each / 100) for each in THRESHOLDS]
        live_chart(pictures.trade_picture(curve, expected), "learn-trade")
    with words:
        st.latex(formulas.scores(len(hits), len(misses), math.comb(len(lesson.free_nodes), 2)))
        st.markdown(
            "Without the truth, the mean $p_{uv}$ of the claims gives the expected precision: "
            f"**{expected.precision:.0%}**. One small graph can be luckier than that, or less so."
            if expected.density
            else "No pair is that sure, so nothing is claimed. Lower the threshold."
        )
        st.markdown(
            f"At 50%, {len(all_hits)} of {len(all_hits + all_misses)} claims are right. Nodes that "
            "the claims leave unordered can share a cluster."
        )
        link_to_upload("Try it on a network of your own")
