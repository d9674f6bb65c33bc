"""The Metropolis-Hastings moves of a chain under duplication-divergence.

Seen from a node and its parent, each earlier node is of one *kind*: a neighbour of both (KEPT), of
the parent only (LOST), of the node only (EXTRA), or of neither. Up to a constant, the log
probability of node y arriving at position k is ``counts[y] @ rates[k]``. An unknown Erdos-Renyi
seed needs no rule of its own: it is duplication with p = rho = its density, whatever the parent.

When x passes y, counts change only if y is a neighbour of x or of x's parent, or a child of a
neighbour of x. So a move looks at those few *stops*, and not at the whole order.
"""

import math
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.gibbs.walk import (
    Setting,
    accepts,
    exponentiate,
    known_bounds,
)
from tempclust_core.jit import as_int, inner_kernel
from tempclust_core.models.duplication_kernels import popcount

EXTRA, LOST, KEPT = 1, 2, 3
"""Bit 0: a neighbour of the node. Bit 1: a neighbour of its parent."""
LINKED = 0
"""The column that is 1 where a node is joined to its parent, which is then EXTRA as well."""
REFLECT_SHARE = 0.9
"""Reflections alone could cycle for ever between equally likely positions."""
RIVALS = 8
ANYONE_SHARE = 0.15
"""How often a proposed parent is any node at all, and not a rival."""
_MOST_NEIGHBOURS = 32
_LIKE_DEGREES = 6
"""A parent and child whose degrees differ by more seldom trade places, so it is tried less."""


class Chain(NamedTuple):
    """One chain. Node n stands for none."""

    order: Ints
    position: Ints
    parent: Ints
    child: Ints
    sibling: Ints
    """A node's children are ``child[node]``, its sibling, that one's sibling and so on."""
    counts: Ints
    """[node, kind]"""
    parameters: Floats
    """p, r, the link or ``NO_LINK``, and how many extra edges a typical arrival has."""
    rates: Floats
    """[position, kind]: the log odds of that kind against neither."""
    rivals: Ints
    """[node, i]: the nodes most like it, to be proposed as its parent. Filled on first use."""
    grid: Ints
    """Bits for the positions that are always stops: all early ones, then ever fewer."""
    class_size: int
    """At most this many of the nodes that share no neighbour are weighed as a parent."""
    # Scratch space.
    flags: Ints
    stops: Ints
    levels: Floats
    weight: Floats
    trial: Ints
    mark: Ints
    queue: Ints
    tally: Ints
    lists: Ints


@inner_kernel
def reinsert(
    setting: Setting, chain: Chain, x: int, power: float, rng: np.random.Generator
) -> None:
    """Lift x out, and put it back after its parent and before its children.

    The place is proposed from ``_profile``, which is close to its conditional distribution. Mostly
    the present quantile q is reflected to 1 - q, which travels further than a fresh draw.
    """
    parent, here = as_int(chain.parent[x]), as_int(chain.position[x])
    if parent == len(chain.order):
        return
    low, high = _window(setting, chain, x)
    low = max(low, as_int(chain.position[parent]) + 1)
    if low == high:
        return
    _flag_around(setting, chain, x, EXTRA, x)
    _flag_around(setting, chain, parent, LOST, x)
    count = _collect(chain.flags, chain.grid, low, high, chain.stops)
    stops, level, weight = chain.stops[:count], chain.levels[0], chain.weight
    current = _profile(setting, chain, x, chain.counts[x], low, stops, level)
    _accumulate(level, low, stops, 0, power, weight)
    quantile = rng.random() * weight[count - 1]
    if rng.random() < REFLECT_SHARE:
        first, below = (stops[current - 1] + 1, weight[current - 1]) if current else (low, 0.0)
        share = (here - first + rng.random()) / (stops[current] + 1 - first)
        quantile = weight[count - 1] - below - share * (weight[current] - below)
    stretch, target = _at_quantile(weight, low, stops, quantile)
    if not accepts(power * (_carry(chain, x, target) - level[stretch] + level[current]), rng):
        _carry(chain, x, here)
    _unmark(setting.indptr, setting.indices, chain.mark, x)
    _unmark(setting.indptr, setting.indices, chain.mark, parent)


