"""The kinds of network that the ranker tells apart: arrows, weights, two modes and an axis."""

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core import io
from tempclust_core.estimators.ranker.hierarchy import RIDGE, _Springs
from tempclust_core.estimators.ranker.seriation import find_axis
from tempclust_core.graphs import IndexedGraph
from tempclust_core.truth import reveal_times

N = 500
NAMES = np.random.default_rng(0).permutation(N).tolist()
TIMES = {name: time for time, name in enumerate(NAMES)}


def citations(wrong=0.0):
    """Each paper cites five earlier ones, mostly recent, and some far more often than others."""
    rng, graph = np.random.default_rng(0), nx.DiGraph()
    graph.add_nodes_from(range(N))
    fame = rng.lognormal(0, 1, N)
    for new in range(1, N):
        pull = fame[:new] * np.exp(np.arange(-new, 0) / 60)
        for old in set(rng.choice(new, 5, p=pull / pull.sum()).tolist()):
            graph.add_edge(*(NAMES[new], NAMES[old])[:: -1 if rng.random() < wrong else 1])
    return graph


def graves(life=40, seed=0):
    """Even times are graves and odd ones are types. A grave holds six types that are in fashion."""
    rng, graph, types = np.random.default_rng(seed), nx.Graph(), np.arange(1, N, 2)
    graph.add_nodes_from(range(N))
    for grave in range(0, N, 2):
        pull = np.exp(-(((types - grave) / life) ** 2))
        finds = rng.choice(types, 6, replace=False, p=pull / pull.sum())
        graph.add_edges_from((NAMES[grave], NAMES[find]) for find in finds)
    return graph


def learn(graph, **options):
    return tc.infer_order(graph, method="learned", rng=0, **options)


def precision(estimate):
    return tc.score(estimate, TIMES).precision


def test_springs_settle_where_dense_algebra_says():
    arcs = nx.to_scipy_sparse_array(nx.gnm_random_graph(40, 150, seed=0, directed=True))
    height = _Springs(arcs.indptr, arcs.indices).settle(1.0, 1.0, RIDGE, np.zeros(40), 100)
    a = arcs.toarray()
    system = np.diag(a.sum(axis=0) + a.sum(axis=1) + RIDGE) - a - a.T
    exact = np.linalg.solve(system, a.sum(axis=1) - a.sum(axis=0))
    assert height - height.mean() == pytest.approx(exact - exact.mean(), abs=0.01)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("wrong", [0, 0.03])
@pytest.mark.parametrize(
    ("reverse", "arrows"),
    [(False, "auto"), (True, "auto"), (False, "to-older"), (True, "to-younger")],
)
def test_arrows_order_a_citation_network_either_way_round(wrong, reverse, arrows):
    graph = citations(wrong).reverse() if reverse else citations(wrong)
    estimate = tc.infer_order(graph, arrows=arrows, rng=0)
    assert precision(estimate) > 0.85 and estimate.predicted_precision > 0.8
    assert ("younger" if reverse else "older") + " node" in estimate.verdict


def test_the_older_end_is_found_in_a_sample_of_papers_with_all_their_references():
    """In PubMed the citing papers have the larger degrees."""
    network = io.examples.load_example("PubMed")
    estimate = learn(network.edges.with_arrows(True), arrows="auto")
    assert estimate.arrows_read == "to-older" and not estimate.notes


def test_unused_arrows_are_not_used_but_are_pointed_out():
    estimate = learn(citations())
    assert np.array_equal(estimate.p_uv, learn(nx.Graph(citations())).p_uv)
    assert "arrows were not used" in estimate.verdict


def test_arrows_at_random_change_nothing_and_promise_nothing():
    graph = citations(wrong=0.5)
    estimate, without = (learn(graph, arrows=way) for way in ("auto", "ignore"))
    assert estimate.predicted_precision == pytest.approx(without.predicted_precision, abs=0.01)
    assert not without.notes
    assert "fit any one order" in learn(graph, arrows="to-older").verdict


