"""Adjacency matrices in tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from tempclust_core.errors import InputError
from tempclust_core.io import headers
from tempclust_core.io.builder import Builder
from tempclust_core.io.delimited import Row
from tempclust_core.io.options import quote
from tempclust_core.io.table import Table
from tempclust_core.io.text import clean_name
from tempclust_core.io.times import MISSING, parse_number

_WORDS = {"true": True, "yes": True, "x": True, "false": False, "no": False, "inf": False}


@dataclass(frozen=True)
class Layout:
    """Where a matrix has its labels."""

    labels: list[str] | None
    """Of the columns, from the first row."""
    labelled_rows: bool
    margin: int
    """Empty columns on the left."""


def matrix_layout(table: Table, certain: bool = False) -> Layout | None:
    """How a table is a matrix, if it is one. With ``certain``, the user has said that it is."""
    rows = [table.header, *table.sample] if table.header else table.sample
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
    top, *body = rows = [row[margin:] for row in rows]
    if not body or any(_entry(cell) is None for row in body[:50] for cell in row[1:200]):
        return Layout(top[1:], True, margin) if certain and body else None
    side, width = [row[0] for row in body], max(map(len, body))
    named_edges = headers.named_ends(top) is not None and not certain
    for labels in (top[1:], top):  # R leaves the corner cell out.
        fits = width <= len(labels) + 1 and len(set(side)) == len(side) and len(labels) > 1
        plain = labels is top or not top[0] or _entry(top[0]) is None
        if fits and plain and set(side) <= set(labels) and _height(table, len(labels) + 1):
            if labels is not top or width > len(top):
                return Layout(labels, True, margin)
    if named_edges:
        return None
    numbers = all(_entry(cell) is not None for cell in side)
    if numbers and all(_entry(cell) is not None for cell in top):
        if top == [str(i) for i in range(width)] and width > 2 and _height(table, width + 1):
            return Layout(top, False, margin) if certain or _is_square(body) else None
        if top[0] and (certain or (_height(table, width) and _is_square(rows))):
            return Layout(None, False, margin)
    elif numbers and top[0] and len(top) == width:
        if certain or (_height(table, width + 1) and _is_square(body)):
            return Layout(top, False, margin)
    elif not numbers and table.header is None and top[0] and _entry(top[-1]) is not None:
        if certain or (_height(table, width - 1) and _is_square([row[1:] for row in rows])):
            return Layout(None, True, margin)
    binary = {cell for row in body for cell in row[1:]} <= {"", "0", "1"}
    if certain or (not top[0] and len(top) > 2 and binary and not numbers):
        return Layout(top[1:], True, margin)
    return None


def _height(table: Table, expected: int) -> bool:
    """Whether the table has this many rows, its header included."""
    filled = (cells for _, cells in table.rows() if "".join(cells).strip())
    return sum(1 for _ in islice(filled, expected + 1)) + bool(table.header) == expected


def _is_square(rows: list[list[str]]) -> bool:
    """Whether unlabelled rows are a matrix, and not an edge list that is as long as it is wide."""
    size = len(rows[0])
    if size < 3 or any(len(row) != size for row in rows):
        return False
    count = min(size, len(rows), 50)
    binary = {parse_number(cell) for row in rows[:count] for cell in row[:200]} <= {0, 1}
    hollow = not any(_entry(rows[i][i]) for i in range(count))
    mirrored = all(rows[i][j] == rows[j][i] for i in range(count) for j in range(i))
    return binary or size > 6 or hollow or (mirrored and size > 3)


@lru_cache(maxsize=4096)
def _entry(cell: str) -> bool | None:
    """Whether a cell marks an edge; None if it is no entry of a matrix."""
    word = cell.strip().lower()
    if word in MISSING:
        return False
    for decimal in ".,":
        if not math.isnan(number := parse_number(word, decimal)):
            return number != 0
    return _WORDS.get(word)


def read_matrix(table: Table, layout: Layout, builder: Builder) -> None:
    rows = _matrix_rows(table, layout)
    labels = layout.labels
    if labels is None:
        labels = [str(i + 1) for i in range(table.width - layout.margin)]
        if layout.labelled_rows:
            labels = [clean_name(cells[0]) for _, cells in _matrix_rows(table, layout)]
        else:
            builder.notes.append("The matrix has no labels, so its nodes are numbered from 1.")
    if len(set(labels)) < len(labels) or not all(labels):
        raise InputError("The matrix has an empty or repeated label. Give each node its own.")
    sides = bool(builder.options.bipartite)
    for label in labels:
        builder.add_node(("right", label) if sides else label)
    for i, (number, cells) in enumerate(rows):
        name = clean_name(cells.pop(0)) if layout.labelled_rows else "".join(labels[i : i + 1])
        if not name or "".join(cells[len(labels) :]).strip():
            raise InputError(
                f"Line {number:,} does not fit the matrix, which has {len(labels):,} columns and "
                "needs a label for each row. Correct it, or set format to 'edges'."
            )
        source = ("left", name) if sides else name
        builder.add_node(source)
        for label, cell in zip(labels, cells, strict=False):
            if cell != "0" and _required_entry(cell, number):
                builder.add_edge(source, ("right", label) if sides else label)
    builder.notes.append("Read as a matrix: every entry other than zero or empty is an edge.")
    if sides:
        builder.use_sides()


def _matrix_rows(table: Table, layout: Layout) -> Iterator[Row]:
    rows = ((n, cells[layout.margin :]) for n, cells in table.rows() if "".join(cells).strip())
    return islice(rows, layout.labels is not None and table.header is None, None)


def _required_entry(cell: str, line: int) -> bool:
    entry = _entry(cell)
    if entry is None:
        raise InputError(
            f"Line {line:,} has {quote(cell)} where the matrix needs a number. "
            "Correct it, or set format to 'edges'."
        )
    return entry
