"""Tells titles, headers and totals from data, by how they differ from the other rows."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import dropwhile, islice

from tempclust_core.io.tables import headers
from tempclust_core.timescale.dates import is_time
from tempclust_core.timescale.numbers import MISSING, is_number

SAMPLE_ROWS = 1000
SURE = 2.0
"""The lead, in log odds, at which one reading of a table is taken without a question."""
_MOST_TITLES = 40
_PLAINEST = ("id", "name", "node", "vertex", "label", "gene", "user")
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum)(:.*| \d.*)?|\(?\d+ rows?\b.*")
_LIST_MARK = re.compile(r"[;|,\n]")
_RULE = re.compile(r"[-=_:+]{3,}|")


def is_rule(row: list[str]) -> bool:
    """Whether a row is a ruled line, as under the header of a printed table."""
    return all(map(_RULE.fullmatch, row))


def is_total(cells: list[str]) -> bool:
    """Whether a row sums up those above it."""
    if cells[0].startswith("("):
        return bool(_TOTAL.fullmatch(" ".join(cells).strip()))
    if not _TOTAL.fullmatch(cells[0].strip()):
        return False
    return all(is_number(cell) for cell in cells[1:] if cell.strip())


def filled(rows: Sequence[list[str]], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column]]


def nearly_all(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    """Whether nine in ten pass, and there is one at least. It stops once the answer is known."""
    failures = (cell for cell in cells if not test(cell))
    return bool(cells) and next(islice(failures, len(cells) // 10, None), None) is None


def _size(row: list[str]) -> int:
    return len(row) - row.count("")


def _usual_size(rows: Sequence[list[str]]) -> int:
    sizes = Counter(map(_size, rows))
    return max(sizes, key=lambda size: (sizes[size], size))


def _is_value(cell: str) -> bool:
    return cell.isdecimal() or is_time(cell)


def _value_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns of numbers or dates."""
    columns = []
    for i in range(min(max(map(len, rows), default=0), 30)):
        cells = [cell for cell in filled(rows[:100], i) if cell.lower() not in MISSING]
        if nearly_all(cells, _is_value):
            columns.append(i)
    return columns


def count_titles(rows: list[list[str]], nodes: Collection[str]) -> int:
    """How many rows stand above the header, or above the data where there is no header."""
    if not nodes and _is_size_line(rows[0], rows[1:]):
        return 1
    most = min(_MOST_TITLES, len(rows) - 1)
    for count in range(most):
        row, below = rows[count], rows[count + 1 :]
        if any(cell in nodes for cell in row[:2]):
            return count
        if not _is_title(row, below, nodes):
            later = (i for i in range(count, min(most, count + 10)) if _opens_table(rows, i))
            return next(later, count)
    return most if most < _MOST_TITLES else 0


def _is_size_line(row: list[str], below: list[list[str]]) -> bool:
    """Whether a first row, shaped like no other, counts nodes and edges, or rows and columns."""
    if len(row) < 3 and below and all(map(str.isdecimal, row)) and _usual_size(below) > 5:
        return row[-1] == str(min(map(len, below)))
    sizes = set(map(len, below))
    if len(below) < 2 or len(sizes) > 1 or sizes & {1, len(row)} or len(row) > 3:
        return False
    ids = [cell for other in below for cell in other[:2]]
    if not all(re.fullmatch(r"\d{1,9}", cell) for cell in row + ids):
        return False
    counts_edges = int(row[-1]) == len(below) or int(row[-1]) > len(below) == SAMPLE_ROWS - 1
    return int(row[0]) >= max(map(int, ids)) and (len(row) == 1 or counts_edges)


def _opens_table(rows: list[list[str]], i: int) -> bool:
    """Whether a row is plainly a header, so that anything above it is a preamble."""
    ends, below = headers.named_ends(rows[i]), rows[i + 1 :]
    if not ends or _size(rows[i]) < _usual_size(below) or not _names_columns(rows[i], below):
        return False
    names = {cell for row in below for cell in row if cell}
    plain = all(not re.search(r"\d|\b\w$", rows[i][end]) for end in ends)
    captions = all(not "".join(row[: max(ends) + 1]) for row in rows[:i])  # As in NodeXL.
    plain = plain or captions or (len(rows[i]) > 2 and _breaks_type(rows[i], below))
    return i == 0 or (plain and not any(row[0] in names for row in rows[:i]))


def _is_title(row: list[str], below: list[list[str]], nodes: Collection[str]) -> bool:
    usual = _usual_size(below)
    first = next(filter(None, row))
    if _size(row) == 1 and usual > 1:
        return not is_number(first) and (" " in first or _looks_apart(first, below))
    if usual == 1 and _size(row) == 1:
        return headers.is_column_name(below[0][0]) and below[0][0] not in nodes
    names = [cell for cell in row[:2] if cell and not _is_value(cell)]
    if any(name in other for name in names for other in below[:200]):
        return False
    if _is_short_header(row, below):
        return False
    # A header spans the table, however empty its rows are, but may leave out the corner.
    width = max(map(len, below))
    spans = width > 3 and width - 1 <= _size(row) <= width and not headers.is_prose(row[:3])
    # A row as wide as the next is a title only if that is a header beyond doubt.
    as_wide = spans or _size(row) == usual
    odds = _plain_odds if as_wide else header_odds
    if len(below) > 1 and odds(below[0], below[1:], nodes) > SURE:
        return not (as_wide and _names_columns(row, below[1:]))
    if spans:
        return False
    odd_shape = _size(row) > usual or (is_number(row[-1]) and not is_number(below[0][-1]))
    if odd_shape and headers.is_prose(row) and not _names_columns(row, below):
        return len({_size(other) for other in below}) == 1
    if _size(row) > usual + 1 or (_size(row) != usual and not headers.named_ends(row)):
        return _breaks_type(row, below) and {0, 1} <= set(_value_columns(below)) and bool(row[0])
    return False


