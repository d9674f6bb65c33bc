"""p_uv summed over all orders, in 2^m steps for m non-seed nodes.

An arrival's probability depends on the set of earlier nodes and not on their order, so a forward
and a backward sum over subsets cover all m! orders.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Watch
from tempclust_core.estimators.gibbs.duplication import likeliest_parents
from tempclust_core.estimators.peeling import impossible_graph, log_last_arrivals
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.summary import (
    make_estimate,
    range_from_distribution,
    tied_seed_ranks,
    unfinished_estimate,
)
from tempclust_core.jit import inline_kernel, kernel
from tempclust_core.models import ErdosRenyi, GrowthModel
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import RANGE_QUANTILES, Estimate
from tempclust_core.results.roots import first_chances

MAX_FREE_NODES = 22
MAX_WORK = 2e11
QUICK_WORK = 3e8
PARENT_ORDERS = 2000
_SUBSETS_PER_STEP = 1 << 18


def _work(problem: Problem) -> float:
    """Roughly the number of (set, node, parent) terms."""
    free = int((~problem.known.seed).sum())
    return 2.0 ** min(free, 100) * problem.graph.n**2


def exact_is_possible(problem: Problem) -> bool:
    return (~problem.known.seed).sum() <= MAX_FREE_NODES and _work(problem) <= MAX_WORK


def exact_is_quick(problem: Problem) -> bool:
    """Whether it takes well under a second."""
    return _work(problem) <= QUICK_WORK


class ExactSampler:
    """Yields one snapshot, the answer. If time runs out, a later call goes on from there."""

    def __init__(self, problem: Problem, model: GrowthModel) -> None:
        if not exact_is_possible(problem):
            raise InputError(
                f"The exact method takes up to {MAX_FREE_NODES} non-seed nodes (fewer beside a "
                f"large seed), and this graph has {(~problem.known.seed).sum():,}."
            )
        self._problem, self._model = problem, model
        self._free = np.flatnonzero(~problem.known.seed)
        self._result: Estimate | None = None
        self._steps: Iterator[None] | None = None
        self._seconds = 0.0
        self.sampled_orders: Ints = np.empty((0, problem.graph.n), np.int64)

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        self._watch = watch = Watch(budget)
        if self._steps is None:
            with watch.paused():
                self._compile()
            self._steps = self._solve()
        try:
            for _ in self._steps:
                if watch.must_halt(overtime=True):
                    break
        except BaseException:
            self._steps = None
            raise
        self._seconds += watch.elapsed
        if self._result:
            yield replace(self._result, seconds=self._seconds)
        elif not budget.stop.is_set():
            yield unfinished_estimate(self._problem, "exact", self._model, self._seconds)

    def _compile(self) -> None:
        log_last_arrivals(self._problem, self._model, self._present(np.ones(1, np.int32)))
        square = np.zeros((1, 1))
        _sum_forward(square, square[0], 0, 0)
        _sum_backward(square, square[0], square, square, 0, 0)

    def _present(self, subsets: Ints) -> Bools:
        present = np.tile(self._problem.known.seed, (len(subsets), 1))
        present[:, self._free] = subsets[:, None] >> np.arange(len(self._free), dtype=np.int32) & 1
        return present

    def _fill_arrivals(self, table: Floats) -> Iterator[None]:
        """[S, z] becomes ln w of z as the last of subset S."""
        step = max(16, min(4096, (1 << 24) // self._problem.graph.n**2))
        left = list(range(0, len(table), step))

        def fill(start: int) -> bool:
            if self._watch.must_halt(overtime=True):
                return False
            subsets = np.arange(start, min(start + step, len(table)), dtype=np.int32)
            log_w = log_last_arrivals(self._problem, self._model, self._present(subsets))
            table[start : start + step] = log_w[:, self._free]
            return True

        while left:
            with ThreadPoolExecutor(self._watch.budget.workers) as pool:
                left = [i for i, done in zip(left, pool.map(fill, left), strict=True) if not done]
            yield

    def _solve(self) -> Iterator[None]:
        """Work towards ``_result``, yielding wherever it may pause."""
        problem, m = self._problem, len(self._free)
        table, log_total = np.empty((1 << m, m)), np.zeros(1 << m)
        yield from self._fill_arrivals(table)
        steps = [
            (i, min(i + _SUBSETS_PER_STEP, 1 << m)) for i in range(0, 1 << m, _SUBSETS_PER_STEP)
        ]
        for start, end in steps:
            _sum_forward(table, log_total, start, end)
            yield
        if log_total[-1] == -np.inf:
            raise impossible_graph(problem, self._model)

        visit, after, rank_chance = np.zeros(1 << m), np.zeros((m, m)), np.zeros((m, m))
        visit[-1] = 1.0
        for start, end in reversed(steps):
            yield
            _sum_backward(table, visit, after, rank_chance, start, end)

        very_first, first_arrival = np.zeros((2, problem.graph.n))
        very_first[self._free] = rank_chance[:, 0]
        first_arrival[self._free] = rank_chance[:, problem.seed_size - problem.known.seed.sum()]
        self.sampled_orders = self._draw_orders(table)
        parent, parent_chance = likeliest_parents(
            problem, self._model, self.sampled_orders, self._watch
        )
        self._result = make_estimate(
            problem,
            after.T,
            method="exact",
            model=self._model,
            rank_range=range_from_distribution(problem.known, rank_chance),
            first_arrival=first_arrival,
            first_chances=first_chances(problem.known, very_first),
            parent=parent,
            parent_chance=parent_chance,
            diagnosis=Diagnosis(True, "Exact: summed over every possible order.", error=0.0),
        )

    def _draw_orders(self, last_chance: Floats) -> Ints:
        """Orders from the posterior, one a row."""
        problem, m, rng = self._problem, len(self._free), self._problem.rng(0)
        count = max(16, min(PARENT_ORDERS, 2_000_000 // problem.graph.n**2))
        subsets, peeled = np.full(count, (1 << m) - 1), np.empty((count, m), np.int64)
        for k in reversed(range(m)):
            clocks = last_chance[subsets] / rng.exponential(size=(count, m))
            peeled[:, k] = clocks.argmax(axis=1)
            subsets ^= 1 << peeled[:, k]
        seed = np.tile(np.flatnonzero(problem.known.seed), (count, 1))
        return np.hstack([seed, self._free[peeled]])


@inline_kernel
def _without(subset: int, z: int) -> int:
    return subset & ~(1 << z)


@kernel
def _sum_forward(table: Floats, log_total: Floats, start: int, end: int) -> None:
    """Sum each subset's orders, and turn its row of ``table`` into P(z is last | subset)."""
    m = table.shape[1]
    for subset in range(max(start, 1), end):
        top, total = -np.inf, 0.0
        for z in range(m):
            table[subset, z] += log_total[_without(subset, z)]
            top = max(top, table[subset, z])
        for z in range(m):
            possible = table[subset, z] > -np.inf
            table[subset, z] = math.exp(table[subset, z] - top) if possible else 0.0
            total += table[subset, z]
        log_total[subset] = top + math.log(total) if total > 0 else -np.inf
        for z in range(m):
            table[subset, z] /= max(total, 1.0)


