"""The cells of an edge list, by column: at once from a clean file, and else row by row."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arrays import Ints
from tempclust_core.io import limits
from tempclust_core.io.dating import MANY
from tempclust_core.io.formats.builder import Builder
from tempclust_core.io.formats.rows import Rows, distinct_edges, number_names, renamed
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables.columns import holds, split_names
from tempclust_core.io.tables.preamble import is_rule, is_total
from tempclust_core.io.tables.roles import Reading
from tempclust_core.io.tables.table import Table
from tempclust_core.phrases import counted
from tempclust_core.timescale.numbers import is_number
from tempclust_core.timescale.plain import are_digits

_LONGEST_FOOTER = 20
_BATCH = 100_000
_PROBE_BYTES = 20_000_000
_ODD = r"^([^0-9A-Za-z]|$)|[\x00-\x20]$|[^\x00-\x7f]"
"""Names that may need cleaning, or be none."""

Edge = tuple[int, str, str, list[str]]
"""A line, its two names, of which one may be empty, and all its cells."""


class EdgeRows:
    """``marks`` has what stands between several names, for the columns that hold lists."""

    def __init__(
        self, table: Table, reading: Reading, marks: dict[int, str], builder: Builder
    ) -> None:
        self.table, self.reading, self.marks, self.builder = table, reading, marks, builder
        self.source, self.target = reading.columns("from")[0], reading.columns("to")[0]
        self.extras = [reading.column(role) for role in ("date", "weight", "from-date", "to-date")]
        self.titles = (table.title(self.source), table.title(self.target)) if table.header else ()
        self.numbered = holds(table, self.source, is_number)
        self.several = bool(marks) or len(reading.ends) > 2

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
        table = self.table
        given = [i for i in (0, self.source, self.target, *self.extras) if i is not None]
        whole = table.block and table.sample and not self.several
        block = table.block(given, most_bytes) if whole and table.block else None
        if block is None:
            return None
        cells = dict(zip(given, block, strict=True))
        first, source, target = block[:3]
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
            if any(is_rule([name]) for name in cleaned):
                return None
            if cleaned != odd:
                names, ends = renamed(ends, list(map(clean_name, names.to_pylist())))
        places = [names.index(title).as_py() for title in self.titles]
        if min(places, default=-1) >= 0 and (ends == places).all(axis=1).any():
            return None
        lines = range(table.first_line, table.first_line + len(ends))
        return self._rows(names, ends, cells, lines)

    def _rows(
        self, names: pa.Array, ends: Ints, cells: dict[int, pa.ChunkedArray], lines: Sequence[int]
    ) -> Rows:
        times, weights, first, second = (None if i is None else cells[i] for i in self.extras)
        return Rows(names, ends, None, None, times, weights, lines, None, (first, second))

    def row_by_row(self) -> Rows:
        extras: dict[int, list[pa.Array]] = {i: [] for i in self.extras if i is not None}
        lines, sources, targets = array("i"), [], []
        edges = self._spread(self._edges()) if self.several else self._edges()
        while batch := list(islice(edges, _BATCH)):
            numbers, source, target, rows = zip(*batch, strict=True)
            lines.extend(numbers)
            sources.append(pa.array(source, pa.string()))
            targets.append(pa.array(target, pa.string()))
            for i, chunks in extras.items():
                chunks.append(pa.array([row[i] for row in rows], pa.string()))
            if len(batch) == _BATCH and len(sources).bit_count() == 1:
                self._check_size(Rows(*number_names(*map(pa.chunked_array, (sources, targets)))))
        if not lines:
            return Rows(pa.array([], pa.string()), np.zeros((0, 2), np.int32))
        names, ends = number_names(pa.chunked_array(sources), pa.chunked_array(targets))
        return self._rows(names, ends, {i: pa.chunked_array(extras[i]) for i in extras}, lines)

    def _spread(self, edges: Iterator[Edge]) -> Iterator[Edge]:
        """An edge from each of a row's sources to each of its targets."""
        count, sides = 0, (self.reading.columns("from"), self.reading.columns("to"))
        for line, _, _, cells in edges:
            sources, targets = (
                [name for i in side for name in split_names(cells[i], self.marks.get(i))] or [""]
                for side in sides
            )
            count += len(sources) * len(targets)
            limits.check_limit(count, limits.MAX_EDGES, "edges, repeats included")
            yield from ((line, u, v, cells) for u in sources for v in targets)

    def _edges(self) -> Iterator[Edge]:
        i, j, width = self.source, self.target, max(self.reading.roles) + 1
        footer: list[Edge] = []  # Held back, in case more edges follow.
        kept, skipped, first_skipped, after_gap = 0, 0, 0, False
        for line, cells in self.table.rows():
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            source, target = clean_name(cells[i]), clean_name(cells[j])
            edge = (line, source, target, cells)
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
