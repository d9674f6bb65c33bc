"""Steps 1 to 3: how a graph grows, and what its snapshot can and cannot tell."""

import math
from dataclasses import dataclass, field

import streamlit as st

from tempclust_app.panels.learn import formulas
from tempclust_app.panels.learn.stage import exact, opening_lesson, show_graph, stage
from tempclust_core.arrays import Node
from tempclust_core.teaching import SEED_SIZE, TWIN, Lesson


def grow(lesson: Lesson) -> None:
    picture, words = stage(
        "A graph grows by copying",
        f"It starts with {SEED_SIZE} founding nodes. Each new node $z$ picks one of the $k$ "
        "earlier nodes as its parent $u$, and keeps each of the parent's edges with chance "
        rf"$p = {lesson.model.p:g}$. It joins each other node with chance $\rho = r/k$, where "
        f"$r = {lesson.model.r:g}$.",
    )
    with picture:
        help = "Drag it, or use the arrow keys, to add one node at a time."
        usual = opening_lesson()
        opening = usual.free_nodes.index(usual.telling_arrival) + 1
        most = len(lesson.free_nodes)
        arrived = st.slider("Arrivals", 1, most, opening, key="learn-arrivals", help=help)
        arrival = lesson.arrival(lesson.free_nodes[arrived - 1])
        shown = lesson.history[: arrival.earlier + 1]
        show_graph(lesson, "learn-grow", shown=shown, ringed=[arrival.node], arrival=arrival)
    with words:
        st.markdown(
            f"**{arrival.node} copies {arrival.parent}:** {len(arrival.kept)} kept, "
            f"{len(arrival.lost)} lost, {len(arrival.extra)} extra."
        )
        st.latex(formulas.arrival_chance(arrival))
        st.markdown("A snapshot does not name the parent, so add up all that it could be:")
        st.latex(
            rf"w(z) = \textstyle\sum_u w(z \mid u) = {formulas.number(lesson.w(arrival.node))}"
        )


@dataclass
class Quiz:
    """One user's guesses about one graph."""

    history: tuple[object, ...]
    number: int = 0
    guesses: dict[int, Node] = field(default_factory=dict)

    def answer(self, node: Node) -> None:
        self.guesses.setdefault(self.number, node)

    def advance(self) -> None:
        self.number += 1


def guess(lesson: Lesson) -> None:
    picture, words = stage(
        "Which is older?",
        "Now the order is hidden, and only the founding nodes keep their colour. Older nodes have "
        "had longer to gather edges, and a copy tends to have a part of its parent's neighbours.",
    )
    identity = (lesson.model, *lesson.history, *lesson.graph.edges)
    if "learn-quiz" not in st.session_state or st.session_state["learn-quiz"].history != identity:
        st.session_state["learn-quiz"] = Quiz(identity)
    quiz: Quiz = st.session_state["learn-quiz"]
    pair, answered = lesson.question(quiz.number), quiz.number in quiz.guesses
    with picture:
        with st.container(horizontal=True, horizontal_alignment="center"):
            for node in pair:
                label, help = f"{node} is older", "Guess, then see the truth."
                st.button(label, help=help, disabled=answered, on_click=quiz.answer, args=(node,))
            st.button("Another pair", help="Ask about two other nodes.", on_click=quiz.advance)
        show_graph(lesson, "learn-guess", hide_ages=True, ringed=pair)
    with words:
        st.markdown(
            rf"The computer weighs all {math.factorial(len(lesson.free_nodes)):,} orders $\sigma$ "
            "by their chance of growing this very graph. That gives $p_{uv}$, the chance that $u$ "
            "came before $v$:"
        )
        st.latex(formulas.P_UV)
        if answered:
            _show_answer(lesson, quiz)


def _show_answer(lesson: Lesson, quiz: Quiz) -> None:
    estimate = exact(lesson)
    truth = {n: sorted(lesson.question(n), key=lesson.history.index) for n in quiz.guesses}
    older, younger = truth[quiz.number]
    right = quiz.guesses[quiz.number] == older
    (st.success if right else st.warning)(
        f"**{'Right' if right else 'Not this time'}: {older} is older.** The computer gave that a "
        f"chance of {estimate.chance(older, younger):.0%}."
    )
    yours = sum(quiz.guesses[n] == pair[0] for n, pair in truth.items())
    ranking = estimate.ranking
    computers = sum(ranking.index(u) < ranking.index(v) for u, v in truth.values())
    for column, name, hits in zip(
        st.columns(2), ("You", "Computer"), (yours, computers), strict=True
    ):
        column.metric(name, f"{hits} of {len(truth)}")


def twins(lesson: Lesson) -> None:
    picture, words = stage(
        "Twins cannot be told apart",
        f"Add a node {TWIN} with exactly the neighbours of another. Exchanging the two changes no "
        "edge, so every history has a mirror image that is just as likely.",
    )
    with picture, st.container(horizontal=True, vertical_alignment="bottom"):
        help = f"The node whose neighbours {TWIN} gets."
        nodes = sorted(lesson.free_nodes, key=str)
        opening = nodes.index(lesson.best_connected)
        node = st.selectbox("Copy", nodes, opening, key="learn-copy", help=help, width=160)
        help = f"Give {TWIN} one edge less, or one edge if it has none."
        differ = st.toggle("Change one edge", key="learn-differ", help=help)
    true = lesson.with_twin(node, perfect=not differ)
    histories = {node: true, TWIN: true.exchanged(node, TWIN)}
    for column, (first, history) in zip(picture.columns(2), histories.items(), strict=True):
        with column:
            chance = formulas.number(history.probability)
            st.markdown(rf"**{first} first:** $P(\sigma) = {chance}$", text_alignment="center")
            key = f"learn-twins-{first == TWIN}"
            show_graph(history, key, lesson.with_twin(node), ringed=list(histories))
    with words:
        st.markdown("Summed over all orders:")
        st.latex(rf"p_{{{node}{TWIN}}} = {exact(true).chance(node, TWIN):.3f}")
        st.markdown(
            "One edge is enough to break the mirror, and the snapshot can now take sides."
            if differ
            else "No method can do better than a coin here, however long it runs. Only a fact from "
            "outside the graph, such as a date, can order twins."
        )
        st.markdown("The exchanges that change no edge are the graph's automorphisms:")
        st.latex(rf"|\mathrm{{Aut}}(G)| = {true.automorphisms}")