def test_dates_overrule_a_wrong_direction():
    dates = reveal_times(TIMES, 0.04, rng=0)
    estimate = tc.infer_order(citations(), known_times=dates, arrows="to-younger", rng=0)
    assert precision(estimate) > 0.85 and "overruled" in estimate.verdict
    assert "Check `arrows`" in tc.infer_order(citations(), arrows="to-younger", rng=0).verdict


def test_a_short_chain_follows_its_arrows():
    chain = nx.DiGraph([("c", "a"), ("a", "d"), ("d", "b"), ("b", "e")])
    assert tc.infer_order(chain, arrows="to-younger").ranking == list("cadbe")
    assert tc.infer_order(chain, arrows="to-older").ranking == list("ebdac")


def test_weights_tell_what_degrees_cannot():
    graph = nx.random_regular_graph(6, N, seed=0)
    for u, v, data in graph.edges(data=True):
        data["weight"] = N - max(TIMES[u], TIMES[v])
    assert precision(tc.infer_order(graph, weight="weight", rng=0)) > 0.7
    unused = tc.infer_order(graph, rng=0)
    assert precision(unused) < 0.56 and "weights were not used" in unused.verdict


def test_a_posterior_says_that_it_left_the_arrows_out():
    estimate = tc.infer_order(citations(), method="gibbs", arrows="auto", samples=8, rng=0)
    assert "no use for the arrows" in estimate.verdict


def test_the_axis_is_the_first_of_correspondence_analysis():
    graph = IndexedGraph.from_networkx(nx.k_core(graves(), 1))
    links = graph.adjacency.astype(float)
    axis = find_axis(graph, links, 0, np.random.default_rng(0))
    scale = graph.degree**-0.5
    exact = scale * np.linalg.eigh(links.toarray() * np.outer(scale, scale))[1][:, -2]
    assert abs(np.corrcoef(axis.position, exact.argsort().argsort())[0, 1]) > 0.999


def test_a_seriation_has_two_sides_and_asks_which_end_is_older():
    estimate = tc.infer_order(graves(), rng=0)
    linked = [node for node, degree in graves().degree if degree]
    assert len({(TIMES[node] + int(estimate.sides[node])) % 2 for node in linked}) == 1
    assert max(precision(estimate), 1 - precision(estimate)) > 0.9
    assert estimate.predicted_precision < 0.58 and estimate.p_uv.max() < 0.8
    assert "Which end is older" in estimate.verdict
    old, young = sorted(([TIMES[node] for node in end] for end in estimate.ends), key=min)
    assert max(old) < 0.2 * N < 0.8 * N < min(young)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("as_dates", [False, True])
def test_one_answer_gives_the_whole_order(backwards, as_dates):
    ends = sorted((end[0] for end in learn(graves()).ends), key=TIMES.get, reverse=backwards)
    facts = {"known_times": {ends[0]: 1, ends[1]: 2}} if as_dates else {"known_pairs": [ends]}
    estimate = learn(graves(), **facts)
    assert abs(backwards - precision(estimate)) > 0.9 and estimate.predicted_precision > 0.72
    assert not estimate.ends


@pytest.mark.parametrize(
    "graph",
    [nx.gnm_random_graph(N, 4 * N, seed=0), graves(life=1e6)],
    ids=["one mode", "two modes"],
)
def test_a_graph_with_no_sign_of_age_is_about_chance(graph):
    estimate = tc.infer_order(graph, rng=0)
    assert "about chance" in estimate.verdict and not estimate.ends


def test_trees_and_the_generations_of_a_family_are_no_sides():
    family = nx.DiGraph(
        (12 * (generation + 1) + child, 12 * generation + (child + shift) % 12)
        for generation in range(10)
        for child in range(12)
        for shift in (0, 5)
    )
    estimate = learn(family, arrows="to-older")
    assert estimate.sides is None and learn(nx.balanced_tree(2, 6)).sides is None
    assert [node // 12 for node in estimate.ranking] == sorted(node // 12 for node in family)
