"""A file that is read at once gives exactly what it gives row by row."""

import os
import random

import pytest

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io.formats.edge_rows import EdgeRows

ROUNDS = int(os.environ.get("TEMPCLUST_FUZZ_ROUNDS", 40))
STYLES = ["{}", "{}", "n{}", "0{}", "{}.0", "Zoë {}", '"Doe, {}"', "#t{}", "GO:{}", "9000000000{}"]
ODD = ["", " ", "-", "\\N", "---", "007", "+7", "NA", "Total", "(3 rows)", "source", "target"]
ODD += [
    '"',
    '""',
    ' "a,b"',
    '"a"b"c"',
    '"a\nb"',
    'a"b',
    "#",
    "# c",
    "% c",
    "//",
    " 3 ",
    "'=1",
    '="01"',
]
ODD += [
    "e\u0308",
    "\u00a0",
    "a\u2003b",
    "\x1c",
    "\t",
    "\r",
    "\n",
    "\n\n",
    ",",
    "{'a': 1}",
    "[1, 2]",
]
ODD += ["2024-01-31 10:00", "٣", "nan", "1e3", "#REF!"]


def made_up_file(rng):
    style, separator = rng.choice(STYLES), rng.choice(",,;\t| ")
    extra = rng.sample(["weight", "date", "year", "note"], rng.randint(0, 2))
    cell = {
        "weight": lambda: str(rng.randint(1, 40) / 4),
        "date": lambda: f"2024-01-{rng.randint(10, 31)}",
        "year": lambda: str(rng.randint(1990, 2020)),
        "note": lambda: rng.choice(["x", "y"]),
    }
    header = ["source", "target", *extra]
    if has_header := rng.random() < 0.7:
        rng.shuffle(header)
    rows = [
        [cell.get(name, lambda: style.format(rng.randrange(9)))() for name in header]
        for _ in range(rng.randint(1, 25))
    ]
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        row = rng.choice([rows[0], rows[-1], rng.choice(rows)])
        i = rng.randrange(len(row))
        row[i] = rng.choice(ODD) + rng.choice(["", "", row[i]])
    if rng.random() < 0.05:
        rows.insert(rng.randrange(len(rows)), header)
    lines = [separator.join(row) for row in [header] * has_header + rows]
    text = rng.choice(["", "", "# made today\n", "My own network\n\n"]) + "\n".join(lines)
    return (
        (text + rng.choice(["", "\n", "\n\n"])).replace("\n", rng.choice(["\n", "\r\n"])).encode()
    )


def outcome(data, options):
    try:
        network = io.read_network(data, **options)
    except InputError as error:
        return str(error)
    edges, times = network.edges, network.true_times
    arrays = [None if a is None else a.tolist() for a in (edges.source, edges.target, edges.weight)]
    return edges.nodes, arrays, edges.directed, list(times.items()), times.scale, network.report


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_both_ways_agree(seed, monkeypatch):
    rng, at_once, quick = random.Random(seed), EdgeRows.at_once, []

    def watched(self):
        quick.append(at_once(self))
        return quick[-1]

    for _ in range(2 * ROUNDS):
        data = made_up_file(rng)
        options = rng.choice([{}, {}, {"format": "edges"}, {"bipartite": True}, {"directed": True}])
        monkeypatch.setattr(EdgeRows, "at_once", watched)
        first = outcome(data, options)
        monkeypatch.setattr(EdgeRows, "at_once", lambda self: None)
        assert first == outcome(data, options), data
    assert sum(rows is not None for rows in quick) > len(quick) / 3


@pytest.mark.parametrize(
    "line", ["{},{}\r\n", "n{}\tn{}\n", "{} {}\n", '"a, {}";"a, {}"\n', "{}, {}\n"]
)
def test_a_clean_file_of_many_blocks_needs_no_loop(line, monkeypatch):
    monkeypatch.delattr(EdgeRows, "row_by_row")
    pairs = [(i * 7919 % 5000, i // 3 % 5000) for i in range(120_000)]
    edges = io.read_network(
        ("# c\n" + "".join(line.format(*pair) for pair in pairs)).encode()
    ).edges
    numbers = [int(name.lstrip("na, ")) for name in edges.nodes]
    assert [
        (numbers[u], numbers[v]) for u, v in zip(edges.source, edges.target, strict=True)
    ] == pairs
