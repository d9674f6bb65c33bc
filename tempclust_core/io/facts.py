"""What a user knows about the order, from files: times of nodes, known pairs and seed nodes."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Node
from tempclust_core.errors import InputError
from tempclust_core.io import headers
from tempclust_core.io.columns import end_columns, guess_time, holds
from tempclust_core.io.edge_list import is_footer
from tempclust_core.io.options import (
    NONE,
    AmbiguousInput,
    Column,
    ReadOptions,
    check_choice,
    counted,
    quote,
)
from tempclust_core.io.reading import OpenFile
from tempclust_core.io.table import Table
from tempclust_core.io.text import clean_name
from tempclust_core.io.times import is_number, parse_number, parse_times
from tempclust_core.io.unpack import Source


@dataclass(frozen=True)
class NodeTimes:
    times: dict[Node, float]
    """Smaller is older. Seed nodes are included."""
    seed_nodes: list[Node]
    """The nodes at ``seed_time``."""
    notes: tuple[str, ...]


class _Names:
    """Finds the graph's node for a name, in another letter case too if only one node fits."""

    def __init__(self, nodes: Iterable[Node] | None) -> None:
        self.any_name = nodes is None
        self.exact = {str(node): node for node in ([] if nodes is None else nodes)}
        uses = Counter(map(self._fold, self.exact))
        folded = ((self._fold(name), node) for name, node in self.exact.items())
        self._folded = {name: node for name, node in folded if uses[name] == 1}

    @staticmethod
    def _fold(name: str) -> str:
        return clean_name(name).casefold().removesuffix(".0")

    def get(self, name: str) -> Node | None:
        if self.any_name:
            return name
        return self.exact[name] if name in self.exact else self._folded.get(self._fold(name))

    def require(self, name: str, line: int) -> Node:
        if (node := self.get(name)) is None:
            raise InputError(
                f"Line {line:,} names {quote(name)}, which is not a node of the graph. Correct the "
                "name or leave the line out. If it names the columns, turn header on."
            )
        return node


def read_known_pairs(
    source: Source, name: str | None = None, *, nodes: Iterable[Node] | None = None, **options: Any
) -> list[tuple[Node, Node]]:
    """Rows of (older, younger), unless a header says that the columns go the other way.

    With ``nodes``, the graph's nodes, every name must be one of them.

    >>> read_known_pairs(b"Younger;Older\\nb;a\\n")
    [('a', 'b')]
    """
    names = _Names(nodes)
    table, settings = _open(source, name, options, "pair pairs known", names)
    pairs = []
    for line, (older, younger) in _cells(table, end_columns(table, settings), names):
        if not older or not younger:
            raise InputError(
                f"Line {line:,} has one name, {quote(older or younger)}, but a known pair needs "
                "the older node and the younger. Complete the line or leave it out."
            )
        pairs.append((names.require(older, line), names.require(younger, line)))
    return list(dict.fromkeys(pairs))


def read_seed_nodes(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    node_column: Column | None = None,
    **options: Any,
) -> list[Node]:
    """Names in one column, or on one line.

    >>> read_seed_nodes(b"a, b, c")
    ['a', 'b', 'c']
    """
    names = _Names(nodes)
    file = OpenFile(source, name, ReadOptions.checked(options))
    table = _seed_table(file, names, node_column)
    columns = [_node_column(table, node_column, names)]
    if node_column is None and table.header is None and _is_all_names(table, names):
        columns = list(range(table.width))
    rows = _cells(table, columns, names)
    return list({names.require(cell, line): 0 for line, cells in rows for cell in cells if cell})


def _seed_table(file: OpenFile, names: _Names, node_column: Column | None) -> Table:
    """Spaces and commas may be part of names, where there is one name to a line."""
    table = file.table("seed seeds", names.exact)
    if table.separator is None or file.options.separator or node_column is not None:
        return table
    whole = file.with_options(separator="\x1f").table(nodes=names.exact)
    lines = [row[0] for row in whole.sample]
    if names.any_name:
        spaced = table.separator == " " and len(lines) > 1
        is_list = spaced and not all(is_number(line.split()[-1]) for line in lines[1:])
    else:
        is_list = sum(names.get(line) is not None for line in lines) > len(lines) / 2
    return whole if is_list and lines else table


def _is_all_names(table: Table, names: _Names) -> bool:
    if len(table.sample) == 1:
        return True
    cells = [cell for row in table.sample for cell in row if cell]
    distinct = len(set(cells)) == len(cells)
    return not names.any_name and distinct and all(names.get(cell) is not None for cell in cells)


