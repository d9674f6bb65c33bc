"""From a column of cells to the times of nodes."""

import math
import re
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from tempclust_core.arrays import Floats, Node
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io.options import NONE, Column
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times, read_times
from tempclust_core.timescale.dates import from_serial, is_time
from tempclust_core.timescale.numbers import SPREADSHEET_ERROR, is_missing, is_number, parse_number
from tempclust_core.timescale.parsing import TimeColumn
from tempclust_core.timescale.ranges import counts_backwards, names_unit
from tempclust_core.timescale.scale import as_spans

MANY = 0.2
"""The share of rows whose loss deserves a warning."""
FEW_WORDS, FEW_SLIPS = 0.25, 0.1
BOTH = ".."
"""Joins the names of the two columns of a range."""

_DIGITS = re.compile(r"[\d./-]+([T ]\d\d:[\d:.Z+-]+)?")
_DATE = re.compile(r"(?i)dat[eu]|fecha|year|born|birth|publi|created")
_AGE = re.compile(r"(?<![a-z])(ages?|mya|myr|ago)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class NodeTimes:
    """The times that a table gives to nodes.

    Attributes
    ----------
    times : dict
        By node, seed nodes included. Smaller is older, and a range has ``low`` and ``high``.
    seed_nodes : list
        The nodes at ``seed_time``.
    notes, warnings : tuple of str
        All that was dropped or assumed, and the part of it that must not be missed.
    """

    times: dict[Node, float]
    seed_nodes: list[Node]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


def names_age(header: str) -> bool:
    return bool(_AGE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))) or names_unit(header)


def column_names(chosen: Column | None, titles: Sequence[str]) -> list[Column]:
    """The one or two columns that ``time_column`` names.

    >>> column_names("from..to", ["node", "from", "to"])
    ['from', 'to']
    """
    if isinstance(chosen, str) and chosen not in titles:
        return [*chosen.split(BOTH, 1)]
    return [] if chosen is None else [chosen]


def _serial_dates(cells: Set[str]) -> dict[str, str]:
    """Counts of days, alone or among years. Below 21100, one may be a year with a stray digit."""
    dates = {}
    for cell in cells:
        if (date := from_serial(cell)) != cell:
            dates[cell] = date
        elif not re.fullmatch(r"(1\d|20)\d\d", cell):
            return {}
    return dates if max(dates, default="") >= "21100" else {}


