"""The history of p_uv during a run, in bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.given import free_nodes
from tempclust_core.results.estimate import Estimate

WATCHED_NODES = 64
MAX_MOMENTS = 120
_TELLING = ((0.8, 0.15), (0.55, 0.5), (0.25, 0.85))
"""For each pair traced by default: the chance to look for, and where in the order."""
_PLACE_WEIGHT = 0.1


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
        """A few watched pairs that were in doubt at the start. They stay the same in a run."""
        nodes = self._watched(estimate)
        if self.moments:
            rows = np.searchsorted(self.moments[0].nodes, nodes)
            p_uv = self.moments[0].p_uv[np.ix_(rows, rows)]
        else:
            p_uv = estimate.chances.block(nodes, nodes)
        us, vs = np.nonzero(~np.eye(len(nodes), dtype=bool))
        pairs: list[tuple[int, int]] = []
        for chance, place in _TELLING[: len(us) // 2]:
            away = np.abs(np.array([us, vs]) / len(nodes) - place).sum(axis=0)
            decided = np.abs(p_uv[us, vs] - 0.5) > 0.49
            best = np.argmin(decided + np.abs(p_uv[us, vs] - chance) + _PLACE_WEIGHT * away)
            u, v = us[best], vs[best]
            pairs.append((int(nodes[u]), int(nodes[v])))
            others = ~(np.isin(us, [u, v]) & np.isin(vs, [u, v]))
            us, vs = us[others], vs[others]
        return pairs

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
    free = free_nodes(estimate)
    return free if len(free) > 1 else estimate.order
