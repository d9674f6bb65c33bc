"""Local search for clusters and their arrows.

An ordered pair earns its p_uv and costs a price. Nodes move between clusters, and arrows come and
go, while that raises the profit. For a density or a precision the price floats: it falls while too
few pairs are ordered and rises while too many are, so the search keeps crossing the goal.
"""

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel

THRESHOLD, DENSITY, PRECISION = range(3)
PRICE_STEPS = 400
"""``prices[i]`` is the price at which a share i / PRICE_STEPS of the pairs would pay."""

_SWEEPS = 12
_TINY = 1e-10


@kernel
def merit(aim: int, goal: float, right: float, ordered: float) -> float:
    """Higher is better, and below -1 misses the goal. The sums are shares of all pairs."""
    precision = right / ordered if ordered > _TINY else 0.0
    if aim == THRESHOLD:
        return right - goal * ordered
    if aim == DENSITY:
        return precision if ordered >= goal - _TINY else ordered - 3
    return ordered + 1e-6 * precision if precision >= goal - _TINY else precision - 3


@kernel
def climb(
    pairs: Floats, prices: Floats, aim: int, goal: float, share: float, label: Ints, before: Bools
) -> tuple[float, float]:
    """Leave the best state met in ``label`` and ``before``; return its merit and its ``share``.

    ``pairs[u]`` has three rows: what u earns before each v, what it earns after each v, and each
    pair's weight. ``before`` is transitive, and ``share`` is where in ``prices`` to start.
    """
    size, count = len(label), len(before)
    now, ahead = label.copy(), before.copy()
    sums = np.zeros((count, 3, size))
    for u in range(size):
        _add(sums[now[u]], pairs[u], 1.0)
    best, best_share, idle = -np.inf, share, 0
    between, earns = np.empty((2, count, count)), np.empty((2, count))
    for _ in range(_SWEEPS):
        right, ordered = _sum_clusters(sums, now, ahead, between)
        moved = False
        for u in range(-1, size + 1):
            value = merit(aim, goal, right, ordered)
            if value > best + _TINY:
                best, best_share = value, share
                for v in range(size):
                    label[v] = now[v]
                for a in range(count):
                    for b in range(count):
                        before[a, b] = ahead[a, b]
            slack = _slack(prices, aim, goal, share, right, ordered)
            price = goal if aim == THRESHOLD else _price(prices, share + slack)
            if u == size:
                share = min(max(share + 0.7 * slack, 0.0), (len(prices) - 1) / PRICE_STEPS)
            elif u < 0:
                moved = _redraw(between, price, ahead)
                right, ordered = _sum_clusters(sums, now, ahead, between)
            else:
                new = _best_cluster(sums, u, now[u], ahead, price, earns)
                if new == now[u]:
                    continue
                right += earns[0, new] - earns[0, now[u]]
                ordered += earns[1, new] - earns[1, now[u]]
                _add(sums[now[u]], pairs[u], -1.0)
                _add(sums[new], pairs[u], 1.0)
                now[u], moved = new, True
        idle = 0 if moved else idle + 1
        if idle > 3 * (aim != THRESHOLD):
            break
    return best, best_share


@kernel
def _add(sums: Floats, rows: Floats, sign: float) -> None:
    for kind in range(3):
        for v in range(sums.shape[1]):
            sums[kind, v] += sign * rows[kind, v]


@kernel
def _price(prices: Floats, share: float) -> float:
    place = min(max(share * PRICE_STEPS, 0.0), len(prices) - 1.001)
    step = int(place)
    return float(prices[step] + (place - step) * (prices[step + 1] - prices[step]))


@kernel
def _slack(
    prices: Floats, aim: int, goal: float, share: float, right: float, ordered: float
) -> float:
    """About what share of the pairs must be ordered as well to land on the goal."""
    if aim == DENSITY:
        return goal - ordered
    if ordered < _TINY:
        return 0.02
    spare = (right - goal * ordered) / max(goal - _price(prices, share), 1e-4)
    return min(max(spare, -0.1), 0.1)


@kernel
def _sum_clusters(sums: Floats, label: Ints, before: Bools, between: Floats) -> tuple[float, float]:
    """Fill in the earnings and weight of each arrow, and total those of the arrows drawn."""
    right = ordered = 0.0
    for a in range(len(before)):
        for b in range(len(before)):
            between[0, a, b] = between[1, a, b] = 0.0
        for v in range(len(label)):
            between[0, a, label[v]] += sums[a, 0, v]
            between[1, a, label[v]] += sums[a, 2, v]
        for b in range(len(before)):
            right += before[a, b] * between[0, a, b]
            ordered += before[a, b] * between[1, a, b]
    return right, ordered


@kernel
def _best_cluster(
    sums: Floats, u: int, own: int, before: Bools, price: float, earns: Floats
) -> int:
    """``earns`` gets the earnings and the weight of u's ordered pairs in each cluster."""
    count = len(before)
    for a in range(count):
        earns[0, a] = earns[1, a] = 0.0
    for b in range(count):
        after_b, before_b, weight = sums[b, 0, u], sums[b, 1, u], sums[b, 2, u]
        for a in range(count):
            earns[0, a] += before[a, b] * before_b + before[b, a] * after_b
            earns[1, a] += (before[a, b] + before[b, a]) * weight
    for a in range(count):
        if earns[0, a] - earns[0, own] > price * (earns[1, a] - earns[1, own]) + 1e-14:
            own = a
    return own


@kernel
def _redraw(between: Floats, price: float, before: Bools) -> bool:
    """Drop each arrow that loses and follows from no others; add each that pays with all that it
    implies. Tell whether any changed."""
    count, changed = len(before), False
    for turn in range(2 * count * count):
        a, b = turn // count % count, turn % count
        profit = between[0, a, b] - price * between[1, a, b]
        if before[a, b] and profit < -1e-14:
            implied = False
            for c in range(count):
                implied |= before[a, c] and before[c, b]
            before[a, b], changed = implied, changed or not implied
        elif a != b and profit > 1e-14 and not (before[a, b] or before[b, a]):
            profit = 0.0
            for drawing in range(2):
                for c in range(count):
                    for d in range(count):
                        if (c == a or before[c, a]) and (d == b or before[b, d]):
                            if not drawing and not before[c, d]:
                                profit += between[0, c, d] - price * between[1, c, d]
                            elif drawing and profit > 1e-14:
                                before[c, d] = changed = True
    return changed
