"""Who was first?"""

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from benchmarks.auto import noisy_tree
from tests import brute_force

MODEL = tc.DuplicationDivergence(0.6, 0.5, 0.7)
GRAPH = tc.generate(MODEL, 6, nx.path_graph(2), rng=1).graph


@pytest.mark.parametrize("method", ["exact", "gibbs", "local-unif", "high-prob"])
def test_every_posterior_gives_the_smallest_set_by_brute_force(method):
    pairs = [tuple(GRAPH)[:2]]
    weights = brute_force.order_weights(GRAPH, MODEL, pairs=pairs, seed_size=2)
    ranks, chance = brute_force.posterior_ranks(GRAPH, weights)
    first = dict(zip(GRAPH, chance @ (ranks == 0), strict=True))
    estimate = tc.infer_order(GRAPH, MODEL, None, pairs, None, method, 20_000, seed_size=2, rng=0)
    assert estimate.first_chances == pytest.approx(list(first.values()), abs=0.015)
    held = np.cumsum([first[node] for node in estimate.root_set(0.8)])
    assert held[-2] < 0.81 and held[-1] > 0.79
    assert set(estimate.root_set(1)) == set(GRAPH) - {pairs[0][1]}


@pytest.mark.parametrize("method", ["exact", "gibbs", "local-unif", "learned"])
def test_a_named_seed_holds_the_root(method):
    a, b, c, *_ = GRAPH
    estimate = tc.infer_order(GRAPH, MODEL, [a, b, c], [(a, b)], method=method, samples=80, rng=0)
    assert set(estimate.root_set()) == {a, c}


@pytest.mark.slow
def test_the_default_holds_the_root_of_noisy_trees_in_small_sets():
    held, sizes = 0, []
    for seed in range(8):
        graph, times = noisy_tree(450, seed)
        roots = tc.infer_order(graph, samples=1000, rng=0).root_set(0.9)
        held += min(times, key=times.get) in roots
        sizes.append(len(roots))
    assert held >= 6 and np.mean(sizes) < 30


def test_the_ranker_says_why_it_cannot(drifting):
    with pytest.raises(tc.InputError, match="cannot say which node came first"):
        tc.infer_order(drifting.graph, method="learned").root_set()


@pytest.mark.parametrize("level", [0, 90, "0.9", float("nan")])
def test_a_bad_level_is_named(level):
    with pytest.raises(tc.InputError, match="`level` is a chance"):
        tc.infer_order(GRAPH, MODEL, seed_size=2).root_set(level)
