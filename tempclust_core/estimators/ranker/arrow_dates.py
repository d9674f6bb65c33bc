"""The usual gap in time along an arrow, and the dates that travel by it.

Each arrow is a spring whose length is that gap, and the given dates hold their nodes. Gaussian
belief propagation finds where every node comes to rest, which is exact on a tree. The result is
linear in the gap, so the gap and its spread are fitted by regression on held-out dates.

``Posterior`` joins that with a node's latent time and with the bounds set by its dated neighbours.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import dijkstra
from scipy.special import ndtr, softmax

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.graphs import EdgeList
from tempclust_core.jit import kernel
from tempclust_core.results.dates import Calendar

SWEEPS = 6
FOLDS, MOST_HELD_OUT = 10, 400
LEAST_HELD_OUT = 3
MOST_REFINED = 20_000
"""With more arrows, wrong ones are looked for only where the gap is plainly regular."""
MOST_ARROWS = 2_000_000
"""Beyond this, and the two a node of a family tree, dates do not travel: it takes too long."""
STRAIN = 6.0
"""The squared standard deviations beyond which an arrow gives way, or a date is set aside."""
REGULAR = 0.6
"""A gap whose spread is under this share of it is like a generation, and unlike a citation's."""
CELLS, CHUNK = 160, 4096
USUAL_WRONG, USUAL_ARROWS = 0.02, 20
"""The share of arrows that usually run against their dates, and how many arrows that is worth."""


def oriented(edges: EdgeList, reading: str) -> tuple[Ints, Ints]:
    """The older and the younger end of each arrow, once. Those that run both ways say nothing."""
    n, ends = len(edges.nodes), (edges.source, edges.target)
    older, younger = ends[::-1] if reading == "to-older" else ends
    arrows = sparse.csr_array((np.ones(len(older), bool), (older, younger)), shape=(n, n))
    older, younger = (arrows > arrows.T).nonzero()
    return older, younger


@dataclass(frozen=True, eq=False)
class Travel:
    """What the other nodes' dates say of each node's time."""

    gap: float
    spread: float
    mean: Floats
    variance: Floats
    """Infinite where no date arrives."""
    doubted: Bools
    """Marks the dates that those around them contradict, and that were set aside."""

    @property
    def is_regular(self) -> bool:
        return self.spread < REGULAR * self.gap