@inner_kernel
def regraft(setting: Setting, chain: Chain, x: int, power: float, rng: np.random.Generator) -> None:
    """Give x another parent and another position at once.

    A node may pass for an early copy of one node or a late copy of another. Neither parent is
    likely at the other's time, so the two are judged by their weights over all positions.
    """
    n, here, old = len(chain.order), as_int(chain.position[x]), as_int(chain.parent[x])
    if old == n:
        return
    if chain.rivals[x, 0] < 0:
        _find_rivals(setting, chain.weight, chain.rivals[x], x)
    new = as_int(chain.rivals[x, int(rng.random() * RIVALS)])
    if rng.random() < ANYONE_SHARE:
        new = int(rng.random() * n)
    low, high = _window(setting, chain, x)
    if new in (old, x) or chain.position[new] > high:
        return
    after_old = as_int(chain.position[old]) + 1
    after_new = as_int(chain.position[new]) + (chain.position[new] < here)
    low = max(low, min(after_old, after_new))
    indptr, indices, mark, counts = setting.indptr, setting.indices, chain.mark, chain.counts
    _flag_around(setting, chain, x, EXTRA, x)
    _flag_around(setting, chain, new, 0, x)
    _flag_around(setting, chain, old, LOST, x)
    _flag(chain.flags, after_old - 1)
    _flag(chain.flags, after_new - 1)
    stops = chain.stops[: _collect(chain.flags, chain.grid, low, high, chain.stops)]
    was, level, weight = chain.levels[0], chain.levels[1], chain.weight
    current = _profile(setting, chain, x, counts[x], low, stops, was)
    before = _accumulate(was, low, stops, after_old, power, weight)

    _toggle(indptr, indices, mark, old, LOST)
    _toggle(indptr, indices, mark, new, LOST)
    change = _recount(setting, chain, here, new, x, EXTRA)
    change -= _log_weight(counts[x], chain.rates[here])
    _profile(setting, chain, x, chain.trial[here], low, stops, level)
    after = _accumulate(level, low, stops, after_new, power, weight)
    odds = _proposal(chain.rivals[x], old, n) / _proposal(chain.rivals[x], new, n)
    if accepts(after - before + math.log(odds), rng):
        stretch, target = _at_quantile(weight, low, stops, rng.random() * weight[len(stops) - 1])
        _swap_rows(counts[x], chain.trial[here])
        change += _carry(chain, x, target)
        if accepts(power * (change - level[stretch] + was[current]), rng):
            _adopt(chain, x, new)
        else:
            _carry(chain, x, here)
            _swap_rows(counts[x], chain.trial[here])
    _unmark(indptr, indices, mark, x)
    _unmark(indptr, indices, mark, new)


@inner_kernel
def exchange(
    setting: Setting, chain: Chain, j: int, power: float, rng: np.random.Generator
) -> None:
    """Propose that b, at position j, and its parent a trade places and roles.

    A copy looks much like its original, and reinsertion never takes a node past its parent. Here b
    takes over a's parent and a's children in between. The same proposal undoes it.
    """
    order, position, parent, mark = chain.order, chain.position, chain.parent, chain.mark
    counts, rates, indptr = chain.counts, chain.rates, setting.indptr
    n, a, b = len(order), as_int(parent[order[j]]), as_int(order[j])
    if a == n or position[a] < setting.fixed:
        return
    if rng.random() * abs(indptr[a + 1] - indptr[a] - indptr[b + 1] + indptr[b]) > _LIKE_DEGREES:
        return
    i, grandparent = as_int(position[a]), as_int(parent[a])
    if known_bounds(setting, chain, a)[1] < j or known_bounds(setting, chain, b)[0] > i:
        return
    order[i], order[j], position[a], position[b] = b, a, j, i
    _flag_around(setting, chain, a, 1, n)
    _flag_around(setting, chain, b, 2, n)
    _flag_children(chain, a, n, n)
    between = chain.stops[: _collect(chain.flags, chain.flags, i + 1, j, chain.stops) - 1]
    change = _recount(setting, chain, i, grandparent, b, 2) + _recount(setting, chain, j, b, b, 2)
    change -= _log_weight(counts[a], rates[i]) + _log_weight(counts[b], rates[j])
    for k in between:
        y = order[k]
        if parent[y] == a:
            change += _recount(setting, chain, as_int(k), b, b, 2)
            change -= _log_weight(counts[y], rates[k])
        else:
            own, inherited = mark[y], mark[parent[y]]
            kind_a, kind_b = own & 1 | (inherited & 1) << 1, own >> 1 | inherited & 2
            change += _rate(rates, k, kind_b) - _rate(rates, k, kind_a)
    if accepts(power * change, rng):
        for k in between:
            y = order[k]
            if parent[y] == a:
                _adopt(chain, as_int(y), b)
                _swap_rows(counts[y], chain.trial[k])
            else:
                own, inherited = mark[y], mark[parent[y]]
                kind_a, kind_b = own & 1 | (inherited & 1) << 1, own >> 1 | inherited & 2
                counts[y, kind_a] -= kind_a > 0
                counts[y, kind_b] += kind_b > 0
        _swap_rows(counts[b], chain.trial[i])
        _swap_rows(counts[a], chain.trial[j])
        _adopt(chain, b, grandparent)
        _adopt(chain, a, b)
    else:
        order[i], order[j], position[a], position[b] = a, b, i, j
    _unmark(indptr, setting.indices, mark, a)
    _unmark(indptr, setting.indices, mark, b)


