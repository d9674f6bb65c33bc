from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from tempclust_core import ordering
from tempclust_core.graphs import IndexedGraph
from tempclust_core.views.cards import Column, best_known, neighbour_column, renamed, traits
from tempclust_core.views.seriation import Seriation
from tests.core.ordering.examples import random_estimate

NODES = list(range(240))
GROUPS = np.split(np.arange(240), 6)


def column(name, values):
    return Column.of(name, dict(enumerate(values)), NODES)


@pytest.mark.slow
def test_attributes_that_are_noise_set_nothing_apart():
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(40):
        values = [rng.integers(k, size=240) for k in (2, 5, 12)] + [rng.normal(size=240)]
        values += [[f"kind {k}" for k in rng.zipf(1.5, 240)], [f"id {k}" for k in NODES]]
        alarms += any(traits(GROUPS, [column("noise", each) for each in values]))
    assert alarms <= 1


def test_a_planted_value_is_found_with_fishers_chance_among_those_that_have_any():
    metal = ["iron; gold"] * 25 + [""] * 5 + ["bronze"] * 200 + ["gold|bronze"] * 10
    iron, gold = traits(GROUPS, [column("metal", metal)])[0]
    assert (iron.value, gold.value, gold.inside, gold.outside) == ("iron", "gold", 25 / 35, 0.05)
    assert gold.log_p == pytest.approx(
        np.log(stats.fisher_exact([[25, 10], [10, 190]], "greater")[1])
    )


def test_a_planted_number_is_found_with_mann_and_whitneys_chance():
    length = np.random.default_rng(0).normal(size=240) + 2 * (np.arange(240) >= 200)
    *others, [found] = traits(GROUPS, [column("length", map(str, length))])
    assert not any(others) and found.inside == pytest.approx(np.median(length[200:]))
    test = stats.mannwhitneyu(length[200:], length[:200], False, "greater")
    assert found.log_p == pytest.approx(np.log(test.pvalue))


def test_empty_columns_and_a_single_cluster_have_no_traits():
    columns = [column("none", []), column("blank", [" "] * 240), column("same", ["x"] * 240)]
    assert not any(traits(GROUPS, columns))
    assert traits([np.arange(240)], [column("n", NODES), column("k", "ab" * 120)]) == [[]]


def test_a_cluster_of_graves_is_set_apart_by_its_finds():
    graph = IndexedGraph.from_networkx(nx.Graph((u, "axe" if u < 40 else "pot") for u in NODES))
    finds = neighbour_column("find", graph, NODES, list(map(str, graph.nodes)))
    assert [trait.value for trait in traits(GROUPS, [finds])[0]] == ["axe"]


def test_a_name_replaces_the_last_and_outlasts_a_change_of_bin_size():
    estimate = random_estimate(30, 0, noise=0)
    members = np.array([estimate.index[u] for u in range(10, 19)])
    names = renamed({10: "Old", 0: "First"}, estimate, members, " Late\nBronze ")
    assert names == {0: "First", 14: "Late Bronze"}
    clusters = ordering.bin_order(estimate, 6).named(names).clusters().clusters
    assert [cluster.name for cluster in clusters] == ["First", "", "Late Bronze", "", ""]
    assert renamed(names, estimate, members, " ") == {0: "First"}


@pytest.fixture
def graves():
    """Each even node is a grave, which holds the odd finds next to it in time."""
    estimate = random_estimate(30, 0, noise=0)
    graph = nx.empty_graph(estimate.nodes)
    nx.add_path(graph, range(30))
    sides = np.array(estimate.nodes) % 2
    return IndexedGraph.from_networkx(graph), replace(estimate, sides=sides, side_names=("g", "f"))


def test_the_best_known_are_listed_by_side(graves):
    _, estimate = graves
    members = np.array([estimate.index[u] for u in range(11)])
    found = best_known(estimate, members, degree=np.array(estimate.nodes))
    assert found == {"g": (6, [10, 8, 6, 4]), "f": (5, [9, 7, 5, 3])}


def test_the_matrix_in_the_right_order_is_a_band(graves):
    graph, estimate = graves
    matrix = Seriation.of(graph, estimate, 0)
    table = matrix.table(list(map(str, graph.nodes)), "grave").set_index("grave")
    assert (table.to_numpy() == np.eye(15) + np.eye(15, k=-1)).all()
    assert (table.index[1], table.columns[1]) == ("2", "3")
    assert matrix.binned(3, 3)[0].tolist() == [[9, 0, 0], [1, 9, 0], [0, 1, 9]]
    assert [graph.nodes[i] for i in matrix.window(5, 7).columns] == [9, 11, 13]
