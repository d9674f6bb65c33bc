"""Files about a network's nodes: their labels and times, known pairs, and seed nodes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Node
from tempclust_core.errors import AmbiguousInput, InputError, listing, quote
from tempclust_core.io.dating import BOTH, Dating, NodeTimes, column_names, names_age
from tempclust_core.io.node_table import (
    Names,
    NodeRows,
    NodeTable,
    data_cells,
    find_node_column,
    node_table,
)
from tempclust_core.io.options import Column, ReadOptions
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.raw.unpack import Source
from tempclust_core.io.reading import NODE_SHEETS, PREVIEW_ROWS, OpenFile
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import guess_time, holds
from tempclust_core.io.tables.roles import edge_readings
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale import read_times
from tempclust_core.timescale.dates import is_time
from tempclust_core.timescale.numbers import is_missing, is_number, parse_number, tidy
from tempclust_core.timescale.ranges import bound_columns, header_words, joined

_LAST = "last"
_BIRTH = re.compile(r"(?i)birth|\bborn\b")
_ERAS = "era period clade stratum phylostratum"
_MEASURES = "length size degree score weight count cluster"


def read_node_table(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    node_column: Column | None = None,
    **options: Any,
) -> NodeTable:
    """Read a table with a row for each node, and anything about it.

    Parameters
    ----------
    source : path or bytes
        The file, which may be compressed or in an archive.
    name : str, optional
        The file's name, where ``source`` is bytes.
    nodes : iterable, optional
        The graph's nodes. Letter case and leading zeros may differ in the file if only one node
        fits. Rows for other names are dropped and reported.
    node_column : str or int, optional
        The column of names, by its header or its number from 1. By default it is guessed.
    **options
        Any of ``ReadOptions``.

    Returns
    -------
    NodeTable

    Examples
    --------
    >>> table = read_node_table(b"id,name,born\\n1,Ada,1815\\n2,Bo,1950\\n")
    >>> table.labels, table.times().times
    ({'1': 'Ada', '2': 'Bo'}, {'1': 1815.0, '2': 1950.0})
    """
    names = Names(nodes)
    file = OpenFile(source, name, ReadOptions.checked(options), names.exact, NODE_SHEETS)
    return node_table(file.table(NODE_SHEETS), names, node_column)


def read_node_times(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    node_column: Column | None = None,
    unknown_time: float | str | None = None,
    seed_time: float | str | None = None,
    larger_is: str | None = None,
    eras: Sequence[str] | str | None = None,
    **options: Any,
) -> NodeTimes:
    """Read a table of nodes and their times, which may be numbers, dates, ages or ranges.

    Parameters
    ----------
    source, name, nodes, node_column
        As for ``read_node_table``.
    unknown_time : number or str, optional
        The value that stands for no time, or ``"none"``.
    seed_time : number or str, optional
        The time that marks seed nodes.
    larger_is : {"younger", "older"}, optional
        Which way plain numbers run: ``"older"`` reads ages.
    eras : list of str or str, optional
        The names that the times use, oldest first. In one string, commas separate them.
    **options
        Any of ``ReadOptions``. ``time_column="from..to"`` reads a range from two columns, and
        ``time_column="last"`` rows with several aliases of a node and then its time.

    Returns
    -------
    NodeTimes

    Examples
    --------
    >>> table = read_node_times(b"a 0\\nb 4\\nc -1\\n", unknown_time=-1, seed_time=0)
    >>> table.times, table.seed_nodes
    ({'a': 0.0, 'b': 4.0}, ['a'])
    """
    names, settings = Names(nodes), ReadOptions.checked(options)
    dating = Dating(unknown_time, seed_time, larger_is, eras, settings.date_order, settings.decimal)
    words = f"{NODE_SHEETS} time times date dates age ages"
    table = OpenFile(source, name, settings, names.exact, words).table(words)
    last = settings.time_column == _LAST and _LAST not in table.columns
    if last or (settings.time_column is node_column is None and _has_aliases(table, dating)):
        table, settings = _without_aliases(table, names), replace(settings, time_column=2)
    titles = table.columns
    warnings: tuple[str, ...] = ()
    chosen = [table.find(each) for each in column_names(settings.time_column, titles)]
    node = find_node_column(table, node_column, names, chosen[0] if chosen else None)
    if not chosen:
        chosen, warnings = _time_columns(table, node, dating)
    title, notes = BOTH.join(titles[i] for i in chosen), table.notes + warnings
    if table.width > 2:
        notes += (f"Nodes are in {quote(titles[node])}, times in {quote(title)}.",)
    rows = NodeRows.match(data_cells(table, (node, *chosen), names), names)
    cells = [joined(*row) if len(row) > 1 else row[0] for row in rows.cells]
    read = dating.read(title, rows.nodes, cells, rows.lines)
    warnings += rows.warnings + read.warnings
    return replace(read, notes=notes + rows.notes + read.notes, warnings=warnings)


def _may_be_time(cell: str, dating: Dating) -> bool:
    if dating.eras is None:
        return is_time(cell)
    return tidy(cell) in str(dating.eras).lower()


def _has_aliases(table: Table, dating: Dating) -> bool:
    """Whether rows of several lengths end with their time, which so has no one column."""
    rows = [row for row in table.sample if len(row) > 1 and not is_missing(row[-1])]
    if len(set(map(len, rows))) < 2 or len(table.header or []) >= max(map(len, rows)):
        return False
    last = sum(_may_be_time(row[-1], dating) for row in rows)
    shortest = min(map(len, rows))
    fixed = max(sum(_may_be_time(row[i], dating) for row in rows) for i in range(1, shortest))
    return last >= 0.9 * len(rows) and (fixed < last or len(set(map(len, rows))) > 2)


def _without_aliases(table: Table, names: Names) -> Table:
    """Each row as the first of its names that the graph has, and its last cell."""

    def short(row: list[str]) -> list[str]:
        cells = list(filter(None, map(clean_name, row)))
        if len(cells) < 2:
            return cells
        return [next((c for c in cells[:-1] if names.get(c) is not None), cells[0]), cells[-1]]

    note = "The rows differ in length: each was read as a node's names, and then its time."
    return replace(
        table,
        all_rows=lambda: ((line, short(row)) for line, row in table.all_rows()),
        header=table.header and [table.header[0], table.header[-1]],
        sample=list(map(short, table.sample)),
        notes=(*table.notes, note),
    )


def _time_columns(table: Table, node: int, dating: Dating) -> tuple[list[int], tuple[str, ...]]:
    """One column, or the two of a range; and a warning where the other reading is likely too."""
    columns, titles = [i for i in table.filled_columns() if i != node], table.columns
    fitting = [i for i in columns if holds(table, i, lambda cell: _may_be_time(cell, dating))]
    likely = _likely_columns(table, columns, fitting, dating)
    pairs = [pair for pair in bound_columns(titles) if set(pair) <= set(fitting)]
    pairs = [pair for pair in pairs if set(pair) & set(likely) and dating.eras is None]
    if len(pairs) == 1 and (set(likely) <= set(pairs[0]) or _bound_years(table, *pairs[0])):
        start, end = (titles[i] for i in pairs[0])
        if not {"start", "begin"} & set(header_words(start)):
            return list(pairs[0]), ()
        is_range = _bound_years(table, *pairs[0])
        meanings = ["when each node began and ended", "the bounds of the time when each began"]
        warning = (
            f"The columns {quote(start)} and {quote(end)} were read as {meanings[is_range]}. "
            f"If they are {meanings[not is_range]}, set `time_column` to "
            f"{quote(start if is_range else start + BOTH + end)}."
        )
        return list(pairs[0][: 1 + is_range]), (warning,)
    if len(likely) > 1:
        choices = [titles[i] for i in likely]
        if not pairs and len(likely) == 2 and _bound_years(table, *likely):
            pairs = [(likely[0], likely[1])]
        choices += [titles[i] + BOTH + titles[j] for i, j in pairs]
        choices += [_LAST] * (not table.header and len(set(map(len, table.sample))) > 1)
        raise AmbiguousInput("Several columns may hold the times.", "time_column", choices)
    others = [titles[i] for i in fitting if i not in likely and guess_time(table, [i]) is not None]
    if not others or _BIRTH.search(titles[likely[0]]):
        return likely, ()
    return likely, (
        f"Times were taken from {quote(titles[likely[0]])}, and not from {listing(others, 5)}. "
        "To change that, set `time_column`.",
    )


def _bound_years(table: Table, first: int, second: int) -> bool:
    """Whether two columns could bound a date: both are filled, with no full dates, in one order."""
    rows = [[*row, *[""] * table.width] for row in table.sample]
    cells = [joined(row[first], row[second]) for row in rows]
    if not all(is_missing(row[first]) == is_missing(row[second]) for row in rows):
        return False
    steps = np.array([parse_number(row[second]) - parse_number(row[first]) for row in rows])
    try:
        kind = read_times(cells).scale.kind
    except InputError:
        return False
    return kind != "text" and not ((steps < 0).any() and (steps > 0).any())


def _likely_columns(
    table: Table, columns: list[int], fitting: list[int], dating: Dating
) -> list[int]:
    """A column that is named for a time or an age is never passed over for its odd cells."""
    titles = table.columns
    ages = [i for i in columns if names_age(titles[i])]
    time = guess_time(table, columns)
    if dating.eras is not None:
        likely = fitting or ages
    elif time is not None and not (ages and dating.larger_is == "older"):
        likely = [time]
    else:
        eras = [i for i in columns if headers.has_word(titles[i], _ERAS)]
        measures = all(headers.has_word(titles[i], _MEASURES) for i in fitting)
        likely = [i for i in ages if i in fitting] or ages or (eras + fitting) * (not measures)
    likely = list(dict.fromkeys(likely or columns))
    likely = [i for i in likely if _BIRTH.search(titles[i])] or likely
    if table.header:
        likely = [i for i in likely if titles[i] != str(i + 1)] or likely
    if not likely:
        raise InputError("Each row needs a node and its time. Add the times, or set `separator`.")
    return likely


@dataclass(frozen=True, eq=False)
class PairPreview:
    """Which way round a file of pairs is read.

    Attributes
    ----------
    rows : pandas.DataFrame
        The first pairs, in the columns ``older`` and ``younger``.
    older_column, younger_column : str
        The file's columns that those come from.
    reason : str
        A sentence on why.
    certain : bool
        Whether the header or the user said which column is the older.
    """

    rows: pd.DataFrame
    older_column: str
    younger_column: str
    reason: str
    certain: bool


def read_known_pairs(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    swap: bool = False,
    **options: Any,
) -> list[tuple[Node, Node]]:
    """Read pairs of nodes whose order is known: the older first, unless a header says otherwise.

    Parameters
    ----------
    source, name, **options
        As for ``read_node_table``.
    nodes : iterable, optional
        The graph's nodes. A name that is none of them is an error.
    swap : bool
        Whether to turn every pair round.

    Returns
    -------
    list of (older, younger)

    Examples
    --------
    >>> read_known_pairs(b"citing;cited\\nb;a\\n")
    [('a', 'b')]
    """
    file, pairs = _PairFile(source, name, nodes, swap, options), []
    for line, (older, younger) in file.rows():
        if not older or not younger:
            raise InputError(
                f"Line {line:,} has one name, {quote(older or younger)}, but a known pair needs "
                "the older node and the younger. Complete the line or leave it out."
            )
        pairs.append((file.names.require(older, line), file.names.require(younger, line)))
    return list(dict.fromkeys(pairs))


def preview_pairs(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    swap: bool = False,
    **options: Any,
) -> PairPreview:
    """Show how ``read_known_pairs`` reads a file, also one with names that are not in the graph.

    Parameters
    ----------
    source, name, nodes, swap, **options
        As for ``read_known_pairs``.

    Returns
    -------
    PairPreview

    Examples
    --------
    >>> preview_pairs(b"citing;cited\\nb;a\\n").older_column
    'cited'
    """
    file = _PairFile(source, name, nodes, swap, options)
    rows = [cells for _, cells in islice(file.rows(), PREVIEW_ROWS)]
    older, younger = (file.table.columns[i] for i in file.ends)
    frame = pd.DataFrame(rows, columns=["older", "younger"])
    return PairPreview(frame, older, younger, file.reason, file.certain)


class _PairFile:
    def __init__(
        self,
        source: Source,
        name: str | None,
        nodes: Iterable[Node] | None,
        swap: bool,
        options: dict[str, Any],
    ) -> None:
        self.names, settings = Names(nodes), ReadOptions.checked(options)
        file = OpenFile(source, name, settings, self.names.exact)
        self.table = file.table("pair pairs known")
        ends = next(r.ends for r in edge_readings(self.table, settings) if len(r.ends) == 2)
        titles = [self.table.columns[i] for i in ends]
        chosen = settings.source_column is not None or settings.target_column is not None
        meaning = None if chosen else headers.arrow_meaning(*titles)
        step = -1 if meaning == "to-older" else 1
        older, younger = map(quote, titles[::step])
        self.certain = chosen or swap or meaning in ("to-older", "to-younger")
        self.ends = ends[:: -step if swap else step]
        if swap:
            self.reason = f"Column {younger} is taken as the older, since `swap` is on."
        elif chosen:
            self.reason = f"Column {older} is taken as the older, as chosen."
        elif self.certain:
            self.reason = f"Column {older} is taken as older than {younger}, by their names."
        else:
            self.reason = (
                f"Column {older} is taken as the older, though no header says so. "
                "If it is the younger, set `swap`."
            )

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return data_cells(self.table, self.ends, self.names)


def read_seed_nodes(
    source: Source,
    name: str | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    node_column: Column | None = None,
    **options: Any,
) -> list[Node]:
    """Read the names of seed nodes, from one column or from one line.

    Parameters
    ----------
    source, name, node_column, **options
        As for ``read_node_table``.
    nodes : iterable, optional
        The graph's nodes. A name that is none of them is an error.

    Returns
    -------
    list

    Examples
    --------
    >>> read_seed_nodes(b"a, b, c")
    ['a', 'b', 'c']
    """
    names = Names(nodes)
    file = OpenFile(source, name, ReadOptions.checked(options), names.exact)
    table = _seed_table(file, names, node_column)
    columns = [find_node_column(table, node_column, names)]
    if node_column is None and table.header is None and _is_all_names(table, names):
        columns = list(range(table.width))
    rows = data_cells(table, columns, names)
    return list({names.require(cell, line): 0 for line, cells in rows for cell in cells if cell})


def _seed_table(file: OpenFile, names: Names, node_column: Column | None) -> Table:
    """Spaces and commas may be part of names, where there is one name to a line."""
    table = file.table("seed seeds")
    if table.separator is None or file.options.separator or node_column is not None:
        return table
    whole = file.with_options(separator="\x1f").table()
    lines = [row[0] for row in whole.sample]
    if names.any_name:
        spaced = table.separator == " " and len(lines) > 1
        is_list = spaced and not all(is_number(line.split()[-1]) for line in lines[1:])
    else:
        is_list = sum(names.get(line) is not None for line in lines) > len(lines) / 2
    return whole if is_list and lines else table


def _is_all_names(table: Table, names: Names) -> bool:
    if len(table.sample) == 1:
        return True
    cells = [cell for row in table.sample for cell in row if cell]
    distinct = len(set(cells)) == len(cells)
    return not names.any_name and distinct and all(names.get(cell) is not None for cell in cells)
