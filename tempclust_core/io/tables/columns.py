"""What the cells of a column are like: times, numbers, names, or lists of names."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property, lru_cache

from tempclust_core.errors import InputError, quote
from tempclust_core.io.raw.text import clean_name
from tempclust_core.io.tables import headers
from tempclust_core.io.tables.preamble import SAMPLE_ROWS, nearly_all, parts, shape
from tempclust_core.io.tables.table import Table
from tempclust_core.timescale.dates import is_date, is_time
from tempclust_core.timescale.numbers import (
    MISSING,
    is_missing,
    is_number,
    is_unix_time,
    parse_number,
)

_INTERVAL = re.compile(r"<?[\[(]")
_CYTOSCAPE_KIND = re.compile(r" \([^()]*\) ")
_BRACKETS = re.compile(r"""(?s)(?:\[|\{|c?\()\s*((?:["'\d].*|.*,.*)?)[\])}]""")
_ITEM = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]+))""")
_LIST_MARKS = dict.fromkeys(";|\n\uff1b\u3001", 0.15)
_LIST_MARKS |= dict.fromkeys([",", "\uff0c", "/", "+", " and ", " & ", " "], 0.6)
"""What may stand between names, and the share of the parts that must be names to prove it."""
BRACKETS = "[]"
_WORDS = dict.fromkeys(headers.YES.split(), 1.0) | dict.fromkeys(headers.NO.split(), 0.0)


class Profile:
    """One column of a table's sample."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index, self.title = table, index, table.title(index)
        cells = (row[index] if index < len(row) else "" for row in table.sample)
        self.cells = ["" if cell == "-1" or cell.lower() in MISSING else cell for cell in cells]
        """One for each row, empty where it has no value."""
        self.filled = list(filter(None, self.cells))
        self.values = set(self.filled)
        self.numeric = holds(table, index, is_number)
        self.whole = self.numeric and holds(table, index, lambda c: _whole(c) or c == "-1")
        if self.whole:
            self.values = {cell.removesuffix(".0") for cell in self.values}
        self.is_key = len(self.values) >= 0.95 * len(self.cells)
        """Whether each row has a value of its own."""

    @cached_property
    def parts(self) -> set[str]:
        """The values, and the names in those that may be lists."""
        return self.values if self.numeric else self.values.union(parts("\n".join(self.values)))

    @cached_property
    def shape(self) -> object:
        shapes = Counter(map(shape, self.filled[:100]))
        return max(shapes, key=shapes.__getitem__, default=None)

    @cached_property
    def numbers(self) -> list[int]:
        return [int(cell.removesuffix(".0")) for cell in self.filled if _whole(cell)] or [0]

    @cached_property
    def is_years(self) -> bool:
        years = (1000 <= int(c.removesuffix(".0")) <= 2040 for c in self.filled if _whole(c))
        return self.whole and bool(self.filled) and all(years)

    @cached_property
    def is_counter(self) -> bool:
        first = self.numbers[0]
        return self.whole and self.numbers == list(range(first, first + len(self.cells)))

    @cached_property
    def is_category(self) -> bool:
        """Whether a few values fill it. The start of a long sorted list only seems so."""
        runs = sum(a != b for a, b in zip(self.filled, self.filled[1:], strict=False)) + 1
        is_sorted = len(self.cells) > 0.9 * SAMPLE_ROWS and runs == len(self.values)
        return len(self.values) <= min(12, len(self.filled) / 1.5) and not is_sorted

    @cached_property
    def is_list(self) -> bool:
        return not self.numeric and list_mark(self.values, ()) is not None

    def determines(self, other: "Profile") -> bool:
        """Whether each of its values comes with one value of the other column."""
        pairs = {(a, b) for a, b in zip(self.cells, other.cells, strict=True) if a and b}
        return len(pairs) <= 1.02 * len({a for a, _ in pairs})


def _whole(cell: str) -> bool:
    return len(cell) < 30 and cell.removesuffix(".0").isdecimal()


@lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """The number in a cell, or 1 for a mark and 0 for none. None if it holds something else."""
    word = cell.strip().lower()
    if word in MISSING:
        return 0.0
    for decimal in ".,":
        if not math.isnan(number := parse_number(word.removesuffix("%"), decimal)):
            return number
    return _WORDS.get(word)


def split_names(cell: str, mark: str | None) -> list[str]:
    """
    >>> split_names("Ash; Elm", ";"), split_names("['Ash, A.', 7]", BRACKETS)
    (['Ash', 'Elm'], ['Ash, A.', '7'])
    """
    if mark == BRACKETS:
        inside = _BRACKETS.fullmatch(cell.strip())
        items = map("".join, _ITEM.findall(inside[1])) if inside else iter([cell])
    else:
        items = iter(cell.split(mark) if mark else [cell])
    return list(filter(None, map(clean_name, items)))


def list_mark(cells: Collection[str], others: Collection[str]) -> str | None:
    """What stands between several names in these cells. ``others`` are those at the other end.

    The parts of a list are whole names elsewhere, change places from one cell to the next, or
    recur in lists of many lengths. Those of 'Ash, A.' do not, and it comes again as a whole.
    """
    bracketed = [cell for cell in cells if _BRACKETS.fullmatch(cell)]
    if len(bracketed) > 0.6 * len(cells) and not any(map(_BRACKETS.fullmatch, others)):
        return BRACKETS
    best, most = None, 0
    for mark, needed in _LIST_MARKS.items():
        marked = [cell for cell in cells if mark in cell]
        if mark == " " and not all(shape(part)[0] for cell in marked for part in cell.split()):
            continue  # Spaces separate only codes.
        lists = {cell: split_names(cell, mark) for cell in marked}
        if not (pieces := [part for names in lists.values() for part in names]):
            continue
        firsts = {name for names in lists.values() for name in names[:1]}
        mixed = firsts & {name for names in lists.values() for name in names[1:] if mark != " "}
        if mark != " " and len(set(map(len, lists.values()))) > 3:
            mixed |= {part for part, count in Counter(pieces).items() if count > 1}
        found = sum(part in cells or part in others or part in mixed for part in pieces)
        whole = sum(cell in others for cell in lists) / len(lists)
        enough = found >= needed * len(pieces) or (mark == ";" and len(lists) > 2)
        if enough and (found > whole * len(pieces) or not whole) and found + 1 > most:
            best, most = mark, found + 1
    return best


def times_as_weights(name: str) -> InputError:
    return InputError(
        f"{quote(name)} holds times, by its name or its values, and as weights those would give "
        "the answer away. Set another `weight_column`, or rename it if it holds no times."
    )


def with_named_ends(table: Table) -> Table:
    """Cytoscape's edge table has the ends only in names like 'a (pp) b'. Give them columns."""
    header = table.header or []
    if "name" not in header or headers.named_ends(header):
        return table
    column = header.index("name")
    if not holds(table, column, lambda cell: bool(_CYTOSCAPE_KIND.search(cell))):
        return table

    def widened(cells: list[str]) -> list[str]:
        ends = _CYTOSCAPE_KIND.split("".join(cells[column : column + 1]), maxsplit=1)
        return [*ends, ""][:2] + cells

    return replace(
        table,
        all_rows=lambda: ((number, widened(cells)) for number, cells in table.all_rows()),
        header=["source", "target", *header],
        sample=list(map(widened, table.sample)),
        block=None,
    )


def holds(table: Table, column: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.values(column)[:100] if not is_missing(cell)]
    return nearly_all(cells, test)


def guess_time(table: Table, columns: list[int]) -> int | None:
    """A column is taken for time by its name or its dates, and never for being numbers."""
    named = [i for i in columns if headers.names_time(table.title(i))]
    dated = [i for i in columns if holds(table, i, is_date)]
    numbered = [i for i in named if holds(table, i, is_time)]
    unix = [i for i in columns if not table.title(i) and holds(table, i, is_unix_time)]
    declared = [3] if table.konect_kind and 3 in columns else []
    spans = [i for i in columns if holds(table, i, lambda cell: bool(_INTERVAL.match(cell)))]
    declared += [i for i in spans if headers.has_word(table.title(i), "interval intervals spells")]
    guesses = [i for i in named if i in dated] + numbered + dated + unix + declared + named
    return guesses[0] if guesses else None
