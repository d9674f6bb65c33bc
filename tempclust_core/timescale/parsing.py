"""A column of text as times, read in one way throughout."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, mean_ranks
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, listing, quote
from tempclust_core.timescale.dates import DATE_ORDERS, is_date, is_time, midnight, split_clock
from tempclust_core.timescale.numbers import is_missing, is_number, parse_number, split_bound, tidy
from tempclust_core.timescale.patterns import date_scale
from tempclust_core.timescale.plain import COMPACT_DATE, Cells, as_column, plain_times
from tempclust_core.timescale.scale import TimeScale, decimals_of

_MOST_ERAS = 200


def parse_times(
    cells: Cells,
    date_order: str | None = None,
    decimal: str | None = None,
    eras: Sequence[str] | str | None = None,
    notes: list[str] | None = None,
    line_of: Callable[[int], int] | None = None,
) -> tuple[Floats, TimeScale]:
    """The times, with NaN for a missing one, and how they were written.

    ``eras`` are the names that the cells use, oldest first. What was assumed is added to
    ``notes``. ``line_of`` gives a cell's line in its file from its place, for messages.

    >>> times, scale = parse_times(["10/21/2020", "", "9/1/2019"])
    >>> scale.spell(times + 86400)
    ['10/22/2020', None, '9/2/2019']
    """
    check_choice("date_order", date_order, DATE_ORDERS)
    check_choice("decimal", decimal, ".,")
    column = as_column(cells)
    if eras is None and (plain := plain_times(column, decimal)):
        return plain
    coded = column.dictionary_encode().combine_chunks()
    codes, distinct = coded.indices.to_numpy(), coded.dictionary.to_pylist()
    given = [i for i, cell in enumerate(distinct) if not is_missing(cell)]

    def line(i: int) -> int:
        return line_of(int(np.argmax(codes == given[i]))) if line_of else 0

    typed = _Typed([distinct[i].strip() for i in given], line, [] if notes is None else notes)
    times = np.full(len(distinct), np.nan)
    times[given], scale = typed.read(date_order, decimal) if eras is None else typed.as_eras(eras)
    return times[codes], scale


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

    def read(self, date_order: str | None, decimal: str | None) -> tuple[Floats, TimeScale]:
        bounds = [split_bound(tidy(cell)) for cell in self.cells]
        texts = [text for text, _ in bounds]
        if all(map(is_number, texts)) and not _are_compact_dates(texts):
            times = self._numbers(texts, decimal)
            scale = TimeScale(decimals=decimals_of(times))
        else:
            times, order = self._dates(texts, date_order)
            pairs = zip(self.cells, texts, strict=True)
            scale = date_scale(
                [cell[max(cell.lower().find(t), 0) :][: len(t)] for cell, t in pairs], order
            )
        marked = [i for i, cell in enumerate(self.cells) if tidy(cell) != texts[i]]
        if marked:
            self.notes.append(
                f"A time such as {self.cite(marked[0])} was read as its first value, or as just "
                "beyond that after > or <."
            )
        sides = np.array([side for _, side in bounds])
        return times + sides * np.spacing(np.maximum(np.abs(times), 1)), scale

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
        readings = {
            way: np.array([midnight(day, way) for day in days])[day_of.astype(int)] + seconds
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
        coarse = [i for i, t in enumerate(texts) if re.fullmatch(r"\d{4}([-/]?\d\d?)?", t)]
        if len({len(texts[i]) > 4 for i in coarse}) + (len(coarse) < len(texts)) > 1:
            self.notes.append(
                f"The dates differ in precision. One such as {self.cite(coarse[0])} was taken "
                "as the start of its year or month."
            )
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
        if len(texts) <= _MOST_ERAS and not any(map(is_time, texts)):
            raise self.refusal(
                culprit,
                "is not a number or a date. If the times are named "
                f"eras, give `eras` with all of these, oldest first: {listing(self.cells, 40)}.",
            )
        if not is_number(texts[culprit]) and not is_date(texts[culprit]):
            raise self.refusal(culprit, "is not a number or a date. Correct it or leave it empty.")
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
