"""Rows of cells to a table: titles, the header and the columns."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile

from tempclust_core.errors import InputError
from tempclust_core.io import headers
from tempclust_core.io.delimited import Delimited, Row
from tempclust_core.io.options import Column, ReadOptions, counted, listing, quote
from tempclust_core.io.text import Text, clean_name
from tempclust_core.io.times import MISSING, is_date, is_number

SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 100_000
_MOST_TITLES = 40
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

    def rows(self) -> Iterator[Row]:
        """The rows below the header, as they are."""
        return dropwhile(lambda row: row[0] < self.first_line, self.all_rows())

    @property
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

    def values(self, column: int) -> list[str]:
        """The sample's filled cells in a column."""
        return _filled(self.sample, column)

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
    titles = 0 if options.skip_rows is not None else _count_titles(rows, nodes)
    notes = []
    if titles:
        title = quote(" ".join(filter(None, rows[0])))
        notes.append(f"Skipped {counted(titles, 'title row')}, from {title} (see skip_rows).")
    numbers, rows = numbers[titles:], rows[titles:]
    own_header = options.header is not False and _is_header(rows[0], rows[1:], nodes)
    if not own_header and options.header is not False:
        for cells in commented_headers:
            cells = _trim(cells)
            if _is_commented_header(cells, rows):
                return Table(all_rows, numbers[0], cells, rows, tuple(notes))
    if own_header or options.header:
        return Table(all_rows, numbers[0] + 1, rows[0], rows[1:], tuple(notes))
    return Table(all_rows, numbers[0], None, rows, tuple(notes))


def _sample(all_rows: Iterator[Row]) -> tuple[list[int], list[list[str]]]:
    numbers, rows, size = [], [], 0
    for number, cells in all_rows:
        if any(cells) and (row := _trim(cells)) and not _is_rule(row):
            numbers.append(number)
            rows.append(row)
            size += len(row)
            if len(rows) >= SAMPLE_ROWS or (size > _SAMPLE_CELLS and len(rows) > 5):
                break
    return numbers, rows


def _trim(cells: list[str]) -> list[str]:
    row = list(map(clean_name, cells))
    while row and not row[-1]:
        row.pop()
    return row


def _is_rule(row: list[str]) -> bool:
    return all(re.fullmatch(r"[-=_:+]{3,}|", cell) for cell in row)


def _filled(rows: Sequence[list[str]], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column]]


def _size(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_size(rows: Sequence[list[str]]) -> int:
    sizes = Counter(map(_size, rows))
    return max(sizes, key=lambda size: (sizes[size], size))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _value_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns of numbers or dates."""
    columns = []
    for i in range(min(max(map(len, rows), default=0), 30)):
        cells = [cell for cell in _filled(rows[:100], i) if cell.lower() not in MISSING]
        if cells and sum(map(_is_value, cells)) >= 0.9 * len(cells):
            columns.append(i)
    return columns


def _count_titles(rows: list[list[str]], nodes: Collection[str]) -> int:
    """How many rows stand above the header, or above the data where there is no header."""
    most = min(_MOST_TITLES, len(rows) - 1)
    for count in range(most):
        row, below = rows[count], rows[count + 1 :]
        if any(cell in nodes for cell in row[:2]):
            return count
        if not _is_title(row, below, nodes):
            later = (i for i in range(count, min(most, count + 10)) if _opens_table(rows, i))
            return next(later, count)
    return most if most < _MOST_TITLES else 0


def _opens_table(rows: list[list[str]], i: int) -> bool:
    """Whether a row is plainly a header, so that anything above it is a preamble."""
    ends, below = headers.named_ends(rows[i]), rows[i + 1 :]
    if not ends or _size(rows[i]) < _usual_size(below) or not _names_columns(rows[i], below):
        return False
    names = {cell for row in below for cell in row}
    plain = all(not re.search(r"\d|\b\w$", rows[i][end]) for end in ends)
    return i == 0 or (plain and not any(row[0] in names for row in rows[:i]))


def _is_title(row: list[str], below: list[list[str]], nodes: Collection[str]) -> bool:
    usual = _usual_size(below)
    first = next(filter(None, row))
    if _size(row) == 1 and usual > 1:
        if is_number(first):  # A count of nodes, unless more lone nodes follow.
            return False
        return " " in first or _looks_apart(first, below)
    if usual == 1 and _size(row) == 1:
        return headers.is_column_name(below[0][0]) and below[0][0] not in nodes
    if any(cell in other for other in below[:200] for cell in row[:2] if not _is_value(cell)):
        return False
    if len(below) > 1 and _is_header(below[0], below[1:], nodes):
        return not _names_columns(row, below[1:]) or _size(row) != usual
    if _size(row) > usual + 1 or (_size(row) != usual and not headers.named_ends(row)):
        return _breaks_type(row, below) and {0, 1} <= set(_value_columns(below)) and bool(row[0])
    return False


def _looks_apart(cell: str, below: list[list[str]]) -> bool:
    """Whether a lone first cell is a title and not a node without edges."""
    if any(cell in row for row in below):
        return False
    rest = list(dropwhile(lambda row: _size(row) == 1, below))
    return bool(rest) and (_is_header(rest[0], rest[1:], ()) or 0 in _value_columns(below))


def _is_header(row: list[str], below: list[list[str]], nodes: Collection[str]) -> bool:
    if nodes and any(cell in nodes for cell in row[:2]):
        return _names_columns(row, below) and not all(cell in nodes for cell in row[:2])
    if _size(row) == 1 and all(_size(other) == 1 for other in below):
        numbered = len(below) > 1 and _breaks_type(row, below)
        return numbered or headers.is_column_name(row[-1])
    return _names_columns(row, below) or _breaks_type(row, below)


def _names_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row reads like column names that are not the names of nodes below."""
    ends = headers.named_ends(row)
    if ends is None:
        named = [cell for cell in row if headers.is_column_name(cell)]
        if len(named) < min(2, _size(row)) or any(map(_is_value, row)):
            return False
    else:
        named = [row[end] for end in ends]
        if any(map(_is_value, row)):
            return False
    stems = {_stem(cell) for cell in named}
    others = [other for other in below[:200] if other != row]
    return not any(_stem(cell) in stems for other in others for cell in other[:30])


def _stem(cell: str) -> str:
    """'gene' for 'gene1' and 'Gene B', and one stem for all single letters."""
    parts = headers.words(cell)
    if len(parts) > 1 and (parts[-1].isdecimal() or len(parts[-1]) == 1):
        return " ".join(parts[:-1]) + " *"
    return "*" if len(cell) == 1 and cell.isalpha() else cell


def _breaks_type(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row has text above every column of numbers or dates."""
    columns = _value_columns(below)
    above = [row[i] for i in columns if i < len(row) and row[i]]
    if not above or any(_is_value(cell) or cell.lower() in MISSING for cell in above):
        return False
    if len(above) > 1 and 0 not in columns:
        return True  # The labels of a matrix come again in its first column.
    return not any(cell in other[:2] for other in below[:200] if other != row for cell in above)


def _is_commented_header(cells: list[str], rows: list[list[str]]) -> bool:
    fits = _usual_size(rows) <= len(cells) <= max(map(len, rows)) + (len(cells) > 5) * len(cells)
    return fits and len(cells) > 1 and _names_columns(cells, rows)
