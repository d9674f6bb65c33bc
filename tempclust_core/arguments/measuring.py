"""Numbers, dates and their text as numbers on one axis, with the way to spell them again."""

import re
import warnings
from datetime import UTC, date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Floats
from tempclust_core.errors import AmbiguousInput, InputError
from tempclust_core.timescale import TimeScale, read_times
from tempclust_core.timescale.scale import Span, bounds_of, decimals_of

_NUMBER = Real | Decimal | np.bool_
_STEPS = (86400, 3600, 60, 1)
_FILE_OPTION = re.compile(r" \(see `\w+`\)|(?<=\.) [^.`']*`.*")
"""The part of a reader's message that offers options, which ``infer_order`` does not have."""
_REMEDY = "Give numbers, dates as from pandas.to_datetime, or eras as an ordered Categorical."


def measured(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale] | None:
    """Rows of (earliest, latest), which are equal but for a range. ``values`` has no blanks.

    None for times that can at most be compared, such as tuples.
    """
    kinds = list({type(value): value for value in values}.values())
    if any(isinstance(value, pd.Interval | Span) for value in kinds):
        return _from_ranges(values, argument)
    if any(isinstance(value, str) for value in kinds):
        return _from_text(values, argument)
    measure = None
    if all(isinstance(v, _NUMBER) and not isinstance(v, np.timedelta64) for v in kinds):
        measure = _from_numbers(values)
    elif all(isinstance(value, date | np.datetime64 | pd.Period) for value in kinds):
        measure = _from_dates(values, argument)
    return measure and (np.column_stack([measure[0]] * 2), measure[1])


def _from_ranges(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale]:
    """Both ends of all values are measured together, so that they share a scale."""
    ends, outside = np.empty((len(values), 2), object), np.zeros((len(values), 2), bool)
    for i, value in enumerate(values):
        if isinstance(value, pd.Interval):
            ends[i] = value.left, value.right
            outside[i] = np.array([value.open_left, value.open_right]) & (value.left < value.right)
        else:
            ends[i, 0], ends[i, 1] = bounds_of(value)
    bounds = np.tile([-np.inf, np.inf], (len(values), 1))
    finite = ends != bounds
    measure = measured(ends[finite], argument)
    if measure is None:
        raise InputError(
            f"The ranges in `{argument}` cannot be compared with each other and with its other "
            "times. Give all numbers or all dates."
        )
    bounds[finite] = measure[0][np.arange(finite.sum()), finite.nonzero()[1]]
    bounds = np.where(outside & finite, np.nextafter(bounds, [np.inf, -np.inf]), bounds)
    bounds[np.isinf(bounds).all(axis=1)] = np.nan
    return bounds, measure[1]


def _from_numbers(values: np.ndarray) -> tuple[Floats, TimeScale] | None:
    try:
        times = values.astype(float)
    except OverflowError:
        return None
    return (times, TimeScale(decimals=decimals_of(times))) if np.isfinite(times).all() else None


def _from_text(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale]:
    """As in a file, where a spreadsheet's numbers and dates may stand among the text."""
    cells = [str(value) for value in values]
    notes: list[str] = []
    try:
        _, bounds, scale = read_times(cells, notes=notes)
    except InputError as error:
        if eras := _counted_eras(cells):
            place = {era: i for i, era in enumerate(eras)}
            bounds = np.array([[place[cell]] * 2 for cell in cells], float)
            return bounds, TimeScale("era", labels=eras)
        cause = error.cause if isinstance(error, AmbiguousInput) else str(error)
        raise InputError(f"In `{argument}`: {_FILE_OPTION.sub('', cause)} {_REMEDY}") from None
    for note in notes:
        warnings.warn(f"In `{argument}`: {_FILE_OPTION.sub('', note)}", stacklevel=2)
    return bounds, scale


def _counted_eras(cells: list[str]) -> tuple[str, ...]:
    """The labels in order, if they show it themselves: as letters, or by a number or a year first.

    >>> _counted_eras(["wave 10", "wave 9"]), _counted_eras(["Q1 2020", "Q2 2019"])
    (('wave 9', 'wave 10'), ())
    """
    if any(all(re.fullmatch(case, cell) for cell in cells) for case in ("[a-z]", "[A-Z]")):
        return tuple(sorted(set(cells)))
    parts = {cell: re.split(r"([0-9]{1,18})", cell) for cell in cells}
    frames = {tuple(each[::2]) for each in parts.values()}
    is_plain = all(
        len(each) == 3 or (len(each) > 3 and len(each[1]) == 4) for each in parts.values()
    )
    # A word after the number, as in "500 BC" or "3 days ago", may turn the order round.
    is_counted = all(frame[-1] == "" and re.search(r"[^\W\d]", "".join(frame)) for frame in frames)
    if len(frames) > 1 or not (is_plain and is_counted):
        return ()
    return tuple(sorted(parts, key=lambda cell: list(map(int, parts[cell][1::2]))))


def _from_dates(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale] | None:
    moments = [_as_date(value) for value in values]
    if not all(isinstance(moment, date) for moment in moments):
        return None  # Beyond the years 1 to 9999.
    clocks = [m if isinstance(m, datetime) else datetime(m.year, m.month, m.day) for m in moments]
    if len({clock.tzinfo is None for clock in clocks}) > 1:
        raise InputError(
            f"Some dates in `{argument}` have a time zone and some have none, so they cannot be "
            "compared. Give all a zone, or none."
        )
    times = np.array([clock.replace(tzinfo=clock.tzinfo or UTC).timestamp() for clock in clocks])
    if not any(isinstance(v, datetime | np.datetime64 | pd.Period) for v in values):
        return times, TimeScale("date")
    of_day = np.array([3600 * clock.hour + 60 * clock.minute + clock.second for clock in clocks])
    step = next(step for step in _STEPS if not (of_day % step).any())
    zone = getattr(clocks[0].tzinfo, "key", None) or getattr(clocks[0].tzinfo, "zone", None)
    return times, TimeScale("datetime", zone=zone or clocks[0].strftime("%z"), step=step)


def _as_date(value: Any) -> Any:
    if isinstance(value, pd.Period):
        value = value.to_timestamp()
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False) if 1 <= value.year <= 9999 else None
    return value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value
