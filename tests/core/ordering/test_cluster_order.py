from dataclasses import replace
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest

from tempclust_core import InputError, cluster_order, expected_score, node_table, ordering
from tempclust_core.ordering import local_search
from tempclust_core.ordering.diagrams import timeline
from tempclust_core.ordering.table import arrow_table
from tests.core.ordering.examples import (
    all_partial_orders,
    counted,
    estimate_of,
    from_chances,
    given_pairs,
    non_seed,
    random_estimate,
    slow_expected,
)

SETTINGS = [{"density": 0.3}, {"density": 0.7}, {"precision": 0.8}, {"threshold": 0.7}]


def pairs_by_paths(table):
    """From the node table alone."""
    free = table[table.status == "clustered"]
    ends = free.dropna(subset="next_clusters")
    arrows = [
        (a, int(b))
        for a, text in zip(ends.cluster, ends.next_clusters, strict=True)
        for b in text.split()
    ]
    members = free.groupby("cluster").node.apply(list)
    paths = nx.transitive_closure_dag(nx.DiGraph(arrows)).edges
    return {pair for a, b in paths for pair in product(members[a], members[b])}


@pytest.mark.parametrize("most_anchors", [1000, 15])
@pytest.mark.parametrize("setting", SETTINGS, ids=str)
@pytest.mark.parametrize("rng", range(3))
def test_paths_are_the_pairs_the_goal_is_met_and_facts_are_kept(
    rng, setting, most_anchors, monkeypatch
):
    monkeypatch.setattr(local_search, "MAX_ANCHORS", most_anchors)
    estimate = random_estimate(45, rng, seeds=rng, pairs=30, dates=6, noise=0.7)
    order = cluster_order(estimate, **setting, max_clusters=8)
    pairs = set(order.pairs())
    assert pairs == pairs_by_paths(node_table(estimate, order))
    assert 2 <= len(order.clusters().clusters) <= 8
    implied = nx.transitive_closure(nx.DiGraph(list(given_pairs(estimate)))).edges
    assert not any((v, u) in pairs for u, v in implied)
    precision, density = slow_expected(pairs, estimate)
    assert precision >= setting.get("precision", 0) and density >= setting.get("density", 0)
    assert not (arrow_table(estimate, order).confidence < setting.get("threshold", 0)).any()


def test_known_pairs_hold_even_against_p_uv(monkeypatch):
    monkeypatch.setattr(local_search, "MAX_ANCHORS", 10)
    plain = random_estimate(40, 0, noise=0.2)
    facts = [(39, 20), (20, 0), (35, 3)]
    estimate = estimate_of(plain.p_uv, plain.nodes, known_pairs=facts)
    order = cluster_order(estimate, density=0.8)
    assert not any(order.precedes(v, u) for u, v in [*facts, (39, 0)])
    assert expected_score(order, estimate).density >= 0.8


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("rng", range(4))
def test_it_is_near_the_best_of_all_partial_orders(rng):
    estimate = random_estimate(5, rng, noise=0.5)
    scores = (slow_expected(each, estimate) for each in all_partial_orders(non_seed(estimate)))
    best = max(precision for precision, density in scores if density >= 0.5)
    found = expected_score(cluster_order(estimate, density=0.5), estimate)
    assert best - 0.01 <= found.precision <= best + 1e-9


def test_clusters_that_cannot_be_told_apart_stand_side_by_side():
    sure = dict.fromkeys(["ab", "ac", "ad", "bc", "Ac", "Ab", "Ad"], 0.99)
    estimate = from_chances("aAbcdx", sure)
    order = cluster_order(estimate, threshold=0.9)
    assert set(map("".join, order.pairs())) == set(sure)
    assert order.clusters().unclassified == ["x"]
    diagram = ordering.cluster_dag(order)
    names = ["".join(sorted(group.nodes)) for group in diagram.groups]
    assert {(names[a], names[b]) for a, b in diagram.edges} == {
        ("Aa", "b"),
        ("b", "c"),
        ("Aa", "d"),
    }
    assert timeline(diagram, estimate).confidence == pytest.approx([0.99] * 3)


def test_an_arrows_confidence_is_the_mean_over_its_pairs():
    estimate = random_estimate(30, 1, seeds=2, pairs=10)
    order, scored = cluster_order(estimate), counted(estimate)
    members = {each.number: each.nodes for each in order.clusters().clusters}
    for a, b, _, confidence in arrow_table(estimate, order).itertuples(index=False):
        pairs = [pair for pair in product(members[a], members[b]) if a == 1 or pair in scored]
        assert confidence == pytest.approx(np.mean([estimate.chance(*pair) for pair in pairs]))


@pytest.mark.parametrize("threshold", [0.6, 0.9, 0.97])
def test_a_peeled_order_as_clustered_has_the_pairs_of_its_rows(threshold):
    order = ordering.threshold_order(random_estimate(14, 2, seeds=2), threshold)
    clusters, drawn = order.clusters().clusters, order.as_clustered()
    rows = [(a, b) for a, b in permutations(clusters, 2) if a.component == b.component]
    wanted = {pair for a, b in rows if a.number < b.number for pair in product(a.nodes, b.nodes)}
    assert set(drawn.pairs()) == wanted >= set(order.pairs())
    assert drawn.clusters().number.tolist() == order.clusters().number.tolist()


def test_dates_reach_the_table_and_the_timeline():
    estimate = random_estimate(30, 3, dates=8)
    order = cluster_order(estimate)
    table = node_table(estimate, order).dropna(subset="date_given")
    assert len(table) == 8 and (table.date_given == table.node // 2).all()
    spans = timeline(ordering.cluster_dag(order), estimate).spans
    assert all(first <= last for first, last in spans) and spans[0][0] < max(spans)[0]


@pytest.mark.parametrize("n", [1, 2, 3, 20])
def test_coin_flips_and_tiny_graphs(n):
    estimate = estimate_of(np.full((n, n), 0.5))
    assert not list(cluster_order(estimate, threshold=0.5).pairs())
    assert len(node_table(estimate, cluster_order(estimate))) == n
    if n > 1:
        assert expected_score(cluster_order(estimate, density=0.5), estimate).density >= 0.5
        with pytest.raises(InputError, match=r"best found is 50\.00%"):
            cluster_order(estimate, precision=0.6)


def test_with_everything_known_it_is_a_row():
    known = estimate_of(np.triu(np.ones((6, 6))), known_times={i: i for i in range(6)})
    assert set(cluster_order(known).pairs()) == given_pairs(known)
    seeds = replace(known, known=replace(known.known, seed=np.ones(6, bool)))
    assert len(cluster_order(seeds).clusters().clusters) == 1


def test_a_density_out_of_reach_is_said_to_be():
    order = cluster_order(random_estimate(20, 0), density=1, max_clusters=4)
    assert "4 clusters order only 78.9%" in order.note


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"density": 0.5, "precision": 0.9}, "only one"),
        ({"threshold": 0.2}, "from 0.5 to 1"),
        ({"precision": 95}, "from 0 to 1"),
        ({"max_clusters": 1}, "number of clusters"),
        ({"max_clusters": 99}, "number of clusters"),
    ],
)
def test_refusals(settings, cause):
    with pytest.raises(InputError, match=cause):
        cluster_order(random_estimate(6, 0), **settings)
