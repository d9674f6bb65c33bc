"""Tables whose rows are about nodes. Labels and attributes in them never reach inference."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Ints, Node
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io.dating import BOTH, MANY, Dating, NodeTimes, column_names, names_age
from tempclust_core.io.options import Column
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import guess_time, holds
from tempclust_core.io.tables.preamble import SAMPLE_ROWS, is_rule, is_total
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.dates import is_date, is_time
from tempclust_core.timescale.numbers import MISSING
from tempclust_core.timescale.ranges import bound_columns, joined

_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,14})(\.0|\.\d{0,20}[1-9]|\.\d+[eE][+-]?\d\d?|[eE][+-]\d\d?)?"
"""Not 007, 1.10 or 12E4, which may be codes and would not come back as they were typed."""


@dataclass(frozen=True, eq=False)
class NodeTable:
    """One row for each node that a file describes. ``frame`` holds them, and ``labels`` the names.

    Attributes
    ----------
    label_column : str or None
        The column that seems to hold a name to show for each node.
    time_columns : tuple of str
        Those that seem to hold dates or ages, the likeliest first.
    notes, warnings : tuple of str
        All that was dropped or assumed, and the part of it that must not be missed.
    """

    _cells: pd.DataFrame
    _lines: Ints
    label_column: str | None = None
    time_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Indexed by node. A column of plain numbers is numeric; any other is text, as typed."""
        return pd.DataFrame(
            {name: _typed(cells) for name, cells in self._cells.items()}, self._cells.index
        )

    @cached_property
    def attributes(self) -> dict[str, dict[Node, Any]]:
        """The filled cells of ``frame`` by column and node. 2 stays 2 beside 2.5."""
        columns = {}
        for name, column in self.frame.items():
            cells = self._cells[name][column.notna()].to_dict()
            if pd.api.types.is_numeric_dtype(column):
                cells = {node: json.loads(cell) for node, cell in cells.items()}
            columns[str(name)] = cells
        return columns

    @cached_property
    def labels(self) -> dict[Node, str]:
        if self.label_column is None:
            return {}
        return {node: label for node, label in self._cells[self.label_column].items() if label}

    def times(self, column: str | None = None, **options: Any) -> NodeTimes:
        """Read a column as dates.

        Parameters
        ----------
        column : str, optional
            Its name, or those of a range's two as ``"from..to"``. By default, the one with dates.
        **options
            ``date_order``, ``decimal``, and the options of ``read_node_times`` that describe times.

        Returns
        -------
        NodeTimes

        Examples
        --------
        >>> from tempclust_core import io
        >>> io.read_node_table(b"id,born,died\\nAda,1815,1852\\n").times("died").times
        {'Ada': 1852.0}
        """
        for option in options:
            check_choice("option", option, Dating.__dataclass_fields__)
        if column is None:
            choices = self.time_columns or tuple(self._cells.columns)
            if not choices:
                raise InputError("The table has only names. Add a column of dates.")
            if len(self.time_columns) != 1:
                raise AmbiguousInput(
                    "It is not plain which column has the times.", "time_column", choices
                )
            column = choices[0]
        names = column_names(column, list(self._cells.columns))
        for name in names:
            check_choice("column", name, self._cells.columns)
        columns = [self._cells[name].tolist() for name in names]
        cells = list(map(joined, *columns)) if len(names) > 1 else columns[0]
        nodes, lines = self._cells.index.tolist(), self._lines.tolist()
        return Dating(**options).read(column, nodes, cells, lines)

    def of(self, nodes: Iterable[Node]) -> "NodeTable":
        """The rows of these nodes."""
        keep = self._cells.index.isin(list(nodes))
        return replace(self, _cells=self._cells[keep], _lines=self._lines[keep])


def _typed(cells: pd.Series) -> pd.Series:
    given = cells[~cells.str.lower().isin(MISSING)]
    if len(given) and given.str.fullmatch(_PLAIN_NUMBER, flags=re.ASCII).all():
        return pd.to_numeric(given).reindex(cells.index)
    return cells.where(cells != "")


_LABELS = ("label", "name", "title", "display name", "full name", "shared name", "symbol")


class Names:
    """Finds the graph's node for a name. Letter case and leading zeros may differ, as long as
    only one node fits."""

    def __init__(self, nodes: Iterable[Node] | None) -> None:
        self.any_name = nodes is None
        self.exact = {str(node): node for node in ([] if nodes is None else nodes)}

    @cached_property
    def _folded(self) -> dict[str, Node]:
        folded = list(map(self._fold, self.exact))
        uses = Counter(folded)
        return {
            k: node for k, node in zip(folded, self.exact.values(), strict=True) if uses[k] == 1
        }

    @staticmethod
    def _fold(name: str) -> str:
        name = clean_name(name).casefold().removesuffix(".0")
        return re.sub(r"^0+(?=\d+(\.\d+)?$)", "", name) if name.startswith("0") else name

    def get(self, name: str) -> Node | None:
        if self.any_name:
            return name
        return self.exact[name] if name in self.exact else self._folded.get(self._fold(name))

    def require(self, name: str, line: int) -> Node:
        if (node := self.get(name)) is None:
            raise InputError(
                f"Line {line:,} names {quote(name)}, which is not a node of the graph. Correct the "
                "name or leave the line out. If it names the columns, set `header=True`."
            )
        return node


