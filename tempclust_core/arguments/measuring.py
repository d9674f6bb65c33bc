"""Numbers, dates and their text as numbers on one axis, with the way to spell them again."""

import re
import warnings
from datetime import UTC, date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arguments.nodes import is_flag
from tempclust_core.arrays import Floats
from tempclust_core.errors import AmbiguousInput, InputError
from tempclust_core.timescale import TimeScale, parse_times
from tempclust_core.timescale.scale import decimals_of

_STEPS = (86400, 3600, 60, 1)
_FILE_OPTION = re.compile(r" \(see `\w+`\)|(?<=\.) [^.`']*`.*")
"""The part of a reader's message that offers options, which ``infer_order`` does not have."""
_REMEDY = "Give numbers, dates as from pandas.to_datetime, or eras as an ordered Categorical."


def measured(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale] | None:
    """None for times that can at most be compared, such as tuples. ``values`` has no blanks."""
    kinds = list({type(value): value for value in values}.values())
    if any(map(is_flag, kinds)):
        raise InputError(f"`{argument}` holds True or False, not times. Give numbers or dates.")
    if any(isinstance(value, str) for value in kinds):
        return _from_text(values, argument)
    if all(isinstance(v, Real | Decimal) and not isinstance(v, np.timedelta64) for v in kinds):
        return _from_numbers(values)
    if all(isinstance(value, date | np.datetime64 | pd.Period) for value in kinds):
        return _from_dates(values, argument)
    return None


def _from_numbers(values: np.ndarray) -> tuple[Floats, TimeScale] | None:
    try:
        times = values.astype(float)
    except OverflowError:
        return None
    return (times, TimeScale(decimals=decimals_of(times))) if np.isfinite(times).all() else None


def _from_text(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale]:
    """As in a file, where a spreadsheet's numbers and dates may stand among the text."""
    notes: list[str] = []
    try:
        times, scale = parse_times([str(value) for value in values], notes=notes)
    except InputError as error:
        cause = error.cause if isinstance(error, AmbiguousInput) else str(error)
        raise InputError(f"In `{argument}`: {_FILE_OPTION.sub('', cause)} {_REMEDY}") from None
    for note in notes:
        warnings.warn(f"In `{argument}`: {_FILE_OPTION.sub('', note)}", stacklevel=2)
    return times, scale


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
