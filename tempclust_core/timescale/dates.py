"""Dates, however they are spelled. A date becomes seconds since 1970, in UTC."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from tempclust_core.timescale.numbers import is_missing, is_number, tidy
from tempclust_core.timescale.ranges import split_range

DATE_ORDERS = ("day-first", "month-first", "year-first")

CLOCK = re.compile(
    r"(?:^|[ t,_]+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?( \d{4})?$"
)
_ISO_SECONDS = re.compile(r"\d{4}-\d\d-\d\d[t ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d")
_LANGUAGES = (
    "January February March April May June July August September October November December",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)
MONTH_NAMES = [language.split() for language in _LANGUAGES]
MONTHS = {"mrz": 3} | {
    names[month].lower()[:length]: month + 1
    for month in range(12)
    for names in MONTH_NAMES
    for length in (3, 4, None)
}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|at|[年月日]")
_FIELDS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    """Whether a cell is plainly a time: a date, a year with its era, an age, a range of years."""
    text = tidy(cell)
    if is_number(text) or not (found := split_range(text, is_plain)) or found.mark == "±":
        return False
    ends = [end for end in found[:2] if end.text]
    if any(end.unit is not None or not is_number(end.text) for end in ends):
        return found.mark != "lifetime"
    years = [int(end.text) for end in ends if re.fullmatch(r"(1\d|20)\d\d", end.text)]
    return "cent" in text or (len(years) == 2 and years[0] < years[1] and text[0] not in "[(")


@lru_cache(maxsize=4096)
def is_time(cell: str) -> bool:
    """Whether a cell is a number, a date or a range of them."""
    text = tidy(cell)
    return not is_missing(text) and (is_number(text) or split_range(text, is_plain) is not None)


def is_plain(text: str) -> bool:
    """Whether tidy text is one number or one date, with no other word or mark."""
    if is_number(text):
        return True
    day, seconds = split_clock(text)
    return not all(math.isnan(midnight(day, way) + seconds) for way in DATE_ORDERS)


def split_clock(text: str) -> tuple[str, float]:
    """The date part, and the seconds from its midnight in UTC."""
    if len(text) > 80:
        return "", math.nan
    if len(text) == 19 and _ISO_SECONDS.fullmatch(text):  # The usual case in large files.
        return text[:10], 3600 * int(text[11:13]) + 60 * int(text[14:16]) + int(text[17:])
    colon = text.find(":")
    match = CLOCK.search(text, max(colon - 4, 0)) if colon > 0 else None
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
def midnight(text: str, order: str, first_year: int = 1969) -> float:
    """A year of two digits lies in the hundred from ``first_year``."""
    if not text:
        return 0.0  # A time of day alone.
    parts = date_parts(text, order)
    try:
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            year = first_year + (year - first_year) % 100
        elif len(parts["y"]) not in (3, 4):
            return math.nan
        month, number = int(parts.get("m", 1)), int(parts.get("d", 1))
        if re.fullmatch(r"\d{4}(-\d\d-00|\.0)", text):  # A database's or pandas' coarse date.
            month, number = month or 1, 1
        day = date(year, month, number)
    except (KeyError, ValueError, OverflowError):
        return math.nan
    return 86400.0 * (day - date(1970, 1, 1)).days


def first_year(days: Iterable[str]) -> int:
    """Where years of two digits begin: around those written in full, and never far in the future.

    >>> first_year(["7/29/37", "1932"])
    1882
    """
    years = sorted(int(year) for day in days for year in re.findall(r"(?<!\d)\d{4}(?!\d)", day))
    return min(years[len(years) // 2] - 50 if years else 1969, date.today().year + 10 - 99)


def last_moment(text: str, order: str, start: float, resolution: float) -> float:
    """The last time that can be written in a date's year or month, if it names no more."""
    fields = len(date_parts(text, order))
    if fields not in (1, 2):
        return start
    first = np.datetime64(int(start), "s").astype(f"datetime64[{'YM'[fields - 1]}]")
    finest = "Y" if resolution > 3e7 else "M" if resolution > 86400 else "D"
    last = ((first + 1).astype(f"datetime64[{finest}]") - 1).astype("datetime64[s]").astype(float)
    return float(last) + max(86400 - resolution, 0)


def from_serial(text: str) -> str:
    """A spreadsheet's count of days, from 1927 to 2064, as a date. Other text is unchanged.

    >>> from_serial("43861"), from_serial("43861.5"), from_serial("1987")
    ('2020-01-31', '2020-01-31 12:00:00', '1987')
    """
    if not (text[:5].isdecimal() and re.fullmatch(r"[1-5]\d{4}(\.\d+)?", text)):
        return text
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(86400 * float(text)))
    return str(moment).removesuffix(" 00:00:00")


def date_parts(text: str, order: str) -> dict[str, str]:
    """The digits of the year, month and day by initial, as written; nothing for no date."""
    if re.fullmatch(r"\d{8}", text):
        return {"y": text[:4], "m": text[4:6], "d": text[6:]}
    if re.fullmatch(r"\d{6}", text):
        return {"y": text[:4], "m": text[4:]}
    if re.fullmatch(r"\d{3}", text):
        return {"y": text}
    if text.startswith(("-", "..")) or text.endswith(("-", "/", "..")):
        return {}  # An open range, or a year before the era.
    tokens = re.findall(r"\d+|[^\d\s,./-]+", text)
    numbers = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and not _FILLER.fullmatch(token)]
    if not numbers or len(words) > 1 or (words and words[0] not in MONTHS):
        return {}
    year_leads = len(numbers[0]) == 4
    if words:
        day_and_year = "yd" if year_leads or order == "year-first" else "dy"
        fields = {1: "y", 2: day_and_year}.get(len(numbers), "")
        month = {"m": str(MONTHS[words[0]])}
    else:
        fields, month = "", {}
        if year_leads:
            fields = "ymd"[: len(numbers)]
        elif len(numbers) == 3:
            fields = _FIELDS[order]
        elif len(numbers[-1]) == 4:
            fields = "my"
        if len(numbers) == 3 and len(numbers[fields.index("y")]) == 3:
            return {}  # Likelier a slip or a code than a year before 1000.
    return dict(zip(fields, numbers, strict=True)) | month if len(fields) == len(numbers) else {}
