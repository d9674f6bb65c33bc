"""Whether two columns that were guessed to be the ends of edges behave like those."""

from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arrays import Bools, Ints
from tempclust_core.errors import AmbiguousInput, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.rows import Rows
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import EdgeColumns, holds
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.dates import is_date, is_time
from tempclust_core.timescale.plain import are_digits

_FEWEST_ROWS = 5
"""Fewer say nothing about what a table is."""
_MANY_ROWS = 20


def _uses(rows: Rows) -> tuple[Ints, Bools, Bools]:
    """The edges, and which nodes are in the first column and which in the second."""
    ends = rows.ends if rows.lone is None else rows.ends[~rows.lone]
    left, right = np.zeros((2, len(rows.names)), bool)
    left[ends[:, 0]] = True
    right[ends[:, 1]] = True
    return ends, left, right


def check_ends(table: Table, columns: EdgeColumns, rows: Rows, builder: Builder) -> None:
    named = headers.names_ends_plainly(table.header or [])
    spans = _are_spans(table, columns)
    if named and not spans and len(rows.names) < 2 * len(rows.ends):
        return
    ends, left, right = _uses(rows)
    count, sources, targets = len(ends), int(left.sum()), int(right.sum())
    shared = int((left & right).sum())
    titles = table.columns
    source, target = titles[columns.source], titles[columns.target]
    pair = f"columns {quote(source)} and {quote(target)}"
    apart = shared < 0.1 * min(sources, targets)
    once = sources == count

    def ask(cause: str) -> NoReturn:
        example = " and ".join(quote(rows.names[int(end)].as_py()) for end in ends[0])
        raise AmbiguousInput(
            f"{cause} Read as edges, it would join {example}. If other columns hold the ends, set "
            "`source_column` and `target_column`.",
            "format",
            ["edges"],
        )

    if not count:
        return
    if spans:
        ask(f"This seems to be a table of nodes, not of edges: {pair} hold dates.")
    if named:
        if once and targets == count >= _MANY_ROWS and not shared:
            ask(f"This seems to be a list of separate pairs: no name in {pair} comes twice.")
        return
    two_kinds = headers.names_two_kinds(source, target)
    if len(rows.names) <= 2 and not two_kinds and _is_binary(table):
        ask("This seems to be a matrix that is not square, or lacks its labels on the left.")
    if apart and count > 1 and _is_prose(rows.names):
        ask(f"This seems to be running text or a list of titles: {pair} hold no names that recur.")
    loops = count >= 2 and 2 * np.count_nonzero(ends[:, 0] == ends[:, 1]) > count
    described = headers.names_node(source) and (headers.names_attribute(target) or loops)
    if once and (described or (apart and count >= _FEWEST_ROWS and targets > 1)):
        ask(
            f"This seems to be a table of nodes, not of edges: each name in column {quote(source)} "
            f"has one row, and column {quote(target)} seems to describe it."
        )
    if apart and not two_kinds and (key := _key_column(table, columns)):
        ask(f"This seems to be a table of nodes, not of edges: each has one row, by {quote(key)}.")
    if shared or count < _FEWEST_ROWS or min(sources, targets) < 2:
        return
    if builder.options.bipartite is not None or two_kinds:
        return
    cause = f"No name is in both {pair}, so the ends of the edges never meet."
    if targets == count or _has_other_names(table, columns):
        ask(f"{cause} This may be a table of records, or a two-mode network.")
    builder.warnings.append(f"{cause} That is right only for a two-mode network.")


def _is_binary(table: Table) -> bool:
    """Whether three columns or more hold nothing but zeros and ones."""
    binary = [i for i in table.filled_columns() if set(table.values(i)) <= {"0", "1"}]
    return len(binary) > 2 and len(table.sample) > 1


def _key_column(table: Table, columns: EdgeColumns) -> str | None:
    """The id that was passed over as that of an edge, if the ends only describe it."""
    header = (table.header or [""]) + [""] * table.width
    describing = any(headers.names_attribute(header[i]) for i in (columns.source, columns.target))
    keyed = columns.source > 0 and headers.names_node(header[0])
    return (
        header[0]
        if describing and keyed and len(set(table.values(0))) == len(table.sample)
        else None
    )


def _are_spans(table: Table, columns: EdgeColumns) -> bool:
    """Whether the ends are dates or years, in rows that a column before them names."""
    ends = (columns.source, columns.target)
    named = any(map(headers.names_node, (table.header or [])[: min(ends)]))
    return named and all(holds(table, i, _is_date_or_year) for i in ends)


def _is_date_or_year(cell: str) -> bool:
    return "1700" <= cell <= "2100" if len(cell) == 4 and cell.isdecimal() else is_date(cell)


def _is_prose(names: pa.Array) -> bool:
    words = pc.count_substring(names[:1000], " ").to_numpy() + 1
    return bool(np.mean(words >= 5) > 0.4)


def _has_other_names(table: Table, columns: EdgeColumns) -> bool:
    """Whether a third column might as well hold nodes."""
    used = (columns.source, columns.target, columns.time, columns.weight)
    return any(
        len(set(table.values(i))) > 1
        and not headers.names_other_number(table.columns[i])
        and not holds(table, i, is_time)
        for i in set(table.filled_columns()).difference(used)
    )


def check_sides(table: Table, columns: EdgeColumns, rows: Rows, notes: list[str]) -> None:
    """Ask before two kinds of node, each numbered on its own, are merged by their numbers."""
    source, target = (table.columns[i] for i in (columns.source, columns.target))
    two_kinds = headers.names_two_kinds(source, target)
    numbered = are_digits(rows.names)
    if not two_kinds and (not numbered or headers.arrow_meaning(source, target)):
        return
    ends, left, right = _uses(rows)
    both = np.flatnonzero(left & right)
    if not len(both):
        return
    example = quote(rows.names[int(both[0])].as_py())
    if numbered and (two_kinds or _counts_each_side(rows.names, ends, left, right)):
        raise AmbiguousInput(
            f"Columns {quote(source)} and {quote(target)} seem to number two kinds of node, each "
            f"on its own. Is {example} in one a different node from {example} in the other?",
            "bipartite",
            ["yes", "no"],
        )
    if two_kinds:
        notes.append(
            f"Equal names in the two columns, such as {example}, were read as one node. If the "
            "columns hold different kinds of node, set `bipartite=True`."
        )


def _counts_each_side(names: pa.Array, ends: Ints, left: Bools, right: Bools) -> bool:
    """Whether each column has all numbers from 0 or 1 up to an end of its own, and equal numbers
    are joined about as often as chance would have it, where one kind of node has few loops."""
    sizes = sorted((int(left.sum()), int(right.sum())))
    if len(ends) < 2 * _FEWEST_ROWS or sizes[0] < 3 or sizes[1] < 1.2 * sizes[0]:
        return False
    numbers = names.cast(pa.float64()).to_numpy()
    for side in (numbers[left], numbers[right]):
        if side.min() > 1 or len(side) < 0.9 * (side.max() - side.min() + 1):
            return False
    u, v = numbers[ends[:, 0]], numbers[ends[:, 1]]
    if (u <= v).all() or (u >= v).all():
        return False
    uses = [np.bincount(end, minlength=len(names)).astype(float) for end in ends.T]
    by_chance = uses[0] @ uses[1] / len(ends)
    fewest = max(by_chance - 2 * np.sqrt(by_chance), len(ends) < _MANY_ROWS)
    return bool(np.count_nonzero(u == v) >= fewest)
