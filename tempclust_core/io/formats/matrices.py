"""Matrices in tables: nodes by nodes, or one kind of node by another."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from tempclust_core.errors import InputError, listing, quote
from tempclust_core.io.dating import names_age
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import entry
from tempclust_core.io.tables.delimited import Row
from tempclust_core.io.tables.preamble import is_total
from tempclust_core.io.tables.roles import Reading
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.numbers import parse_number
from tempclust_core.timescale.ranges import bound_columns

CERTAIN = 30.0
NOT_SQUARE = 20.0
"""The score of a small rectangle of numbers that lacks labels, which is always asked about."""
_MOST_ROWS = 300


def _key(label: str) -> str:
    """A label without what R and others change in a header: 'X1.a_b' is '1 a b'."""
    return re.sub(r"^[xv](?=\d)|(?<!\d)[\W_]+|[\W_]+(?!\d)", "", label.casefold()) or label


@dataclass
class _Grid:
    """The first rows, header included, and where they have labels."""

    top: list[str]
    body: list[list[str]]
    side: int | None
    """The column of the rows' labels."""
    labelled: bool
    """Whether ``top`` has the columns' labels."""

    @classmethod
    def of(cls, table: Table) -> "_Grid":
        rows = [table.header, *table.sample] if table.header else table.sample
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
        rows = [row for row in rows[:_MOST_ROWS] if not is_total(row[margin:])] or rows
        if table.width == len(rows[0]) + 1 and rows[0][margin] and entry(rows[0][-1]) is None:
            rows = [["", *rows[0]], *rows[1:]]  # R leaves the corner cell out.
        top, *body = (row + [""] * (table.width - len(row)) for row in rows)
        side = _label_column(top, body, margin)
        left, across = [row[side] for row in body], [entry(c) for c in top[side + 1 :] if c]
        named = not top[side] or None in map(entry, left)
        labelled = not top[side] or None in across or bool(table.header)
        if not named and entry(top[side]) is None:
            # Numbers on the left are labels if they differ, and are not needed to make a square.
            needed = len(body) == len(top) - side and None in across and left[:2] != ["1", "2"]
            named, labelled = len(set(left)) == len(left) and not needed, True
        rising = len(across) > 2 and across == sorted({cell for cell in across if cell is not None})
        labelled = labelled or (rising and len(rows) != len(across) + (not named))
        return cls(top, body if labelled else [top, *body], side if named else None, labelled)


def _label_column(top: list[str], body: list[list[str]], margin: int) -> int:
    """The first column, unless the next has the labels of the top, or follows a row number.

    The last has the labels where all others have numbers, and the first many zeros.
    """
    first, last = ([entry(row[i]) for row in body] for i in (margin, -1))
    if first.count(0) > len(body) / 4 and set(last) == {None} and len(top) > 4:
        numbers = all(entry(cell) is not None for row in body[:20] for cell in row[:-1])
        if numbers and len({row[-1] for row in body}) == len(body) and not headers.named_ends(top):
            return len(top) - 1
    labels = set(map(_key, top))
    for i in range(margin + 1, min(margin + 3, len(top))):
        names = {row[i] for row in body if entry(row[i]) is None}
        repeats = sum(_key(name) in labels for name in names) > len(body) / 2
        numbered = not top[margin] and all(row[margin].isdecimal() for row in body)
        if len(names) > 0.9 * len(body) and (repeats or numbered):
            return i
    return margin


def matrix_reading(table: Table) -> Reading:
    """The columns that would be the matrix, and how much the table looks like one."""
    grid = _Grid.of(table)
    top, side, body = grid.top, grid.side, grid.body
    used = (i for i in range(len(top)) if top[i] or any(row[i] for row in body))
    columns = [i for i in used if side is None or i > side or i < side == len(top) - 1]
    if not grid.labelled:
        columns = list(range(min(columns, default=0), len(top)))
    cells = {i: [entry(row[i]) for row in body[:100]] for i in columns}
    names = {_key(row[side]) for row in body} if side is not None and grid.labelled else set()
    matched: list[int] = []
    if grid.labelled and body:
        columns = [i for i in columns if cells[i].count(None) <= len(cells[i]) / 3]
        matched = [i for i in columns if _key(top[i]) in names]
        bounds = {i for pair in bound_columns(top[:20]) for i in pair if 0 not in cells.get(i, ())}
        aside = bounds | {i for i in columns if _describes(top[i], cells, i, matched)}
        columns = [i for i in columns if i in matched or i not in aside]
    block = [cells[i] for i in columns]
    values = [value for column in block for value in column]
    if len(columns) < 2 or len(body) < 2 or values.count(None) > len(values) / 8:
        score = -math.inf
    elif not names:
        score = _score_unlabelled(table, grid, block)
    elif len(names) <= 0.9 * len(body):
        score = -math.inf
    else:
        square = abs(len(columns) - len(body)) <= (len(matched) > 2)
        same = len(matched) >= max(2 if square else 4, 0.6 * min(len(names), len(columns)))
        score = CERTAIN if same else _score_counts(block, not top[side or 0])
    roles = ({} if side is None else {side: "from"}) | dict.fromkeys(columns, "matrix")
    return Reading(roles, score, "matrix")


