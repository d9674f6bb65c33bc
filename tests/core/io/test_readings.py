"""Tables as people type them: the reading that the data support is taken, or asked about."""

import pickle
import random

import networkx as nx
import pandas as pd
import pytest

import tempclust_core as tc
from tempclust_core import io
from tempclust_core.arguments.graph import as_edges
from tempclust_core.errors import InputError

TREES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"]
LINKS = [(1, 0), (2, 0), (2, 1), (3, 2), (4, 3), (5, 2), (5, 4)]
PEOPLE = ["Ann Lee", "Bo Park", "Cy Diaz", "Di Shaw", "Ed Kaya", "Flo Roy"]
CODES = [f"K-{i}" for i in range(101, 107)]
NUMBERS = list("123456")
RUSSIAN = ["Иван", "Ольга", "Пётр", "Анна", "Борис", "Юлия"]


def read(text, **options):
    return io.read_network(text.replace(" / ", "\n").encode(), **options)


def edges(network):
    return set(map(frozenset, network.graph.edges))


def pairs(text):
    return {frozenset(pair.split("~")) for pair in text.split(" | " if " | " in text else None)}


def links(names):
    return {frozenset((names[u], names[v])) for u, v in LINKS}


def table(header, line, names):
    rows = (line.format(names[u], names[v], i=i, t=1900 + i) for i, (u, v) in enumerate(LINKS))
    return "\n".join([header, *rows])


def lists(header, spell, names):
    cells = ([names[v] for u, v in LINKS if u == i] for i in range(6))
    return "\n".join([header, *(f"{u},{spell(c)}" for u, c in zip(names, cells, strict=True))])


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("opettaja,oppilas", TREES),
        ("MISTRZ,UCZEŃ", TREES),
        ("Учитель,Ученик", TREES),
        ("先生,生徒", RUSSIAN),
        ("кто,кому", RUSSIAN),
        ("Maître,Élève", TREES),
        ("Usta,Kalfa", PEOPLE),
        ("Who wrote,To whom", PEOPLE),
        ("Boven,Onder", CODES),
        ("first_layer,next_layer", TREES),
        ("معلم,طالب", NUMBERS),
    ],
)
def test_a_header_in_any_language(header, names):
    assert edges(read(table(header, "{},{}", names))) == links(names)


@pytest.mark.parametrize(
    ("first", "names"),
    [
        ("Yew,Box", TREES),
        ("Hawthorn,Box", TREES),
        ("Mary Ann,Box", TREES),
        ("Gus Hall,Hal Ito", PEOPLE),
        ("K-7,K-999", CODES),
        ("Глеб,Нина", RUSSIAN),
    ],
)
def test_a_first_edge_whose_names_come_once(first, names):
    assert edges(read(table(first, "{},{}", names))) == links(names) | pairs(
        first.replace(",", "~") + " | " + "~".join(names[:2])
    )


def test_a_first_row_that_may_be_either_is_asked_about():
    text = table("Mester,Elev", "{0},{1}\n{1},{0}\n{0},{1}", TREES)
    with pytest.raises(io.AmbiguousInput, match="Mester") as caught:
        read(text)
    assert (caught.value.option, caught.value.labels["yes"]) == ("header", "it names the columns")
    assert [len(read(text, header=choice).graph) for choice in caught.value.choices] == [6, 8]


@pytest.mark.parametrize(
    ("header", "line", "names"),
    [
        ("", "north,{},{}", NUMBERS),
        ("", "L{i},{},{}", TREES),
        ("", "{},knows,{}", PEOPLE),
        ("Nr;Datum;Ort;Schreiber;Adressat", "{i};{t};Ort {i};{};{}", PEOPLE),
        ("lähde,kuka,suhde,kenen", "Book {i},{},kin,{}", TREES),
        ("person_a,person_b,relation,from,to", "{},{},kin,{t},1950", TREES),
        ("source,name,other name", "Book {i},{},{}", PEOPLE),
        ("kaynak,hedef,agirlik", "{},{},{i}", NUMBERS),
        ("title,citing,cited", "On {i},{},{}", CODES),
        ("source,target,1990,2000", "{},{},{i},{t}", TREES),
        ("source,target,via", "{0},{1},{0}", TREES),
    ],
)
def test_the_ends_are_found_among_other_columns(header, line, names):
    assert edges(read(table(header, line, names))) == links(names)


