import json
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.estimators.exact import UniformSampler
from tempclust_core.estimators.problem import make_problem
from tests import brute_force

CASES = json.loads((Path(__file__).parents[2] / "data" / "exact.json").read_text())


@pytest.mark.slow(but_every=7)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
@pytest.mark.parametrize(
    ("method", "samples", "tolerance"),
    [
        ("exact", None, 1e-9),
        ("local-unif", 200_000, 0.01),
        ("high-prob", 300_000, 0.015),
        ("gibbs", 100_000, 0.012),
    ],
)
def test_matches_sums_in_exact_fractions(case, method, samples, tolerance):
    graph, model = brute_force.case_graph(case), tc.DuplicationDivergence(case["p"], case["r"])
    estimate = tc.infer_order(
        graph, model, case["seed_nodes"], case["known_pairs"], method=method, samples=samples, rng=0
    )
    free = len(case["free_nodes"])
    np.testing.assert_allclose(estimate.p_uv[:free, :free], case["p_uv"], rtol=0, atol=tolerance)
    assert (estimate.p_uv[free:, :free] == 1).all()
    assert estimate.converged


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("method", ["exact", "local-unif", "high-prob"])
@pytest.mark.parametrize("seed_known", [True, False])
@pytest.mark.parametrize(
    "model",
    [tc.DuplicationDivergence(0.7, 0), tc.PreferentialAttachment(2), tc.ErdosRenyi(0.4)],
    ids=repr,
)
def test_every_model_matches_brute_force(model, seed_known, method):
    grown = tc.generate(model, 6, nx.path_graph(3), rng=3)
    seed = grown.seed_nodes if seed_known else None
    times = {node: time // 2 for node, time in grown.true_times.items() if time in (1, 2, 3)}
    times = dict(list(times.items())[:2])
    pairs = [(u, v) for u in times for v in times if times[u] < times[v]]
    estimate = tc.infer_order(
        grown.graph,
        model,
        seed,
        known_times=times,
        method=method,
        samples=40_000,
        rng=0,
        seed_size=3,
    )
    expected = brute_force.p_uv(grown.graph, model, seed, pairs, seed_size=3)
    np.testing.assert_allclose(estimate.p_uv, expected, atol=1e-9 if method == "exact" else 0.02)


@pytest.mark.parametrize("seed_known", [True, False])
@pytest.mark.parametrize("n", [14, 200])
def test_erdos_renyi_hides_the_order_entirely(seed_known, n):
    model = tc.ErdosRenyi(0.3)
    grown = tc.generate(model, n, rng=0)
    estimate = tc.infer_order(grown.graph, model, grown.seed_nodes if seed_known else None)
    free = np.flatnonzero(~estimate.known.seed)
    np.testing.assert_allclose(estimate.p_uv[np.ix_(free, free)], (1 - np.eye(len(free))) / 2)
    summed = tc.infer_order(tc.generate(model, 15, rng=0).graph, model)
    closed = next(UniformSampler(make_problem(nx.empty_graph(15), model)).snapshots(tc.Budget()))
    for field in ("rank_range", "mean_rank", "first_arrival"):
        np.testing.assert_allclose(getattr(closed, field), getattr(summed, field))


@pytest.mark.parametrize("method", ["exact", "local-unif", "gibbs"])
def test_ranges_first_arrival_and_parents_match_brute_force(method):
    model = tc.DuplicationDivergence(0.8, 0.3)
    grown = tc.generate(model, 9, nx.path_graph(4), rng=2)
    graph = grown.graph
    estimate = tc.infer_order(graph, model, grown.seed_nodes, method=method, samples=50_000, rng=0)
    weights = brute_force.order_weights(graph, model, grown.seed_nodes)
    ranks, chance = brute_force.posterior_ranks(graph, weights)

    first = chance @ (ranks == 4)
    np.testing.assert_allclose(estimate.first_arrival, first, atol=0.02)
    held = [first[estimate.index[node]] for node in estimate.first_arrival_set()]
    assert sum(held) > 0.88
    assert np.sort(first)[::-1][: len(held) - 1].sum() < 0.92

    for i in np.flatnonzero(~estimate.known.seed):
        (low, high), node = estimate.rank_range[i], estimate.nodes[i]
        assert chance @ (ranks[:, i] < low) < 0.07 and chance @ (ranks[:, i] <= low) > 0.03
        assert chance @ (ranks[:, i] > high) < 0.07 and chance @ (ranks[:, i] >= high) > 0.03
        parents = Counter()
        for order, share in zip(weights, chance, strict=True):
            terms = brute_force.parent_terms(graph, order[: order.index(node)], node, model)
            parents.update({u: share * term / sum(terms.values()) for u, term in terms.items()})
        assert parents[estimate.nodes[estimate.parent[i]]] > max(parents.values()) - 0.07
        assert estimate.parent_chance[i] == pytest.approx(max(parents.values()), abs=0.08)
