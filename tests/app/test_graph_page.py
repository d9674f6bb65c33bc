import re

import networkx as nx
import pytest

EDGES = b"from,to,year\na,b,2001\nb,c,2002\nc,a,2003\nc,d,2004\nx,y,2005\nb,a,2006\n"


@pytest.fixture
def uploader(user):
    return user("graph").set("Source", "Upload")


@pytest.mark.parametrize(
    "model", ["duplication-divergence", "preferential-attachment", "erdos-renyi"]
)
def test_each_model_generates_and_becomes_the_model_to_estimate_with(user, model):
    me = user("graph").set("Growth model", model).set("Nodes", 23).press("Generate")
    assert len(me.workspace.dataset.graph) == 23
    assert me.go("estimate").widget("Growth model").value == model


def test_a_complete_seed_graph(user):
    me = user("graph").set("Kind", "complete").set("Founding nodes", 5).press("Generate")
    dataset = me.workspace.dataset
    assert dataset.graph.subgraph(dataset.seed_nodes).number_of_edges() == 10


def test_a_seed_graph_from_a_file(user):
    me = user("graph").set("Kind", "file").press("Generate")
    assert "no founding graph" in me.says("error")
    dataset = me.upload("Founding graph file", b"a b\nb c\n").press("Generate").workspace.dataset
    assert nx.is_isomorphic(dataset.graph.subgraph(dataset.seed_nodes), nx.path_graph(3))


def test_too_few_nodes_for_the_seed_keeps_the_graph(user):
    me = user("graph").set("Nodes", 3).press("Generate")
    assert "founding graph's 10 nodes" in me.says("error")
    assert me.metric("Nodes") == "50"


def test_an_upload_is_read_reported_and_previewed(uploader):
    me = uploader.upload("Network file", EDGES)
    assert [me.metric(name) for name in ("Nodes", "Edges", "True times")] == ["6", "5", "6"]
    assert "erged" in me.says("caption")
    preview = me.tab("graph", "File preview").app.dataframe[0].value
    assert list(preview.columns) == ["from (From)", "to (To)", "year (Time)"]


def test_columns_can_be_corrected_after_a_page_switch(uploader):
    me = uploader.upload("Network file", b"a,b,c\nu,v,x\nv,w,y\n").go("estimate").go("graph")
    me.set("Header row", True).set("To", "c")
    assert set(map(frozenset, me.workspace.dataset.graph.edges)) == {
        frozenset("ux"),
        frozenset("vy"),
    }


def test_ambiguous_dates_are_asked_about(uploader):
    me = uploader.upload("Network file", b"from,to,date\na,b,01/02/2020\nc,d,02/01/2020\n")
    assert me.says("warning") and me.metric("Nodes") == "50"
    times = me.set("Choose one", "day-first").workspace.dataset.true_times
    assert times["c"] < times["a"]


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff" * 50, b"<graphml><node"])
def test_a_bad_file_keeps_graph_and_result(user, content):
    me = user()
    dataset, result = me.workspace.dataset, me.workspace.result
    me.go("graph").set("Source", "Upload").upload("Network file", content)
    assert me.says("error")
    assert me.workspace.dataset is dataset and me.workspace.result is result


def test_trimming_and_restoring(uploader):
    me = uploader.upload("Network file", EDGES).tab("graph", "Trim")
    assert me.press("Keep the largest component").metric("Nodes") == "4"
    assert me.press("Keep the k-core").metric("Nodes") == "3"
    assert "empty" in me.set("k", 9).press("Keep the k-core").says("error")
    assert me.press("Restore all").metric("Nodes") == "6"


def test_true_times_from_a_node_table_score_a_standing_result(uploader):
    me = uploader.upload("Network file", b"a b\nb c\nc a\nc d\nd e\n")
    me.go("clusters").press("Estimate now").wait()
    me.go("graph").tab("graph", "True times")
    me.upload("Table of true times", b"node,year\na,1\nb,2\nc,3\nd,4\ne,5\n")
    assert not me.workspace.out_of_date
    assert me.go("clusters").metric("True precision (clusters)").endswith("%")


def test_symmetry_of_a_star(uploader):
    me = uploader.upload("Network file", b"hub a\nhub b\nhub c\n").tab("graph", "Symmetry")
    assert me.metric(r"ln \|Aut(G)\|") == "1.79"
    assert me.app.dataframe[0].value.iloc[0].tolist() == [3, "a, b, c"]


def test_the_real_example(user):
    me = user("graph").set("Source", "Examples").press("Load example")
    assert me.metric("Nodes") == "2,838" and "whole network is drawn" in me.says("caption")
    me.go("estimate")
    for step in ("Links alone", "With arrows", "And 50 dates"):
        me.press(step).wait()
    links, arrows, dates = map(float, re.findall(r"([\d.]+)%\*\*", me.says("markdown")))
    assert links + 10 < arrows < dates
