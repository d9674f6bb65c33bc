import networkx as nx
import numpy as np
import pytest
from scipy.special import kl_div

import tempclust_core as tc
from benchmarks.networks import load_network
from tempclust_core.estimators import model_check
from tempclust_core.estimators.model_check import check_model, measure
from tempclust_core.estimators.problem import make_problem
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models import AttachmentTree
from tempclust_core.models.simulate import AdjacencyLists, simulate


def test_graphs_from_the_model_pass():
    passed = 0
    for i in range(20):
        model = tc.DuplicationDivergence(0.3 + i / 40, 1)
        grown = tc.generate(model, 80, rng=i)
        problem = make_problem(grown.graph, seed_nodes=grown.seed_nodes if i % 2 else None, rng=i)
        passed += check_model(problem, model).fits
    assert passed >= 18


def test_a_tree_with_one_great_hub_passes():
    graph = nx.barabasi_albert_graph(300, 1, seed=9)
    assert max(dict(graph.degree).values()) > 60
    assert check_model(make_problem(graph, rng=9), AttachmentTree(0.9)).fits


def test_a_side_with_no_alarm_never_fails():
    simulated = np.random.default_rng(0).uniform(0.4, 0.5, (20, len(model_check.CRITERIA)))
    observed = np.append(simulated[0, :-1], 0)
    assert all(statistic.fits for statistic in model_check._judge(observed, simulated, 500, True))


def test_a_small_world_is_flagged_in_the_result():
    graph = nx.watts_strogatz_graph(150, 6, 0.05, seed=0)
    estimate = tc.infer_order(graph, method="gibbs", samples=800, rng=0)
    statistics = {statistic.name: statistic for statistic in estimate.model_check.statistics}
    assert statistics["clustering"].observed == pytest.approx(nx.average_clustering(graph))
    assert statistics["mean degree of linked nodes"].observed == 6
    assert not statistics["clustering"].fits
    assert "not to be trusted" in estimate.verdict and "known pairs" in estimate.verdict


@pytest.mark.slow
def test_arxiv_is_flagged_under_the_papers_parameters(shared_data):
    network = load_network(shared_data, "arXiv")
    problem = make_problem(network.graph, seed_nodes=network.seed_nodes, rng=0)
    assert not check_model(problem, tc.DuplicationDivergence(0.72, 1)).fits


def chung_lu(i):
    weights = np.random.default_rng(i).lognormal(0, 0.8, 120)
    return nx.expected_degree_graph(6 * weights / weights.mean(), seed=i, selfloops=False)


@pytest.mark.parametrize("i", range(3))
@pytest.mark.parametrize("make", [chung_lu, lambda i: nx.barabasi_albert_graph(120, 3, seed=i)])
def test_graphs_with_hubs_but_no_copying_are_flagged(make, i):
    assert not tc.infer_order(make(i), method="gibbs", samples=400, rng=0).model_check.fits


def test_measures_match_their_definitions():
    graph = tc.generate(tc.DuplicationDivergence(0.6, 0.5), 70, rng=2).graph
    found = measure(
        AdjacencyLists.of(IndexedGraph.from_networkx(graph)), 70, np.random.default_rng(0)
    )
    linked = graph.subgraph(v for v in graph if graph.degree[v])
    matrix = nx.to_numpy_array(linked)
    degree, apart = matrix.sum(axis=1), 1 - np.eye(len(linked))
    shared = matrix @ matrix * apart
    chance = np.outer(matrix @ (degree - 1), degree) / degree.sum() * apart
    surprise = np.where(shared > chance, kl_div(shared, chance), 0).max(axis=1)
    twins = [any(set(linked[u]) == set(linked[v]) for v in linked if v != u) for u in linked]
    assert found == pytest.approx(
        (
            degree.mean(),
            degree.std() / degree.mean(),
            nx.average_clustering(linked),
            np.mean(twins),
            ((shared * (shared - 1)).sum() + 2) / (np.square(chance).sum() + 2),
            surprise[degree > 1].mean(),
            found.distance,
            1 - len(linked) / 70,
        )
    )


def test_mean_distance_on_a_ring():
    ring = AdjacencyLists.of(IndexedGraph.from_networkx(nx.cycle_graph(41)))
    assert measure(ring, 41, np.random.default_rng(0)).distance == 10.5


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    "model",
    [
        tc.DuplicationDivergence(0.6, 1.5),
        tc.DuplicationDivergence(1, 6),
        tc.PreferentialAttachment(2),
        tc.DuplicationDivergence(0.4, 0.5, 0.7),
        tc.ErdosRenyi(0.2),
        AttachmentTree(0.6, 0.05),
    ],
    ids=str,
)
def test_quick_simulations_match_the_generator(model):
    rng, seed = np.random.default_rng(0), nx.cycle_graph(4)
    if isinstance(model, AttachmentTree):
        seed = nx.path_graph(2)
    quick = [simulate(model, len(seed), np.array(seed.edges), 20, 500, rng) for _ in range(400)]
    slow = [IndexedGraph.from_networkx(tc.generate(model, 20, seed, rng).graph) for _ in range(400)]
    ours = np.array([measure(graph, 20, rng) for graph in quick])
    theirs = np.array([measure(AdjacencyLists.of(graph), 20, rng) for graph in slow])
    error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / 400)
    assert (np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 4 * error + 1e-9).all()


@pytest.mark.slow
def test_the_check_waits_for_p_then_runs_once_and_survives_a_stop(monkeypatch):
    calls = []
    monkeypatch.setattr(model_check, "check_model", lambda *a: calls.append(a) or check_model(*a))
    graph = chung_lu(0)
    assert tc.infer_order(graph, method="gibbs", samples=40, rng=0).model_check is None
    finished = tc.infer_order(graph, method="gibbs", samples=4000, rng=0)
    sampler, budget = tc.start_inference(graph, method="gibbs", rng=0), tc.Budget(4000)
    for stopped in sampler.snapshots(budget):
        assert (stopped.model_check is not None) == stopped.diagnosis.settled
        if stopped.model_check:
            budget.stop.set()
    *_, continued = sampler.snapshots(tc.Budget(80))
    assert stopped.samples < finished.samples and len(calls) == 2
    assert stopped.model_check == finished.model_check == continued.model_check
