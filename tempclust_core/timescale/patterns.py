"""The pattern in which a column of dates is written."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tempclust_core.timescale.dates import CLOCK, MONTH_NAMES, MONTHS, date_parts, split_clock
from tempclust_core.timescale.numbers import tidy
from tempclust_core.timescale.scale import TimeScale

_EXAMPLES = 500
_TOKEN = re.compile(r"\d+|[^\W\d]+\.?|.")
_WEEKDAY = re.compile(r"(?i)(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_LANGUAGES = (
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)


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
    english = " ".join(names.split()[0] for names in MONTH_NAMES)
    for language in (english, *_LANGUAGES):
        names = language.split()
        if all(names[MONTHS[word] - 1].lower().startswith(word) for word in words):
            return () if language == english else tuple(names)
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
            whole = word in MONTH_NAMES[MONTHS[word] - 1].split()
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
