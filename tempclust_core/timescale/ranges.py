"""The words around a time: ranges, decades, centuries, eras and ages."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tempclust_core.arrays import Floats
from tempclust_core.timescale.numbers import is_missing

PRESENT = 1950
"""The year from which ages are counted, as radiocarbon dates are."""
BC, AD = -1.0, 0.0
"""Eras, as units. Any other unit is an age's length in years."""

_UNITS = {
    r"(cal\.? ?)?(b\.? ?c\.?(e\.?)?|v\. ?chr\.?|av\. ?j\.?-?c\.?|a\. ?c\.?)": BC,
    r"(cal\.? ?)?(a\.? ?d\.?|c\.?e\.?|n\. ?chr\.?|apr?\. ?j\.?-?c\.?|d\. ?c\.?)": AD,
    r"(cal\.? ?|14c ?)?((y|yrs?|years) ?)?(b\.?p\.?|ago)|ya": 1.0,
    r"(cal\.? ?)?(ka|kya|kyr?|thousand years)( (cal\.? ?)?(bp|ago))?": 1e3,
    r"(ma|mya|myr?|million years)( bp| ago)?": 1e6,
    r"(ga|gya|gyr?|bya|billion years)( bp| ago)?": 1e9,
}
_UNIT = "|".join(_UNITS)
_WITH_UNIT = re.compile(rf"(?P<lead>(cal )?a\.?d\.?|bce?|ce) ?(?P<after>\d.*)|(.*?) ?({_UNIT})")
_DAY_AND_MONTH = re.compile(
    r"(\d\d? )?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? (\d\d?, )?"
)
_MARKS = {
    "about": r"(?:[~≈]|circa|ca?\.?|about|abt\.?|around|approx\.?|est\.?|cal|fl\.?|um|vers) ?(.+)"
    r"|(.+?) ?(?:[?~]|\(\?\))",
    "before": r"(?:before|bef\.?|pre|ante|prior to|older than|vor|avant)[ -]?(.+)",
    "after": r"(?:after|aft\.?|post|younger than|nach|après)[ -]?(.+)",
    "by": r"(?:by|to|until|not after|no later than|bis|\.\./?|\? ?-) ?(.+)|(.+) or earlier",
    "from": r"(?:from|since|not before|ab) (.+)|(.+?) ?(?:/?\.\.|- ?\??| or later| onwards?)",
    "<": r"<(?![=\[(]) ?(.+)",
    ">": r">(?!=) ?(.+)",
    "<=": r"(?:<=|≤) ?(.+)",
    ">=": r"(?:>=|≥) ?(.+)|(.+)\+",
}
_JOINT = re.compile(r" (?:to|and|or|until|bis|à|x) | ?(?:\.\.+|[-/~\u2014]) ?")
_INTERVAL = re.compile(r"(<? ?)([\[(])([^,;\])]+)(?:[,;] ?([^,;\])]*))?([,;\])]).*")
_CENTURY = re.compile(
    r"(?:(?P<part>early|mid|late|(?:first|1st|second|2nd) half)(?: of)?(?: the)?[ -])?"
    r"(?:(?P<count>\d\d?)(?:st|nd|rd|th|e|\.)[ -]?(?P<word>century|centuries|cent\.?|c\.?|jh\.?"
    r"|jahrhundert|siècle|millenni(?:um|a))|(?P<start>\d{2,3}0)'?s|(?P<digits>\d\d[\dxu?-][xu?-]))"
)
_PARTS = {"e": (0, 0.4), "m": (0.3, 0.7), "l": (0.6, 1), "f": (0, 0.5), "s": (0.5, 1)}
_PARTS |= {"1": _PARTS["f"], "2": _PARTS["s"]}
_SHORT_YEARS = re.compile(r"(\d{4}) ?[-/] ?(\d\d?)")


class End(NamedTuple):
    """One end of a range: a number or a date, or no text where the range is open."""

    text: str = ""
    unit: float | None = None
    outside: bool = False
    """Whether the time named is itself left out."""


class Range(NamedTuple):
    start: End
    end: End
    mark: str = ""
    """One of the keys of ``_MARKS``; or ``±``, where ``end`` is the error; or ``lifetime``."""


