import math
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering import (
    TimeLimitError,
    bound_curve,
    cluster_bound,
    expected_score,
    optimal_clusters,
    optimal_order,
    precision_bound,
)
from tests.core.ordering.examples import (
    all_partial_orders,
    counted,
    estimate_of,
    given_pairs,
    non_seed,
    random_estimate,
)


def solve(objective, at_most, equal):
    """Maximise over non-negative variables. Rows are (list of (variable, factor), right side)."""
    names = {name for row, _ in at_most + equal for name, _ in row}
    column = {name: k for k, name in enumerate(names)}

    def dense(row):
        return np.bincount([column[name] for name, _ in row], [x for _, x in row], len(column))

    sides = [
        part
        for rows in (at_most, equal)
        for part in ([dense(row) for row, _ in rows], [side for _, side in rows])
    ]
    return -linprog(-dense(objective), *sides).fun


def full_partial_order_lp(estimate, density):
    nodes, pairs = non_seed(estimate), counted(estimate)
    s = 1 / (density * len(pairs) / 2)
    rows = [([((u, v), 1), ((v, u), 1)], s) for u, v in permutations(nodes, 2)]
    rows += [([((u, v), 1), ((v, w), 1), ((u, w), -1)], s) for u, v, w in permutations(nodes, 3)]
    objective = [(pair, estimate.chance(*pair)) for pair in pairs]
    return solve(objective, rows, [([(pair, 1) for pair in pairs], 1)])


def full_clusters_lp(estimate, density):
    nodes, pairs = non_seed(estimate), counted(estimate)
    places = range(len(nodes))
    ordered = [(u, i, v, j) for u, v in pairs for i in places for j in places if i < j]
    rows = [([(z, 1) for z in ordered], 1)]
    rows += [([*(((u, i, u, i), 1) for i in places), ("s", -1)], 0) for u in nodes]
    for u, v, j in product(nodes, nodes, places):
        rows += [([((u, i, v, j), 1), ((v, j, u, i), -1)], 0) for i in places]
        rows += [([*(((u, i, v, j), 1) for i in places), ((v, j, v, j), -1)], 0)]
    objective = [(z, estimate.chance(z[0], z[2])) for z in ordered]
    return solve(objective, [([("s", 1)], 1 / (density * len(pairs) / 2))], rows)


@pytest.mark.parametrize("rng", range(4))
def test_lazy_constraints_give_the_full_lp(rng):
    estimate = random_estimate(11, rng, seeds=rng, pairs=2 * rng, dates=rng)
    densities = [0.01, 0.2, 0.55, 1, 0.8]
    full = [full_partial_order_lp(estimate, density) for density in densities]
    assert [precision_bound(estimate, density) for density in densities] == pytest.approx(full)
    curve = bound_curve(estimate, densities)
    assert curve.label == ordering.LP_PARTIAL_ORDER and curve.precisions == pytest.approx(full)


@pytest.mark.parametrize("density", [0.05, 0.5, 0.9, 1])
@pytest.mark.parametrize("pairs", [0, 2])
def test_lp_clusters_equals_the_full_lp(pairs, density):
    estimate = random_estimate(5, 3, seeds=1, pairs=pairs)
    assert cluster_bound(estimate, density) == pytest.approx(full_clusters_lp(estimate, density))


def test_a_matrix_counts_all_its_pairs():
    estimate = random_estimate(7, 0)
    assert precision_bound(estimate.p_uv, 0.7) == pytest.approx(precision_bound(estimate, 0.7))
    assert precision_bound(estimate.p_uv, 0) == pytest.approx(estimate.p_uv.max())
    for bound in (precision_bound, cluster_bound):
        assert bound(np.full((6, 6), 0.5), 0.8) == pytest.approx(0.5)


@pytest.fixture(scope="module")
def orders_of_five():
    orders = all_partial_orders([1, 2, 3, 4, 5])
    assert len(orders) == 4231
    levels = (dict(enumerate(level, 1)) for level in product(range(5), repeat=5))
    rows = {frozenset((u, v) for u in at for v in at if at[u] < at[v]) for at in levels}
    assert len(rows) == 541
    return {optimal_order: set(orders), optimal_clusters: rows}