def _score_counts(block: list[list[float | None]], empty_corner: bool) -> float:
    """Counts of one kind of thing in another are whole, often 0, and have many columns."""
    values, width = [value for column in block for value in column], len(block)
    binary = set(values) <= {0, 1}
    if width < 3 and not (binary and empty_corner):
        return -math.inf
    filled = [list(map(bool, row)) for row in zip(*block, strict=True)]
    if not binary and len(filled) > 5 and all(row == sorted(row, reverse=True) for row in filled):
        return 0  # Rows that are filled from the left are lists.
    whole = not any(value % 1 or value < 0 for value in values if value)
    signs = (binary, whole, empty_corner, width > 5, width > 11)
    return 10 * min(values.count(0) / len(values), 0.4) + 1.5 * (sum(signs) - 1)


def _score_unlabelled(table: Table, grid: _Grid, block: list[list[float | None]]) -> float:
    """With labels on one side or none, a matrix must be told from edges with attributes."""
    size, values = len(block), [value for column in block for value in column]
    if size < 3 or None in values or (headers.named_ends(grid.top) and size < 7):
        return -math.inf
    binary = set(values) <= {0, 1}
    if sum(1 for _ in islice(_rows(table, grid), size + 1)) == size:
        corner = [column[:size] for column in block[: len(block[0])]]
        hollow = not any(column[i] for i, column in enumerate(corner))
        mirrored = size > 3 and corner == list(map(list, zip(*corner, strict=True)))
        if binary or size > 6 or hollow or mirrored:
            return CERTAIN
    zeros = [column.count(0) / len(column) for column in block]
    sparse = size > 3 and min(zeros[:2]) > 0.25 and sum(zeros) > 0.4 * size
    worded = grid.labelled and any(map(headers.is_column_name, grid.top[1:]))
    is_ragged = size < 20 and len(set(map(len, table.sample))) > 1
    if worded or not (binary or sparse) or is_ragged:
        return -math.inf
    return CERTAIN if min(size, len(grid.body)) > 5 else NOT_SQUARE


def _describes(label: str, cells: dict[int, list[float | None]], i: int, nodes: list[int]) -> bool:
    """Whether a column of numbers beside a matrix says something else about each row's node."""
    if is_total([label or "sum"]) or headers.names_value(label):
        return True
    values = [value for value in cells[i] if value] or [0]
    if len(nodes) > max(1, len(cells) / 2):
        return max(values) > max(value or 0 for node in nodes for value in cells[node])
    located = headers.has_word(label, "id x y lat lon long latitude longitude easting northing")
    is_time = (headers.names_time(label) or names_age(label)) and min(values) > 99
    is_narrow = 999 < min(values) <= max(values) < 1.5 * min(values)  # As years are.
    is_relative = headers.names_relative(label) and len(headers.stem(label).split()) < 3
    return is_time or is_relative or (all(cells[i]) and (located or is_narrow))


def _rows(table: Table, grid: _Grid) -> Iterator[Row]:
    rows = (
        (line, cells + [""] * (len(grid.top) - len(cells)))
        for line, cells in table.rows()
        if "".join(cells).strip(" -") and not is_total(cells[grid.side or 0 :] or [""])
    )
    return islice(rows, grid.labelled and table.header is None, None)


