"""Peeling under duplication-divergence: sample paths as one kernel, and a feasible order."""

import math
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.peeling.peel import (
    Rules,
    connected_order,
    impossible_graph,
    make_rules,
    release,
)
from tempclust_core.jit import as_int, inline_kernel, kernel, leaf_kernel
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.duplication_kernels import (
    Workspace,
    fill,
    log_arrival,
    remove,
    workspace,
)

FIRST_FEASIBLE, FEASIBLE_UNIFORM, HIGH_PROB = 0, 1, 2
"""How to pick a node. The first two pick alike, but the first does not count the feasible nodes,
so its weights are right only where every order is possible."""


class Queue(NamedTuple):
    """The nodes that may be removed next: no node known to be younger remains."""

    ready: Ints
    waiting: Ints
    slot: Ints
    log_w: Floats
    appeal: Floats


class DuplicationPeeler:
    """Draws paths, from any number of threads at once."""

    def __init__(self, problem: Problem, model: DuplicationDivergence, rule: int) -> None:
        self._graph, self._model, self._rule = problem.graph, model, rule
        self._rules = make_rules(problem, model.seed_density)
        self._idle: SimpleQueue[Workspace] = SimpleQueue()  # Reused for their tables of powers.

    def __call__(self, count: int, rng: np.random.Generator, halt: Ints) -> tuple[Ints, Floats]:
        """Ranks [path, node], with 0 for a known seed, and log weights. Fewer paths if halted."""
        try:
            space = self._idle.get_nowait()
        except Empty:
            space = workspace(self._graph, *self._model.rule)
        n = self._graph.n
        queue = Queue(
            np.empty(n + 1, np.uint32),
            np.empty_like(self._rules.younger_count),
            np.empty(n, np.uint32),
            np.empty(n),
            np.empty(n),
        )
        ranks, log_weights = np.zeros((count, n), np.int16), np.empty(count)
        done = _peel(space, self._rules, queue, self._rule, rng, halt, ranks, log_weights)
        self._idle.put(space)
        return ranks[:done], log_weights[:done]


@kernel
def _peel(
    space: Workspace,
    rules: Rules,
    queue: Queue,
    rule: int,
    rng: np.random.Generator,
    halt: Ints,
    ranks: Ints,
    log_weights: Floats,
) -> int:
    for path in range(len(ranks)):
        log_weights[path] = _peel_once(space, rules, queue, rule, rng, halt, ranks[path])
        if halt[0]:
            return path
    return len(ranks)


@leaf_kernel
def _peel_once(
    space: Workspace,
    rules: Rules,
    queue: Queue,
    rule: int,
    rng: np.random.Generator,
    halt: Ints,
    rank: Ints,
) -> float:
    n, ready, count, seeds = len(rank), queue.ready, 0, 0
    for v in range(len(queue.waiting)):
        queue.waiting[v] = rules.younger_count[v]
    for z in range(n):
        space.node[z], queue.slot[z], ready[count] = z, z, z
        count += queue.waiting[z] == 0 and not rules.seed[z]
        seeds += rules.seed[z]
    fill(space, n)
    log_weight, choices = 0.0, 1.0
    for size in range(n, seeds, -1):
        if rule == FIRST_FEASIBLE:
            log_w = -np.inf
            for pick in range(count - 1, -1, -1):
                i = int(rng.random() * (pick + 1))
                ready[i], ready[pick] = ready[pick], ready[i]
                log_w = _log_w(space, rules, as_int(queue.slot[ready[pick]]), size)
                if log_w > -np.inf:
                    break
            log_weight += log_w
            choices *= count
            if choices > 1e200:
                log_weight, choices = log_weight + math.log(choices), 1.0
        else:
            for i in range(count):
                queue.log_w[i] = _log_w(space, rules, as_int(queue.slot[ready[i]]), size)
            pick, log_ratio = _pick_feasible(queue, count, rule, rng.random())
            log_weight += log_ratio
        if log_weight == -np.inf or halt[0]:
            return -np.inf
        z, count = ready[pick], count - 1
        ready[pick], rank[z] = ready[count], size - 1
        slot = as_int(queue.slot[z])
        queue.slot[space.node[size - 1]] = slot
        remove(space, slot, size)
        if len(rules.older):
            count = release(rules, queue.waiting, ready, z, count)
    return log_weight + math.log(choices)