def split_range(text: str, is_plain: Callable[[str], bool], decades: bool = False) -> Range | None:
    """None unless tidy text is a time or a range of times, whose ends pass ``is_plain``.

    With ``decades``, "1800s" is ten years and not a hundred.

    >>> [end.text for end in split_range("late 12th century", str.isdecimal)[:2]]
    ['1161', '1200']
    >>> split_range("500-450 bc", str.isdecimal).start
    End(text='500', unit=-1.0, outside=False)
    """

    def period(text: str, unit: float | None = None) -> Range | None:
        return _period(text, unit, is_plain, decades)

    if len(text) > 100:
        return None
    if whole := period(text):
        return whole
    if interval := _INTERVAL.fullmatch(text):
        gephi, opening, first, second, closing = interval.groups()
        if second is None and closing in "])" and not gephi:  # A cataloguer's brackets.
            return split_range(first, is_plain, decades)
        start, end = (period((part or "").strip()) for part in (first, second))
        if gephi or second == "infinity":
            return start and start._replace(mark="lifetime")
        if (start or first == "-inf") and (end or second == "inf") and (start or end):
            low = start.start._replace(outside=opening == "(") if start else End()
            return Range(low, end.end._replace(outside=closing == ")") if end else End())
    if len(parts := re.split(r" ?(?:±|\+/?-) ?", text)) == 2:
        error = period(parts[1])
        middle = period(parts[0], error and error.end.unit)
        return error and middle and Range(middle.start, error.end, "±")
    return _marked(text, period) or _joined(text, period)


def _marked(text: str, period: Callable[..., Range | None]) -> Range | None:
    for mark, pattern in _MARKS.items():
        match = re.fullmatch(pattern, text)
        if match and (inner := period(match[match.lastindex or 0])):
            start, end, _ = inner
            before, after = start._replace(outside=True), end._replace(outside=True)
            ends = {"before": (End(), before), "by": (End(), end), "about": (start, end)}
            ends |= {"after": (after, End()), "from": (start, End())}
            word = {"<": "before", ">": "after", "<=": "by", ">=": "from"}.get(mark, mark)
            return Range(*ends[word], mark)
    return None


def _joined(text: str, period: Callable[..., Range | None]) -> Range | None:
    """Two times, of which the first may leave its era or the word "century" to the second."""
    text = re.sub(r"^(between|bet\.?|from) ", "", text)
    text = text if text.startswith("-") else text.replace("--", "-")
    for joint in _JOINT.finditer(text):
        sides = text[: joint.start()], text[joint.end() :]
        first, second = (_without_about(side, period) for side in sides)
        if not (end := period(second)):
            continue
        if (century := _CENTURY.match(second)) and century["word"] and first[-2:].isalpha():
            first += f" {century['word']}" * bool(re.search(r"\d(st|nd|rd|th)$", first))
        if start := period(first, end.end.unit):
            last = end.end
            if last.unit is None and start.start.unit != BC:
                last = last._replace(unit=start.start.unit)
            if last.unit in (None, AD) and (year := second_year(f"{start.start.text}-{last.text}")):
                last = last._replace(text=year)
            return Range(start.start, last, "about" * (sides != (first, second) and not century))
    return None


def _without_about(text: str, period: Callable[..., Range | None]) -> str:
    match = None if period(text) else re.fullmatch(_MARKS["about"], text)
    return match[match.lastindex or 0] if match else text


def second_year(text: str) -> str:
    """The year that ends a range such as 1914-18 or 1699/00, or nothing.

    >>> second_year("1914-18"), second_year("1699/00"), second_year("2020-05")
    ('1918', '1700', '')
    """
    if not (match := _SHORT_YEARS.fullmatch(text)):
        return ""
    first, digits = int(match[1]), len(match[2])
    years = (int(match[2]) - first) % 10**digits
    wraps = first % 10**digits + years >= 10**digits
    return str(first + years) if years and not (wraps and years > 20) else ""


