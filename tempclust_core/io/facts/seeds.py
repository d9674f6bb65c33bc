"""Seed nodes, from files."""

from collections.abc import Iterable
from typing import Any

from tempclust_core.arrays import Node
from tempclust_core.io.options import Column, ReadOptions
from tempclust_core.io.raw.unpack import Source
from tempclust_core.io.reading import OpenFile
from tempclust_core.io.tables.nodes import Names, data_cells, find_node_column
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.numbers import is_number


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