def _is_short_header(row: list[str], below: list[list[str]]) -> bool:
    """Whether a header leaves the last columns unnamed, as for a list of features."""
    if not 1 < _size(row) == len(row) < _usual_size(below) or any(" " in cell for cell in row):
        return False
    if headers.is_prose(row[:2]) or header_odds(below[0], below[1:], ()) > SURE:
        return False
    return _names_columns(row, below) or (any("_" in c for c in row) and _breaks_type(row, below))


def _looks_apart(cell: str, below: list[list[str]]) -> bool:
    """Whether a lone first cell is a title and not a node without edges."""
    if any(cell in row for row in below):
        return False
    rest = list(dropwhile(lambda row: _size(row) == 1, below))
    return bool(rest) and (header_odds(rest[0], rest[1:], ()) > 0 or 0 in _value_columns(below))


def _plain_odds(row: list[str], below: list[list[str]], nodes: Collection[str]) -> float:
    """Infinite where a row's words, or their types, leave no doubt about it; and else 0."""
    if any(cell in nodes for cell in row[:2]):
        named = _names_columns(row, below) and not all(cell in nodes for cell in row[:2])
        return math.inf if named else -math.inf
    if _size(row) == 1 and all(_size(other) == 1 for other in below):
        named = (len(below) > 1 and _breaks_type(row, below)) or headers.is_column_name(row[-1])
        return math.inf if named else -math.inf
    return math.inf if _names_columns(row, below) or _breaks_type(row, below) else 0


def header_odds(row: list[str], below: list[list[str]], nodes: Collection[str]) -> float:
    """The log odds that a row names the columns, by its words and by the cells below it."""
    if plain := _plain_odds(row, below, nodes):
        return plain
    below = [other for other in below if other != row]
    if len(below) < 2 or any(_is_value(cell) or cell.lower() in MISSING for cell in row if cell):
        return -math.inf
    places = [i for i, cell in enumerate(row[:30]) if cell]
    cells = [cell for other in below for cell in other[:30]]
    uses = Counter(name for cell in cells for name in {cell, *parts(cell)})
    # Few rows of data are made of cells that never come again.
    alone = sum(all(uses[cell] < 2 for cell in other[:30] if cell) for other in below)
    odds = min(math.log((len(below) + 1) / (alone + 0.5)), 6) - 1.5
    odds -= 8 * sum(uses[row[i]] > 0 for i in places[:2]) + 2 * any(uses[row[i]] for i in places)
    odds += 2 * any(map(headers.is_column_name, row[:30]))
    return odds + 2 * min(_oddness(row[i], set(filled(below, i))) for i in places[:2])


def parts(cell: str) -> list[str]:
    """The names in a cell, if it should be a list."""
    return [name for part in _LIST_MARK.split(cell) if (name := part.strip(" '\"[]{}()"))]


def shape(cell: str) -> tuple[object, ...]:
    """What names of one kind have in common, whatever they spell."""
    letter = next(filter(str.isalpha, cell), " ")
    script = unicodedata.name(letter, "?").split()[0]
    digits = any(map(str.isdigit, cell))
    last = cell.rpartition(" ")[2][:1].isupper()
    return digits, " " in cell, "_" in cell, script, letter.isupper(), last, cell.isupper()


def _oddness(cell: str, column: set[str]) -> float:
    """Above 0 if a cell is spelled like no other of its column, and below if it is like them."""
    shapes, own = Counter(map(shape, column)), shape(cell)
    if not shapes[own]:
        rare = sum(count == 1 for count in shapes.values())
        return 0 if own[0] else min(math.log((len(column) + 1) / (rare + 0.5)), 2.5)
    if own[0] or (own[1] and all(word[0].isupper() for word in cell.split())):
        return -2.5  # Headers are seldom codes or full names.
    return -0.6 + 0.4 * (len(cell) > max(map(len, column)))


def _names_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row reads like column names that are not the names of nodes below."""
    ends = headers.named_ends(row)
    if ends is None:
        named = [cell for cell in row if headers.is_column_name(cell)]
        enough = 1 if len(below) > 2 and row[0].lower() in _PLAINEST else min(2, _size(row))
        if len(named) < enough or any(map(_is_value, row)):
            return False
    else:
        named = [row[end] for end in ends]
        if any(map(_is_value, row)) and not headers.tail_and_head(row):
            return False
    stems = {_stem(cell) for cell in named}
    others = [other for other in below[:200] if other != row]
    width = max(ends) + 1 if ends else 30
    cells = {cell for other in others for cell in other[:width] if not cell.isdecimal()}
    return stems.isdisjoint(map(_stem, cells))


def _stem(cell: str) -> str:
    """'gene' for 'gene1' and 'Gene B', and one stem for all single letters."""
    parts = headers.words(cell)
    if len(parts) > 1 and (parts[-1].isdecimal() or len(parts[-1]) == 1):
        return (" ".join(parts[:-1]) if len(cell) > 2 else "*") + " *"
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


def is_commented_header(cells: list[str], rows: list[list[str]]) -> bool:
    fits = _usual_size(rows) <= len(cells) <= max(map(len, rows)) + (len(cells) > 5) * len(cells)
    return fits and len(cells) > 1 and _names_columns(cells, rows)
