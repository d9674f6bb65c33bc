"""The move that lets a node and its parent trade roles.

A copy looks much like its original, so reinsertion alone, which never takes a node past its
parent, stays with whichever direction it happened to find first.
"""

import numpy as np

from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    accepts,
    known_bounds,
    toggle_neighbours,
)
from tempclust_core.jit import as_int, leaf_kernel


@leaf_kernel
def exchange(
    setting: Setting, chain: Chain, j: int, power: float, rng: np.random.Generator
) -> None:
    """Propose that b, at position j, and its parent a trade places.

    Then a is the child, and b takes over a's parent and a's children in between. The same
    proposal undoes it, and nothing outside the two positions' span changes.
    """
    order, parent, mark, trial = chain.order, chain.parent, chain.mark, chain.trial
    a, b = as_int(parent[order[j]]), as_int(order[j])
    if a == len(order) or chain.position[a] < setting.fixed:
        return
    i = as_int(chain.position[a])
    if known_bounds(setting, chain, a)[1] < j or known_bounds(setting, chain, b)[0] > i:
        return
    order[i], order[j], chain.position[a], chain.position[b] = b, a, j, i
    grandparent = as_int(parent[a])
    toggle_neighbours(setting, mark, a, 1)
    toggle_neighbours(setting, mark, b, 2)
    change = _recount(setting, chain, i, grandparent) + _recount(setting, chain, j, b)
    for k in range(i + 1, j):
        y = order[k]
        if parent[y] == a:
            change += _recount(setting, chain, k, b)
        else:
            own, inherited = mark[y], mark[parent[y]]
            kind_a, kind_b = own & 1 | (inherited & 1) << 1, own >> 1 | inherited & 2
            change += chain.rates[k, np.uint8(kind_b)] - chain.rates[k, np.uint8(kind_a)]
    if accepts(power * change, rng):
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
        parent[b] = grandparent
    else:
        order[i], order[j], chain.position[a], chain.position[b] = a, b, i, j
    toggle_neighbours(setting, mark, a, 1)
    toggle_neighbours(setting, mark, b, 2)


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
    toggle_neighbours(setting, mark, as_int(y), 4)
    trial, change = chain.trial[k], 0.0
    trial[KEPT], trial[LOST], trial[EXTRA] = kept, d_u - kept, d_y - kept
    for kind in range(1, 4):
        change += (trial[kind] - chain.counts[k, kind]) * chain.rates[k, kind]
    return change
