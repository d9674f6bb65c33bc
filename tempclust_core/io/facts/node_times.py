"""Tables of nodes with their times or dates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Node
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io.facts.pairs import Names, data_cells, find_node_column, open_table
from tempclust_core.io.options import NONE, Column
from tempclust_core.io.raw.unpack import Source
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import guess_time, holds
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale import parse_times
from tempclust_core.timescale.numbers import is_number, parse_number


@dataclass(frozen=True)
class NodeTimes:
    times: dict[Node, float]
    """Smaller is older. Seed nodes are included."""
    seed_nodes: list[Node]
    """The nodes at ``seed_time``."""
    notes: tuple[str, ...]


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
    names = Names(nodes)
    table, settings = open_table(source, name, options, "node nodes time times date dates", names)
    chosen = None if settings.time_column is None else table.find(settings.time_column)
    node = find_node_column(table, node_column, names, chosen)
    time = _time_column(table, node) if chosen is None else chosen
    notes = list(table.notes)
    if table.width > 2:
        notes.append(
            f"Nodes are in {quote(table.columns[node])}, times in {quote(table.columns[time])}."
        )
    rows = [cells for _, cells in data_cells(table, (node, time), names) if cells[0]]
    blank = {str(unknown_time).strip()}
    values = parse_times(
        ["" if cell in blank else cell for _, cell in rows],
        settings.date_order,
        settings.decimal,
        None,
        notes,
    )[0]
    values[values == _unknown_value(values, unknown_time)] = np.nan
    sign = _direction(table.columns[time], larger_is)
    times = _by_node([name for name, _ in rows], sign * values + 0.0, names, notes)
    seed = []
    if seed_time is not None:
        marker = sign * parse_times([str(seed_time)], settings.date_order, settings.decimal)[0][0]
        seed = [node for node, value in times.items() if value == marker]
        if not seed:
            raise InputError(f"No node has the time {quote(seed_time)}. Set another `seed_time`.")
    elif (zeros := list(times.values()).count(0)) > 1 and min(times.values()) == 0:
        notes.append(f"{zeros:,} nodes have time 0. If they are the seed, set `seed_time` to 0.")
    return NodeTimes(times, seed, tuple(notes))


def _time_column(table: Table, node: int) -> int:
    columns = [i for i in table.filled_columns() if i != node]
    if (time := guess_time(table, columns)) is not None:
        return time
    numeric = [i for i in columns if holds(table, i, is_number)] or columns
    if table.header:
        numeric = [i for i in numeric if table.columns[i] != str(i + 1)] or numeric
    if not numeric:
        raise InputError("Each row needs a node and its time. Add the times, or set `separator`.")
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


def _by_node(cells: list[str], values: Floats, names: Names, notes: list[str]) -> dict[Node, float]:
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
            f"No row gives a time to a node.{example} Check the names and `node_column`."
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
