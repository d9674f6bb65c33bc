"""Tables with an edge on each row."""

import re
from collections.abc import Iterator
from typing import Any

from tempclust_core.io.builder import Builder
from tempclust_core.io.columns import EdgeColumns, edge_columns, holds, is_bipartite
from tempclust_core.io.delimited import Row
from tempclust_core.io.options import counted, quote
from tempclust_core.io.table import Table
from tempclust_core.io.text import clean_name
from tempclust_core.io.times import is_number

_WHOLE_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.0+)?|\d\.\d{6,20}e\+(0\d|1[0-4])")
_RULE = re.compile(r"[-=_:+]{3,}")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum)\b|\(?\d+ rows?\b")


def read_edge_list(table: Table, builder: Builder) -> None:
    columns = edge_columns(table, builder.options)
    bipartite = builder.options.bipartite
    if bipartite is None:
        bipartite = is_bipartite(table)
    _describe(table, columns, builder)
    lone = 0
    for source, target, time in _edges(table, columns, builder.notes):
        keys: tuple[Any, Any] = (source, target)
        if bipartite:
            keys = ("left", source), ("right", target)
        if source and target:
            builder.add_edge(*keys, time)
        else:
            builder.add_node(keys[0] if source else keys[1], time)
            lone += 1
    if lone:
        builder.notes.append(f"Took {counted(lone, 'row')} with one name as a node, not an edge.")
    if bipartite:
        builder.use_sides()
    elif _are_whole_numbers(builder):
        builder.name_of = lambda key: str(int(float(key)))


def _edges(table: Table, columns: EdgeColumns, notes: list[str]) -> Iterator[tuple[str, str, str]]:
    """Each row's source, target and time. One of the two names may be empty."""
    i, j, k = columns.source, columns.target, columns.time
    width = max(i, j, k or 0) + 1
    header = (table.header or []) + [None] * width
    numbered = holds(table, i, is_number)
    footer: list[Row] = []
    skipped, after_gap = [], False
    for number, cells in table.rows():
        if len(cells) < width:
            cells = cells + [""] * (width - len(cells))
        source, target = clean_name(cells[i]), clean_name(cells[j])
        time = "" if k is None else cells[k]
        if not source and not target:
            after_gap = True
            if "".join(cells).strip():
                skipped.append(number)
        elif (source == header[i] and target == header[j]) or _is_rule(source, target):
            skipped.append(number)
        elif source and target and not (after_gap and numbered and not is_number(source)):
            if footer:
                yield from _held_back(footer)
                footer.clear()
            after_gap = False
            yield source, target, time
        elif _is_remark(source or target, after_gap, numbered) and len(footer) < 20:
            footer.append((number, [source, target, time]))
        else:
            yield source, target, time
    skipped += [number for number, _ in footer]
    if skipped:
        notes.append(
            f"Skipped {counted(len(skipped), 'row')} without an edge (a remark, a total, a "
            f"repeated header or empty names), the first on line {min(skipped):,}."
        )


def _held_back(rows: list[Row]) -> Iterator[tuple[str, str, str]]:
    """Rows that looked like a footer until more edges came."""
    return ((source, target, time) for _, (source, target, time) in rows)


def _is_rule(source: str, target: str) -> bool:
    return source[:1] in "-=_:+" and bool(_RULE.fullmatch(source + target))


def _is_remark(cell: str, after_gap: bool, numbered: bool) -> bool:
    if _TOTAL.match(cell):
        return True
    return not is_number(cell) if numbered else after_gap and " " in cell


def is_footer(cells: list[str], after_gap: bool) -> bool:
    """Whether a row is a ruled line, a total or a remark."""
    first = cells[0]
    lone = not any(cells[1:])
    return bool(_RULE.fullmatch(first)) or (lone and _is_remark(first, after_gap, False))


def _are_whole_numbers(builder: Builder) -> bool:
    """Whether names are whole numbers and some are spelled as floats, as pandas and NumPy do."""
    names = builder.index
    return all(map(_WHOLE_NUMBER.fullmatch, names)) and any("." in name for name in names)


def _describe(table: Table, columns: EdgeColumns, builder: Builder) -> None:
    names = table.columns + [str(i + 1) for i in range(table.width, 100)]
    if table.width > 2:
        builder.notes.append(
            f"Edges join columns {quote(names[columns.source])} and {quote(names[columns.target])}."
        )
    if columns.time is not None:
        builder.time_column = names[columns.time]
    builder.time_candidates = tuple(names[i] for i in columns.time_candidates)
    if builder.time_candidates:
        column = quote(builder.time_candidates[0])
        builder.notes.append(
            f"Column {column} may hold weights or times, and was not used. "
            f"If it holds times, set time_column to {column}."
        )
    if table.header is None and builder.options.header is None and _may_be_header(table):
        builder.notes.append(
            f"The first row, {quote(' '.join(table.sample[0]))}, was read as an edge. "
            "If it names the columns, turn header on."
        )


def _may_be_header(table: Table) -> bool:
    first, *rest = table.sample
    return not any(map(is_number, first)) and not set(first) & {c for row in rest for c in row}
