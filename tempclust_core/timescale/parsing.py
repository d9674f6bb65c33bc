"""A column of text as times, read in one way throughout."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints, mean_ranks
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, listing, quote
from tempclust_core.timescale.dates import (
    DATE_ORDERS,
    first_year,
    from_serial,
    is_plain,
    is_time,
    last_moment,
    midnight,
    split_clock,
)
from tempclust_core.timescale.numbers import is_missing, is_number, parse_number, tidy
from tempclust_core.timescale.plain import COMPACT_DATE, Cells, as_column, plain_times
from tempclust_core.timescale.ranges import (
    AD,
    BC,
    PRESENT,
    End,
    Range,
    second_year,
    split_range,
    unit_patterns,
)
from tempclust_core.timescale.scale import TimeScale, date_scale, decimals_of, middles

ABOUT_UNITS, ABOUT_SHARE = 10, 0.05
"""A rough time may be off by ten years, months or days, and a rough age by a twentieth."""
_MOST_ERAS = 200


class TimeColumn(NamedTuple):
    """A column of times. Missing ones are NaN."""

    times: Floats
    """One number for each: the middle of a range, or the start of a year among full dates."""
    bounds: Floats
    """Rows of (earliest, latest)."""
    scale: TimeScale


def read_times(
    cells: Cells,
    date_order: str | None = None,
    decimal: str | None = None,
    eras: Sequence[str] | str | None = None,
    notes: list[str] | None = None,
    line_of: Callable[[int], int] | None = None,
    sign: int | None = None,
) -> TimeColumn:
    """Numbers, dates, years with their era, ages, and ranges of any of them.

    ``eras`` are the names that the cells use, oldest first. What was assumed is added to
    ``notes``. ``line_of`` gives a cell's line in its file from its place, for messages. ``sign``
    is -1 if plain numbers are ages; left out, they are if all ranges run downwards.

    >>> read_times(["1920s", "before 44 BC", "1914-18"]).bounds.round().tolist()
    [[1920.0, 1929.0], [-inf, -44.0], [1914.0, 1918.0]]
    """
    check_choice("date_order", date_order, DATE_ORDERS)
    check_choice("decimal", decimal, ".,")
    column = as_column(cells)
    if eras is None and (plain := plain_times(column, decimal)):
        return _exact(*plain, sign)
    coded = column.dictionary_encode().combine_chunks()
    codes, distinct = coded.indices.to_numpy(), coded.dictionary.to_pylist()
    given = [i for i, cell in enumerate(distinct) if not is_missing(cell)]

    def line(i: int) -> int:
        return line_of(int(np.argmax(codes == given[i]))) if line_of else 0

    typed = _Typed([distinct[i].strip() for i in given], line, [] if notes is None else notes)
    times, bounds = np.full(len(distinct), np.nan), np.full((len(distinct), 2), np.nan)
    if eras is None:
        times[given], bounds[given], scale = typed.read(date_order, decimal, sign)
    else:
        times[given], bounds[given], scale = _exact(*typed.as_eras(eras), 1)
    return TimeColumn(times[codes], bounds[codes], scale)


def _exact(times: Floats, scale: TimeScale, sign: int | None) -> TimeColumn:
    times = (sign or 1) * times + 0.0
    bounds = np.broadcast_to(times[:, None], (len(times), 2))
    return TimeColumn(times, bounds, replace(scale, sign=sign or 1))


@dataclass
class _Typed:
    """A column's distinct cells that are not missing."""

    cells: list[str]
    line: Callable[[int], int]
    notes: list[str]

    def cite(self, i: int) -> str:
        return quote(self.cells[i]) + (f" on line {line:,}" if (line := self.line(i)) else "")

    def refusal(self, i: int, rest: str) -> InputError:
        start = f"Line {line:,}: the" if (line := self.line(i)) else "The"
        return InputError(f"{start} time {quote(self.cells[i])} {rest}")

    def part(self, rows: Ints) -> "_Typed":
        return _Typed([self.cells[i] for i in rows], lambda i: self.line(rows[i]), self.notes)

    def read(self, order: str | None, decimal: str | None, sign: int | None) -> TimeColumn:
        """Most columns have no range, and are spared the search for one in each cell."""
        texts = list(map(tidy, self.cells))
        try:
            times, last, scale = self._plain(texts, order, decimal)
        except AmbiguousInput:
            raise
        except InputError:
            return self._ranges(self._split(texts), order, decimal, sign)
        if sign == -1:
            return _exact(times, scale, sign)
        return TimeColumn(times, np.column_stack([times, last]), scale)

    def _plain(
        self, texts: list[str], order: str | None, decimal: str | None
    ) -> tuple[Floats, Floats, TimeScale]:
        """Where each number or date starts and ends. Those differ for a year among full dates."""
        if all(map(is_number, texts)) and not _are_compact_dates(texts):
            times = self._numbers(texts, decimal)
            return times, times, TimeScale(decimals=decimals_of(times))
        dates = list(map(from_serial, texts))
        times, order = self._dates(dates, order)
        if serials := [i for i, text in enumerate(texts) if text != dates[i]]:
            self.notes.append(
                f"A number such as {self.cite(serials[0])} was read as a spreadsheet's serial "
                f"number for {dates[serials[0]][:10]}."
            )
        starts = (cell.lower().find(text) for cell, text in zip(self.cells, dates, strict=True))
        rows = zip(self.cells, starts, dates, strict=True)
        scale = date_scale([t if at < 0 else cell[at : at + len(t)] for cell, at, t in rows], order)
        last = times.copy()
        for i in (i for i, text in enumerate(dates) if len(text) < 15 and ":" not in text):
            last[i] = last_moment(dates[i], order, times[i], scale.resolution)
        if len(coarse := np.flatnonzero(last > times)):
            self.notes.append(
                f"The dates differ in precision. One such as {self.cite(int(coarse[0]))} stands "
                "for its whole year or month."
            )
        return times, last, scale

    def _split(self, texts: list[str]) -> list[Range]:
        decades = {int(year) for text in texts for year in re.findall(r"(\d+[1-9]0)'?s", text)}
        # 1901-02 is a month among other dates, and two years among other ranges.
        dates = [text for text in texts if not is_number(text) and is_plain(text)]
        years = {text: second_year(text) for text in dates} if all(map(second_year, dates)) else {}
        ranges = []
        for i, text in enumerate(texts):
            hundreds = re.search(r"(\d+00)'?s", text)
            near = hundreds and any(abs(int(hundreds[1]) - year) <= 30 for year in decades)
            text = f"{text[:4]} to {years[text]}" if text in years else text
            if not (found := split_range(text, is_plain, bool(near))):
                if len(texts) <= _MOST_ERAS and not any(map(is_time, texts)):
                    raise self.refusal(
                        i,
                        "is not a number or a date. If the times are named eras, give `eras` with "
                        f"all of these, oldest first: {listing(self.cells, 40)}.",
                    )
                raise self.refusal(i, "is not a number or a date. Correct it or leave it empty.")
            ranges.append(found)
        return ranges

    def _ranges(
        self, ranges: list[Range], order: str | None, decimal: str | None, sign: int | None
    ) -> TimeColumn:
        """All ends are read as one column, and then put together again."""
        mark = np.array([each.mark for each in ranges])
        outside = np.array([(each.start.outside, each.end.outside) for each in ranges])
        rows, sides = np.nonzero([(bool(each.start.text), bool(each.end.text)) for each in ranges])
        ends = [(ranges[i].start, ranges[i].end)[side] for i, side in zip(rows, sides, strict=True)]
        is_error = (mark[rows] == "±") & (sides == 1)
        first, last, margin, scale = self.part(rows)._ends(ends, is_error, order, decimal)
        bounds, margins = np.full((len(ranges), 2), np.nan), np.zeros((len(ranges), 2))
        bounds[rows, sides] = np.where((sides == 1) != outside[rows, sides], last, first)
        margins[rows, sides] = margin * (mark[rows] == "about")
        margins[mark == "±"] = abs(bounds[mark == "±", 1:])
        bounds[mark == "±", 1] = bounds[mark == "±", 0]
        if scale.kind == "number":
            steps = np.diff(bounds).ravel()
            if sign is None and (steps < 0).sum() > 1 and not (steps > 0).any():
                sign, example = -1, self.cite(int(np.argmax(steps < 0)))
                self.notes.append(f"Ranges such as {example} run downwards, so larger is older.")
            bounds, scale = bounds * (sign or 1) + 0.0, replace(scale, sign=sign or 1)
        backwards = np.array([each.start.unit or each.end.unit or 0 for each in ranges]) != 0
        backwards |= scale.sign == -1 or scale.kind == "age"
        turned = (bounds[:, 0] > bounds[:, 1]) | (backwards & np.isin(mark, ["<", ">", "<=", ">="]))
        for array in (bounds, outside, margins):
            array[turned] = array[turned, ::-1]
        bounds = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds + margins * [-1, 1])
        outside &= bounds[:, :1] < bounds[:, 1:]
        bounds = np.where(outside, np.nextafter(bounds, [np.inf, -np.inf]), bounds)
        if len(about := np.flatnonzero(mark == "about")):
            period = scale.period(*bounds[about[0]])
            self.notes.append(f"A time such as {self.cite(about[0])} was read as {period}.")
        if len(lives := np.flatnonzero(mark == "lifetime")):
            self.notes.append(f"A time such as {self.cite(lives[0])} was read as its first value.")
        return TimeColumn(middles(bounds), bounds, scale)

    def _ends(
        self, ends: list[End], is_error: Bools, order: str | None, decimal: str | None
    ) -> tuple[Floats, Floats, Floats, TimeScale]:
        """Where each starts and ends, and how far off it may be if it is marked as rough."""
        texts = [end.text for end in ends]
        unit = np.array([end.unit for end in ends], float)
        if np.isnan(unit).all():
            first, last, scale = self._plain(texts, order, decimal)
            if scale.kind == "number":
                return first, last, np.minimum(ABOUT_UNITS, ABOUT_SHARE * abs(first)), scale
            return first, last, ABOUT_UNITS * (last - first + scale.resolution), scale
        if len(dated := np.flatnonzero([not is_number(text) for text in texts])):
            seconds, _ = self.part(dated)._dates([texts[i] for i in dated], order)
            years = seconds.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970
            for i, year in zip(dated, years, strict=True):
                texts[i], unit[i] = str(year), AD
        numbers, bare, patterns = (
            self._numbers(texts, decimal),
            np.isnan(unit),
            unit_patterns(self.cells),
        )
        ages = sorted(size for size in set(unit[~bare]) if size > 0)
        only_ages = bool((unit[~bare] > 0).all())
        is_year = (numbers[bare] >= 1000) & (numbers[bare] <= 2100)
        if only_ages and bare.any() and (len(ages) > 1 or (ages == [1] and is_year.all())):
            raise self.refusal(int(bare.argmax()), "has no unit, unlike the others. Add its own.")
        unit[bare] = ages[0] if only_ages else AD
        is_age = unit > 0
        years = (numbers * np.where(is_age, -unit, np.where(unit == BC, -1, 1))).round(3)
        margin = np.where(is_age, ABOUT_SHARE * abs(years), ABOUT_UNITS)
        years += PRESENT * (is_age & ~is_error)
        if is_age.mean() > 0.5:
            labels = tuple(patterns[size] for size in ages)
            return years, years, margin, TimeScale("age", decimals_of(numbers), labels=labels)
        is_common = "e" in "".join(patterns.values()).lower()
        before, after = ("{} BCE", "{} CE") if is_common else ("{} BC", "AD {}")
        labels = patterns.get(BC, before), patterns.get(AD, "{}" if bare.any() else after)
        return years, years, margin, TimeScale("year", labels=labels)

    def as_eras(self, eras: Sequence[str] | str) -> tuple[Floats, TimeScale]:
        if not isinstance(eras, str | list | tuple):
            raise InputError("Give `eras` as a list of names, oldest first.")
        names = re.split(r"[,;\n]", eras) if isinstance(eras, str) else eras
        labels = tuple(filter(None, (str(name).strip() for name in names)))
        place = {tidy(label): i for i, label in enumerate(labels)}
        if len(place) < max(len(labels), 1):
            raise InputError("Name each era once in `eras`, oldest first.")
        if strange := [i for i, cell in enumerate(self.cells) if tidy(cell) not in place]:
            raise self.refusal(
                strange[0],
                "is not among the eras given. Add to `eras`, "
                f"each in its place: {listing(self.cells[i] for i in strange)}.",
            )
        times = np.array([place[tidy(cell)] for cell in self.cells], float)
        return times, TimeScale("era", labels=labels)

    def _numbers(self, texts: list[str], decimal: str | None) -> Floats:
        marks = decimal or ".,"
        readings = {mark: np.array([parse_number(text, mark) for text in texts]) for mark in marks}
        whole = self._whole_readings(readings, texts, "a number like the others", "decimal")
        first, *others = whole.values()
        if others and not _same_order(first, others[0]):
            example = self.cite(int(np.argmax(first != others[0])))
            cause = f"In the time {example}, the mark may set off decimals or thousands."
            raise AmbiguousInput(cause, "decimal", whole)
        return first

    def _dates(self, texts: list[str], order: str | None) -> tuple[Floats, str]:
        days: dict[str, int] = {}  # Few, however many the times are.
        split = ((days.setdefault(day, len(days)), clock) for day, clock in map(split_clock, texts))
        day_of, seconds = np.fromiter(split, (float, 2)).T
        since = first_year(days)
        readings = {
            way: np.array([midnight(day, way, since) for day in days])[day_of.astype(int)] + seconds
            for way in ([order] if order else DATE_ORDERS)
        }
        whole = self._whole_readings(readings, texts, "a date like the others", "date_order")
        if len(whole) > 1 and not any(re.fullmatch(r"\d\d-\d\d-\d\d", day) for day in days):
            whole.pop("year-first", None)  # A two-digit year comes first only between hyphens.
        (way, first), *others = whole.items()
        for other_way, other in others:
            if not np.array_equal(first, other):
                example = self.cite(int(np.argmax(first != other)))
                cause = f"The date {example} may be {way} or {other_way}"
                if not all(_same_order(first, reading) for _, reading in others):
                    raise AmbiguousInput(cause + ".", "date_order", whole)
                self.notes.append(
                    f"{cause}. Both give one order; it was read {way} (see `date_order`)."
                )
                break
        return first, way

    def _whole_readings(
        self, readings: dict[str, Floats], texts: list[str], expected: str, option: str
    ) -> dict[str, Floats]:
        """The readings under which every cell makes sense."""
        whole = {way: times for way, times in readings.items() if not np.isnan(times).any()}
        if whole:
            return whole
        best = min(readings.values(), key=lambda times: np.isnan(times).sum())
        failed = np.flatnonzero(np.isnan(best)).tolist()
        culprit = next((i for i in failed if not is_number(texts[i])), failed[0])
        raise self.refusal(
            culprit,
            f"is not {expected}. Correct it, writing all times as "
            f"plain numbers or all as dates like 2024-01-31, or set `{option}`.",
        )


def _are_compact_dates(texts: list[str]) -> bool:
    """Whether numbers are dates written as 20240131 or 202401."""
    return bool(texts) and all(
        re.fullmatch(rf"{COMPACT_DATE}(\d\d)?", text) and not np.isnan(midnight(text, ""))
        for text in texts
    )


def _same_order(a: Floats, b: Floats) -> bool:
    return np.array_equal(a, b) or np.array_equal(mean_ranks(a), mean_ranks(b))