@pytest.mark.parametrize(
    ("spell", "names"),
    [
        ("; ".join, PEOPLE),
        ("|".join, CODES),
        (lambda c: f'"{", ".join(c)}"', TREES),
        (lambda c: f'"{",".join(c)}"', NUMBERS),
        (lambda c: f'"{c}"', PEOPLE),
        (lambda c: f'"{list(map(int, c))}"', NUMBERS),
        (" ".join, CODES),
        (" and ".join, PEOPLE),
        ("/".join, TREES),
        ("、".join, RUSSIAN),
        (lambda c: '"' + "\n".join(c) + '"', PEOPLE),
        (lambda c: ",".join([*c, "", ""][:2]), TREES),
        (lambda c: ",".join([*c, "NA", "NA"][:2]), CODES),
    ],
)
def test_several_names_in_a_row(spell, names):
    header = "työ,lähde 1,lähde 2" if spell([]) in (",", "NA,NA") else "työ,lähteet"
    network = read(lists(header, spell, names))
    assert edges(network) == links(names) and len(network.graph) == 6


@pytest.mark.parametrize("style", ['"{}, J."', "{} & Sons", "{}/{}x", "sp|{}|HUMAN", '"({}, 1)"'])
def test_names_that_only_look_like_lists(style):
    names = [style.format(name, name) for name in TREES]
    network = read(table("source,target", "{},{}", names))
    assert edges(network) == links([name.strip('"') for name in names])


def test_the_user_says_what_separates_names():
    text = "source,target / a,b;c / b,c / c,d"
    assert "list_separator" in read(text).report.warnings[0]
    assert edges(read(text, list_separator="none")) == pairs("a~b;c b~c c~d")
    assert edges(read("source,target / a,b:c", list_separator=":")) == pairs("a~b a~c")


FAMILY = [(0, None, None), (1, None, None), (2, 0, 1), (3, 0, 1), (4, None, None), (5, 2, 4)]


@pytest.mark.parametrize(
    ("header", "line", "names", "nobody"),
    [
        ("child,father,mother,born", "{},{},{},{t}", PEOPLE, ""),
        ("id,sire,dam,sex,year", "{},{},{},1,{t}", NUMBERS, "0"),
        ("Father,Mother,Child,Born", "{1},{2},{0},{t}", TREES, "?"),
        ("Name,Geschlecht,Vater,Mutter,Jahr", "{},m,{},{},{t}", PEOPLE, "unbekannt"),
        ("id,name,father_id,mother_id,birth", "{},N{t},{},{},{t}", NUMBERS, "NULL"),
        ("child,parent1,parent2,birth", "{},{},{},{t}", CODES, "-"),
        ("имя,отец,мать,год", "{},{},{},{t}", RUSSIAN, "неизвестно"),
        ("name,father,mother,spouse,born", "{0},{1},{2},{spouse},{t}", TREES, ""),
    ],
)
def test_a_family_tree_has_arrows_and_each_child_its_date(header, line, names, nobody):
    rows = [
        line.format(*(nobody if i is None else names[i] for i in row), t=1900 + t, spouse=spouse)
        for t, (row, spouse) in enumerate(zip(FAMILY, [*names[1::-1], *[""] * 4], strict=True))
    ]
    network = read("\n".join([header, *rows]))
    found = network.edges
    arrows = {
        (found.nodes[u], found.nodes[v]) for u, v in zip(found.source, found.target, strict=True)
    }
    assert arrows == {(names[c], names[p]) for c, *both in FAMILY for p in both if p is not None}
    assert found.directed and network.report.arrows == "to-older"
    assert network.true_times == {name: 1900 + i for i, name in enumerate(names)}