@kernel
def _sum_backward(
    last_chance: Floats, visit: Floats, after: Floats, rank_chance: Floats, start: int, end: int
) -> None:
    """Peel from the whole graph. ``visit[S]`` is the chance that S are the first to arrive."""
    m = last_chance.shape[1]
    inside = np.empty(m)
    for subset in range(end - 1, max(start, 1) - 1, -1):
        if visit[subset] == 0:
            continue
        size = 0
        for u in range(m):
            inside[u] = subset >> u & 1
            size += subset >> u & 1
        for z in range(m):
            chance = visit[subset] * last_chance[subset, z]
            if chance > 0:
                visit[_without(subset, z)] += chance
                rank_chance[z, size - 1] += chance
                for u in range(m):
                    after[z, u] += chance * inside[u]


def is_uniform(problem: Problem) -> bool:
    model = problem.model
    return type(model) is ErdosRenyi and 0 < model.q < 1 and not problem.known.has_facts


class UniformSampler:
    """The exact answer, at any size, where every order is equally likely."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem, known = self._problem, self._problem.known
        seeds, free = int(known.seed.sum()), int((~known.seed).sum())
        plausible = seeds + np.ceil(np.multiply(RANGE_QUANTILES, free) - 1e-9).astype(int) - 1
        yield make_estimate(
            problem,
            tied_seed_ranks(known, np.ones((known.n, 1), int)),
            np.full(known.n, seeds + (free - 1) / 2),
            method="exact",
            model=problem.model,
            rank_range=np.where(known.seed[:, None], [0, seeds - 1], plausible),
            first_arrival=~known.seed / free,
            first_chances=first_chances(known, ~known.seed / free),
            diagnosis=Diagnosis(True, "Exact: every order is equally likely.", error=0.0),
        )
