"""Nodes' times, from a dict, a Series or a DataFrame of numbers, dates or text."""

import re
import warnings
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tempclust_core.arguments.nodes import as_list, has_two, is_node
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import AmbiguousInput, InputError, brief, listing
from tempclust_core.timescale import Times, TimeScale, read_times
from tempclust_core.timescale.ranges import (
    bound_columns,
    counts_backwards,
    header_words,
    joined,
    unit_of,
)
from tempclust_core.timescale.scale import Span, as_spans, bounds_of, decimals_of, middles

TimesLike: TypeAlias = Mapping[Node, Any] | pd.Series | pd.DataFrame

_TIME_HEADERS = ("time", "date", "year", "timestamp")
_UNITS = {"ma": "Ma", "bp": "BP", "bc": "BC", "bce": "BCE"}
_NUMBER = Real | Decimal | np.bool_
_STEPS = (86400, 3600, 60, 1)
_FILE_OPTION = re.compile(r" \(see `\w+`\)|(?<=\.) [^.`']*`.*")
"""The part of a reader's message that offers options, which ``infer_order`` does not have."""
_REMEDY = "Give numbers, dates as from pandas.to_datetime, or eras as an ordered Categorical."


@dataclass(frozen=True, eq=False)
class Dated:
    """Nodes that have a time, each once."""

    nodes: list[Node]
    level: Ints
    """The rank of each one's time among the distinct times."""
    times: Floats = field(default_factory=lambda: np.empty(0))
    """The time of each level; empty where the times can only be compared."""
    scale: TimeScale = field(default_factory=TimeScale)
    bounds: Floats | None = None
    """Each one's (earliest, latest) time, if any has a range."""

    def as_numbers(self) -> Times:
        """Where numbers would not keep every difference, the levels stand in for them."""
        if self.bounds is not None:
            return Times(zip(self.nodes, as_spans(self.bounds), strict=True), self.scale)
        if not len(self.times) or not np.diff(self.times).all():
            return Times(zip(self.nodes, self.level.astype(float).tolist(), strict=True))
        times = self.times[self.level]
        return Times(zip(self.nodes, times.tolist(), strict=True), self.scale)


def as_dated(given: TimesLike | None, index: Mapping[Node, int], argument: str) -> Dated:
    """Missing times are left out, and a node that is listed twice has its earliest.

    ``index`` holds the graph's nodes, by which a DataFrame's column of nodes is found.

    >>> dated = as_dated({"a": 2020, "b": pd.NA, "c": 1999}, {}, "known_times")
    >>> dated.nodes, dated.level.tolist()
    (['a', 'c'], [1, 0])
    """
    if isinstance(given, pd.DataFrame):
        given = _column_of_times(given, index, argument)
    names, values = _items({} if given is None else given, argument)
    scale = given.scale if isinstance(given, Times) else None
    if isinstance(given, pd.Series) and _has_eras(given):
        values, scale = _eras(given)
    filled = np.flatnonzero(~pd.isna(values))
    keys, bounds = values[filled], None
    if measure := _measured(keys, argument):
        read = ~np.isnan(measure[0][:, 0])
        filled, keys, bounds, scale = (
            filled[read],
            keys[read],
            measure[0][read],
            scale or measure[1],
        )
        times = middles(bounds)
        # Whole numbers past 2**53, such as nanoseconds, can differ and be equal as floats.
        is_exact = (np.abs(times) < 2**53).all() or any(isinstance(key, str) for key in keys)
        keys = times if is_exact else keys
    if names and not len(filled):
        raise InputError(f"Every time in `{argument}` is empty. Give some, or leave it out.")
    latest_first = np.argsort(_levels(keys, argument)[1], kind="stable")[::-1]
    try:
        row_of = dict(zip((names[i] for i in filled[latest_first]), latest_first, strict=True))
    except TypeError:
        raise InputError(f"`{argument}` must name each node, not a list of them.") from None
    rows = np.sort(np.fromiter(row_of.values(), int))
    first, level = _levels(keys[rows], argument)
    nodes = [names[i] for i in filled[rows]]
    if bounds is None or scale is None:
        return Dated(nodes, level)
    has_ranges = (bounds[rows, 0] < bounds[rows, 1]).any()
    return Dated(nodes, level, times[rows[first]], scale, bounds[rows] if has_ranges else None)


