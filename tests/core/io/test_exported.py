"""What other tools export: read properly, or met with a question or a refusal that names it."""

import json
import random
import zipfile
from io import BytesIO
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

PATH = {frozenset("ab"), frozenset("bc"), frozenset("cd")}
TREES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"]


def edges(graph):
    return set(map(frozenset, graph.edges))


def rows(header, line, count=6):
    """Lines made from a tree's name, the next tree's and a number."""
    cells = ((TREES[i % 6], TREES[(i + 1) % 6], i) for i in range(count))
    return header + "\n" + "".join(line.format(*row) + "\n" for row in cells)


def lines(*items):
    return "\n".join(map(json.dumps, items))


LINKS = ["ab", "bc", "cd"]
NUMBERED = [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    "text",
    [
        ":TYPE,:END_ID(Tree),since:int,:START_ID(Tree)\nX,b,1,a\nX,c,2,b\nX,d,3,c\n",
        "~relationship_type,~start_node_id,~start_node_property_name,~end_node_id\n"
        "X,a,p,b\nX,b,q,c\nX,c,r,d\n",
        "~id,~from,~to,~label\n1,a,b,X\n2,b,c,X\n3,c,d,X\n",
        '"_id","_labels","name","_start","_end","_type"\n"a",":T","Ash",,,\n"b",":T","Box",,,\n'
        ',,,"a","b","X"\n,,,"b","c","X"\n,,,"c","d","X"\n',
        "# Source: me\n# Year: 2020\na b\nb c\nc d\n",
        '// links\n[["a", "b"], ["b", "c"], ["c", "d"]]',
        "n.name,type(r),m.name\na,X,b\nb,X,c\nc,X,d\n",
        "type,startNode,endNode\nX,a,b\nX,b,c\nX,c,d\n",
        lines(
            *({"type": "node", "id": v, "labels": ["T"]} for v in "abcd"),
            *({"type": "relationship", "start": {"id": u}, "end": {"id": v}} for u, v in LINKS),
        ),
        json.dumps(
            {"nodes": [], "relationships": [{"startNode": u, "endNode": v} for u, v in LINKS]}
        ),
        json.dumps(
            [
                {"numberVerification": [{"longNumber": 1}]},
                {"edges": [{"@id": 9, "s": u, "t": v, "i": "pp"} for u, v in NUMBERED]},
                *({"nodes": [{"@id": i, "n": name}]} for i, name in enumerate("abcd")),
            ]
        ),
        json.dumps(
            [
                {"CXVersion": "2.0"},
                {"attributeDeclarations": [{"nodes": {"name": {"d": "string", "a": "n"}}}]},
                {"nodes": [{"id": i, "x": 1.5, "v": {"n": name}} for i, name in enumerate("abcd")]},
                {"edges": [{"id": u, "s": u, "t": v, "v": {"i": "pp"}} for u, v in NUMBERED]},
            ]
        ),
        json.dumps(
            {
                "config": {},
                "network": {
                    "items": [{"id": v, "weights": {"Links": 1}} for v in "abcd"],
                    "links": [{"source_id": u, "target_id": v} for u, v in LINKS],
                },
            }
        ),
        '{"source": ["a", "b", "c"], "target": ["b", "c", "d"]}',
        pd.DataFrame(map(list, LINKS), columns=["from", "to"]).to_json(),
        pd.DataFrame(map(list, LINKS), columns=["from", "to"]).to_json(orient="split"),
        "A wood\nby me, 2020\n% c\n*vertices 4\n1 a\n2 b\n3 c\n4 d\n*arcs\n1 2\n2 3\n3 4\n",
        ",,Visual Properties,\nVertex 1,Vertex 2,Color,Width\na,b,,\nb,c,,\nc,d,,\n",
        "Source Target Timeset\na b <[1, 2]>\nb c <[2, 3]; [5, 6]>\nc d <[3, Infinity]>\n",
        "u_id,v_id,features\na,b,0.1,0.2,0.3\nb,c,0.1,0.2,0.4\nc,d,0.1,0.2,0.5\n",
        "citing,cited,title,authors,doi\na,b,T,X,1\nb,c,U,Y,2\nc,d,V,Z,3\n",
    ],
)
def test_spellings_of_a_path(text):
    assert edges(io.read_graph(text.encode())) == PATH


@pytest.mark.parametrize(
    "cell", ['"<[{}.0, 2020.0]>"', '"<[{}, 2010]; [2015, 2020]>"', "<[{}]>", '"[{}, Infinity)"']
)
@pytest.mark.parametrize("separator", ",; \t")
def test_an_interval_gives_its_start(cell, separator):
    table = [
        ["Source", "Target", "Interval" if separator == ";" else "timeset"],
        ["a", "b", cell.format(2001)],
    ]
    table.append(["b", "c", cell.format(2004)])
    times = io.read_network("\n".join(map(separator.join, table)).encode()).true_times
    assert times == {"a": 2001, "b": 2001, "c": 2004}


