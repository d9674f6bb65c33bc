"""Arrows and weights."""

import json

import networkx as nx
import numpy as np
import pytest
import scipy.io

from tempclust_core import io
from tempclust_core.errors import InputError

WRITERS = {
    "a.graphml": nx.write_graphml,
    "a.gexf": nx.write_gexf,
    "a.gml": nx.write_gml,
    "a.net": nx.write_pajek,
    "a.json": lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, edges="links"))),
    "a.txt": nx.write_edgelist,
    "a.csv": lambda g, path: nx.to_pandas_edgelist(g).to_csv(path),
    "a.parquet": lambda g, path: nx.to_pandas_edgelist(g).to_parquet(path),
    "matrix.csv": lambda g, path: nx.to_pandas_adjacency(g).to_csv(path),
    "a.mtx": lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g)),
}
DECLARING = list(WRITERS)[:5]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_what_networkx_writes_comes_back(name, directed, tmp_path):
    graph = nx.relabel_nodes(nx.gnm_random_graph(9, 24, 3, directed), lambda i: str(i + 1))
    nx.set_edge_attributes(graph, {e: i / 2 + 1 for i, e in enumerate(graph.edges)}, "weight")
    WRITERS[name](graph, path := tmp_path / name)
    read = io.read_graph(path, directed=directed, weight_column="weight")
    assert read.is_directed() == directed
    assert read.adj == {u: {v: dict(d) for v, d in row.items()} for u, row in graph.adj.items()}

    network, declared = io.read_network(path), directed and name in DECLARING
    assert type(network.graph) is nx.Graph
    assert not any(data for *_, data in network.graph.edges(data=True))
    assert network.edges.directed == declared and network.edges.weight is not None
    assert network.report.arrows == io.preview_file(path).arrows == ("auto" if declared else None)


@pytest.mark.parametrize(
    ("top", "meaning"),
    [
        ("citing,cited", "to-older"),
        ("CitedPaperId,CitingPaperId", "to-older"),
        ("paper,reference", "to-older"),
        ("paper_id,cited_by", "to-younger"),
        ("package,dependency", "to-older"),
        ("parent,child", "to-younger"),
        ("sender,receiver", "auto"),
        (":START_ID,:END_ID", "auto"),
        ("# Directed graph: web.txt\n# FromNodeId,ToNodeId", "auto"),
        ("# Directed graph\n# Paper citation network", "to-older"),
        ("% asym unweighted", "auto"),
        ("# Undirected graph", None),
        ("# Directed graph (each unordered pair of nodes is saved once)", None),
        ("% sym unweighted", None),
        ("source,target", None),
        ("from,to", None),
        ("", None),
    ],
)
def test_only_the_words_of_a_table_declare_arrows(top, meaning):
    data = f"{top}\n1,2\n1,3\n2,3\n3,4\n".encode()
    network, preview = io.read_network(data), io.preview_file(data)
    assert network.report.arrows == preview.arrows == meaning
    assert network.edges.directed == bool(meaning) == bool(preview.arrows_reason)


def test_the_meaning_follows_the_columns():
    data = b"cited,citing\nold,new\n"
    assert list(io.read_graph(data, directed=True).edges) == [("new", "old")]
    assert io.read_network(data, source_column=1).report.arrows == "to-younger"
    for kind, meaning in (("Directed", "auto"), ("Undirected", None)):
        assert (
            io.read_network(f"Source,Target,Type\na,b,{kind}\n".encode()).report.arrows == meaning
        )


def test_a_list_with_the_smaller_id_first_never_looks_directed():
    data = "".join(f"{u} {v}\n" for u, v in nx.gnm_random_graph(30, 60, 0).edges).encode()
    plain = io.read_network(data)
    assert (plain.report.arrows, plain.edges.directed, plain.report.warnings) == (None, False, ())
    assert "only repeat the ids" in io.read_network(data, directed=True).report.warnings[0]
    assert not io.read_network(data + b"29 0\n", directed=True).report.warnings


def test_edges_without_a_direction_go_both_ways():
    mixed = io.read_graph(b"*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", directed=True)
    assert set(mixed.edges) == {("1", "2"), ("2", "3"), ("3", "2")}
    plain = io.read_network(b"*Vertices 2\n*Arcs\n*Edges\n1 2\n", directed=True)
    assert plain.report.arrows is None and plain.graph.size() == 2 and plain.report.warnings


def test_weights_add_up_over_repeats():
    data = b"from;to;n\na;b;2,5\nb;a;1\na;b;\nb;c;4\nc;c;9\n"

    def weights(**options):
        return {u + v: w for u, v, w in io.read_graph(data, **options).edges(data="weight")}

    assert weights(weight_column="n") == {"ab": 4.5, "bc": 4}
    assert weights(weight_column=3, directed=True) == {"ab": 3.5, "ba": 1, "bc": 4}
    assert weights(weight_column="repeats") == {"ab": 3, "bc": 1}
    data = data.replace(b";n", b";Repeats")
    assert weights(weight_column="repeats") == {"ab": 4.5, "bc": 4}


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (b"from,to,year\na,b,1999\n", {"weight_column": "year"}, "holds times"),
        (b"a b 1082040961\n", {"weight_column": 3}, "holds times"),
        (b"a b 7\n", {"weight_column": 3, "time_column": 3}, "holds times"),
        (b'[{"from": 1, "to": 2, "year": 3}]', {"weight_column": "year"}, "holds times"),
        (b'[{"from": 1, "to": 2}]', {"weight_column": "w"}, "No edge has a weight 'w'"),
        (b"from,to,w\na,b,1\nb,c, -2\n", {"weight_column": "w"}, "'-2' on line 3"),
        (b"from,to\na,b\n", {"weight_column": "to"}, "column of their own"),
    ],
)
def test_weights_that_are_refused(data, options, words):
    with pytest.raises(InputError, match=words):
        io.read_graph(data, **options)


def test_a_time_is_never_guessed_to_be_a_weight():
    assert io.read_network(b"from,to,weight\na,b,7\n", time_column="weight").edges.weight is None
    assert io.read_network(b"from,to,day count\na,b,7\n", time_column="none").edges.weight is None


def test_parts_keep_arrows_weights_and_the_spelling_of_times():
    data = b"citing,cited,weight,date\nb,a,2,31/01/2020\nc,b,3,01/02/2020\nc,a,4,\nd,c,5,\ny,x,6,\n"
    whole = io.read_network(data, directed=True, weight_column="weight")
    core = io.k_core(io.largest_component(whole), 2)
    assert "graph" not in vars(whole) and core.edges.directed
    assert set(core.graph.edges(data="weight")) == {("b", "a", 2), ("c", "b", 3), ("c", "a", 4)}
    times = core.true_times
    assert times.scale.spell(np.array([times["c"]])) == ["01/02/2020"]
