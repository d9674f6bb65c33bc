"""From a file of any format to a network."""

from collections.abc import Collection
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import networkx as nx
import pandas as pd

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, check_choice, quote
from tempclust_core.io.formats.assembly import assemble
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.catalogue import CATALOGUE, FORMATS, arrows_in, recognise
from tempclust_core.io.formats.choosing import choose, propose, question
from tempclust_core.io.formats.edge_list import declared_arrows, doubt_ends
from tempclust_core.io.formats.unsupported import refuse_foreign
from tempclust_core.io.network import Network
from tempclust_core.io.node_table import Names, NodeTable, node_table
from tempclust_core.io.options import NONE, ReadOptions
from tempclust_core.io.raw.text import Text, decode
from tempclust_core.io.raw.unpack import Source, unpack
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.columns import with_named_ends
from tempclust_core.io.tables.parquet import parquet_table
from tempclust_core.io.tables.roles import Reading, completed
from tempclust_core.io.tables.table import Table, text_table
from tempclust_core.io.tables.workbook import EDGE_SHEETS, Workbook

NODE_SHEETS = "node nodes vertex vertices"
REPORT_ROWS = 3
PREVIEW_ROWS = 20
PREVIEW_COLUMNS = 100


class OpenFile:
    """A file, unpacked and decoded. ``nodes`` are the names that it is expected to hold."""

    def __init__(
        self,
        source: Source,
        name: str | None,
        options: ReadOptions,
        nodes: Collection[str] = (),
        member_words: str = "edge link",
    ) -> None:
        check_choice("format", options.format, FORMATS)
        file = unpack(source, name, options.member, options.max_bytes, member_words)
        self.options, self.nodes, self.name = options, nodes, file.name
        self.members, self.suffix = file.members, file.suffix
        self.content: Text | Workbook | Table
        if file.kind == "text":
            self.content = decode(file.data, options.encoding, nodes)
        elif file.kind == "parquet":
            self.content = parquet_table(file.data, options.max_bytes)
        else:
            self.content = Workbook(file.data, options.max_bytes)
        self.notes = []
        if len(file.members) > 1:
            self.notes.append(f"Read {quote(file.name)} from the archive (see `member`).")

    def with_options(self, **changes: Any) -> "OpenFile":
        other = copy(self)
        other.options = replace(self.options, **changes)
        return other

    def declared_format(self) -> str | None:
        """The format that the user, the content or the name gives; None for a plain table."""
        chosen = self.options.format
        if not isinstance(self.content, Text):
            return chosen if chosen and CATALOGUE[chosen].from_table else None
        return chosen or recognise(self.content, self.suffix)

    def table(self, sheet_words: str = EDGE_SHEETS) -> Table:
        if isinstance(self.content, Table):
            return self.content
        if isinstance(self.content, Workbook):
            return self.content.table(self.options, sheet_words, self.nodes)
        options = self.options
        if (options.format or self.suffix[1:]) == "adjlist":
            options = replace(
                options, header=bool(options.header), skip_rows=options.skip_rows or 0
            )
        if options.format is None:
            refuse_foreign(self.content.start, self.suffix)
        return text_table(self.content, options, self.nodes)


def read_graph(source: Source, **options: Any) -> nx.Graph:
    """Read the simple graph in a file of any format.

    Parameters
    ----------
    source, **options
        As for ``read_network``.

    Returns
    -------
    networkx graph
        Names are strings. It is undirected and has no attributes, unless ``directed=True`` keeps
        the arrows, or ``weight_column`` a column as the attribute ``weight``.

    Examples
    --------
    >>> sorted(read_graph(b"from;to\\nAda;Bo\\nBo;007\\n").edges)
    [('Ada', 'Bo'), ('Bo', '007')]
    """
    if options.get("time_column") is None:
        options["time_column"] = NONE
    if options.get("weight_column") is None:
        options["weight_column"] = NONE
    return _read(OpenFile(source, options.pop("name", None), ReadOptions.checked(options))).graph


def read_network(source: Source, name: str | None = None, **options: Any) -> Network:
    """Read the graph in a file, with its true times and a report of what was assumed.

    Parameters
    ----------
    source : path or bytes
        The file, which may be compressed or in an archive.
    name : str, optional
        The file's name, where ``source`` is bytes. Some formats are known only by their suffix.
    **options
        Any of ``ReadOptions``. Each overrides a guess.

    Returns
    -------
    Network

    Raises
    ------
    AmbiguousInput
        If the file has several likely readings. Its ``choices`` can be passed back as they are.

    Examples
    --------
    >>> read_network(b"from,to,year\\na,b,1999\\nb,c,2004\\n").true_times
    {'a': 1999.0, 'b': 1999.0, 'c': 2004.0}
    """
    file = OpenFile(source, name, ReadOptions.checked(options))
    network = _read(file)
    if network.node_table is None:
        with suppress(InputError):  # The edges stand without it.
            network.node_table = _nodes_beside(source, name, file, network.edges.nodes)
    return network


