"""Adjacency matrices in tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.footers import is_total
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.numbers import MISSING, parse_number

_WORDS = {"true": True, "yes": True, "x": True, "false": False, "no": False, "inf": False}


@dataclass(frozen=True)
class Layout:
    """Where a matrix has its labels."""

    labels: list[str] | None
    """Of the columns, from the first row."""
    labelled_rows: bool
    margin: int
    """Empty columns on the left."""


def matrix_layout(table: Table) -> Layout | None:
    """How a table is a matrix, if it looks like one."""
    margin, rows = _grid(table)
    if len(rows) < 2:
        return None
    top, *body = rows
    entries = [cell for row in body[:50] for cell in row[1:200]]
    if sum(_entry(cell) is None for cell in entries) > len(entries) / 4:
        return None
    side, width = [row[0] for row in body], max(map(len, body))
    if top[0] and width == len(top) + 1 and _same_labels(table, top, side):
        return Layout(top, True, margin)  # R leaves the corner cell out.
    if not (top[0] and _entry(top[0]) is not None) and _same_labels(table, top[1:], side):
        return Layout(top[1:], True, margin)
    if headers.named_ends(top) or None in map(_entry, entries):
        return None
    layout = _plain_layout(margin, rows)
    if layout.labels is not None and layout.labelled_rows:
        binary = set(entries) <= {"", "0", "1"}
        return layout if binary and not top[0] and len(top) > 2 else None
    numbers = [row[layout.labelled_rows :] for row in (body if layout.labels else rows)]
    size = len(numbers[0])
    fits = _is_square(numbers) and (layout.labels is None or len(top) == size)
    return layout if fits and _height(table, size + 2) == size + bool(layout.labels) else None


def may_be_rectangle(table: Table) -> bool:
    """Whether equally long rows are all zeros and ones, or all numbers and many of them zero."""
    rows = [row[:200] for row in table.sample[:50]]
    if len(rows) < 3 or len(set(map(len, rows))) > 1:
        return False
    if table.header and any(map(headers.is_column_name, table.header[1:])):
        return False
    if not any(_entry(row[0]) is not None for row in rows):
        rows = [row[1:] for row in rows]
    cells = [cell for row in rows for cell in row]
    if len(rows[0]) < 3 or any(_entry(cell) is None for cell in cells):
        return False
    zeros = [sum(not _entry(row[i]) for row in rows) / len(rows) for i in range(len(rows[0]))]
    binary = {parse_number(cell) for cell in cells} <= {0, 1}
    return binary or (len(zeros) > 3 and min(zeros[:2]) > 0.25 and sum(zeros) > 0.4 * len(zeros))


def _assumed_layout(table: Table) -> Layout:
    """The layout of a table that the user says is a matrix."""
    return matrix_layout(table) or _plain_layout(*_grid(table))


def _grid(table: Table) -> tuple[int, list[list[str]]]:
    rows = [table.header, *table.sample] if table.header else table.sample
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
    return margin, [row[margin:] for row in rows if not is_total(row[margin:])] or rows


def _plain_layout(margin: int, rows: list[list[str]]) -> Layout:
    """Text, an empty corner, or 0, 1, 2, ... across the top marks labels."""
    top = rows[0]
    labelled_rows = not top[0] or any(_entry(row[0]) is None for row in rows[1:])
    counting = len(top) > 2 and top == [str(i) for i in range(len(top))]
    counting = counting and len(rows) != len(top)
    labelled_columns = not top[0] or counting or _entry(top[-1]) is None
    return Layout(top[labelled_rows:] if labelled_columns else None, labelled_rows, margin)


def _same_labels(table: Table, top: list[str], side: list[str]) -> bool:
    """Whether the first column repeats the first row, but for a stray row or column."""
    shared = {label.casefold() for label in top} & {label.casefold() for label in side}
    if len(shared) < max(2, len(side) - 1) or len(set(side)) < len(side):
        return False
    return abs(_height(table, len(top) + 4) - 1 - len(top)) <= (1 if len(shared) > 2 else 0)


def _height(table: Table, most: int) -> int:
    """The number of rows, the header included and totals not, counted up to ``most``."""
    return sum(1 for _ in islice(_filled_rows(table), most)) + bool(table.header)


def _filled_rows(table: Table) -> Iterator[Row]:
    return (row for row in table.rows() if "".join(row[1]).strip() and not is_total(row[1]))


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


def read_matrix(table: Table, builder: Builder) -> None:
    layout = _assumed_layout(table)
    labels = _column_labels(table, layout, builder.notes)
    sides = builder.options.bipartite
    if sides is None:
        height = sum(1 for _ in _matrix_rows(table, layout))
        sides = not layout.labelled_rows and height != len(labels)
    builder.name_weights()
    targets = [("right", label) if sides else label for label in labels]
    if len(labels) > 2 and is_total(labels[-1:]):
        targets.pop()
    for target in targets:
        builder.add_node(target)
    spelling = {label.casefold(): label for label in labels} | {label: label for label in labels}
    for i, (number, cells) in enumerate(_matrix_rows(table, layout)):
        name = str(i + 1) if sides else "".join(labels[i : i + 1])
        name = clean_name(cells.pop(0)) if layout.labelled_rows else name
        if not name or "".join(cells[len(labels) :]).strip():
            raise InputError(
                f"Line {number:,} does not fit the matrix, which has {len(labels):,} columns and "
                'needs a label for each row. Correct it, or set `format="edges"`.'
            )
        name = spelling.get(name) or spelling.get(name.casefold(), name)
        source = ("left", name) if sides else name
        builder.add_node(source)
        for target, cell in zip(targets, cells, strict=False):
            if cell != "0" and _required_entry(cell, number):
                weight = None if cell.strip().lower() in _WORDS else cell
                builder.add_edge(source, target, None, weight, line=number)
    builder.notes.append("Read as a matrix: every entry other than zero or empty is an edge.")
    if sides:
        builder.use_sides()


def _column_labels(table: Table, layout: Layout, notes: list[str]) -> list[str]:
    if layout.labels is not None:
        labels = layout.labels
    elif layout.labelled_rows:
        labels = [clean_name(cells[0]) for _, cells in _matrix_rows(table, layout)]
    else:
        labels = [str(i + 1) for i in range(table.width - layout.margin)]
        notes.append("The matrix has no labels, so its nodes are numbered from 1.")
    if len(set(labels)) < len(labels) or not all(labels):
        raise InputError("The matrix has an empty or repeated label. Give each node its own.")
    return labels


def _matrix_rows(table: Table, layout: Layout) -> Iterator[Row]:
    rows = ((number, cells[layout.margin :]) for number, cells in _filled_rows(table))
    return islice(rows, layout.labels is not None and table.header is None, None)


def _required_entry(cell: str, line: int) -> bool:
    entry = _entry(cell)
    if entry is None:
        raise InputError(
            f"Line {line:,} has {quote(cell)} where the matrix needs a number. "
            'Correct it, or set `format="edges"`.'
        )
    return entry
