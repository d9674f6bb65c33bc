"""Tables with an edge on each row."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.errors import InputError, listing, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.edge_checks import check_ends, check_sides
from tempclust_core.io.formats.edge_rows import EdgeRows
from tempclust_core.io.formats.rows import Rows, renamed, renumber
from tempclust_core.io.network.dating import MANY
from tempclust_core.io.tables.columns import EdgeColumns, edge_columns
from tempclust_core.io.tables.declarations import declared_arrows, is_bipartite
from tempclust_core.io.tables.preamble import SAMPLE_ROWS
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.numbers import MISSING, SPREADSHEET_ERROR, is_number
from tempclust_core.timescale.plain import all_match, are_digits

_WHOLE_NUMBER = r"^((0|[1-9]\d{0,14})(\.0+)?|\d(\.\d{1,20})?[eE]\+(0\d|1[0-4]))$"


def read_edge_list(table: Table, builder: Builder) -> None:
    options = builder.options
    columns = edge_columns(table, options)
    for column in (columns.source, columns.target):
        if not table.values(column) and len(table.sample) < SAMPLE_ROWS:
            raise InputError(
                f"The column {quote(table.columns[column])} is empty, so there are no edges. "
                "Fill it in, or set `source_column` and `target_column`."
            )
    _describe(table, columns, builder)
    rows = builder.rows = EdgeRows(table, columns, builder).read()
    if not len(rows.ends):
        return
    options.check_nodes(len(rows.names))
    if not are_digits(rows.names):
        rows = _with_whole_numbers(rows)
        _note_odd_names(rows.names, builder.notes)
    if columns.weight is not None and "".join(table.values(columns.weight)[:1]).startswith("{"):
        pattern = r"""^\s*\{(?:.*['"]weight['"]: *([^,}]*))?.*"""  # As networkx writes them.
        rows = replace(rows, weights=pc.replace_substring_regex(rows.weights, pattern, r"\1"))
    if rows.lone is not None:
        lone = int(rows.lone.sum())
        many = lone > 2 and lone > MANY * len(rows.ends)
        (builder.warnings if many else builder.notes).append(
            f"Took {counted(lone, 'row')} with one name as a node, not an edge, the first on line "
            f"{rows.line(int(rows.lone.argmax())):,}."
        )
    bipartite = is_bipartite(table) or None if options.bipartite is None else options.bipartite
    if bipartite:
        rows = _with_sides(rows)
        builder.use_sides()
    else:
        if not options.says_edges:
            check_ends(table, columns, rows, builder)
        if bipartite is None:
            check_sides(table, columns, rows, builder.notes)
    builder.rows = rows


def _with_whole_numbers(rows: Rows) -> Rows:
    """pandas and NumPy may spell one whole number as 7, 7.0 and 7.000e+00."""
    if not all_match(rows.names, _WHOLE_NUMBER):
        return rows
    numbers = rows.names.cast(pa.float64()).to_numpy()
    if (numbers % 1).any():
        return rows
    names, ends = renamed(rows.ends, numbers.astype(np.int64).astype(str).tolist())
    return replace(rows, names=names, ends=ends)


def _with_sides(rows: Rows) -> Rows:
    sides = np.tile(np.array([0, 1], np.int32), (len(rows.ends), 1))
    if rows.lone is not None and rows.only_target is not None:
        sides[rows.lone] = rows.only_target[rows.lone, None]
    used = renumber(ends := 2 * rows.ends + sides)
    prefix = pa.array(["left", "right"]).take(used % 2)
    names = pc.binary_join_element_wise(prefix, rows.names.take(used // 2), " ")
    return replace(rows, names=names, ends=ends)


def _note_odd_names(names: pa.Array, notes: list[str]) -> None:
    """Such a name may stand for many nodes, which it would join into one hub."""
    missing = pc.is_in(pc.utf8_lower(names), pa.array(sorted(MISSING)))
    marked = names.filter(pc.or_(missing, pc.starts_with(names, "#"))).to_pylist()
    if odd := [name for name in marked if SPREADSHEET_ERROR.match(name) or name.lower() in MISSING]:
        notes.append(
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
    if columns.weight is not None:
        builder.weight_column = names[columns.weight]
    builder.arrows = declared_arrows(table, columns.source, columns.target)
    builder.time_candidates = tuple(names[i] for i in columns.time_candidates)
    if builder.time_candidates:
        column = quote(builder.time_candidates[0])
        builder.notes.append(
            f"Column {column} may hold weights or times, and was not used. "
            f"To use it, set `weight_column` or `time_column` to {column}."
        )
    if table.header is None and builder.options.header is None and _may_be_header(table):
        builder.notes.append(
            f"The first row, {quote(' '.join(table.sample[0]))}, was read as an edge. "
            "If it names the columns, set `header=True`."
        )


def _may_be_header(table: Table) -> bool:
    first, *rest = table.sample
    return not any(map(is_number, first)) and not set(first) & {c for row in rest for c in row}
