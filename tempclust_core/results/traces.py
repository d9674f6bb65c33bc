"""What p_uv was, among a few nodes, at earlier points of a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.known import Known

TRACED_NODES = 64
MAX_MOMENTS = 48
SPACING = 1.2
"""A sampler records a moment whenever its samples have grown by this factor."""


@dataclass(frozen=True, eq=False)
class Moment:
    """Matrices are [u, v] over ``nodes``, which are sorted."""

    samples: int
    nodes: Ints
    p_uv: Floats
    error: Floats | None = None
    """The standard error of each p_uv."""
    by_chain: Floats | None = None
    """[chain, u, v]"""
    warming_up: bool = False


def traced_nodes(known: Known) -> Ints:
    """The same nodes under every method: those outside the seed, or a fixed sample of them."""
    free = np.flatnonzero(~known.seed)
    nodes = free if len(free) > 1 else np.arange(known.n)
    count = min(TRACED_NODES, len(nodes))
    return np.sort(np.random.default_rng(0).choice(nodes, count, replace=False))


def is_due(moments: Sequence[Moment], samples: int) -> bool:
    return not moments or samples >= SPACING * moments[-1].samples


def extended(moments: Sequence[Moment], latest: Moment) -> tuple[Moment, ...]:
    """With ``latest`` added and, if too many, less the one most crowded on a log axis."""
    kept = [*(moment for moment in moments if moment.samples < latest.samples), latest]
    if len(kept) > MAX_MOMENTS:
        place = np.log1p([moment.samples for moment in kept])
        del kept[1 + int(np.argmin(place[2:] - place[:-2]))]
    return tuple(kept)
