import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import shortest_path

from tempclust_core import InputError
from tempclust_core.known import dated_before, index_known
from tempclust_core.truth import reveal_pairs


def test_consistent_order_keeps_every_fact_and_otherwise_the_key():
    rng = np.random.default_rng(0)
    for _ in range(30):
        truth = rng.permutation(12).tolist()
        pairs = [pair for pair in itertools.combinations(truth, 2) if rng.random() < 0.1]
        times = {node: i // 3 for i, node in enumerate(truth) if rng.random() < 0.5}
        known = index_known(range(12), truth[:2], pairs, times)
        rank = np.argsort(known.consistent_order(rng.random(12)))
        pairs += [(u, v) for u in times for v in times if times[u] < times[v]]
        assert all(rank[u] < rank[v] for u, v in pairs) and max(rank[truth[:2]]) == 1
        assert known.consistent_order(np.argsort(truth).astype(float)).tolist() == truth


def test_dates_take_arcs_in_proportion_to_their_number():
    assert index_known(range(5000), known_times={i: i // 500 for i in range(5000)}).dag.nnz < 10_000


def test_revealed_pairs_are_uniform_over_pairs_whose_times_differ():
    times = {"seed": 0, "a": 1, "b": 1, "c": 2, "d": 3}
    seen = Counter(pair for i in range(500) for pair in reveal_pairs(times, 0.4, ["seed"], i))
    assert set(seen) == {("a", "c"), ("a", "d"), ("b", "c"), ("b", "d"), ("c", "d")}
    assert all(160 < count < 240 for count in seen.values())


def _random_ranges(rng, n):
    low = rng.integers(0, 12, n).astype(float)
    high = low + rng.integers(0, 5, n)
    low[rng.random(n) < 0.1] = -np.inf
    high[(rng.random(n) < 0.1) & np.isfinite(low)] = np.inf
    return {v: pd.Interval(low[v], high[v], "both") for v in range(n) if rng.random() < 0.8}


@pytest.mark.parametrize("seed", range(10))
def test_ranges_order_just_the_nodes_whose_ranges_do_not_overlap(seed):
    n = 12
    ranges = _random_ranges(np.random.default_rng(seed), n)
    known = index_known(range(n), known_times=ranges)
    expected = np.zeros((n, n), bool)
    for u, v in itertools.permutations(ranges, 2):
        expected[u, v] = ranges[u].right < ranges[v].left
    steps = shortest_path(known.dag)[:n, :n]
    assert ((steps > 0) & np.isfinite(steps)).tolist() == expected.tolist()
    assert dated_before(known, *np.indices((n, n))).tolist() == expected.tolist()


@pytest.mark.parametrize(("closed", "ordered"), [("both", False), ("left", True), ("right", True)])
def test_intervals_that_touch_overlap_as_pandas_says(closed, ordered):
    times = {"a": pd.Interval(1800, 1850, closed), "b": pd.Interval(1850, 1900, closed)}
    assert dated_before(index_known("ab", known_times=times), 0, 1) == ordered


def test_a_pair_contradicts_ranges_only_where_they_do_not_overlap():
    times = {"a": pd.Interval(1800, 1860), "b": pd.Interval(1850, 1900), "c": 1870}
    known = index_known("abc", known_pairs=[("b", "a")], known_times=times)
    assert known.consistent_order(np.arange(3.0)).tolist() == [1, 0, 2]
    assert np.column_stack(known.places(np.arange(3))).tolist() == [[0, 0], [1, 2], [1, 1]]
    with pytest.raises(InputError, match="'c' before 'a'"):
        index_known("abc", known_pairs=[("c", "a")], known_times=times)
