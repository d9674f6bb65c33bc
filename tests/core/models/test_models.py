import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import tempclust_core as tc
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models.generate import erdos_renyi_seed
from tests import brute_force

MODELS = [
    *(
        tc.DuplicationDivergence(p, r)
        for p, r in [(0.6, 1), (0.3, 0), (1, 0.5), (0, 1), (1, 0), (0.02, 2.5), (0.5, 7)]
    ),
    *(tc.DuplicationDivergence(0.5, r, link) for r, link in [(1, 0.7), (0, 0.5), (1, 1), (7, 0)]),
    tc.PreferentialAttachment(1),
    tc.PreferentialAttachment(3),
    tc.ErdosRenyi(0.3),
    tc.ErdosRenyi(1),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("n", [9, 70])
def test_arrival_probability_matches_its_slow_twin(model, n):
    graph = nx.gnp_random_graph(n, 3 / n, seed=n)
    present = np.random.default_rng(0).random((2 if n > 9 else 20, n)) < 0.7
    log_w = model.log_arrivals(IndexedGraph.from_networkx(graph), present)
    for row, members in zip(log_w, map(np.flatnonzero, present), strict=True):
        for z in members[-9:]:
            expected = brute_force.arrival(graph, [v for v in members if v != z], z, model)
            assert np.exp(row[z]) == pytest.approx(expected, rel=1e-10, abs=0)


def test_arrival_probability_survives_underflow():
    graph = IndexedGraph.from_networkx(nx.star_graph(400))
    log_w = tc.DuplicationDivergence(0.5, 1).log_arrivals(graph, np.ones((1, 401), bool))
    assert log_w[0, 0] == pytest.approx(400 * np.log(1 / 400))


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_generator_frequencies_match_the_arrival_probability(model):
    seed, rng, draws = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)]), np.random.default_rng(1), 4000
    lists = [list(seed[u]) for u in range(4)]
    seen = Counter(frozenset(model.attach(lists, rng)[0].tolist()) for _ in range(draws))
    total = 0.0
    for joined in (c for size in range(5) for c in itertools.combinations(range(4), size)):
        graph = IndexedGraph.from_networkx(nx.compose(seed, nx.Graph({4: joined})))
        chance = min(np.exp(model.log_arrivals(graph, np.ones((1, 5), bool))[0, 4]), 1)
        assert stats.binomtest(seen[frozenset(joined)], draws, chance).pvalue > 1e-4
        total += chance
    assert total == pytest.approx(1)


def test_names_and_input_order_tell_nothing_of_age():
    grown = tc.generate(tc.DuplicationDivergence(0.5, 1), 2000, rng=0)
    for nodes in (list(grown.graph), sorted(grown.graph, key=int), list(grown.true_times)):
        times = [grown.true_times[node] for node in nodes]
        assert abs(stats.spearmanr(range(2000), times).statistic) < 0.08
    assert not any(data for _, data in grown.graph.nodes(data=True))


def test_a_grown_graph_keeps_its_seed_and_copies_its_parents():
    grown = tc.generate(tc.DuplicationDivergence(1, 0), 30, nx.cycle_graph(5), rng=0)
    assert nx.is_isomorphic(grown.graph.subgraph(grown.seed_nodes), nx.cycle_graph(5))
    assert len(grown.parents) == 25
    for child, parent in grown.parents.items():
        assert grown.true_times[parent] < grown.true_times[child]
        assert set(grown.graph[child]) == set(grown.graph[parent])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: tc.DuplicationDivergence(1.2, 1), "p is a probability"),
        (lambda: tc.DuplicationDivergence(float("nan"), 1), "p is a probability"),
        (lambda: tc.DuplicationDivergence("0.5", 1), "p is a probability"),
        (lambda: tc.DuplicationDivergence(0.5, -1), "0 or more"),
        (lambda: tc.DuplicationDivergence(0.5, float("inf")), "0 or more"),
        (lambda: tc.DuplicationDivergence(0.5, 1, 2), "link is a probability"),
        (lambda: tc.PreferentialAttachment(1.5), "whole number"),
        (lambda: tc.generate(tc.ErdosRenyi(0.5), 5), "seed graph's 10 nodes"),
        (lambda: tc.generate(tc.ErdosRenyi(0.5), 5, nx.Graph()), "empty"),
        (lambda: tc.generate(tc.ErdosRenyi(0.5), 20, rng=-1), "`rng` must be"),
        (lambda: tc.generate(tc.ErdosRenyi(1), 5000), "passed 2,000,000 edges"),
        (lambda: tc.generate(tc.PreferentialAttachment(2), 9, nx.empty_graph(3)), "Lower m"),
        (lambda: erdos_renyi_seed(5, 2), "density"),
    ],
)
def test_bad_parameters_are_named(attempt, message):
    with pytest.raises(tc.InputError, match=message):
        attempt()