@inner_kernel
def _profile(
    setting: Setting, chain: Chain, x: int, own: Ints, low: int, stops: Ints, level: Floats
) -> int:
    """Put in ``level[s]`` the log weight of x arriving in stretch s, and return its present one.

    A stretch ends at its stop. The nodes that are passed are taken to be typical, but for the
    earliest, where rates change fast. Nothing depends on where x is now, where it has ``own``.
    """
    order, mark, counts, rates = chain.order, chain.mark, chain.counts, chain.rates
    here, current, linked = chain.position[x], 0, float(own[LINKED])
    kept, lost, extra = as_int(own[KEPT]), as_int(own[LOST]), as_int(own[EXTRA])
    while stops[current] < here:
        kind, current = mark[order[stops[current]]], current + 1
        kept, lost, extra = kept - (kind == KEPT), lost - (kind == LOST), extra - (kind == EXTRA)
    at, typical = np.uint64(low), chain.parameters[3]
    early = max(setting.seed_size, int(4 * chain.parameters[1]))
    total = kept * rates[at, KEPT] + lost * rates[at, LOST] + extra * rates[at, EXTRA]
    total += linked * rates[at, LINKED]
    for s in range(len(stops)):
        k, last = np.uint64(stops[s]), s == len(stops) - 1
        is_early = stops[s] < early
        end = k + np.uint64(not (last or is_early))
        rise = (extra - typical) * (rates[end, EXTRA] - rates[at, EXTRA])
        rise += linked * (rates[end, LINKED] - rates[at, LINKED])
        level[s], at = total + rise / 2, k + np.uint64(1)
        if last:
            break
        y = order[at if k >= here else k]
        to_x, to_y = mark[y], mark[y] & 1 | (mark[chain.parent[y]] & 1) << 1
        total += rise + _rate(rates, at, to_x) - _rate(rates, at, to_y)
        if is_early:
            if k >= here:  # Then the counts of y include x.
                total += _rate(rates, at, to_y) - _rate(rates, k, to_y)
            total += (
                (kept - counts[y, KEPT]) * (rates[at, KEPT] - rates[k, KEPT])
                + (lost - counts[y, LOST]) * (rates[at, LOST] - rates[k, LOST])
                + (extra - counts[y, EXTRA]) * (rates[at, EXTRA] - rates[k, EXTRA])
                + (linked - counts[y, LINKED]) * (rates[at, LINKED] - rates[k, LINKED])
            )
        kept, lost, extra = kept + (to_x == KEPT), lost + (to_x == LOST), extra + (to_x == EXTRA)
    return current


