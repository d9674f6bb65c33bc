"""Formats that list each node's neighbours: SIF, plain adjacency lists and METIS."""

import re
from collections.abc import Iterator
from itertools import islice

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text, clean_name
from tempclust_core.io.tables.delimited import split_on_spaces
from tempclust_core.io.tables.roles import Reading
from tempclust_core.io.tables.table import Table


def read_sif(text: Text, builder: Builder) -> None:
    """As in Cytoscape, tabs separate the names if there are any, and otherwise spaces do."""
    tabs = b"\t" in text.data.replace(b"\t\n", b"").replace(b"\t\r", b"")
    for number, line in enumerate(text.lines(), 1):
        if line.startswith("# "):
            continue
        cells = line.split("\t") if tabs else split_on_spaces(line)
        names = list(filter(None, map(clean_name, cells)))
        if len(names) == 2:
            raise InputError(
                f"Line {number:,}, {quote(line.strip())}, has two fields, but SIF needs a node, a "
                'kind of edge and another node. Correct it, or set `format="edges"`.'
            )
        _add_neighbours(builder, names[:1] + names[2:])


def read_adjacency_list(table: Table, _: Reading, builder: Builder) -> None:
    for _line, cells in table.rows():
        names = list(filter(None, map(clean_name, cells)))
        if names:
            names[0] = names[0].removesuffix(":")
        _add_neighbours(builder, names)


def _add_neighbours(builder: Builder, names: list[str]) -> None:
    if names:
        builder.add_node(names[0])
    for name in names[1:]:
        builder.add_edge(names[0], name)


_SIZES = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*")
_PROBE = 2000


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(text.lines(), 1) if line[0] != "%")


def _parse(text: Text) -> tuple[int, int, Iterator[tuple[int, dict[int, str]]]]:
    """The two counts, and for each node its line and the weight of the edge to each neighbour."""
    lines = _lines(text)
    first = next((line for _, line in lines if not line.isspace()), "")
    if not (sizes := _SIZES.fullmatch(first)):
        raise InputError("METIS starts with the numbers of nodes and edges. Set another `format`.")
    n, flags = int(sizes[1]), (sizes[3] or "").zfill(3)
    skipped, step = int(flags[0]) + int(flags[1]) * int(sizes[4] or 1), 1 + int(flags[2])

    def nodes() -> Iterator[tuple[int, dict[int, str]]]:
        for node, (number, line) in enumerate(lines, 1):
            cells = line.split()[skipped:]
            fits = len(cells) % step == 0 and (node <= n or not cells)
            if not fits or not all(_is_node(cell, n) for cell in cells[::step]):
                raise InputError(
                    f"Line {number:,}, {quote(line.strip())}, does not list the neighbours of one "
                    f"of {n:,} nodes, as METIS does. Correct it, or set another `format`."
                )
            weights = cells[1::2] if step > 1 else [""] * len(cells)
            yield number, dict(zip(map(int, cells[::step]), weights, strict=True))

    return n, int(sizes[2]), nodes()


def _is_node(cell: str, n: int) -> bool:
    return cell.isdecimal() and len(cell) < 13 and 1 <= int(cell) <= n


def is_metis(text: Text) -> bool:
    """Whether the first line's counts fit, and nodes list each other."""
    if not re.match(r"(%[^\n]*+\s*+)*+\d+[ \t]+\d+", text.start):
        return False
    try:
        n, m, nodes = _parse(text)
        if not m or (n > _PROBE and not n - _PROBE <= text.line_count <= n + _PROBE):
            return False
        lists = [set(), *(set(row) for _, row in islice(nodes, _PROBE))]
    except InputError:
        return False
    seen = [(u, v) for u, row in enumerate(lists) for v in row if v < len(lists)]
    if any(u == v or u not in lists[v] for u, v in seen):
        return False
    return len(seen) == 2 * m if n <= _PROBE else bool(seen) or len(set(map(len, lists))) > 3


def read_metis(text: Text, builder: Builder) -> None:
    n, _, nodes = _parse(text)
    builder.options.check_nodes(n)
    builder.name_weights()
    for node in range(1, n + 1):
        builder.add_node(node)
    for node, (line, neighbours) in enumerate(nodes, 1):
        for other, weight in neighbours.items():
            if node <= other:
                builder.add_edge(node, other, None, weight, True, line)
