import subprocess
import sys
from collections import Counter
from datetime import date

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from benchmarks.networks import load_network
from tempclust_core.estimators.calibration import calibration, claims_and_outcomes
from tempclust_core.estimators.importance import peel_path
from tempclust_core.truth import reveal_pairs, reveal_times
from tests import brute_force

MODEL = tc.DuplicationDivergence(0.6, 1)
SAMPLERS = ["gibbs", "local-unif", "high-prob"]
GROWN = tc.generate(MODEL, 50, rng=0)


def infer(grown=GROWN, model=MODEL, **options):
    return tc.infer_order(grown.graph, model, grown.seed_nodes, **{"rng": 0} | options)


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize(
    ("method", "model", "samples"),
    [
        ("gibbs", MODEL, 4000),
        ("gibbs", None, 4000),
        ("local-unif", MODEL, 30_000),
        ("high-prob", MODEL, 1000),
    ],
)
def test_same_result_on_any_number_of_cores(method, model, samples):
    one, three = (infer(model=model, method=method, samples=samples, workers=n) for n in (1, 3))
    assert (one.p_uv == three.p_uv).all() and one.samples == samples
    assert (one.ranking, one.verdict, one.fitted) == (three.ranking, three.verdict, three.fitted)
    assert (one.p_uv != infer(model=model, method=method, samples=samples, rng=1).p_uv).any()


@pytest.mark.parametrize("method", SAMPLERS)
def test_stop_and_continue(method):
    sampler = tc.start_inference(GROWN.graph, MODEL, seed_nodes=GROWN.seed_nodes, method=method)
    endless = tc.Budget(samples=10**12)
    for stopped in sampler.snapshots(endless):
        assert stopped.samples > 0
        endless.stop.set()
    *_, continued = sampler.snapshots(tc.Budget(samples=800))
    assert continued.samples == stopped.samples + 800 and continued.seconds > stopped.seconds


@pytest.mark.parametrize("method", SAMPLERS)
def test_the_least_budget_still_gives_an_unconverged_result(method):
    for budget in ({"seconds": 1e-6}, {"samples": 1}):
        estimate = infer(method=method, **budget)
        assert sorted(estimate.ranking) == sorted(GROWN.graph) and not estimate.converged


@pytest.mark.parametrize("method", ["local-unif", "high-prob"])
def test_collapsed_weights_are_never_called_converged(method):
    estimate = infer(method=method, samples=5000)
    assert not estimate.converged and estimate.diagnosis.effective_samples < 20
    assert "collapsed" in estimate.verdict and "gibbs" in estimate.verdict


def test_auto_is_exact_where_quick_and_otherwise_runs_gibbs_until_converged():
    assert infer(tc.generate(MODEL, 20, rng=0)).method == "exact"
    estimate = infer()
    assert estimate.method == "gibbs" and estimate.converged and estimate.model_check.fits


@pytest.mark.slow
def test_gibbs_is_precise_and_calibrated():
    claims, right = [], []
    for i in range(25):
        grown = tc.generate(MODEL, 50, rng=100 + i)
        claim, outcome = claims_and_outcomes(infer(grown, samples=1600), grown.true_times)
        claims, right = np.append(claims, claim), np.append(right, outcome)
    assert right.mean() > 0.72
    assert right[claims > 0.9].mean() == pytest.approx(claims[claims > 0.9].mean(), abs=0.02)


def test_calibration_bins_add_up_to_the_score():
    pairs = reveal_pairs(GROWN.true_times, 0.05, GROWN.seed_nodes, rng=0)
    estimate = infer(known_pairs=pairs, method="gibbs", samples=800)
    bins = calibration(estimate, GROWN.true_times)
    free = sorted(set(GROWN.graph) - set(GROWN.seed_nodes), key=GROWN.true_times.get)
    scored = [(u, v) for i, u in enumerate(free) for v in free[i + 1 :] if (u, v) not in pairs]
    right = sum((np.sign(estimate.chance(u, v) - 0.5) + 1) / 2 for u, v in scored)
    assert sum(b.pairs for b in bins) == len(scored)
    assert sum(b.pairs * b.observed for b in bins) == pytest.approx(right)


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize(("p", "r"), [(0.35, 1), (0.75, 1), (0.3, 6), (0.6, 0.2)])
def test_p_and_r_are_fitted_from_the_graph_alone(p, r):
    grown = tc.generate(tc.DuplicationDivergence(p, r), 300, rng=1)
    estimate = tc.infer_order(grown.graph, samples=600, rng=0)
    fitted = estimate.fitted["p"]
    assert fitted.low < fitted.value == estimate.model.p < fitted.high
    assert fitted.value == pytest.approx(p, abs=0.05)
    assert estimate.model.r == pytest.approx(r, rel=0.3)


