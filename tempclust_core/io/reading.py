"""From a file of any format to a network."""

import re
from collections.abc import Callable, Collection
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import networkx as nx
import pandas as pd

from tempclust_core.errors import InputError
from tempclust_core.io.builder import Builder
from tempclust_core.io.columns import edge_columns, with_named_ends
from tempclust_core.io.edge_list import read_edge_list
from tempclust_core.io.gml import read_gml
from tempclust_core.io.markup import read_markup
from tempclust_core.io.matrices import assumed_layout, matrix_layout, read_matrix
from tempclust_core.io.matrix_market import read_matrix_market
from tempclust_core.io.neighbour_lists import may_be_adjacency_list, read_adjacency_list, read_sif
from tempclust_core.io.network import Network
from tempclust_core.io.node_link import read_node_link
from tempclust_core.io.options import NONE, AmbiguousInput, ReadOptions, quote
from tempclust_core.io.pajek import read_pajek
from tempclust_core.io.table import Table, text_table
from tempclust_core.io.text import Text, decode
from tempclust_core.io.unpack import Source, unpack
from tempclust_core.io.workbook import EDGE_SHEETS, Workbook

PREVIEW_ROWS = 20
PREVIEW_COLUMNS = 100

_TEXT_READERS: dict[str, Callable[[Text, Builder], None]] = {
    "graphml": read_markup,
    "gexf": read_markup,
    "gml": read_gml,
    "pajek": read_pajek,
    "mtx": read_matrix_market,
    "sif": read_sif,
    "json": read_node_link,
}
_COMMENTS = r"(?:[%#][^\r\n]*+\s*+)*+"
_SIGNATURES = {
    "gexf": r"(?=<)(?s:.*?)<(\w+:)?gexf[\s>]",
    "graphml": r"<(\?xml|!--|!doctype|(\w+:)?graphml)",
    "mtx": r"%+\s*matrixmarket",
    "pajek": _COMMENTS + r"\*\s*(network|vertices|edges|arcs)(list)?\b",
    "gml": _COMMENTS + r"((creator|version|comment)\s++(\"[^\"]*+\"|\S++)\s*+)*+graph\s*\[",
    "json": r'(//[^\r\n]*+\s*+)*+(\{\s*["}]|\[\s*([\[{]|\]\s*$))',
}
_SUFFIXES = {".sif": "sif", ".adjlist": "adjlist", ".mtx": "mtx", ".gml": "gml"}
_FOREIGN = {
    r"<(!doctype\s+)?html": "a web page",
    r"(strict\s+)?(di)?graph\b[^\n\[,;\t]*\{": "Graphviz DOT",
    r"dl\s+n\s*=": "UCINET DL",
    r"(c\b[^\n]*+\n)*+p [a-z]+ \d+ \d+\s": "DIMACS",
    r"\[?\([^(),\n]+,[^()\n]+\)(,\s*\(|\r?\n\()": "a list of Python tuples",
    r"nodedef>": "GDF",
    r"\(tlp ": "Tulip",
    r"\{\\rtf": "rich text",
}


class OpenFile:
    """A file, unpacked and decoded."""

    def __init__(self, source: Source, name: str | None, options: ReadOptions) -> None:
        file = unpack(source, name, options.member)
        self.options, self.members, self.suffix = options, file.members, file.suffix
        self.content = (
            Workbook(file.data) if file.is_workbook else decode(file.data, options.encoding)
        )
        self.notes = []
        if len(file.members) > 1:
            self.notes.append(f"Read only {quote(file.name)} from the archive (see member).")

    def with_options(self, **changes: Any) -> "OpenFile":
        other = copy(self)
        other.options = replace(self.options, **changes)
        return other

    def declared_format(self) -> str | None:
        """The format that the user, the content or the name gives; None for a plain table."""
        if isinstance(self.content, Workbook):
            return None if self.options.format in _TEXT_READERS else self.options.format
        if self.options.format:
            return self.options.format
        start = self.content.start
        for signature, kind in _FOREIGN.items():
            if re.match(signature, start, re.IGNORECASE):
                raise InputError(
                    f"This file is {kind}, which is not read. Give GraphML or an edge list."
                )
        for format, signature in _SIGNATURES.items():
            if re.match(signature, start, re.IGNORECASE):
                return format
        return _SUFFIXES.get(self.suffix)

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
    if format in _TEXT_READERS and isinstance(file.content, Text):
        builder.notes += file.content.notes
        _TEXT_READERS[format](file.content, builder)
        return builder, format
    table = with_named_ends(file.table())
    builder.notes += table.notes
    format = format or _table_format(table, file.options)
    if format == "adjlist":
        read_adjacency_list(table, builder)
    elif format == "edges":
        read_edge_list(table, builder)
    else:
        read_matrix(table, assumed_layout(table), builder)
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
        if format in _TEXT_READERS:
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
