import itertools
from collections import Counter

import numba
import numpy as np

from tempclust_core import jit
from tempclust_core.known import index_known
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


def test_kernels_compile_where_no_cache_folder_is_writable(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert jit.kernel(lambda x: x + 1)(1) == 2