@pytest.mark.parametrize("flags", ["", " 1", " 011", " 10 2"])
@pytest.mark.parametrize("size", [7, 2500])
def test_metis(flags, size):
    graph = nx.gnm_random_graph(size, 2 * size, 1)
    own = {" 011": "5 ", " 10 2": "5 6 "}.get(flags, "")
    weight = " 3" if flags.endswith("1") else ""
    body = [own + " ".join(f"{v + 1}{weight}" for v in graph[u]) for u in graph]
    text = "\n".join(["% c", f"{size} {2 * size}{flags}", *body, ""])
    read = nx.relabel_nodes(io.read_graph(text.encode()), lambda name: int(name) - 1)
    assert (len(read), edges(read)) == (size, edges(graph))


def test_parquet_keeps_types_and_notices_damage():
    table = pd.DataFrame({"tags": [[1], [], [2]], "src": [1, 2, 3], "dst": [2.0, 3.0, None]})
    table["when"] = pd.to_datetime(["2020-01-31", "2021-02-01", "2022-03-02"])
    for part, dated in ((table, "2021-02-01"), (table[:2].set_axis([7, 4]), "2021-02-01")):
        network = io.read_network(part.to_parquet())
        assert edges(network.graph) == {frozenset("12"), frozenset("23")}
        assert network.true_times.scale.spell([network.true_times["3"]]) == [dated]
    data = table[["src", "when"]].to_parquet()
    assert len(io.read_node_times(data, nodes=[1, 2]).times) == 2
    with pytest.raises(InputError, match="damaged"):
        io.read_graph(data[:-9])


def ods(table):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in table
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return packed.getvalue()


def test_ods_and_xls():
    assert edges(io.read_graph(ods([("From", "To"), *LINKS]))) == PATH
    data = (Path(__file__).parent / "files" / "two-sheets.xls").read_bytes()
    network = io.read_network(data)
    assert network.true_times == {"007": 86400, "7": 86400, "Zoë": 172800}
    assert network.node_table.labels == {"007": "Bond", "7": "Seven"}
    with pytest.raises(InputError, match="damaged"):
        io.read_graph(data[:700])


