import networkx as nx
import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.estimators.suggest import _most_telling, suggest_nodes
from tempclust_core.inference import infer_order


@pytest.fixture(scope="module")
def islands():
    """Four cliques of ten nodes, with a seed node and dates in the first only."""
    graph = nx.caveman_graph(4, 10)
    dates = {node: node for node in range(1, 6)}
    return graph, infer_order(graph, seed_nodes=[0], known_times=dates, method="learned", rng=0)


def test_suggestions_spread_over_the_parts_without_dates(islands):
    assert sorted(node // 10 for node in suggest_nodes(*islands, 3, rng=0)) == [1, 2, 3]


def test_only_undated_nodes_outside_the_seed_are_suggested_and_each_once(islands):
    assert sorted(suggest_nodes(*islands, 1000, rng=0)) == list(range(6, 40))


def test_the_random_seed_fixes_the_result_whatever_the_input_order(islands):
    graph, estimate = islands
    backwards = nx.Graph(list(graph.edges)[::-1])
    assert suggest_nodes(backwards, estimate, 5, rng=1) == suggest_nodes(graph, estimate, 5, rng=1)


def test_nothing_is_suggested_when_all_is_dated():
    graph = nx.path_graph(3)
    estimate = infer_order(graph, known_times={0: 1, 1: 2, 2: 3}, method="learned")
    assert suggest_nodes(graph, estimate, 2) == []


def test_each_choice_lowers_the_total_variance_most():
    factors = np.random.default_rng(0).normal(size=(12, 20))
    covariance = factors @ factors.T

    def left(rows):
        cross = covariance[rows]
        return np.trace(covariance - cross.T @ np.linalg.solve(cross[:, rows], cross))

    chosen = _most_telling(covariance, 4, 1.0)
    for step, row in enumerate(chosen):
        others = set(range(12)) - set(chosen[:step])
        assert row == min(others, key=lambda other: left([*chosen[:step], other]))


@pytest.mark.parametrize("count", [0, -1, 2.5, "3"])
def test_a_bad_count_is_refused(islands, count):
    with pytest.raises(InputError, match="whole number"):
        suggest_nodes(*islands, count)


def test_another_graph_is_refused(islands):
    with pytest.raises(InputError, match="different nodes"):
        suggest_nodes(nx.path_graph(5), islands[1], 1)
