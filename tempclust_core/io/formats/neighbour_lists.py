"""Formats that list a node and then its neighbours: SIF and adjacency lists."""

from tempclust_core.errors import InputError, quote
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.raw.text import Text, clean_name
from tempclust_core.io.tables.delimited import split_on_spaces
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.dates import is_time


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


def read_adjacency_list(table: Table, builder: Builder) -> None:
    for _, cells in table.rows():
        names = list(filter(None, map(clean_name, cells)))
        if names:
            names[0] = names[0].removesuffix(":")
        _add_neighbours(builder, names)


def may_be_adjacency_list(table: Table) -> bool:
    """Whether rows, one for each node, go on naming nodes after their second cell."""
    rows = table.sample
    firsts = [row[0].removesuffix(":") for row in rows]
    later = [cell for row in rows for cell in row[2:]]
    if table.header or len(set(firsts)) < len(firsts) or not later or not all(later):
        return False
    if len({len(row) for row in rows if len(row) > 1}) < 2:
        lists = {first: set(row[1:]) for first, row in zip(firsts, rows, strict=True)}
        returned = [u != v and u in lists[v] for u in lists for v in lists[u] if v in lists]
        return len(rows) > 3 and len(returned) > 1.5 * len(rows) and all(returned)
    names = {*firsts, *(row[1] for row in rows if len(row) > 1)}
    if all(map(str.isdecimal, [*names, *later])):
        return len(set(map(len, rows))) > 2
    words = len(set(later)) > len(later) / 2 and all(map(str.isalnum, later))
    words = words and not any(map(is_time, later)) and len(set(map(len, rows))) > 2
    return words or sum(cell in names for cell in later) > len(later) / 2


def _add_neighbours(builder: Builder, names: list[str]) -> None:
    if names:
        builder.add_node(names[0])
    for name in names[1:]:
        builder.add_edge(names[0], name)
