"""What a user knows about the order, from files: known pairs and seed nodes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.edge_list import is_footer
from tempclust_core.io.options import Column, ReadOptions
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.raw.unpack import Source
from tempclust_core.io.reading import OpenFile
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import end_columns, guess_time
from tempclust_core.io.tables.preamble import is_rule
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.numbers import is_number


class Names:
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
                "name or leave the line out. If it names the columns, set `header=True`."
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
    names = Names(nodes)
    table, settings = open_table(source, name, options, "pair pairs known", names)
    pairs = []
    for line, (older, younger) in data_cells(table, end_columns(table, settings), names):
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
    names = Names(nodes)
    file = OpenFile(source, name, ReadOptions.checked(options))
    table = _seed_table(file, names, node_column)
    columns = [find_node_column(table, node_column, names)]
    if node_column is None and table.header is None and _is_all_names(table, names):
        columns = list(range(table.width))
    rows = data_cells(table, columns, names)
    return list({names.require(cell, line): 0 for line, cells in rows for cell in cells if cell})


def _seed_table(file: OpenFile, names: Names, node_column: Column | None) -> Table:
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


def _is_all_names(table: Table, names: Names) -> bool:
    if len(table.sample) == 1:
        return True
    cells = [cell for row in table.sample for cell in row if cell]
    distinct = len(set(cells)) == len(cells)
    return not names.any_name and distinct and all(names.get(cell) is not None for cell in cells)


def open_table(
    source: Source, name: str | None, options: dict[str, Any], sheet_words: str, names: Names
) -> tuple[Table, ReadOptions]:
    file = OpenFile(source, name, ReadOptions.checked(options))
    return file.table(sheet_words, names.exact), file.options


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
        if not any(cells) or sorted(cells) == sorted(header) or is_rule(cells):
            after_gap = True
        elif cells[0] not in names.exact and is_footer(row, after_gap and len(columns) > 1):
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
