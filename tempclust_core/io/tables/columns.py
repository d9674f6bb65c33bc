"""Which columns of a table hold the ends of each edge, and which the time."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from tempclust_core.errors import InputError, check_choice, quote
from tempclust_core.io.options import NONE, ROLES, ReadOptions
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.declarations import is_konect
from tempclust_core.io.tables.preamble import nearly_all
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.dates import is_date, is_time
from tempclust_core.timescale.numbers import is_missing, is_number, is_unix_time, parse_number

_INTERVAL = re.compile(r"<?[\[(]")
_DICTIONARY = re.compile(r"""\{.*['"]weight['"]:""")
_CYTOSCAPE_KIND = re.compile(r" \([^()]*\) ")


@dataclass(frozen=True)
class EdgeColumns:
    source: int
    target: int
    time: int | None
    weight: int | None = None
    time_candidates: tuple[int, ...] = ()

    def roles(self, width: int) -> tuple[str, ...]:
        known = {self.source: "from", self.target: "to", self.time: "date", self.weight: "weight"}
        return tuple(known.get(i, "ignore") for i in range(width))


def edge_columns(table: Table, options: ReadOptions) -> EdgeColumns:
    if (roles := options.roles) is not None:
        listed = roles.split(",") if isinstance(roles, str) else roles
        pairs = listed.items() if isinstance(listed, Mapping) else enumerate(listed, 1)
        places = {role: table.find(column) for column, role in pairs}
        for role in places:
            check_choice("role", role, ROLES)
        if not {"from", "to"} <= set(places):
            raise InputError("An edge needs two ends: mark one column 'from' and one 'to'.")
        return EdgeColumns(places["from"], places["to"], places.get("date"), places.get("weight"))
    chosen_time = None
    if options.time_column not in (None, NONE):
        chosen_time = table.find(options.time_column)
    source, target = end_columns(table, options, chosen_time)
    rest = [i for i in table.filled_columns() if i not in (source, target)]
    time = guess_time(table, rest) if options.time_column is None else chosen_time
    weight = _weight_column(table, options, rest, time)
    if weight in (source, target):
        raise InputError("The weights need a column of their own. Set another `weight_column`.")
    if options.time_column is not None or time is not None:
        return EdgeColumns(source, target, time, weight)
    header = (table.header or []) + [""] * table.width
    unsure = [
        i
        for i in rest
        if i != weight
        and holds(table, i, is_number)
        and len(set(table.values(i))) > 1
        and not (headers.names_other_number(header[i]) or headers.names_node(header[i]))
        and (header[i] or not table.header)
    ]
    return EdgeColumns(source, target, None, weight, () if is_konect(table) else tuple(unsure))


def _weight_column(
    table: Table, options: ReadOptions, rest: list[int], time: int | None
) -> int | None:
    """Never a column of times, whether or not times are being read."""
    header = (table.header or []) + [""] * table.width
    dictionaries = [i for i in rest if any(_DICTIONARY.match(c) for c in table.values(i)[:100])]
    if options.weight_column is None:
        named = [i for i in rest if headers.names_weight(header[i])]
        konect = [2] if is_konect(table) and 2 in rest else []
        numbers = [i for i in named + konect if holds(table, i, is_number)]
        safe = (i for i in numbers + dictionaries if i != time and guess_time(table, [i]) is None)
        return next(safe, None)
    if options.named_weight is None:
        return next((i for i in rest if header[i].lower() == options.weight_column), None)
    if options.named_weight == "weight" and dictionaries:
        return dictionaries[0]
    weight = table.find(options.named_weight)
    if weight == time or (weight in rest and guess_time(table, [weight]) is not None):
        raise times_as_weights(table.columns[weight])
    return weight


def times_as_weights(name: str) -> InputError:
    return InputError(
        f"{quote(name)} holds times, by its name or its values, and as weights those would give "
        "the answer away. Set another `weight_column`, or rename it if it holds no times."
    )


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


def with_named_ends(table: Table) -> Table:
    """Cytoscape's edge table has the ends only in names like 'a (pp) b'. Give them columns."""
    header = table.header or []
    if "name" not in header or headers.named_ends(header):
        return table
    column = header.index("name")
    if not holds(table, column, lambda cell: bool(_CYTOSCAPE_KIND.search(cell))):
        return table

    def widened(cells: list[str]) -> list[str]:
        ends = _CYTOSCAPE_KIND.split("".join(cells[column : column + 1]), maxsplit=1)
        return [*ends, ""][:2] + cells

    return replace(
        table,
        all_rows=lambda: ((number, widened(cells)) for number, cells in table.all_rows()),
        header=["source", "target", *header],
        sample=list(map(widened, table.sample)),
        block=None,
    )


def holds(table: Table, column: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.values(column)[:100] if not is_missing(cell)]
    return nearly_all(cells, test)


def guess_time(table: Table, columns: list[int]) -> int | None:
    """A column is taken for time by its name or its dates, and never for being numbers."""
    header = (table.header or []) + [""] * table.width
    named = [i for i in columns if headers.names_time(header[i])]
    dated = [i for i in columns if holds(table, i, is_date)]
    numbered = [i for i in named if holds(table, i, is_time)]
    unix = [i for i in columns if not header[i] and holds(table, i, is_unix_time)]
    declared = [3] if is_konect(table) and 3 in columns else []
    spans = [i for i in columns if holds(table, i, lambda cell: bool(_INTERVAL.match(cell)))]
    declared += [i for i in spans if headers.has_word(header[i], "interval intervals spells")]
    guesses = [i for i in named if i in dated] + numbered + dated + unix + declared + named
    return guesses[0] if guesses else None


def _guess_ends(table: Table, time: int | None) -> tuple[int, int]:
    if table.header and (ends := headers.named_ends(table.header)) and time not in ends:
        return ends
    columns = [i for i in table.filled_columns() if i != time]
    if len(columns) < 2:
        if not table.sample:
            raise InputError("The file has a header and no rows. Choose one with data in it.")
        raise InputError(
            f"Each row needs two nodes, but the rows have one column, as in "
            f"{quote(table.sample[0][-1])}. Put two names on each line, or set `separator`."
        )
    while len(columns) > 2 and (other := _not_nodes(table, *columns[:3])) is not None:
        columns.remove(other)
    for name in (table.columns[i] for i in columns[:2] if table.header):
        if headers.names_value(name):
            raise InputError(
                f"Two columns of nodes are needed, and {quote(name)} does not look like one. This "
                "seems to be a table of nodes, not of edges. Give the edges, or set "
                "`source_column` and `target_column`."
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
    few_kinds = len(b) <= max(len(a | c) / 2, 1) and len(c) >= len(a) / 4
    if not numeric[1] and numeric[0] == numeric[2] and a & c and few_kinds and not b & (a | c):
        return second
    if all(headers.has_id(header[i]) for i in (first, second, third)):
        return first if _counts_rows(table.values(first)) else None
    if all(numeric) and len(a) > 2 and _overlap(a, b) < 0.05 and _is_clock(table, first, b, c):
        return first
    return None


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _is_clock(table: Table, column: int, u: set[str], v: set[str]) -> bool:
    """Whether rising numbers are the times of contacts. SocioPatterns ticks every 20 seconds."""
    times = list(map(parse_number, table.values(column)))
    beyond_ids = times[-1] > max(map(parse_number, u | v)) and _overlap(u, v) > 0.3
    return times == sorted(times) and (beyond_ids or all(time % 20 == 0 for time in times))


def _overlap(a: set[str], b: set[str]) -> float:
    return len(a & b) / len(a | b)
