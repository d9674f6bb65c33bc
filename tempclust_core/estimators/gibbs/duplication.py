"""Chains under duplication-divergence. The state is an order, the parents and the parameters."""

import math
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.budget import Watch
from tempclust_core.estimators.gibbs.duplication_moves import (
    EXTRA,
    KEPT,
    LINKED,
    LOST,
    RIVALS,
    Chain,
    exchange,
    regraft,
    reinsert,
)
from tempclust_core.estimators.gibbs.walk import (
    Setting,
    Sweeps,
    credible_interval,
    exponentiate,
    locate,
    make_setting,
)
from tempclust_core.estimators.peeling import feasible_order
from tempclust_core.estimators.problem import Problem
from tempclust_core.jit import as_int, inner_kernel, kernel, leaf_kernel
from tempclust_core.models import DuplicationDivergence, GrowthModel
from tempclust_core.models.duplication_kernels import NO_LINK, safe_log
from tempclust_core.results.diagnosis import Interval

FIT_START = DuplicationDivergence(0.5, 0.9)
R_PRIOR_MEAN, LINK_PRIOR = 2.0, 0.1
"""When fitted, r has an exponential prior and p a uniform one. With the chance ``LINK_PRIOR`` there
is a link to the parent, which is then uniform too."""
PARENT_STREAM = 98
SLICE_POWER = 0.1
_SLICE_WIDTH = 2.0


class Schedule(NamedTuple):
    """How often a chain makes each move."""

    parents_every: int
    """The sweeps from one draw of all parents to the next."""
    regraft: float
    exchange: float
    """The shares of the nodes on which a sweep tries these two."""
    reinsert: bool = True


def _schedule(n: int) -> Schedule:
    """In a small graph a chain seldom sticks, so the dearer moves gain less than they cost."""
    return Schedule(1, 0.15, 0.7) if n > 500 else Schedule(1 + (n <= 100), 0.08, 0.5)


