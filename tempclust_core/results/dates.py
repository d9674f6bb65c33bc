"""Each node's estimated date, where some dates were given."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Floats, Ints
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import TimeScale

_COLUMNS = ("date", "date_low", "date_high", "date_given")
_NINETY = 1.645


@dataclass(frozen=True, eq=False)
class NodeDates:
    """Arrays follow ``Estimate.nodes``, and hold numbers that ``scale`` spells."""

    date: Floats
    low: Floats
    high: Floats
    """With ``low``, the 90% range."""
    given: Floats
    """NaN for a node that was given no date."""
    scale: TimeScale

    def columns(self, rows: Ints) -> dict[str, list[Any]]:
        """The node table's columns, in the user's spelling."""
        low, high = (self.low, self.high)[:: self.scale.sign]
        parts = zip(_COLUMNS, (self.date, low, high, self.given), strict=True)
        return {name: self.scale.spell(times[rows]) for name, times in parts}


def node_dates(estimate: Estimate) -> NodeDates | None:
    """None unless two different dates were given. A given date is kept as it is."""
    known = estimate.known
    if len(known.times) < 2:
        return None
    calendar, dated = Calendar.of(estimate), known.level >= 0
    given = np.where(dated, known.times[known.level], np.nan)
    date, low, high = calendar.dates(_ranks(estimate), *estimate.rank_range.T)
    date, low, high = (np.where(dated, given, times) for times in (date, low, high))
    return NodeDates(date, low, high, given, known.scale)


def disputed_dates(estimate: Estimate) -> pd.DataFrame:
    """The given dates that the graph disputes most, beside what it makes of those nodes.

    ``chance`` is that of so wide a gap, were the date right: up to one in ten is listed by chance.
    A date that lies in the range beside it, as that is spelled, is not listed.
    """
    known, disputes = estimate.known, estimate.disputes
    if len(known.times) < 2 or not disputes:
        return pd.DataFrame(columns=["node", *_COLUMNS, "chance"])
    nodes = [each.node for each in disputes]
    ranks = np.array([astuple(each.rank) for each in disputes]).T
    dates = Calendar.of(estimate).dates(*ranks)
    found = NodeDates(*dates, known.times[known.level[nodes]], known.scale)
    columns = {"node": [estimate.nodes[i] for i in nodes], **found.columns(np.arange(len(nodes)))}
    table = pd.DataFrame(columns | {"chance": [each.chance for each in disputes]})
    outside = (found.given < found.low) | (found.high < found.given)
    return table[
        outside & table[["date_low", "date_high"]].ne(table.date_given, axis=0).all(axis=1)
    ]


@dataclass(frozen=True, eq=False)
class Calendar:
    """From ranks to dates, through the dated nodes and a little beyond them."""

    ranks: Floats
    times: Floats
    dated: int

    @classmethod
    def of(cls, estimate: Estimate) -> "Calendar":
        known, last = estimate.known, len(estimate.nodes) - 1
        level = known.level[known.level >= 0]
        ranks, times = np.sort(_ranks(estimate)[known.level >= 0]), known.times[np.sort(level)]
        outer = min(3, len(times) - 1)
        before, after = (times[outer] - times[0]) / outer, (times[-1] - times[-1 - outer]) / outer
        ends = np.concatenate([[times[0] - before], times, [times[-1] + after]])
        return cls(np.concatenate([[-0.5], ranks, [last + 0.5]]), ends, len(times))

    def dates(self, rank: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
        """Ranges widen, since a few dates place each rank in time only roughly."""
        size = self.ranks[-1] + 0.5
        ends = []
        for side, end in ((-1, low), (1, high)):
            share = (end + 0.5) / size
            doubt = _NINETY * size * np.sqrt((share * (1 - share)).clip(0) / (self.dated + 2))
            ends.append(rank + side * np.hypot(end - rank, doubt))
        date, earliest, latest = (np.interp(x, self.ranks, self.times) for x in (rank, *ends))
        return date, earliest, latest


def _ranks(estimate: Estimate) -> Floats:
    """Mean ranks, sorted along the ranking, which known facts can set against them."""
    return np.sort(estimate.mean_rank)[np.argsort(estimate.order)]
