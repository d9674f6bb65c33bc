"""What a chain holds."""

from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.gibbs.state import Setting
from tempclust_core.jit import as_int, kernel, leaf_kernel


class Picks(NamedTuple):
    """One chain."""

    order: Ints
    position: Ints
    target: Ints
    """[node, pick]"""
    seen: Floats
    """[node, pick]: the target's degree at that time."""
    total: Floats
    """By position: the sum of all degrees before that arrival, or 0 where it has no choice."""
    queue: Ints
    """The nodes, in the random order in which a sweep takes them."""
    # Scratch space.
    slot: Ints
    """By node, and all 0 between moves."""
    trial: Ints
    trial_target: Ints
    trial_seen: Floats


def make_picks(setting: Setting, order: Ints, m: int, rng: np.random.Generator) -> Picks:
    """``order`` must be one that the model allows."""
    n = len(order)
    picks = Picks(
        order.astype(np.uint32),
        np.argsort(order).astype(np.uint32),
        np.zeros((n, m), np.uint32),
        np.zeros((n, m)),
        (setting.indptr[-1] - 2.0 * m * (n - np.arange(n))) * (np.arange(n) > m),
        rng.permutation(n),
        np.zeros(n, np.uint32),
        np.zeros((2, n), np.uint32),
        np.zeros((n, m), np.uint32),
        np.zeros((n, m)),
    )
    _replay(setting, picks, rng)
    return picks


@kernel
def _replay(setting: Setting, picks: Picks, rng: np.random.Generator) -> None:
    n = len(picks.order)
    count_within(setting, picks, n)
    for k in range(n - 1, setting.seed_size - 1, -1):
        z = as_int(picks.order[k])
        undo_arrival(setting, picks, z, picks.target[z], picks.seen[z], rng)
    for v in range(n):
        picks.slot[v] = 0


@leaf_kernel
def count_within(setting: Setting, picks: Picks, size: int) -> None:
    """Put in the slot of each of the first ``size`` nodes 1 + its degree among them."""
    for x in picks.order[:size]:
        picks.slot[x] = 1
        for y in setting.indices[setting.indptr[x] : setting.indptr[x + 1]]:
            picks.slot[x] += picks.position[y] < size


@leaf_kernel
def undo_arrival(
    setting: Setting, picks: Picks, z: int, target: Ints, seen: Floats, rng: np.random.Generator
) -> None:
    """Take z, which has m edges, out of the counts in the slots. List its picks in random order."""
    count, picks.slot[z] = 0, 0
    for y in setting.indices[setting.indptr[z] : setting.indptr[z + 1]]:
        if picks.slot[y]:
            picks.slot[y] -= 1
            i = int(rng.random() * (count + 1))
            target[count], seen[count] = target[i], seen[i]
            target[i], seen[i], count = y, picks.slot[y] - 1, count + 1


@leaf_kernel
def denominator(seen: Floats, z: int, total: float) -> float:
    """Of z's picks, less the first, which is the same for every node."""
    product = 1.0
    for i in range(seen.shape[1] - 1 if total else 0):
        total -= seen[z, i]
        product *= total
    return product
