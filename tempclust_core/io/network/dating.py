"""From a column of cells to the times of nodes."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tempclust_core.arrays import Floats, Node
from tempclust_core.errors import AmbiguousInput, InputError, check_choice, quote
from tempclust_core.io.options import NONE
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times, TimeScale, parse_times
from tempclust_core.timescale.numbers import SPREADSHEET_ERROR, parse_number

MANY = 0.2
"""The share of rows whose loss deserves a warning."""

_AGE = re.compile(r"(?<![a-z])(ages?|mya|myr|ago)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class NodeTimes:
    times: dict[Node, float]
    """Smaller is older. Seed nodes are included."""
    seed_nodes: list[Node]
    """The nodes at ``seed_time``."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """Those of the notes that the user must not miss."""


def names_age(header: str) -> bool:
    return bool(_AGE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))


@dataclass(frozen=True)
class Dating:
    """What the user says about a column of times. ``read_node_times`` describes each."""

    unknown_time: float | str | None = None
    seed_time: float | str | None = None
    larger_is: str | None = None
    eras: Sequence[str] | str | None = None
    date_order: str | None = None
    decimal: str | None = None

    def read(
        self, column: str, nodes: Sequence[Node], cells: Sequence[str], lines: Sequence[int]
    ) -> NodeTimes:
        """Each row has a node, a cell and a line. A node may have several rows."""
        check_choice("larger_is", self.larger_is, ("younger", "older"))
        notes: list[str] = []
        unknown = None if self.unknown_time is None else str(self.unknown_time).strip()
        values, scale = self._parse(["" if c == unknown else c for c in cells], notes, lines)
        values = np.where(values == self._unknown_value(values), np.nan, values)
        if np.isnan(values).all():
            raise InputError(
                f"No row gives a time to a node in {quote(column)}. Set another `time_column`."
            )
        scale = replace(scale, sign=self._sign(column, scale))
        times = Times(scale=scale)
        dated = np.flatnonzero(~np.isnan(values))
        for i, value in zip(
            dated.tolist(), (scale.sign * values[dated] + 0.0).tolist(), strict=True
        ):
            times[nodes[i]] = min(value, times.get(nodes[i], value))
        warnings = _about_gaps(cells, lines, np.flatnonzero(np.isnan(values)).tolist(), notes)
        if repeats := len(dated) - len(times):
            notes.append(
                f"Merged {counted(repeats, 'repeated row')}: each node has its earliest time."
            )
        seed = self._seed(times, cells, values, notes)
        return NodeTimes(times, seed, tuple(notes), warnings=warnings)

    def _parse(
        self, cells: Sequence[str], notes: list[str], lines: Sequence[int]
    ) -> tuple[Floats, TimeScale]:
        return parse_times(
            cells, self.date_order, self.decimal, self.eras, notes, lambda i: int(lines[i])
        )

    def _unknown_value(self, values: Floats) -> float:
        if self.unknown_time is not None:
            plain = self.unknown_time != NONE and self.eras is None
            return parse_number(str(self.unknown_time)) if plain else math.nan
        negative = np.unique(values[values < 0])
        if len(negative) == 1 and negative[0] in (-1, -9, -99, -999, -9999):
            marker = str(int(negative[0]))
            raise AmbiguousInput(
                f"The time {marker} may stand for an unknown time, or be the earliest.",
                "unknown_time",
                [marker, NONE],
            )
        return math.nan

    def _sign(self, column: str, scale: TimeScale) -> int:
        if self.larger_is is None and scale.kind == "number" and names_age(column):
            raise AmbiguousInput(
                f"In the column {quote(column)}, a larger number may mean an older node or one "
                "that came later.",
                "larger_is",
                ["older", "younger"],
            )
        return -1 if self.larger_is == "older" and scale.kind != "era" else 1

    def _seed(
        self, times: Times, cells: Sequence[str], values: Floats, notes: list[str]
    ) -> list[Node]:
        if self.seed_time is None:
            zeros = list(times.values()).count(0)
            if zeros > 1 and min(times.values()) == 0 and times.scale.kind == "number":
                notes.append(
                    f"{zeros:,} nodes have time 0. If they are the seed, set `seed_time` to 0."
                )
            return []
        typed = str(self.seed_time).strip()
        marker = (
            values[cells.index(typed)] if typed in cells else self._parse([typed], [], [0])[0][0]
        )
        seed = [node for node, value in times.items() if value == times.scale.sign * marker]
        if not seed:
            raise InputError(f"No node has the time {quote(typed)}. Set another `seed_time`.")
        return seed


def _about_gaps(
    cells: Sequence[str], lines: Sequence[int], gaps: list[int], notes: list[str]
) -> tuple[str, ...]:
    """Note the rows without a time, and warn unless they are few or were left empty."""
    if not gaps:
        return ()
    errors = [i for i in gaps if SPREADSHEET_ERROR.match(cells[i])]
    first = (errors or gaps)[0]
    text = f"Dropped {counted(len(gaps), 'row')} with no time, of {len(cells):,}"
    if lines[first]:
        text += f", such as line {lines[first]:,}"
    text += f" with {quote(cells[first])}." if cells[first] else "."
    notes.append(text)
    marked = sum(bool(cells[i]) for i in gaps)
    return (text,) if errors or marked > MANY * len(cells) else ()
