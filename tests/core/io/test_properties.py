"""Whatever the bytes and options, a reader gives a result or an InputError."""

import os
import random
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

ROUNDS = int(os.environ.get("TEMPCLUST_FUZZ_ROUNDS", 16))
SAMPLES = {path.name: path.read_bytes() for path in (Path(__file__).parent / "files").glob("[!.]*")}
SAMPLES |= {
    "a.json": b'{"nodes":[{"id":1,"year":2},{"id":"b"}],"links":[{"source":1,"target":"b"},[1,2]]}',
    "a.graphml": b'<graphml><key id="k" attr.name="date"/><graph><node id="a"><data key="k">'
    b'1 May 2020 10:00</data></node><edge source="a" target="b"/></graph></graphml>',
    "a.net": b'*Vertices 3 1\n1 "a b" [1-4]\n2 c\n*Arcs\n1 2 3 [2]\n*Matrix\n0 1\n',
    "a.mtx": b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "nodes.csv": b"node,date\na,2024-01-31 10:00\nb,2/13/23\n",
    **{path.name: path.read_bytes() for path in (Path(__file__).parent / "misread").glob("[!.]*")},
    "a.parquet": pd.DataFrame({"from": ["a"], "to": [1], "weight": [0.5]}).to_parquet(),
    "ages.txt": b"a 0\nb -1\n1 1,5\n",
    "square.txt": b"0 1 1\n1 0 0\n1 0 0\n",
}
PIECES = [
    *(bytes([byte]) for byte in b",;\t \n\r\"'#%*[]{}<>:-./\\=|019ae\x00\xff"),
    *(text.encode() for text in ("²", "٣", "\u00a0", "\u2028", "9" * 30, "9" * 5000, "1e999")),
    *(b"null", b"nan", b"Total", b"source", b"time", b"\\ud800", b"\n\n", b",,", b"sep=\n"),
]
OPTIONS = {
    "format": io.FORMATS,
    "header": [True, False],
    "separator": [",", "tab", " ", "::", '"', "", "\x00"],
    "encoding": ["utf-16", "latin-1", "hex", "idna", "unicode_escape"],
    "skip_rows": [0, 1, 99],
    "source_column": [1, 2, 9, "x"],
    "target_column": [1, 3],
    "time_column": [1, 2, 3, "none", "date"],
    "date_order": io.DATE_ORDERS,
    "decimal": ".,",
    "bipartite": [True, False],
    "node_names": ["id", "label"],
    "directed": [True, False, "yes"],
    "weight_column": [1, 3, "weight", "repeats", "none"],
}


def damaged(data, rng):
    for _ in range(rng.randint(0, 4)):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 0, 1, 1, 5, 20, 999])
        data = (
            data[:start] + rng.choice([b"", rng.choice(PIECES), data[start:end] * 2]) + data[end:]
        )
    return data


def _node_table(data, name, **options):
    table = io.read_node_table(data, name, **options)
    assert set(table.labels) <= set(table.frame.index)
    times = table.times().times
    assert None not in times.scale.spell(list(times.values()))


def check_readers(data, name, options):
    with suppress(InputError):
        network = io.read_network(data, name, **options)
        assert len(network.graph) and not nx.number_of_selfloops(network.graph)
        assert all(isinstance(node, str) for node in network.graph)
        assert set(network.true_times) <= set(network.graph)
        assert None not in network.true_times.scale.spell(list(network.true_times.values()))
    with suppress(InputError):
        assert io.preview_file(data, name, **options).format in io.FORMATS
    for read in (
        io.read_node_times,
        io.read_known_pairs,
        io.read_seed_nodes,
        io.preview_pairs,
        _node_table,
    ):
        with suppress(InputError):
            read(data, name, nodes=["a", "b", 1] if len(data) % 2 else None, **options)


@pytest.mark.slow(but_every=16)
@pytest.mark.parametrize("name", sorted(SAMPLES))
def test_damaged_files(name):
    rng = random.Random(name)
    for _ in range(ROUNDS // 2):
        chosen = rng.sample(sorted(OPTIONS), rng.choice([0, 0, 1, 2]))
        options = {option: rng.choice(OPTIONS[option]) for option in chosen}
        check_readers(damaged(SAMPLES[name], rng), name, options)


@pytest.mark.slow
def test_files_of_random_pieces():
    rng = random.Random(0)
    for _ in range(5 * ROUNDS):
        check_readers(b"".join(rng.choices(PIECES, k=rng.randint(1, 20))), "", {})


def test_damaged_workbooks():
    rng, saved = random.Random(0), BytesIO()
    pd.DataFrame({"from": ["a"], "to": ["b"]}).to_excel(saved)
    for _ in range(ROUNDS // 4):
        check_readers(damaged(saved.getvalue(), rng), "a.xlsx", {})


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_any_dress_gives_the_same_graph(seed):
    rng = random.Random(seed)
    style = rng.choice(["{}", "n{}", "Zoë {}", "Doe, J. {}", "9606.E{}", "{} a|b", 'the "{}"'])
    graph = nx.relabel_nodes(nx.gnm_random_graph(12, rng.randint(3, 30), seed), style.format)
    table = pd.DataFrame(graph.edges, columns=rng.choice([["Source", "Target"], ["from", "to"]]))
    table["weight"] = [rng.random() for _ in graph.edges]
    header, separator = rng.random() < 0.7, rng.choice(",;\t|")
    if header:
        table = table.sample(frac=1, axis=1, random_state=seed)
    text = table.to_csv(sep=separator, header=header, index=header and rng.random() < 0.3)
    text = (
        rng.choice(["", "My own network\n", "# made today\n\n"]) + text + rng.choice(["", "\n\n"])
    )
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    read = io.read_graph(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    assert nx.utils.edges_equal(read.edges, graph.edges)
    assert not list(nx.isolates(read))
