from dataclasses import astuple, replace
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.ordering import (
    bin_order,
    cluster_dag,
    expected_score,
    node_table,
    score,
    sort_by_sum,
)
from tempclust_core.ordering.bins import bin_curve
from tempclust_core.ordering.table import arrow_table
from tests.core.ordering.examples import (
    counted,
    estimate_of,
    from_chances,
    given_pairs,
    non_seed,
    random_estimate,
    slow_expected,
)


def test_bins_follow_the_sums_of_p_uv_after_the_seed():
    estimate = random_estimate(13, 0, seeds=3)
    by_sum = [estimate.nodes[i] for i in np.argsort(-estimate.p_uv.sum(axis=1))]
    clusters = sort_by_sum(estimate, 4).clusters().clusters
    assert [cluster.number for cluster in clusters] == [1, 2, 3, 4]
    assert set(clusters[0].nodes) == {0, 1, 2}
    assert [cluster.nodes for cluster in clusters[1:]] == [by_sum[3:7], by_sum[7:11], by_sum[11:]]


def test_bins_of_ten_have_the_density_in_the_paper():
    estimate = random_estimate(50, 0, seeds=10)
    density = expected_score(sort_by_sum(estimate, 10), estimate).density
    assert density == pytest.approx(0.769, abs=5e-4)


@pytest.mark.parametrize("bin_size", [1, 2, 5.0, 10**30])
def test_known_relations_are_never_reversed(bin_size):
    estimate = random_estimate(20, 1, seeds=2, pairs=15, dates=6, noise=5)
    order = sort_by_sum(estimate, bin_size)
    assert not any(order.precedes(v, u) for u, v in given_pairs(estimate))
    assert order.precedes(0, 5) and not order.precedes(5, 0) and not order.precedes(0, 1)


def test_ties_follow_the_ranking_and_not_the_input():
    estimate = estimate_of(np.full((12, 12), 0.5))
    listed = [cluster.nodes[0] for cluster in sort_by_sum(estimate).clusters().clusters]
    assert listed == estimate.ranking != estimate.nodes


@pytest.mark.parametrize("bin_size", [0, -1, 1.5, "2", None, np.nan, np.inf])
def test_bad_bin_size(bin_size):
    with pytest.raises(InputError, match="bin size must be a whole number"):
        sort_by_sum(random_estimate(4, 0), bin_size)


def test_unknown_node():
    with pytest.raises(InputError, match="no node 'x'"):
        sort_by_sum(random_estimate(4, 0)).precedes(0, "x")


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("rng", range(40))
def test_a_higher_threshold_only_drops_claims_and_never_lowers_the_precision(rng):
    facts = {"seeds": 2, "pairs": 4, "dates": 4} if rng % 2 else {}
    estimate = random_estimate(8 + rng // 2, rng, noise=(0.5, 1.5, 4)[rng % 3], **facts)
    orders = [bin_order(estimate, 1 + rng % 5, each) for each in np.linspace(0.5, 1, 26)]
    claims = [set(order.pairs()) for order in orders]
    assert all(fewer <= more for more, fewer in pairwise(claims))
    assert not {(v, u) for u, v in given_pairs(estimate)} & claims[0]
    precisions = np.array([slow_expected(each, estimate)[0] for each in claims])
    assert (np.diff(precisions[~np.isnan(precisions)]) > -1e-9).all()
    for order, pairs in zip(orders[::5], claims[::5], strict=True):
        assert set(nx.transitive_closure(nx.DiGraph(list(pairs))).edges) == pairs
        assert not (arrow_table(estimate, order).confidence < order.setting - 1e-9).any()
        assert order.clusters().clusters == orders[0].clusters().clusters


def test_a_level_that_would_lower_the_precision_is_passed_over():
    """Without d before e, the path from a to c is all that is left, and its ends are unsure."""
    chances = {"ab": 0.9, "bc": 0.9, "ac": 0.2, "de": 0.89}
    estimate = replace(from_chances("abcde", chances), order=np.arange(5))
    assert set(bin_order(estimate, 1, 0.85).pairs()) == set(map(tuple, chances))
    assert not list(bin_order(estimate, 1, 0.9).pairs())


@pytest.mark.parametrize("threshold", [0.5, 0.6, 0.75, 0.9])
def test_two_bins_are_ordered_where_their_mean_p_uv_reaches_the_threshold(threshold):
    estimate = random_estimate(23, 0, seeds=3, noise=0)
    bins = [non_seed(estimate)[start : start + 3] for start in range(0, 20, 3)]
    blocks = [set(product(a, b)) & counted(estimate) for a, b in product(bins, bins) if a != b]
    sure = [each for each in blocks if slow_expected(each, estimate)[0] >= threshold]
    assert set(bin_order(estimate, 3, threshold).pairs()) == set().union(*sure)


def test_the_curve_has_the_scores_of_its_settings():
    estimate, times = random_estimate(30, 1, seeds=2, dates=5), {u: u for u in range(30)}
    points = bin_curve(estimate, 4, times)
    assert len(points) > 5 and points[0].setting == 0.5
    for point in points:
        order = bin_order(estimate, 4, point.setting)
        assert astuple(point.expected) == pytest.approx(astuple(expected_score(order, estimate)))
        assert point.true == score(order, times)


def test_many_bins_are_capped_and_drawn_together_without_a_false_arrow():
    order = bin_order(random_estimate(210, 0, noise=0.3), 1, 0.7)
    assert len(order.clusters().clusters) == 105 and "raised to 2" in order.note
    dag, claims = cluster_dag(order, 12), set(order.pairs())
    assert len(dag.groups) == 12 and dag.merged and dag.edges
    assert all(
        set(product(dag.groups[a].nodes, dag.groups[b].nodes)) <= claims for a, b in dag.edges
    )


@pytest.mark.parametrize("seeds", [0, 1])
def test_one_node_makes_one_cluster(seeds):
    estimate = estimate_of([[0]], seed_nodes=range(seeds))
    assert len(cluster_dag(bin_order(estimate, 3, 0.8)).groups) == 1
    assert bin_curve(estimate, 3) == []


def test_a_name_follows_its_node_into_tables_diagrams_and_notebooks():
    estimate = random_estimate(9, 0, noise=0)
    order = bin_order(estimate, 3).named({4: "<Middle>", "gone": "Other"})
    table = node_table(estimate, order)
    assert table.cluster_name.tolist() == [None] * 3 + ["<Middle>"] * 3 + [None] * 3
    assert arrow_table(estimate, order).younger_name.dropna().tolist() == ["<Middle>"]
    assert [each.label for each in cluster_dag(order).groups] == [
        "Cluster 1",
        "<Middle>",
        "Cluster 3",
    ]
    assert "&lt;Middle&gt;" in order._repr_html_() and "Given." in order._repr_html_()
    assert "cluster_name" not in node_table(estimate, order.named({}))