@pytest.mark.parametrize(
    ("mark", "names"),
    [
        *[(mark, NUMBERS) for mark in ("NA", "NULL", "-1", "nan", "9999", "seed", "\\N")],
        *[(mark, PEOPLE) for mark in ("Unknown", "[unknown]", "?", "n/a", "Inconnu", "0", "#N/A")],
        *[(mark, TREES) for mark in ("None", "NA", "Unknown")],
        *[(mark, CODES) for mark in ("imported", "tuntematon", "-")],
    ],
)
def test_a_mark_for_nobody_is_no_hub(mark, names):
    text = table("source,target", "{},{}", names) + f"\n{names[0]},{mark}\n{names[3]},{mark}"
    network = read(text)
    assert edges(network) == links(names) and "`missing" in network.report.warnings[0]
    assert read(text, missing="none").graph.degree[mark] == 2


@pytest.mark.parametrize(
    "text",
    [
        "NA,ZA / NA,AO / ZA,BW / AO,BW / AO,ZM",
        "Nat,Ann / Nat,Bob / Ann,Bob / Nat,Carla",
        "the,unknown / unknown,land / the,land / land,none / none,the",
        "1,0 / 2,0 / 3,1 / 4,0 / 5,2 / 6,3 / 7,3",
        "-1,2 / -2,2 / 2,3 / -3,3",
    ],
)
def test_a_name_that_is_spelled_like_the_others_stays(text):
    assert edges(read("from,to / " + text)) == pairs(text.replace(",", "~").replace(" / ", " "))


def test_the_user_names_the_marks():
    assert set(read("from,to / a,b / b,lost / c,gone", missing="lost,gone").graph) == set("abc")


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("source,target,source_year,target_year", "{0},{1},{2},{3}"),
        ("wer,*,wen,geb.", "{0},{2},{1},{3}"),
        ("", "{0},{1},{2},{3}"),
        ("a,b,year of b,year of a", "{0},{1},{3},{2}"),
        ("from,to,born 1,born 2", "{0},{1},{2}-03-04,{3}-03-04"),
    ],
)
def test_each_end_has_its_own_date(header, line):
    rows = [line.format(TREES[u], TREES[v], 1900 + u, 1900 + v) for u, v in LINKS]
    times = read("\n".join([header, *rows])).true_times
    assert sorted(times, key=times.get) == TREES and len(set(times.values())) == 6


def test_an_edge_keeps_its_own_date():
    network = read("from,to,start,end / a,b,1901,1950 / b,c,,1951 / b,a,1900,1960 / x,y,1920,")
    assert network.report.roles == ("from", "to", "date", "ignore")
    assert network.edge_times == {("a", "b"): 1901, ("b", "a"): 1900, ("x", "y"): 1920}
    assert io.largest_component(network).edge_times == {("a", "b"): 1901, ("b", "a"): 1900}


@pytest.mark.parametrize("words", [("0", "1"), ("FALSE", "TRUE"), ("nein", "ja"), ("0.0", "2.5")])
@pytest.mark.parametrize("both_ways", [False, True])
def test_a_table_of_all_pairs(words, both_ways):
    rows = [
        f"{u},{v},{words[frozenset((u, v)) in links(TREES)]}"
        for u in TREES
        for v in TREES
        if both_ways or u < v
    ]
    text = "\n".join(["kuka,kenen,tuttu", *rows])
    assert edges(read(text)) == edges(read(text, roles="from,to,weight")) == links(TREES)
    assert io.read_graph(text.encode()).size() == 7
    assert read(text, zeros="keep").graph.size() == 15


def test_zeros_among_a_few_pairs_describe_edges():
    text = table("from,to,mutual", "{},{},0", TREES) + "\nAsh,Birch,1"
    assert edges(read(text)) == links(TREES)
    assert edges(read(text, zeros="drop")) == pairs("Ash~Birch")


COUNTS = [[2, 0, 0, 1], [1, 3, 0, 0], [0, 1, 0, 0], [0, 4, 1, 0], [0, 0, 2, 5]]


