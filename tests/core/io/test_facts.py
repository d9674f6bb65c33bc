"""Node tables, known pairs and seed nodes."""

import numpy as np
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.timescale.scale import bounds_of

NODES = ["Zoë", "Al Loe", "007"]


@pytest.mark.parametrize("nodes", [None, NODES])
@pytest.mark.parametrize(
    "data",
    [
        "Zoë,1999\nAl Loe,2004\n007,2001\n".encode(),
        "Members\r\n\r\nNAME;YEAR\r\nZoë;1999\r\n;\r\nAl Loe;2004\r\n007;2001\r\n".encode("cp1252"),
        "year\tscore\tid\n1999\t1\tZoë\n2004\t2\tAl Loe\n2001\t3\t007\n".encode("utf-16"),
        '# node time\nZoë 1999\n"Al Loe" 2004\n007 2001\n007 2010\n'.encode(),
        ",who,since\n0,Zoë,1999.0\n1,Al Loe,2004.0\n2,007,2001.0\n3,Bo,\n".encode(),
    ],
)
def test_node_times(data, nodes):
    assert io.read_node_times(data, nodes=nodes).times == {"Zoë": 1999, "Al Loe": 2004, "007": 2001}


def test_node_times_report_what_was_dropped():
    table = io.read_node_times(b"node,time\n1,5\n2.0,6\n9,7\n3,\n", nodes=[1, 2, 3])
    assert table.times == {1: 5, 2: 6}
    assert "such as '9'" in table.notes[0] and "1 row with no time" in table.notes[1]


def test_markers_for_unknown_and_seed_are_not_guessed():
    data = b"0 0\n1 0\n2 5\n3 -1\n"
    with pytest.raises(io.AmbiguousInput) as caught:
        io.read_node_times(data)
    assert (caught.value.option, caught.value.choices) == ("unknown_time", ("-1", "none"))
    plain = io.read_node_times(data, unknown_time="-1")
    assert (plain.times, plain.seed_nodes) == ({"0": 0, "1": 0, "2": 5}, [])
    assert "seed_time" in plain.notes[-1]
    assert io.read_node_times(data, unknown_time=-1, seed_time=0).seed_nodes == ["0", "1"]
    assert io.read_node_times(data, unknown_time="none").times["3"] == -1


@pytest.mark.parametrize(
    ("data", "option", "choice"),
    [
        (b"node,age\na,9\nb,3\n", "larger_is", "older"),
        (b"a,02/01/2024\nb,01/02/2024\n", "date_order", "day-first"),
        (b"a,5,1\nb,4,2\n", "time_column", "3"),
    ],
)
def test_ambiguous_node_tables_offer_a_choice(data, option, choice):
    with pytest.raises(io.AmbiguousInput) as caught:
        io.read_node_times(data)
    assert caught.value.option == option and choice in caught.value.choices
    times = io.read_node_times(data, **{option: choice}).times
    assert times["a"] < times["b"]


@pytest.mark.parametrize("nodes", [None, NODES])
@pytest.mark.parametrize(
    "data",
    [
        "Zoë,Al Loe\n007,Zoë\nZoë,Al Loe\n".encode(),
        "Known pairs;\nYounger;Older\nAl Loe;Zoë\n\nZoë;007\n".encode("cp1252"),
        "after\tnote\tbefore\nAl Loe\tx\tZoë\nZoë\ty\t007\n".encode("utf-16"),
        "second,first\nAl Loe,Zoë\nZoë,007\n".encode(),
    ],
)
def test_known_pairs(data, nodes):
    assert io.read_known_pairs(data, nodes=nodes) == [("Zoë", "Al Loe"), ("007", "Zoë")]


@pytest.mark.parametrize("nodes", [None, NODES])
@pytest.mark.parametrize(
    "text",
    [
        "Zoë\nAl Loe\n007\n",
        "Node\n\nZoë\nAl Loe\n007\n007",
        "Seed nodes\nZoë\nAl Loe\n007\n",
        "Zoë, Al Loe, 007",
        "name,note\nZoë,x\nAl Loe,y\n007,z\n",
        "My study\n\nnode\nZoë\nAl Loe\n007\n",
    ],
)
def test_seed_nodes(text, nodes):
    assert io.read_seed_nodes(text.encode(), nodes=nodes) == NODES