@dataclass(frozen=True)
class Dating:
    """What the user says about a column of times. ``read_node_times`` describes each."""

    unknown_time: float | str | None = None
    seed_time: float | str | None = None
    larger_is: str | None = None
    eras: Sequence[str] | str | None = None
    date_order: str | None = None
    decimal: str | None = None

    def read(
        self, column: str, nodes: Sequence[Node], cells: Sequence[str], lines: Sequence[int]
    ) -> NodeTimes:
        """Each row has a node, a cell and a line. A node may have several rows."""
        check_choice("larger_is", self.larger_is, ("younger", "older"))
        notes: list[str] = []
        sign = self._sign(column, cells, notes)
        warnings = tuple(notes)
        cleaned, stray = self.cleaned(column, cells, notes)
        values, bounds, scale = self._parse(cleaned, sign, notes, lines)
        written = scale.sign * values
        values = np.where(written == self._unknown_value(written), np.nan, values)
        if np.isnan(values).all():
            raise InputError(
                f"No row gives a time to a node in {quote(column)}. Set another `time_column`."
            )
        if sign is None and scale.sign == 1 and scale.kind == "number" and names_age(column):
            raise AmbiguousInput(
                f"In the column {quote(column)}, a larger number may mean an older node or one "
                "that came later.",
                "larger_is",
                ["older", "younger"],
            )
        times = Times(scale=scale)
        dated = np.flatnonzero(~np.isnan(values))
        for i, time in zip(dated.tolist(), as_spans(bounds[dated], values[dated]), strict=True):
            times[nodes[i]] = min(time, times.get(nodes[i], time))
        warnings += _about_gaps(
            cells, lines, np.flatnonzero(np.isnan(values)).tolist(), stray, notes
        )
        if repeats := len(dated) - len(times):
            notes.append(
                f"Merged {counted(repeats, 'repeated row')}: each node has its earliest time."
            )
        seed = self._seed(times, cells, values, notes)
        return NodeTimes(times, seed, tuple(notes), warnings=warnings)

    def cleaned(
        self, column: str, cells: Sequence[str], notes: list[str]
    ) -> tuple[list[str], set[str]]:
        """Without the cells that stand for no time, and with serial numbers as dates.

        A few words among times, such as "lost" or "unbekannt", say that there is none, and still
        fewer slips, such as "l850", are passed over. Both kinds are returned too.
        """
        blank = {None if self.unknown_time is None else str(self.unknown_time).strip()}
        counts = Counter(cell for cell in cells if cell and cell not in blank)
        odd = {cell for cell in counts if not _DIGITS.fullmatch(cell) and not is_time(cell)}
        words = {cell for cell in odd if not re.search(r"\d", cell)}
        stray = {cell for cell in odd if not is_missing(cell)}
        for group, most in ((stray & words, FEW_WORDS), (stray - words, FEW_SLIPS)):
            if self.eras is None and sum(counts[cell] for cell in group) <= most * counts.total():
                blank |= group
        dates = _serial_dates(counts.keys() - odd) if _DATE.search(column) else {}
        if dates:
            serial, date = min(dates.items())
            notes.append(f"Numbers were read as a spreadsheet's dates: {serial} is {date}.")
        return ["" if cell in blank else dates.get(cell, cell) for cell in cells], stray & blank

    def _parse(
        self, cells: Sequence[str], sign: int | None, notes: list[str], lines: Sequence[int]
    ) -> TimeColumn:
        return read_times(
            cells, self.date_order, self.decimal, self.eras, notes, lambda i: int(lines[i]), sign
        )

    def _unknown_value(self, values: Floats) -> float:
        if self.unknown_time is not None:
            plain = self.unknown_time != NONE and self.eras is None
            return parse_number(str(self.unknown_time)) if plain else math.nan
        negative = np.unique(values[values < 0])
        if len(negative) == 1 and negative[0] in (-1, -9, -99, -999, -9999):
            marker = str(int(negative[0]))
            raise AmbiguousInput(
                f"The time {marker} may stand for an unknown time, or be the earliest.",
                "unknown_time",
                [marker, NONE],
            )
        return math.nan

    def _sign(self, column: str, cells: Sequence[str], notes: list[str]) -> int | None:
        if self.larger_is is not None:
            return -1 if self.larger_is == "older" else 1
        numbers = np.array([parse_number(cell) for cell in cells[:1000] if is_number(cell)])
        if counts_backwards(column, numbers):
            notes.append(
                f"By the name of the column {quote(column)}, a larger number is older. "
                "If not, set `larger_is`."
            )
            return -1
        return None

    def _seed(
        self, times: Times, cells: Sequence[str], values: Floats, notes: list[str]
    ) -> list[Node]:
        if self.seed_time is None:
            zeros = list(times.values()).count(0)
            if zeros > 1 and min(times.values()) == 0 and times.scale.kind == "number":
                notes.append(
                    f"{zeros:,} nodes have time 0. If they are the seed, set `seed_time` to 0."
                )
            return []
        typed = str(self.seed_time).strip()
        if typed in cells:
            marker = values[cells.index(typed)]
        else:
            marker = self._parse([typed], times.scale.sign, [], [0]).times[0]
        seed = [node for node, time in times.items() if float(time) == marker]
        if not seed:
            raise InputError(f"No node has the time {quote(typed)}. Set another `seed_time`.")
        return seed


def _about_gaps(
    cells: Sequence[str], lines: Sequence[int], gaps: list[int], stray: Set[str], notes: list[str]
) -> tuple[str, ...]:
    """Note the rows without a time, and warn unless they are few or were left empty."""
    if not gaps:
        return ()
    errors = [i for i in gaps if SPREADSHEET_ERROR.match(cells[i]) or cells[i] in stray]
    first = (errors or gaps)[0]
    text = f"Dropped {counted(len(gaps), 'row')} with no time, of {len(cells):,}"
    if lines[first]:
        text += f", such as line {lines[first]:,}"
    text += f" with {quote(cells[first])}." if cells[first] else "."
    notes.append(text)
    marked = sum(bool(cells[i]) for i in gaps)
    return (text,) if errors or marked > MANY * len(cells) else ()
