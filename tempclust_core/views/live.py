"""The history of p_uv during a run, in bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.pairs import free_nodes
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.traces import Moment, extended, traced_nodes

_TELLING = ((0.8, 0.15), (0.55, 0.5), (0.25, 0.85))
"""For each pair traced by default: the chance to look for, and where in the order."""
_PLACE_WEIGHT = 0.1


class Trace(NamedTuple):
    """One p_uv through a run. It ends with the estimate's own value."""

    samples: Ints
    p_uv: Floats
    error: Floats | None
    by_chain: Floats
    """[chain, point]; no rows for a method without chains."""


@dataclass(frozen=True, eq=False)
class History:
    """p_uv at earlier snapshots, for the pairs and methods that ``Estimate.moments`` leaves out."""

    moments: tuple[Moment, ...] = ()

    def after(self, estimate: Estimate, also: Iterable[int] = ()) -> "History":
        """This history and one more snapshot, in which the nodes ``also`` are watched too."""
        nodes = np.union1d(traced_nodes(estimate.known), np.fromiter(also, np.int64))
        block = estimate.chances.block(nodes, nodes).astype(np.float32)
        return History(extended(self.moments, Moment(estimate.samples, nodes, block)))

    def trace(self, estimate: Estimate, u: int, v: int) -> Trace:
        def covering(moments: Iterable[Moment]) -> list[Moment]:
            return [moment for moment in moments if u in moment.nodes and v in moment.nodes]

        latest = estimate.chances.pairs(np.array([u]), np.array([v]))
        moments = covering(estimate.moments) or covering(self.moments)
        if not moments or moments[-1].samples != estimate.samples:
            pair = np.array(sorted([u, v]))
            moments.append(Moment(estimate.samples, pair, np.zeros((2, 2))))

        def series(field: str) -> Floats | None:
            values = [getattr(moment, field) for moment in moments]
            if any(value is None for value in values):
                return None
            cells = [np.searchsorted(moment.nodes, [u, v]) for moment in moments]
            return np.array(
                [x[..., i, j] for x, (i, j) in zip(values, cells, strict=True)], float
            ).T

        p_uv, by_chain = series("p_uv"), series("by_chain")
        assert p_uv is not None
        return Trace(
            np.array([moment.samples for moment in moments]),
            np.append(p_uv[:-1], latest),
            series("error"),
            np.empty((0, len(moments))) if by_chain is None else by_chain,
        )


def warm_up_samples(estimate: Estimate) -> int:
    """The last moment of warm-up; 0 for a method with none."""
    return max((moment.samples for moment in estimate.moments if moment.warming_up), default=0)


def telling_pairs(estimate: Estimate) -> list[tuple[int, int]]:
    """A few pairs that are in doubt, early and late in the order. Every method traces them."""
    nodes = estimate.order[np.isin(estimate.order, traced_nodes(estimate.known))]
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
