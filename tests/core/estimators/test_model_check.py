import networkx as nx
import pytest

import tempclust_core as tc
from benchmarks.networks import load_network
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.checks.model_check import check_model


def test_graphs_from_the_model_pass():
    passed = 0
    for i in range(20):
        model = tc.DuplicationDivergence(0.3 + i / 40, 1)
        grown = tc.generate(model, 80, rng=i)
        problem = make_problem(grown.graph, seed_nodes=grown.seed_nodes if i % 2 else None, rng=i)
        passed += check_model(problem, model).fits
    assert passed >= 18


def test_a_small_world_is_flagged_in_the_result():
    graph = nx.watts_strogatz_graph(150, 6, 0.05, seed=0)
    estimate = tc.infer_order(graph, method="gibbs", samples=800, rng=0)
    statistics = {statistic.name: statistic for statistic in estimate.model_check.statistics}
    assert statistics["clustering"].observed == pytest.approx(nx.average_clustering(graph))
    assert statistics["mean degree of linked nodes"].observed == 6
    assert not statistics["clustering"].fits
    assert "not to be trusted" in estimate.verdict and "known pairs" in estimate.verdict


def test_arxiv_is_flagged_under_the_papers_parameters(shared_data):
    network = load_network(shared_data, "arXiv")
    problem = make_problem(network.graph, seed_nodes=network.seed_nodes, rng=0)
    assert not check_model(problem, tc.DuplicationDivergence(0.72, 1)).fits
