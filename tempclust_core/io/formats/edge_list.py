"""Tables with an edge on each row."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from tempclust_core.errors import InputError, listing, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import EdgeColumns, edge_columns, holds, is_bipartite
from tempclust_core.io.tables.preamble import SAMPLE_ROWS, is_rule
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.numbers import MISSING, SPREADSHEET_ERROR, is_number

_WHOLE_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.0+)?|\d(\.\d{1,20})?[eE]\+(0\d|1[0-4])")
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum)(:.*| \d.*)?|\(?\d+ rows?\b.*")
_NO_NAME = ("-", "\\N")
_LONGEST_FOOTER = 20


def read_edge_list(table: Table, builder: Builder) -> None:
    columns = edge_columns(table, builder.options)
    bipartite = builder.options.bipartite
    if bipartite is None:
        bipartite = is_bipartite(table)
    for column in (columns.source, columns.target):
        if not table.values(column) and len(table.sample) < SAMPLE_ROWS:
            raise InputError(
                f"The column {quote(table.columns[column])} is empty, so there are no edges. "
                "Fill it in, or set `source_column` and `target_column`."
            )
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
    elif _are_whole_numbers(builder.index):
        builder.name_of = lambda key: str(int(float(key)))
    else:
        _note_odd_names(builder)


def _edges(table: Table, columns: EdgeColumns, notes: list[str]) -> Iterator[tuple[str, str, str]]:
    """Each row's source, target and time. One of the two names may be empty."""
    i, j, k = columns.source, columns.target, columns.time
    width = max(i, j, k or 0) + 1
    header = (table.header or []) + [None] * width
    numbered = holds(table, i, is_number)
    no_name = _NO_NAME if numbered or table.width > 2 else ()
    footer: dict[int, tuple[str, str, str]] = {}  # Held back, in case more edges follow.
    skipped, first_skipped, after_gap = 0, 0, False
    for number, cells in table.rows():
        if len(cells) < width:
            cells = cells + [""] * (width - len(cells))
        source, target = clean_name(cells[i]), clean_name(cells[j])
        source, target = "" if source in no_name else source, "" if target in no_name else target
        edge = source, target, "" if k is None else cells[k]
        if not (source or target) or (source == header[i] and target == header[j]):
            after_gap = True
            if "".join(cells).strip():
                skipped, first_skipped = skipped + 1, first_skipped or number
        elif source[:1] in "-=_:+" and is_rule([source, target]):
            after_gap = True
        elif len(footer) < _LONGEST_FOOTER and _may_be_footer(cells, edge, after_gap, numbered):
            footer[number] = edge
        else:
            if footer:
                yield from footer.values()
                footer.clear()
            after_gap = False
            yield edge
    if skipped or footer:
        notes.append(
            f"Skipped {counted(skipped + len(footer), 'row')} without an edge (a remark, a total, "
            f"a repeated header or no names), the first on line {first_skipped or min(footer):,}."
        )


def _may_be_footer(
    cells: list[str], edge: tuple[str, ...], after_gap: bool, numbered: bool
) -> bool:
    source, target, _ = edge
    if cells[0][:1] in "TtGgSs( " and is_total(cells):
        return True
    if source and target:
        return after_gap and numbered and not is_number(source) and not is_number(target)
    return not is_number(source or target) if numbered else after_gap and " " in source + target


def is_total(cells: list[str]) -> bool:
    """Whether a row sums up those above it."""
    if cells[0].startswith("("):
        return bool(_TOTAL.fullmatch(" ".join(cells).strip()))
    if not _TOTAL.fullmatch(cells[0].strip()):
        return False
    return all(is_number(cell) for cell in cells[1:] if cell.strip())


def is_footer(cells: list[str], after_gap: bool) -> bool:
    """Whether a row is a total or a remark."""
    return is_total(cells) or (after_gap and " " in cells[0].strip() and not any(cells[1:]))


def _are_whole_numbers(names: Collection[str]) -> bool:
    """pandas and NumPy may spell one whole number as 7, 7.0 and 7.000e+00."""
    return all(_WHOLE_NUMBER.fullmatch(name) and float(name).is_integer() for name in names)


def _note_odd_names(builder: Builder) -> None:
    """Such a name may stand for many nodes, which it would join into one hub."""
    names = builder.index
    odd = [name for name in names if SPREADSHEET_ERROR.match(name) or name.lower() in MISSING]
    if odd:
        builder.notes.append(
            f"Kept as names: {listing(odd, 5)}. If these mark missing values, delete their rows."
        )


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
            f"If it holds times, set `time_column` to {column}."
        )
    two_kinds = headers.names_two_kinds(names[columns.source], names[columns.target])
    if two_kinds and builder.options.bipartite is None:
        builder.notes.append(
            "Equal names in the two columns were read as one node. If the columns hold different "
            "kinds of node, set `bipartite=True`."
        )
    if table.header is None and builder.options.header is None and _may_be_header(table):
        builder.notes.append(
            f"The first row, {quote(' '.join(table.sample[0]))}, was read as an edge. "
            "If it names the columns, set `header=True`."
        )


def _may_be_header(table: Table) -> bool:
    first, *rest = table.sample
    return not any(map(is_number, first)) and not set(first) & {c for row in rest for c in row}
