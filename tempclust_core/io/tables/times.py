"""Numbers and dates, however they are spelled. A date becomes seconds since 1970, in UTC."""

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import compress

import numpy as np

from tempclust_core.arrays import Floats, mean_ranks
from tempclust_core.errors import InputError
from tempclust_core.io.options import DATE_ORDERS, AmbiguousInput, ReadOptions, quote

MISSING = frozenset(["", "-", "--", "\u2013", "\u2014", "?", ".", "\\n", "#n/a", "n/a", "n.a."])
MISSING |= {"na", "nan", "nat", "null", "none", "unknown", "<na>"}

_NUMBERS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?(?<=[\d.])([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?(?<=[\d,])([eE][+-]?\d+)?"),
}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_CLOCK = re.compile(
    r"(?:^|[ t,_]+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?( \d{4})?$"
)
_ISO_SECONDS = re.compile(r"\d{4}-\d\d-\d\d[t ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d")
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro",
    "february februar février febrero febbraio fevereiro",
    "march märz mrz mars marzo março",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|at|[年月日]")
_FIELDS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def is_number(cell: str) -> bool:
    return not all(math.isnan(parse_number(cell, decimal)) for decimal in ".,")


def is_date(cell: str) -> bool:
    text = _tidy(cell)
    return not is_number(text) and not all(math.isnan(_date(text, way)) for way in DATE_ORDERS)


def is_unix_time(cell: str) -> bool:
    """Seconds from 1985 to 2039, or milliseconds."""
    number = parse_number(cell, "," if cell.count(".") > 1 else ".")
    return 5e8 <= number < 2.2e9 or 5e11 <= number < 2.2e12


def parse_number(cell: str, decimal: str = ".") -> float:
    """NaN for anything but a finite number."""
    if len(cell) > 60:
        return math.nan
    if not cell.isdecimal():
        cell = _tidy(cell)
        if not _NUMBERS[decimal].fullmatch(cell):
            return math.nan
        cell = re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", ".")
    try:
        number = float(cell)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def parse_times(cells: Sequence[str], options: ReadOptions, notes: list[str]) -> Floats:
    """One column's times, read in one way throughout. NaN marks an empty cell."""
    texts = list(map(_tidy, cells))
    given = np.array([text not in MISSING for text in texts], bool)
    texts = list(compress(texts, given))
    times = np.full(len(cells), np.nan)
    if all(map(is_number, texts)):
        times[given] = _numbers(texts, options.decimal)
    else:
        times[given] = _dates(texts, options.date_order, notes)
    return times


def _tidy(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip().lstrip("'").lower()


def _numbers(texts: list[str], decimal: str | None) -> Floats:
    marks = decimal or (".," if not all(map(str.isdecimal, texts)) else ".")
    readings = {mark: np.array([parse_number(text, mark) for text in texts]) for mark in marks}
    whole = _whole_readings(readings, texts, "a number like the others", "decimal")
    first, *others = whole.values()
    if others and not _same_order(first, others[0]):
        example = texts[np.flatnonzero(first != others[0])[0]]
        raise AmbiguousInput(
            f"In the time {quote(example)}, the mark may set off decimals or thousands.",
            "decimal",
            whole,
        )
    return first


def _dates(texts: list[str], order: str | None, notes: list[str]) -> Floats:
    days: dict[str, int] = {}  # Few, however many the times are.
    split = ((days.setdefault(day, len(days)), clock) for day, clock in map(_split_clock, texts))
    day_of, seconds = np.fromiter(split, (float, 2)).T
    readings = {
        way: np.array([_midnight(day, way) for day in days])[day_of.astype(int)] + seconds
        for way in ([order] if order else DATE_ORDERS)
    }
    whole = _whole_readings(readings, texts, "a date like the others", "date_order")
    if len(whole) > 1 and not any(re.fullmatch(r"\d\d-\d\d-\d\d", day) for day in days):
        whole.pop("year-first", None)  # A two-digit year comes first only between hyphens.
    (way, first), *others = whole.items()
    for other_way, other in others:
        if not np.array_equal(first, other):
            example = quote(texts[np.flatnonzero(first != other)[0]])
            cause = f"The date {example} may be {way} or {other_way}"
            if not all(_same_order(first, reading) for _, reading in others):
                raise AmbiguousInput(cause + ".", "date_order", whole)
            notes.append(f"{cause}. Both give one order; it was read {way} (see date_order).")
            break
    return first


def _whole_readings(
    readings: dict[str, Floats], texts: list[str], expected: str, option: str
) -> dict[str, Floats]:
    """The readings under which every cell makes sense."""
    whole = {way: times for way, times in readings.items() if not np.isnan(times).any()}
    if whole:
        return whole
    best = min(readings.values(), key=lambda times: np.isnan(times).sum())
    failed = [texts[i] for i in np.flatnonzero(np.isnan(best))[:1000]]
    culprit = next((text for text in failed if not is_number(text)), failed[0])
    if not is_number(culprit) and not is_date(culprit):
        expected = "a number or a date"
    raise InputError(
        f"The time {quote(culprit)} is not {expected}. Correct it, writing all times as plain "
        f"numbers or all as dates like 2024-01-31, or set {option} or another time_column."
    )


def _same_order(a: Floats, b: Floats) -> bool:
    return np.array_equal(a, b) or np.array_equal(mean_ranks(a), mean_ranks(b))


def _date(text: str, order: str) -> float:
    day, seconds = _split_clock(text)
    return _midnight(day, order) + seconds


def _split_clock(text: str) -> tuple[str, float]:
    """The date part, and the seconds from its midnight in UTC."""
    if len(text) > 80:
        return "", math.nan
    if len(text) == 19 and _ISO_SECONDS.fullmatch(text):  # The usual case in large files.
        return text[:10], 3600 * int(text[11:13]) + 60 * int(text[14:16]) + int(text[17:])
    colon = text.find(":")
    match = _CLOCK.search(text, max(colon - 4, 0)) if colon > 0 else None
    if not match:
        return text, 0.0 if text and colon < 0 else math.nan
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes, year = match.groups("")
    if int(hours) > 24 or int(minutes) > 59:
        return "", math.nan
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    zone = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    clock = 60 * (60 * hour + int(minutes) - zone) + float(seconds.replace(",", ".") or 0)
    return text[: match.start()] + year, clock


@lru_cache(maxsize=4096)
def _midnight(text: str, order: str) -> float:
    if not text:
        return 0.0  # A time of day alone.
    parts = _date_parts(text, order)
    try:
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            year += 2000 if year < 69 else 1900
        elif len(parts["y"]) != 4:
            return math.nan
        day = date(year, int(parts.get("m", 1)), int(parts.get("d", 1)))
    except (KeyError, ValueError, OverflowError):
        return math.nan
    return 86400.0 * (day - date(1970, 1, 1)).days


def _date_parts(text: str, order: str) -> dict[str, str]:
    """The digits of the year, month and day by initial; nothing if the text is no date."""
    if re.fullmatch(r"\d{8}", text):
        return {"y": text[:4], "m": text[4:6], "d": text[6:]}
    tokens = re.findall(r"\d+|[^\d\s,./-]+", text)
    numbers = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and not _FILLER.fullmatch(token)]
    if not numbers or len(words) > 1 or (words and words[0] not in _MONTHS):
        return {}
    year_leads = len(numbers[0]) == 4
    if words:
        day_and_year = "yd" if year_leads or order == "year-first" else "dy"
        fields = {1: "y", 2: day_and_year}.get(len(numbers), "")
        month = {"m": str(_MONTHS[words[0]])}
    else:
        fields, month = "", {}
        if year_leads:
            fields = "ymd"[: len(numbers)]
        elif len(numbers) == 3:
            fields = _FIELDS[order]
        elif len(numbers[-1]) == 4:
            fields = "my"
    return dict(zip(fields, numbers, strict=True)) | month if len(fields) == len(numbers) else {}