def travel(
    older: Ints, younger: Ints, given: Floats, doubt: Floats, rng: np.random.Generator
) -> Travel | None:
    """None if too few dates are joined by arrows to show a gap.

    ``given`` has each node's date or NaN, and ``doubt`` that date's variance.
    """
    dated = np.flatnonzero(~np.isnan(given))
    if len(dated) < LEAST_HELD_OUT or not len(older) or not np.ptp(given[dated]):
        return None
    if len(older) > max(MOST_ARROWS, 2 * len(given)):
        return None
    springs, origin = _Springs(older, younger, dated, len(given)), np.median(given[dated])
    given, tested = given - origin, rng.permutation(dated)[:MOST_HELD_OUT]
    folds = np.array_split(tested, min(len(tested), -(-FOLDS * len(tested) // len(dated))))
    doubted = np.zeros(len(given), bool)
    gap, spread, cut = 0.0, float(given[dated].std()) / 10, np.inf
    for last in (False, False, True):
        used = np.where(doubted, np.nan, given)
        heard = springs.settle(used, doubt, gap, spread, cut)
        for fold in folds:
            others = used.copy()
            others[fold] = np.nan
            heard[fold] = springs.settle(others, doubt, gap, spread, cut)[fold]
        reached = tested[np.isfinite(heard[tested, 0]) & ~doubted[tested]]
        if len(reached) < LEAST_HELD_OUT or not heard[reached, 2].any():
            return None
        length, start, steps = heard[reached].T
        length = length + doubt[reached] / spread**2
        gap, spread, error = _fit_gap(given[reached] - start, steps, length)
        if gap <= 0:
            return None
        if (
            last
            or spread > 3 * REGULAR * gap
            or (len(older) > MOST_REFINED and spread > REGULAR * gap)
        ):
            break
        cut, doubted = STRAIN, _doubted(springs, given, doubt, gap, spread)
    length, start, steps = heard.T
    variance = spread**2 * length + (error * steps) ** 2
    return Travel(gap, spread, origin + start + gap * steps, variance, doubted)


def _fit_gap(elapsed: Floats, steps: Floats, length: Floats) -> tuple[float, float, float]:
    """The gap, its spread and its error, where ``elapsed`` ~ gap * steps + noise * length^0.5.

    The spread goes by the median miss, and leans to half the gap where dates are few.
    """
    weight = 1 / length
    for _ in range(20):
        information = float(weight @ steps**2)
        gap = float(weight @ (steps * elapsed)) / information
        misses = (elapsed - gap * steps) ** 2 / length
        usual = np.median(misses) / 0.455  # The median of a squared standard normal.
        variance = (len(misses) * usual + 2 * (gap / 2) ** 2) / (len(misses) + 2)
        variance = max(variance, (gap / 50) ** 2, 1e-300)
        weight = 5 / (4 + misses / variance) / length  # Student's t with four degrees of freedom.
    return gap, float(np.sqrt(variance)), float(np.sqrt(2 * variance / information))


def _doubted(springs: "_Springs", given: Floats, doubt: Floats, gap: float, spread: float) -> Bools:
    """A right date next to a wrong one is strained too, until all strained ones are left out."""
    doubted = np.zeros(len(given), bool)
    for cut in (np.inf, STRAIN):
        used = np.where(doubted, np.nan, given)
        length, start, steps = springs.settle(used, doubt, gap, spread, cut).T
        doubted = (given - start - gap * steps) ** 2 > 3 * STRAIN * (spread**2 * length + doubt)
    return doubted


class _Springs:
    """Each arrow from both its ends, with the nodes in order of their distance from a date."""

    def __init__(self, older: Ints, younger: Ints, dated: Ints, n: int) -> None:
        count, tails = len(older), np.concatenate([older, younger])
        arcs = np.argsort(tails, kind="stable")
        place = np.empty(2 * count, np.int32)
        place[arcs] = np.arange(2 * count)
        indptr = np.searchsorted(tails[arcs], np.arange(n + 1)).astype(np.int32)
        heads = np.concatenate([younger, older])[arcs].astype(np.int32)
        graph = sparse.csr_array((np.ones(2 * count), heads, indptr), shape=(n, n))
        distance = dijkstra(graph, indices=dated, unweighted=True, min_only=True)
        order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
        self._arrays = order, indptr, heads, np.roll(place, count)[arcs], arcs < count

    def settle(self, given: Floats, doubt: Floats, gap: float, spread: float, cut: float) -> Floats:
        """Rows of (length, start, steps), from all dates but the node's own.

        Its time has the mean start + gap * steps, and the variance spread^2 * length.
        """
        grip = np.where(np.isnan(given), 0, 1 / (doubt / spread**2 + 1e-6))
        sums = _propagate(*self._arrays, np.nan_to_num(given), grip, gap, spread, cut)
        length = np.divide(1, sums[:, 0], out=np.full(len(sums), np.inf), where=sums[:, 0] > 1e-9)
        return np.column_stack([length, sums[:, 1:] / np.maximum(sums[:, :1], 1e-9)])


@kernel
def _propagate(
    order: Ints,
    indptr: Ints,
    heads: Ints,
    reverse: Ints,
    forward: Bools,
    given: Floats,
    grip: Floats,
    gap: float,
    spread: float,
    cut: float,
) -> Floats:
    """The sum of each node's messages: a precision, and that times the start and the steps."""
    inbox, sums = np.zeros((len(heads), 3)), np.zeros((len(given), 3))
    for sweep in range(SWEEPS):
        for u in order[::-1] if sweep % 2 else order[::1]:
            for arc in range(indptr[u], indptr[u + 1]):
                precision = sums[u, 0] - inbox[arc, 0] + grip[u]
                if precision < 1e-9:
                    continue
                start = (sums[u, 1] - inbox[arc, 1] + grip[u] * given[u]) / precision
                steps = (sums[u, 2] - inbox[arc, 2]) / precision + (1 if forward[arc] else -1)
                length, v, old = 1 / precision + 1, heads[arc], inbox[reverse[arc]]
                rest = sums[v, 0] - old[0]
                if rest * length > 0.99 and cut < np.inf:  # The weaker side gives way.
                    there = (sums[v, 1] - old[1] + gap * (sums[v, 2] - old[2])) / rest
                    strain = ((start + gap * steps - there) / spread) ** 2
                    length += 10 * max(strain - cut * (length + 1 / rest), 0)
                for i, value in enumerate((1 / length, start / length, steps / length)):
                    sums[v, i] += value - old[i]
                    old[i] = value
    return sums


class Posterior:
    """Each node's time on a grid of cells, from all dates but its own.

    Its density is that of the latent time to one power, times that of the travelling dates to
    another. Both overlap, so ``fit`` finds the powers. Each arrow that a time would reverse
    multiplies the density by the share of arrows that run against their dates.
    """

    def __init__(
        self,
        calendar: Calendar,
        latent: tuple[Floats, Floats],
        arrows: tuple[Ints, Ints],
        bounds: Floats,
        moved: Travel | None,
    ) -> None:
        self._latent, self._moved = latent, moved
        self._powers = np.array([0.9, 0 if moved is None else 0.9 if moved.is_regular else 0.2])
        if moved is not None and moved.is_regular:  # Generations go on beyond the given dates.
            reach = 2 * np.sqrt(moved.variance[known := np.isfinite(moved.variance)])
            ends = np.r_[moved.mean[known] - reach, moved.mean[known] + reach, calendar.times]
            scores = np.r_[calendar.scores[0] - 1, calendar.scores, calendar.scores[-1] + 1]
            times = np.r_[ends.min() - moved.gap, calendar.times, ends.max() + moved.gap]
            calendar = replace(calendar, scores=scores, times=times)
        self.calendar = calendar
        # Half of the cells are even in time, and half hold equal shares of the dates.
        progress = ndtr(calendar.scores) + (calendar.times - calendar.times[0]) / np.ptp(
            calendar.times
        )
        self._edges: Floats = np.interp(
            np.linspace(progress[0], progress[-1], CELLS + 1), progress, calendar.times
        )
        scores = calendar.score(self._edges)
        self._times, self._scores = ((x[1:] + x[:-1]) / 2 for x in (self._edges, scores))
        self._log_width = np.log(np.diff(scores) + 1e-12)
        self._steps, self._log_wrong = self._reversals(*arrows, bounds)

    def _reversals(
        self, older: Ints, younger: Ints, bounds: Floats
    ) -> tuple[sparse.csr_array, float]:
        """Summed along a node's row, the first counts the arrows that each cell would reverse."""
        earliest, latest = bounds[older, 0], bounds[younger, 1]
        both = np.isfinite(earliest) & np.isfinite(latest)
        wrong = ((latest <= earliest).sum() + USUAL_WRONG * USUAL_ARROWS) / (
            both.sum() + USUAL_ARROWS
        )
        after, before = np.isfinite(earliest), np.isfinite(latest)
        rows = np.r_[younger[after], older[before]]
        cells = np.searchsorted(self._times, np.r_[earliest[after], latest[before]])
        changes = np.r_[np.full(after.sum(), -1.0), np.ones(before.sum())]
        return sparse.csr_array((changes, (rows, cells)), (len(bounds), CELLS + 1)), np.log(wrong)

    def _terms(self, nodes: Ints) -> tuple[Floats, Floats]:
        """The logs of the two densities that take a power, each a Student's t, and of the rest."""
        mean, variance = (each[nodes, None] for each in self._latent)
        terms = np.zeros((2, len(nodes), CELLS))
        terms[0] = -5.5 * np.log1p((self._scores - mean) ** 2 / (10 * variance))
        if self._moved is not None:
            mean, variance = self._moved.mean[nodes, None], self._moved.variance[nodes, None]
            variance = variance + np.diff(self._edges).mean() ** 2 / 12
            terms[1] = -2.5 * np.log1p((self._times - mean) ** 2 / (4 * variance))
        reversed_ = self._steps[nodes].toarray()[:, :CELLS].cumsum(axis=1)
        return terms, self._log_wrong * reversed_ + self._log_width

    def fit(self, nodes: Ints, bounds: Floats) -> float:
        """Choose the powers under which these nodes' own dates, given as ranges, are likeliest.

        Returns what the travelling dates add to their log likelihood.
        """
        (terms, rest), usual = self._terms(nodes), self._powers
        inside = (self._edges[1:] >= bounds[:, :1]) & (self._edges[:-1] <= bounds[:, 1:])

        def loss(powers: Floats) -> tuple[float, Floats]:
            chances = softmax(np.tensordot(powers, terms, 1) + rest, axis=1)
            held = (chances * inside).sum(axis=1, keepdims=True)
            floored = (
                held + 0.01 * inside.mean(axis=1, keepdims=True) + 1e-9
            )  # A date may be wrong.
            slope = np.tensordot(terms, chances * (inside - held) / floored, 2)
            away = powers - usual
            return 4 * away @ away - np.log(floored).sum(), 8 * away - slope

        best = minimize(loss, usual, jac=True, bounds=[(0.2, 2), (0, 1.5)])
        self._powers, usual = best.x, usual * [1, 0]
        still = minimize(loss, usual, jac=True, bounds=[(0.2, 2), (0, 0)])
        return float(still.fun - best.fun)

    def summary(self, nodes: Ints, level: float) -> Floats:
        """Rows of the median, the shortest range at ``level``, and the latent mean and variance."""
        below = (1 - level) * np.array([0.02, 0.2, 0.35, 0.5, 0.65, 0.8, 0.98])
        rows = []
        for start in range(0, len(nodes), CHUNK):
            terms, rest = self._terms(nodes[start : start + CHUNK])
            chances = softmax(np.tensordot(self._powers, terms, 1) + rest, axis=1)
            times = self._quantiles(chances, np.r_[0.5, below, below + level])
            low, high = np.hsplit(times[:, 1:], 2)
            shortest = np.arange(len(times)), (high - low).argmin(axis=1)
            mean = chances @ self._scores
            variance = chances @ (self._scores**2 + np.exp(2 * self._log_width) / 12) - mean**2
            rows.append(
                np.column_stack([times[:, 0], low[shortest], high[shortest], mean, variance])
            )
        return np.concatenate([*rows, np.empty((0, 5))])

    def _quantiles(self, chances: Floats, shares: Floats) -> Floats:
        """Each row's total is 1, so one running sum over all rows serves for each."""
        rows, running = np.arange(len(chances))[:, None], chances.cumsum()
        cell = np.searchsorted(running, rows + shares)
        left = (running[cell] - rows - shares) / chances.ravel()[cell]
        return np.interp(cell - CELLS * rows + 1 - left, np.arange(CELLS + 1), self._edges)
