import csv
from dataclasses import replace
from io import BytesIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io.exports import table_exports
from tempclust_core.io.raw.output import opened
from tempclust_core.ordering import node_table, sort_by_sum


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
    monkeypatch.setattr(table_exports, "_ROWS_AT_ONCE", 4)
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
    assert back.nodes[a]['<"kind">'] == "x & y" and back.nodes[b]["rank_given"] == "7"
    assert back.nodes[c]["verdict"] == "unsettled"


def test_a_doubtful_matrix_says_so(estimate):
    written = BytesIO()
    io.write_p_uv(estimate, written)
    assert written.getvalue().decode("utf-8-sig").startswith("node (unsettled),")
