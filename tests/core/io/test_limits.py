"""Files past the limits get a refusal. Limits are lowered where a real case would be slow."""

import bz2
import gzip
import lzma
import tracemalloc
import zipfile
from io import BytesIO

import pytest

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io import limits


def zipper(name, method=zipfile.ZIP_DEFLATED):
    def pack(data):
        packed = BytesIO()
        with zipfile.ZipFile(packed, "w", method) as archive:
            archive.writestr(name, data)
        return packed.getvalue()

    return pack


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: gzip.compress(data) * 100,
        lambda data: bz2.compress(data) * 100,
        lambda data: lzma.compress(data, preset=0) * 100,
        lambda data: zipper("a.txt")(data * 50),
    ],
)
def test_bombs_are_refused_without_being_unpacked(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2_000_000)
    bomb = pack(bytes(1_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="2,000,000 bytes when unpacked"):
            io.read_graph(bomb)
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()


def test_zip_methods_that_cannot_be_bounded_are_refused():
    with pytest.raises(InputError, match="Deflate"):
        io.read_graph(zipper("a.txt", zipfile.ZIP_BZIP2)(b"a b\n"))


def test_layers_of_packing():
    data = b"a b\n"
    for _ in range(limits.MAX_PACKING):
        data = gzip.compress(data)
    assert io.read_graph(data).size() == 1
    with pytest.raises(InputError, match="layers deep"):
        io.read_graph(gzip.compress(data))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_a_doctype_is_refused_in_any_encoding(root, encoding):
    text = (
        f'<?xml version="1.0"?><!DOCTYPE {root} [<!ENTITY e "x">]><{root}><node id="&e;"/></{root}>'
    )
    with pytest.raises(InputError, match="DOCTYPE"):
        io.read_graph(text.encode(encoding))


@pytest.mark.parametrize("text", ["<graphml>" + "<a>" * 9999, "graph [ " * 9999, "[" * 9999])
def test_deep_nesting(text):
    with pytest.raises(InputError, match="64 levels"):
        io.read_graph(text.encode())


def test_brackets_in_json_strings_are_not_nesting():
    name = '\\"' + "[" * 100
    assert len(io.read_graph(f'[["{name}", "b\\\\"]]'.encode())) == 2


@pytest.mark.parametrize(
    "text", ["*Vertices 999999999999", "%%MatrixMarket matrix coordinate\n999999999 999999999 0"]
)
def test_a_declared_size_is_refused_at_once(text):
    with pytest.raises(InputError, match="1,000,000 nodes"):
        io.read_graph(text.encode())


@pytest.mark.parametrize("gap", ["", "\n"])
def test_the_node_limit_is_exact(gap, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 50)
    rows = "".join(f"{i} {i + 1}\n{gap}" for i in range(49))
    assert len(io.read_graph(rows.encode())) == 50
    with pytest.raises(InputError, match="50 nodes"):
        io.read_graph(f"{rows}0 50\n".encode())


@pytest.mark.parametrize("data", [b"u v\n1 2\n2 1\n2 3\n\n", b"[[1, 2], [2, 1], [2, 3]]"])
def test_the_edge_limit_counts_repeats_and_a_lower_one_does_not(data, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 3)
    assert io.read_graph(data, max_edges=2, max_nodes=3, max_bytes=len(data)).size() == 2
    for option, words in [("edges", "1 edges"), ("nodes", "1 nodes"), ("bytes", "1 bytes")]:
        with pytest.raises(InputError, match=f"{words}, which is the limit here.*command line"):
            io.read_graph(data, **{f"max_{option}": 1})
    monkeypatch.setattr(limits, "MAX_EDGES", 2)
    with pytest.raises(InputError, match=r"more than 2 .*edges"):
        io.read_graph(data)


def test_packed_text_is_given_up_before_it_is_all_unpacked():
    for piece, words in [(b"\n\n \n", "lines"), (b"\0", "equal bytes")]:
        with pytest.raises(InputError, match=words):
            io.read_graph(gzip.compress(piece * 5_000_000, 1) * 1000)


def test_endless_lines_and_an_endless_line():
    with pytest.raises(InputError, match="lines"):
        io.read_graph(b"a b" + b"\n" * (limits.MAX_RECORDS + 1))
    with pytest.raises(InputError, match="characters in a line"):
        io.read_graph(b"a " * limits.MAX_LINE_LENGTH)


def many(piece, count=limits.MAX_NAMES + 2):
    return b"".join(piece % i for i in range(count))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"<graphml>" + many(b"<a%d/>") + b"</graphml>", "different attributes"),
        (lambda: b"graph [ node [ " + many(b"a%d 1 "), "different attributes"),
        (lambda: b'[["a", "b", {' + many(b'"a%d": 1, ') + b'"z": 1}]]', "different attributes"),
        (lambda: b'<graphml><node id="' + b"a" * 13 * 10**6, "bytes in a tag"),
        (lambda: b"<graphml><node><data>" + b"a" * 13 * 10**6, "bytes in a value"),
        (lambda: b'graph [ label "' + b"a" * 3 * 10**6 + b'" ]', "bytes in a value"),
        (lambda: b"[" + b"[]," * 3 * 10**6, "once it is in memory"),
    ],
)
def test_what_a_parser_would_hold_is_bounded(make, words):
    with pytest.raises(InputError, match=words):
        io.read_graph(make(), max_bytes=20_000_000)


def test_an_archive_may_not_take_long_or_have_a_huge_index(monkeypatch):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for i in range(150):
            archive.writestr(f"{i:060000}", "")
    with pytest.raises(InputError, match="index of an archive"):
        io.read_graph(packed.getvalue())
    monkeypatch.setattr(limits, "seconds_for", lambda size: -1)
    with pytest.raises(InputError, match="too long"):
        io.read_graph(gzip.compress(b"a b"))