def read_matrix(table: Table, reading: Reading, builder: Builder) -> None:
    grid, columns = _Grid.of(table), reading.columns("matrix")
    side, time = reading.column("from"), reading.column("from-date")
    names = [clean_name(cells[side or 0]) for _, cells in _rows(table, grid)]
    labels = [grid.top[i] or f"column {i + 1}" for i in columns]
    if not grid.labelled or len(set(labels)) == 1 < len(labels):
        same = side is not None and len(names) == len(columns)
        labels = names if same else [str(i + 1) for i in range(len(columns))]
    if side is None:
        names = labels if len(names) == len(labels) else [str(i + 1) for i in range(len(names))]
        if not grid.labelled:
            builder.notes.append("The matrix has no labels, so its nodes are numbered from 1.")
    if not labels:
        raise InputError('No column has the numbers of a matrix. Set `format="edges"`.')
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        builder.warnings.append(
            f"Columns with the same label, such as {quote(twice[0])}, were read as one node. "
            "If they are two, give each its own."
        )
    left_out = [i for i, label in enumerate(grid.top) if label and i not in reading.roles]
    if left_out and grid.labelled:
        titles = listing((grid.top[i] for i in left_out), 5)
        builder.notes.append(f"These columns are not part of the matrix: {titles} (see `roles`).")
    spelling = {_key(label): label for label in labels} | {label: label for label in labels}
    alike = [spelling.get(name) or spelling.get(_key(name), name) for name in names]
    alike = alike if len(set(alike)) == len(set(names)) else names
    sides = builder.options.bipartite
    if sides is None:
        sides = _two_kinds(alike, dict(zip(labels, columns, strict=True)), grid, builder.warnings)
    if sides and names:
        names, labels = _sides_apart(names, labels, grid, builder)
    else:
        # Programs rewrite a header, and leave the first column as it was typed.
        typed = {a: name for a, name in zip(alike, names, strict=True) if a.lower() != name.lower()}
        names, labels = ([typed.get(name, name) for name in each] for each in (alike, labels))
    builder.name_weights()
    if time is not None:
        builder.time_column = table.columns[time]
    for label in labels:
        builder.add_node(label)
    for name, (line, cells) in zip(names, _rows(table, grid), strict=True):
        if not name or "".join(cells[len(grid.top) :]).strip():
            raise InputError(
                f"Line {line:,} does not fit the matrix, which has {len(labels):,} columns and "
                'needs a label for each row. Correct it, or set `format="edges"`.'
            )
        builder.add_node(name, None if time is None else cells[time], line)
        for label, i in zip(labels, columns, strict=True):
            if cells[i] != "0" and (value := entry(cells[i])) != 0:
                if value is None:
                    raise InputError(
                        f"Line {line:,} has {quote(cells[i])} where the matrix needs a number. "
                        'Correct it, or set `format="edges"`.'
                    )
                weight = str(value) if math.isnan(parse_number(cells[i], ",")) else cells[i]
                builder.add_edge(name, label, None, weight, line=line)
    builder.notes.append("Read as a matrix: every entry other than zero or empty is an edge.")


def _two_kinds(rows: list[str], labels: dict[str, int], grid: _Grid, warnings: list[str]) -> bool:
    """Whether rows and columns are different things. ``labels`` has the place of each column."""
    shared, fewer = set(labels) & set(rows), min(len(rows), len(labels))
    if len(shared) <= fewer / 2:
        return True
    most = len(rows) + len(labels)
    if not all(name.isdecimal() and int(name[:9]) <= most for name in shared):
        return False
    # Both sides count from 0 or 1, so that only the entries can tell.
    block = {name: row for name, row in zip(rows, grid.body[:40], strict=False) if name in shared}
    linked = {(u, v) for u in block for v in block if entry(block[u][labels[v]])}
    mirrored = all((v, u) in linked for u, v in linked)
    if set(rows) != set(labels):
        return not (mirrored and fewer > 3 and most <= 2 * fewer + 1)
    if not mirrored and 0 < sum(u == v for u, v in linked) < len(block):
        warnings.append(
            "Rows and columns with the same number were read as one node. If they are two kinds "
            "of node, set `bipartite=True`."
        )
    return False


def _sides_apart(
    rows: list[str], labels: list[str], grid: _Grid, builder: Builder
) -> tuple[list[str], list[str]]:
    """Name the two kinds, and the nodes so that none is both a row and a column."""
    options, whole = builder.options, grid.labelled and grid.side is not None
    corner = re.split(r" ?[/\\] ?", grid.top[grid.side or 0]) if whole else []
    kinds = []
    for names, usual in ((rows, "row"), (labels, "column")):
        stem, *others = {headers.stem(name) for name in names} or {""}
        kinds.append((corner and corner.pop(0)) or (usual if others or len(stem) < 2 else stem))
    builder.side_names = tuple(kinds)
    if (options.bipartite, options.format, options.roles) == (None, None, None):
        builder.warnings.append(
            f"The table was read as two kinds of node: rows such as {quote(rows[0])}, and columns "
            f"such as {quote(labels[0])}. If the columns only describe the rows, set `roles`."
        )
    twice = set(rows) & set(labels)
    if options.bipartite or not whole or len(twice) > min(len(rows), len(labels)) / 2:
        twice = {*rows, *labels} - {""}
    if twice:
        builder.note_sides()
    left = [f"left {name}" if name in twice else name for name in rows]
    return left, [f"right {name}" if name in twice else name for name in labels]
