"""The way back from a time to the user's units and spelling."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tempclust_core.arrays import Bools, Floats, Node
from tempclust_core.timescale.dates import CLOCK, MONTH_NAMES, MONTHS, date_parts, split_clock
from tempclust_core.timescale.numbers import tidy
from tempclust_core.timescale.ranges import PRESENT, unit_of

_EPOCH = datetime(1970, 1, 1)
_FIRST, _LAST = ((datetime(*day) - _EPOCH).total_seconds() for day in ((1, 1, 1), (9999, 12, 31)))
_YEAR = 365.2425 * 86400
_FIELD = re.compile(r"%(-?)(.)")
_EXAMPLES = 500
_MOST_DECIMALS = 12
_TOKEN = re.compile(r"\d+|[^\W\d]+\.?|.")
_WEEKDAY = re.compile(r"(?i)(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


@dataclass(frozen=True)
class TimeScale:
    """How the user wrote their times.

    A date is held as seconds since 1970, in UTC. A year with its era, or an age, is held as a
    year of the calendar: 500 BC as -500, and 9200 BP as -7250.
    """

    kind: str = "number"
    """``number``; ``date`` or ``datetime`` objects; dates as ``text``; a named ``era``; a
    ``year`` such as 500 BC; or an ``age`` such as 66 Ma."""
    decimals: int = 0
    """Of a number, or of the seconds of a date."""
    sign: int = 1
    """-1 where the numbers are ages, which are held negated."""
    pattern: str = "%Y-%m-%d"
    """Of a date as text, as for ``strftime``. ``%-d`` has no leading zero."""
    labels: tuple[str, ...] = ()
    """The eras, oldest first, each held as its place here; the months, if not in English; or,
    with {} for the number, the spelling of a year BC and AD, or of each unit of age by size."""
    zone: str = ""
    """Of ``datetime`` objects that have one: an IANA name, or an offset such as ``+02:00``."""
    step: int = 1
    """The seconds to which ``datetime`` objects are rounded, on the clock of their zone."""

    def spell(self, times: Floats) -> list[Any]:
        """Each time as the nearest that the user could have written, or None unless it is finite.

        >>> TimeScale("text", pattern="%d/%m/%Y").spell(np.array([86400.0, np.nan]))
        ['02/01/1970', None]
        """
        distinct, place = np.unique(np.asarray(times, float), return_inverse=True)
        spelled = [self._spell(time) if math.isfinite(time) else None for time in distinct.tolist()]
        return [spelled[i] for i in place.tolist()]

    def period(self, low: float, high: float) -> str:
        """A range in words. Either end may be infinite.

        >>> TimeScale().period(1250, 1290), TimeScale().period(-math.inf, 1850)
        ('1250 to 1290', 'before 1850')
        """
        first, last = self.spell(np.array([low, high]))
        if first is None:
            return "any time" if last is None else f"before {last}"
        if last is None:
            return f"after {first}"
        return str(first) if first == last else f"{first} to {last}"

    def duration(self, length: float) -> str:
        """A length of time to two digits, with its unit if the times have one.

        >>> TimeScale("date").duration(1e9), TimeScale().duration(30.6)
        ('32 years', '31')
        """
        unit, name = 1.0, " years" * (self.kind in ("year", "age"))
        if self.kind in ("date", "datetime", "text"):
            units = [(1.0, " seconds"), (3600.0, " hours"), (86400.0, " days"), (_YEAR, " years")]
            unit, name = max((each for each in units if 2 * each[0] <= length), default=units[0])
        return f"{float(f'{length / unit:.2g}'):,.12g}{name}"

    def spell_given(self, bounds: Floats) -> list[Any]:
        """Rows of (earliest, latest) as ``spell`` has them, but a range as text that reads back."""
        spelled = self.spell(middles(bounds))
        bounds = np.where(np.isinf(bounds).any(axis=1, keepdims=True), bounds, self.closed(bounds))
        for i in np.flatnonzero(bounds[:, 0] < bounds[:, 1]).tolist():
            spelled[i] = self.period(*bounds[i])
            if not _just_beyond(bounds[i]).any():
                spelled[i] = spelled[i].replace("before ", "by ").replace("after ", "from ")
        return spelled

    @property
    def resolution(self) -> float:
        """About the least difference between two times that can be written."""
        if self.kind == "datetime":
            return self.step
        if self.kind in ("date", "text"):
            written = {"d"} if self.kind == "date" else {f for _, f in _FIELD.findall(self.pattern)}
            units = {"S": 10.0**-self.decimals, "M": 60, "H": 3600, "d": 86400, "mbB": _YEAR / 12}
            return next((unit for fields, unit in units.items() if written & set(fields)), _YEAR)
        return 10.0**-self.decimals * (self._age_unit(0)[0] if self.kind == "age" else 1)

    def closed(self, bounds: Floats) -> Floats:
        """Ranges without the ends that they leave out: "before 1850" ends with 1849."""
        step = np.array([self.resolution, -self.resolution])
        inner = np.where(_just_beyond(bounds), np.nextafter(bounds, -step * np.inf) + step, bounds)
        return np.where(inner[:, :1] <= inner[:, 1:], inner, bounds)

    def ticks(self, low: float, high: float, most: int = 6) -> list[tuple[float, str]]:
        """Round times from ``low`` to ``high`` for an axis, each with its text.

        >>> TimeScale("year", labels=("{} BC", "AD {}")).ticks(-230, 120, 4)
        [(-200.0, '200 BC'), (-100.0, '100 BC'), (0.0, 'AD 1'), (100.0, 'AD 100')]
        """
        by_year = self.kind in ("date", "text", "datetime") and high - low > 3 * _YEAR
        origin, unit = (-1970 * _YEAR, _YEAR) if by_year else (0.0, self.resolution)
        origin += PRESENT * (self.kind == "age")
        least = max((high - low) / unit / most, 1)
        steps = 10 ** math.floor(math.log10(least)) * np.array([1, 2, 5, 10])
        step = unit * steps[steps >= least][0]
        times = origin + step * np.arange(
            math.ceil((low - origin) / step), (high - origin) // step + 1
        )
        times = times if len(times) else np.array([(low + high) / 2])
        texts = np.rint((times - origin) / unit).astype(int) if by_year else self.spell(times)
        first = {str(text): time for time, text in zip(times.tolist(), texts, strict=True)}
        return [(time, text) for text, time in first.items()]

    def _age_unit(self, years: float) -> tuple[float, str]:
        """The largest of the user's units that this age fills, or else the smallest."""
        units = [(unit_of(each.replace("{}", "").strip()) or 1.0, each) for each in self.labels]
        return max((unit for unit in units if unit[0] <= years), default=units[0])

    def _spell(self, time: float) -> Any:
        time *= self.sign
        if self.kind == "year":
            return self.labels[time >= 0].replace("{}", str(max(round(abs(time)), 1)))
        if self.kind == "age":
            unit, label = self._age_unit(PRESENT - time)
            age = round(max(PRESENT - time, 0) / unit, self.decimals)
            return label.replace("{}", np.format_float_positional(age, trim="-"))
        if self.kind == "number":
            return round(time, self.decimals) + 0.0 if self.decimals else round(time)
        if self.kind == "era":
            return self.labels[min(max(round(time), 0), len(self.labels) - 1)]
        if self.kind == "datetime":
            return self._datetime(time)
        moment = self._nearest(min(max(time, _FIRST), _LAST))
        if self.kind == "text":
            return _FIELD.sub(lambda field: self._field(moment, *field.groups()), self.pattern)
        return moment.date()

    def _datetime(self, time: float) -> datetime:
        zone, margin = _zone(self.zone), 2 * 86400
        moment = _EPOCH + timedelta(seconds=min(max(time, _FIRST + margin), _LAST - margin))
        if zone:
            moment = moment.replace(tzinfo=UTC).astimezone(zone)
        seconds = (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
        rounded = _EPOCH + timedelta(seconds=round(seconds / self.step) * self.step)
        return rounded.replace(tzinfo=zone, fold=moment.fold)

    def _nearest(self, time: float) -> datetime:
        """Rounded to the finest unit that is written."""
        unit = self.resolution
        if unit <= 86400:
            return _EPOCH + timedelta(seconds=round(time / unit) * unit)
        moment, step = _EPOCH + timedelta(seconds=time), round(unit / _YEAR * 12)
        below = (12 * moment.year + moment.month - 1) // step * step
        starts = [datetime(m // 12, m % 12 + 1, 1) for m in (below, below + step) if m < 120_000]
        return min(starts, key=lambda start: abs(start - moment))

    def _field(self, moment: datetime, bare: str, field: str) -> str:
        if field in "bB":
            return (self.labels or MONTH_NAMES[0])[moment.month - 1][: 3 if field == "b" else None]
        if field == "Y" or (field == "y" and not 1969 <= moment.year <= 2068):
            return f"{moment.year:04}"
        if field == "p":
            return "AM" if moment.hour < 12 else "PM"
        text = moment.strftime(f"%{field}")
        if field == "S" and self.decimals:
            return f"{text}.{moment.microsecond:06}"[: 3 + self.decimals]
        return str(int(text)) if bare else text


def _just_beyond(bounds: Floats) -> Bools:
    """Marks the ends that stand a hair inside a time that the range leaves out."""
    named = np.nextafter(bounds, [-np.inf, np.inf])
    is_round = named == named.round(6)
    return np.asarray(np.isfinite(bounds) & is_round & (bounds != bounds.round(6)))


def _zone(name: str) -> tzinfo | None:
    """UTC stands in for a zone that this machine does not know."""
    if not name:
        return None
    try:
        return datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return UTC


class Span(float):
    """A time of which only the bounds are known. Both count as inside, and one may be infinite.

    It is also a number, by default its middle or its one finite bound, and so can stand
    wherever a time does.

    >>> Span(1851, 1900) + 0, Span(-math.inf, 1850) < 1851
    (1875.5, True)
    """

    __slots__ = ("high", "low")
    low: float
    high: float

    def __new__(cls, low: float, high: float, number: float | None = None) -> "Span":
        finite = [end for end in (low, high) if math.isfinite(end)]
        if not (finite and low <= high):
            raise ValueError(f"no time lies from {low} to {high}")
        span = super().__new__(cls, sum(finite) / len(finite) if number is None else number)
        span.low, span.high = float(low), float(high)
        return span

    def __reduce__(self) -> tuple[Any, ...]:
        return Span, (self.low, self.high, float(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, int | float) and bounds_of(other) == (self.low, self.high)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = float.__hash__

    def __repr__(self) -> str:
        return f"Span({self.low}, {self.high})"


def bounds_of(time: float) -> tuple[float, float]:
    return (time.low, time.high) if isinstance(time, Span) else (time, time)


def as_spans(bounds: Floats, numbers: Floats | None = None) -> list[float]:
    """Rows of (earliest, latest) as times: a ``Span`` where the two differ."""
    rows = np.column_stack([bounds, middles(bounds) if numbers is None else numbers]).tolist()
    return [Span(low, high, number) if low < high else low for low, high, number in rows]


def middles(bounds: Floats) -> Floats:
    """The number that ``Span`` makes of each row."""
    low, high = np.where(np.isinf(bounds), bounds[:, ::-1], bounds).T
    return np.where(low < high, (low + high) / 2, low)


class Times(dict[Node, float]):
    """Nodes' times, any of which may be a ``Span``, that remember how they were written."""

    def __init__(
        self, times: Mapping[Node, float] | Iterable[Any] = (), scale: TimeScale | None = None
    ) -> None:
        super().__init__(times)
        self.scale = scale or TimeScale()


def decimals_of(values: Floats) -> int:
    """How many decimals it takes to write these numbers.

    >>> decimals_of(np.array([2001.0, 2003.25, np.nan]))
    2
    """
    left = values[np.abs(values) < 2**52]
    for decimals in range(_MOST_DECIMALS):
        left = left[np.abs(left.round(decimals) - left) > 2 * np.spacing(np.abs(left))]
        if not len(left):
            return decimals
    return _MOST_DECIMALS


def date_scale(cells: Sequence[str], order: str) -> TimeScale:
    """The most precise pattern among some dates, and of those the most usual.

    >>> date_scale(["2003", "9/1/2019", "10/21/2020"], "month-first").pattern
    '%-m/%-d/%Y'
    """
    cells = [cell.strip().lstrip("'") for cell in cells[:: len(cells) // _EXAMPLES + 1]]
    patterns = [_pattern(cell, order) for cell in cells]
    uses = Counter(pattern.replace("%-", "%") for pattern in patterns)
    best = max(uses, key=lambda pattern: (pattern.count("%"), uses[pattern]))
    if "%B" in best and any("%b" in pattern for pattern in uses):
        long = {word for cell in cells for word in _month_words(cell) if len(word) > 3}
        best = best if long else best.replace("%B", "%b")
    bare = {field for pattern in patterns for field in re.findall(r"%-(.)", pattern)}
    if bare & set("dm") and not any(re.search(r"(?<![\d:])0\d(?![\d:])", c[:5]) for c in cells):
        bare |= set("dm")
    best = re.sub(r"%(.)", lambda field: f"%-{field[1]}" if field[1] in bare else field[0], best)
    fractions = [len(digits) for c in cells for digits in re.findall(r":\d\d:\d\d[.,](\d+)", c)]
    scale = TimeScale("text", min(max(fractions, default=0), 6), pattern=best)
    return replace(scale, labels=_months({word for cell in cells for word in _month_words(cell)}))


def _month_words(cell: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d]+", cell.lower()) if word in MONTHS]


def _months(words: set[str]) -> tuple[str, ...]:
    """The names of the months in the language of these words; nothing for English."""
    for names in MONTH_NAMES:
        if all(names[MONTHS[word] - 1].lower().startswith(word) for word in words):
            return () if names is MONTH_NAMES[0] else tuple(names)
    return ()


def _pattern(cell: str, order: str) -> str:
    text = tidy(cell)
    day = split_clock(text)[0]
    fields = list(date_parts(day, order))
    if re.fullmatch(r"\d{6}|\d{8}", day):
        pattern = "%Y%m%d"[: len(day) - 2]
        return pattern + (" %H:%M:%S" if day != text else "")
    clock = CLOCK.search(text) if ":" in text else None
    if clock is None:
        return _day_pattern(cell, fields)
    before, year = cell[: clock.start()], "%Y" if clock[8] else ""
    joint = cell[clock.start() : clock.start(1)]
    return f"{_day_pattern(before, fields)}{joint}{_clock_pattern(clock)} {year}".rstrip()


def _day_pattern(text: str, fields: list[str]) -> str:
    pattern, left = "", iter(fields)
    for token in _TOKEN.findall(text):
        word = token.lower().rstrip(".")
        if token.isdecimal():
            field = next(left, "d")
            pattern += "%Y" if len(token) > 2 else f"%-{field}" if len(token) == 1 else f"%{field}"
        elif word in MONTHS:
            whole = any(word == names[MONTHS[word] - 1].lower() for names in MONTH_NAMES)
            pattern += ("%B" if whole else "%b") + token[len(word) :]
        elif _WEEKDAY.match(word):
            pattern += "%A" if word.endswith("day") else "%a"
        elif word not in ("st", "nd", "rd", "th"):
            pattern += token.replace("%", "")
    return pattern


def _clock_pattern(clock: re.Match[str]) -> str:
    """A time with an offset is written in UTC, and says so."""
    hours, _, seconds, half, sign, *_ = clock.groups()
    pattern = ("%-" if len(hours) == 1 else "%") + ("I" if half else "H") + ":%M"
    pattern += (":%S" if seconds else "") + (" %p" if half else "")
    if sign:
        offset = clock.string[clock.start(5) - 1 : clock.end(7 if clock[7] else 6)]
        return pattern + " " * (offset[0] == " ") + "+" + re.sub(r"\d", "0", offset[2:])
    zone = re.search(r" ?(z|utc|gmt)", clock[0])
    return pattern + (zone[0].upper() if zone else "")