def test_the_graph_settles_what_a_file_alone_cannot():
    assert io.read_seed_nodes(b"Doe, J.\nRoe, K.\n", nodes=["Doe, J.", "Roe, K.", "x"]) == [
        "Doe, J.",
        "Roe, K.",
    ]
    assert io.read_seed_nodes(b"1 2\n3 4\n", nodes=range(9)) == [1, 2, 3, 4]
    assert io.read_known_pairs("ZOË,al loe\n".encode(), nodes=NODES) == [("Zoë", "Al Loe")]
    assert io.read_known_pairs(b"node1,node2\n", nodes=["node1", "node2"]) == [("node1", "node2")]


@pytest.mark.parametrize(
    ("read", "data", "words"),
    [
        (io.read_known_pairs, b"a,b\nb,x\n", "Line 2 names 'x'"),
        (io.read_known_pairs, b"x,y\na,b\n", "Line 1 names 'x'"),
        (io.read_known_pairs, b"a,b\nb,\n", "Line 2 has one name"),
        (io.read_known_pairs, b"older,younger\n", "no rows"),
        (io.read_seed_nodes, b"x\na\n", "Line 1 names 'x'"),
        (io.read_node_times, b"x,1\ny,2\n", "no node 'x'"),
        (io.read_node_times, b"a\nb\n", "its time"),
        (io.read_node_times, b"node,time\na,1\nb,soon\n", "'soon'"),
    ],
)
def test_refusals(read, data, words):
    with pytest.raises(InputError, match=words):
        read(data, nodes=["a", "b"])


TREES = ["Ash", "Birch", "Cedar"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("gene,branch,age\nAsh,0,>900\nBirch,1,900\nCedar,2,<5\n", {"larger_is": "older"}),
        ("gene,rank,AgeMya\nAsh,0,≥ 900\nBirch,1,~70.5\nCedar,2,5\n", {"larger_is": "older"}),
        ("id,size,year\nAsh,9,<1900\nBirch,8,c. 1950\nCedar,7,1990?\n", {}),
        ("Ash\t>9\nBirch\t7\nCedar\t1\n", {"larger_is": "older"}),
        ("Q1 Ash R1 1\nBirch 2\nQ3 Cedar 3\n", {}),
        ("protein age\nAsh Q1 9\nBirch Q2 R2 5\nCedar 3\n", {"larger_is": "older"}),
        ("Ash,Q1,1,\nBirch,2,,\nCedar,Q3,R3,3\n", {}),
        (
            "gene,n,clade\nAsh,3,Eukaryota\nBirch,2,Metazoa\nCedar,1,Homo\n",
            {"eras": "Eukaryota, Metazoa, Homo"},
        ),
        ("gene,age\nAsh,Old\nBirch,Middle\nCedar,New\n", {"eras": ["old", "middle", "new"]}),
        ("Ash,1999\nBirch,1999-04\nCedar,1999-04-05\n", {}),
        ("Ash;1999\nBirch;Mar 2001\nCedar;25/12/2001\n", {}),
        ("Ash,1999.0\nBirch,2001-00-00\nCedar,2001-04-00\n", {}),
        ("Ash 1017 1\nBirch 2\nCedar 22 33 3\n", {}),
        ("Ash 1017 1\nBirch 2\nCedar 22 3\n", {"time_column": "last"}),
        ("Ash,19991231\nBirch,20000101\nCedar,20000102\n", {}),
    ],
)
def test_more_node_times(text, options):
    times = io.read_node_times(text.encode(), nodes=TREES, **options).times
    assert times["Ash"] < times["Birch"] < times["Cedar"]


def test_ages_and_dates_remember_their_spelling():
    ages = io.read_node_times(b"node,age\na,9.5\nb,3\n", larger_is="older").times
    assert ages.scale.spell(list(ages.values())) == [9.5, 3]
    dates = io.read_node_times(b"a,31.01.2024\nb,01.02.2024\n", seed_time="31.01.2024")
    assert dates.times.scale.spell([dates.times["b"]]) == ["01.02.2024"]
    assert dates.seed_nodes == ["a"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gene,age,branch\nAsh,Very Old,0\nBirch,7,1\nCedar,3,2\n", "Line 2: the time 'Very Old'"),
        ("gene,age,branch\nAsh,Metazoa,0\nBirch,Homo,1\n", "`eras`.*'Metazoa', 'Homo'"),
        ("gene,phylostratum,length\nAsh,Metazoa,70\nBirch,Homo,1\n", "Several columns"),
        ("Ash\t1990\n\nBirch\t199O\n", "Line 3: the time '199O'"),
    ],
)
def test_an_odd_cell_never_makes_another_column_the_time(text, words):
    with pytest.raises(InputError, match=words):
        io.read_node_times(text.encode(), nodes=TREES, larger_is="older")


