import csv
from dataclasses import replace
from io import BytesIO

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io import writing
from tempclust_core.io.raw.output import opened
from tempclust_core.known import index_known
from tempclust_core.ordering import node_table, restrict, sort_by_sum


@pytest.fixture
def order(estimate):
    return sort_by_sum(estimate, 3)


def test_the_node_table_is_safe_and_reads_back_whole(estimate, order, tmp_path):
    path = tmp_path / "nodes.csv"
    io.write_node_table(estimate, order, path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@")) and cell != "-5"] == []
    ranks = io.read_node_times(path, time_column="rank").times
    assert ranks == {node: rank for rank, node in enumerate(estimate.ranking, 1)}
    pd.testing.assert_frame_equal(
        pd.read_csv(path).drop(columns=["node", "parent"]),
        node_table(estimate, order).drop(columns=["node", "parent"]),
        check_dtype=False,
    )


def test_any_names_read_back_as_an_edge_list(graph):
    written = BytesIO()
    io.write_table(nx.to_pandas_edgelist(graph), written)
    assert nx.utils.edges_equal(io.read_graph(written.getvalue()).edges, graph.edges)


def test_p_uv_is_written_in_blocks(estimate, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_AT_ONCE", 4)
    io.write_p_uv(estimate, tmp_path / "p.csv")
    matrix = pd.read_csv(tmp_path / "p.csv", index_col=0).to_numpy()
    assert matrix == pytest.approx(estimate.p_uv[np.ix_(estimate.order, estimate.order)], abs=1e-9)
    assert io.read_seed_nodes(tmp_path / "p.csv", node_column=1, header=True) == estimate.ranking


def test_p_uv_has_a_limit(estimate):
    large = replace(estimate, order=np.arange(io.MAX_P_UV_NODES + 1))
    with pytest.raises(InputError, match="5,000 nodes"):
        io.write_p_uv(large, BytesIO())


@pytest.mark.parametrize(
    ("write", "read"), [(io.write_graphml, nx.read_graphml), (io.write_gexf, nx.read_gexf)]
)
def test_graphs_read_back_whole(write, read, graph, estimate, order, tmp_path):
    path, times = tmp_path / "graph.xml", {"007": 3.5, "NA": 1999}
    write(graph, estimate, order, path, times)
    network, other = io.read_network(path), read(path)
    assert nx.utils.graphs_equal(network.graph, graph) and network.true_times == times
    assert nx.utils.edges_equal(other.edges, graph.edges)
    for row in node_table(estimate, order).to_dict("records"):
        data = other.nodes[row.pop("node")]
        given = {name: value for name, value in row.items() if not pd.isna(value)}
        assert given.items() <= data.items()
    write(graph, estimate, order, path)
    assert io.read_network(path).true_times == {}, "an inferred order is not the truth"


def test_the_gexf_timeline_follows_the_ranking(graph, estimate, order, tmp_path):
    io.write_gexf(graph, estimate, order, tmp_path / "g.gexf")
    played = nx.read_gexf(tmp_path / "g.gexf")
    start = dict(played.nodes(data="start"))
    assert played.graph["mode"] == "dynamic"
    assert [start[node] for node in estimate.ranking] == [2, *range(2, len(graph) + 1)]
    assert all(time == max(start[u], start[v]) for u, v, time in played.edges(data="start"))


def test_names_that_xml_cannot_tell_apart_stay_apart(graph, estimate):
    names = ["a\x01", "a\x02", 1, "1", *estimate.nodes[4:]]
    graph = nx.relabel_nodes(graph, dict(zip(estimate.nodes, names, strict=True)))
    estimate, written = replace(estimate, nodes=names), BytesIO()
    io.write_graphml(graph, estimate, sort_by_sum(estimate), written)
    assert nx.is_isomorphic(io.read_graph(written.getvalue()), graph)


def test_refusals(estimate, order, tmp_path):
    with pytest.raises(InputError, match="another graph"):
        io.write_gexf(nx.path_graph(3), estimate, order, BytesIO())
    with pytest.raises(InputError, match="Cannot write"):
        io.write_node_table(estimate, order, tmp_path / "no" / "nodes.csv")


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "old").write_text("kept")
    with pytest.raises(KeyboardInterrupt), opened(tmp_path / "old") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


@pytest.mark.parametrize(
    ("write", "read"), [(io.write_graphml, nx.read_graphml), (io.write_gexf, nx.read_gexf)]
)
def test_arrows_weights_and_attributes_are_kept(write, read, estimate, order, tmp_path):
    a, b, c = estimate.nodes[:3]
    graph = nx.empty_graph(estimate.nodes, nx.MultiDiGraph)
    graph.add_weighted_edges_from([(b, a, 2.5), (b, a, 1), (a, b, 4), (c, a, 1)])
    attributes = {'<"kind">': {a: "x & y"}, "rank": {b: 7}}
    write(graph, estimate, order, tmp_path / "g.xml", attributes=attributes)
    back = read(tmp_path / "g.xml")
    assert set(back.edges(data="weight")) == {(b, a, 3.5), (a, b, 4), (c, a, 1)}
    assert back.nodes[a]['<"kind">'] == "x & y" and back.nodes[b]["rank_given"] == 7
    assert back.nodes[c]["verdict"] == "unsettled"


def test_a_doubtful_matrix_says_so(estimate):
    written = BytesIO()
    io.write_p_uv(estimate, written)
    assert written.getvalue().decode("utf-8-sig").startswith("node (unsettled),")


GRAPH_FORMATS = pytest.mark.parametrize(
    ("write", "read"), [(io.write_graphml, nx.read_graphml), (io.write_gexf, nx.read_gexf)]
)
TABLE = b"node,version,code,size,count,date\n007,1.10,12E4,2,3,1850\n7,1.2,5,2.5,,1900\n"


def exported(write, *arguments, **options):
    write(*arguments, file := BytesIO(), **options)
    return file.getvalue()


def as_csv(estimate, order, attributes):
    table = writing.with_attributes(node_table(estimate, order), attributes)
    return exported(io.write_table, table)


def as_typed(data):
    return pd.read_csv(BytesIO(data), dtype=str, keep_default_na=False).set_index("node")


def test_a_node_table_comes_back_as_it_was_typed(estimate, order):
    given = as_typed(TABLE)
    back = as_typed(as_csv(estimate, order, io.read_node_table(TABLE).attributes))
    pd.testing.assert_frame_equal(back.loc[given.index, given.columns], given)


@GRAPH_FORMATS
def test_numbers_stay_numbers_and_text_stays_text(write, read, graph, estimate, order):
    attributes = io.read_node_table(TABLE).attributes | {"big": {"7": 2**70}}
    back = read(BytesIO(exported(write, graph, estimate, order, attributes=attributes))).nodes
    values = [back["007"][name] for name in ("version", "code", "size", "count")]
    assert list(map(repr, values)) == ["'1.10'", "'12E4'", "2.0", "3"]
    assert "count" not in back["7"] and back["7"]["big"] == str(2**70)


def test_igraph_finds_names_and_numbers(graph, estimate, order, tmp_path):
    path = tmp_path / "g.graphml"
    io.write_graphml(graph, estimate, order, path, attributes={"size": {"7": 2.5}})
    back = igraph.Graph.Read_GraphML(str(path))
    assert back.vs["name"] == estimate.ranking and back.vs.find("7")["size"] == 2.5
    names = back.vs["name"]
    assert nx.utils.edges_equal([(names[u], names[v]) for u, v in back.get_edgelist()], graph.edges)
    io.write_graphml(graph, estimate, order, path, attributes={"name": {"7": "Seven"}})
    assert {"Seven", "007"} < set(igraph.Graph.Read_GraphML(str(path)).vs["name"])


@GRAPH_FORMATS
def test_dropped_loops_stay_dropped(write, read, graph, estimate, order):
    looped = nx.MultiGraph([*graph.edges, ("7", "7"), ("7", "7")])
    looped.add_nodes_from(graph)
    back = read(BytesIO(exported(write, looped, estimate, order)))
    assert nx.utils.edges_equal(back.edges, graph.edges)
    assert not nx.get_edge_attributes(back, "weight")


@GRAPH_FORMATS
def test_the_ids_of_a_graphml_file_survive(write, read, graph, estimate, order):
    ids = {node: f"n{i}" for i, node in enumerate(graph)}
    nx.set_node_attributes(graph, {node: node for node in graph}, "name")
    network = io.read_network(exported(nx.write_graphml, nx.relabel_nodes(graph, ids)))
    attributes = network.node_table.attributes
    data = exported(write, network.edges, estimate, order, attributes=attributes)
    assert dict(read(BytesIO(data)).nodes(data="original_id")) == ids


@pytest.fixture
def dated(estimate):
    times = {"007": 1850, "7": 1880, "NA": "after 1910", "-5": "1900 to 1950"}
    return replace(estimate, known=index_known(estimate.nodes, estimate.nodes[:2], None, times))


@GRAPH_FORMATS
def test_exporting_an_export_changes_nothing(write, read, graph, dated):
    order, attributes = sort_by_sum(dated, 3), io.read_node_table(TABLE).attributes
    more = {"labels": {"7": "Seven"}} if write is io.write_gexf else {}
    first = exported(write, graph, dated, order, attributes=attributes, **more)
    network = io.read_network(first)
    attributes = network.node_table.attributes
    if more:
        more["labels"] = attributes.pop("label")
    second = exported(write, network.edges, dated, order, attributes=attributes, **more)
    nodes = read(BytesIO(first)).nodes
    assert dict(read(BytesIO(second)).nodes) == dict(nodes)
    assert (int(nodes["7"]["date_given"]), nodes["7"]["date_given_2"]) == (1880, 1900)


def test_exporting_a_node_table_again_keeps_what_the_user_gave(estimate, order, dated):
    own = io.read_node_table(TABLE).attributes | {"rank": {"7": "major"}}
    first = as_csv(dated, sort_by_sum(dated, 3), own)
    again = io.read_node_table(first, nodes=estimate.nodes).attributes
    assert (
        as_typed(as_csv(dated, sort_by_sum(dated, 3), again))
        .sort_index(axis=1)
        .equals(as_typed(first).sort_index(axis=1))
    )
    undated = as_typed(as_csv(estimate, order, again))
    assert "date" not in undated
    assert undated.loc["7", ["date_given", "rank_given"]].tolist() == ["1880", "major"]


@GRAPH_FORMATS
def test_true_dates_keep_their_spelling(write, read, graph, estimate, order):
    truth = {"7": "500 BC", "007": "44 BC to 14 BC"}
    back = read(BytesIO(exported(write, graph, estimate, order, true_times=truth))).nodes
    assert {node: back[node]["true_date"] for node in truth} == truth
    assert back["7"]["true_time"] == -500


@GRAPH_FORMATS
def test_one_side_with_named_clusters_is_written_on_the_whole_graph(write, read, graph, estimate):
    part = restrict(estimate, estimate.nodes[:9])
    order = sort_by_sum(part, 2).named({"007": "Bronze"})
    back = read(BytesIO(exported(write, graph, part, order, attributes={"kind": {"NA": "find"}})))
    assert nx.utils.edges_equal(back.edges, graph.edges)
    assert nx.get_node_attributes(back, "rank") == {v: i for i, v in enumerate(part.ranking, 1)}
    assert back.nodes["007"]["cluster_name"] == "Bronze" and back.nodes["NA"]["kind"] == "find"


@GRAPH_FORMATS
def test_an_order_of_edges_is_written_on_the_edges(write, read, graph, estimate):
    edges = [(v, u) for u, v in graph.edges][: len(estimate.nodes)]
    estimate = replace(estimate, nodes=edges, known=index_known(edges, []))
    back = read(BytesIO(exported(write, graph, estimate, sort_by_sum(estimate, 3))))
    assert [back.edges[edge]["rank"] for edge in estimate.ranking] == list(range(1, len(edges) + 1))
    if write is io.write_gexf:
        assert all(back.edges[edge]["start"] == back.edges[edge]["rank"] for edge in edges)
        for node in {node for edge in edges for node in edge}:
            first = min(back.edges[edge]["rank"] for edge in edges if node in edge)
            assert back.nodes[node]["start"] == first
