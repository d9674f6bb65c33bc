"""The cells of an edge list, by column: at once from a clean file, and else row by row."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.io import limits
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.rows import (
    Rows,
    distinct_edges,
    number_names,
    renamed,
    renumber,
)
from tempclust_core.io.network.dating import MANY
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables.columns import EdgeColumns, holds
from tempclust_core.io.tables.footers import is_total
from tempclust_core.io.tables.preamble import is_rule
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.numbers import is_number
from tempclust_core.timescale.plain import are_digits

_NO_NAME = ("-", "\\N")
_LONGEST_FOOTER = 20
_BATCH = 100_000
_PROBE_BYTES = 20_000_000
_ODD = r"^([^0-9A-Za-z]|$)|[\x00-\x20]$|[^\x00-\x7f]"
"""Names that may need cleaning, or be none."""

Edge = tuple[int, str, str, str, str]
"""A line, its two names, its time and its weight. One of the names may be empty."""


class EdgeRows:
    def __init__(self, table: Table, columns: EdgeColumns, builder: Builder) -> None:
        self.table, self.columns, self.builder = table, columns, builder
        header = (table.header or []) + [None] * (max(columns.source, columns.target) + 1)
        self.titles = header[columns.source], header[columns.target]
        self.numbered = holds(table, columns.source, is_number)
        self.no_name = _NO_NAME if self.numbered or table.width > 2 else ()

    def read(self) -> Rows:
        limits.check_limit(self.table.height, limits.MAX_EDGES, "rows of edges")
        if self.table.size > 3 * _PROBE_BYTES and (start := self.at_once(_PROBE_BYTES)):
            self._check_size(start)
        return self.at_once() or self.row_by_row()

    def _check_size(self, part: Rows) -> None:
        """Refuse a file of which a part is too large, without reading the rest."""
        self.builder.options.check_nodes(len(part.names))
        self.builder.options.check_edges(distinct_edges(*part.ends.T))

    def at_once(self, most_bytes: int | None = None) -> Rows | None:
        """None unless every row is a plain edge, so that ``row_by_row`` would give the same."""
        table, columns = self.table, self.columns
        wanted = [0, columns.source, columns.target, columns.time, columns.weight]
        given = [i for i in wanted if i is not None]
        block = table.block(given, most_bytes) if table.block and table.sample else None
        if block is None:
            return None
        cells = dict(zip(given, block, strict=True))
        first, source, target = block[:3]
        times, weights = (None if i is None else cells[i] for i in wanted[3:])
        last = first[-1].as_py().strip()
        if last.startswith("(") or is_total([last]):
            return None
        opening = table.sample[0] + [""] * max(given)
        if any(clean_name(column[0].as_py()) != opening[i] for i, column in cells.items()):
            return None  # A quoted cell of the first row began on an earlier line.
        names, ends = number_names(source, target)
        if not are_digits(names):
            odd = names.filter(pc.match_substring_regex(names, _ODD)).to_pylist()
            cleaned = list(map(clean_name, odd))
            if any(name in self.no_name or is_rule([name]) for name in cleaned):
                return None
            if cleaned != odd:
                names, ends = renamed(ends, list(map(clean_name, names.to_pylist())))
        places = [-1 if title is None else names.index(title).as_py() for title in self.titles]
        if min(places) >= 0 and (ends == places).all(axis=1).any():
            return None
        lines = range(table.first_line, table.first_line + len(ends))
        return Rows(names, ends, None, None, times, weights, lines)

    def row_by_row(self) -> Rows:
        chunks: list[list[pa.Array]] = [[], [], [], []]
        lines, edges = array("i"), self._edges()
        while batch := list(islice(edges, _BATCH)):
            numbers, *columns = zip(*batch, strict=True)
            lines.extend(numbers)
            for chunk, cells in zip(chunks, columns, strict=True):
                chunk.append(pa.array(cells, pa.string()))
            if len(batch) == _BATCH and len(chunks[0]).bit_count() == 1:
                self._check_size(_numbered(*map(pa.chunked_array, chunks[:2])))
        if not lines:
            return Rows(pa.array([], pa.string()), np.zeros((0, 2), np.int32))
        source, target, times, weights = map(pa.chunked_array, chunks)
        return replace(
            _numbered(source, target),
            times=None if self.columns.time is None else times,
            weights=None if self.columns.weight is None else weights,
            lines=lines,
        )

    def _edges(self) -> Iterator[Edge]:
        columns, no_name = self.columns, self.no_name
        i, j, k, w = columns.source, columns.target, columns.time, columns.weight
        width = max(i, j, k or 0, w or 0) + 1
        footer: list[Edge] = []  # Held back, in case more edges follow.
        kept, skipped, first_skipped, after_gap = 0, 0, 0, False
        for line, cells in self.table.rows():
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            source, target = clean_name(cells[i]), clean_name(cells[j])
            source, target = (
                "" if source in no_name else source,
                "" if target in no_name else target,
            )
            edge = (
                line,
                source,
                target,
                "" if k is None else cells[k],
                "" if w is None else cells[w],
            )
            if not (source or target) or (source, target) == self.titles:
                after_gap = True
                if "".join(cells).strip():
                    skipped, first_skipped = skipped + 1, first_skipped or line
            elif source[:1] in "-=_:+" and is_rule([source, target]):
                after_gap = True
            elif len(footer) < _LONGEST_FOOTER and self._may_be_footer(cells, edge, after_gap):
                footer.append(edge)
            else:
                kept += 1 + len(footer)
                if footer:
                    yield from footer
                    footer.clear()
                after_gap = False
                yield edge
        if lost := skipped + len(footer):
            many = lost > 2 and lost > MANY * (lost + kept)
            (self.builder.warnings if many else self.builder.notes).append(
                f"Skipped {counted(lost, 'row')} of {lost + kept:,} without an edge (a remark, a "
                "total, a repeated header or no names), the first on line "
                f"{first_skipped or footer[0][0]:,}."
            )

    def _may_be_footer(self, cells: list[str], edge: Edge, after_gap: bool) -> bool:
        source, target = edge[1:3]
        if cells[0][:1] in "TtGgSs( " and is_total(cells):
            return True
        if source and target:
            return after_gap and self.numbered and not is_number(source) and not is_number(target)
        if self.numbered:
            return not is_number(source or target)
        return after_gap and " " in source + target


def _numbered(source: pa.ChunkedArray, target: pa.ChunkedArray) -> Rows:
    """A row with one name has its node at both ends."""
    names, ends = number_names(source, target)
    empty = ends == names.index("").as_py()
    if not empty.any():
        return Rows(names, ends)
    used = renumber(ends := np.where(empty, ends[:, ::-1], ends))
    return Rows(names.take(used), ends, empty.any(axis=1), only_target=empty[:, 0])
