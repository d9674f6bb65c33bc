"""Precision and density: true, from known times, and expected, from p_uv."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tempclust_core.arguments.scalars import check_range
from tempclust_core.arguments.times import TimesLike, as_times
from tempclust_core.arrays import Bools, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.known import Known, dated_apart, index_known, is_given
from tempclust_core.ordering.pairs import (
    NOISE,
    CountedPairs,
    counted_pairs,
    free_nodes,
    random_pairs,
)
from tempclust_core.ordering.partial_order import STRIP, PartialOrder
from tempclust_core.ordering.relations import Levels
from tempclust_core.results.estimate import Estimate

MAX_EXACT_SCORE_NODES = 20_000
SAMPLED_PAIRS = 1_000_000
ROUGHNESS = 5


@dataclass(frozen=True)
class Score:
    """How right and how complete an order is, over the non-seed pairs whose order was not given.

    Attributes
    ----------
    precision : float
        The share of the ordered pairs that are right; NaN if no pair is ordered.
    density : float
        The share of the pairs that are ordered.
    sampled : bool
        Whether they were counted on a uniform sample of the pairs.
    """

    precision: float
    density: float
    sampled: bool = False


@dataclass(frozen=True)
class Point:
    """One point of the chart of precision against density.

    Attributes
    ----------
    algorithm, setting
        As in the ``PartialOrder``.
    expected, true : Score
        Going by p_uv, and by the true times. Without those, ``true`` is None.
    """

    algorithm: str
    setting: float | None
    expected: Score
    true: Score | None


def score(
    order: PartialOrder | Estimate | Iterable[Node],
    true_times: TimesLike,
    *,
    seed_nodes: Iterable[Node] = (),
    known_pairs: Iterable[Sequence[Node]] = (),
) -> Score:
    """Measure an order's precision and density against true times.

    Parameters
    ----------
    order : PartialOrder, Estimate or list of nodes
        An estimate is scored by its ranking. A list runs from oldest to youngest.
    true_times : mapping
        Numbers or dates. Only pairs of these nodes whose times differ are counted.
    seed_nodes, known_pairs : iterables
        Left out of the count, as are those that the order was made with.

    Returns
    -------
    Score
        Above 20,000 nodes with times, it is counted on a sample of the pairs.

    Examples
    --------
    >>> score(["a", "c", "b", "d"], {"a": 1, "b": 2, "c": 3, "d": 3})
    Score(precision=0.8, density=1.0, sampled=False)
    """
    order = _as_order(order)
    more = index_known(order.nodes, seed_nodes, known_pairs)
    pairs = np.concatenate([order.known.pairs, more.pairs])
    known = replace(order.known, seed=order.known.seed | more.seed, pairs=pairs)
    return true_score(order, time_ranks(order.nodes, true_times), known)


def true_score(order: PartialOrder, time: Ints, known: Known, rough: bool = False) -> Score:
    """``score`` from ``time_ranks``, less ``known``. If ``rough``, it samples sooner and less."""
    return _compare(order.free, order.before, order.relation.rows, time, known, rough)


def expected_score(order: PartialOrder, estimate: Estimate) -> Score:
    """Predict an order's precision from p_uv, with no true times.

    Parameters
    ----------
    order : PartialOrder
        The result of any ordering algorithm.
    estimate : Estimate
        Of the same nodes, with the same seed nodes.

    Returns
    -------
    Score
        The mean p_uv of the ordered pairs, and their density. Above 1,000 nodes it is sampled.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> round(expected_score(tc.sort_by_sum(estimate), estimate).precision, 2)
    0.57
    """
    counted, index = counted_pairs(estimate), align(order, estimate)
    if not np.array_equal(order.known.seed[index], estimate.known.seed):
        raise InputError(
            "The order and the estimate have different seed nodes. Make both with the same."
        )
    u, v = index[counted.u], index[counted.v]
    return _expect(counted, order.before(u, v), order.before(v, u))


def raw_threshold_score(
    estimate: Estimate, threshold: float, true_times: TimesLike | None = None
) -> Score:
    """Score the pairs above a threshold as they are, cycles and all, as the paper does.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    threshold : float
        From 0.5 to 1.
    true_times : mapping, optional
        Each node's true time, as a number or a date.

    Returns
    -------
    Score
        The true score with ``true_times``, and the expected one without.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> round(raw_threshold_score(estimate, 0.55).density, 2)
    1.0
    """
    check_range("threshold", threshold, 0.5, 1)
    cut, chances, free = threshold + NOISE, estimate.chances, free_nodes(estimate)
    if true_times is None:
        counted = counted_pairs(estimate)
        return _expect(counted, counted.p_uv > cut, 1 - counted.p_uv > cut)
    return _compare(
        free,
        lambda u, v: chances.pairs(u, v) > cut,
        lambda start, stop: chances.block(free[start:stop], free) > cut,
        time_ranks(estimate.nodes, true_times),
        estimate.known,
    )


def align(order: PartialOrder, estimate: Estimate) -> Ints:
    """The index in ``order`` of each of the estimate's nodes."""
    if order.nodes is estimate.nodes:
        return np.arange(len(order.nodes))
    if order.index.keys() != estimate.index.keys():
        raise InputError("The order and the estimate have different nodes. Use one graph for both.")
    return np.array([order.index[node] for node in estimate.nodes], np.int64)