@pytest.mark.parametrize(
    ("top", "line", "zero", "sides"),
    [
        ("Grab,Perle,Fibel,Nadel,Ring", "G{i},{cells}", "0", ("Grab", "column")),
        ("grave/find,bead,brooch,pin,ring", "G{i},{cells}", "", ("grave", "find")),
        ("grave,bead,brooch,pin,ring", "{i},{cells}", "0", ("grave", "column")),
        ("site,type1,type2,type3,type4", "{i},{cells}", "0", ("site", "type")),
        (",1,2,3,4", "{i},{cells}", "0", ("row", "column")),
        ("grave,1,2,3,4", "{i},{cells}", "0", ("grave", "column")),
        ("bead,brooch,pin,ring", "grave {i},{cells}", "0", ("grave", "column")),
        (
            "tomb,sex,year,bead,brooch,pin,ring,Total",
            "T{i},f,60{i},{cells},9",
            "-",
            ("tomb", "column"),
        ),
        (",Ash,G2,pin,ring", "G{i},{cells}", "0", ("row", "column")),
    ],
)
def test_a_table_of_counts_has_two_kinds_of_node(top, line, zero, sides):
    rows = [
        line.format(i=i, cells=",".join(str(count or zero) for count in counts))
        for i, counts in enumerate(COUNTS, 1)
    ]
    found = read("\n".join([top, *rows])).edges
    cells = [(i, j, count) for i, row in enumerate(COUNTS) for j, count in enumerate(row) if count]
    assert len(found.nodes) == 9 and found.side_names == sides
    assert list(zip(found.source - 4, found.target, found.weight, strict=True)) == cells


@pytest.mark.parametrize(
    "text",
    [
        '"","A.b","X2c","d" / "A b",0,1,0 / "2c",1,0,1 / "d",0,1,0',
        "name,age,A b,2c,d / A b,30,0,1,0 / 2c,41,1,0,1 / d,25,0,1,0",
        "no,name,A b,2c,d,Summe / 1,A b,0,1,0,1 / 2,2c,1,0,1,2 / 3,d,0,1,0,1",
    ],
)
def test_a_square_matrix_among_other_columns(text):
    network = read(text)
    assert edges(network) == pairs("A b~2c | 2c~d") and not network.edges.side_names


def test_two_kinds_of_ends_are_named():
    rows = (
        "U1,Otto,Köln / U1,Bruno,Köln / U2,Otto,Mainz / U2,Udo,Mainz / U3,Udo,Köln / U3,Bruno,Köln"
    )
    network = read("urkunde,zeuge,ort / " + rows)
    assert network.edges.side_names == ("urkunde", "zeuge") and network.graph.size() == 6
    wide = "charter,witness 1,witness 2,witness 3 / U1,Otto,Bruno, / U2,Udo,Otto,Bruno / U3,Udo,,"
    assert read(wide).edges.side_names == ("charter", "witness") and read(wide).graph.size() == 6
    listed = "grave,finds / G1,bead; pin / G2,pin; ring / G3,ring / G4,bead; ring; pin"
    assert set(read(listed).graph) == {"G1", "G2", "G3", "G4", "bead", "pin", "ring"}


def cells_of(text):
    """The pairs of a row's and a column's label that a labelled table of counts has."""
    top, *rows = (line.split(",") for line in text.split(" / "))
    return {
        frozenset((row[0], label))
        for row in rows
        for label, cell in zip(top[::-1], row[:0:-1], strict=False)
        if cell != "0"
    }


@pytest.mark.parametrize(
    "text",
    [
        "site,Plain,Fine-Related Incised,Red,Cord / s1,9000,4,0,0 / s2,1200,0,3,0 / s3,5000,1,0,2",
        "site,bead,bead,pin,ring / s1,1,0,0,0 / s2,0,2,1,0 / s3,0,0,1,1",
        "Choir,Art Club,Band,Chess,Golf / 1014,0,1,0,0,1 / 1044,1,0,0,0,0 / 1056,0,0,1,1,0",
    ],
)
def test_no_column_of_counts_is_lost(text):
    assert edges(read(text)) == cells_of(text)


def test_columns_beside_a_matrix_are_named():
    rows = [f"T{i},{800 + i},{900 + 9 * i},{str(c)[1:-1]}" for i, c in enumerate(COUNTS)]
    network = read("\n".join(["tomb,lower,upper,bead,brooch,pin,ring", *rows]))
    assert len(network.graph) == 9 and "matrix: 'lower', 'upper'" in str(network)


