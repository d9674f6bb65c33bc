"""The table of network formats, and how a file is recognised as one of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tempclust_core.io.formats.adjacency_lists import (
    is_metis,
    read_adjacency_list,
    read_metis,
    read_sif,
)
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.edge_list import read_edge_list
from tempclust_core.io.formats.gml import read_gml
from tempclust_core.io.formats.graphml_gexf import read_markup
from tempclust_core.io.formats.matrices import read_matrix
from tempclust_core.io.formats.matrix_market import read_matrix_market
from tempclust_core.io.formats.node_link import read_node_link
from tempclust_core.io.formats.pajek import read_pajek
from tempclust_core.io.formats.unsupported import refuse_foreign
from tempclust_core.io.raw.text import Text
from tempclust_core.io.tables.roles import Reading
from tempclust_core.io.tables.table import Table


@dataclass(frozen=True)
class Format:
    """A format is read from its text, or else from the table that it is written as."""

    from_text: Callable[[Text, Builder], None] | None = None
    from_table: Callable[[Table, Reading, Builder], None] | None = None
    signature: str | None = None
    """A pattern for the start of the file. The first that matches wins, ahead of any suffix."""
    suffix: str | None = None
    directed: bytes | None = None
    """A pattern for the words with which a file declares directions."""


_COMMENTS = r"(?:[%#][^\r\n]*+\s*+)*+"
_GML_PREFACE = r"((creator|version|comment)\s++(\"[^\"]*+\"|\S++)\s*+)*+"
_PAJEK_TITLES = r"(?:[^\r\n]*+\s++){1,40}?\*\s*vertices[ \t]+\d"
_DECLARED_WITHIN = 50_000_000

CATALOGUE = {
    "edges": Format(from_table=read_edge_list),
    "matrix": Format(from_table=read_matrix),
    "adjlist": Format(from_table=read_adjacency_list, suffix=".adjlist"),
    "gexf": Format(
        read_markup,
        signature=r"(?=<)(?s:.*?)<(\w+:)?gexf[\s>]",
        directed=rb"""type\s*=\s*["']directed""",
    ),
    "graphml": Format(
        read_markup,
        signature=r"<(\?xml|!--|!doctype|(\w+:)?graphml)",
        directed=rb"""directed(?<=["']directed)["']|directed\s*=\s*["']true""",
    ),
    "mtx": Format(read_matrix_market, signature=r"%+\s*matrixmarket", suffix=".mtx"),
    "pajek": Format(
        read_pajek,
        signature=_COMMENTS + r"\*\s*(network|vertices|edges|arcs)(list)?\b|" + _PAJEK_TITLES,
        directed=rb"\*\s*(?i:arcs)[^\r\n]*+\s++\d",
    ),
    "gml": Format(
        read_gml,
        signature=_COMMENTS + _GML_PREFACE + r"graph\s*\[",
        suffix=".gml",
        directed=rb"directed(?<!\wdirected)\s+1\b",
    ),
    "sif": Format(read_sif, suffix=".sif"),
    "json": Format(
        read_node_link,
        signature=r'(//[^\r\n]*+\s*+)*+(\{\s*["}]|\[\s*([\[{]|\]\s*$))',
        directed=rb'"(directed"\s*:\s*true|type"\s*:\s*"(directed|relationship)"|startNode)',
    ),
    "metis": Format(read_metis, suffix=".metis"),
}
FORMATS = tuple(CATALOGUE)


def recognise(text: Text, suffix: str) -> str | None:
    """The format that a file's first text or its suffix declares; None for a plain table."""
    start = text.start
    refuse_foreign(start, suffix)
    for name, format in CATALOGUE.items():
        if format.signature and re.match(format.signature, start, re.IGNORECASE):
            return name
    named = next((name for name, format in CATALOGUE.items() if format.suffix == suffix), None)
    return named or ("metis" if is_metis(text) else None)


def arrows_in(text: Text, format: str) -> tuple[str | None, str]:
    """Whether a file that is not a table declares directions, as a meaning and its reason."""
    pattern = CATALOGUE[format].directed
    if pattern and re.compile(pattern).search(text.data, 0, _DECLARED_WITHIN):
        return "auto", "The file says that its edges are directed."
    return None, ""