@inline_kernel
def _log_w(space: Workspace, rules: Rules, slot: int, size: int) -> float:
    if size > rules.seed_size:
        return log_arrival(space, slot, size)
    degree, density = as_int(space.degree[slot]), rules.seed_density
    return degree * math.log(density) + (size - 1 - degree) * math.log(1 - density)


@leaf_kernel
def _pick_feasible(queue: Queue, count: int, rule: int, uniform: float) -> tuple[int, float]:
    """A place in the queue, and ln(w / q) for it."""
    top, total = -np.inf, 0.0
    for i in range(count):
        top = max(top, queue.log_w[i])
    if top == -np.inf:
        return 0, top
    for i in range(count):
        if rule == HIGH_PROB:
            total += math.exp(queue.log_w[i] - top)
        else:
            total += queue.log_w[i] > -np.inf
        queue.appeal[i] = total
    pick = 0
    while queue.appeal[pick] <= uniform * total and queue.appeal[pick] < total:
        pick += 1
    return pick, math.log(total) + (top if rule == HIGH_PROB else queue.log_w[pick])


_SEARCH_WORK = 2e8
_OPENINGS = 20


def feasible_order(
    problem: Problem, model: DuplicationDivergence, rng: np.random.Generator, halt: Ints
) -> Ints | None:
    """A random order of positive probability that keeps the known facts; None if halted.

    With r = 0, a node can go when another's neighbours include its own. Such removals end at the
    same graph in whatever order they are made, so one dead end proves the graph impossible. Known
    pairs and the other limits spoil that proof, and get many tries.
    """
    known, peel = problem.known, DuplicationPeeler(problem, model, FIRST_FEASIBLE)
    if model.link == 1 and replace(model, link=None).allows_every_order(problem.seed_size):
        if (order := connected_order(problem, rng, known.seed)) is not None:
            return order
    elif model.r > 0 and 0 < model.p < 1 and model.link not in (0, 1):
        for _ in range(_OPENINGS):
            if (order := _order_with_opening(problem, model.r, rng)) is not None:
                return order
    decisive = model.r == 0 and 0 < model.p < 1 and model.link is None and not known.has_facts
    for _ in range(1 if decisive else int(np.clip(_SEARCH_WORK / known.n**2, 3, 20_000))):
        ranks, log_weights = peel(1, rng, halt)
        if halt[0]:
            return None
        if log_weights[0] > -np.inf:
            return known.consistent_order(ranks[0].astype(float))
    raise impossible_graph(problem, model, proven=decisive)


def _order_with_opening(problem: Problem, r: float, rng: np.random.Generator) -> Ints | None:
    """Try to place the first arrivals, which alone are restricted when r reaches the seed's size.

    While r / k >= 1, a new node joins every earlier node that is not its parent's neighbour.
    """
    graph, known = problem.graph, problem.known
    key = rng.random(graph.n)
    opening = np.flatnonzero(known.seed).tolist() or [int(rng.integers(graph.n))]
    while len(opening) <= min(r, graph.n - 1):
        rows = graph.adjacency[opening].toarray()
        must_join = 1 - rows[:, opening]
        fits = (must_join @ (1 - rows) == 0).any(axis=0)
        placed = np.zeros(graph.n, bool)
        placed[opening] = True
        older, younger = known.pairs.T
        fits[younger[~placed[older]]] = fits[opening] = False
        if not fits.any():
            return None
        opening.append(int(rng.choice(np.flatnonzero(fits))))
    key[opening] = np.arange(-len(opening), 0)
    order = known.consistent_order(key)
    seeds = int(known.seed.sum())
    return order if order[seeds : len(opening)].tolist() == opening[seeds:] else None