PAPERS = "a list of papers"
NODES = "a table of nodes"
PROSE = "It was the best of times, and the worst of them.\nNobody in the town knew that.\n"
PROSE += "The end of it is that we went to the sea, and it was cold, and far.\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows("PT\tAU\tTI\tSO\tPY", "J\t{}\tOn {}\tWood\t200{}"), PAPERS),
        (
            rows("id,doi,display_name,publication_year,cited_by_count", "W{2},1/{2},{0},2001,3"),
            PAPERS,
        ),
        (rows("PMID,Title,Authors,Citation,Journal/Book", "{2},On {0},{1},x,y"), PAPERS),
        (
            rows(
                "Key,Item Type,Author,Title,DOI,Date Added,Link Attachments", "K{2},j,{0},{1},1,,"
            ),
            PAPERS,
        ),
        (
            rows(
                "Authors,Title,Year,Source title,Page start,Page end,Cited by,Link",
                "{},{},{},W,1,2,3,x",
            ),
            PAPERS,
        ),
        (rows("Authors,Title,DOI,Funding Text 1,Funding Text 2", "{},{},{},x,y"), PAPERS),
        (
            '{"meta": {"count": 1}, "results": [{"title": "x", "doi": "1", "authorships": []}]}',
            PAPERS,
        ),
        (lines(*[{"id": "W1", "title": "x", "doi": "1", "referenced_works": ["W2"]}] * 2), PAPERS),
        ("TY  - JOUR\nAU  - Ash, A\nER  -\n", PAPERS),
        ("PMID- 123\nOWN - NLM\n", PAPERS),
        ("% refs\n@article{ash,\n  title = {Wood},\n}\n", PAPERS),
        (rows("Id,Label", "{2},{0}"), NODES),
        (rows("Id,Label,Modularity Class", "{0},{0},{2}"), NODES),
        (rows("name,department", "{0},D{2}", 3), NODES),
        (rows("id,degree", "{2},2"), NODES),
        (rows("id,year", "{0},200{2}"), NODES),
        (rows("personId:ID,name,:LABEL", "p{2},{0},Tree"), NODES),
        (rows("id,name,address1,address2", "{2},{0},{2} Road,Flat {2}"), NODES),
        (rows("id,name,start,end", "{2},{0},199{2},200{2}"), NODES),
        (rows("", "{0} 200{2}"), NODES),
        (rows("", '{2} "{0}"'), NODES),
        (rows("order,shop,town", "A{2},X{2},T", 30).replace("A1,", "A0,"), NODES),
        (PROSE, "running text"),
        (PROSE.replace(",", ""), "running text"),
        ("New York Boston\nBoston Rome\nRome San José\n", "Names with spaces"),
        ("Ash,Birch,Cedar\nBirch,Elm\nFir,Oak\n", "adjacency list"),
        ("Ash,Birch,,\nBirch,Cedar,Elm,\nFir,Oak,Box,Lime\n", "adjacency list"),
        ("node,neighbours\n1,2,3,4\n2,3\n3,4,5\n", "adjacency list"),
        ("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "adjacency list"),
        ("1 a\n2 b\n3 c\n*Links\n1 2\n2 3\n", "keyword"),
        ("[nodes]\na x\nb y\n[edges]\na b\n", "keyword"),
        ("NODES\n1 a\n2 b\nEDGES\n1 2\n", "keyword"),
        (rows("Id,Label", "{2},{0}", 12) + "Source,Target\n1,2\n", "sections"),
        ("0,2,0,1\n3,0,0,0\n0,0,1,4\n0,5,0,0\n1,0,0,2\n", "not square"),
        ("a,b,,c\n0,1,a,1\n1,0,b,0\n1,0,c,0\n", "a matrix"),
        ("0,1,1,0,1\n1,0,0,1,0\n", "not square"),
        (rows("~id,~labels,name", "4:ab:{2},Tree,{0}"), NODES),
        (rows("Authors,Title,Year", "{},On {},200{}"), PAPERS),
        (rows("Ash,Fir,Oak", "{},{}", 30), "adjacency list"),
        ("6 9\n2 3\n1 3\n1 2 4 6\n3 5\n4 6\n3 5\n", "adjacency list"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("# a\nb 1\nc 2\n# b\nc 1\n", "LGL"),
        ("*Node data\nID age\na 1\n*Tie data\nfrom to\na b\n", "VNA"),
        ("dl\nn = 3\nformat = edgelist1\ndata:\n1 2\n", "UCINET DL"),
        ("DL NR=2, NC=3\nDATA:\n1 0 1\n0 1 0\n", "UCINET DL"),
        ('/* a\n wood */\nstrict digraph "my wood"\n{\n a -> b\n}', "DOT"),
        ("1 Ash\n2 Birch\n#\n1 2\n", "TGF"),
        ("<http://x/a> <http://x/p> <http://x/b> .\n", "RDF"),
        ('{"name": "pkg", "scripts": {"a": "b"}}', "not a network"),
    ],
)
def test_what_is_no_edge_list_is_named(text, words):
    with pytest.raises(InputError, match=words):
        io.read_graph(text.encode())


def test_the_user_can_vouch_for_a_doubted_table():
    data = rows("name,department", "{0},D{2}").encode()
    for options in ({"format": "edges"}, {"source_column": 1, "target_column": 2}):
        assert io.read_graph(data, **options).size() == 6


@pytest.mark.parametrize("header", ["", "a,b\n", "node,neighbour\n"])
@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(30),
        nx.star_graph(30),
        nx.balanced_tree(3, 3),
        nx.complete_graph(8),
        nx.complete_bipartite_graph(4, 9),
        nx.barabasi_albert_graph(60, 1, 0),
        nx.gn_graph(60, seed=0),
        nx.scale_free_graph(200, seed=0),
        nx.gnp_random_graph(40, 0.1, 0, directed=True),
    ],
)
def test_real_edge_lists_raise_no_doubt(graph, header):
    for step in (1, -1):
        text = header + "".join("{},{}\n".format(*edge[::step]) for edge in graph.edges())
        assert len(io.read_graph(text.encode())) == len(graph) - nx.number_of_isolates(graph)


@pytest.mark.parametrize(
    "header",
    ["userId,movieId", "plant,pollinator", "shop_id,brand_id", ":START_ID(A),:END_ID(B)", ""],
)
@pytest.mark.parametrize("first", [0, 1])
def test_two_sides_that_are_numbered_apart_are_asked_about(header, first):
    rng = random.Random(0)
    pairs = {(rng.randrange(20) + first, rng.randrange(35) + first) for _ in range(200)}
    data = "\n".join([header, *(f"{u},{v}" for u, v in pairs)]).encode()
    with pytest.raises(io.AmbiguousInput) as caught:
        io.read_graph(data)
    assert (caught.value.option, caught.value.choices) == ("bipartite", ("yes", "no"))
    assert edges(io.read_graph(data, bipartite="yes")) == {
        frozenset([f"left {u}", f"right {v}"]) for u, v in pairs
    }
    assert len(io.read_graph(data, bipartite="no")) == len(set().union(*pairs))
