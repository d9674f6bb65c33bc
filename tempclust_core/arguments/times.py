"""Nodes' times, from a dict, a Series or a DataFrame of numbers, dates or text."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tempclust_core.arguments.measuring import measured
from tempclust_core.arguments.nodes import as_list, has_two, is_node
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import InputError, brief, listing
from tempclust_core.timescale import Times, TimeScale
from tempclust_core.timescale.ranges import bound_columns, counts_backwards, joined, unit_of
from tempclust_core.timescale.scale import as_spans, middles

TimesLike: TypeAlias = Mapping[Node, Any] | pd.Series | pd.DataFrame

_TIME_HEADERS = ("time", "date", "year", "timestamp")
_UNITS = {"ma": "Ma", "bp": "BP", "bc": "BC", "bce": "BCE"}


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
    if measure := measured(keys, argument):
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
    words = re.findall(r"[A-Za-z]+", str(first.name)) * counts_backwards(first.name, numbers)
    unit = next((f" {_UNITS.get(word, word)}" for word in words if unit_of(word) and len(numbers)), "")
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