class DuplicationWalk:
    """With no model, p and r are fitted, and with ``link`` so is a link to the parent."""

    kept_orders = 2048

    def __init__(self, problem: Problem, link: bool = True) -> None:
        model, n = problem.model or FIT_START, problem.graph.n
        assert isinstance(model, DuplicationDivergence)
        self.problem, self._model = problem, model
        self.fitted = () if problem.model else ("p", "r", "link")[: 2 + link]
        self.setting, self.schedule = make_setting(problem, model.seed_density), _schedule(n)
        walks = float(np.square(problem.graph.degree, dtype=float).sum())
        self.sweep_seconds = 1e-6 * n + 6e-8 * len(problem.graph.indices) + 5e-10 * (n**2 + walks)

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        problem = self.problem
        if self._model.allows_every_order(problem.seed_size):
            return problem.known.consistent_order(rng.random(problem.graph.n))
        return feasible_order(problem, self._model, rng, halt)

    def place(self, order: Ints, rng: np.random.Generator) -> Chain:
        return make_chain(self.setting, order, self._model)

    def run(
        self, chain: Chain, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        n, count = len(chain.order), len(self.fitted)
        rows = Sweeps.empty(len(powers), n, n, count)
        return rows.first(
            _run_sweeps(self.setting, chain, self.schedule, count * fit, powers, rng, halt, *rows)
        )

    def summarise(self, draws: Floats) -> tuple[GrowthModel, dict[str, Interval]]:
        """There is a link if most draws have one."""
        if not self.fitted:
            return self._model, {}
        fitted = {"p": credible_interval(draws[0]), "r": credible_interval(draws[1])}
        if "link" in self.fitted and (linked := draws[2] != NO_LINK).mean() > 0.5:
            fitted["link"] = credible_interval(draws[2, linked])
        return DuplicationDivergence(*(each.value for each in fitted.values())), fitted

    def compile(self) -> None:
        rng, halted = self.problem.rng(0), np.ones(1, np.uint8)
        self.draw_start(rng, halted)
        self.run(self.place(np.arange(self.problem.graph.n), rng), np.empty(0), False, rng, halted)


def make_chain(setting: Setting, order: Ints, model: DuplicationDivergence) -> Chain:
    n, words = len(order), len(order) // 64 + 1
    grid, k = np.zeros(64 * words, bool), 0
    while k < n:  # Rates change fast near the seed, and where r / k is large.
        grid[k] = True
        k += 1 if k <= max(setting.seed_size, 4 * model.r) else 1 + k // 12
    index, count = (np.uint16, np.int16) if n < 1 << 15 else (np.uint32, np.int32)  # For the cache.
    chain = Chain(
        order=order.astype(index),
        position=np.argsort(order).astype(index),
        parent=np.full(n, n, index),
        child=np.full(n + 1, n, index),
        sibling=np.full(n, n, index),
        counts=np.zeros((n, 4), count),
        parameters=np.array([*model.rule, model.r], float),
        rates=np.zeros((n, 4)),
        rivals=np.full((n, RIVALS), -1, count),
        grid=np.packbits(grid, bitorder="little").view(np.uint64),
        class_size=64,
        flags=np.zeros(words, np.uint64),
        stops=np.zeros(n + 1, index),
        levels=np.zeros((2, n)),
        weight=np.zeros(n),
        trial=np.zeros((n, 4), count),
        mark=np.zeros(n + 1, np.uint8),
        queue=np.arange(n, dtype=index),
        tally=np.zeros((2, n), count),
        lists=np.zeros(len(setting.indices), index),
    )
    _set_rates(setting, chain)
    return chain


@kernel
def _run_sweeps(
    setting: Setting,
    chain: Chain,
    schedule: Schedule,
    fitted: int,
    powers: Floats,
    rng: np.random.Generator,
    halt: Ints,
    ranks: Ints,
    parents: Ints,
    parameters: Floats,
) -> int:
    """One sweep for each of ``powers``, recorded in a row of the last three. Returns how many."""
    n = len(chain.order)
    for sweep in range(len(powers)):
        power = powers[sweep]
        if sweep % schedule.parents_every == 0:
            _draw_parents(setting, chain, power, rng, halt)
        if power < 1:  # The proposals, and the order of the turns, adapt during warm-up alone.
            chain.parameters[3] = _typical_extras(setting, chain)
            for i in range(n):
                chain.queue[i] = chain.order[i]
        for i in range(n):
            if halt[0]:
                return sweep
            x = as_int(chain.queue[i])
            if schedule.reinsert:
                reinsert(setting, chain, x, power, rng)
            if rng.random() < schedule.regraft:
                regraft(setting, chain, x, power, rng)
            if rng.random() < schedule.exchange:
                exchange(setting, chain, i, power, rng)
        if fitted:
            _draw_parameters(setting, chain, fitted > 2, rng)
        for x in range(n):
            ranks[sweep, x] = chain.position[x]
            parents[sweep, x] = chain.parent[x] if chain.position[x] >= setting.seed_size else -1
        for i in range(parameters.shape[1]):
            parameters[sweep, i] = chain.parameters[i]
    return len(powers)


@leaf_kernel
def _draw_parents(
    setting: Setting, chain: Chain, power: float, rng: np.random.Generator, halt: Ints
) -> None:
    """Replay the growth, and draw each node's parent from the terms of w."""
    order, position, indptr, lists = chain.order, chain.position, setting.indptr, chain.lists
    degree, n = chain.tally[0], len(order)
    # ``lists`` holds each node's neighbours so far. It and the tallies go by position.
    for k in range(n):
        if halt[0]:
            return
        z, d_z = order[k], 0
        own = lists[indptr[z] : indptr[z + 1]]
        for y in setting.indices[indptr[z] : indptr[z + 1]]:
            own[np.uint64(d_z)] = position[y]
            d_z += position[y] < k
        if k >= max(setting.fixed, 1):
            _draw_parent(indptr, chain, k, own[:d_z], power, rng)
        degree[k] = d_z
        for j in own[:d_z]:
            lists[indptr[order[j]] + degree[j]] = k
            degree[j] += 1
    for z in range(n + 1):
        chain.child[z] = n
    for z in range(n):
        chain.sibling[z], chain.child[chain.parent[z]] = chain.child[chain.parent[z]], z


@inner_kernel
def _draw_parent(
    indptr: Ints, chain: Chain, k: int, own: Ints, power: float, rng: np.random.Generator
) -> None:
    """Draw the parent of the arrival at position k, whose neighbours are at ``own``.

    Only parents above a random floor below the present one count, and those must share many of its
    neighbours. That is exact: the floor is a slice variable, with ``SLICE_POWER`` of the weights.
    """
    z, rates, weight, listed = chain.order[k], chain.rates[k], chain.weight, chain.stops
    counts, degree, shared, adjacent = chain.counts[z], chain.tally[0], chain.tally[1], chain.mark
    n, per_kept = len(chain.order), rates[KEPT] - rates[EXTRA]
    floor, least, count, boost = -1e300, 0, 0, 0.0
    if chain.parent[z] < n:
        floor = (
            counts[KEPT] * per_kept + counts[LOST] * rates[LOST] + counts[LINKED] * rates[LINKED]
        )
        floor += math.log(1 - rng.random()) / (SLICE_POWER * power) - 1e-6
        power *= 1 - SLICE_POWER
        if per_kept > 0 and rates[LOST] <= 0:
            least = math.ceil(max(floor - max(rates[LINKED], 0.0), 0.0) / per_kept)
    for j in own:
        start, adjacent[j] = indptr[chain.order[j]], 1
        for i in chain.lists[start : start + degree[j]]:
            shared[i] += 1
            listed[np.uint64(count)] = i
            count += shared[i] == max(least, 1)
    related = count
    if not least:
        for j in own:
            listed[np.uint64(count)] = j
            count += shared[j] == 0
        # Of the unrelated nodes, one class stands for all: the parent's, or any. A first draw
        # has no parent to start from, so it weighs them all.
        related, first = count, 0
        classes = 1 + k // chain.class_size * (chain.parent[z] < n)
        if classes > 1:
            u, boost = chain.position[chain.parent[z]], math.log(classes) / power
            first = int(rng.random() * classes) if shared[u] or adjacent[u] else u % classes
        for i in range(first, k, classes):
            listed[np.uint64(count)] = i
            count += (shared[np.uint64(i)] | adjacent[np.uint64(i)]) == 0
    top, per_lost, per_link = floor, rates[LOST], rates[LINKED]
    for c in range(count):
        i = listed[c]
        term = shared[i] * per_kept + (degree[i] - shared[i]) * per_lost + adjacent[i] * per_link
        weight[c] = term + (boost if c >= related else 0.0) if term >= floor else -1e300
        top = max(top, weight[c])
    u = listed[locate(weight[:count], rng.random() * exponentiate(weight[:count], top, power))]
    chain.parent[z], counts[KEPT], counts[LINKED] = chain.order[u], shared[u], adjacent[u]
    counts[LOST], counts[EXTRA] = degree[u] - shared[u], len(own) - shared[u]
    for j in own:
        adjacent[j] = 0
    for i in range(k):
        shared[i] = 0


@inner_kernel
def _typical_extras(setting: Setting, chain: Chain) -> float:
    total, has_link = 0.0, chain.parameters[2] != NO_LINK
    for z in chain.order[setting.seed_size :]:
        total += chain.counts[z, EXTRA] - has_link * chain.counts[z, LINKED]
    return total / (len(chain.order) - setting.seed_size)


@leaf_kernel
def _set_rates(setting: Setting, chain: Chain) -> None:
    p, r, link = chain.parameters[0], chain.parameters[1], chain.parameters[2]
    kept, lost, linked = safe_log(p), safe_log(1 - p), safe_log(link) - safe_log(1 - link)
    for k in range(1, len(chain.order)):
        rates, in_seed = chain.rates[k], k < setting.seed_size
        rho = setting.seed_density if in_seed else min(r / k, 1.0)
        neither = safe_log(1 - rho)
        rates[EXTRA] = safe_log(rho) - neither
        rates[KEPT], rates[LOST] = (
            (rates[EXTRA], 0.0) if in_seed else (kept - neither, lost - neither)
        )
        rates[LINKED] = 0.0 if in_seed or link == NO_LINK else linked - rates[EXTRA]


@kernel
def _draw_parameters(
    setting: Setting, chain: Chain, may_link: bool, rng: np.random.Generator
) -> None:
    """p and the link from their Beta conditionals, and ln r by a step of slice sampling."""
    kept, lost, linked, log_odds = 0.0, 0.0, 0.0, math.log(LINK_PRIOR / (1 - LINK_PRIOR))
    for k in range(setting.seed_size, len(chain.order)):
        counts, rho = chain.counts[chain.order[k]], min(chain.parameters[1] / k, 1.0)
        kept, lost, linked = kept + counts[KEPT], lost + counts[LOST], linked + counts[LINKED]
        log_odds -= safe_log(rho if counts[LINKED] else 1 - rho)
    chain.parameters[0] = _beta(kept + 1, lost + 1, rng)
    if may_link:
        a, b = linked + 1, len(chain.order) - setting.seed_size - linked + 1
        log_odds += math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
        has_link = rng.random() * (1 + math.exp(min(-log_odds, 50.0))) < 1
        chain.parameters[2] = _beta(a, b, rng) if has_link else NO_LINK

    current = math.log(chain.parameters[1])
    floor = _log_density(setting, chain, current) + math.log(1 - rng.random())
    low = current - _SLICE_WIDTH * rng.random()
    high = low + _SLICE_WIDTH
    while high - low > 1e-9:
        trial = low + (high - low) * rng.random()
        if _log_density(setting, chain, trial) >= floor:
            chain.parameters[1] = math.exp(trial)
            break
        low, high = (trial, high) if trial < current else (low, trial)
    _set_rates(setting, chain)


@kernel
def _beta(a: float, b: float, rng: np.random.Generator) -> float:
    """``rng.beta``, which is far slower to compile."""
    successes = rng.standard_gamma(a)
    return successes / (successes + rng.standard_gamma(b))


@inner_kernel
def _log_density(setting: Setting, chain: Chain, log_r: float) -> float:
    """Of ln r, given the order and the parents, up to a constant."""
    r, has_link = math.exp(log_r), chain.parameters[2] != NO_LINK
    total = log_r - r / R_PRIOR_MEAN
    for k in range(setting.seed_size, len(chain.order)):
        counts = chain.counts[chain.order[k]]
        extra = counts[EXTRA] - has_link * counts[LINKED]
        neither = k - has_link - counts[KEPT] - counts[LOST] - extra
        total += extra * (log_r if r < k else math.log(k)) + neither * safe_log(1 - r / k)
    return total


def likeliest_parents(
    problem: Problem, model: GrowthModel, orders: Ints, watch: Watch
) -> tuple[Ints | None, Floats | None]:
    """Draw parents for each row of ``orders``, and count.

    None for a model without parents, or if not one row is done in time.
    """
    if not isinstance(model, DuplicationDivergence):
        return None, None
    setting, rng = make_setting(problem, model.seed_density), problem.rng(PARENT_STREAM)
    chain, parents = make_chain(setting, orders[0], model), []
    with watch.paused():
        _draw_parents(setting, chain, 1.0, rng, np.ones(1, np.uint8))  # Only to compile.
    with watch.closing() as halt:
        for order in orders:
            chain.order[:], chain.position[order] = order, np.arange(len(order))
            chain.parent[:] = len(order)
            _draw_parents(setting, chain, 1.0, rng, halt)
            if halt[0]:
                break
            parents.append(
                np.where(chain.position < problem.seed_size, -1, chain.parent.astype(int))
            )
    return most_frequent(np.array(parents).T, rng) if parents else (None, None)


def most_frequent(parents: Ints, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The commonest entry in each row of [node, sample], with ties at random, and its share."""
    n, samples = parents.shape
    keys, counts = np.unique(np.arange(n)[:, None] * (n + 1) + parents + 1, return_counts=True)
    node, parent = np.divmod(keys, n + 1)
    ranked = np.lexsort((counts + rng.random(len(counts)), node))
    best = ranked[np.searchsorted(node, np.arange(n), side="right") - 1]
    return parent[best] - 1, counts[best] / samples
