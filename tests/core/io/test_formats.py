"""Formats with a grammar of their own, workbooks and archives."""

import bz2
import gzip
import json
import lzma
import tarfile
import zipfile
from datetime import datetime
from io import BytesIO

import networkx as nx
import openpyxl
import pytest
import scipy.io

from tempclust_core import io
from tempclust_core.errors import InputError


def dump(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "node-link": dump(lambda graph: nx.node_link_data(graph, edges="links")),
    "adjacency": dump(nx.adjacency_data),
    "cytoscape": dump(nx.cytoscape_data),
}


def edges(graph):
    return {frozenset(edge) for edge in graph.edges()}


def zipped(files):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", WRITERS)
def test_what_networkx_writes_is_known_by_content_alone(format, kind, tmp_path):
    graph = kind([("Zoë", 'a "b" <c> & [d]'), ("007", "7"), ("7", "007"), ("7", "Zoë")])
    graph.add_node("lone")
    years = {node: 2000 + i for i, node in enumerate(graph)}
    nx.set_node_attributes(graph, years, "year")
    WRITERS[format](graph, tmp_path / "graph")
    text = (tmp_path / "graph").read_text(encoding="utf-8")
    for encoding in ("utf-8", "utf-16"):
        network = io.read_network(text.encode(encoding))
        assert (set(network.graph), edges(network.graph)) == (set(graph), edges(graph))
        assert network.true_times == years
        assert not any(data for _, data in network.graph.nodes(data=True))


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_what_scipy_writes(dense, kind, tmp_path):
    graph = nx.gnm_random_graph(9, 7, 1, directed=kind is nx.DiGraph)
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)
    scipy.io.mmwrite(tmp_path / "m.mtx", matrix.toarray() if dense else matrix)
    read = nx.relabel_nodes(io.read_graph(tmp_path / "m.mtx"), lambda name: int(name) - 1)
    assert (set(read), edges(read)) == (set(graph), edges(graph))


GRAPHML = '<graphml><key id="k" attr.name="name"/><graph>{}</graph></graphml>'
NAMED = "".join(f'<node id="n{i}"><data key="k">{c}</data></node>' for i, c in enumerate("abc"))


@pytest.mark.parametrize(
    "text",
    [
        '*Network x\n*Vertices 3\n1 "a" 0.1 0.2\n2 b\n3 "c"\n*Arcs\n1 2 5\n*Edges\n2 3 1 c Blue\n',
        '% c\n*vertices 3\n1 "a"\n2 "b"\n3 "c"\n*matrix\n0 1 0\n0 0 1\n0 0 0\n'
        "*Partition p\n*Vertices 3\n1\n",
        '*Vertices 3 1\n1 "b"\n2 "a"\n3 "c"\n*Matrix\n1 1\n',
        '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Arcslist\n2 1 3\n',
        'Creator "x"\ngraph\n[ # c\nnode [ id 0 label "a" graphics [ id 7 ] ]'
        ' node [ id 1 label "b" ]\n'
        'node [ id 2 label "c" ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]',
        GRAPHML.format(
            '<edge source="n0" target="n1"/>' + NAMED + '<edge source="n1" target="n2"/>'
        ),
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],'
        ' "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"nodes": [{"id": 1, "label": "a"}, {"id": 2, "label": "b"}, {"id": 3, "label": "c"}],'
        ' "edges": [{"from": 1, "to": 2}, {"from": 2, "to": 3}]}',
        '{"graph": {"nodes": {"a": {}},'
        ' "edges": [{"source": {"id": "a"}, "target": "b"}, ["b", "c"]]}}',
        '[["a", "b"], ["b", "c"]]',
        '{"a": ["b"], "b": ["c"]}',
        '{"a": {"tags": ["x"], "needs": ["b"]}, "b": {"needs": {"c": "^1.0"}}, "c": {"v": 1}}',
        '{"a": {"b": {"weight": 2}}, "b": {"c": {}}}',
        '{"source": "a", "target": "b"}\n{"source": "b", "target": "c"}\n',
    ],
)
def test_dialects(text):
    graph = io.read_graph(text.encode())
    assert (set(graph), edges(graph)) == (set("abc"), {frozenset("ab"), frozenset("bc")})


