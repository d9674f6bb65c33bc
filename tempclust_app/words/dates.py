"""Times that are typed into a page, or shown on one, in the user's own spelling."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tempclust_core.arrays import Node
from tempclust_core.errors import InputError, listing, quote
from tempclust_core.timescale import Times, TimeScale, parse_times


def with_typed(times: Times, node: Node, text: str) -> Times:
    """``times`` with one more, which is read in the way that the others were written.

    >>> dates = with_typed(with_typed(Times(), "a", "31/01/2019"), "b", "02/03/2020")
    >>> spelled(dates, dates.scale)
    ['31/01/2019', '02/03/2020']
    """
    others = times.scale if times.keys() - {node} else None
    time, scale = _read(text, others)
    if others is not None:
        if (scale.kind == "number") != (others.kind == "number"):
            example = spelled(dict([next(iter(times.items()))]), others)[0]
            raise InputError(
                "Numbers and dates cannot be mixed. Write this one in the same way as the others, "
                f"such as {quote(example)}."
            )
        time, scale = time * others.sign, _finer(others, scale)
    return Times({**times, node: time}, scale)


def _read(text: str, others: TimeScale | None) -> tuple[float, TimeScale]:
    eras = others.labels if others and others.kind == "era" else None
    doubts: list[str] = []
    try:
        (time,), scale = parse_times([text], _date_order(others, text), None, eras, doubts)
    except InputError:
        time = math.nan
    if math.isnan(time) or any("date_order" in doubt for doubt in doubts):
        if eras:
            raise InputError(f"{quote(text)} is none of the eras: {listing(eras)}.")
        raise InputError(
            f"{quote(text)} is not clearly a date or a number. Write it as 2019-05-31, or as 1987."
        )
    return float(time), scale


def _date_order(scale: TimeScale | None, text: str) -> str | None:
    if scale is None or scale.kind != "text" or text.strip()[:4].isdecimal():
        return None
    return {"d": "day-first", "m": "month-first"}.get(scale.pattern.lstrip("%-")[:1])


def _finer(scale: TimeScale, other: TimeScale) -> TimeScale:
    if scale.kind == other.kind == "text" and other.pattern.count("%") > scale.pattern.count("%"):
        return other
    return replace(scale, decimals=max(scale.decimals, other.decimals))


def spelled(times: Mapping[Node, float], scale: TimeScale) -> list[str]:
    return [str(time) for time in scale.spell(np.fromiter(times.values(), float))]
