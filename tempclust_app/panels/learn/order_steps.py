"""Steps 7 to 9: how p_uv becomes an order, a cluster DAG, and dates."""

import math
from functools import partial

import streamlit as st

from tempclust_app.figures.diagram import draw_clusters
from tempclust_app.panels.diagram import show_diagram
from tempclust_app.panels.learn import formulas, pictures
from tempclust_app.panels.learn.stage import exact, stage
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.plotting import live_chart
from tempclust_app.words import names
from tempclust_app.words.formatting import percent
from tempclust_core import ordering
from tempclust_core.io.examples import EXAMPLES
from tempclust_core.ordering.diagrams import timeline
from tempclust_core.teaching import PAPERS, DatedPapers, Lesson

THRESHOLDS = range(50, 100, 5)
OPENING_THRESHOLD, OPENING_ARROW = 75, 65
_HEIGHT = 240
DATES = (0, 3, 10, 30, 100, 300)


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
        st.markdown(f"At 50%, {len(all_hits)} of {len(all_hits + all_misses)} claims are right.")


def cluster(lesson: Lesson) -> None:
    picture, words = stage(
        "From pairs to a cluster DAG",
        "Rank the nodes by their sums of $p_{uv}$, and cut the ranking into bins: these are the "
        "clusters. Each two clusters share a block of the matrix. A block whose mean reaches the "
        "threshold gets a dark frame, and becomes an arrow.",
    )
    with picture:
        (first, second), (left, right) = st.columns(2), st.columns(2)
        help = "The nodes in each cluster. The founding nodes form one of their own."
        size = first.slider("Bin size", 1, 4, 2, key="learn-bin", help=help)
        help = "The mean chance that an arrow needs."
        label = names.in_percent(names.THRESHOLD.label)
        threshold = (
            second.select_slider(label, THRESHOLDS, OPENING_ARROW, key="learn-arrow", help=help)
            / 100
        )
        estimate = exact(lesson)
    order = ordering.bin_order(estimate, size, threshold)
    bins = [each.nodes for each in order.clusters().clusters[1:]]
    dag = ordering.cluster_dag(order.named({nodes[0]: " ".join(map(str, nodes)) for nodes in bins}))
    with left:
        live_chart(pictures.blocks_picture(estimate, bins, threshold), "learn-blocks")
    with right:
        draw = partial(draw_clusters, dag, timeline(dag, estimate), str)
        show_diagram(draw, "learn-dag", width=370, on_click=None)
    with words:
        st.latex(formulas.ARROW)
        expected = ordering.expected_score(order, estimate)
        st.markdown(
            "An arrow that follows from others is left out. Two clusters with no path between "
            "them cannot be told apart in age, and so the diagram branches."
        )
        st.markdown(
            f"These arrows order **{expected.density:.0%}** of the pairs, and "
            f"**{expected.precision:.0%}** of those should be right."
            if expected.density
            else "No block is that sure, so only the founding nodes come first."
        )


def date(_: Lesson) -> None:
    picture, words = stage(
        "A real network, and a few dates",
        "No growth model fits most real networks, so a ranker answers instead. It starts from "
        "signs of age in the graph, and learns from whatever dates you have. Here it orders "
        "medical papers by their citations.",
    )
    with picture, st.container(horizontal=True, vertical_alignment="center"):
        help = "The years of this many papers, picked at random, are given to the ranker."
        count = st.select_slider("Dates known", DATES, 10, key="learn-dates", help=help)
        help = "A paper cites older papers. Without this, a citation has no direction."
        arrows = st.toggle("Use the arrows", True, key="learn-arrows", help=help)
    with picture:
        papers = _dated_papers(count, arrows)
        dag = ordering.cluster_dag(papers.order)
        times = timeline(dag, papers.estimate)
        draw = partial(draw_clusters, dag, times, str, height=_HEIGHT)
        show_diagram(draw, "learn-papers", _HEIGHT, width=700, on_click=None)
        live_chart(pictures.years_picture(dag, papers.true_spans, times.spans), "learn-years")
    with words:
        true = ordering.score(papers.order, papers.true_times)
        expected = ordering.expected_score(papers.order, papers.estimate)
        for column, label, share in zip(
            st.columns(3),
            ("Pairs ordered", "Should be right", "Are right"),
            (expected.density, expected.precision, true.precision),
            strict=True,
        ):
            column.metric(label, percent(share, 0))
        st.markdown(
            "Dates do three things. They put years on the axis, they show which signs of age hold "
            "in this network, and they test the claim, as some are held out."
            if count
            else "With no dates the clusters have no years, and nothing tests the claim."
        )
        st.caption(f"{len(papers.true_times):,} papers from {EXAMPLES[PAPERS].credit}")
        link_to("data", "Try it on a network of your own")


@st.cache_resource(show_spinner="Ranking the papers…")
def _dated_papers(dates: int, arrows: bool) -> DatedPapers:
    return DatedPapers.of(dates, arrows)
