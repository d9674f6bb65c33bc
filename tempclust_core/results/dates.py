"""Each node's estimated date, where some dates were given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import TimeScale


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
        parts = {"date": self.date, "date_low": low, "date_high": high, "date_given": self.given}
        return {name: self.scale.spell(times[rows]) for name, times in parts.items()}


def node_dates(estimate: Estimate) -> NodeDates | None:
    """None unless two different dates were given."""
    known = estimate.known
    if len(known.times) < 2:
        return None
    given = np.where(known.level >= 0, known.times[known.level], np.nan)
    dated = known.level >= 0
    ranks, times = np.sort(estimate.mean_rank[dated]), np.sort(given[dated])
    date, low, high = (
        np.where(dated, given, np.interp(rank, ranks, times))
        for rank in (estimate.mean_rank, *estimate.rank_range.T)
    )
    return NodeDates(date, low, high, given, known.scale)
