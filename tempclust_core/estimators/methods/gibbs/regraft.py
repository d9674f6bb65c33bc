"""The move that gives a node another parent and another position at once.

A node may pass for an early copy of one node or a late copy of another. Neither parent is likely
at the other's time, so moves that change only one of the two seldom cross between them.
"""

import math

import numpy as np

from tempclust_core.estimators.methods.gibbs.reinsert import carry, scan
from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    RIVALS,
    Chain,
    Setting,
    accepts,
    exponentiate,
    known_bounds,
    locate,
    toggle_neighbours,
)
from tempclust_core.jit import as_int, leaf_kernel

ANYONE_SHARE = 0.15
"""How often the proposed parent is any node at all, and not a rival."""
_MOST_NEIGHBOURS = 32


@leaf_kernel
def regraft(setting: Setting, chain: Chain, x: int, power: float, rng: np.random.Generator) -> None:
    """Propose a parent, judge it against the present one over all positions, then draw one."""
    n, mark, here = len(chain.order), chain.mark, as_int(chain.position[x])
    old = as_int(chain.parent[x])
    if old == n:
        return
    if chain.rivals[x, 0] < 0:
        _find_rivals(setting, chain, x)
    new = as_int(chain.rivals[x, int(rng.random() * RIVALS)])
    if rng.random() < ANYONE_SHARE:
        new = int(rng.random() * n)
    if new in (old, x) or chain.parent[new] == x:
        return
    toggle_neighbours(setting, mark, x, EXTRA)
    before = _weigh(setting, chain, x, old, power)[0] - _log_proposal(chain, x, old)
    after, low, high, total = _weigh(setting, chain, x, new, power)
    if total > 0 and accepts(after - _log_proposal(chain, x, new) - before, rng):
        chain.parent[x] = new
        for kind in range(1, 4):
            chain.counts[here, kind] = chain.trial[here, kind]
        target = low + locate(chain.weight[low : high + 1], rng.random() * total)
        toggle_neighbours(setting, mark, new, LOST)
        carry(chain, here, target)
        toggle_neighbours(setting, mark, new, LOST)
    toggle_neighbours(setting, mark, x, EXTRA)


@leaf_kernel
def _weigh(
    setting: Setting, chain: Chain, x: int, parent: int, power: float
) -> tuple[float, int, int, float]:
    """Weigh each position of x under ``parent``, in ``chain.weight``.

    Returns the log of their sum against the present state, their ends, and their sum as stored.
    """
    here, there = as_int(chain.position[x]), as_int(chain.position[parent])
    own, counts, rates = chain.trial[here], chain.counts[here], chain.rates[here]
    own[KEPT], own[LOST], own[EXTRA] = 0, 0, counts[KEPT] + counts[EXTRA]
    for v in setting.indices[setting.indptr[parent] : setting.indptr[parent + 1]]:
        own[LOST + chain.mark[v]] += chain.position[v] < here
        chain.mark[v] ^= LOST
    own[EXTRA] -= own[KEPT]
    low, high = known_bounds(setting, chain, x)
    low = max(low, setting.fixed, there + (there < here))
    high = scan(chain, here, own, min(low, here), high, -1e300)[1]
    toggle_neighbours(setting, chain.mark, parent, LOST)
    if low > high:
        return 0.0, low, high, 0.0
    top = -1e300
    for k in range(low, high + 1):
        top = max(top, chain.weight[k])
    total = exponentiate(chain.weight[low : high + 1], top, power)
    for kind in range(1, 4):
        top += (own[kind] - counts[kind]) * rates[kind]
    return power * top + math.log(total), low, high, total


@leaf_kernel
def _log_proposal(chain: Chain, x: int, parent: int) -> float:
    listed = 0
    for rival in chain.rivals[x]:
        listed += rival == parent
    return math.log((1 - ANYONE_SHARE) * listed / RIVALS + ANYONE_SHARE / len(chain.rivals))


@leaf_kernel
def _find_rivals(setting: Setting, chain: Chain, x: int) -> None:
    """List the nodes whose overlap with x's neighbours, or some of them, is most surprising."""
    indptr, indices, score, rivals = setting.indptr, setting.indices, chain.weight, chain.rivals[x]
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
