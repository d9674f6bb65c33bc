import math
from dataclasses import replace
from itertools import islice, pairwise, permutations

import numpy as np
import pytest

from tempclust_core.models import DuplicationDivergence
from tempclust_core.teaching import (
    TWIN,
    compare_samplers,
    gibbs_moves,
    make_lesson,
    running_weights,
    share_before,
)


@pytest.fixture(params=[(0.7, 0.5, 42), (0.1, 0.25, 1), (0.9, 2.0, 2)])
def lesson(request):
    return make_lesson(*request.param)


def test_an_arrival_accounts_for_every_edge_and_every_earlier_node(lesson):
    for k, node in enumerate(lesson.free_nodes, start=4):
        arrival, earlier = lesson.arrival(node), set(lesson.history[:k])
        assert arrival.earlier == k and arrival.missed >= 0
        assert {*arrival.kept, *arrival.extra} == earlier & set(lesson.graph[node])
        assert {*arrival.kept, *arrival.lost} == earlier & set(lesson.graph[arrival.parent])


def test_the_formulas_on_the_page_give_the_exact_p_uv(lesson):
    nodes = lesson.history[:9]
    small = replace(lesson, graph=lesson.graph.subgraph(nodes), history=nodes)
    orders = list(permutations(small.free_nodes))
    chances = [replace(small, history=[*small.seed_nodes, *order]).probability for order in orders]
    u, v = small.question(0)
    before = [order.index(u) < order.index(v) for order in orders]
    assert small.exact.chance(u, v) == pytest.approx(np.average(before, weights=chances))


@pytest.mark.parametrize("method", ["local-unif", "high-prob"])
def test_a_paths_weight_is_its_probability_over_the_chance_of_drawing_it(lesson, method):
    path = lesson.path(method, 3)
    told = replace(lesson, history=[*lesson.seed_nodes, *(step.node for step in path[::-1])])
    drawn = math.prod(step.q for step in path)
    assert running_weights(path)[-1] * drawn == pytest.approx(told.probability, rel=1e-9, abs=0)


@pytest.mark.slow
def test_twins_are_a_coin_toss_and_one_edge_breaks_the_mirror(lesson):
    for node in lesson.free_nodes:
        twins, unlike = lesson.with_twin(node), lesson.with_twin(node, perfect=False)
        assert twins.exact.chance(node, TWIN) == pytest.approx(0.5)
        assert twins.exchanged(node, TWIN).probability / twins.probability == pytest.approx(1)
        assert twins.automorphisms % 2 == 0
        assert len(set(unlike.graph[TWIN]) ^ set(unlike.graph[node])) == 1
        assert unlike.exact.chance(node, TWIN) != pytest.approx(0.5)


def test_questions_cover_every_pair_and_do_not_give_the_answer_away(lesson):
    questions = [lesson.question(number) for number in range(28)]
    assert len(set(questions)) == 28
    assert all(u < v for u, v in questions)


def test_a_higher_threshold_claims_less_and_expects_more():
    lesson = make_lesson(0.7, 0.5, 229)
    (right, wrong), (surer, _) = lesson.claims(0.5), lesson.claims(0.8)
    assert set(surer) < set(right)
    assert all(lesson.history.index(u) > lesson.history.index(v) for u, v in wrong)
    assert lesson.expected(0.5).density == pytest.approx(len(right + wrong) / 28)
    assert lesson.expected(0.8).precision > max(0.8, lesson.expected(0.5).precision)


def test_weights_collapse_on_a_larger_graph_and_gibbs_does_not():
    small, large = (compare_samplers(DuplicationDivergence(0.7, 0.5), n, 1000, 0) for n in (8, 40))
    assert small.effective_samples > 200 and small.disagreement("local-unif") < 0.05
    assert large.effective_samples < 20 and large.disagreement("local-unif") > 0.15
    assert large.disagreement("gibbs") < 0.08


def test_lessons_grow_by_the_model():
    lessons = [make_lesson(0.3, 1.5, rng) for rng in range(300)]
    arrivals = [each.arrival(node) for each in lessons for node in each.free_nodes]
    kept, lost = (sum(len(getattr(each, kind)) for each in arrivals) for kind in ("kept", "lost"))
    assert kept / (kept + lost) == pytest.approx(0.3, abs=0.02)
    expected = sum((each.missed + len(each.extra)) * each.rho for each in arrivals)
    assert sum(len(each.extra) for each in arrivals) == pytest.approx(expected, rel=0.06)


def test_moving_p_keeps_the_names_and_parents_and_changes_edges():
    low, high = make_lesson(0.3, 0.5, 7), make_lesson(0.9, 0.5, 7)
    assert (low.history, low.parents) == (high.history, high.parents)
    assert set(low.graph.edges) < set(high.graph.edges)


def test_gibbs_moves_join_up_and_lead_to_the_exact_p_uv():
    lesson = make_lesson(0.7, 0.5, 42)
    moves = list(islice(gibbs_moves(lesson), 3000))
    for move, following in pairwise(moves):
        assert move.order(move.end) == following.order(following.start)
    for pair in map(lesson.question, range(28)):
        assert share_before(moves, *pair) == pytest.approx(lesson.exact.chance(*pair), abs=0.1)
