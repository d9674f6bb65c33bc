import math

import networkx as nx
import numpy as np
import pytest

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering import (
    expected_score,
    greedy_order,
    order_for_precision,
    score,
    sort_by_sum,
    threshold_order,
    tradeoff,
)
from tests.core.ordering.examples import estimate_of, from_chances, given_pairs, random_estimate

ALGORITHMS = {ordering.SORT_BY_SUM: sort_by_sum, ordering.THRESHOLD: threshold_order}
ALGORITHMS[ordering.CLUSTER_DAG] = lambda found, density: ordering.cluster_order(
    found, None, density
)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("pairs", [0, 15])
def test_the_bound_passes_above_every_point(monkeypatch, pairs, large):
    if large:
        monkeypatch.setattr(ordering.programmes, "MAX_LP_CURVE_NODES", 5)
        monkeypatch.setattr(ordering.pairs, "MAX_COUNTED_PAIRS", 60)
    estimate = random_estimate(16, 0, seeds=2, pairs=pairs, dates=pairs // 5)
    chart = tradeoff(estimate, nx.gnp_random_graph(16, 0.2, seed=0))
    assert {p.algorithm for p in chart.points} == {*ALGORITHMS, *ordering.GREEDY_ALGORITHMS}
    for point in chart.points + chart.clustered:
        bound = np.interp(point.expected.density, chart.bound.densities, chart.bound.precisions)
        assert point.expected.precision <= bound + 1e-9 and point.true is None


def test_a_point_is_the_score_of_its_setting():
    estimate, graph = random_estimate(14, 1, seeds=2, pairs=5), nx.gnp_random_graph(14, 0.3, seed=0)
    times = {node: node for node in graph}
    for point in tradeoff(estimate, graph, times).points:
        if point.algorithm in ALGORITHMS:
            order = ALGORITHMS[point.algorithm](estimate, point.setting)
        else:
            order = greedy_order(graph, point.algorithm, [0, 1])
        assert point.expected == expected_score(order, estimate)
        assert point.true == score(order, times, known_pairs=given_pairs(estimate))


def test_the_graph_must_be_the_estimates():
    with pytest.raises(InputError, match="different nodes"):
        tradeoff(random_estimate(5, 0), nx.path_graph(4))


@pytest.mark.parametrize("wanted", [0.5, 0.75, 0.8, 0.9, 0.95])
def test_no_setting_that_reaches_the_precision_is_denser(wanted):
    estimate = random_estimate(14, 2, seeds=2, pairs=3, noise=0.8)
    order = order_for_precision(estimate, wanted)
    found = expected_score(order, estimate)
    others = [sort_by_sum(estimate, size) for size in range(1, 12)]
    others += [threshold_order(estimate, level / 200) for level in range(100, 200)]
    scores = [expected_score(other, estimate) for other in others]
    assert found.precision >= wanted
    assert found.density >= max(s.density for s in scores if s.precision >= wanted)
    assert set(ALGORITHMS[order.algorithm](estimate, order.setting).pairs()) == set(order.pairs())


def test_bisection_stops_at_the_lowest_threshold_that_reaches_it():
    estimate = random_estimate(90, 0, noise=0.3)
    order = order_for_precision(estimate, 0.9)
    lower = threshold_order(estimate, order.setting - 0.001)
    assert expected_score(lower, estimate).precision < 0.9
    assert expected_score(order, estimate).precision >= 0.9


def test_certainty_can_be_asked_for():
    estimate = from_chances("abcd", {"ab": 1, "cd": 0.9999, "ad": 0.6})
    assert list(order_for_precision(estimate, 1).pairs()) == [("a", "b")]


def test_a_precision_out_of_reach_names_the_best():
    with pytest.raises(InputError, match=r"surest pair has a chance of 50\.00%"):
        order_for_precision(estimate_of(np.full((5, 5), 0.5)), 0.9)
    with pytest.raises(InputError, match=r"best found is 63\.33%"):
        order_for_precision(from_chances("abc", {"ab": 0.9, "bc": 0.9, "ca": 0.9}), 0.8)
    with pytest.raises(InputError, match="from 0 to 1"):
        order_for_precision(random_estimate(4, 0), 95)


@pytest.mark.parametrize("facts", [{"seeds": 3}, {"seeds": 2}, {"seeds": 1, "pairs": 1}])
def test_everything_answers_when_no_pair_is_left_to_order(facts):
    estimate = random_estimate(3, 0, **facts)
    assert tradeoff(estimate, nx.path_graph(3), {0: 0, 1: 1, 2: 2}).points == []
    assert math.isnan(ordering.cluster_bound(estimate, 0.5))
    makers = [order_for_precision, ordering.optimal_order, ordering.optimal_clusters]
    for make in [*makers, threshold_order]:
        order = make(estimate, 0.9)
        assert list(ordering.node_table(estimate, order)["node"]) == estimate.ranking
        for diagram in (ordering.cluster_dag(order), ordering.hasse_diagram(order)):
            assert sorted(node for group in diagram.groups for node in group.nodes) == [0, 1, 2]
