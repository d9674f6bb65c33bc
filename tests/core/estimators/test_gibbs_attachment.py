"""gibbs under preferential attachment and Erdos-Renyi."""

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.estimators.calibration import claims_and_outcomes
from tempclust_core.estimators.gibbs.attachment import AttachmentWalk
from tempclust_core.estimators.problem import make_problem
from tests import brute_force

RUNNING = np.zeros(1, np.uint8)
MODELS = [*map(tc.PreferentialAttachment, (1, 2, 3)), tc.ErdosRenyi(0.4)]


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("seed_known", [True, False])
@pytest.mark.parametrize("has_facts", [True, False])
def test_a_chain_reaches_the_exact_posterior(model, seed_known, has_facts):
    grown = tc.generate(model, 12, nx.path_graph(4), rng=3)
    by_age = sorted(grown.true_times, key=grown.true_times.get)
    options = {"seed_nodes": grown.seed_nodes if seed_known else None, "seed_size": 4}
    if has_facts:
        options["known_pairs"] = [(by_age[3], by_age[5]), (by_age[6], by_age[11])]
        options["known_times"] = {by_age[4]: 1, by_age[7]: 1, by_age[9]: 2}
    exact = tc.infer_order(grown.graph, model, method="exact", **options)
    problem = make_problem(grown.graph, model, **options)
    walk, rng = AttachmentWalk(problem), np.random.default_rng(0)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    free = np.flatnonzero(~problem.known.seed)
    ranks = walk.run(chain, np.ones(60_000), False, rng, RUNNING).ranks[:, free]
    sampled = (ranks[:, :, None] < ranks[:, None, :]).mean(axis=0)
    assert np.abs(sampled - exact.p_uv[np.ix_(free, free)]).max() < 0.015


@pytest.mark.slow(but_every=7)
@pytest.mark.parametrize("method", ["exact", "gibbs", "local-unif"])
@pytest.mark.parametrize("seed_known", [True, False])
@pytest.mark.parametrize(("m", "seed_edges"), [(1, []), (2, []), (3, []), (3, [(0, 1)])])
def test_growth_may_start_from_m_nodes_that_lack_edges(m, seed_edges, seed_known, method):
    model, seed_graph = tc.PreferentialAttachment(m), nx.empty_graph(m)
    seed_graph.add_edges_from(seed_edges)
    grown = tc.generate(model, 6, seed_graph, rng=m)
    seed = grown.seed_nodes if seed_known else None
    estimate = tc.infer_order(grown.graph, model, seed, method=method, seed_size=m, rng=0)
    expected = brute_force.p_uv(grown.graph, model, seed, seed_size=m)
    assert np.abs(estimate.p_uv - expected).max() < 0.03


@pytest.mark.parametrize("m", [1, 2])
def test_a_larger_graph_from_m_lone_nodes_is_ordered_and_checked(m):
    model = tc.PreferentialAttachment(m)
    graph = tc.generate(model, 60, nx.empty_graph(m), rng=0).graph
    assert tc.infer_order(graph, model, seed_size=m, samples=80, rng=0).model_check.fits


def test_moves_keep_the_degrees_that_each_arrival_saw():
    model = tc.PreferentialAttachment(3)
    problem = make_problem(tc.generate(model, 80, rng=0).graph, model)
    walk, rng = AttachmentWalk(problem), np.random.default_rng(0)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    walk.run(chain, np.ones(20), False, rng, RUNNING)
    graph = nx.from_scipy_sparse_array(problem.graph.adjacency)
    for k in range(10, 80):
        z, earlier = chain.order[k], graph.subgraph(chain.order[:k].tolist())
        assert sorted(chain.target[z]) == sorted(set(graph[z]) & set(earlier))
        assert chain.seen[z].tolist() == [earlier.degree[v] for v in chain.target[z]]
        assert chain.total[k] == 2 * earlier.size()


@pytest.mark.slow
def test_a_larger_graph_converges_and_is_calibrated():
    model = tc.PreferentialAttachment(3)
    grown = tc.generate(model, 300, rng=0)
    estimate = tc.infer_order(grown.graph, model, grown.seed_nodes, rng=0)
    claims, right = claims_and_outcomes(estimate, grown.true_times)
    assert estimate.method == "gibbs" and estimate.converged and estimate.model_check.fits
    assert right.mean() > 0.78 and right.mean() == pytest.approx(claims.mean(), abs=0.03)


def with_clique(graph):
    """The same number of edges, with a clique that no arrivals of two edges can make."""
    return nx.disjoint_union(nx.disjoint_union(graph, nx.complete_graph(12)), nx.cycle_graph(42))


@pytest.mark.parametrize("method", ["auto", "gibbs", "local-unif"])
@pytest.mark.parametrize(
    ("graph", "seed", "reason"),
    [
        (nx.path_graph(20_000), None, "would bring 39,980 edges.*has 19,999: about 1 a node"),
        (nx.disjoint_union(nx.complete_graph(20), nx.empty_graph(70)), None, "70 nodes with fewer"),
        (nx.grid_2d_graph(9, 9, periodic=True), None, "stops with 81 nodes left"),
        (with_clique(nx.barabasi_albert_graph(50, 2, seed=0)), [0, 1, 2], "the seed has 3"),
    ],
)
def test_a_graph_that_cannot_have_grown_is_refused_with_the_reason(graph, seed, reason, method):
    with pytest.raises(tc.InputError, match=f"impossible.*{reason}"):
        tc.infer_order(graph, tc.PreferentialAttachment(2), seed, method=method)


def test_a_pair_against_an_edge_is_refused():
    model = tc.PreferentialAttachment(2)
    grown = tc.generate(model, 60, rng=0)
    last = max(grown.true_times, key=grown.true_times.get)
    target = max(grown.graph[last], key=grown.true_times.get)
    with pytest.raises(tc.InputError, match=r"impossible.*with these known pairs"):
        tc.infer_order(grown.graph, model, grown.seed_nodes, [(last, target)], method="gibbs")
