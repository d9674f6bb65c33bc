"""Columns of text in Arrow, and the times in them that need no loop over the cells."""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.arrays import Floats
from tempclust_core.timescale.scale import TimeScale, date_scale, decimals_of

Cells: TypeAlias = Sequence[str] | pa.Array | pa.ChunkedArray

COMPACT_DATE = r"(1[5-9]|20)\d\d(0[1-9]|1[0-2])"
_ISO = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?(Z|[+-]\d\d:?\d\d)?)?$"


def as_column(cells: Cells) -> pa.ChunkedArray:
    if isinstance(cells, pa.ChunkedArray):
        return cells
    try:
        return pa.chunked_array([cells], pa.string())
    except UnicodeError:
        return as_column([cell.encode(errors="replace").decode() for cell in cells])


def all_match(column: pa.Array | pa.ChunkedArray, pattern: str) -> bool:
    def test(part: pa.ChunkedArray) -> bool:
        return bool(pc.all(pc.match_substring_regex(part, pattern)).as_py())

    return test(column[:100]) and test(column)


def are_digits(column: pa.Array | pa.ChunkedArray) -> bool:
    return all(pc.all(pc.ascii_is_decimal(part)).as_py() for part in (column[:100], column))


def plain_times(column: pa.ChunkedArray, decimal: str | None) -> tuple[Floats, TimeScale] | None:
    """Plain numbers and ISO dates, as large files have them, without a loop over the cells."""
    blank = pc.equal(column, "")
    filled = column.filter(pc.invert(blank)) if pc.any(blank).as_py() else column
    if all_match(filled, rf"^{COMPACT_DATE}(\d\d)?$"):
        return None
    if are_digits(filled) or (
        decimal != ","
        and all_match(filled, r"^-?\d+(\.\d+)?$")
        and not all_match(filled, r"^-?(\d+|[1-9]\d{0,2}\.\d{3})$")
    ):
        values = filled.cast(pa.float64()).to_numpy()
        scale = TimeScale(decimals=decimals_of(values))
    elif all_match(filled[:100], _ISO):
        zone = "UTC" if re.search(r":.*[Z+-]", filled[0].as_py()) else None
        try:
            values = filled.cast(pa.timestamp("us", zone)).cast(pa.int64()).to_numpy() / 1e6
        except pa.ArrowInvalid:
            return None
        longest = int(pc.binary_length(filled).to_numpy().argmax())
        scale = date_scale([filled[longest].as_py()], "year-first")
    else:
        return None
    if not np.isfinite(values).all():
        return None
    times = np.full(len(column), np.nan)
    times[slice(None) if filled is column else ~blank.to_numpy()] = values
    return times, scale