def as_times(given: TimesLike, nodes: Iterable[Node], argument: str = "true_times") -> Times:
    """The times of those of ``nodes`` that have one, as numbers. Other nodes are passed over."""
    index = dict.fromkeys(nodes, 0)
    if isinstance(given, Mapping) and not isinstance(given, Times):
        given = {node: time for node, time in given.items() if node in index}
    times = as_dated(given, index, argument).as_numbers()
    return Times({node: time for node, time in times.items() if node in index}, times.scale)


def _items(given: Any, argument: str) -> tuple[list[Any], np.ndarray]:
    rows = given.items() if hasattr(given, "items") else as_list(given, argument, "{'a': 1999}")
    items = list(rows)
    if not all(has_two(row) and not isinstance(row, Set | Mapping) for row in items):
        raise InputError(
            f"`{argument}` must map nodes to times, as {{'a': 1999}} does, or a Series with the "
            f"nodes as its index. It is {brief(given)}."
        )
    return [name for name, _ in items], np.fromiter((time for _, time in items), object)


def _column_of_times(frame: pd.DataFrame, index: Mapping[Node, int], argument: str) -> pd.Series:
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    timed = [each for each in columns if str(each.name).lower() in _TIME_HEADERS]
    if not timed and len(pairs := bound_columns(frame.columns)) == 1:
        timed = [_ranges(*(columns[i] for i in pairs[0]))]
        columns = [each for i, each in enumerate(columns) if i not in pairs[0]] + timed
    timed = timed or [each for each in columns if each.dtype.kind == "M"]
    others = [each for each in columns if not any(each is time for time in timed)]
    naming = [each for each in others if _mostly_nodes(each, index)] if len(columns) > 1 else []
    if len(naming) > 1:
        naming = [each for each in naming if str(each.name).lower() in ("node", "id", "name")]
    # Row numbers look like nodes that are numbered, so a column of nodes comes before them.
    is_numbering = frame.index.name is None and frame.index.dtype.kind in "iu"
    if not (naming and is_numbering) and _mostly_nodes(frame.index, index):
        naming = [] if is_numbering and len(columns) > 1 else [frame.index]
    timed = timed or [each for each in columns if not any(each is nodes for nodes in naming)]
    if len(naming) != 1 or len(timed) != 1:
        raise InputError(
            f"Among the columns {listing(frame.columns, 8) or '(none)'} of `{argument}`, it is not "
            "clear which names the graph's nodes and which holds their times. Give one Series, "
            "as in frame.set_index('node')['date']."
        )
    return timed[0].set_axis(pd.Index(naming[0]))


def _ranges(first: pd.Series, second: pd.Series) -> pd.Series:
    """A column each for from and to as one of text. Numbers get the unit that the name has."""
    numbers = pd.to_numeric(first.astype(str), errors="coerce").dropna().to_numpy(float)
    unit = ""
    if len(numbers) and counts_backwards(first.name, numbers):
        word = next(filter(unit_of, header_words(first.name)))
        unit = f" {_UNITS.get(word, word)}"
    ends = (["" if pd.isna(time) else f"{time}{unit}" for time in each] for each in (first, second))
    return pd.Series(map(joined, *ends), first.index, object)


def _mostly_nodes(names: pd.Series | pd.Index, index: Mapping[Node, int]) -> bool:
    found = sum(is_node(name, index) for name in names.tolist())
    return found > min(len(names), len(index)) / 2


def _has_eras(series: pd.Series) -> bool:
    is_ordered = getattr(series.dtype, "ordered", False)
    return is_ordered and not isinstance(series.cat.categories, pd.IntervalIndex)


def _eras(series: pd.Series) -> tuple[np.ndarray, TimeScale]:
    codes = series.cat.codes.to_numpy(float)
    labels = tuple(map(str, series.cat.categories))
    return np.where(codes < 0, np.nan, codes), TimeScale("era", labels=labels)


def _levels(keys: np.ndarray, argument: str) -> tuple[Ints, Ints]:
    """The first row of each distinct time, and each row's rank among those."""
    try:
        if keys.dtype == object and any(isinstance(key, set | frozenset) for key in keys):
            raise TypeError
        _, first, level = np.unique(keys, return_index=True, return_inverse=True)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(
            f"The times in `{argument}` cannot be compared with each other. "
            "Give all numbers or all dates."
        ) from None
    return first, level


def _measured(values: np.ndarray, argument: str) -> tuple[Floats, TimeScale] | None:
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
    measure = _measured(ends[finite], argument)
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
