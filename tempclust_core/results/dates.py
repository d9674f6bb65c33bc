"""Each node's estimated date and its range, where some dates were given."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.errors import quote
from tempclust_core.known import Known
from tempclust_core.results.diagnosis import NINETY
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import TimeScale

_COLUMNS = ("date", "date_low", "date_high", "date_given")


@dataclass(frozen=True, eq=False)
class NodeDates:
    """Arrays follow ``Estimate.nodes``, and hold numbers that ``scale`` spells."""

    date: Floats
    low: Floats
    high: Floats
    """With ``low``, the 90% range. An end that nothing bounds is infinite."""
    bounds: Floats
    """Rows of the (earliest, latest) time that was given, or NaN."""
    scale: TimeScale

    @property
    def given(self) -> Floats:
        """``date`` for the nodes that were given a date or a range, and NaN for the others."""
        return np.where(np.isnan(self.bounds[:, 0]), np.nan, self.date)

    def columns(self, rows: Ints) -> dict[str, list[Any]]:
        """The node table's columns, in the user's spelling. An open end is None."""
        low, high = (self.low, self.high)[:: self.scale.sign]
        spelled = [self.scale.spell(times[rows]) for times in (self.date, low, high)]
        return dict(
            zip(_COLUMNS, [*spelled, self.scale.spell_given(self.bounds[rows])], strict=True)
        )


def node_dates(estimate: Estimate) -> NodeDates | None:
    """None unless two different dates were given. A given date is kept as it is."""
    known = estimate.known
    if len(known.times) < 2:
        return None
    dates = dates_from_ranks(estimate) if estimate.dates is None else estimate.dates
    return NodeDates(
        dates[:, 0], dates[:, 1], dates[:, 2], known.spans(np.arange(known.n)), known.scale
    )


def disputed_dates(estimate: Estimate) -> pd.DataFrame:
    """The given dates that the graph disputes most, beside what it makes of those nodes.

    ``chance`` is that of so wide a gap, were the date right: up to one in ten is listed by chance.
    A date that reaches into the range beside it, as that is spelled, is not listed.
    """
    known, disputes = estimate.known, estimate.disputes
    if len(known.times) < 2 or not disputes:
        return pd.DataFrame(columns=["node", *_COLUMNS, "chance"])
    nodes = np.array([each.node for each in disputes])
    date, low, high = _from_ranks(estimate, np.array([astuple(each.rank) for each in disputes])).T
    found = NodeDates(date, low, high, known.spans(nodes), known.scale)
    columns = {"node": [estimate.nodes[i] for i in nodes], **found.columns(np.arange(len(nodes)))}
    table = pd.DataFrame(columns | {"chance": [each.chance for each in disputes]})
    margin = known.scale.resolution / 2
    return table[(found.bounds[:, 1] < low - margin) | (high + margin < found.bounds[:, 0])]


def stray_dates(known: Known) -> Bools:
    """Marks the few dates that lie several times as far from the others as those span.

    They still order their nodes, but say nothing of when any other node arrived.
    """
    times, stray = known.times, np.zeros(len(known.times) + 1, bool)
    if len(times) >= 4 and known.scale.kind != "era":
        outer, factor = max(len(times) // 10, 1), 3 if len(times) >= 8 else 10
        counts = np.bincount(known.level[known.level >= 0])
        for way in (1, -1):
            line, marks = way * times[::way], stray[:-1][::way]
            wide = np.diff(line)[-outer:] > factor * (line[-outer - 1 : -1] - line[outer])
            first = len(line) - outer + int(wide.argmax())
            marks[first:] = wide.any() and counts[::way][first:].sum() <= max(counts.sum() // 10, 1)
    return stray[known.level]


def stray_notes(known: Known, nodes: Sequence[Node]) -> tuple[str, ...]:
    """A sentence that points out ``stray_dates``, if there are any."""
    if not len(known.times) or not len(strays := np.flatnonzero(stray_dates(known))):
        return ()
    return (
        f"Far from all other dates, and so perhaps mistyped: {list_dates(known, nodes, strays)}. "
        "No other node's date or range rests on how far.",
    )


def list_dates(known: Known, nodes: Sequence[Node], rows: Ints) -> str:
    most = 3
    dates = zip(rows[:most].tolist(), known.spelled(rows[:most]), strict=True)
    more = f" and {len(rows) - most:,} more" * (len(rows) > most)
    return ", ".join(f"{date} for {quote(nodes[i])}" for i, date in dates) + more


@dataclass(frozen=True, eq=False)
class Calendar:
    """The distribution of the given dates, as a rising line from normal scores to times."""

    scores: Floats
    times: Floats
    """With a point beyond the dates at each end."""
    nodes: Ints
    """The dated nodes that it rests on."""

    @classmethod
    def of(cls, known: Known) -> "Calendar":
        """Nodes with the same date or range are spread evenly over it."""
        nodes = np.flatnonzero((known.level >= 0) & ~stray_dates(known))
        closed = nodes[np.isfinite(known.spans(nodes)).all(axis=1)]
        nodes = closed if len(np.unique(known.level[closed])) > 1 else nodes
        nodes = nodes[np.argsort(known.level[nodes], kind="stable")]
        level, width = known.level[nodes], np.diff(known.spans(nodes)).ravel()
        width = np.where(np.isfinite(width), width, 0) + known.scale.resolution
        place = np.arange(len(nodes)) - np.searchsorted(level, level)
        times = np.sort(
            known.times[level] + width * ((place + 0.5) / np.bincount(level)[level] - 0.5)
        )
        scores = ndtri((np.arange(len(nodes)) + 0.625) / (len(nodes) + 0.25))
        # Each tail goes on at the slope of the outermost dates.
        inner = np.interp(scores[[0, -1]] + [1.2, -1.2], scores, times)
        first, last = times[[0, -1]] + 1.5 * (times[[0, -1]] - inner)
        return cls(
            np.r_[scores[0] - 1.8, scores, scores[-1] + 1.8], np.r_[first, times, last], nodes
        )

    def time(self, score: Floats) -> Floats:
        return np.asarray(np.interp(score, self.scores, self.times))

    def score(self, time: Floats) -> Floats:
        return np.asarray(np.interp(time, self.times, self.scores))

    def doubt(self, share: Floats) -> Floats:
        """The variance of the share of all nodes before a time, which a few dates give roughly."""
        return (share * (1 - share)).clip(0) / (len(self.nodes) + 2)


def dates_from_ranks(estimate: Estimate) -> Floats:
    """Rows of (date, low, high) for any method. The dates rise along the ranking."""
    ranks = np.column_stack([_ranks(estimate), estimate.rank_range])
    return within_facts(_from_ranks(estimate, ranks), estimate.known)


def within_facts(dates: Floats, known: Known) -> Floats:
    """Rows of (date, low, high), cut to each node's own range and by dated nodes in its pairs."""
    own = known.scale.closed(known.spans(np.arange(known.n)))
    own = np.where(np.isnan(own), [-np.inf, np.inf], own)
    (earliest, latest), (older, younger) = own.T.copy(), known.pairs.T
    trusted = ~stray_dates(known)
    np.maximum.at(earliest, younger, np.where(trusted[older], own[older, 0], -np.inf))
    np.minimum.at(latest, older, np.where(trusted[younger], own[younger, 1], np.inf))
    date, low, high = dates.clip(earliest[:, None], latest[:, None]).clip(own[:, :1], own[:, 1:]).T
    return np.column_stack([date, np.minimum(low, date), np.maximum(high, date)])


