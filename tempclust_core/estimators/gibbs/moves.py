"""The moves of a sweep. Each leaves the posterior, raised to ``power``, unchanged."""

import math

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    accepts,
    draw,
    known_bounds,
    toggle_neighbours,
)
from tempclust_core.jit import leaf_kernel


@leaf_kernel
def draw_parents(
    setting: Setting, chain: Chain, power: float, rng: np.random.Generator, halt: Ints
) -> None:
    """Replay the growth, drawing each node's parent from the terms of w and storing its counts."""
    order, position, indptr, lists = chain.order, chain.position, setting.indptr, chain.lists
    degree, shared, weight, n = chain.tally[0], chain.tally[1], chain.weight, len(order)
    # ``lists`` holds each node's neighbours so far. It and the arrays above go by position.
    for k in range(n):
        if halt[0]:
            return
        z, d_z, shared[k] = order[k], 0, 0
        own = lists[indptr[z] : indptr[z + 1]]
        for y in setting.indices[indptr[z] : indptr[z + 1]]:
            if position[y] < k:
                own[d_z] = position[y]
                d_z += 1
        chain.parent[z] = n
        if k >= max(setting.fixed, 1):
            for j in own[:d_z]:
                start = indptr[order[j]]
                for i in lists[start : start + degree[j]]:
                    shared[i] += 1
            per_degree = chain.rates[k, LOST]
            per_shared = chain.rates[k, KEPT] - per_degree - chain.rates[k, EXTRA]
            top = -1e300
            for i in range(k):
                weight[i] = shared[i] * per_shared + degree[i] * per_degree
                top = max(top, weight[i])
            u = draw(weight[:k], top, power, rng.random())
            chain.parent[z] = order[u]
            chain.counts[k, KEPT] = shared[u]
            chain.counts[k, LOST] = degree[u] - shared[u]
            chain.counts[k, EXTRA] = d_z - shared[u]
            for i in range(k):
                shared[i] = 0
        degree[k] = d_z
        for j in own[:d_z]:
            lists[indptr[order[j]] + degree[j]] = k
            degree[j] += 1


@leaf_kernel
def reinsert(
    setting: Setting, chain: Chain, x: int, power: float, rng: np.random.Generator, gamma: float
) -> None:
    """Lift x out, and put it back at a position drawn from its conditional."""
    order, parent, mark, weight = chain.order, chain.parent, chain.mark, chain.weight
    counts, rates, here = chain.counts, chain.rates, np.int64(chain.position[x])
    if parent[x] == len(order):
        return
    low, high = known_bounds(setting, chain, x)
    low = max(low, setting.fixed, np.int64(chain.position[parent[x]]) + 1)
    if low == high:
        return
    toggle_neighbours(setting, mark, x, EXTRA)
    toggle_neighbours(setting, mark, np.int64(parent[x]), LOST)
    floor = math.log(1 - rng.random()) / (gamma * power)
    weight[here], top = 0.0, 0.0
    for step in (-1, 1):
        kept, lost, extra = counts[here, KEPT], counts[here, LOST], counts[here, EXTRA]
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
    target = low + draw(weight[low : high + 1], top, power * (1 - gamma), rng.random())
    _carry(chain, here, target)
    toggle_neighbours(setting, mark, x, EXTRA)
    toggle_neighbours(setting, mark, np.int64(parent[x]), LOST)


@leaf_kernel
def _carry(chain: Chain, here: int, target: int) -> None:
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


@leaf_kernel
def exchange(
    setting: Setting, chain: Chain, i: int, j: int, power: float, rng: np.random.Generator
) -> bool:
    """Propose that the nodes at positions i < j trade places, parents and children up to j."""
    order, parent, mark, trial = chain.order, chain.parent, chain.mark, chain.trial
    a, b = np.int64(order[i]), np.int64(order[j])
    if (
        i < setting.fixed
        or known_bounds(setting, chain, a)[1] < j
        or known_bounds(setting, chain, b)[0] > i
    ):
        return False
    order[i], order[j], chain.position[a], chain.position[b] = b, a, j, i
    parent_b = np.int64(parent[a])
    parent_a = b if parent[b] == a else np.int64(parent[b])
    toggle_neighbours(setting, mark, a, 1)
    toggle_neighbours(setting, mark, b, 2)
    change = _recount(setting, chain, i, parent_b) + _recount(setting, chain, j, parent_a)
    for k in range(i + 1, j):
        y = order[k]
        if parent[y] == a:
            change += _recount(setting, chain, k, b)
        else:
            own, inherited = mark[y], mark[parent[y]]
            kind_a, kind_b = own & 1 | (inherited & 1) << 1, own >> 1 | inherited & 2
            change += chain.rates[k, np.uint8(kind_b)] - chain.rates[k, np.uint8(kind_a)]
    accepted = accepts(power * change, rng)
    if accepted:
        for k in range(i, j + 1):
            y = order[k]
            if k in (i, j) or parent[y] == a:
                parent[y] = b
                for kind in range(4):
                    chain.counts[k, kind] = trial[k, kind]
            else:
                own, inherited = mark[y], mark[parent[y]]
                chain.counts[k, own & 1 | (inherited & 1) << 1] -= 1
                chain.counts[k, own >> 1 | inherited & 2] += 1
        parent[a], parent[b] = parent_a, parent_b
    else:
        order[i], order[j], chain.position[a], chain.position[b] = a, b, i, j
    toggle_neighbours(setting, mark, a, 1)
    toggle_neighbours(setting, mark, b, 2)
    return accepted


@leaf_kernel
def _recount(setting: Setting, chain: Chain, k: int, u: int) -> float:
    """Put the counts of position k, with parent u, in ``trial``. Returns the change in ln w."""
    indptr, indices, mark, y = setting.indptr, setting.indices, chain.mark, chain.order[k]
    kept, d_y, d_u = 0, 0, 0
    for v in indices[indptr[y] : indptr[y + 1]]:
        mark[v] ^= 4
        d_y += chain.position[v] < k
    for v in indices[indptr[u] : indptr[u + 1]]:
        earlier = chain.position[v] < k
        d_u += earlier
        kept += earlier & (mark[v] >= 4)
    toggle_neighbours(setting, mark, np.int64(y), 4)
    trial, change = chain.trial[k], 0.0
    trial[KEPT], trial[LOST], trial[EXTRA] = kept, d_u - kept, d_y - kept
    for kind in range(1, 4):
        change += (trial[kind] - chain.counts[k, kind]) * chain.rates[k, kind]
    return change