def test_labels_never_merge_nodes_and_ids_can_be_asked_for():
    data = b'*Vertices 3\n1 "x"\n2 "x"\n3 "x (2)"\n*Edges\n1 2\n'
    assert len(io.read_graph(data)) == 3
    assert list(io.read_graph(data, node_names="id")) == ["1", "2", "3"]


def test_sif_with_spaces():
    graph = io.read_network(b"a pp b c\nd\n", "net.SIF").graph
    assert (len(graph), edges(graph)) == (4, {frozenset("ab"), frozenset("ac")})


@pytest.mark.parametrize(
    ("body", "nodes", "count"),
    [
        ("2 3 3\n1 1 1\n2 1 1\n2 3 1\n", 5, 3),
        ("2 1 3\n3 1 5\n4 3 1\n", 4, 3),
        ("3 3 2\n2 1 1.5\n3 1 0\n", 3, 1),
    ],
)
def test_matrix_market_sizes(body, nodes, count):
    graph = io.read_graph(f"%%MatrixMarket matrix coordinate real general\n{body}".encode())
    assert (len(graph), graph.size()) == (nodes, count)


def test_a_short_matrix_market_file_is_reported():
    report = io.read_network(b"%%MatrixMarket matrix coordinate pattern\n3 3 9\n1 2\n").report
    assert "cut short" in report.notes[0]


def test_times_of_dynamic_gexf_and_chosen_attributes():
    data = (
        b'<gexf><graph><nodes><node id="a" start="3"/><node id="b"><spells><spell start="5"/>'
        b'</spells></node></nodes><edges><edge source="a" target="b" start="1" weight="8"/>'
        b"</edges></graph></gexf>"
    )
    assert io.read_network(data).true_times == {"a": 3, "b": 5}
    assert io.read_network(data, time_column="weight").true_times == {"a": 8, "b": 8}
    with pytest.raises(InputError, match="'start', 'weight'"):
        io.read_network(data, time_column="born")


def test_workbooks_give_cells_as_typed_and_find_the_sheet():
    data = workbook(
        Nodes=[["Id", "Year"], ["007", 1999], [7, 2004.0]],
        Edges=[
            ["Title"],
            [],
            [None, "From", "To", "Date"],
            [None, "007", 7.0, datetime(1970, 1, 2)],
        ],
    )
    network = io.read_network(data)
    assert network.true_times == {"007": 86400, "7": 86400}
    assert io.read_node_times(data).times == {"007": 1999, "7": 2004}
    assert io.preview_file(data).sheets == ("Nodes", "Edges")


def test_equally_likely_sheets_and_members_need_a_choice():
    for data, option in [
        (workbook(x=[[1, 2]], y=[[3, 4]]), "sheet"),
        (zipped({"x": "1 2", "y": "3 4"}), "member"),
    ]:
        with pytest.raises(io.AmbiguousInput) as caught:
            io.read_graph(data)
        assert (caught.value.option, caught.value.choices) == (option, ("x", "y"))
        assert list(io.read_graph(data, **{option: "y"})) == ["3", "4"]


def tarred(data):
    packed = BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name in ("net/README.net", "net/meta.net", "net/ent.net", "net/out.net.sif"):
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("n.sif.gz", gzip.compress),
        ("n.sif.bz2", bz2.compress),
        ("n.sif.xz", lzma.compress),
        ("n.zip", lambda data: zipped({"n.sif": data, "readme.html": "", "__MACOSX/._n": ""})),
        ("n.tar.bz2", tarred),
    ],
)
def test_compression_keeps_the_inner_name_and_notices_damage(name, pack):
    data = pack(b"a pp b c\n")
    assert io.read_network(data, name).graph.size() == 2
    with pytest.raises(InputError, match="damaged"):
        io.read_network(data[:-12], name)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<graphml><graph><node id='a'>", "XML is broken"),
        ("<?xml version='1.0'?><svg/>", "another kind"),
        ("<graphml><edge source='a'/></graphml>", "no target"),
        ("<graphml><hyperedge/></graphml>", "hyperedges"),
        ("graph [ node [ id 1 ]", "cut short"),
        ('{"nodes": [', "JSON is broken"),
        ('{"title": "x"}', "not a network"),
        ("*Vertices 2\n*Edges\n1 3\n", "Line 3"),
        ("%%MatrixMarket matrix coordinate pattern\n2 2 1\n1 3\n", "outside"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        io.read_graph(text.encode())
