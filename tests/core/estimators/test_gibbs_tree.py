"""gibbs under the attachment tree with random extra edges, and who was first."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import tempclust_core as tc
from tempclust_core.estimators.gibbs.tree import TreeWalk
from tempclust_core.estimators.peeling import connected_order
from tempclust_core.estimators.problem import make_problem
from tempclust_core.models import AttachmentTree
from tests import brute_force

RUNNING = np.zeros(1, np.uint8)
GRAPH = nx.Graph([(0, 1), (1, 2), (1, 3), (2, 3), (3, 4), (1, 5), (4, 5)])
FACTS = {
    "none": ({}, []),
    "pair": ({"known_pairs": [(4, 1)]}, [(4, 1)]),
    "dates": ({"known_times": {2: 1, 5: 1, 0: 2}}, [(2, 0), (5, 0)]),
    "ranges": ({"known_times": {2: pd.Interval(0, 2), 5: pd.Interval(1, 4), 0: 3}}, [(2, 0)]),
    "root": ({"seed_nodes": [3]}, [(3, v) for v in (0, 1, 2, 4, 5)]),
    "seed": ({"seed_nodes": [3, 4]}, list(itertools.product((3, 4), (0, 1, 2, 5)))),
}


def orders_keeping(pairs):
    orders = itertools.permutations(GRAPH)
    return [o for o in orders if all(o.index(u) < o.index(v) for u, v in pairs)]


def run_chain(model, **facts):
    walk, rng = TreeWalk(make_problem(GRAPH, model, **facts)), np.random.default_rng(0)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    return walk.run(chain, np.ones(100_000), True, rng, RUNNING)


@pytest.mark.parametrize("preference", [0, 1])
@pytest.mark.parametrize("name", FACTS)
def test_a_chain_gives_each_node_each_rank_as_brute_force_does(name, preference):
    facts, pairs = FACTS[name]
    weights = {o: brute_force.tree_weight(GRAPH, o, preference) for o in orders_keeping(pairs)}
    ranks, chance = brute_force.posterior_ranks(GRAPH, weights)
    sampled = run_chain(AttachmentTree(preference, 0.1), **facts).ranks
    expected = np.tensordot(chance, ranks[..., None] == np.arange(6), 1)
    assert np.abs((sampled[..., None] == np.arange(6)).mean(axis=0) - expected).max() < 0.01


def test_the_fitted_preference_matches_its_integrated_posterior():
    grid, orders = np.linspace(0, 1, 7), orders_keeping([])
    density = np.array([sum(brute_force.tree_weight(GRAPH, o, x) for o in orders) for x in grid])
    mean = integrate.simpson(density * grid) / integrate.simpson(density)
    assert run_chain(None).parameters.mean() == pytest.approx(mean, abs=0.004)


def test_a_connected_order_is_found_just_when_there_is_one():
    rng = np.random.default_rng(0)
    connected = [o for o in orders_keeping([]) if brute_force.tree_weight(GRAPH, o, 0)]
    outcomes = set()
    for _ in range(100):
        pairs = rng.permutation(6)[np.sort([rng.choice(6, 2, False) for _ in range(5)])].tolist()
        allowed = set(orders_keeping(pairs)).intersection(connected)
        order = connected_order(make_problem(GRAPH, known_pairs=pairs), rng, np.zeros(6, bool))
        assert not allowed if order is None else tuple(order) in allowed
        outcomes.add(order is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("graph", "options", "reason"),
    [
        (nx.empty_graph(3), {}, "3 separate parts"),
        (nx.cycle_graph(5), {}, "1 edge more than a tree"),
        (nx.path_graph(3), {"known_pairs": [(0, 1), (2, 1)]}, "with these known pairs"),
        (nx.path_graph(3), {"method": "exact"}, "Only gibbs.*Use the gibbs method"),
    ],
)
def test_what_the_tree_cannot_do_is_refused_with_the_reason(graph, options, reason):
    with pytest.raises(tc.InputError, match=reason):
        tc.infer_order(graph, AttachmentTree(), **options)