def time_ranks(nodes: list[Node], true_times: TimesLike) -> Ints:
    """The rank of each node's time among the distinct times, or -1 where it has none."""
    lookup = as_times(true_times, nodes)
    if not lookup:
        raise InputError("None of the nodes has a true time. Check that the names match.")
    times = np.array([lookup.get(node, np.nan) for node in nodes])
    return pd.factorize(times, sort=True)[0].astype(np.int32)


def _as_order(order: PartialOrder | Estimate | Iterable[Node]) -> PartialOrder:
    if isinstance(order, PartialOrder):
        return order
    if isinstance(order, Estimate):
        free = free_nodes(order)
        return PartialOrder.of(order, free, Levels(np.arange(len(free))), "ranking", 1)
    try:
        nodes = list(order)
        is_ranking = len(set(nodes)) == len(nodes) and not isinstance(order, str | set | Mapping)
    except TypeError:
        is_ranking = False
    if not is_ranking:
        raise InputError(
            "Only a partial order, an estimate or a list of nodes can be scored. "
            "In a list, name each node once, oldest first."
        )
    place = np.arange(len(nodes))
    return PartialOrder(nodes, Known.nothing(len(nodes)), place, Levels(place), "ranking")


def _expect(counted: CountedPairs, forward: Bools, backward: Bools) -> Score:
    right = counted.p_uv[forward].sum() + (1 - counted.p_uv[backward]).sum()
    ordered = int(np.count_nonzero(forward | backward))
    return _ratios(right, ordered, len(counted.p_uv), counted.sampled)


def _compare(
    free: Ints,
    before: Callable[[Ints, Ints], Bools],
    rows: Callable[[int, int], Bools],
    time: Ints,
    known: Known,
    rough: bool = False,
) -> Score:
    """Score any relation: ``before`` takes node indices, and ``rows`` positions in ``free``."""
    time = np.where(known.seed, -1, time)

    def count(u: Ints, v: Ints) -> Ints:
        scored = (time[u] >= 0) & (time[v] >= 0) & (time[u] != time[v])
        older, younger = np.where(time[u] < time[v], [u, v], [v, u])[:, scored]
        return np.array([before(older, younger).sum(), before(younger, older).sum(), len(older)])

    timed = free[time[free] >= 0]
    thrift = ROUGHNESS if rough else 1
    sampled = len(timed) > MAX_EXACT_SCORE_NODES // thrift
    if sampled:
        u, v = timed[np.array(random_pairs(len(timed), SAMPLED_PAIRS // thrift))]
        counted = ~is_given(known, u, v)
        right, wrong, total = count(u[counted], v[counted])
    else:
        u, v = np.divmod(np.unique(np.sort(known.pairs) @ [known.n, 1]), known.n)
        undated = ~dated_apart(known, u, v)
        everything = _count_rows(rows, free, time[free], known)
        right, wrong, total = everything - count(u[undated], v[undated])
    return _ratios(right, right + wrong, total, sampled)


def _count_rows(rows: Callable[[int, int], Bools], free: Ints, time: Ints, known: Known) -> Ints:
    """The right, wrong and all pairs whose true times differ, less those that dates order."""
    counts, dated = np.zeros(3, np.int64), known.level[free] >= 0
    untimed_last = np.where(time < 0, np.iinfo(time.dtype).max, time)
    for start in range(0, len(time), STRIP):
        strip = slice(start, start + STRIP)
        if (time[strip] < 0).all():
            continue
        older, younger = untimed_last[strip, None] < time, time[strip, None] > untimed_last
        with_date = np.flatnonzero(dated[strip])
        not_given = ~dated_apart(known, free[start + with_date, None], free)
        older[with_date] &= not_given
        younger[with_date] &= not_given
        claimed = rows(start, start + STRIP)
        counts += [np.count_nonzero(x) for x in (claimed & older, claimed & younger, older)]
    return counts


def _ratios(right: float, ordered: int, total: int, sampled: bool) -> Score:
    if not ordered:
        return Score(math.nan, 0.0, sampled)
    return Score(float(right / ordered), float(ordered / total), sampled)