def test_the_labels_of_rows_may_come_last():
    rows = [f"{str(counts)[1:-1]},G{i}" for i, counts in enumerate(COUNTS)]
    network = read("\n".join(["bead,brooch,pin,ring,grave", *rows]))
    assert set(network.graph["G0"]) == {"bead", "ring"} and network.graph.size() == 9


def test_captions_above_a_header():
    text = "Details,,,Values / child,father,mother,born / a,,,1800 / b,,,1802 / c,a,b,1830"
    assert edges(read(text)) == pairs("a~c b~c")


@pytest.mark.parametrize("slip", ["ASH", "Ash.", "\uff21sh"])
def test_two_spellings_of_a_name_are_a_warning(slip):
    network = read(table("source,target", "{},{}", TREES) + f"\nOak,{slip}")
    assert f"'Ash' and '{slip}'" in network.report.warnings[0]


def test_a_matrix_under_its_size():
    rows = nx.to_numpy_array(nx.path_graph(7), dtype=int)
    assert read("\n".join(["7 7", *(str(row)[1:-1] for row in rows)])).graph.size() == 6


def test_a_header_above_rows_that_are_half_empty_is_no_title():
    network = read(table("from;to;n;year_start;month;pages;kind", "{};{};1;;;;letter", NUMBERS))
    assert network.report.columns[:2] == ("from", "to") and edges(network) == links(NUMBERS)


def test_numbered_nominations_are_no_counts():
    chosen = {1: [3, 5, 7], 2: [3], 3: [6, 8], 4: [1, 2, 8, 7], 5: [4, 6], 6: [2], 7: [8, 1], 8: []}
    rows = [",".join(map(str, [u, *named, "", "", "", ""][:5])) for u, named in chosen.items()]
    network = read("\n".join(["id,Pick1,Pick2,Pick3,Pick4", *rows]))
    assert edges(network) == {frozenset(map(str, (u, v))) for u in chosen for v in chosen[u]}


def test_parents_by_id_and_by_name_are_one_network():
    rows = [
        ",".join("," if i is None else f"{CODES[i]},{PEOPLE[i]}" for i in row) for row in FAMILY
    ]
    network = read("\n".join(["ID,Name,Father ID,Father name,Mother ID,Mother name", *rows]))
    assert set(network.graph) == set(CODES) and network.graph.size() == 6


def test_matings_join_the_parents_and_not_their_count_of_young():
    text = table("date,sire,dam,nr_offspring", "{t}-01-02,M{},F{},4", NUMBERS)
    assert edges(read(text)) == {frozenset((f"M{u + 1}", f"F{v + 1}")) for u, v in LINKS}


def test_lists_with_commas_whose_names_are_always_in_one_order():
    finds = ["axe", "bead", "comb", "pin", "ring", "sword", "urn"]
    rows = [f'G{n},"{", ".join(finds[:n])}"' for n in range(2, 8)]
    assert read("\n".join(["grave,finds", *rows])).graph.size() == 27


def test_people_with_names_among_people_with_numbers_stay():
    names = ["Head Coach", *(f"Player {i}" for i in range(9))]
    graph = nx.relabel_nodes(nx.wheel_graph(10), dict(enumerate(names)))
    text = nx.to_pandas_edgelist(graph).to_csv(index=False)
    assert edges(read(text)) == set(map(frozenset, graph.edges))


def test_every_choice_is_worded_and_can_be_passed_back():
    rng = random.Random(0)
    rows = [
        [f"{kind}{rng.randrange(15)}" for kind in ("Ship ", "Port ", "Firm ")] for _ in range(40)
    ]
    text = "\n".join(map(",".join, [["laiva", "satama", "yhtiö"], *rows]))
    with pytest.raises(io.AmbiguousInput) as caught:
        read(text)
    doubt = pickle.loads(pickle.dumps(caught.value))
    assert "links column 'laiva' to 'yhtiö'" in doubt.labels["from,ignore,to"]
    assert [edges(read(text, **{doubt.option: choice})) for choice in sorted(doubt.choices)] == [
        {frozenset((row[i], row[j])) for row in rows} for i, j in ((0, 2), (0, 1), (1, 2))
    ]


