import math
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering import (
    expected_score,
    greedy_order,
    raw_threshold_score,
    score,
    scores,
    sort_by_sum,
    threshold_order,
)
from tests.core.ordering.examples import (
    estimate_of,
    non_seed,
    random_estimate,
    slow_expected,
    slow_true,
)


def figures(found):
    return pytest.approx((found.precision, found.density))


@pytest.mark.parametrize("rng", range(5))
def test_scores_equal_their_slow_twins(monkeypatch, rng):
    monkeypatch.setattr(scores, "STRIP", 7)
    estimate = random_estimate(25, rng, seeds=rng, pairs=12 * rng, dates=3 * rng)
    times = {node: node // 3 for node in range(25) if node % 7}
    for order in [sort_by_sum(estimate, 3), threshold_order(estimate, 0.9)]:
        assert slow_true(order.pairs(), times, estimate) == figures(score(order, times))
        assert slow_expected(order.pairs(), estimate) == figures(expected_score(order, estimate))
    raw = [pair for pair in permutations(non_seed(estimate), 2) if estimate.chance(*pair) > 0.6]
    assert slow_true(raw, times, estimate) == figures(raw_threshold_score(estimate, 0.6, times))
    assert slow_expected(raw, estimate) == figures(raw_threshold_score(estimate, 0.6))


def test_expected_precision_is_the_mean_of_the_true_one():
    rng = np.random.default_rng(0)
    truths = np.array([rng.permutation(8) for _ in range(5)])
    estimate = estimate_of((truths[:, :, None] < truths[:, None, :]).mean(axis=0))
    order = threshold_order(estimate, 0.7)
    precisions = [score(order, dict(enumerate(truth))).precision for truth in truths]
    assert expected_score(order, estimate).precision == pytest.approx(np.mean(precisions))


def test_nodes_whose_ranges_overlap_are_still_scored():
    ranges = {0: "1800-1850", 1: "1840-1900", 2: "1950-1960"}
    estimate = estimate_of([[0, 0.2, 1], [0.8, 0, 1], [0, 0, 0]], known_times=ranges)
    order = ordering.threshold_order(estimate, 0.7)
    assert set(order.pairs()) == {(1, 0), (0, 2), (1, 2)}
    assert expected_score(order, estimate).precision == pytest.approx(0.8)
    assert score(order, {0: 1, 1: 2, 2: 3}) == ordering.Score(0.0, 1.0)


def test_sampled_scores_are_close_and_marked(monkeypatch):
    estimate = random_estimate(300, 0, seeds=10, pairs=30, dates=40)
    order, times = sort_by_sum(estimate, 60), {node: node // 2 for node in range(280)}
    exact = [score(order, times), expected_score(order, estimate)]
    monkeypatch.setattr(scores, "MAX_EXACT_SCORE_NODES", 10)
    monkeypatch.setattr(scores, "SAMPLED_PAIRS", 40_000)
    monkeypatch.setattr(ordering.pairs, "MAX_COUNTED_PAIRS", 40_000)
    sampled = [score(order, times), expected_score(order, replace(estimate))]
    for a, b in zip(exact, sampled, strict=True):
        assert b.sampled and not a.sampled
        assert (b.precision, b.density) == pytest.approx((a.precision, a.density), abs=0.008)


def test_an_estimate_and_a_list_score_as_their_ranking():
    estimate, times = random_estimate(15, 0, seeds=3, pairs=8), {n: n for n in range(15)}
    pairs = [(estimate.nodes[u], estimate.nodes[v]) for u, v in estimate.known.pairs]
    found = score(estimate, times)
    assert slow_true(combinations(estimate.ranking, 2), times, estimate) == figures(found)
    assert score(estimate.ranking, times, seed_nodes=range(3), known_pairs=pairs) == found
    assert score(estimate, times, known_pairs=pairs) == found


@pytest.mark.parametrize(
    "time",
    [
        float,
        lambda day: 2**62 + day,
        lambda day: date(2020, 1, 1) + timedelta(day),
        lambda day: np.datetime64("2020-01-01") + np.timedelta64(day, "D"),
        lambda day: pd.Timestamp("2020-01-01", tz="UTC") + pd.Timedelta(days=day),
    ],
)
def test_times_may_be_numbers_or_dates_and_may_be_missing(time):
    times = {"a": time(1), "b": time(2), "c": time(3), "d": None, "e": math.nan, "z": time(0)}
    assert figures(score(list("dacbef"), times)) == (2 / 3, 1)


def test_times_may_be_a_series():
    assert score([2, 1, 0], pd.Series({0: 5, 1: 4, 2: 3})).precision == 1


def test_no_ordered_pair_has_no_precision():
    found = score(greedy_order(nx.cycle_graph(4), "sort-by-degree"), {n: n for n in range(4)})
    assert math.isnan(found.precision) and found.density == 0


def test_expected_score_matches_nodes_by_name():
    estimate = random_estimate(12, 0, seeds=2, pairs=4)
    order = greedy_order(nx.gnp_random_graph(12, 0.4, seed=0), "peel-by-degree", [0, 1])
    assert slow_expected(order.pairs(), estimate) == figures(expected_score(order, estimate))
    with pytest.raises(InputError, match="different nodes"):
        expected_score(order, random_estimate(11, 0))


@pytest.mark.parametrize(
    ("order", "times", "message"),
    [
        (["a", "b"], {"a": 1, "b": date(2020, 1, 1)}, "all numbers or all dates"),
        (["a", "b"], {"x": 1}, "names match"),
        (["a", "b"], [1, 2], "map nodes to times"),
        (["a", "a"], {"a": 1}, "each node once"),
        ([["a"], ["b"]], {"a": 1}, "list of nodes"),
        ({"a", "b"}, {"a": 1}, "list of nodes"),
        (None, {"a": 1}, "list of nodes"),
    ],
)
def test_bad_input(order, times, message):
    with pytest.raises(InputError, match=message):
        score(order, times)
