"""Node tables, known pairs and seed nodes."""

import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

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
