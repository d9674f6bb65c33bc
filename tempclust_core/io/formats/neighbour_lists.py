"""Formats that list a node and then its neighbours: SIF and adjacency lists."""

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text, clean_name
from tempclust_core.io.tables.delimited import split_on_spaces
from tempclust_core.io.tables.roles import Reading
from tempclust_core.io.tables.table import Table


def read_sif(text: Text, builder: Builder) -> None:
    """As in Cytoscape, tabs separate the names if there are any, and otherwise spaces do."""
    tabs = b"\t" in text.data.replace(b"\t\n", b"").replace(b"\t\r", b"")
    for number, line in enumerate(text.lines(), 1):
        if line.startswith("# "):
            continue
        cells = line.split("\t") if tabs else split_on_spaces(line)
        names = list(filter(None, map(clean_name, cells)))
        if len(names) == 2:
            raise InputError(
                f"Line {number:,}, {quote(line.strip())}, has two fields, but SIF needs a node, a "
                'kind of edge and another node. Correct it, or set `format="edges"`.'
            )
        _add_neighbours(builder, names[:1] + names[2:])


def read_adjacency_list(table: Table, _: Reading, builder: Builder) -> None:
    for _line, cells in table.rows():
        names = list(filter(None, map(clean_name, cells)))
        if names:
            names[0] = names[0].removesuffix(":")
        _add_neighbours(builder, names)


def _add_neighbours(builder: Builder, names: list[str]) -> None:
    if names:
        builder.add_node(names[0])
    for name in names[1:]:
        builder.add_edge(names[0], name)
