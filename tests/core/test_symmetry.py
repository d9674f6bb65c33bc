import math
import sys

import networkx as nx
import numpy as np
import pytest

from benchmarks.networks import load_network
from tempclust_core import symmetry
from tempclust_core.errors import InputError
from tempclust_core.symmetry import find_symmetry, indistinguishable_groups, log_automorphisms


@pytest.fixture(params=["search", "igraph"])
def engine(request, monkeypatch):
    """Each way to an exact answer, with the other one out of reach."""
    if request.param == "search":
        monkeypatch.setitem(sys.modules, "igraph", None)
    else:
        pytest.importorskip("igraph")
        monkeypatch.setattr(symmetry, "SEARCH_DEPTH", -1)


def by_enumeration(graph, seed=()):
    marked = nx.Graph(graph)
    nx.set_node_attributes(marked, {u: u in seed for u in graph}, "seed")
    maps = list(nx.vf2pp_all_isomorphisms(marked, marked, node_label="seed"))
    orbits = {frozenset(mapping[u] for mapping in maps) for u in graph if u not in seed}
    return math.log(len(maps)), {orbit for orbit in orbits if len(orbit) > 1}


def assert_matches_enumeration(graph, seed=()):
    found, (log_count, orbits) = find_symmetry(graph, seed), by_enumeration(graph, seed)
    assert found.exact and not found.note
    assert found.log_automorphisms == pytest.approx(log_count)
    assert set(map(frozenset, found.groups)) == orbits


@pytest.mark.slow
def test_every_graph_of_up_to_six_nodes(engine):
    for graph in nx.graph_atlas_g()[1:209]:
        assert_matches_enumeration(graph)


def test_seed_nodes_stay_among_themselves(engine):
    rng = np.random.default_rng(0)
    for trial in range(60):
        graph = nx.gnp_random_graph(7, rng.choice([0.2, 0.5, 0.8]), seed=trial)
        assert_matches_enumeration(graph, rng.choice(7, 2, replace=False).tolist())
    assert indistinguishable_groups(nx.path_graph("abc"), ["a"]) == []


@pytest.mark.parametrize(
    "graph",
    [
        nx.petersen_graph(),
        nx.frucht_graph(),
        nx.disjoint_union_all([nx.cycle_graph(6), nx.cycle_graph(3), nx.cycle_graph(3)]),
        nx.disjoint_union(nx.circular_ladder_graph(3), nx.complete_bipartite_graph(3, 3)),
        nx.disjoint_union_all([nx.path_graph(4), nx.path_graph([2, 0, 3, 1]), nx.bull_graph()]),
        *(nx.random_regular_graph(3, 10, seed) for seed in range(5)),
    ],
)
def test_graphs_that_colours_alone_cannot_split(engine, graph):
    assert_matches_enumeration(graph)


@pytest.mark.slow
def test_counts_far_too_large_for_a_float(engine):
    graph = nx.disjoint_union_all([nx.star_graph(3000)] + [nx.path_graph(4)] * 1500)
    expected = math.lgamma(3001) + math.lgamma(1501) + 1500 * math.log(2)
    found = find_symmetry(graph)
    assert found.log_automorphisms == pytest.approx(expected)
    assert [len(group) for group in found.groups] == [3000] * 3


def test_a_path_longer_than_the_hashed_rounds(engine):
    assert log_automorphisms(nx.path_graph(101)) == pytest.approx(math.log(2))
    assert indistinguishable_groups(nx.path_graph(101), [0]) == []


def test_a_lower_bound_says_so_and_names_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    monkeypatch.setattr(symmetry, "SEARCH_STEPS", 10_000)
    graph = nx.disjoint_union(nx.hypercube_graph(5), nx.star_graph(3))
    found = find_symmetry(graph)
    assert not found.exact
    assert found.log_automorphisms == pytest.approx(math.log(6))
    assert found.groups == [[33, 34, 35]]
    with pytest.warns(UserWarning, match="lower bound.*pip install igraph"):
        log_automorphisms(graph)


def test_empty_graph_loops_and_directions():
    assert find_symmetry(nx.Graph()) == symmetry.Symmetry(0.0, [], True)
    assert indistinguishable_groups(nx.DiGraph([(1, "x"), ("x", "b"), (1, 1)])) == [[1, "b"]]


def test_unknown_seed_node():
    with pytest.raises(InputError, match="'z'"):
        find_symmetry(nx.path_graph("abc"), ["z"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "printed"), [("arXiv", 12.59), ("Wikipedia", 1018.94), ("CollegeMsg", 231.54)]
)
def test_the_papers_values_need_no_igraph(shared_data, monkeypatch, name, printed):
    monkeypatch.setitem(sys.modules, "igraph", None)
    found = find_symmetry(load_network(shared_data, name).graph)
    assert found.exact
    assert found.log_automorphisms == pytest.approx(printed, abs=0.01)