def test_roles_in_every_form_and_in_the_report():
    text = "n,who,when,whom,and / 2,a,1900,b,c / 5,b,1910,c,"
    for roles in (
        "weight,from,from-date,to,to",
        ["weight", "from", "from-date", "to", "to"],
        {"who": "from", 4: "to", "and": "to", "when": "from-date", "n": "weight"},
    ):
        network = read(text, roles=roles)
        assert edges(network) == pairs("a~b a~c b~c") and list(network.edges.weight) == [2, 2, 5]
        assert network.true_times == {"a": 1900, "b": 1910}
    lines = str(network).splitlines()
    assert " ".join(lines[0].split()) == "[weight] [from] [date of from] [to] [to]"
    assert lines[2].split() == ["2", "a", "1900", "b", "c"]
    assert lines[4].startswith("Read 3 nodes and 3 edges") and "'a', 'b', 'c'" in network.summary
    data = text.replace(" / ", "\n").encode()
    assert io.preview_file(data, roles=roles).roles == network.report.roles


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        ("from,ignore", "two ends"),
        ("from,too", "no role 'too'"),
        ("from,to,date,date", "Only one"),
        ("from,to,to,to-date", "several"),
        ("from,to,matrix", "Beside a matrix"),
        ("from,to,ignore,ignore,to", "no column"),
        (7, "must be text"),
    ],
)
def test_roles_that_cannot_be(roles, words):
    with pytest.raises(InputError, match=words):
        read("a,b,1,2 / b,c,3,4", roles=roles)


def citations():
    """A frame of arrows to older nodes, whose names and rows are shuffled."""
    rng = random.Random(0)
    names = rng.sample(range(1000), 80)
    rows = [(names[max(e)], names[min(e)]) for e in nx.barabasi_albert_graph(80, 3, 0).edges]
    return pd.DataFrame(rng.sample(rows, len(rows)), columns=["source", "target"])


def test_arrows_that_would_help_are_not_passed_over_in_silence():
    frame = citations()
    data = frame.to_csv(index=False).encode()
    network = io.read_network(data)
    assert network.report.arrows is None and network.report.arrows_question
    arrows = nx.from_pandas_edgelist(frame, create_using=nx.DiGraph)
    for graph in (network, frame, arrows, io.read_graph(data, directed=True)):
        assert '`arrows="to-older"`' in as_edges(graph).notes[0]
        used = as_edges(graph, directed=True)
        assert used.directed and not used.notes
    assert "`directed=True`" in as_edges(io.read_graph(data), directed=True).notes[0]
    assert not io.read_network(data, directed=False).report.warnings


def test_ends_in_no_order_or_in_that_of_their_ids_raise_no_question():
    rng, rows = random.Random(1), citations().to_numpy().tolist()
    for turned in (map(sorted, rows), (rng.sample(row, 2) for row in rows)):
        frame = pd.DataFrame(turned, columns=["source", "target"])
        assert not read(frame.to_csv(index=False)).report.warnings and not as_edges(frame).notes


def test_a_file_that_calls_its_edges_undirected_raises_no_question():
    assert not read(citations().assign(Type="Undirected").to_csv(index=False)).report.warnings


def test_what_was_assumed_reaches_the_verdict():
    data = (table("source,target", "{},{}", CODES) + "\nK-101,NA\nK-102,NA").encode()
    for graph in (io.read_network(data), io.read_graph(data)):
        assert "'NA' was read as no node" in str(tc.infer_order(graph, method="learned").verdict)


def test_a_frame_says_what_may_be_no_node():
    frame = pd.DataFrame({"from": [1, 2, 3, 3], "to": [-1, -1, 1, 2]})
    assert "-1" in as_edges(frame).notes[0]
    finds = pd.DataFrame({"grave": list("aabbcc"), "find": list("xyyzxz")})
    assert as_edges(finds).side_names == ("grave", "find")
