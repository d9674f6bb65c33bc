"""Where a diagram's groups lie in time, and how sure its arrows are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from tempclust_core.arrays import Ints
from tempclust_core.ordering.diagrams import Diagram, confidence
from tempclust_core.ordering.subset import dates_of
from tempclust_core.results.dates import NodeDates
from tempclust_core.results.estimate import Estimate

SPAN = (0.1, 0.9)
_TICKS = 6
_POOLED_NODES = 2_000
_DRAWS = ndtri((np.arange(20) + 0.5) / 20) / ndtri(0.95)


@dataclass(frozen=True)
class Timeline:
    """The lists follow the diagram's groups or edges."""

    ranks: list[float]
    """Each group's mean arrival rank, from 1."""
    ticks: list[tuple[float, str]]
    """Ranks, each with its date if there are dates, or else with itself, as text."""
    spans: list[tuple[Any, Any]]
    """The dates between which 80% of each group should have arrived; empty with no dates."""
    confidence: list[float]


def timeline(diagram: Diagram, estimate: Estimate) -> Timeline:
    index, dates = estimate.index, dates_of(estimate)
    members = [np.array([index[node] for node in each.nodes]) for each in diagram.groups]
    group = np.zeros(len(index), np.int64)
    for i, nodes in enumerate(members):
        group[nodes] = i
    ranks = [float(estimate.mean_rank[nodes].mean() + 1) for nodes in members]
    marks = np.unique(np.linspace(min(ranks), max(ranks), _TICKS).round())
    labels = [f"{mark:,.0f}" for mark in marks]
    if dates:
        times = np.interp(marks - 1, np.sort(estimate.mean_rank), np.sort(dates.date))
        labels = list(map(str, dates.scale.spell(times)))
    first = [i for i, label in enumerate(labels) if label not in labels[:i]]
    return Timeline(
        ranks,
        [(float(marks[i]), labels[i]) for i in first],
        [date_span(dates, nodes) for nodes in members] if dates else [],
        confidence(estimate, group, np.array(diagram.edges, np.int64).reshape(-1, 2)).tolist(),
    )


def date_span(dates: NodeDates, nodes: Ints) -> tuple[Any, Any]:
    """Quantiles of the nodes' pooled beliefs, each half a normal on either side of its date."""
    nodes = nodes[:: max(len(nodes) // _POOLED_NODES, 1)]
    date, low, high = (times[nodes, None] for times in (dates.date, dates.low, dates.high))
    draws = date + _DRAWS * np.where(_DRAWS < 0, date - low, high - date)
    first, last = dates.scale.spell(np.quantile(draws, SPAN).clip(low.min(), high.max()))
    return first, last
