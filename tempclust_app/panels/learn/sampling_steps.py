"""Steps 4 to 6: how p_uv is estimated, and how it becomes an order."""

import math

import streamlit as st

from tempclust_app.panels.learn import formulas, pictures
from tempclust_app.panels.learn.stage import COMPILING, count_up, counter, exact, stage
from tempclust_app.shell.navigation import link_to_upload
from tempclust_app.shell.plotting import live_chart
from tempclust_core.models import DuplicationDivergence
from tempclust_core.teaching import Collapse, Lesson, compare_samplers, running_weights

OTHER_PATHS = 20
SAMPLES = 2_000
SIZES = (8, 12, 16, 20, 30, 40, 50)
THRESHOLDS = [step / 20 for step in range(10, 20)]
_PICKS = {"local-unif": "uniformly", "high-prob": "in proportion to $w$"}


def peel(lesson: Lesson) -> None:
    picture, words = stage(
        "Peel one sample path",
        "A larger graph has too many orders to add up, so draw some. Pick a node with chance $q$, "
        "call it the youngest, remove it, and repeat down to the seed.",
    )
    with words, st.container(horizontal=True, vertical_alignment="center"):
        help = "local-unif picks any node that is left alike; high-prob prefers a large w."
        method = st.radio("Pick by", _PICKS, horizontal=True, key="learn-pick", help=help)
        help = "Peel the same graph with other random picks."
        st.button("Another path", help=help, on_click=count_up, args=("learn-path",))
    with picture:
        help = "Drag it, or use the arrow keys, to remove one node at a time."
        removed = st.slider("Removals", 1, len(lesson.free_nodes), key="learn-removals", help=help)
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
        f"Draw {SAMPLES:,} paths, and let the graph grow. A weight has a factor for every node, so "
        "soon one lucky path outweighs all the others together.",
    )
    with picture:
        help = "Grow a graph of this size from the same model."
        n = st.select_slider("Nodes", SIZES, SIZES[1], key="learn-nodes", help=help)
        left, right = st.columns(2)
    with words:
        found = _compare(lesson.model, n, st.session_state["learn-rng"])
        st.latex(rf"{formulas.EFFECTIVE_SAMPLES} = {found.effective_samples:.1f}")
        st.markdown(
            "Gibbs keeps one whole order, lifts a node out, and puts it back where it fits, with a "
            r"chance in proportion to $P(\sigma)$. Its samples need no weights. A method can be "
            "trusted only if two runs agree, along the diagonal:"
        )
        for column, method in zip(st.columns(2), found.runs, strict=True):
            help = "The mean distance between two runs' p_uv."
            column.metric(
                f"{method} runs differ by", f"{found.disagreement(method):.2f}", help=help
            )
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
        help = "At 0.5 nearly every pair is ordered; near 1, only the surest are."
        threshold = st.select_slider("Threshold τ", THRESHOLDS, key="learn-threshold", help=help)
        left, right = st.columns(2)
        exact(lesson)
    hits, misses = lesson.claims(threshold)
    expected = lesson.expected(threshold)
    with left:
        live_chart(pictures.claims_picture(lesson, hits, misses), "learn-claims")
    with right:
        curve = [lesson.expected(each) for each in THRESHOLDS]
        live_chart(pictures.trade_picture(curve, expected), "learn-trade")
    with words:
        st.latex(formulas.scores(len(hits), len(misses), math.comb(len(lesson.free_nodes), 2)))
        st.markdown(
            "Without the truth, the mean $p_{uv}$ of the claims tells what to expect: "
            f"**{expected.precision:.0%}**. One small graph can be luckier than that, or less so."
            if expected.density
            else "No pair is that sure, so nothing is claimed. Lower the threshold."
        )
        st.markdown("Nodes that the claims leave unordered can share a cluster.")
        link_to_upload("Try it on a network of your own")