def data_cells(
    table: Table, columns: Iterable[int], names: Names
) -> Iterator[tuple[int, list[str]]]:
    """The chosen cells of each row of data."""
    if not table.sample:
        raise InputError("The file has a header and no rows. Choose one with data in it.")
    columns = list(columns)
    header = [cell for i, cell in enumerate(table.header or []) if i in columns]
    footer: list[tuple[int, list[str]]] = []  # Held back, in case more data follow.
    after_gap = False
    for line, row in table.rows():
        cells = [clean_name(row[i]) if i < len(row) else "" for i in columns]
        remark = after_gap and len(columns) > 1 and " " in "".join(row[:1]).strip()
        if not any(cells) or sorted(cells) == sorted(header) or is_rule(cells):
            after_gap = True
        elif cells[0] not in names.exact and (is_total(row) or (remark and not any(row[1:]))):
            footer.append((line, cells))
        else:
            yield from footer
            footer.clear()
            after_gap = False
            yield line, cells


def find_node_column(
    table: Table, chosen: Column | None, names: Names, time: int | None = None
) -> int:
    if chosen is not None:
        return table.find(chosen)
    columns = [i for i in table.filled_columns() if i != time] or [0]
    if (
        table.header
        and not table.title(0)
        and len(columns) > 2
        and table.values(0)[:2] == ["0", "1"]
    ):
        columns = [i for i in columns if i]  # The index that pandas writes.

    def merit(i: int) -> tuple[bool, bool, bool]:
        values = set(table.values(i))
        found = sum(names.get(value) is not None for value in values)
        is_time = guess_time(table, [i]) is not None
        return (
            found > 0 and not is_time,
            headers.names_node(table.title(i)),
            found > len(values) / 2,
        )

    return max(columns, key=merit)


@dataclass(frozen=True)
class NodeRows:
    """The rows of a table that name a node of the graph."""

    nodes: list[Node]
    lines: list[int]
    cells: list[list[str]]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def match(cls, rows: Iterable[tuple[int, list[str]]], names: Names) -> "NodeRows":
        """Each row's first cell is the name. A loose match yields to an exact one."""
        named = [(line, cells) for line, cells in rows if cells[0]]
        exact = {cells[0] for _, cells in named if cells[0] in names.exact}
        nodes, lines, kept, strangers = [], [], [], []
        for line, (name, *rest) in named:
            node = names.get(name)
            if node is None or (name not in exact and str(node) in exact):
                strangers.append(f"{quote(name)} on line {line:,}")
            else:
                nodes.append(node)
                lines.append(line)
                kept.append(rest)
        if not nodes:
            example = f" The graph has no node {strangers[0]}." if strangers else ""
            like = f" Its names look like {quote(next(iter(names.exact)))}." if names.exact else ""
            raise InputError(f"No row names a node.{example}{like} Check `node_column`.")
        if not strangers:
            return cls(nodes, lines, kept, (), ())
        text = (
            f"Dropped {counted(len(strangers), 'row')} of {len(named):,} for nodes that are not in "
            f"the graph, such as {strangers[0]}. Rows were found for {len(set(nodes)):,} of the "
            f"graph's {counted(len(names.exact), 'node')}."
        )
        many = len(strangers) > MANY * len(named)
        return cls(nodes, lines, kept, (text,), (text,) if many else ())


def node_table(table: Table, names: Names, node_column: Column | None = None) -> NodeTable:
    node = find_node_column(table, node_column, names)
    others = [i for i in range(min(table.width, 1000)) if i != node]
    rows = NodeRows.match(data_cells(table, [node, *others], names), names)
    titles = table.columns
    cells = pd.DataFrame(rows.cells, node_index(rows.nodes), [titles[i] for i in others], object)
    first = ~cells.index.duplicated()
    notes = table.notes + rows.notes
    if repeats := int((~first).sum()):
        notes += (f"Dropped {counted(repeats, 'repeated row')}: each node has its first.",)
    described = describe_nodes(cells[first], np.array(rows.lines)[first].tolist())
    return replace(described, notes=notes, warnings=rows.warnings)


def node_index(nodes: Sequence[Node]) -> pd.Index:
    return pd.Index(nodes, dtype=object, name="node", tupleize_cols=False)


def describe_nodes(cells: pd.DataFrame, lines: Sequence[int]) -> NodeTable:
    """Find the labels and times among cells of text. Empty columns are dropped."""
    cells = cells.loc[:, (cells != "").any().to_numpy(bool)]
    titles = list(cells.columns)
    spoken = {" ".join(headers.words(title)): title for title in titles[::-1]}
    label = next((spoken[name] for name in _LABELS if name in spoken), None)
    label = label or next((t for t in titles if headers.has_word(t, "label name title")), None)
    sample = cells.iloc[:: len(cells) // SAMPLE_ROWS + 1].to_numpy().tolist()
    times = time_columns(Table(lambda: iter(()), 0, titles, sample), range(len(titles)))
    spans = [
        BOTH.join((titles[i], titles[j])) for i, j in bound_columns(titles) if {i, j} <= {*times}
    ]
    return NodeTable(cells, np.array(lines, int), label, (*(titles[i] for i in times), *spans))


def time_columns(table: Table, columns: Iterable[int]) -> list[int]:
    """Those that hold dates, or numbers under a name for a time or an age; the likeliest first."""
    merit = {}
    for i in columns:
        dated, named = holds(table, i, is_date), headers.names_time(table.title(i))
        if dated or ((named or names_age(table.title(i))) and holds(table, i, is_time)):
            merit[i] = (not named, not dated)
    return sorted(merit, key=merit.__getitem__)
