from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from benchmarks.networks import load_network
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.problem import make_problem
from tempclust_core.estimators.ranker import ranker, ranks
from tempclust_core.estimators.ranker.sampler import LearnedSampler
from tempclust_core.inference import infer_order
from tempclust_core.ordering import score
from tempclust_core.truth import reveal_pairs, reveal_times


def learn(graph, **known):
    return infer_order(graph, method="learned", rng=0, **known)


@pytest.fixture(scope="module")
def pairs(drifting):
    return reveal_pairs(drifting.true_times, 0.01, drifting.seed_nodes, rng=0)


@pytest.fixture(scope="module")
def estimate(drifting, pairs):
    return learn(drifting.graph, seed_nodes=drifting.seed_nodes, known_pairs=pairs)


@pytest.mark.slow
def test_structure_adds_to_the_pairs_and_the_precision_is_predicted(drifting, estimate):
    precision = score(estimate, drifting.true_times).precision
    learned, alone = estimate.comparison
    assert (learned.method, alone.method) == ("learned", "known-pairs")
    assert precision > alone.precision + 0.05
    assert estimate.predicted_precision == pytest.approx(precision, abs=0.04)
    assert estimate.converged


@pytest.mark.slow
def test_p_uv_and_rank_ranges_are_calibrated(drifting):
    """One draw's held-out pairs leave an error of about 0.04, so several draws are pooled."""
    time, seed = (
        np.array([drifting.true_times[node] for node in drifting.graph]),
        drifting.seed_nodes,
    )
    free, claimed, covered = np.flatnonzero(time), [], []
    time = time[free]
    for draw in range(4):
        pairs = reveal_pairs(drifting.true_times, 0.01, seed, rng=draw)
        estimate = learn(drifting.graph, seed_nodes=seed, known_pairs=pairs)
        claimed.append(estimate.p_uv[np.ix_(free, free)])
        lowest, highest = estimate.rank_range[free].T
        covered.append((lowest <= time) & (time <= highest))
    p_uv, older = np.array(claimed), np.array([time[:, None] < time] * 4)
    for low, high in [(0.5, 0.7), (0.7, 0.9), (0.9, 1)]:
        inside = (p_uv > low) & (p_uv < high)
        assert older[inside].mean() == pytest.approx(p_uv[inside].mean(), abs=0.04)
    assert 0.8 < np.mean(covered) < 0.98


def test_nothing_goes_against_a_known_pair(drifting, pairs, estimate):
    rank = {node: i for i, node in enumerate(estimate.ranking)}
    assert all(estimate.chance(u, v) == 1 and rank[u] < rank[v] for u, v in pairs)
    assert set(estimate.ranking[: len(drifting.seed_nodes)]) == set(drifting.seed_nodes)
    assert estimate.mean_rank == pytest.approx(estimate.p_uv.sum(axis=0))


@pytest.mark.parametrize(("shift", "stretch"), [(0, 1), (-2, 1), (1, 0.2)])
def test_the_shortcut_for_large_graphs_gives_nearly_the_same_ranks(
    estimate, shift, stretch, monkeypatch
):
    """Dates that are all recent shift the latent times, which must not move the ranks."""
    mean, variance = estimate.chances.mean, estimate.chances.variance
    chances = replace(estimate.chances, mean=shift + stretch * mean, variance=stretch**2 * variance)
    monkeypatch.setattr(ranks, "MAX_SUMMED_NODES", 0)
    mean_rank, order, _ = ranks.summarise_ranks(chances, estimate.known, np.random.default_rng(0))
    assert abs(mean_rank - estimate.mean_rank).mean() < 0.03 * len(order)
    older, younger = np.argsort(order)[estimate.known.pairs.T]
    assert (older < younger).all()


