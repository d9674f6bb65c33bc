"""The history of p_uv during a run, in bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.estimate import Estimate

WATCHED_NODES = 64
MAX_MOMENTS = 120


@dataclass(frozen=True, eq=False)
class _Moment:
    samples: int
    nodes: Ints
    p_uv: Floats


@dataclass(frozen=True, eq=False)
class History:
    """p_uv among some nodes, all of them on a small graph, at earlier numbers of samples."""

    watched: Ints | None = None
    moments: tuple[_Moment, ...] = ()

    def after(self, estimate: Estimate, also: Iterable[int] = ()) -> "History":
        """This history and one more snapshot, in which the nodes ``also`` are watched too."""
        watched = self._watched(estimate)
        nodes = np.union1d(watched, np.fromiter(also, np.int64))
        block = estimate.chances.block(nodes, nodes).astype(np.float32)
        moments = [moment for moment in self.moments if moment.samples < estimate.samples]
        moments.append(_Moment(estimate.samples, nodes, block))
        if len(moments) > MAX_MOMENTS:
            samples = np.array([moment.samples for moment in moments])
            del moments[1 + int(np.argmin(samples[2:] - samples[:-2]))]
        return History(watched, tuple(moments))

    def trace(self, estimate: Estimate, u: int, v: int) -> tuple[list[int], list[float]]:
        """Numbers of samples, and p_uv at each, ending with that of ``estimate``."""
        points = {
            moment.samples: float(moment.p_uv[tuple(np.searchsorted(moment.nodes, [u, v]))])
            for moment in self.moments
            if u in moment.nodes and v in moment.nodes
        }
        points[estimate.samples] = estimate.chance(estimate.nodes[u], estimate.nodes[v])
        return list(points), list(points.values())

    def telling_pairs(self, estimate: Estimate) -> list[tuple[int, int]]:
        """A few watched pairs, near and far apart in the order. They stay the same in a run."""
        nodes = self._watched(estimate)
        spots = np.array([(0.0, 0.3), (0.4, 0.5), (0.9, 0.6)])
        pairs = nodes[(spots * (len(nodes) - 1)).round().astype(int)].tolist()
        return list(dict.fromkeys((u, v) for u, v in pairs if u != v))

    def _watched(self, estimate: Estimate) -> Ints:
        if self.watched is not None:
            return self.watched
        return spread(unseeded_order(estimate), WATCHED_NODES)


def spread(order: Ints, count: int) -> Ints:
    """Up to ``count`` evenly spaced items of ``order``, both ends included.

    >>> spread(np.arange(9), 3).tolist()
    [0, 4, 8]
    """
    return order[np.linspace(0, len(order) - 1, min(count, len(order))).round().astype(int)]


def unseeded_order(estimate: Estimate) -> Ints:
    """The nodes outside the known seed, oldest first; all nodes if that leaves no pair."""
    free = estimate.order[~estimate.known.seed[estimate.order]]
    return free if len(free) > 1 else estimate.order
