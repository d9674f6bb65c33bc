"""The table of network formats, and how a file is recognised as one of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tempclust_core.errors import InputError
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.edge_list import read_edge_list
from tempclust_core.io.formats.gml import read_gml
from tempclust_core.io.formats.markup import read_markup
from tempclust_core.io.formats.matrices import read_matrix
from tempclust_core.io.formats.matrix_market import read_matrix_market
from tempclust_core.io.formats.neighbour_lists import read_adjacency_list, read_sif
from tempclust_core.io.formats.node_link import read_node_link
from tempclust_core.io.formats.pajek import read_pajek
from tempclust_core.io.raw.text import Text
from tempclust_core.io.tables.table import Table


@dataclass(frozen=True)
class Format:
    """A format is read from its text, or else from the table that it is written as."""

    from_text: Callable[[Text, Builder], None] | None = None
    from_table: Callable[[Table, Builder], None] | None = None
    signature: str | None = None
    """A pattern for the start of the file. The first that matches wins, ahead of any suffix."""
    suffix: str | None = None


_COMMENTS = r"(?:[%#][^\r\n]*+\s*+)*+"
_GML_PREFACE = r"((creator|version|comment)\s++(\"[^\"]*+\"|\S++)\s*+)*+"

CATALOGUE = {
    "edges": Format(from_table=read_edge_list),
    "matrix": Format(from_table=read_matrix),
    "adjlist": Format(from_table=read_adjacency_list, suffix=".adjlist"),
    "gexf": Format(read_markup, signature=r"(?=<)(?s:.*?)<(\w+:)?gexf[\s>]"),
    "graphml": Format(read_markup, signature=r"<(\?xml|!--|!doctype|(\w+:)?graphml)"),
    "mtx": Format(read_matrix_market, signature=r"%+\s*matrixmarket", suffix=".mtx"),
    "pajek": Format(
        read_pajek, signature=_COMMENTS + r"\*\s*(network|vertices|edges|arcs)(list)?\b"
    ),
    "gml": Format(read_gml, signature=_COMMENTS + _GML_PREFACE + r"graph\s*\[", suffix=".gml"),
    "sif": Format(read_sif, suffix=".sif"),
    "json": Format(read_node_link, signature=r'(//[^\r\n]*+\s*+)*+(\{\s*["}]|\[\s*([\[{]|\]\s*$))'),
}
FORMATS = tuple(CATALOGUE)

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


def recognise(start: str, suffix: str) -> str | None:
    """The format that a file's first text or its suffix declares; None for a plain table."""
    for signature, kind in _FOREIGN.items():
        if re.match(signature, start, re.IGNORECASE):
            raise InputError(
                f"This file is {kind}, which is not read. Give GraphML or an edge list."
            )
    for name, format in CATALOGUE.items():
        if format.signature and re.match(format.signature, start, re.IGNORECASE):
            return name
    return next((name for name, format in CATALOGUE.items() if format.suffix == suffix), None)
