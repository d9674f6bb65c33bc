"""Edge lists and matrices, in the shapes that people and programs give them."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

HERE = Path(__file__).parent
CASES = json.loads((HERE / "files.json").read_text())


def shape(graph):
    """Edges as 'a-b' and lone nodes as 'a'."""
    return {"-".join(sorted(edge)) for edge in graph.edges} | set(nx.isolates(graph))


@pytest.mark.parametrize("name", CASES)
def test_sample_files(name):
    path = HERE / "files" / name
    network = io.read_network(path.read_bytes(), name)
    assert (len(network.graph), network.graph.size()) == (
        CASES[name]["nodes"],
        CASES[name]["edges"],
    )
    assert nx.utils.graphs_equal(io.read_graph(path), network.graph)
    assert io.preview_file(path).format == network.report.format


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "dated", "seeds"),
    [("college-msg", 1893, 13835, 1893, 190), ("c-elegans", 3869, 7815, 3478, 185)],
)
def test_real_networks(shared_data, name, nodes, edges, dated, seeds):
    graph = io.read_graph(shared_data / f"G-{name}.txt")
    ages = io.read_node_times(shared_data / f"age-{name}.txt", unknown_time=-1, seed_time=0)
    assert (len(graph), graph.size()) == (nodes, edges)
    assert (len(ages.times), len(ages.seed_nodes)) == (dated, seeds)


NUMBERED = [
    "1 2\n2 3\n3 4",
    "1 2\r2 3\r3 4\r",
    "  1   2\n2\t3\n 3 4 \n",
    "1\t2\n2 3\n3\t4\n",
    "1 2\t0.5\n2 3\t1\n3 4\t7\n",
    "1 2 1,5\n2 3 2,5\n3 4 7,0\n",
    "1, 2\n2, 3\n3, 4\n",
    "1|2\n2|3\n3|4\n",
    "1::2::5\n2::3::5\n3::4::1\n",
    "1 -> 2\n2 -> 3\n3 -> 4\n",
    "1 2 {}\n2 3 {'weight': 2, 'kind': 'x'}\n3 4 {'weight': 1}\n",
    "1 2 # first\n2 3\n3 4\n",
    "1 2\n2 3 0.5\n3 4\n",
    "1 2 1\n2 3 1\n3 4 1\n",
    "1.0,2\n2,3.0\n3,4\n",
    "1.000000e+00 2.000000e+00\n2.000000e+00 3.000000e+00\n3.000000e+00 4.000000e+00\n",
    "My little network\n1 2\n2 3\n3 4\n",
    "My network\n\n1,2\n2,3\n3,4\n\nExported on Monday\n",
    "who whom\n1 2\n2 3\n3 4\n",
    "a,b\n1,2\n2,3\n3,4\n",
    "// c\n1 2\n#9 9\n2 3\n% c\n3 4\n",
    "sep=;\nx;y\n1;2\n2;3\n3;4\n",
    "```csv\n1,2\n2,3\n3,4\n```\n",
    ",source,target\n0,1,2\n1,2,3\n2,3,4\n",
    ",who,whom\n0,1,2\n1,2,3\n2,3,4\n",
    '"from" "to"\n"1" "2"\n"2" "3"\n"3" "4"\n',
    '"from" "to"\n"7" 1 2\n"8" 2 3\n"9" 3 4\n',
    "id,u,v\n7,1,2\n8,2,3\n9,3,4\n",
    "WEIGHT,TARGET,SOURCE\n9,2,1\n9,3,2\n9,4,3\n",
    "Source Type,Source,Target\nx,1,2\nx,2,3\nx,3,4\n",
    "# time,from_id,to_id\n5,1,2\n6,2,3\n7,3,4\n",
    "source,target\n1,2\nsource,target\n2,3\n3,4\n",
    "source,target,w\n-,-,kg\n1,2,1\n2,3,1\n3,4,1\nTotal,9,3\n",
    "source target\n------ ------\n1 2\n2 3\n3 4\n(3 rows)\n",
    "| source | target |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 4 |\n",
    ",,\n,Report,\n,from,to\n,1,2\n,,\n,2,3\n,3,4\n",
    "Author,Ann\nYear,2020\n\nsource,target\n1,2\n2,3\n3,4\n",
    "2024-01-31 1 2\n2024-02-01 2 3\n2024-02-02 3 4\n",
    "2024-01-31 10:00:00 1 2\n2024-02-01 10:00:00 2 3\n2024-02-02 10:00:00 3 4\n",
    "9\n1 2\n2 3\n3 4\n",
    "4 3\n1 2 5\n2 3 1\n3 4 7\n",
    "ACTIONID,USERID,TARGETID\n0,1,2\n1,2,3\n2,3,4\n",
    "SUID,name\n71,1 (pp) 2\n72,2 (interacts with) 3\n73,3 (pp) 4\n",
    "1,291,597,340\t1\t2\n1,291,597,360\t2\t3\n1,291,597,380\t3\t4\n",
    "20 1 2\n40 2 3\n60 3 4\n",
    "1 pp 2\n2 pp 3\n3 pd 4\n",
    "id\tOrganism A\tOrganism B\tGene A\tGene B\n"
    "7\t9\t9\t1\t2\n8\t9\t9\t2\t3\n6\t9\t9\t3\t4\n5\t9\t9\t4\t-\n",
    'a\tb\tnote\n1\t2\t"open\n2\t3\t5" disk\n3\t4\tx\n',
    'source,target,note\n1,2,"two\n# lines"\n2,3,\n3,4,\n',
    "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
    "0,0.5,0,0\n0,0,2,0\n0,0,0,7\n0,0,0,0\n",
    ",1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,1\n4,0,0,1,0\n",
    "id,1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,1\n4,0,0,1,0\n",
]


@pytest.mark.parametrize("text", NUMBERED)
def test_spellings_of_a_numbered_path(text):
    assert shape(io.read_graph(text.encode())) == {"1-2", "2-3", "3-4"}


LETTERED = [
    "a b\nb c\nc d\n",
    "a,b\nc,d\nb,c\n",
    "a b 1,5\nb c 2,5\nc d 1,0\n",
    "a\tb\tx;y\nb\tc\tx;y\nc\td\tx;y\n",
    "Friends in the club\na,b\nb,c\nc,d\n",
    "Friends\nsource target\na b\nb c\nc d\n",
    "Interactions in 2024\na b\nb c\nc d\n",
    "author,co-author\na,b\nb,c\nc,d\n",
    "Node 1,Node 2\na,b\nb,c\nc,d\n",
    "person,friend\na,b\nb,c\nc,d\n",
    "x,y,kg\na,b,1\nb,c,2\nc,d,3\n",
    "1,a,b\n2,b,c\n3,c,d\n",
    "a\nb\nc\nd\na b\nb c\nc d\n",
    ",a,b,c,d\na,,x,,\nb,,,x,\nc,,,,x\nd,,,,\n",
    "Ties\n;A;B;C;D\nA;0;1,5;0;0\nB;1,5;0;1;0\nC;0;1;0;1\nD;0;0;1;0\n".lower(),
    ",a,b,c,d\nD,0,0,1,0\nA,0,1,0,0\nB,1,0,1,0\nC,0,1,0,1\n",
    ",a,b,c,d,Total\na,0,1,0,0,1\nb,1,0,1,0,2\nc,0,1,0,1,2\nd,0,0,1,0,1\nTotal,1,2,2,1,6\n",
    "from/to,a,b,c,d\na,-,1,0,0\nb,1,-,1,0\nc,0,1,-,1\nd,0,0,1,-\n",
    "a b c d\na 0 1 0 0\nb 1 0 1 0\nc 0 1 0 1\nd 0 0 1 0\n",
    "a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
    "a,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    ",a,b,c,d\na,0\nb,1,0\nc,0,1,0\nd,0,0,1,0\n",
    ",b,d\na,1,0\nc,1,1\n",
]


@pytest.mark.parametrize("text", LETTERED)
def test_spellings_of_a_lettered_path(text):
    assert shape(io.read_graph(text.encode())) == {"a-b", "b-c", "c-d"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C# F#\nF# NA\n", {"C#-F#", "F#-NA"}),
        ("#py,#js\n#js,#go\n", {"#js-#py", "#go-#js"}),
        ("source,target\n#py,ann\nann,bo\n", {"#py-ann", "ann-bo"}),
        ("node1,node2\nnode3,node4\n", {"node1-node2", "node3-node4"}),
        ("Gene A\tGene B\nGene C\tGene D\n", {"Gene A-Gene B", "Gene C-Gene D"}),
        ("Doe, J.;Roe, K.\nRoe, K.;Poe, E.\n", {"Doe, J.-Roe, K.", "Poe, E.-Roe, K."}),
        ('"New York" Rome\nRome "San José"\n', {"New York-Rome", "Rome-San José"}),
        (
            "New York,Los Angeles\nSan Diego,New York\n",
            {"Los Angeles-New York", "New York-San Diego"},
        ),
        ("from to\nto be\nbe from\n", {"from-to", "be-to", "be-from"}),
        ("Shell,BP\nTotal,BP\n", {"BP-Shell", "BP-Total"}),
        ("1.1 1.10\n007 7\n", {"1.1-1.10", "007-7"}),
        ("p1 p2\nq1 q2\n", {"p1-p2", "q1-q2"}),
        (
            "28820 492 938\n28860 267 272\n29300 181 826\n29380 79 150\n",
            {"492-938", "267-272", "181-826", "150-79"},
        ),
        ("a,b\nc,\n", {"a-b", "c"}),
        ("0 0\n1 1\n2 2\n0 1\n", {"0-1", "2"}),
        ("0 1 1\n0 2 1\n0 3 2\n", {"0-1", "0-2", "0-3"}),
        ("0 1 5\n1 2 3\n2 0 4\n", {"0-1", "1-2", "0-2"}),
        ("1 2 1 100\n2 3 1 200\n3 4 1 300\n4 1 1 400\n", {"1-2", "2-3", "3-4", "1-4"}),
        ("1,ann,5\n2,bo,3\n", {"1-ann", "2-bo"}),
        ("x,1\n1,2\n2,3\n3,x\n", {"1-x", "1-2", "2-3", "3-x"}),
        ("Zoe\u0308,Al\u00a0Loe\nZoë,Al Loe\n", {"Al Loe-Zoë"}),
    ],
)
def test_names_stay_names(text, expected):
    assert shape(io.read_graph(text.encode())) == expected


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            (e, ["Zoë", "東京"])
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("cp1252", ["René Müller", "São João"]),
        ("cp1251", ["Москва столица", "Петербург"]),
        ("cp932", ["東京のともだち", "おおさかの表"]),
    ],
)
def test_encodings(encoding, names):
    assert list(io.read_graph(f"source,target\n{','.join(names)}\n".encode(encoding))) == names


def test_a_guessed_encoding_is_reported_and_can_be_corrected():
    data = "Paweł,Gdańsk\n".encode("cp1250")
    assert "set `encoding`" in io.read_network(data).report.notes[0]
    assert list(io.read_graph(data, encoding="cp1250")) == ["Paweł", "Gdańsk"]


def test_a_stray_byte_does_not_spoil_the_other_names():
    data = "Zoë,René\n".encode() + "Zoë,Bo\n".encode("cp1252")
    assert shape(io.read_graph(data)) == {"René-Zoë", "Bo-Zoë"}


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("seed", range(12))
def test_what_pandas_and_networkx_write(seed, tmp_path):
    graph = nx.relabel_nodes(nx.gnm_random_graph(5 + 3 * seed, 8 + 5 * seed, seed), str)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    weights = np.random.default_rng(seed).integers(1, 9, graph.size()).tolist()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    nx.write_edgelist(graph, tmp_path / "a.txt")
    nx.write_weighted_edgelist(graph, tmp_path / "b.txt.gz")
    nx.write_adjlist(graph, tmp_path / "c.adjlist")
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "d.csv")
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / "e.csv")
    nx.to_pandas_adjacency(graph).to_excel(tmp_path / "f.xlsx")
    for path in tmp_path.iterdir():
        assert shape(io.read_graph(path)) == shape(graph), path.name
    np.savetxt(tmp_path / "g.txt", nx.to_numpy_array(graph))
    numbered = nx.relabel_nodes(nx.convert_node_labels_to_integers(graph, 1), str)
    assert shape(io.read_graph(tmp_path / "g.txt")) == shape(numbered)


def test_a_sorted_list_with_numbers_like_its_ids_keeps_its_first_columns():
    rng = np.random.default_rng(0)
    rows = [(u, v, rng.integers(300)) for u in range(5) for v in range(5, 300)]
    graph = io.read_graph("".join(f"{u} {v} {time}\n" for u, v, time in rows).encode())
    assert graph.size() == len(rows) and graph.degree["0"] == 295
    assert io.read_graph(b"1,Alien,2\n2,Brazil,1\n").has_edge("1", "Alien")


def test_ragged_rows_need_a_choice():
    data = b"1 2 3 4\n2 3 5\n3 4\n"
    with pytest.raises(io.AmbiguousInput) as caught:
        io.read_graph(data)
    assert (caught.value.option, caught.value.choices[:2]) == ("format", ("edges", "adjlist"))
    assert io.read_graph(data, format="adjlist").size() == 6
    assert io.read_graph(data, format="edges").size() == 3


def test_options_override_every_guess():
    data = b"skip me\nk:one:two\nx:a:b\ny:b:c\n"
    options = {"skip_rows": 1, "separator": ":", "header": True}
    graph = io.read_graph(data, source_column="ONE", target_column=3, **options)
    assert shape(graph) == {"a-b", "b-c"}
    assert io.read_graph(b"source,target\na,b\n", header=False).has_edge("source", "target")
    assert len(io.read_graph(b"1 1\n1 2\n", bipartite=True)) == 3
    assert shape(io.read_graph(b"0 1\n0 0\n", format="matrix")) == {"1-2"}


def test_the_report_counts_what_was_merged_and_dropped():
    report = io.read_network(b"Title\nsource,target\na,b\nb,a\na,b\nc,c\nA,NA\n").report
    assert (report.format, report.merged_edges, report.loops) == ("edges", 2, 1)
    for words in ("1 title row", "Merged 2", "1 self-loop", "letter case", "'NA'", "no edges"):
        assert words in " ".join(report.notes)


def test_the_preview_shows_the_guesses_and_follows_corrections():
    data = b"When;Note;From;To\n01/02/2024;x;a;b\n02/01/2024;y;b;c\n"
    preview = io.preview_file(data)
    assert (preview.source_column, preview.target_column) == ("From", "To")
    assert (preview.time_column, preview.separator, preview.header) == ("When", ";", True)
    expected = [["01/02/2024", "x", "a", "b"], ["02/01/2024", "y", "b", "c"]]
    assert preview.rows.equals(pd.DataFrame(expected, columns=list(preview.columns)))
    assert io.preview_file(data, source_column=2).source_column == "Note"
    assert io.preview_file(b"a:b\nb:c\n").source_column is None


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (b"", {}, "empty"),
        (b"\xef\xbb\xbf \n", {}, "empty"),
        (b"# only a comment\n", {}, "no rows"),
        (b"source,target\n", {}, "is empty"),
        (b"a\nb\n", {}, "two nodes"),
        (b"target,weight\na,1\n", {}, "'weight' does not look like"),
        (b'a,b\n"c,d\ne,f\n', {}, "never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00", {}, "not text"),
        (b"<!DOCTYPE html><html></html>", {}, "web page"),
        (b"c x\np edge 2 1\ne 1 2\n", {}, "DIMACS"),
        (b"[(0, 1), (1, 2)]", {}, "tuples"),
        (b"digraph G { a -> b }", {}, "DOT"),
        (b",a,b,c\na,0,1,0\nb,1,0,#REF!\nc,0,1,0\n", {}, "Line 3 has '#REF!'"),
        (b"a,b\n", {"source_column": "x"}, "no column 'x'"),
        (b"a,b\n", {"source_column": 1, "target_column": 1}, "different columns"),
        (b"a,b\n", {"encoding": "klingon"}, "no encoding"),
        (b"\xff,b\n", {"encoding": "utf-8"}, "not valid utf-8"),
        (b"a,b\n", {"colour": 1}, "no option 'colour'"),
        (b"a,b\n", {"format": "doc"}, "no format 'doc'"),
        ("no/such/file.csv", {}, "Cannot open"),
        (None, {}, "path or its bytes"),
    ],
)
def test_refusals_name_the_cause(data, options, words):
    with pytest.raises(InputError, match=words):
        io.read_graph(data, **options)
