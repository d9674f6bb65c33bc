"""Where a diagram's groups lie in time, and how sure its arrows are."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.diagrams import Diagram, confidence
from tempclust_core.ordering.subset import dates_of
from tempclust_core.results.dates import NodeDates
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import TimeScale

SPAN = (0.1, 0.9)
_POOLED_NODES = 2_000
_DRAWS = ndtri((np.arange(20) + 0.5) / 20) / ndtri(0.95)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays follow the diagram's groups or edges."""

    members: list[Ints]
    """Each group's nodes, as indices into the estimate's."""
    places: Floats
    """Each group's median date or, with no dates, its mean place in the ranking, from 1."""
    spans: list[tuple[float, float]]
    """The dates between which 80% of each group should have arrived; empty with no dates.

    An end is infinite where nothing bounds it.
    """
    scale: TimeScale
    """It spells ``places`` and ``spans``."""
    confidence: Floats

    def period(self, group: int) -> str:
        return self.scale.period(*self.spans[group]) if self.spans else ""


def timeline(diagram: Diagram, estimate: Estimate) -> Timeline:
    index, dates = estimate.index, dates_of(estimate)
    members = [np.array([index[node] for node in each.nodes]) for each in diagram.groups]
    group, rank = np.zeros(len(index), np.int64), np.argsort(estimate.order) + 1
    for i, nodes in enumerate(members):
        group[nodes] = i
    places = [np.median(dates.date[nodes]) if dates else rank[nodes].mean() for nodes in members]
    return Timeline(
        members,
        np.array(places),
        [_span(dates, nodes) for nodes in members] if dates else [],
        dates.scale if dates else TimeScale(),
        confidence(estimate, group, np.array(diagram.edges, np.int64).reshape(-1, 2)),
    )


def _span(dates: NodeDates, nodes: Ints) -> tuple[float, float]:
    """Quantiles of the nodes' pooled beliefs, each half a normal on either side of its date."""
    nodes = nodes[:: max(len(nodes) // _POOLED_NODES, 1)]
    date, low, high = (times[nodes, None] for times in (dates.date, dates.low, dates.high))
    draws = date + _DRAWS * np.where(_DRAWS < 0, date - low, high - date)
    first, last = np.quantile(draws, SPAN, method="nearest").clip(low.min(), high.max())
    return float(first), float(last)