def _read(file: OpenFile) -> Network:
    builder, format = Builder(file.options, file.notes), file.declared_format()
    if format and (from_text := CATALOGUE[format].from_text) and isinstance(file.content, Text):
        builder.notes += file.content.notes
        builder.arrows = arrows_in(file.content, format)
        from_text(file.content, builder)
        return assemble(builder, format)
    table = with_named_ends(file.table())
    builder.notes += table.notes
    options, readings = file.options, propose(table, file.options, format)
    builder.warnings += choose(table, readings, options)
    best = completed(table, readings[0], options)
    if from_table := CATALOGUE[best.format].from_table:
        from_table(table, best, builder)
    if (
        best.format == "edges"
        and not options.says_edges
        and (doubt := doubt_ends(table, readings, builder))
    ):
        raise question(table, readings, doubt)
    columns, roles, rows = _shown(table, best, REPORT_ROWS)
    builder.shown = {"columns": columns, "roles": roles, "rows": tuple(map(tuple, rows))}
    return assemble(builder, best.format)


def _shown(
    table: Table, reading: Reading, count: int
) -> tuple[tuple[str, ...], tuple[str, ...], list[list[str]]]:
    """The first columns, their roles, and the first rows."""
    names = tuple(table.columns[:PREVIEW_COLUMNS])
    rows = [(row + [""] * len(names))[: len(names)] for row in table.sample[:count]]
    return names, reading.listed(len(names)), rows


def _nodes_beside(
    source: Source, name: str | None, file: OpenFile, nodes: list[Node]
) -> NodeTable | None:
    """The table of nodes on another sheet of the workbook, or in another file of the archive."""
    book = file.content if isinstance(file.content, Workbook) else None
    parts = [
        part
        for part in (book.sheets if book else file.members)
        if part not in (file.name, file.options.sheet)
        and headers.has_word(part.rpartition("/")[2], NODE_SHEETS)
    ]
    if len(parts) != 1:
        return None
    names = Names(nodes)
    if book:
        return node_table(book.table(ReadOptions(sheet=parts[0]), NODE_SHEETS, names.exact), names)
    options = ReadOptions(member=parts[0], max_bytes=file.options.max_bytes)
    return node_table(OpenFile(source, name, options, names.exact).table(), names)


@dataclass(frozen=True, eq=False)
class Preview:
    """The start of a file, and the guesses that options can correct.

    Attributes
    ----------
    rows : pandas.DataFrame
        A table's first rows, or else the first lines of text.
    columns, roles : tuple of str
        A table's columns, and one of ``ROLES`` for each. Empty for a file that is not a table.
    format, header, separator, encoding, source_column, target_column, time_column, weight_column
        The guess at each of these ``ReadOptions``.
    sheets, members : tuple of str
        The choices in a workbook or an archive.
    arrows, arrows_reason
        As in ``Report``.
    """

    format: str
    rows: pd.DataFrame
    columns: tuple[str, ...] = ()
    header: bool = False
    source_column: str | None = None
    target_column: str | None = None
    time_column: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheets: tuple[str, ...] = ()
    members: tuple[str, ...] = ()
    weight_column: str | None = None
    arrows: str | None = None
    arrows_reason: str = ""
    roles: tuple[str, ...] = ()


def preview_file(source: Source, name: str | None = None, **options: Any) -> Preview:
    """Look at a file without reading the graph. It works also where no columns can be guessed.

    Parameters
    ----------
    source, name, **options
        As for ``read_network``.

    Returns
    -------
    Preview

    Examples
    --------
    >>> preview_file(b"when,from,to\\n1999,a,b\\n").roles
    ('date', 'from', 'to')
    """
    file = OpenFile(source, name, ReadOptions.checked(options))
    content, format = file.content, file.declared_format()
    common: dict[str, Any] = {"members": file.members}
    if isinstance(content, Workbook):
        common["sheets"] = content.sheets
    elif isinstance(content, Text):
        common["encoding"] = content.encoding
        if format and CATALOGUE[format].from_text:
            lines = [line[:200] for line in islice(content.start.splitlines(), PREVIEW_ROWS)]
            common["arrows"], common["arrows_reason"] = arrows_in(content, format)
            return Preview(format, pd.DataFrame({"text": lines}), **common)
    table = with_named_ends(file.table())
    best = Reading({})
    with suppress(InputError):
        best = completed(table, propose(table, file.options, format)[0], file.options)
    if best.format == "edges" and best.roles:
        fields = {"source": "from", "target": "to", "time": "date", "weight": "weight"}
        for field, role in fields.items():
            column = best.column(role)
            common[f"{field}_column"] = None if column is None else table.columns[column]
        common["arrows"], common["arrows_reason"] = declared_arrows(table, best)
    names, common["roles"], rows = _shown(table, best, PREVIEW_ROWS)
    frame, header = pd.DataFrame(rows, columns=list(names)), table.header is not None
    return Preview(best.format, frame, names, header, separator=table.separator, **common)