def test_leading_zeros_may_differ_where_only_one_node_fits():
    def read(data, nodes):
        return io.read_node_times(data, nodes=nodes).times

    assert read(b"007 1\n8 2\n0704.0001 3\n", [7, "008", "704.0001"]) == {
        7: 1,
        "008": 2,
        "704.0001": 3,
    }
    assert read(b"07 1\n7 2\n", ["7"]) == {"7": 2}
    assert read(b"07 1\n8 2\n", ["7", "007", "8"]) == {"8": 2}


def test_large_losses_and_error_cells_are_warnings():
    rows = "".join(f"n{i},{i + 1}\n" for i in range(20))
    nodes = [f"n{i}" for i in range(20)]
    assert not io.read_node_times(rows.encode(), nodes=nodes[1:]).warnings
    [lost] = io.read_node_times(rows.encode(), nodes=nodes[:5]).warnings
    assert "15 rows of 20" in lost and "'n5' on line 6" in lost
    table = io.read_node_times(rows.replace(",7\n", ",#VALUE!\n").encode(), nodes=nodes)
    assert "line 7 with '#VALUE!'" in table.warnings[0] and set(table.warnings) <= set(table.notes)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("白蜡树林", "gbk"),
        ("白蠟樹", "big5"),
        ("Gdańsk", "cp1250"),
        ("Дуб", "koi8_r"),
        ("참나무", "cp949"),
    ],
)
def test_the_graphs_names_settle_an_encoding(name, encoding):
    data = f"{name},1\nAsh,2\n".encode(encoding)
    assert io.read_node_times(data, nodes=[name, "Ash"]).times == {name: 1, "Ash": 2}
    assert io.read_known_pairs(f"{name},Ash".encode(encoding), nodes=[name, "Ash"]) == [
        (name, "Ash")
    ]


@pytest.mark.parametrize("nodes", [None, TREES])
@pytest.mark.parametrize(
    "header",
    [
        "citing,cited",
        "Citing Paper,Cited Paper",
        "citing_doi,cited_doi",
        "paper,reference",
        "paper_id,cited_paper_id",
        "child,parent",
        "descendant,ancestor",
        "package,depends_on",
        "new,old",
        "later,earlier",
    ],
)
def test_headers_that_put_the_younger_first(header, nodes):
    data = f"{header}\nBirch,Ash\nCedar,Birch\n".encode()
    assert io.read_known_pairs(data, nodes=nodes) == [("Ash", "Birch"), ("Birch", "Cedar")]
    preview = io.preview_pairs(data, nodes=nodes)
    assert preview.certain and [preview.younger_column, preview.older_column] == header.split(",")
    assert preview.rows["older"].tolist() == ["Ash", "Birch"]
    assert io.read_known_pairs(data, swap=True)[0] == ("Birch", "Ash")
    assert io.read_known_pairs(data, source_column=1)[0] == ("Birch", "Ash")


def test_the_preview_of_pairs_says_when_it_only_assumes():
    preview = io.preview_pairs(b"source,target\nAsh,Yew\n", nodes=TREES)
    assert not preview.certain and "`swap`" in preview.reason
    assert preview.rows.to_numpy().tolist() == [["Ash", "Yew"]]


def test_a_node_table_keeps_cells_and_gives_dates_in_one_step():
    data = b"Label,Id,zip,size,Joined\nAda,1,007,2.5,31/01/2020\nBo,2,010,,\nBo,2,,,\nCy,9,1,1,\n"
    table = io.read_node_table(data, nodes=[1, 2, 3])
    assert (table.labels, table.time_columns) == ({1: "Ada", 2: "Bo"}, ("Joined",))
    assert table.frame["zip"].tolist() == ["007", "010"] and table.frame["size"].sum() == 2.5
    assert table.times().times == io.read_node_times(data, nodes=[1, 2, 3]).times == {1: 1580428800}
    assert "'9' on line 5" in table.warnings[0] and "1 repeated row" in table.notes[-1]
    with pytest.raises(InputError, match="Line 2: the time 'Ada'"):
        table.times("Label")