def test_tied_dates_order_the_undated_nodes_with_the_seed_unknown(drifting):
    years = {node: t // 40 for node, t in reveal_times(drifting.true_times, 0.25, rng=0).items()}
    estimate = learn(drifting.graph, known_times=years)
    rest = {node: t for node, t in drifting.true_times.items() if node not in years}
    assert score(estimate, rest).precision > 0.8
    assert sorted(years.values()) == [years[node] for node in estimate.ranking if node in years]
    assert not len(estimate.known.pairs)


def test_names_and_input_order_tell_nothing():
    graph = nx.complete_bipartite_graph(3, 200)
    times = {node: node for node in range(3, 203)}
    dates = reveal_times(times, 0.2, rng=0)
    estimate = learn(graph, known_times=dates)
    rest = {node: time for node, time in times.items() if node not in dates}
    assert score(estimate, rest).precision == pytest.approx(0.5, abs=0.09)
    assert estimate.predicted_precision < 0.7


@pytest.mark.slow
def test_stopping_and_continuing_changes_nothing(drifting, pairs, estimate):
    problem = make_problem(drifting.graph, seed_nodes=drifting.seed_nodes, known_pairs=pairs, rng=0)
    sampler, budget = LearnedSampler(problem), Budget()
    for early in sampler.snapshots(budget):
        budget.stop.set()
        assert not early.converged
    *_, brief = sampler.snapshots(Budget(seconds=1e-6))
    assert "Continue" in brief.verdict
    *_, last = sampler.snapshots(Budget(workers=1))
    assert np.array_equal(last.p_uv, estimate.p_uv)
    assert last.ranking == estimate.ranking


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.empty_graph(12), nx.complete_graph(12), nx.star_graph(11)],
    ids=["two nodes", "no edges", "complete", "star"],
)
@pytest.mark.parametrize("facts", ["one pair", "two dates", "all dates", "one odd date", "seed"])
def test_degenerate_input_gives_a_sound_result(graph, facts):
    n = len(graph)
    known = {
        "one pair": {"known_pairs": [(0, 1)]},
        "two dates": {"known_times": {0: 1, 1: 2}},
        "all dates": {"known_times": {i: i for i in graph}},
        "one odd date": {"known_times": {i: i > 0 for i in graph}},
        "seed": {"known_pairs": [(0, 1)], "seed_nodes": range(n - 1)},
    }[facts]
    estimate = learn(graph, **known)
    assert estimate.chance(0, 1) == 1
    assert estimate.p_uv + estimate.p_uv.T == pytest.approx(1 - np.eye(n))
    (lowest, highest), rank = estimate.rank_range.T, np.argsort(estimate.order)
    assert ((lowest >= 0) & (lowest <= rank) & (rank <= highest) & (highest < n)).all()


def test_a_few_facts_are_not_called_a_test(drifting, pairs):
    estimate = learn(drifting.graph, known_pairs=pairs[:5])
    low, high = estimate.predicted_range
    assert not estimate.tested and not estimate.comparison
    assert high - low > 0.15 and "5 known pairs" in estimate.verdict


@pytest.mark.parametrize("known", [{}, {"known_times": {0: 5, 1: 5}}, {"seed_nodes": [0]}])
def test_with_nothing_to_learn_from_hubs_are_old_and_little_is_claimed(known):
    graph = nx.barabasi_albert_graph(300, 2, seed=0)
    estimate = learn(graph, **known)
    assert max(graph, key=graph.degree) in estimate.ranking[:5]
    assert 0.58 < estimate.predicted_precision < 0.72
    assert "other real networks" in estimate.verdict and "ten nodes" in estimate.verdict


def test_more_dates_give_a_better_order_and_a_narrower_range(drifting):
    found = []
    for share in (0, 0.03, 0.6):
        dates = reveal_times(drifting.true_times, share, rng=1)
        estimate = learn(drifting.graph, known_times=dates)
        rest = {node: t for node, t in drifting.true_times.items() if node not in dates}
        found.append([score(estimate, rest).precision, -np.ptp(estimate.predicted_range)])
    precision, narrowness = np.transpose(found)
    assert (np.diff(narrowness) > 0).all() and 0.9 < precision[1] < precision[2]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "learned"])
def test_all_pairs_among_a_few_nodes_promise_nothing_for_the_rest(method):
    gaps = []
    for seed in range(3):
        graph = nx.gnm_random_graph(300, 900, seed=seed)
        times = dict(zip(graph, np.random.default_rng(seed).permutation(300), strict=True))
        pairs = reveal_pairs({node: times[node] for node in range(15)}, 1.0)
        estimate = infer_order(graph, known_pairs=pairs, method=method, rng=seed)
        gaps.append(estimate.predicted_precision - score(estimate, times).precision)
        assert not estimate.tested and np.ptp(estimate.predicted_range) > 0.15
    assert np.mean(gaps) < 0.1


def test_the_largest_graphs_are_tested_and_trained_in_one_fit(drifting, monkeypatch):
    monkeypatch.setattr(ranker, "affordable", lambda graph: 0)
    dates = reveal_times(drifting.true_times, 0.6, rng=0)
    estimate = learn(drifting.graph, known_times=dates)
    rest = {node: t for node, t in drifting.true_times.items() if node not in dates}
    assert estimate.samples == 1 and estimate.comparison
    assert score(estimate, rest).precision > 0.9
    assert [dates[node] for node in estimate.ranking if node in dates] == sorted(dates.values())


@pytest.mark.slow
def test_college_messages(shared_data):
    network = load_network(shared_data, "CollegeMsg")
    pairs = reveal_pairs(network.true_times, 0.01, rng=0)
    estimate = learn(network.graph, seed_nodes=network.seed_nodes, known_pairs=pairs)
    assert score(estimate, network.true_times).precision > 0.945
