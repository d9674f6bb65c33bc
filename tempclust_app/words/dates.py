"""Times that are typed into a page, or shown on one, in the user's own spelling."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, listing, quote
from tempclust_core.results.dates import NodeDates
from tempclust_core.timescale import Times, TimeScale, read_times
from tempclust_core.timescale.scale import as_spans, bounds_of


def with_typed(times: Times, node: Node, text: str) -> Times:
    """``times`` with one more, which is read in the way that the others were written.

    >>> dates = with_typed(with_typed(Times(), "a", "31/01/2019"), "b", "02/03/2020")
    >>> spelled(dates, dates.scale)
    ['31/01/2019', '02/03/2020']
    """
    others = Times(((v, time) for v, time in times.items() if v != node), times.scale)
    if not others:
        time, scale = _read([text], None)
        return Times({node: time}, scale)
    example = str(times.scale.spell(np.array([max(others.values())]))[0])
    time, scale = _read([example, text], times.scale)
    are_dates = [each.kind in ("date", "datetime", "text") for each in (times.scale, scale)]
    if are_dates[0] != are_dates[1] or scale.sign != times.scale.sign:
        raise InputError(
            "Numbers and dates cannot be mixed. Write this one in the same way as the others, "
            f"such as {quote(example)}."
        )
    return Times({**times, node: time}, _finer(times.scale, scale))


def _read(cells: list[str], others: TimeScale | None) -> tuple[float, TimeScale]:
    """The last cell's time."""
    text, eras = cells[-1], others.labels if others and others.kind == "era" else None
    doubts: list[str] = []
    try:
        order, sign = _date_order(others, text), others and others.sign
        _, bounds, scale = read_times(cells, order, None, eras, doubts, None, sign)
        (time,) = as_spans(bounds[-1:])
    except InputError:
        time = math.nan
    if math.isnan(time) or any("date_order" in doubt for doubt in doubts):
        if eras:
            raise InputError(f"{quote(text)} is none of the eras: {listing(eras)}.")
        raise InputError(
            f"{quote(text)} is not clearly a date or a number. Write it as 2019-05-31, 1987, "
            "1851-1900, before 1850, 500 BC or 66 Ma."
        )
    return time, scale


def _date_order(scale: TimeScale | None, text: str) -> str | None:
    if scale is None or scale.kind != "text" or text.strip()[:4].isdecimal():
        return None
    return {"d": "day-first", "m": "month-first"}.get(scale.pattern.lstrip("%-")[:1])


def _finer(scale: TimeScale, other: TimeScale) -> TimeScale:
    if scale.kind == other.kind == "text" and other.pattern.count("%") > scale.pattern.count("%"):
        return other
    if scale.kind == "number" != other.kind:
        return other
    return replace(scale, decimals=max(scale.decimals, other.decimals))


def spelled(times: Mapping[Node, float], scale: TimeScale) -> list[str]:
    bounds = np.array(list(map(bounds_of, times.values())), float).reshape(-1, 2)
    return list(map(str, scale.spell_given(bounds)))


def describe_date(dates: NodeDates, node: int) -> str:
    """A node's date with its range, as in "1870 (1851 to 1900)" or "1790 (before 1850)"."""
    date, _, _, given = (column[0] for column in dates.columns(np.array([node])).values())
    if dates.bounds[node, 0] == dates.bounds[node, 1]:
        return f"{given}, as given"
    period = dates.scale.period(dates.low[node], dates.high[node])
    return f"{date} ({period})" + ("" if given is None else f", given as {given}")
