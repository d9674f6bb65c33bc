"""Clusters of one size, cut from the ranking: all in a row, or joined only where that is sure."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arguments.scalars import check_range, whole_number
from tempclust_core.arguments.times import TimesLike
from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.ordering.pairs import NOISE, counted_pairs, free_nodes
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, Levels
from tempclust_core.ordering.scores import Point, Score, time_ranks, true_score
from tempclust_core.results.estimate import Estimate

SORT_BY_SUM = "sort-by-p_uv-sum"
SURE_BINS = "sure-bins"
MAX_BINS = 200


def sort_by_sum(estimate: Estimate, bin_size: int = 1) -> PartialOrder:
    """Cut the ranking into a row of clusters: the paper's sort-by-p_uv-sum.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    bin_size : int
        The nodes in each cluster, from the oldest. Seed nodes form a cluster of their own.

    Returns
    -------
    PartialOrder
        Each cluster precedes all later ones.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph("abcd"), known_times=dict(a=1, b=2, c=3, d=4))
    >>> [cluster.nodes for cluster in sort_by_sum(estimate, 2).clusters().clusters]
    [['a', 'b'], ['c', 'd']]
    """
    bin_size, free = whole_number("bin size", bin_size, 1), free_nodes(estimate)
    return PartialOrder.of(estimate, free, Levels(_cut(len(free), bin_size)), SORT_BY_SUM, bin_size)


def bin_order(estimate: Estimate, bin_size: int, threshold: float = 0.5) -> PartialOrder:
    """Cut the ranking into clusters, and join those whose order is sure enough.

    The clusters do not depend on the threshold. A higher one only takes claims away, and never
    lowers the expected precision. No known pair is reversed.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    bin_size : int
        The nodes in each cluster. It is raised, with a ``note``, if it gives over 200 clusters.
    threshold : float
        From 0.5 to 1: the mean p_uv that an arrow from one cluster to another needs.

    Returns
    -------
    PartialOrder
        A node precedes another where a path of arrows leads from its cluster to the other's.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph("abcd"), known_times=dict(a=1, b=2, c=3, d=4))
    >>> order = bin_order(estimate, bin_size=2, threshold=0.9)
    >>> order.precedes("a", "d"), order.precedes("a", "b")
    (True, False)
    """
    check_range("threshold", threshold, 0.5, 1)
    return _Bins.of(estimate, bin_size).order(estimate, threshold)


def bin_curve(
    estimate: Estimate, bin_size: int, true_times: TimesLike | None = None
) -> list[Point]:
    """The scores of ``bin_order`` at each whole percent of threshold that changes the order."""
    bins, points = _Bins.of(estimate, bin_size), list[Point]()
    time = None if true_times is None else time_ranks(estimate.nodes, true_times)
    counted = counted_pairs(estimate)
    for threshold in (percent / 100 for percent in range(50, 101)):
        before = bins.before(threshold)
        ordered = bins.pairs[before].sum()
        if ordered and not (points and ordered / len(counted.p_uv) == points[-1].expected.density):
            precision, density = bins.right[before].sum() / ordered, ordered / len(counted.p_uv)
            order = bins.order(estimate, threshold)
            true = None if time is None else true_score(order, time, estimate.known, rough=True)
            expected = Score(float(precision), float(density), counted.sampled)
            points.append(Point(SURE_BINS, threshold, expected, true))
    return points


def smallest_bin(estimate: Estimate) -> int:
    """The least bin size that ``bin_order`` uses as it is."""
    return max(-(-len(free_nodes(estimate)) // MAX_BINS), 1)


def _cut(count: int, bin_size: int) -> Ints:
    return np.arange(count) // min(bin_size, count + 1)


@dataclass(frozen=True, eq=False)
class _Bins:
    label: Ints
    """The bin of each of ``free_nodes``."""
    right: Floats
    pairs: Floats
    """From each bin to each other, the sum of p_uv and the number of pairs that scores count."""
    strength: Floats
    """The highest threshold at which one bin precedes another."""
    note: str

    @classmethod
    def of(cls, estimate: Estimate, bin_size: int) -> "_Bins":
        asked, free = whole_number("bin size", bin_size, 1), free_nodes(estimate)
        size = max(asked, smallest_bin(estimate))
        label, group = _cut(len(free), size), np.zeros(len(estimate.nodes), np.int64)
        group[free] = label
        sizes = np.bincount(label)
        right, pairs = counted_pairs(estimate).between(group, len(sizes))
        middles = free[np.cumsum(sizes) - 1 - sizes // 2]  # They stand in where no pair is counted.
        sure = np.where(pairs > 0, right / pairs.clip(1), estimate.chances.block(middles, middles))
        strength = _monotone(_widest_paths(np.triu(sure, 1)), right, pairs)
        note = f"The bin size was raised to {size:,}, as there can be {MAX_BINS} clusters at most."
        return cls(label, right, pairs, strength, note * (size > asked))

    def before(self, threshold: float) -> Bools:
        return self.strength >= threshold - NOISE

    def order(self, estimate: Estimate, threshold: float) -> PartialOrder:
        blocks = Blocks(self.label, self.before(threshold), keep_loose=True)
        free = free_nodes(estimate)
        return PartialOrder.of(estimate, free, blocks, SURE_BINS, threshold, note=self.note)


def _widest_paths(sure: Floats) -> Floats:
    """The weakest arrow of the strongest path between each two bins, by Floyd and Warshall."""
    for via in range(len(sure)):
        through = np.minimum(sure[:via, via, None], sure[via, via:])
        sure[:via, via:] = np.maximum(sure[:via, via:], through)
    return sure


def _monotone(strength: Floats, right: Floats, pairs: Floats) -> Floats:
    """Pass over each level of strength whose order is less precise than that of a lower level.

    That is rare: it takes a path of sure arrows whose two ends are not sure of each other. The
    claims of such a level go along with those of the last level that was kept.
    """
    claimed = strength >= 0.5 - NOISE
    levels, level = np.unique(strength[claimed], return_inverse=True)
    good, ordered = (
        np.bincount(level, each[claimed])[::-1].cumsum()[::-1] for each in (right, pairs)
    )
    precision = np.where(ordered > 0, good / ordered.clip(1), 1)
    kept = precision >= np.maximum.accumulate(precision) - 1e-12
    lowered = np.zeros_like(strength)
    lowered[claimed] = np.maximum.accumulate(np.where(kept, levels, 0))[level]
    return lowered
