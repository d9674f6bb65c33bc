from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering import (
    cluster_dag,
    hasse_diagram,
    heat_map,
    node_table,
    sort_by_sum,
    threshold_order,
)
from tests.core.ordering.examples import estimate_of, from_chances, random_estimate


@pytest.fixture
def scattered():
    chances = {"ab": 0.99, "bc": 0.9, "de": 0.85} | {f"s{v}": 1 for v in "abcdeu"}
    return from_chances("uedcbas", chances, seed_nodes=["s"])


def test_cluster_dag_has_a_chain_for_each_component(scattered):
    dag = cluster_dag(threshold_order(scattered, 0.8))
    names = ["".join(group.nodes) for group in dag.groups]
    assert {names[i] + names[j] for i, j in dag.edges} == {"sa", "ab", "bc", "sd", "de"}
    assert dag.groups[names.index("e")].label == "Cluster 3 of component 2"
    assert dag.groups[names.index("u")].kind == "unclassified" and not dag.merged


@pytest.mark.parametrize("limit", [4, 5, 9, 20, 200])
@pytest.mark.parametrize("level", [0.5, 0.99, 0.995, 1])
def test_a_merged_dag_keeps_every_node_and_its_direction(level, limit):
    order = threshold_order(random_estimate(90, 0, seeds=limit % 2), level)
    dag, clustering = cluster_dag(order, limit), order.clusters()
    assert len(dag.groups) <= limit
    assert dag.merged == (len(clustering.clusters) + bool(clustering.unclassified) > limit)
    assert sorted(node for group in dag.groups for node in group.nodes) == list(range(90))
    assert all(dag.groups[i].layer < dag.groups[j].layer for i, j in dag.edges)
    layer = {node: group.layer for group in dag.groups for node in group.nodes}
    assert all(layer[u] <= layer[v] for u, v in order.pairs())


def test_merged_clusters_are_even_and_named():
    dag = cluster_dag(sort_by_sum(random_estimate(40, 0)), 4)
    assert [group.label for group in dag.groups][::3] == ["Clusters 1 to 10", "Clusters 31 to 40"]
    assert [group.age for group in dag.groups] == pytest.approx(np.arange(4.5, 40, 10) / 39)


@pytest.mark.parametrize("seeds", [0, 3])
def test_hasse_diagram_is_the_transitive_reduction(seeds):
    order = threshold_order(random_estimate(20, 0, seeds=seeds), 0.93)
    diagram, arcs = hasse_diagram(order), nx.DiGraph(list(order.pairs()))
    if seeds:
        arcs.add_edges_from([("Seed", node) for node in arcs])
    edges = {(diagram.groups[i].label, diagram.groups[j].label) for i, j in diagram.edges}
    assert edges == {(str(u), str(v)) for u, v in nx.transitive_reduction(arcs).edges}
    assert all(diagram.groups[i].layer < diagram.groups[j].layer for i, j in diagram.edges)


def test_a_large_hasse_diagram_is_refused():
    with pytest.raises(InputError, match="Use the cluster DAG"):
        hasse_diagram(sort_by_sum(random_estimate(ordering.MAX_HASSE_NODES + 1, 0)))


def test_heat_map_holds_the_means_of_blocks_in_rank_order():
    estimate = random_estimate(11, 0)
    p_uv = estimate.p_uv[np.ix_(estimate.order, estimate.order)] + np.eye(11) / 2
    assert heat_map(estimate).values == pytest.approx(p_uv)
    binned = heat_map(estimate, 3)
    parts = np.split(np.arange(11), binned.edges[1:-1])
    means = [[p_uv[np.ix_(rows, columns)].mean() for columns in parts] for rows in parts]
    assert binned.values == pytest.approx(np.array(means)) and not binned.sampled


def test_a_sampled_heat_map_is_close(monkeypatch):
    estimate = random_estimate(203, 0, noise=0.2)
    exact = heat_map(estimate, 5)
    monkeypatch.setattr(ordering.diagrams, "MAX_HEAT_MAP_NODES", 50)
    sampled = heat_map(estimate, 5)
    assert sampled.sampled and sampled.values == pytest.approx(exact.values, abs=0.02)


def test_node_table(scattered):
    parent = np.array([6, 2, 6, 4, 5, 6, -1])
    estimate = replace(scattered, parent=parent, parent_chance=np.linspace(0.1, 0.7, 7))
    table = node_table(estimate, threshold_order(estimate, 0.8)).set_index("node")
    assert list(table.index) == estimate.ranking and list(table["rank"]) == list(range(1, 8))
    assert list(table.loc["c", ["cluster", "component", "parent"]]) == [4, 1, "b"]
    assert list(table.loc["e", ["cluster", "component", "parent_chance"]]) == [3, 2, 0.2]
    assert list(table.loc["s", ["cluster", "rank_low", "rank_high", "mean_rank"]]) == [1, 1, 1, 1]
    assert list(table.loc[["s", "a", "u"], "status"]) == ["seed", "clustered", "unclassified"]
    assert table.loc["s", ["parent", "parent_chance"]].isna().all()
    assert pd.isna(table.loc["u", "cluster"])


def test_node_table_keeps_names_as_they_are():
    estimate = estimate_of(np.triu(np.ones((4, 4))), [(1, 2), "007", 7, 2.5])
    assert list(node_table(estimate, sort_by_sum(estimate))["node"]) == [(1, 2), "007", 7, 2.5]


@pytest.mark.parametrize("n", [1, 7, 40])
def test_a_notebook_shows_a_short_table_with_the_verdict_and_keeps_text_as_text(n):
    nodes = [f"<script>{i}" for i in range(n)]
    estimate = estimate_of(np.triu(np.ones((n, n))), nodes)
    estimate = replace(estimate, notes=("<img src=x> was passed over.",))
    for shown in (estimate, sort_by_sum(estimate)):
        page = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
        assert estimate.verdict in page.find("p").text
        assert not page.findall(".//script") + page.findall(".//img")
        rows = [" ".join(row.itertext()) for row in page.findall(".//tbody/tr")]
        assert min(n, 10) <= len(rows) <= 11
        assert nodes[0] in rows[0] and nodes[-1] in rows[-1]