@inner_kernel
def _accumulate(
    level: Floats, low: int, stops: Ints, earliest: int, power: float, weight: Floats
) -> float:
    """Put the running sum of the stretches from ``earliest`` in ``weight``. Returns its log."""
    top, total = -1e300, 0.0
    for s in range(len(stops)):
        weight[s] = level[s] if stops[s] >= earliest else -1e300
        top = max(top, weight[s])
    exponentiate(weight[: len(stops)], top, power)
    for s in range(len(stops)):
        total += weight[s] * (stops[s] + 1 - low)
        weight[s], low = total, stops[s] + 1
    return power * top + math.log(total)


@inner_kernel
def _at_quantile(weight: Floats, low: int, stops: Ints, quantile: float) -> tuple[int, int]:
    """The stretch and the position at which the running sum passes ``quantile``."""
    quantile, s = min(max(quantile, 0.0), weight[len(stops) - 1] * (1 - 1e-15)), 0
    for i in range(len(stops)):
        s += weight[i] <= quantile
    first, below = (stops[s - 1] + 1, weight[s - 1]) if s else (low, 0.0)
    offset = int((quantile - below) / (weight[s] - below) * (stops[s] + 1 - first))
    return s, min(first + offset, as_int(stops[s]))


@inner_kernel
def _carry(chain: Chain, x: int, target: int) -> float:
    """Move a node whose marks are set. Returns the exact change in the log weight."""
    order, mark, counts, rates = chain.order, chain.mark, chain.counts, chain.rates
    here = as_int(chain.position[x])
    step, change = 1 if target > here else -1, -_log_weight(counts[x], rates[here])
    for at in range(here, target, step):
        old, new = np.uint64(at), np.uint64(at + step)  # x goes old to new, and y the reverse.
        y = order[new]
        order[old], chain.position[y] = y, old
        passing = 0.0
        for kind in range(4):
            passing += counts[y, kind] * (rates[old, kind] - rates[new, kind])
        change += passing
        to_x, of_parent = mark[y], mark[chain.parent[y]] & 1
        if to_x | of_parent:
            to_y = np.uint8(to_x & 1 | of_parent << 1)
            counts[x, to_x] += step * (to_x > 0)
            counts[y, to_y] -= step * (to_y > 0)
            change -= step * _rate(rates, old, to_y)
    order[target], chain.position[x] = x, target
    return change + _log_weight(counts[x], rates[target])


@inner_kernel
def _recount(setting: Setting, chain: Chain, k: int, u: int, marked: int, bit: int) -> float:
    """Put in ``trial[k]`` the counts of position k with parent u. Returns their log weight.

    ``marked`` is that node or u, whichever has its neighbours marked with ``bit``.
    """
    indptr, indices, mark = setting.indptr, setting.indices, chain.mark
    other = chain.order[k] if marked == u else u
    kept, d_marked, d_other = 0, 0, 0
    for v in indices[indptr[marked] : indptr[marked + 1]]:
        d_marked += chain.position[v] < k
    for v in indices[indptr[other] : indptr[other + 1]]:
        earlier = chain.position[v] < k
        d_other += earlier
        kept += earlier & (mark[v] & bit > 0)
    d_u, d_y = (d_marked, d_other) if marked == u else (d_other, d_marked)
    trial = chain.trial[k]
    trial[KEPT], trial[LOST], trial[EXTRA] = kept, d_u - kept, d_y - kept
    trial[LINKED] = mark[other] & bit > 0
    return _log_weight(trial, chain.rates[k])


@inner_kernel
def _log_weight(counts: Ints, rates: Floats) -> float:
    total = 0.0
    for kind in range(4):
        total += counts[kind] * rates[kind]
    return total


@inner_kernel
def _rate(rates: Floats, k: int | np.uint64, kind: int | np.uint8) -> float:
    return rates[k, np.uint8(kind)] * (kind > 0)


@inner_kernel
def _window(setting: Setting, chain: Chain, x: int) -> tuple[int, int]:
    """The first and last position that the facts and x's children allow."""
    low, high = known_bounds(setting, chain, x)
    y = chain.child[x]
    while y < len(chain.order):
        high, y = min(high, as_int(chain.position[y]) - 1), chain.sibling[y]
    return max(low, setting.fixed), high


