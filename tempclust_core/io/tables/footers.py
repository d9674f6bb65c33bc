"""Totals and remarks below a table's data."""

import re

from tempclust_core.timescale.numbers import is_number

_TOTAL = re.compile(r"(?i)((grand )?totals?|sum)(:.*| \d.*)?|\(?\d+ rows?\b.*")


def is_total(cells: list[str]) -> bool:
    """Whether a row sums up those above it."""
    if cells[0].startswith("("):
        return bool(_TOTAL.fullmatch(" ".join(cells).strip()))
    if not _TOTAL.fullmatch(cells[0].strip()):
        return False
    return all(is_number(cell) for cell in cells[1:] if cell.strip())


def is_footer(cells: list[str], after_gap: bool) -> bool:
    """Whether a row is a total or a remark."""
    return is_total(cells) or (after_gap and " " in cells[0].strip() and not any(cells[1:]))
