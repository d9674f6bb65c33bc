"""The move that changes who is in an unknown seed.

That can reverse a whole path of edges at once, which no series of single moves does. So the first
few arrivals are undone afresh, each drawn from the nodes that have m edges left, and the new
opening is judged against the old by its importance weight. The seed keeps its number of edges, and
so its own chance.
"""

import math

import numpy as np

from tempclust_core.estimators.methods.gibbs.attachment.picks import (
    Picks,
    count_within,
    denominator,
    undo_arrival,
)
from tempclust_core.estimators.methods.gibbs.state import Setting, accepts
from tempclust_core.jit import as_int, leaf_kernel
from tempclust_core.models.duplication_kernels import LOG_ZERO

MEAN_DEPTH = 4


@leaf_kernel
def reseed(setting: Setting, picks: Picks, rng: np.random.Generator) -> None:
    depth = 1 + int(-MEAN_DEPTH * math.log(1 - rng.random()))
    size = min(setting.seed_size + depth, len(picks.order))
    before = _undo(setting, picks, size, False, rng)
    if not accepts(_undo(setting, picks, size, True, rng) - before, rng):
        return
    _seat(setting, picks, size, rng)
    if not _keeps_facts(setting, picks, size):
        return
    for k in range(size):
        z = picks.trial[0, k]
        picks.order[k], picks.position[z] = z, k
        for i in range(picks.seen.shape[1] if k >= setting.seed_size else 0):
            picks.target[z, i], picks.seen[z, i] = picks.trial_target[k, i], picks.trial_seen[k, i]


@leaf_kernel
def _undo(setting: Setting, picks: Picks, size: int, anew: bool, rng: np.random.Generator) -> float:
    """Peel the first ``size`` nodes, as they stand or ``anew``, into ``trial[0]``.

    Returns the log weight, which is hugely negative at a dead end.
    """
    nodes, m, log_weight = picks.trial[0], picks.seen.shape[1], 0.0
    count_within(setting, picks, size)
    for k in range(size):
        nodes[k] = picks.order[k]
    for k in range(size - 1, setting.seed_size - 1, -1):
        choices, chosen = 0, k
        for i in range(k + 1):
            if picks.slot[nodes[i]] == m + 1:
                choices += 1
                if anew and rng.random() * choices < 1:
                    chosen = i
        if not choices:
            log_weight = LOG_ZERO
            break
        z = as_int(nodes[chosen])
        nodes[chosen], nodes[k] = nodes[k], z
        undo_arrival(setting, picks, z, picks.trial_target[k], picks.trial_seen[k], rng)
        seen, row = (picks.trial_seen, k) if anew else (picks.seen, z)
        weight = choices / denominator(seen, row, picks.total[k])
        for i in range(m if k > m else 0):
            weight *= seen[row, i]
        log_weight += math.log(weight) if weight > 0 else LOG_ZERO
    for k in range(size):
        picks.slot[nodes[k]] = 0
    return log_weight


@leaf_kernel
def _seat(setting: Setting, picks: Picks, size: int, rng: np.random.Generator) -> None:
    """Order the trial's seed: old members stay put, and new ones fill the gaps at random.

    ``trial[1]`` becomes the position of each node in the trial.
    """
    nodes, place, seed_size = picks.trial[0], picks.trial[1], setting.seed_size
    for k in range(size):
        place[nodes[k]] = k
    newcomers = 0
    for k in range(seed_size):
        newcomers += place[picks.order[k]] >= seed_size
    for k in range(seed_size):
        nodes[k] = picks.order[k]
        if place[nodes[k]] >= seed_size:
            skip, newcomers = int(rng.random() * newcomers), newcomers - 1
            for z in picks.order[seed_size:size]:
                if place[z] < seed_size:
                    if skip == 0:
                        nodes[k], place[z] = z, size  # Seated.
                    skip -= 1
    for k in range(seed_size):
        place[nodes[k]] = k


@leaf_kernel
def _keeps_facts(setting: Setting, picks: Picks, size: int) -> bool:
    place, position, latest = picks.trial[1], picks.position, -1
    for x in picks.trial[0, :size]:
        if 0 <= setting.level[x] < latest:
            return False
        latest = max(latest, setting.level[x])
        for y in setting.paired[setting.paired_indptr[x] : setting.paired_indptr[x + 1]]:
            if position[y] < position[x] and place[y] > place[x]:
                return False
    return True
