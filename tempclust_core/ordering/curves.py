"""The trade of density for precision: the chart's data, and the order for a wanted precision."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arguments.scalars import check_range
from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.ordering.bins import sort_by_sum
from tempclust_core.ordering.greedy import (
    GREEDY_ALGORITHMS,
    MAX_NEIGHBORHOOD_NODES,
    greedy_order,
)
from tempclust_core.ordering.local_search import cluster_order
from tempclust_core.ordering.pairs import NOISE, counted_pairs, free_nodes
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.programmes import DENSITIES, Bound, bound_curve
from tempclust_core.ordering.scores import Point, Score, expected_score, time_ranks, true_score
from tempclust_core.ordering.threshold import threshold_order
from tempclust_core.results.estimate import Estimate, indexed_like

THRESHOLDS = (0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99)
CLUSTER_DENSITIES = tuple(step / 10 for step in range(1, 10))
CHANCE = 0.5
"""The precision of guessing, at any density."""


@dataclass(frozen=True)
class Tradeoff:
    """The data of the chart of precision against density.

    Attributes
    ----------
    points, clustered : lists of Point
        The scores of each order's pairs and of its clusters, which differ if it had to be peeled.
    bound : Bound
        It holds for the expected scores, not for the true ones.
    """

    points: list[Point]
    bound: Bound
    clustered: list[Point] = field(default_factory=list)


def tradeoff(
    estimate: Estimate,
    graph: GraphLike | None = None,
    true_times: TimesLike | None = None,
    *,
    bin_sizes: Sequence[int] | None = None,
    thresholds: Sequence[float] = THRESHOLDS,
) -> Tradeoff:
    """Score each algorithm over its settings, for a chart of precision against density.

    All scores leave out the estimate's seed nodes and known pairs.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    graph : graph, optional
        The estimate's graph, which adds the greedy baselines.
    true_times : mapping, optional
        Each node's true time, as a number or a date.
    bin_sizes, thresholds : sequences
        The settings of ``sort_by_sum`` and of ``threshold_order``.

    Returns
    -------
    Tradeoff
        A point for each setting that orders any pair, and a bound that passes above them all.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> chart = tradeoff(estimate, bin_sizes=[1], thresholds=[])
    >>> chart.points[-1].algorithm, chart.points[-1].expected.density
    ('sort-by-p_uv-sum', 1.0)
    """
    time = None if true_times is None else time_ranks(estimate.nodes, true_times)

    def scored(order: PartialOrder) -> Point:
        true = None if time is None else true_score(order, time, estimate.known, rough=True)
        return Point(order.algorithm, order.setting, expected_score(order, estimate), true)

    points, clustered = [], []
    for order in _orders(estimate, graph, bin_sizes, thresholds):
        if (point := scored(order)).expected.density > 0:
            points.append(point)
            clustered.append(
                point if order.as_clustered() is order else scored(order.as_clustered())
            )
    clustered = [point for point in clustered if point.expected.density > 0]
    densities = np.union1d(DENSITIES, [point.expected.density for point in points + clustered])
    return Tradeoff(points, bound_curve(estimate, densities), clustered)


def _orders(
    estimate: Estimate,
    graph: GraphLike | None,
    bin_sizes: Sequence[int] | None,
    thresholds: Sequence[float],
) -> Iterator[PartialOrder]:
    size = len(free_nodes(estimate))
    if bin_sizes is None:
        bin_sizes = sorted({-(-size // bins) or 1 for bins in (size or 1, 20, 10, 7, 5, 4, 3, 2)})
    yield from (cluster_order(estimate, density=density) for density in CLUSTER_DENSITIES)
    yield from (sort_by_sum(estimate, bin_size) for bin_size in bin_sizes)
    yield from (threshold_order(estimate, threshold) for threshold in thresholds)
    if graph is not None:
        indexed = indexed_like(estimate, graph)
        seed_nodes = [estimate.nodes[i] for i in np.flatnonzero(estimate.known.seed)]
        for name in GREEDY_ALGORITHMS:
            if name.endswith("degree") or size <= MAX_NEIGHBORHOOD_NODES:
                yield greedy_order(indexed, name, seed_nodes)


def order_for_precision(estimate: Estimate, precision: float) -> PartialOrder:
    """Find the densest order, by the paper's two p_uv algorithms, that should reach a precision.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    precision : float
        That of the order's pairs. For that of clusters, use ``cluster_order``.

    Returns
    -------
    PartialOrder
        Its ``algorithm`` and ``setting`` tell how to make it again.

    Raises
    ------
    InputError
        If no setting reaches it. It names the best on offer.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> order_for_precision(estimate, 0.5).algorithm
    'sort-by-p_uv-sum'
    """
    check_range("precision", precision, 0, 1)
    strength = counted_pairs(estimate).strength
    ranking = sort_by_sum(estimate)
    if not len(strength) or _reaches(expected_score(ranking, estimate), precision):
        return ranking
    if precision > strength.max() + NOISE:
        raise InputError(
            f"No order is expected to be {precision:.2%} right: the surest pair has a chance of "
            f"{strength.max():.2%}. Ask for less, or add known pairs."
        )
    thresholds = _useful_thresholds(strength)
    bin_sizes = range(2, (len(ranking.free) + 1) // 2 + 1)
    found = [
        *_search(estimate, threshold_order, thresholds, precision),
        *_search(estimate, sort_by_sum, bin_sizes, precision),
    ]
    reached = [(order, score) for order, score in found if _reaches(score, precision)]
    if not reached:
        best = max((score.precision for _, score in found if score.density), default=CHANCE)
        raise InputError(
            f"No setting is expected to be {precision:.2%} right: the best found is {best:.2%}. "
            "Ask for less, or add known pairs."
        )
    return max(reached, key=lambda pair: (pair[1].density, pair[1].precision))[0]


def _useful_thresholds(strength: Floats) -> list[float]:
    """Steps of 0.001, and finer ones near 1, less those that keep the pairs of the step before."""
    steps = np.concatenate([np.arange(500, 1000) / 1000, 1 - 0.1 ** np.arange(4, 9)]).round(8)
    left_out = np.searchsorted(np.sort(strength), steps + NOISE, side="right")
    return steps[np.unique(left_out, return_index=True)[1]].tolist()


def _reaches(score: Score, precision: float) -> bool:
    return score.precision >= precision - NOISE


def _search(
    estimate: Estimate,
    algorithm: Callable[[Estimate, Any], PartialOrder],
    settings: Sequence[float],
    precision: float,
) -> Iterator[tuple[PartialOrder, Score]]:
    """Try every setting on a small graph. Else bisect, as precision rises with the setting."""
    try_all = len(free_nodes(estimate)) <= 60
    low, high = 0, len(settings)
    while low < high:
        middle = low if try_all else (low + high) // 2
        order = algorithm(estimate, settings[middle])
        score = expected_score(order, estimate)
        yield order, score
        if _reaches(score, precision) or not score.density:
            high = middle
        else:
            low = middle + 1
