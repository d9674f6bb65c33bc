"""Checks on an estimate from a file. Kernels trust their indices, so each one is checked here."""

from itertools import chain

import numpy as np
from scipy.sparse.csgraph import connected_components

from tempclust_core.arrays import Floats, Ints
from tempclust_core.io.saving.records import require
from tempclust_core.known import Known
from tempclust_core.results.chances import Chances, MatrixChances, OrderChances
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.latent import LatentChances
from tempclust_core.timescale import TimeScale

_ROUNDING = 1e-4


def check_estimate(estimate: Estimate) -> None:
    """Raises ValueError unless all its arrays fit each other."""
    n = len(estimate.nodes)
    _check_known(estimate.known, n)
    _check_chances(estimate.chances, n)
    check_array(estimate.order, (n,), 0, n - 1)
    require(len(set(estimate.order.tolist())) == n)
    check_array(estimate.mean_rank, (n,), -1, n)
    check_array(estimate.rank_range, (n, 2), 0, n)
    require(len(estimate.predicted_range) in (0, 2))
    named = (*estimate.diagnosis.disputed, *(dispute.node for dispute in estimate.disputes))
    ends = estimate.axis.ends if estimate.axis else ()
    require(all(0 <= node < n for node in chain(named, *ends)))
    require(estimate.axis is None or (len(ends) == 2 and all(ends)))
    require(all(estimate.known.level[each.node] >= 0 for each in estimate.disputes))
    for moment in estimate.moments:
        size = len(moment.nodes)
        check_array(moment.nodes, (size,), 0, n - 1)
        require(moment.p_uv.shape == (size, size))
        require(moment.error is None or moment.error.shape == (size, size))
        require(moment.by_chain is None or moment.by_chain.shape[1:] == (size, size))
    if estimate.sides is not None:
        check_array(estimate.sides, (n,), 0, 1)
    if estimate.dates is not None:
        require(estimate.dates.shape == (n, 3))
        date, low, high = estimate.dates.T
        require((np.isfinite(date) & (low <= date) & (date <= high)).all())
    if estimate.parent is not None:
        check_array(estimate.parent, (n,), -1, n - 1)
    for chances in (estimate.first_arrival, estimate.first_chances, estimate.parent_chance):
        if chances is not None:
            check_array(np.nan_to_num(chances), (n,), -_ROUNDING, 1 + _ROUNDING)


def check_array(array: Floats | Ints, shape: tuple[int, ...], low: float, high: float) -> None:
    require(array.shape == shape)
    require(not array.size or low <= array.min().item() <= array.max().item() <= high)


def check_scale(scale: TimeScale, times: Floats) -> None:
    require(scale.sign in (1, -1) and abs(scale.decimals) < 400 and np.isfinite(times).all())
    scale.spell(times[:1])


def _check_known(known: Known, n: int) -> None:
    require(known.times.shape in ((0,), (known.level.max(initial=-1) + 1,)))
    check_scale(known.scale, known.times)
    require(known.seed.shape == (n,))
    check_array(known.pairs, (len(known.pairs), 2), 0, n - 1)
    check_array(known.level, (n,), -1, n - 1)
    if known.bounds is not None:
        dated = known.level >= 0
        require(known.bounds.shape == (n, 2))
        (low, high), middle = known.bounds[dated].T, known.times[known.level[dated]]
        require(((low <= middle) & (middle <= high)).all())
    parts, _ = connected_components(known.dag, connection="strong")
    require(parts == known.dag.shape[0] and not known.dag.diagonal().any())


def _check_chances(chances: Chances, n: int) -> None:
    if isinstance(chances, MatrixChances):
        check_array(chances.matrix, (n, n), -_ROUNDING, 1 + _ROUNDING)
    elif isinstance(chances, OrderChances):
        check_array(chances.ranks, (n, max(chances.ranks.shape[1], 1)), 0, n)
    elif isinstance(chances, LatentChances):
        _check_latent(chances, n)
    some = np.unique(np.linspace(0, n - 1, min(n, 20)).astype(np.int64))
    check_array(chances.block(some, some), (len(some), len(some)), -_ROUNDING, 1 + _ROUNDING)


def _check_latent(chances: LatentChances, n: int) -> None:
    size, arcs, largest = len(chances.indptr) - 1, len(chances.indices), 1e100
    check_array(chances.mean, (n,), -largest, largest)
    check_array(chances.variance, (n,), 0, largest)
    check_array(chances.place, (n,), 0, size - 1)
    check_array(chances.indices, (arcs,), 0, size - 1)
    check_array(chances.indptr, (size + 1,), 0, arcs)
    tails = np.repeat(np.arange(size), np.diff(chances.indptr))
    require(len(tails) == arcs and (tails < chances.indices).all())