def test_attributes_of_nodes_travel_beside_the_graph():
    data = b"""graph [ node [ id 1 label "a" club "x" born 1990 ] node [ id 2 label "b" club "y" ]
        node [ id 3 label "c" ] edge [ source 1 target 2 ] ]"""
    network = io.largest_component(io.read_network(data))
    assert network.node_table.frame["club"].to_dict() == {"a": "x", "b": "y"}
    assert network.node_table.times().times == {"a": 1990}
    assert dict(network.graph.nodes(data=True)) == {"a": {}, "b": {}}


def _given(text, **options):
    read = io.read_node_times(text.encode(), **options)
    bounds = np.array([bounds_of(time) for time in read.times.values()])
    return dict(zip(read.times, read.times.scale.spell_given(bounds), strict=True)), read.warnings


@pytest.mark.parametrize(
    "header", ["from,to", "notBefore,notAfter", "date_min,date_max", "Earliest year,Latest year"]
)
def test_a_column_each_for_from_and_to(header):
    given, _ = _given(f"grave,{header}\nA,1851,1900\nB,1920,1920\nC,,1850\nD,1950,\nE,,\n")
    assert given == {"A": "1851 to 1900", "B": 1920, "C": "by 1850", "D": "from 1950"}


def test_start_and_end_are_a_range_of_years_or_a_lifetime_with_a_warning():
    given, (warning,) = _given("id,start_year,end_year\nA,1200,1250\nB,1300,1400\n")
    assert given["A"] == "1200 to 1250" and "'start_year'" in warning
    lives = "id,start_date,end_date\nA,2001-02-03,2004-05-06\nB,2002-02-02,\n"
    given, (warning,) = _given(lives)
    assert given["A"] == "2001-02-03" and "'start_date..end_date'" in warning
    assert _given(lives, time_column="start_date..end_date")[0]["B"] == "from 2002-02-02"


def test_two_columns_in_any_language_are_offered_as_a_range():
    text = "hrob,od,do\nA,1200,1250\nB,1300,1400\n"
    with pytest.raises(io.AmbiguousInput) as caught:
        _given(text)
    assert _given(text, time_column=caught.value.choices[-1])[0]["B"] == "1300 to 1400"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("taxon,max_ma,min_ma\nA,72,66\nB,23,5\n", {}),
        ("site,age (cal BP)\nA,9200\nB,4100\n", {}),
        ("site,year BC\nA,500\nB,44\n", {}),
        ("site,age\nA,>70\nB,60-65\n", {"larger_is": "older"}),
        ("site,age\nA,66 Ma\nB,5 Ma\n", {"larger_is": "older"}),
        ("site,date\nA,43861\nB,2021\n", {}),
    ],
)
def test_ages_and_serial_numbers_are_put_in_order(text, options):
    times = io.read_node_times(text.encode(), **options).times
    assert bounds_of(times["A"])[1] < bounds_of(times["B"])[0]


def test_serial_numbers_are_dates_but_a_year_with_a_stray_digit_is_not():
    assert _given("id,date\nA,43861\nB,36526\n")[0] == {"A": "2020-01-31", "B": "2000-01-01"}
    assert _given("id,year\nA,19994\nB,2001\n")[0] == {"A": 19994, "B": 2001}


def test_a_few_words_among_years_stand_for_no_date():
    rows = "id,year\nA,1851\nB,1862\nC,1890\nD,1901\nE,1925\n"
    assert _given(rows + "F,n.d.\n") == (_given(rows)[0], ())
    given, (warning,) = _given(rows + "F,unbekannt\n")
    assert given == _given(rows)[0] and "line 7 with 'unbekannt'" in warning


def test_a_slip_among_many_dates_is_left_out_with_a_warning():
    rows = "".join(f"n{year},{year}\n" for year in range(1850, 1862))
    read = io.read_node_times(f"node,year\n{rows}odd,l85O\n".encode())
    assert len(read.times) == 12 and "line 14 with 'l85O'" in read.warnings[0]


def test_a_choice_among_columns_of_dates_is_a_warning():
    read = io.read_node_times(b"name,released,arrested\na,1950-01-02,1930-01-02\n")
    assert "from 'released', and not from 'arrested'" in read.warnings[0]