def _period(
    text: str, unit: float | None, is_plain: Callable[[str], bool], decades: bool
) -> Range | None:
    """One number, date, decade or century, with its era or its unit of age."""
    text = re.sub(r"^(the |(born |b\. ?(?=\d)|\* ?)(?=.*\d{3}))", "", text)
    if match := _WITH_UNIT.fullmatch(text):
        text = match["after"] or match[4]
        unit = unit_of(match["lead"] or match[5])
    if unit is not None and (day := _DAY_AND_MONTH.match(text)):
        text = text[day.end() :]
    if not (match := _CENTURY.fullmatch(text)):
        return Range(End(text, unit), End(text, unit)) if text and is_plain(text) else None
    if match["count"]:
        length = 1000 if match["word"].startswith("mil") else 100
        first = (int(match["count"]) - 1) * length + 1
    elif match["start"]:
        first = int(match["start"])
        length = 10 if first % 100 or decades or first == 2000 else 100
    else:
        known = match["digits"].rstrip("xu?-")
        first, length = int(re.sub(r"\D", "0", match["digits"])), 10 ** (4 - len(known))
    years = range(first, first + length)[:: -1 if unit == BC else 1]
    low, high = (round(share * length) for share in _PARTS.get((match["part"] or " ")[0], (0, 1)))
    return Range(End(str(years[low]), unit), End(str(years[high - 1]), unit))


def unit_of(word: str) -> float | None:
    """``BC``, ``AD``, the years in one unit of age, or None."""
    return next((size for names, size in _UNITS.items() if re.fullmatch(names, word.lower())), None)


def unit_patterns(cells: Sequence[str]) -> dict[float, str]:
    """How each unit is first written in some cells, with {} for the number.

    >>> unit_patterns(["c. 44 BCE", "AD 79", "12th century"])
    {-1.0: '{} BCE', 0.0: 'AD {}'}
    """
    found: dict[float, str] = {}
    words = re.compile(rf"(?<![a-z])(?P<gap> ?)(?P<unit>{_UNIT})(?![a-z])(?P<next> ?\d)?", re.I)
    for match in (match for cell in cells for match in words.finditer(cell)):
        unit, leads = unit_of(match["unit"]), match["next"]
        pattern = f"{match['unit']}{leads[:-1]}{{}}" if leads else f"{{}} {match['unit']}"
        if unit is not None:
            found.setdefault(unit, pattern)
    return found


_BOUND_WORDS = (
    ("from", "to"),
    ("earliest", "latest"),
    ("not before", "not after"),
    ("after", "before"),
    ("early", "late"),
    ("min", "max"),
    ("minimum", "maximum"),
    ("low", "high"),
    ("lower", "upper"),
    ("tpq", "taq"),
    ("post", "ante"),
    ("von", "bis"),
    ("start", "end"),
    ("begin", "end"),
)


def header_words(title: object) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(title)).lower())


def bound_columns(titles: Sequence[object]) -> list[tuple[int, int]]:
    """The pairs of columns whose names differ just as from and to do.

    >>> bound_columns(["site", "notAfter", "notBefore", "max_ma", "min_ma"])
    [(2, 1), (4, 3)]
    """
    names = [f" {' '.join(header_words(title))} " for title in titles]
    pairs: dict[frozenset[int], tuple[int, int]] = {}
    for first, second in _BOUND_WORDS:
        for i, name in enumerate(names):
            other = name.replace(f" {first} ", f" {second} ")
            if other != name and other in names:
                pairs.setdefault(frozenset((i, names.index(other))), (i, names.index(other)))
    return list(pairs.values())


def joined(first: str, second: str) -> str:
    """The cells of two such columns as one range. An empty one leaves that side open."""
    if is_missing(first):
        return "" if is_missing(second) else f"by {second}"
    if is_missing(second):
        return f"from {first}"
    return first if first == second else f"{first} to {second}"


def names_unit(title: object) -> bool:
    """Whether a column's name has a unit that counts backwards, as "max_ma" and "year BC" do."""
    units = {unit_of(word) for word in header_words(title) if word not in ("my", "ya", "ga", "ky")}
    return AD not in units and any(units)


def counts_backwards(title: object, numbers: Floats) -> bool:
    """Whether a column's name has such a unit, and its numbers bear that out.

    >>> import numpy as np
    >>> counts_backwards("age (Ma)", np.array([66, 5.3])), counts_backwards("MA", np.array([1987]))
    (True, False)
    """
    are_years = ((numbers > 1500) & (numbers < 2100)).all() and "ma" in header_words(title)
    return names_unit(title) and not (numbers < 0).any() and not (are_years and len(numbers))
