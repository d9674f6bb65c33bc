"""A sweep: move each node between its neighbours, reorder its picks, and redraw the seed."""

import numpy as np

from tempclust_core.arrays import Ints
from tempclust_core.estimators.methods.gibbs.attachment.picks import Picks, denominator
from tempclust_core.estimators.methods.gibbs.attachment.reseed import reseed
from tempclust_core.estimators.methods.gibbs.state import Setting, known_bounds
from tempclust_core.jit import as_int, kernel, leaf_kernel

REFLECT_SHARE = 0.8
_RESEEDS = 100


@kernel
def run_sweeps(
    setting: Setting, picks: Picks, rng: np.random.Generator, halt: Ints, ranks: Ints
) -> int:
    """One sweep for each row of ``ranks``, which records it. Returns how many."""
    n, size = len(picks.order), setting.seed_size
    for sweep in range(len(ranks)):
        for x in picks.queue:
            if halt[0]:
                return sweep
            here = as_int(picks.position[x])
            if here >= setting.fixed:
                low, high = _window(setting, picks, x)
                there = low + high - here
                if rng.random() > REFLECT_SHARE:
                    there = low + int(rng.random() * (high - low + 1))
                _move(setting, picks, here, there, rng)
            if picks.position[x] >= size:
                _swap_picks(picks, x, rng)
        for _ in range(min(n, _RESEEDS) if setting.fixed < size < n else 0):
            if not halt[0]:
                reseed(setting, picks, rng)
        for x in range(n):
            ranks[sweep, x] = picks.position[x]
    return len(ranks)


@leaf_kernel
def _window(setting: Setting, picks: Picks, x: int) -> tuple[int, int]:
    """The first and last position that x can take. They are the same from each one between."""
    low, high = known_bounds(setting, picks, x)
    here = as_int(picks.position[x])
    if here < setting.seed_size:
        return max(low, setting.fixed), min(high, setting.seed_size - 1)
    for y in setting.indices[setting.indptr[x] : setting.indptr[x + 1]]:
        there = as_int(picks.position[y])
        low, high = (max(low, there + 1), high) if there < here else (low, min(high, there - 1))
    return max(low, setting.seed_size), high


@leaf_kernel
def _move(setting: Setting, picks: Picks, here: int, there: int, rng: np.random.Generator) -> None:
    m = picks.seen.shape[1] if here >= setting.seed_size else 0
    if rng.random() >= _shift(picks, here, there, m):
        _shift(picks, there, here, m)


@leaf_kernel
def _shift(picks: Picks, here: int, there: int, m: int) -> float:
    """Move a node, and return the factor by which that changes the chance. m is 0 in the seed."""
    order, seen, total, target, slot = (
        picks.order,
        picks.seen,
        picks.total,
        picks.target,
        picks.slot,
    )
    x, step = order[here], 1 if there > here else -1
    for i in range(m):
        slot[target[x, i]] = i + 1
    ratio = denominator(seen, x, total[here])
    for at in range(here, there, step):
        old, new = np.uint64(at), np.uint64(at + step)
        y = order[new]
        order[old], picks.position[y] = y, old
        before = denominator(seen, y, total[new])
        for i in range(m):
            shared = slot[target[y, i]]
            if shared:
                seen[x, shared - 1] += step
                seen[y, i] -= step
        ratio *= before / denominator(seen, y, total[old])
    for i in range(m):
        slot[target[x, i]] = 0
    order[there], picks.position[x] = x, there
    return ratio / denominator(seen, x, total[there]) if m else 1.0


@leaf_kernel
def _swap_picks(picks: Picks, z: int, rng: np.random.Generator) -> None:
    target, seen, k = picks.target[z], picks.seen[z], as_int(picks.position[z])
    i, j = int(rng.random() * len(seen)), int(rng.random() * len(seen))
    before = denominator(picks.seen, z, picks.total[k])
    seen[i], seen[j] = seen[j], seen[i]
    if rng.random() * denominator(picks.seen, z, picks.total[k]) < before:
        target[i], target[j] = target[j], target[i]
    else:
        seen[i], seen[j] = seen[j], seen[i]
