from itertools import permutations

import networkx as nx
import pytest

from benchmarks.networks import load_network
from tempclust_core.errors import InputError
from tempclust_core.experiments.paper import NETWORKS
from tempclust_core.ordering import GREEDY_ALGORITHMS, greedy, greedy_order, score


def slow_greedy(graph, name, seeds, slack):
    graph, free = graph.copy(), set(graph) - set(seeds)

    def older(u, v):
        contains = name.endswith("degree") or len(set(graph[v]) - set(graph[u])) <= slack
        return contains and graph.degree[u] > graph.degree[v]

    if name.startswith("sort"):
        arcs = nx.DiGraph([pair for pair in permutations(free, 2) if older(*pair)])
        return set(nx.transitive_closure_dag(arcs).edges)
    pairs = set()
    while free:
        youngest = {u for u in free if not any(older(u, v) for v in free)}
        free -= youngest
        graph.remove_nodes_from(youngest)
        pairs |= {(u, v) for u in free for v in youngest}
    return pairs


@pytest.mark.parametrize("slack", [0, 0.5, 1, 2])
@pytest.mark.parametrize("name", GREEDY_ALGORITHMS)
def test_equals_the_slow_twin(monkeypatch, name, slack):
    monkeypatch.setattr(greedy, "STRIP", 8)
    for rng in range(4):
        graph, seeds = nx.gnp_random_graph(28, 0.06 * (rng + 1), seed=rng), range(rng)
        order = greedy_order(graph, name, seeds, slack)
        assert set(order.pairs()) == slow_greedy(graph, name, seeds, slack)


@pytest.mark.slow
@pytest.mark.parametrize("printed", NETWORKS.values(), ids=lambda printed: printed.name)
def test_the_papers_table(shared_data, printed):
    network = load_network(shared_data, printed.name)
    for name, cell in zip(GREEDY_ALGORITHMS, printed.greedy, strict=True):
        found = score(greedy_order(network.graph, name, network.seed_nodes), network.true_times)
        assert (found.density, found.precision) == pytest.approx(cell, abs=0.01)


@pytest.mark.parametrize("name", GREEDY_ALGORITHMS)
def test_direction_repeats_and_loops_are_ignored(name):
    graph = nx.gnp_random_graph(15, 0.2, seed=1)
    messy = nx.MultiDiGraph([*graph.edges, *graph.edges, (3, 3)][::-1])
    messy.add_nodes_from(graph)
    assert set(greedy_order(messy, name).pairs()) == set(greedy_order(graph, name).pairs())


@pytest.mark.parametrize("name", GREEDY_ALGORITHMS)
def test_graphs_with_nothing_to_order(name):
    for graph, seeds in [(nx.Graph(), None), (nx.empty_graph(3), ()), (nx.path_graph(2), [0, 1])]:
        order = greedy_order(graph, name, seeds)
        clustering = order.clusters()
        placed = [node for cluster in clustering.clusters for node in cluster.nodes]
        assert not list(order.pairs())
        assert sorted(placed + clustering.unclassified) == list(graph)


def test_tied_nodes_are_not_listed_in_input_order():
    (cluster,) = greedy_order(nx.cycle_graph(20), "peel-by-degree").clusters().clusters
    assert cluster.nodes != sorted(cluster.nodes)


def test_bad_input(monkeypatch):
    graph = nx.path_graph(5)
    with pytest.raises(InputError, match="Choose one of sort-by-degree"):
        greedy_order(graph, "degree")
    with pytest.raises(InputError, match="slack"):
        greedy_order(graph, "sort-by-neighborhood", slack=-1)
    with pytest.raises(InputError, match="not a node"):
        greedy_order(graph, "sort-by-degree", [9])
    monkeypatch.setattr(greedy, "MAX_NEIGHBORHOOD_NODES", 4)
    with pytest.raises(InputError, match="Use peel-by-degree"):
        greedy_order(graph, "peel-by-neighborhood")
