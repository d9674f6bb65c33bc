"""Chains under preferential attachment.

Outside the seed each node arrives with exactly m edges, so no node can pass a neighbour. The state
has the order in which each node made its picks. A pick has the chance d / (T - D), for a target of
degree d, a total degree T, and degrees D already drawn. Each target's degree takes the same values
in every order, so only the denominators tell orders apart.

Within the seed all orders are equally likely. Erdos-Renyi growth is the case where that is all.
"""

import math
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.gibbs.walk import (
    Setting,
    Sweeps,
    accepts,
    known_bounds,
    make_setting,
)
from tempclust_core.estimators.peeling import AttachmentPeeler
from tempclust_core.estimators.problem import Problem
from tempclust_core.jit import as_int, kernel, leaf_kernel
from tempclust_core.models import GrowthModel, PreferentialAttachment
from tempclust_core.models.duplication_kernels import LOG_ZERO
from tempclust_core.results.diagnosis import Interval

REFLECT_SHARE = 0.8
MEAN_DEPTH = 4
_RESEEDS = 100


class Picks(NamedTuple):
    """One chain."""

    order: Ints
    position: Ints
    target: Ints
    """[node, pick]"""
    seen: Floats
    """[node, pick]: the target's degree at that time."""
    total: Floats
    """By position: the sum of all degrees before that arrival, or 0 where it has no choice."""
    queue: Ints
    """The nodes, in the random order in which a sweep takes them."""
    # Scratch space.
    slot: Ints
    """By node, and all 0 between moves."""
    trial: Ints
    trial_target: Ints
    trial_seen: Floats


class AttachmentWalk:
    """Preferential attachment and Erdos-Renyi. Their weights are too even to need heating."""

    kept_orders = 4096
    fitted: tuple[str, ...] = ()

    def __init__(self, problem: Problem) -> None:
        model, n = problem.model, problem.graph.n
        assert model
        self.problem, self._model = problem, model
        self.setting = make_setting(problem, model.seed_density)
        self._m, self._peeler = 0, None
        if isinstance(model, PreferentialAttachment):
            self._m, self._peeler = int(model.m), AttachmentPeeler(problem, model)
        else:
            self.setting = self.setting._replace(seed_size=n)
        self.sweep_seconds = 3e-7 * n + 4e-10 * (1 + self._m) * n**2

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        if self._peeler:
            return self._peeler.order(rng, halt)
        return self.problem.known.consistent_order(rng.random(self.problem.graph.n))

    def place(self, order: Ints, rng: np.random.Generator) -> Picks:
        return make_picks(self.setting, order, self._m, rng)

    def run(
        self, chain: Picks, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        rows = Sweeps.empty(len(powers), len(chain.order), 0, 0)
        return rows.first(run_sweeps(self.setting, chain, rng, halt, rows.ranks))

    def summarise(self, draws: Floats) -> tuple[GrowthModel, dict[str, Interval]]:
        return self._model, {}

    def compile(self) -> None:
        rng, n, halted = self.problem.rng(0), self.problem.graph.n, np.ones(1, np.uint8)
        self.draw_start(rng, halted)
        idle = make_picks(self.setting._replace(seed_size=n), np.arange(n), 0, rng)
        self.run(idle, np.empty(0), False, rng, halted)


def make_picks(setting: Setting, order: Ints, m: int, rng: np.random.Generator) -> Picks:
    """``order`` must be one that the model allows."""
    n = len(order)
    picks = Picks(
        order.astype(np.uint32),
        np.argsort(order).astype(np.uint32),
        np.zeros((n, m), np.uint32),
        np.zeros((n, m)),
        (setting.indptr[-1] - 2.0 * m * (n - np.arange(n))) * (np.arange(n) > m),
        rng.permutation(n),
        np.zeros(n, np.uint32),
        np.zeros((2, n), np.uint32),
        np.zeros((n, m), np.uint32),
        np.zeros((n, m)),
    )
    _replay(setting, picks, rng)
    return picks


@kernel
def _replay(setting: Setting, picks: Picks, rng: np.random.Generator) -> None:
    n = len(picks.order)
    count_within(setting, picks, n)
    for k in range(n - 1, setting.seed_size - 1, -1):
        z = as_int(picks.order[k])
        undo_arrival(setting, picks, z, picks.target[z], picks.seen[z], rng)
    for v in range(n):
        picks.slot[v] = 0


@leaf_kernel
def count_within(setting: Setting, picks: Picks, size: int) -> None:
    """Put in the slot of each of the first ``size`` nodes 1 + its degree among them."""
    for x in picks.order[:size]:
        picks.slot[x] = 1
        for y in setting.indices[setting.indptr[x] : setting.indptr[x + 1]]:
            picks.slot[x] += picks.position[y] < size


@leaf_kernel
def undo_arrival(
    setting: Setting, picks: Picks, z: int, target: Ints, seen: Floats, rng: np.random.Generator
) -> None:
    """Take z, which has m edges, out of the counts in the slots. List its picks in random order."""
    count, picks.slot[z] = 0, 0
    for y in setting.indices[setting.indptr[z] : setting.indptr[z + 1]]:
        if picks.slot[y]:
            picks.slot[y] -= 1
            i = int(rng.random() * (count + 1))
            target[count], seen[count] = target[i], seen[i]
            target[i], seen[i], count = y, picks.slot[y] - 1, count + 1


@leaf_kernel
def denominator(seen: Floats, z: int, total: float) -> float:
    """Of z's picks, less the first, which is the same for every node."""
    product = 1.0
    for i in range(seen.shape[1] - 1 if total else 0):
        total -= seen[z, i]
        product *= total
    return product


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


@leaf_kernel
def reseed(setting: Setting, picks: Picks, rng: np.random.Generator) -> None:
    """Change who is in an unknown seed, which can reverse a whole path of edges at once.

    The first few arrivals are undone afresh, each drawn from the nodes that have m edges left, and
    the new opening is judged against the old by its importance weight. The seed keeps its number
    of edges, and so its own chance.
    """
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
        if 0 <= setting.last[x] < latest:
            return False
        latest = max(latest, setting.first[x])
        for y in setting.paired[setting.paired_indptr[x] : setting.paired_indptr[x + 1]]:
            if position[y] < position[x] and place[y] > place[x]:
                return False
    return True
