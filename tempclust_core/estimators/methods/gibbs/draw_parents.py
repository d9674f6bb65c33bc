"""The move that draws every parent anew, given the order."""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    exponentiate,
    locate,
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
            u = locate(weight[:k], rng.random() * exponentiate(weight[:k], top, power))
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