@inner_kernel
def _flag_around(setting: Setting, chain: Chain, u: int, bit: int, lifted: int) -> None:
    """Mark u's neighbours and flag their positions, which count without the ``lifted`` node.

    Their children are flagged too, unless u only matters as the lifted node's parent.
    """
    here = as_int(chain.position[lifted]) if lifted < len(chain.order) else lifted
    for y in setting.indices[setting.indptr[u] : setting.indptr[u + 1]]:
        chain.mark[y] ^= bit
        if y != lifted:
            _flag(chain.flags, chain.position[y] - (chain.position[y] > here))
        if u == lifted or lifted == len(chain.order):
            _flag_children(chain, y, lifted, here)


@inner_kernel
def _flag_children(chain: Chain, u: int, lifted: int, here: int) -> None:
    y = chain.child[u]
    while y < len(chain.order):
        if y != lifted:
            _flag(chain.flags, chain.position[y] - (chain.position[y] > here))
        y = chain.sibling[y]


@inner_kernel
def _flag(flags: Ints, k: int) -> None:
    flags[np.uint64(k) >> np.uint64(6)] |= np.uint64(1) << (np.uint64(k) & np.uint64(63))


@inner_kernel
def _collect(flags: Ints, grid: Ints, low: int, high: int, stops: Ints) -> int:
    """List the flagged and the grid's positions from low, then high. Clears the flags."""
    count, one = 0, np.uint64(1)
    for word in range(low >> 6, (high >> 6) + 1):
        bits = flags[word] | grid[word]
        if word == low >> 6:
            bits &= ~((one << np.uint64(low & 63)) - one)
        if word == high >> 6:
            bits &= (one << np.uint64(high & 63)) - one
        while bits:
            stops[np.uint64(count)] = 64 * word + as_int(popcount(~bits & (bits - one)))
            bits, count = bits & (bits - one), count + 1
    for word in range(len(flags)):
        flags[word] = 0
    stops[count] = high
    return count + 1


@inner_kernel
def _toggle(indptr: Ints, indices: Ints, mark: Ints, x: int, bit: int) -> None:
    for y in indices[indptr[x] : indptr[x + 1]]:
        mark[y] ^= bit


@inner_kernel
def _unmark(indptr: Ints, indices: Ints, mark: Ints, x: int) -> None:
    for y in indices[indptr[x] : indptr[x + 1]]:
        mark[y] = 0


@inner_kernel
def _swap_rows(one: Ints, other: Ints) -> None:
    for kind in range(4):
        one[kind], other[kind] = other[kind], one[kind]


@inner_kernel
def _adopt(chain: Chain, x: int, parent: int) -> None:
    """Move x from its parent's list of children to another's."""
    child, sibling, old = chain.child, chain.sibling, chain.parent[x]
    if child[old] == x:
        child[old] = sibling[x]
    else:
        y = child[old]
        while sibling[y] != x:
            y = sibling[y]
        sibling[y] = sibling[x]
    chain.parent[x], sibling[x], child[parent] = parent, child[parent], x


@inner_kernel
def _proposal(rivals: Ints, parent: int, n: int) -> float:
    listed = 0
    for rival in rivals:
        listed += rival == parent
    return (1 - ANYONE_SHARE) * listed / RIVALS + ANYONE_SHARE / n


@inner_kernel
def _find_rivals(setting: Setting, score: Floats, rivals: Ints, x: int) -> None:
    """List the nodes whose overlap with x's neighbours, or some of them, is most surprising."""
    indptr, indices = setting.indptr, setting.indices
    for v in range(len(score)):
        score[v] = 0
    walks, stride = 0, 1 + (indptr[x + 1] - indptr[x]) // _MOST_NEIGHBOURS
    for v in indices[indptr[x] : indptr[x + 1] : stride]:
        walks += indptr[v + 1] - indptr[v]
        for w in indices[indptr[v] : indptr[v + 1]]:
            score[w] += 1
    score[x] = 0
    for i in range(RIVALS):
        rivals[i] = x
    for v in range(len(score)):
        shared = score[v]
        if shared:
            chance = min(walks * (indptr[v + 1] - indptr[v]) / len(indices), shared)
            score[v], rival = shared * math.log(shared / chance) - shared + chance, v
            if score[v] > score[rivals[-1]]:
                for i in range(RIVALS):
                    if score[rival] > score[rivals[i]]:
                        rivals[i], rival = rival, as_int(rivals[i])
