"""What ``auto`` takes."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from benchmarks.auto import complementarity, noisy_tree, shuffled
from tempclust_core.estimators import auto, methods
from tempclust_core.estimators.problem import make_problem
from tempclust_core.models import AttachmentTree
from tempclust_core.truth import reveal_pairs, reveal_times

MODEL = tc.DuplicationDivergence(0.6, 1)


@pytest.fixture(scope="module")
def grown():
    return tc.generate(MODEL, 120, rng=0)


def facts_of(grown, alpha=0.0, dated=0.0):
    times, seed = grown.true_times, grown.seed_nodes
    pairs, dates = reveal_pairs(times, alpha, seed, rng=0), reveal_times(times, dated, seed, rng=0)
    return {"seed_nodes": seed, "known_pairs": pairs, "known_times": dates, "rng": 0}


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("known", [{}, {"alpha": 0.015}, {"dated": 0.25}], ids=str)
def test_a_graph_from_the_model_gets_exactly_its_posterior(grown, known):
    facts = facts_of(grown, **known)
    estimate = tc.infer_order(grown.graph, samples=800, **facts)
    named = tc.infer_order(grown.graph, method="gibbs", samples=800, **facts)
    assert estimate.method == "gibbs" and estimate.model_check.fits
    assert np.array_equal(estimate.p_uv, named.p_uv)
    assert estimate.tested == bool(known)
    if known:
        precision = tc.score(estimate, grown.true_times).precision
        assert estimate.predicted_precision == pytest.approx(precision, abs=0.05)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(
    ("model", "words"),
    [
        (tc.DuplicationDivergence(0.5, 0.3, 0.8), "with a link to the parent"),
        (tc.DuplicationDivergence(0.6, 1), "duplication-divergence model, "),
        (tc.PreferentialAttachment(1), "preferential-attachment"),
        (tc.PreferentialAttachment(3), "preferential-attachment"),
        (AttachmentTree(0.1, 0), "attachment-tree model, "),
        (AttachmentTree(0.9, 0.005), "attachment-tree model with random extra edges"),
    ],
    ids=str,
)
def test_each_built_in_model_is_recognised_fitted_and_named(model, words):
    estimate = tc.infer_order(tc.generate(model, 200, rng=0).graph, samples=600, rng=0)
    assert estimate.method == "gibbs" and words in estimate.verdict
    fitted = {name: interval.value for name, interval in estimate.fitted.items()}
    assert fitted == estimate.model.parameters == pytest.approx(model.parameters, abs=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_a_near_miss_is_caught_before_any_posterior_is_shown(seed):
    snapshots = list(tc.start_inference(complementarity(seed)[0], rng=0).snapshots(tc.Budget()))
    assert {each.method for each in snapshots} == {"learned"}
    assert not snapshots[-1].model_check.fits
    assert snapshots[-1].predicted_precision < 0.58 < snapshots[0].predicted_precision


@pytest.mark.parametrize(
    "graph",
    [
        nx.random_labeled_tree(300, seed=0),
        nx.balanced_tree(3, 5),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(15, 15)),
        nx.powerlaw_cluster_graph(300, 3, 0.6, seed=0),
        nx.random_regular_graph(4, 300, seed=0),
    ],
    ids=["random tree", "balanced tree", "grid", "Holme-Kim", "regular"],
)
def test_graphs_that_pass_the_counts_but_grew_otherwise_get_the_ranker(graph):
    assert tc.infer_order(shuffled(graph, np.random.default_rng(0))[0], rng=0).method == "learned"


@pytest.mark.parametrize("degree", [2, 3, 5, 8, 12])
def test_a_random_graph_is_not_taken_for_a_tree_with_extra_edges(degree):
    for seed in range(5):
        graph = nx.gnm_random_graph(300, 150 * degree, seed=seed)
        giant = graph.subgraph(max(nx.connected_components(graph), key=len))
        assert not auto.may_hide_a_tree(make_problem(giant, rng=0))


def test_a_two_mode_graph_goes_to_the_ranker_with_no_pilot(monkeypatch):
    monkeypatch.delattr(auto.AutoSampler, "_pilot")
    estimate = tc.infer_order(nx.duplication_divergence_graph(200, 0.5, seed=0), rng=0)
    assert estimate.method == "learned" and estimate.sides is not None


def test_facts_that_a_model_cannot_keep_rule_it_out():
    graph, times = noisy_tree(299, 0)
    leaves = [node for node in graph if graph.degree[node] == 1][:2]
    pairs = [(leaf, next(iter(graph[leaf]))) for leaf in leaves]
    assert tc.infer_order(graph, known_pairs=pairs, samples=40, rng=0).method == "learned"
    dates = reveal_times(times, 0.1, rng=0)
    assert tc.infer_order(graph, known_times=dates, samples=40, rng=0).method == "gibbs"


def test_any_other_graph_gets_the_ranker_and_still_a_fit(drifting):
    snapshots = list(tc.start_inference(drifting.graph, rng=0).snapshots(tc.Budget()))
    estimate = snapshots[-1]
    assert estimate.method == "learned" and not estimate.model_check.fits
    assert estimate.fitted["p"].low <= estimate.model.p <= estimate.fitted["p"].high
    assert [each.converged for each in (snapshots[0], estimate)] == [False, True]


def test_a_named_model_gives_its_posterior_even_where_it_does_not_fit(drifting):
    estimate = tc.infer_order(drifting.graph, MODEL, samples=16, **facts_of(drifting, alpha=0.01))
    assert (estimate.method, estimate.model) == ("gibbs", MODEL)


def test_a_misfit_that_passes_the_screen_still_goes_to_the_ranker(monkeypatch):
    monkeypatch.setattr(auto, "PLAUSIBLE", np.inf)
    monkeypatch.setattr(auto, "COPYING", 0)
    estimate = tc.infer_order(nx.watts_strogatz_graph(120, 6, 0.1, seed=0), rng=0)
    assert estimate.method == "learned" and not estimate.model_check.fits and estimate.fitted


def test_dates_that_refute_the_model_send_even_its_own_graph_to_the_ranker(grown):
    backwards = {node: -t for node, t in grown.true_times.items()}
    estimate = tc.infer_order(grown.graph, known_times=reveal_times(backwards, 0.25, rng=0), rng=0)
    assert estimate.method == "learned" and tc.score(estimate, backwards).precision > 0.6


@pytest.mark.parametrize("p", [0.3, 0.5, 0.7])
def test_the_rough_fit_is_near_the_truth(p):
    graph = tc.generate(tc.DuplicationDivergence(p, 1), 600, rng=1).graph
    *_, fit = auto.rough_fits(make_problem(graph, rng=0))
    assert fit.plausible and fit.model.p == pytest.approx(p, abs=0.1)


@pytest.mark.slow
def test_a_graph_that_says_nothing_costs_nothing():
    graph = nx.gnm_random_graph(200, 600, seed=0)
    times = dict(zip(graph, np.random.default_rng(0).permutation(200), strict=True))
    estimate = tc.infer_order(graph, known_pairs=reveal_pairs(times, 0.1, rng=0), rng=0)
    learned, alone = estimate.comparison
    assert learned.precision > alone.precision - 0.01
    precision = tc.score(estimate, times).precision
    assert estimate.predicted_precision == pytest.approx(precision, abs=0.03)


@pytest.mark.parametrize("model", [None, MODEL])
def test_a_graph_too_large_for_the_posterior_gets_an_answer(grown, model, monkeypatch):
    monkeypatch.setattr(auto, "MAX_NODES", 100)
    monkeypatch.setattr(methods, "posterior_method", lambda problem: None)
    estimate = tc.infer_order(grown.graph, model, rng=0)
    assert estimate.method == "learned" and tc.score(estimate, grown.true_times).precision > 0.6
    assert ("too large" in estimate.verdict) == bool(model)


def test_stops_and_cores_do_not_change_the_result(grown):
    facts = facts_of(grown, alpha=0.015)
    sampler, budget = tc.start_inference(grown.graph, **facts), tc.Budget(samples=400, workers=1)
    for early in sampler.snapshots(budget):
        budget.stop.set()
        assert not early.converged
    *_, resumed = sampler.snapshots(tc.Budget(samples=400, workers=1))
    straight = tc.infer_order(grown.graph, samples=400, workers=3, **facts)
    assert np.array_equal(resumed.p_uv, straight.p_uv)


def test_the_shortest_time_limit_still_gives_a_result(grown):
    estimate = tc.infer_order(grown.graph, seconds=1e-6, **facts_of(grown, alpha=0.015))
    assert sorted(estimate.ranking) == sorted(grown.graph)
    assert not estimate.converged


@pytest.mark.parametrize(("misfit", "method"), [(1.3, "gibbs"), (5.0, "learned")])
def test_a_large_graph_that_fails_narrowly_gets_a_longer_pilot(grown, misfit, method, monkeypatch):
    run = auto.AutoSampler._run_briefly

    def unsettled_at_first(self, walk, length):
        pilot = run(self, walk, length)
        check = pilot.model_check
        worst = replace(check.statistics[0], fits=False, misfit=misfit)
        failed = replace(pilot, model_check=replace(check, fits=False, statistics=(worst,)))
        return failed if length == 1 else pilot

    monkeypatch.setattr(auto, "MANY_NODES", len(grown.graph))
    monkeypatch.setattr(auto.AutoSampler, "_run_briefly", unsettled_at_first)
    assert tc.infer_order(grown.graph, samples=8, rng=0).method == method
