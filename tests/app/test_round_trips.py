"""What goes into the command line comes out of its exports."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from tempclust_app.cli import main


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def order(arguments):
    assert main(["order", "--quiet", *arguments.split()]) == 0


@pytest.mark.slow
def test_an_export_of_an_export_has_the_same_columns_and_cells():
    graph = nx.relabel_nodes(nx.barabasi_albert_graph(12, 2, 0), "n{}".format)
    given = {f"n{i}": {"name": f"P{i}", "shelf": f"1.{i}", "size": i / 2} for i in range(12)}
    nx.set_node_attributes(graph, given)
    nx.write_graphml(graph, "0.graphml")
    Path("dates.csv").write_text("node,date\nP0,1800\nP5,1820-1840\nP11,1900\n")
    for i in (0, 1):
        order(f"{i}.graphml --known-times dates.csv --out {i}.csv --export {i + 1}.graphml")
    first, second = (pd.read_csv(f"{i}.csv", dtype=str).set_index("node") for i in (0, 1))
    assert list(second) == list(first.drop(columns="name"))
    assert second.loc["P10", ["original_id", "shelf", "size"]].tolist() == ["n10", "1.10", "5.0"]
    nodes = nx.read_graphml("2.graphml").nodes
    back = {data["original_id"]: {key: data[key] for key in given["n0"]} for data in nodes.values()}
    assert back == given and nodes["P5"]["date_given"] == "1820 to 1840"


def test_an_order_of_edges_is_exported_on_the_network_itself():
    rows = [f"n{i},n{i + 1},{i + 1},{f'{1900 + i}' * (i % 4 == 0)}\n" for i in range(13)]
    Path("edges.csv").write_text("".join(["from,to,weight,year\n", *rows]))
    order("edges.csv --edges --out edges-ranked.csv --export a.graphml")
    graph = nx.read_graphml("a.graphml")
    assert len(graph) == 14 and graph.edges["n5", "n4"]["weight"] == 5
    for row in pd.read_csv("edges-ranked.csv").itertuples():
        assert graph.edges[row.source, row.target]["rank"] == row.rank
