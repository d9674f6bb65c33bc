"""Numbers, however they are spelled."""

import math
import re

MISSING = frozenset(["", "-", "--", "\u2013", "\u2014", "?", ".", "\\n", "#n/a", "n/a", "n.a."])
MISSING |= {"na", "nan", "nat", "null", "none", "unknown", "<na>"}

_LONGEST = 60
_NUMBERS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?(?<=[\d.])([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?(?<=[\d,])([eE][+-]?\d+)?"),
}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_TYPOGRAPHY |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # Full-width forms.
SPREADSHEET_ERROR = re.compile(
    r"(?i)#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|NV\b|WERT!|BEZUG!"
    r"|ZAHL!|VALEUR!|#{3,}$)|Err:5\d\d"
)
_NO_DATE = re.compile(
    r"[\[(]?(n\. ?d\.?|s\. ?[adf]\.|o\. ?[dj]\.|undated|no date"
    r"|sine (anno|dato?)|\?+|0000-00-00)[\])]?"
)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, says that it has no value, or is a spreadsheet's error."""
    if cell[:1].isdecimal() and cell[0] != "0":
        return False
    text = tidy(cell)
    if text in MISSING or "-infinity," in text[:12]:
        return True
    return bool(_NO_DATE.fullmatch(text) or SPREADSHEET_ERROR.match(cell.strip()))


def is_number(cell: str) -> bool:
    if cell.isdecimal():
        return len(cell) <= _LONGEST
    return not all(math.isnan(parse_number(cell, decimal)) for decimal in ".,")


def is_unix_time(cell: str) -> bool:
    """Seconds from 1985 to 2039, or milliseconds."""
    number = parse_number(cell, "," if cell.count(".") > 1 else ".")
    return 5e8 <= number < 2.2e9 or 5e11 <= number < 2.2e12


def parse_number(cell: str, decimal: str = ".") -> float:
    """NaN for anything but a finite number."""
    if len(cell) > _LONGEST:
        return math.nan
    if not cell.isdecimal():
        cell = tidy(cell)
        if not _NUMBERS[decimal].fullmatch(cell):
            return math.nan
        cell = re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", ".")
    try:
        number = float(cell)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip().lstrip("'").lower()