def test_other_methods_fit_first_without_a_model():
    estimate = infer(tc.generate(MODEL, 18, rng=0), None, method="exact")
    assert estimate.method == "exact" and estimate.model.p == estimate.fitted["p"].value


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    ("method", "n"), [*((m, 40) for m in SAMPLERS), ("gibbs", 300), ("local-unif", 1100)]
)
@pytest.mark.parametrize("seed_known", [True, False])
def test_known_facts_are_never_contradicted(method, n, seed_known):
    grown = tc.generate(MODEL, n, rng=n)
    pairs = reveal_pairs(grown.true_times, 1 / n, grown.seed_nodes, rng=0)
    times = {v: t // 7 for v, t in reveal_times(grown.true_times, 10 / n, rng=0).items()}
    seed = grown.seed_nodes if seed_known else None
    estimate = tc.infer_order(grown.graph, MODEL, seed, pairs, times, method, samples=80, rng=0)
    rank = {node: i for i, node in enumerate(estimate.ranking)}
    for u, v in pairs + [(u, v) for u in times for v in times if times[u] < times[v]]:
        assert estimate.chance(u, v) == pytest.approx(1) and rank[u] < rank[v]
    np.testing.assert_allclose(estimate.p_uv + estimate.p_uv.T, 1 - np.eye(n), atol=1e-9)
    assert not seed_known or set(estimate.ranking[:10]) == set(seed)


@pytest.mark.slow
def test_twins_are_ranked_at_random():
    star = nx.star_graph(4)
    last = Counter(tc.infer_order(star, MODEL, [0, 1], rng=i).ranking[-1] for i in range(60))
    assert set(last) == {2, 3, 4} and min(last.values()) >= 10


def test_a_traced_path_has_the_arrival_probabilities():
    grown = tc.generate(MODEL, 15, rng=0)
    left = set(grown.graph)
    for step in peel_path(grown.graph, MODEL, grown.seed_nodes, rng=0):
        assert step.q == pytest.approx(1 / (len(left) - 10))
        left.remove(step.node)
        assert step.w == pytest.approx(brute_force.arrival(grown.graph, left, step.node, MODEL))
    assert left == set(grown.seed_nodes)


@pytest.mark.slow
def test_local_unif_on_collegemsg_with_one_percent_known(shared_data):
    network = load_network(shared_data, "CollegeMsg")
    pairs = reveal_pairs(network.true_times, 0.01, rng=0)
    model = tc.DuplicationDivergence(0.65, 0.45)
    estimate = infer(network, model, known_pairs=pairs, method="local-unif", samples=100)
    assert tc.score(estimate, network.true_times).precision >= 0.90


@pytest.mark.parametrize("method", ["exact", *SAMPLERS])
@pytest.mark.parametrize("seed", [[0, 1], None])
def test_an_impossible_graph_is_refused(method, seed):
    with pytest.raises(tc.InputError, match=r"impossible.*small r above 0"):
        tc.infer_order(nx.cycle_graph(7), tc.DuplicationDivergence(0.5, 0), seed, method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known_pairs": [(1, 2), (2, 3), (3, 1), (4, 5)]}, "cycle: 1 before 2 before 3 before 1"),
        ({"known_pairs": [(2, 2)]}, "cycle: 2 before 2"),
        ({"known_pairs": [(2, 1)], "seed_nodes": [1]}, "seed nodes .* cycle: 1 before 2 before 1"),
        ({"known_pairs": [(2, 1)], "known_times": {1: 5, 2: 6}}, "cycle: 1 before 2 before 1"),
        ({"known_pairs": [(1, "nobody")]}, "'nobody', which is not a node"),
        ({"known_pairs": [(1, 2, 3)]}, r"must be \(older, younger\)"),
        ({"seed_nodes": [99]}, "seed nodes name 99"),
        ({"seed_nodes": range(30)}, "nothing to order"),
        ({"known_times": {1: float("nan")}}, "is empty"),
        ({"known_times": {1: 3, 2: date(2020, 1, 1)}}, "cannot be compared"),
        ({"method": "exact"}, "up to 22 non-seed nodes.*Use the gibbs method"),
        ({"method": "gibbs", "model": tc.PreferentialAttachment(2)}, "would bring 40 edges"),
        ({"method": "magic"}, "Choose from auto"),
        ({"model": (0.6, 1)}, "must be a growth model"),
        ({"samples": 0}, "`samples` must be"),
        ({"seconds": -1}, "`seconds` must be"),
        ({"seed_size": 30}, "`seed_size` must be"),
        ({"graph": nx.empty_graph(1)}, "fewer than two nodes"),
        ({"graph": "edges.csv"}, "read_graph"),
        ({"graph": nx.empty_graph(25_001), "method": "gibbs"}, "up to 25,000 nodes.*learned"),
        ({"graph": nx.empty_graph(3000), "method": "high-prob"}, "2,500 nodes.*gibbs"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.infer_order(**{"graph": nx.path_graph(30), "model": MODEL} | options)


@pytest.mark.slow
def test_the_core_imports_no_user_interface():
    code = "import sys, tempclust_core; print({'streamlit', 'plotly', 'pyvis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("r", [1, 3])
def test_a_seed_no_larger_than_r_is_no_obstacle(r):
    model = tc.DuplicationDivergence(0.3, r)
    grown = tc.generate(model, 1500, nx.empty_graph(1), rng=0)
    estimate = infer(grown, model, samples=8)
    assert set(estimate.first_arrival_set(1.0)) <= set(grown.graph[grown.seed_nodes[0]])
