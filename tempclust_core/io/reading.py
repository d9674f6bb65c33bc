"""From a file of any format to a network."""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import networkx as nx
import pandas as pd

from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.catalogue import CATALOGUE, FORMATS, recognise
from tempclust_core.io.formats.matrices import matrix_layout
from tempclust_core.io.formats.neighbour_lists import may_be_adjacency_list
from tempclust_core.io.network import Network
from tempclust_core.io.options import NONE, ReadOptions
from tempclust_core.io.raw.text import Text, decode
from tempclust_core.io.raw.unpack import Source, unpack
from tempclust_core.io.tables.columns import edge_columns, with_named_ends
from tempclust_core.io.tables.table import Table, text_table
from tempclust_core.io.tables.workbook import EDGE_SHEETS, Workbook

PREVIEW_ROWS = 20
PREVIEW_COLUMNS = 100


class OpenFile:
    """A file, unpacked and decoded."""

    def __init__(self, source: Source, name: str | None, options: ReadOptions) -> None:
        check_choice("format", options.format, FORMATS)
        file = unpack(source, name, options.member)
        self.options, self.members, self.suffix = options, file.members, file.suffix
        self.content = (
            Workbook(file.data) if file.is_workbook else decode(file.data, options.encoding)
        )
        self.notes = []
        if len(file.members) > 1:
            self.notes.append(f"Read only {quote(file.name)} from the archive (see `member`).")

    def with_options(self, **changes: Any) -> "OpenFile":
        other = copy(self)
        other.options = replace(self.options, **changes)
        return other

    def declared_format(self) -> str | None:
        """The format that the user, the content or the name gives; None for a plain table."""
        chosen = self.options.format
        if isinstance(self.content, Workbook):
            return chosen if chosen and CATALOGUE[chosen].from_table else None
        return chosen or recognise(self.content.start, self.suffix)

    def table(self, sheet_words: str = EDGE_SHEETS, nodes: Collection[str] = ()) -> Table:
        if isinstance(self.content, Workbook):
            return self.content.table(self.options, sheet_words, nodes)
        options = self.options
        if self.declared_format() == "adjlist":
            options = replace(
                options, header=bool(options.header), skip_rows=options.skip_rows or 0
            )
        return text_table(self.content, options, nodes)


def read_graph(source: Source, **options: Any) -> nx.Graph:
    """The simple undirected graph in a file, given as a path or as bytes. Names are strings.

    >>> sorted(read_graph(b"from;to\\nAda;Bo\\nBo;007\\n").edges)
    [('Ada', 'Bo'), ('Bo', '007')]
    """
    if options.get("time_column") is None:
        options["time_column"] = NONE
    return read_network(source, **options).graph


def read_network(source: Source, name: str | None = None, **options: Any) -> Network:
    """The graph in a file, with its true times and a report. See ``ReadOptions`` for options.

    ``name`` is the file's name, for bytes: some formats are known only by their suffix.

    >>> read_network(b"from,to,year\\na,b,1999\\nb,c,2004\\n").true_times
    {'a': 1999.0, 'b': 1999.0, 'c': 2004.0}
    """
    builder, format = _collect(OpenFile(source, name, ReadOptions.checked(options)))
    return builder.finish(format)


def _collect(file: OpenFile) -> tuple[Builder, str]:
    builder, format = Builder(file.options, file.notes), file.declared_format()
    if format and (from_text := CATALOGUE[format].from_text) and isinstance(file.content, Text):
        builder.notes += file.content.notes
        from_text(file.content, builder)
        return builder, format
    table = with_named_ends(file.table())
    builder.notes += table.notes
    format = format or _table_format(table, file.options)
    if from_table := CATALOGUE[format].from_table:
        from_table(table, builder)
    return builder, format


def _table_format(table: Table, options: ReadOptions) -> str:
    if options.source_column is not None or options.target_column is not None:
        return "edges"
    if matrix_layout(table):
        return "matrix"
    if may_be_adjacency_list(table):
        raise AmbiguousInput(
            "The rows differ in length. Each may be one edge with more about it, a node with all "
            "its neighbours, or SIF.",
            "format",
            ["edges", "adjlist", "sif"],
        )
    return "edges"


@dataclass(frozen=True, eq=False)
class Preview:
    """The start of a file, and the guesses that options can correct."""

    format: str
    rows: pd.DataFrame
    """A table's first rows, or else the first lines of text."""
    columns: tuple[str, ...] = ()
    """Empty for a file that is not a table."""
    header: bool = False
    source_column: str | None = None
    target_column: str | None = None
    time_column: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheets: tuple[str, ...] = ()
    members: tuple[str, ...] = ()


def preview_file(source: Source, name: str | None = None, **options: Any) -> Preview:
    """Look at a file without reading the graph. It works also where no columns can be guessed."""
    file = OpenFile(source, name, ReadOptions.checked(options))
    content, format = file.content, file.declared_format()
    common: dict[str, Any] = {"members": file.members}
    if isinstance(content, Workbook):
        common["sheets"] = content.sheets
    else:
        common["encoding"] = content.encoding
        if format and CATALOGUE[format].from_text:
            lines = [line[:200] for line in islice(content.start.splitlines(), PREVIEW_ROWS)]
            return Preview(format, pd.DataFrame({"text": lines}), **common)
    table = with_named_ends(file.table())
    names = table.columns
    try:
        format = format or _table_format(table, file.options)
        if format == "edges":
            guess = edge_columns(table, file.options)
            for role in ("source", "target", "time"):
                column = getattr(guess, role)
                common[f"{role}_column"] = None if column is None else names[column]
    except InputError:
        format = "edges"
    names = names[:PREVIEW_COLUMNS]
    rows = [(row + [""] * len(names))[: len(names)] for row in table.sample[:PREVIEW_ROWS]]
    frame = pd.DataFrame(rows, columns=names)
    return Preview(
        format, frame, tuple(names), table.header is not None, separator=table.separator, **common
    )