def _from_ranks(estimate: Estimate, ranks: Floats) -> Floats:
    """Rows of (rank, lowest, highest) as times, by interpolating between the dated nodes.

    A range is open where it passes the outermost of those, if far more nodes lie beyond it than
    a random sample would leave.
    """
    calendar, n = Calendar.of(estimate.known), len(estimate.nodes)
    dated, shares = (np.sort(_ranks(estimate)[calendar.nodes]) + 0.5) / n, (ranks + 0.5) / n
    share, ends = shares[:, :1], shares[:, 1:]
    ends = share + [-1, 1] * np.hypot(ends - share, NINETY * np.sqrt(calendar.doubt(ends)))
    places = np.interp(np.hstack([share, ends]), np.r_[0, dated, 1], ndtr(calendar.scores))
    dates = calendar.time(ndtri(places))
    unlikely = np.array([1 - dated[0], dated[-1]]) ** len(dated) < 0.01
    is_open = unlikely & np.column_stack([ends[:, 0] < dated[0], ends[:, 1] > dated[-1]])
    dates[:, 1:] = np.where(is_open, [-np.inf, np.inf], dates[:, 1:])
    return dates


def _ranks(estimate: Estimate) -> Floats:
    """Mean ranks, sorted along the ranking, which known facts can set against them."""
    return np.sort(estimate.mean_rank)[np.argsort(estimate.order)]
