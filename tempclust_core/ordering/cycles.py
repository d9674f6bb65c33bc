"""Break cycles at their weakest pairs, by Tideman's method of ranked pairs."""

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.ordering.relations import no_bits

NOISE = 1e-9
"""A p_uv must exceed a threshold by more than this, so that rounding never orders two twins."""


def ranked_pairs(p_uv: Floats, given: Bools) -> Ints:
    """A total order that goes against a pair only if it is the weakest of a cycle of kept pairs.

    Pairs are taken from the strongest down, the ``given`` ones first, and each is kept unless it
    closes a cycle. That makes one order right for every threshold. Rows must follow the ranking,
    which agrees with ``given`` and breaks ties.
    """
    i, j = np.triu_indices(len(p_uv), 1)
    lead = np.where(given[i, j], 1.0, p_uv[i, j] - 0.5)
    backward = lead < -NOISE
    if not backward.any():
        return np.arange(len(p_uv))
    turn = np.lexsort((backward, -np.abs(lead).round(9)))
    older, younger = np.where(backward, j, i)[turn], np.where(backward, i, j)[turn]
    before, after = (no_bits(len(p_uv)).view(np.uint64) for _ in range(2))
    _lock(older, younger, before, after, np.empty((2, before.shape[1]), np.uint64))
    return np.argsort(np.bitwise_count(before).sum(axis=1))


@kernel
def _lock(older: Ints, younger: Ints, before: Ints, after: Ints, gained: Ints) -> None:
    """Add each undecided pair, keeping the bit sets of nodes before and after each node closed."""
    one, width = np.uint64(1), before.shape[1]
    for k in range(len(older)):
        u, v = older[k], younger[k]
        if (before[u, v // 64] | after[u, v // 64]) >> np.uint64(v % 64) & one:
            continue
        for w in range(width):
            gained[0, w] = before[u, w] & ~before[v, w]
            gained[1, w] = after[v, w] & ~after[u, w]
        gained[0, u // 64] |= one << np.uint64(u % 64)
        gained[1, v // 64] |= one << np.uint64(v % 64)
        for side in range(2):
            sets = before if side else after
            for w in range(width):
                word, node = gained[side, w], 64 * w
                while word:
                    if word & one:
                        for x in range(width):
                            sets[node, x] |= gained[1 - side, x]
                    word, node = word >> one, node + 1