@pytest.mark.parametrize("optimum", [optimal_order, optimal_clusters])
@pytest.mark.parametrize("rng", range(4))
def test_integer_optimum_equals_exhaustive_search(orders_of_five, optimum, rng):
    estimate = random_estimate(6, rng, seeds=1, pairs=rng)
    chance = {pair: estimate.chance(*pair) for pair in counted(estimate)}
    barred = nx.transitive_closure(nx.DiGraph(list(given_pairs(estimate)))).reverse().edges
    allowed = {order for order in orders_of_five[optimum] if order.isdisjoint(barred)}
    chances = [[chance[pair] for pair in order if pair in chance] for order in allowed]
    for density in [0, 0.3, 0.7, 1]:
        least = max(density * len(chance) / 2, 1)
        best = max(sum(row) / len(row) for row in chances if len(row) >= least)
        order = optimum(estimate, density)
        found = expected_score(order, estimate)
        assert found.precision == pytest.approx(best) and found.density >= density
        assert frozenset(order.pairs()) in allowed and not order.approximate


@pytest.mark.parametrize("pairs", [0, 4])
def test_lp_is_above_ip_which_is_above_the_heuristics(pairs):
    estimate = random_estimate(9, pairs, seeds=2, pairs=pairs)
    for order in [ordering.sort_by_sum(estimate, 3), ordering.threshold_order(estimate, 0.85)]:
        found = expected_score(order, estimate)
        best = expected_score(optimal_order(estimate, found.density), estimate).precision
        in_a_row = expected_score(optimal_clusters(estimate, found.density), estimate).precision
        assert precision_bound(estimate, found.density) + 1e-9 >= best >= found.precision - 1e-9
        assert min(cluster_bound(estimate, found.density), best) >= in_a_row - 1e-7


def test_past_the_limit_the_curve_is_the_mean_of_the_largest(monkeypatch):
    estimate = random_estimate(12, 0, seeds=2, pairs=1)
    tight = bound_curve(estimate, [0.25, 1])
    out_of_time = bound_curve(estimate, [0.25, 1], seconds=1e-9)
    monkeypatch.setattr(ordering.programmes, "MAX_LP_CURVE_NODES", 5)
    largest = sorted((estimate.chance(*pair) for pair in counted(estimate)), reverse=True)
    for loose in [out_of_time, bound_curve(estimate, [0.25, 1])]:
        assert loose.label == ordering.WITHOUT_TRANSITIVITY
        assert loose.precisions == pytest.approx([np.mean(largest[:11]), np.mean(largest[:44])])
        assert loose.precisions[1] > tight.precisions[1]


def test_time_limits():
    estimate = random_estimate(10, 0)
    for bound in (precision_bound, cluster_bound):
        with pytest.raises(TimeLimitError, match="Allow more time"):
            bound(estimate, 1, seconds=1e-9)
    for optimum in (optimal_order, optimal_clusters):
        order = optimum(estimate, 0.6, seconds=1e-9)
        assert order.approximate and "a better one may exist" in order.note
        assert expected_score(order, estimate).density >= 0.6


@pytest.mark.parametrize(
    ("programme", "limit"),
    [
        (precision_bound, ordering.MAX_LP_NODES),
        (cluster_bound, ordering.MAX_LP_CLUSTERS_NODES),
        (optimal_order, ordering.MAX_IP_NODES),
        (optimal_clusters, ordering.MAX_IP_CLUSTERS_NODES),
    ],
)
def test_size_limits_and_bad_settings(programme, limit):
    with pytest.raises(InputError, match=f"up to {limit} non-seed nodes"):
        programme(random_estimate(limit + 1, 0), 0.5)
    with pytest.raises(InputError, match="minimum density"):
        programme(random_estimate(4, 0), 1.5)
    with pytest.raises(InputError, match="time limit"):
        programme(random_estimate(4, 0), 0.5, seconds=0)


@pytest.mark.parametrize("p_uv", [[], [[0, 1]], [[0, 2], [0, 0]], [[0, math.nan], [0, 0]], "x"])
def test_bad_matrix(p_uv):
    with pytest.raises(InputError, match="p_uv must be"):
        precision_bound(p_uv, 0.5)


def test_tied_p_uv_give_the_full_lp_in_few_rounds(monkeypatch):
    rng = np.random.default_rng(0)
    orders = np.array([rng.permutation(13) for _ in range(3)])
    estimate = estimate_of((orders[:, :, None] < orders[:, None, :]).mean(axis=0))
    for density in (0.2, 0.6, 1):
        full = full_partial_order_lp(estimate, density)
        assert precision_bound(estimate, density) == pytest.approx(full, abs=1e-9)
    monkeypatch.delattr(ordering.programmes, "solve")  # One sampled order needs no solver at all.
    assert bound_curve(estimate_of(orders[0, :, None] < orders[0])).precisions == pytest.approx(1)
