import gc
import weakref
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit

from tempclust_core.errors import InputError
from tempclust_core.ordering import expected_score, raw_threshold_score, threshold, threshold_order
from tests.core.ordering.examples import (
    chains,
    estimate_of,
    from_chances,
    given_pairs,
    non_seed,
    random_estimate,
    slow_clusters,
)


def slow_threshold(estimate, level):
    kept, dropped = nx.DiGraph(list(given_pairs(estimate))), 0
    kept.add_nodes_from(non_seed(estimate))
    chances = {pair: estimate.chance(*pair) for pair in permutations(kept, 2)}
    for u, v in sorted(chances, key=chances.get, reverse=True):
        if chances[u, v] <= level:
            break
        if nx.has_path(kept, v, u):
            dropped += 1
        else:
            kept.add_edge(u, v)
    return set(nx.transitive_closure_dag(kept).edges), dropped


@pytest.mark.parametrize("level", [0.5, 0.5012, 0.7, 0.8337, 0.95, 0.9991, 1])
@pytest.mark.parametrize("rng", range(4))
def test_equals_the_slow_twin(rng, level):
    estimate = random_estimate(24, rng, seeds=rng, pairs=3 * rng, dates=2 * rng, noise=2.5)
    order, (pairs, dropped) = threshold_order(estimate, level), slow_threshold(estimate, level)
    assert (set(order.pairs()), order.dropped) == (pairs, dropped)
    assert chains(order.clusters()) == slow_clusters(pairs)
    assert bool(order.note) == bool(dropped) and not order.approximate


def test_equals_the_slow_twin_across_words_and_strips(monkeypatch):
    monkeypatch.setattr(threshold, "STRIP", 24)
    estimate = random_estimate(140, 0, seeds=5, pairs=20, dates=5)
    order, (pairs, dropped) = threshold_order(estimate, 0.912), slow_threshold(estimate, 0.912)
    assert dropped and (set(order.pairs()), order.dropped) == (pairs, dropped)
    assert chains(order.clusters()) == slow_clusters(pairs)


def test_a_cycle_loses_its_weakest_pair_and_says_so():
    order = threshold_order(from_chances("abc", {"ab": 0.9, "bc": 0.7, "ca": 0.8}), 0.6)
    assert set(order.pairs()) == {("c", "a"), ("a", "b"), ("c", "b")}
    assert order.note == "Dropped 1 pair above the threshold, each the weakest of a cycle."


def test_a_known_pair_outlasts_pairs_that_are_as_sure():
    for known in ["ab", "bc", "ca"]:
        estimate = from_chances("abc", {"ab": 1, "bc": 1, "ca": 1}, known_pairs=[tuple(known)])
        order = threshold_order(estimate, 0.9)
        assert order.precedes(*known) and order.dropped == 1


@pytest.mark.parametrize("level", [0.5, 0.7, 0.7003])
def test_a_pair_at_the_threshold_is_not_ordered_by_rounding(level):
    assert not list(threshold_order(from_chances("ab", {"ab": level + 1e-13}), level).pairs())
    assert threshold_order(from_chances("ab", {"ab": level + 1e-6}), level).precedes("a", "b")


def test_the_seed_does_not_join_components():
    chances = {"ab": 0.9, "bc": 0.9, "xc": 0.9, "de": 0.9} | {f"s{v}": 1 for v in "abcdexu"}
    clustering = threshold_order(
        from_chances("udexcbas", chances, seed_nodes=["s"]), 0.8
    ).clusters()
    assert [(c.component, c.number, set(c.nodes)) for c in clustering.clusters] == [
        (0, 1, {"s"}),
        (1, 2, {"a"}),
        (1, 3, {"b", "x"}),
        (1, 4, {"c"}),
        (2, 2, {"d"}),
        (2, 3, {"e"}),
    ]
    assert clustering.unclassified == ["u"]


def test_without_ranked_pairs_the_ranking_breaks_cycles(monkeypatch):
    monkeypatch.setattr(threshold, "MAX_RANKED_PAIRS_NODES", 5)
    estimate = random_estimate(30, 0, seeds=2, pairs=10, dates=4)
    order, rank = threshold_order(estimate, 0.7), estimate.ranking.index
    above = [pair for pair in permutations(non_seed(estimate), 2) if estimate.chance(*pair) > 0.7]
    forward = [(u, v) for u, v in above if rank(u) < rank(v)]
    assert set(order.pairs()) == set(nx.transitive_closure_dag(nx.DiGraph(forward)).edges)
    assert set(order.pairs()) >= given_pairs(estimate)
    assert order.dropped == len(above) - len(forward) > 0
    assert order.approximate and "against the ranking" in order.note


@pytest.mark.parametrize("level", [0.5, 0.6, 0.9, 0.99, 1])
def test_intervals_come_close_to_the_pairs_above_the_threshold(monkeypatch, level):
    monkeypatch.setattr(threshold, "MAX_ALL_PAIRS_NODES", 5)
    age = np.random.default_rng(0).normal(0, 2, 500)
    estimate = estimate_of(expit(age[:, None] - age))
    order = threshold_order(estimate, level)
    found, raw = expected_score(order, estimate), raw_threshold_score(estimate, level)
    assert found.density == pytest.approx(raw.density, abs=0.005)
    assert found.precision == pytest.approx(raw.precision, abs=0.002, nan_ok=True)
    assert order.approximate and "approximate" in order.note


@pytest.mark.parametrize("level", [0.5, 0.8, 0.97])
def test_intervals_are_a_partial_order_that_peels_like_any_other(monkeypatch, level):
    monkeypatch.setattr(threshold, "MAX_ALL_PAIRS_NODES", 5)
    estimate = random_estimate(40, 2, seeds=3, pairs=10, dates=4)
    order = threshold_order(estimate, level)
    pairs = set(order.pairs())
    assert pairs and pairs == set(nx.transitive_closure_dag(nx.DiGraph(list(pairs))).edges)
    assert not any((v, u) in pairs for u, v in given_pairs(estimate))
    assert chains(order.clusters()) == slow_clusters(pairs)


def test_the_cache_lets_go_of_an_estimate():
    estimate = random_estimate(6, 0)
    expected_score(threshold_order(estimate, 0.6), estimate)
    reference = weakref.ref(estimate)
    del estimate
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("level", [0.49, 1.01, np.nan, "0.7", None])
def test_bad_threshold(level):
    with pytest.raises(InputError, match=r"threshold must be a number from 0\.5 to 1"):
        threshold_order(random_estimate(4, 0), level)
