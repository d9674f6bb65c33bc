"""Which columns of a table hold the ends of each edge, and which the time."""

from collections.abc import Callable
from dataclasses import dataclass

from tempclust_core.errors import InputError
from tempclust_core.io import headers
from tempclust_core.io.options import NONE, ReadOptions, quote
from tempclust_core.io.table import Table
from tempclust_core.io.times import MISSING, is_date, is_number, is_unix_time, parse_number


@dataclass(frozen=True)
class EdgeColumns:
    source: int
    target: int
    time: int | None
    time_candidates: tuple[int, ...] = ()


def edge_columns(table: Table, options: ReadOptions) -> EdgeColumns:
    chosen_time = None
    if options.time_column not in (None, NONE):
        chosen_time = table.find(options.time_column)
    source, target = end_columns(table, options, chosen_time)
    if options.time_column is not None:
        return EdgeColumns(source, target, chosen_time)
    rest = [i for i in table.filled_columns() if i not in (source, target)]
    time = guess_time(table, rest)
    if time is not None:
        return EdgeColumns(source, target, time)
    header = (table.header or []) + [""] * table.width
    unsure = [
        i
        for i in rest
        if holds(table, i, is_number)
        and len(set(table.values(i))) > 1
        and not (headers.names_other_number(header[i]) or headers.names_node(header[i]))
        and (header[i] or not table.header)
    ]
    return EdgeColumns(source, target, None, () if _is_konect(table) else tuple(unsure))


def end_columns(table: Table, options: ReadOptions, time: int | None = None) -> tuple[int, int]:
    source, target = (
        None if column is None else table.find(column)
        for column in (options.source_column, options.target_column)
    )
    if source is None or target is None:
        guess = [i for i in _guess_ends(table, time) if i not in (source, target)]
        source = guess.pop(0) if source is None else source
        target = guess[0] if target is None else target
    if len({source, target, time}) < 3:
        raise InputError("The source, target and time must be different columns. Choose again.")
    return source, target


def holds(table: Table, column: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.values(column)[:100] if cell.lower() not in MISSING]
    return bool(cells) and sum(map(test, cells)) >= 0.9 * len(cells)


def guess_time(table: Table, columns: list[int]) -> int | None:
    """A column is taken for time by its name or its dates, and never for being numbers."""
    header = (table.header or []) + [""] * table.width
    named = [i for i in columns if headers.names_time(header[i])]
    dated = [i for i in columns if holds(table, i, is_date)]
    numbered = [i for i in named if holds(table, i, is_number)]
    unix = [i for i in columns if not header[i] and holds(table, i, is_unix_time)]
    konect = [3] if _is_konect(table) and 3 in columns else []
    guesses = [i for i in named if i in dated] + numbered + dated + unix + konect + named
    return guesses[0] if guesses else None


def is_bipartite(table: Table) -> bool:
    return _konect_kind(table) == "bip"


def _is_konect(table: Table) -> bool:
    return _konect_kind(table) in ("sym", "asym", "bip")


def _konect_kind(table: Table) -> str:
    first = table.comments[0] if table.comments else ""
    return "".join(headers.words(first)[:1]) if first.startswith("%") else ""


def _guess_ends(table: Table, time: int | None) -> tuple[int, int]:
    if table.header and (ends := headers.named_ends(table.header)) and time not in ends:
        return ends
    columns = [i for i in table.filled_columns() if i != time]
    if len(columns) < 2:
        if not table.sample:
            raise InputError("The file has a header and no rows. Choose one with data in it.")
        raise InputError(
            f"Each row needs two nodes, but the rows have one column, as in "
            f"{quote(table.sample[0][-1])}. Put two names on each line, or set separator."
        )
    while len(columns) > 2 and (other := _not_nodes(table, *columns[:3])) is not None:
        columns.remove(other)
    for name in (table.columns[i] for i in columns[:2] if table.header):
        if headers.names_value(name):
            raise InputError(
                f"Two columns of nodes are needed, and {quote(name)} does not look like one. "
                "Add the missing column, or set source_column and target_column."
            )
    return columns[0], columns[1]


def _not_nodes(table: Table, first: int, second: int, third: int) -> int | None:
    """Which of the first two columns, if either, is a time, an id or a kind of edge."""
    header = (table.header or []) + [""] * table.width
    for column, other in ((first, second), (second, first)):
        if headers.names_time(header[column]) or holds(table, column, is_date):
            return column
        if headers.names_value(header[column]):
            return column
        if table.header and not header[column] and header[other] and header[third]:
            return column
    a, b, c = (set(table.values(i)) for i in (first, second, third))
    numeric = [holds(table, i, is_number) for i in (first, second, third)]
    unix = [holds(table, i, is_unix_time) for i in (first, second)]
    if unix == [True, False] and not a & b and numeric[1] == numeric[2]:
        return first
    if headers.words(header[first]) in (["id"], ["edge", "id"], ["index"], ["no"], ["edge"]):
        return first if numeric[1] == numeric[2] and len(a) == len(table.sample) else None
    if numeric == [True, False, False] and not holds(table, third, is_date):
        return first if b & c else None
    if not numeric[1] and numeric[0] == numeric[2] and a & c and not b & (a | c):
        return second
    if all(numeric) and len(a) > 2 and _overlap(a, b) < 0.05 and _overlap(b, c) > 0.3:
        times = [parse_number(cell) for cell in table.values(first)]
        return first if times == sorted(times) else None
    return None


def _overlap(a: set[str], b: set[str]) -> float:
    return len(a & b) / len(a | b)
