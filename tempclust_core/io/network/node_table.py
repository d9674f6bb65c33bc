"""Labels and attributes of nodes. They travel beside the graph, and never reach inference."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from tempclust_core.arrays import Ints, Node
from tempclust_core.errors import AmbiguousInput, InputError, check_choice
from tempclust_core.io.network.dating import Dating, NodeTimes, column_names
from tempclust_core.timescale.numbers import MISSING
from tempclust_core.timescale.ranges import joined

_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,14})(\.0|\.\d{0,20}[1-9]|\.\d+[eE][+-]?\d\d?|[eE][+-]\d\d?)?"
"""Not 007, 1.10 or 12E4, which may be codes and would not come back as they were typed."""


@dataclass(frozen=True, eq=False)
class NodeTable:
    """One row for each node that the file describes."""

    _cells: pd.DataFrame
    _lines: Ints
    label_column: str | None = None
    time_columns: tuple[str, ...] = ()
    """Those that seem to hold dates or ages, the likeliest first."""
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
        """A column, or two as ``"from..to"``, as dates. Options are as for ``read_node_times``."""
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
