"""The move that lifts one node out of the order and puts it back, keeping all parents."""

import math

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    exponentiate,
    known_bounds,
    locate,
    toggle_neighbours,
)
from tempclust_core.jit import as_int, leaf_kernel

SLICE_POWER = 0.04
"""The share of the log weights that sets how far the scan goes: some 25 nats down, on average."""
REFLECT_SHARE = 0.9
"""Reflections alone could cycle for ever between equally likely positions."""


@leaf_kernel
def reinsert(
    setting: Setting, chain: Chain, x: int, power: float, rng: np.random.Generator
) -> None:
    """Lift x out, and put it back at a position drawn from its conditional.

    The scan ends each way where the log weight first falls below a random floor. That is exact:
    the floor is a slice variable, which takes ``SLICE_POWER`` of the weights out of the draw.
    """
    parent, mark, here = chain.parent, chain.mark, as_int(chain.position[x])
    if parent[x] == len(parent):
        return
    low, high = known_bounds(setting, chain, x)
    low = max(low, setting.fixed, as_int(chain.position[parent[x]]) + 1)
    if low == high:
        return
    toggle_neighbours(setting, mark, x, EXTRA)
    toggle_neighbours(setting, mark, as_int(parent[x]), LOST)
    floor = math.log(1 - rng.random()) / (SLICE_POWER * power)
    low, high, top = scan(chain, here, chain.counts[here], low, high, floor)
    carry(chain, here, low + _pick(chain.weight[low : high + 1], here - low, top, power, rng))
    toggle_neighbours(setting, mark, x, EXTRA)
    toggle_neighbours(setting, mark, as_int(parent[x]), LOST)


@leaf_kernel
def scan(
    chain: Chain, here: int, own: Floats, low: int, high: int, floor: float
) -> tuple[int, int, float]:
    """Put in ``chain.weight`` the log weight of each place for a node, against that of ``here``.

    Its marks are set, and ``own`` has its counts. The scan stops at a child or below ``floor``.
    Returns the ends that were reached, and the highest log weight.
    """
    order, parent, mark, weight = chain.order, chain.parent, chain.mark, chain.weight
    counts, rates, x = chain.counts, chain.rates, order[here]
    weight[here], top = 0.0, 0.0
    for step in (-1, 1):
        kept, lost, extra = own[KEPT], own[LOST], own[EXTRA]
        at, end, total = here, low if step < 0 else high, 0.0
        while at != end:
            old, new = np.uint64(at), np.uint64(at + step)  # x goes old to new, and y the reverse.
            y = order[new]
            if parent[y] == x:
                break
            to_x, to_y = mark[y], mark[y] & 1 | (mark[parent[y]] & 1) << 1
            total += (
                (kept - counts[new, KEPT]) * (rates[new, KEPT] - rates[old, KEPT])
                + (lost - counts[new, LOST]) * (rates[new, LOST] - rates[old, LOST])
                + (extra - counts[new, EXTRA]) * (rates[new, EXTRA] - rates[old, EXTRA])
                + step * (rates[new, to_x] - rates[old, np.uint8(to_y)])
            )
            if total < floor:
                break
            kept += step * (to_x == KEPT)
            lost += step * (to_x == LOST)
            extra += step * (to_x == EXTRA)
            weight[new], top, at = total, max(top, total), at + step
        low, high = (at, high) if step < 0 else (low, at)
    return low, high, top


@leaf_kernel
def _pick(weight: Floats, current: int, top: float, power: float, rng: np.random.Generator) -> int:
    """Mostly reflect the current quantile q to 1 - q, which travels further than a fresh draw."""
    total = exponentiate(weight, top, power * (1 - SLICE_POWER))
    if rng.random() > REFLECT_SHARE:
        return locate(weight, rng.random() * total)
    below = rng.random() * weight[current]
    for i in range(current):
        below += weight[i]
    return locate(weight, max(total - below, 0.0))


@leaf_kernel
def carry(chain: Chain, here: int, target: int) -> None:
    """Move a node whose marks are set, and update the counts of those that it passes."""
    order, mark, counts = chain.order, chain.mark, chain.counts
    x, step = order[here], 1 if target > here else -1
    kept, lost, extra = counts[here, KEPT], counts[here, LOST], counts[here, EXTRA]
    for at in range(here, target, step):
        old, new = np.uint64(at), np.uint64(at + step)
        y = order[new]
        order[old], chain.position[y] = y, old
        for kind in range(4):
            counts[old, kind] = counts[new, kind]
        to_x, to_y = mark[y], mark[y] & 1 | (mark[chain.parent[y]] & 1) << 1
        if to_y:
            counts[old, np.uint8(to_y)] -= step
        kept += step * (to_x == KEPT)
        lost += step * (to_x == LOST)
        extra += step * (to_x == EXTRA)
    order[target], chain.position[x] = x, target
    counts[target, KEPT], counts[target, LOST], counts[target, EXTRA] = kept, lost, extra
