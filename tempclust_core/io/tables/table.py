"""Rows of cells as a table with a header and columns."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import dropwhile

import pyarrow as pa

from tempclust_core.errors import InputError, listing, quote
from tempclust_core.io.options import Column, ReadOptions
from tempclust_core.io.raw.text import Text, clean_name
from tempclust_core.io.tables.delimited import Delimited, Row, read_block
from tempclust_core.io.tables.headers import words
from tempclust_core.io.tables.preamble import (
    SAMPLE_ROWS,
    SURE,
    count_titles,
    filled,
    header_odds,
    is_commented_header,
    is_rule,
)
from tempclust_core.phrases import counted

_SAMPLE_CELLS = 100_000
_ROW_NAMES = re.compile(r'"[^\r\n]*"\r?\n"\d+"[ \t,;]')
"""R's write.table numbers the rows, in a column that its header leaves out."""


@dataclass(frozen=True)
class Table:
    all_rows: Callable[[], Iterator[Row]]
    first_line: int
    header: list[str] | None
    sample: list[list[str]]
    """The first rows of data, trimmed, and without empty rows or empty cells at the end."""
    notes: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    separator: str | None = None
    block: Callable[[Sequence[int], int | None], list[pa.ChunkedArray] | None] | None = None
    """Gives columns of ``rows`` at once, or of their first so many bytes, if the file is clean."""
    height: int = 0
    """How many lines ``rows`` span, where that is known without reading them."""
    size: int = 0
    """In bytes, likewise."""
    header_odds: float = math.inf
    """That the first row names the columns. They are infinite where there is no doubt."""

    def rows(self) -> Iterator[Row]:
        """The rows below the header, as they are."""
        return dropwhile(lambda row: row[0] < self.first_line, self.all_rows())

    @cached_property
    def width(self) -> int:
        return max(map(len, [self.header or [], *self.sample]))

    @property
    def columns(self) -> list[str]:
        """A different name for each column: its header, or else its number."""
        header = (self.header or []) + [""] * self.width
        uses = Counter(header)
        return [
            name if name and uses[name] == 1 and not name.isdecimal() else str(i + 1)
            for i, name in enumerate(header[: self.width])
        ]

    @property
    def konect_kind(self) -> str:
        """What the first comment of one of KONECT's files declares: sym, asym or bip."""
        first = next((comment for comment in self.comments if comment.startswith("%")), "")
        return next((word for word in words(first)[:1] if word in ("sym", "asym", "bip")), "")

    def title(self, column: int) -> str:
        """A column's header, which may be empty."""
        return "".join((self.header or [])[column : column + 1])

    def values(self, column: int) -> list[str]:
        """The sample's filled cells in a column."""
        if column not in self._values:
            self._values[column] = filled(self.sample, column)
        return self._values[column]

    @cached_property
    def _values(self) -> dict[int, list[str]]:
        return {}

    def filled_columns(self) -> list[int]:
        return [i for i in range(min(self.width, 100)) if self.values(i)]

    def find(self, column: Column) -> int:
        wanted, names = str(column).strip(), self.columns
        for spelling in (str, str.casefold):
            if spelling(wanted) in (spelled := list(map(spelling, names))):
                return spelled.index(spelling(wanted))
        if re.fullmatch(r"\d{1,9}", wanted) and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        raise InputError(
            f"There is no column {quote(column)}. Use a number from 1 to {len(names)}, "
            f"or one of: {listing(names)}."
        )


def text_table(text: Text, options: ReadOptions, nodes: Collection[str] = ()) -> Table:
    source = Delimited.sniff(text, options)
    comments = source.opening_comments()
    hints = [cells for comment in comments[::-1][:10] for cells in source.split_comment(comment)]
    table = find_table(source.rows, options, nodes, hints)
    header = table.header
    if header and table.width == len(header) + 1 and _ROW_NAMES.match(text.start):
        header = ["", *header]
    return replace(
        table,
        header=header,
        notes=text.notes + table.notes + source.doubtful_comments(),
        comments=tuple(comments),
        separator=source.separator,
        block=partial(read_block, source, table.first_line),
        height=text.line_count - table.first_line + 1,
        size=len(text.data),
    )


def find_table(
    all_rows: Callable[[], Iterator[Row]],
    options: ReadOptions,
    nodes: Collection[str] = (),
    commented_headers: Sequence[list[str]] = (),
) -> Table:
    """``nodes``, where the graph is known, helps to tell names from titles and headers."""
    numbers, rows = _sample(all_rows())
    if not rows:
        raise InputError("The file has no rows of data. Choose one with data in it.")
    titles = 0 if options.skip_rows is not None else count_titles(rows, nodes)
    notes = []
    if titles:
        title = quote(" ".join(filter(None, rows[0])))
        notes.append(f"Skipped {counted(titles, 'title row')}, from {title} (see `skip_rows`).")
    numbers, rows = numbers[titles:], rows[titles:]
    odds = -math.inf if options.header is False else header_odds(rows[0], rows[1:], nodes)
    if odds <= SURE and options.header is not False:
        for cells in commented_headers:
            cells = trim(cells)
            if is_commented_header(cells, rows):
                return Table(all_rows, numbers[0], cells, rows, tuple(notes))
    odds = math.inf if options.header else odds
    if odds > SURE:
        return Table(all_rows, numbers[0] + 1, rows[0], rows[1:], tuple(notes), header_odds=odds)
    return Table(all_rows, numbers[0], None, rows, tuple(notes), header_odds=odds)


def _sample(all_rows: Iterator[Row]) -> tuple[list[int], list[list[str]]]:
    numbers, rows, size = [], [], 0
    for number, cells in all_rows:
        if any(cells) and (row := trim(cells)) and not is_rule(row):
            numbers.append(number)
            rows.append(row)
            size += len(row)
            if len(rows) >= SAMPLE_ROWS or (size > _SAMPLE_CELLS and len(rows) > 5):
                break
    return numbers, rows


def trim(cells: list[str]) -> list[str]:
    text = "".join(cells)
    is_plain = text.isascii() and "'" not in text and "=" not in text
    row = list(map(str.strip if is_plain else clean_name, cells))
    while row and not row[-1]:
        row.pop()
    return row