def read_node_times(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    node_column: Column | None = None,
    unknown_time: float | str | None = None,
    seed_time: float | str | None = None,
    larger_is: str | None = None,
    **options: Any,
) -> NodeTimes:
    """A table of nodes and their times or dates. Rows for others than ``nodes`` are dropped.

    ``unknown_time`` is the value that stands for no time, and ``seed_time`` the one that marks
    seed nodes. ``larger_is="older"`` reads ages.

    >>> table = read_node_times(b"a 0\\nb 4\\nc -1\\n", unknown_time=-1, seed_time=0)
    >>> table.times, table.seed_nodes
    ({'a': 0.0, 'b': 4.0}, ['a'])
    """
    check_choice("larger_is", larger_is, ("younger", "older"))
    names = _Names(nodes)
    table, settings = _open(source, name, options, "node nodes time times date dates", names)
    chosen = None if settings.time_column is None else table.find(settings.time_column)
    node = _node_column(table, node_column, names, chosen)
    time = _time_column(table, node) if chosen is None else chosen
    notes = list(table.notes)
    if table.width > 2:
        notes.append(
            f"Nodes are in {quote(table.columns[node])}, times in {quote(table.columns[time])}."
        )
    rows = [cells for _, cells in _cells(table, (node, time), names) if cells[0]]
    blank = {str(unknown_time).strip()}
    values = parse_times(["" if cell in blank else cell for _, cell in rows], settings, notes)
    values[values == _unknown_value(values, unknown_time)] = np.nan
    sign = _direction(table.columns[time], larger_is)
    times = _by_node([name for name, _ in rows], sign * values + 0.0, names, notes)
    seed = []
    if seed_time is not None:
        marker = sign * parse_times([str(seed_time)], settings, [])[0]
        seed = [node for node, value in times.items() if value == marker]
        if not seed:
            raise InputError(f"No node has the time {quote(seed_time)}. Set another seed_time.")
    elif (zeros := list(times.values()).count(0)) > 1 and min(times.values()) == 0:
        notes.append(f"{zeros:,} nodes have time 0. If they are the seed, set seed_time to 0.")
    return NodeTimes(times, seed, tuple(notes))


def _open(
    source: Source, name: str | None, options: dict[str, Any], sheet_words: str, names: _Names
) -> tuple[Table, ReadOptions]:
    file = OpenFile(source, name, ReadOptions.checked(options))
    return file.table(sheet_words, names.exact), file.options


def _cells(table: Table, columns: Iterable[int], names: _Names) -> Iterator[tuple[int, list[str]]]:
    """The chosen cells of each row of data."""
    if not table.sample:
        raise InputError("The file has a header and no rows. Choose one with data in it.")
    columns = list(columns)
    header = [cell for i, cell in enumerate(table.header or []) if i in columns]
    after_gap = False
    for line, row in table.rows():
        cells = [clean_name(row[i]) if i < len(row) else "" for i in columns]
        if not any(cells):
            after_gap = True
        elif sorted(cells) != sorted(header) and not (
            cells[0] not in names.exact and is_footer(cells, after_gap and len(columns) > 1)
        ):
            after_gap = False
            yield line, cells


def _node_column(
    table: Table, chosen: Column | None, names: _Names, time: int | None = None
) -> int:
    if chosen is not None:
        return table.find(chosen)
    header = (table.header or []) + [""] * table.width
    columns = [i for i in table.filled_columns() if i != time] or [0]
    if table.header and not header[0] and len(columns) > 2 and table.values(0)[:2] == ["0", "1"]:
        columns = [i for i in columns if i]  # The index that pandas writes.

    def merit(i: int) -> tuple[bool, bool, bool]:
        values = set(table.values(i))
        found = sum(names.get(value) is not None for value in values)
        is_time = guess_time(table, [i]) is not None
        return found > 0 and not is_time, headers.names_node(header[i]), found > len(values) / 2

    return max(columns, key=merit)


def _time_column(table: Table, node: int) -> int:
    columns = [i for i in table.filled_columns() if i != node]
    if (time := guess_time(table, columns)) is not None:
        return time
    numeric = [i for i in columns if holds(table, i, is_number)] or columns
    if table.header:
        numeric = [i for i in numeric if table.columns[i] != str(i + 1)] or numeric
    if not numeric:
        raise InputError("Each row needs a node and its time. Add the times, or set separator.")
    if len(numeric) > 1:
        choices = [table.columns[i] for i in numeric]
        raise AmbiguousInput("Several columns may hold the times.", "time_column", choices)
    return numeric[0]


def _unknown_value(values: Floats, unknown_time: float | str | None) -> float:
    if unknown_time is not None:
        return math.nan if unknown_time == NONE else parse_number(str(unknown_time))
    negative = np.unique(values[values < 0])
    if len(negative) == 1 and negative[0] in (-1, -9, -99, -999, -9999):
        marker = str(int(negative[0]))
        raise AmbiguousInput(
            f"The time {marker} may stand for an unknown time, or be the earliest.",
            "unknown_time",
            [marker, NONE],
        )
    return math.nan


def _direction(column: str, larger_is: str | None) -> int:
    if larger_is is None and headers.has_word(column, "age ages"):
        raise AmbiguousInput(
            f"In the column {quote(column)}, a larger number may mean an older node or one that "
            "came later.",
            "larger_is",
            ["older", "younger"],
        )
    return -1 if larger_is == "older" else 1


def _by_node(
    cells: list[str], values: Floats, names: _Names, notes: list[str]
) -> dict[Node, float]:
    times: dict[Node, float] = {}
    strangers, undated, repeats = [], 0, 0
    for cell, value in zip(cells, values.tolist(), strict=True):
        if (node := names.get(cell)) is None:
            strangers.append(cell)
        elif math.isnan(value):
            undated += 1
        else:
            repeats += node in times
            times[node] = min(value, times.get(node, value))
    if not times:
        example = f" The graph has no node {quote(strangers[0])}." if strangers else ""
        raise InputError(
            f"No row gives a time to a node.{example} Check the names, node_column and time_column."
        )
    if strangers:
        notes.append(
            f"Dropped {counted(len(strangers), 'row')} for nodes that are not in the graph, "
            f"such as {quote(strangers[0])}."
        )
    if undated:
        notes.append(f"Dropped {counted(undated, 'row')} with no time.")
    if repeats:
        notes.append(f"Merged {counted(repeats, 'repeated row')}: each node has its earliest time.")
    return times
