"""The evidence for a node is true of the graph, and is that of the method which answered."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.models import DuplicationDivergence, ErdosRenyi
from tempclust_core.views import standing
from tempclust_core.views.reasons import explainer

MODEL = DuplicationDivergence(0.7, 0.5)


def reasons(estimate, graph, node, **given):
    return {each.topic: each.text for each in explainer(estimate, graph, **given)(node)}


@pytest.fixture(scope="module")
def small():
    graph = nx.Graph(map(tuple, ["ab", "bc", "ca", "da", "db", "ea", "eb", "fc", "gd", "gf", "ga"]))
    graph.add_edges_from(["ha", "hb"])
    return graph, tc.infer_order(
        graph, MODEL, seed_nodes=["a", "b", "c"], known_pairs=[("d", "f"), ("f", "g")]
    )


@pytest.fixture(scope="module")
def citations():
    rng, graph = np.random.default_rng(0), nx.DiGraph()
    graph.add_nodes_from(rng.permutation(300).tolist())
    for node in range(1, 300):
        graph.add_edges_from((node, int(old)) for old in rng.integers(max(node - 40, 0), node, 4))
    return graph


def test_a_posterior_names_parents_shared_neighbours_twins_and_facts(small):
    graph, estimate = small
    for node in "defgh":
        said, i = reasons(estimate, graph, node), estimate.index[node]
        parent = estimate.nodes[estimate.parent[i]]
        shared = len(nx.common_neighbors(graph, node, parent))
        assert f"is {parent} (chance {estimate.parent_chance[i]:.0%})" in said["Likeliest parent"]
        assert f"shares {shared} of its {graph.degree[node]} " in said["Shared neighbours"]
        assert ("Twins" in said) == (node in "eh") and "First guess" not in said
    assert "same neighbours as h," in reasons(estimate, graph, "e")["Twins"]
    assert "Founding node" in reasons(estimate, graph, "a")
    said = reasons(estimate, graph, "f")
    assert said["Known pairs"] == "It was given as younger than d, and as older than g."
    assert "4 nodes before it and 1 after" in said["Fixed by facts"]


def test_sure_sides_and_comparisons_follow_p_uv(small, monkeypatch):
    _, estimate = small
    p_uv, index = estimate.p_uv, estimate.index
    for i in index.values():
        older, younger = standing.sure_sides(estimate, i)
        assert set(older.nodes) == set(np.flatnonzero(p_uv[:, i] >= 0.9))
        assert set(younger.nodes) == set(np.flatnonzero(p_uv[i] >= 0.9))
        assert younger.chances == pytest.approx(p_uv[i, younger.nodes])
    bases = {"dg": "facts", "gd": "facts", "ea": "facts", "ab": "seed", "eh": "estimate"}
    for (a, b), basis in bases.items():
        found = standing.compare(estimate, index[a], index[b])
        assert (found.chance, found.basis) == (pytest.approx(estimate.chance(a, b)), basis)
    monkeypatch.setattr(standing, "MAX_COMPARED", 4)
    older, _ = standing.sure_sides(estimate, index["g"])
    assert len(older.nodes) < older.count <= 7


def test_a_model_without_memory_offers_no_evidence(small):
    estimate = tc.infer_order(small[0], ErdosRenyi(0.3))
    assert list(reasons(estimate, small[0], "e")) == ["Edges"]


def test_the_ranker_speaks_of_the_axis_where_it_followed_one(citations):
    estimate = tc.infer_order(citations, method="learned", rng=0)
    ranks = [estimate.ranking.index(v) + 1 for v in nx.all_neighbors(citations, 150)]
    said = reasons(estimate, citations, 150)
    assert list(said) == ["Long axis"] and f"from {min(ranks)} to {max(ranks)}" in said["Long axis"]


def test_the_ranker_speaks_neither_of_unused_arrows_nor_of_a_rough_model():
    citations = nx.DiGraph(nx.barabasi_albert_graph(300, 3, seed=0).edges)
    estimate = replace(tc.infer_order(citations, method="learned", rng=0), model=MODEL)
    explain = explainer(estimate, citations)
    undirected = explainer(estimate, citations.to_undirected())
    for node in (estimate.ranking[0], estimate.ranking[150], estimate.ranking[-1]):
        said = {each.topic: each.text for each in explain(node)}
        assert set(said) <= {"Neighbours", "Signs of age", "Signs of youth", "First guess"}
        assert f"about {estimate.ranking.index(node) + 1} of 300" in said["First guess"]
        assert explain(node) == undirected(node) and "weight" not in str(said)
    assert (
        "has many neighbours" in reasons(estimate, citations, estimate.ranking[0])["Signs of age"]
    )
    assert "has few neighbours" in said["Signs of youth"]


@pytest.mark.parametrize("flipped", [False, True])
def test_arrows_are_read_the_way_that_the_ranker_read_them(citations, flipped):
    graph = citations.reverse() if flipped else citations
    years = {node: 2000 + node // 10 for node in range(0, 300, 6)} | {294: 2000}
    estimate = tc.infer_order(graph, known_times=years, arrows="auto", rng=0)
    node = min(set(citations.predecessors(150)) - set(years))
    said = reasons(estimate, graph, node, arrows="auto")
    older = said["Arrows from older nodes" if flipped else "Arrows to older nodes"]
    assert f" {citations.out_degree[node]} nodes, which should be older" in older
    dated = [years[each] for each in nx.all_neighbors(graph, node) if each in years]
    assert f", dated {min(dated)}" in said["Dated neighbours"] and "First guess" not in said
    wrong = reasons(estimate, graph, 294, arrows="auto")
    assert "2000, was given" in wrong["Given date"] and "would say 202" in wrong["Disputed"]
    older_file = replace(estimate, arrows_read="")
    assert list(reasons(older_file, graph, 151, arrows="auto")) == ["Edges"]
