"""Drive the chains through a warm-up and on to the end of a budget."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.base.workers import Watch
from tempclust_core.estimators.methods.gibbs.diagnostics import too_early
from tempclust_core.estimators.methods.gibbs.ensemble import Ensemble
from tempclust_core.estimators.methods.gibbs.sweep import EXCHANGE, FIT, REINSERT
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.estimate import Estimate

MAX_NODES = 25_000
START_POWER = 0.2
WARM_UP_SHARE = 0.4
FIT_FROM = 0.5
"""The share of the warm-up after which p and r move: a hot chain calls every edge random."""
DEFAULT_WORK_SECONDS = 60.0
DEFAULT_MIN_SWEEPS = 50
DEFAULT_ERROR = 0.01
_ROUND_SECONDS = 0.04
_MOVES = REINSERT | EXCHANGE


def gibbs_is_possible(problem: Problem) -> bool:
    model = problem.model
    return problem.graph.n <= MAX_NODES and (model is None or type(model) is DuplicationDivergence)


def settling_samples(problem: Problem) -> int:
    """The least ``Budget.samples`` after which fitted p and r count as settled."""
    return 30 * (8 if problem.graph.n <= 500 else 4)


class GibbsSampler:
    """A sample is one sweep of one chain, warm-up included."""

    def __init__(self, problem: Problem) -> None:
        n = problem.graph.n
        if not gibbs_is_possible(problem):
            raise InputError(
                f"gibbs takes up to {MAX_NODES:,} nodes, and this graph has {n:,}."
                if n > MAX_NODES
                else "gibbs works with the duplication-divergence model only."
            )
        self._ensemble = Ensemble(problem)
        # A rough cost, from sizes alone: a measured one would make results depend on the machine.
        self._sweep_seconds = 5e-7 * n + 3e-9 * n**2 + 2e-9 * float((problem.graph.degree**2).sum())
        self._warmth, self._sweeps, self._seconds = 0.0, 0, 0.0
        self._recorded_cold = False

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        with ThreadPoolExecutor(budget.workers) as pool:
            if not self._start(pool, Watch(budget)):
                return
            watch = Watch(budget)
            try:
                for progress in self._rounds(pool, watch):
                    yield from watch.snapshot_if_due(partial(self._estimate, progress, watch))
                if self._sweeps:
                    yield self._estimate(1.0, watch)
            finally:
                watch.halt[0] = 1
                self._seconds += watch.elapsed

    def _start(self, pool: Executor, watch: Watch) -> bool:
        """Place the chains and compile the kernels, off the clock. False if stopped."""
        ensemble = self._ensemble
        waiting = [walker for walker in ensemble.walkers if walker.chain is None]
        futures = [pool.submit(ensemble.start, walker, watch.halt) for walker in waiting]
        watch.wait(futures, past_deadline=True)
        for future in futures:
            future.result()
        if watch.halt[0]:
            return False
        ensemble.sweep(ensemble.walkers[0], _MOVES, np.empty(0), watch.halt)
        return True

    def _rounds(self, pool: Executor, watch: Watch) -> Iterator[float]:
        """Advance all chains in step, yielding the progress, until the budget is spent."""
        budget, chains, n = watch.budget, self._ensemble.size, self._ensemble.problem.graph.n
        open_ended = budget.samples is None and budget.seconds is None
        wanted = math.ceil(budget.samples / chains) if budget.samples else math.inf
        enough_warm_up = 200 + n * (1 if open_ended else 5)
        if open_ended:
            affordable = DEFAULT_WORK_SECONDS / self._sweep_seconds / chains
            wanted = max(int(affordable), DEFAULT_MIN_SWEEPS)
        warm_up = max(int(min(WARM_UP_SHARE * wanted, enough_warm_up)), 1)
        longest = int(np.clip(_ROUND_SECONDS / self._sweep_seconds, 1, 4096))
        done, next_check = 0, warm_up + max(4 * longest, 200)
        while done < wanted and not budget.stop.is_set():
            count = int(min(longest, wanted - done))
            if self._warmth < 1:
                count = min(count, math.ceil(warm_up / 20))
                by_time = watch.time_share / WARM_UP_SHARE
                warmth = np.maximum((done + 1 + np.arange(count)) / warm_up, by_time)
                warmth = warmth.clip(self._warmth, 1)
            else:
                warmth = np.ones(count)
            if not self._advance(pool, watch, warmth):
                return
            done += count
            if watch.time_share >= 1:
                return
            if open_ended and done >= next_check:
                next_check, diagnosis = int(done * 1.2), self._ensemble.diagnose()
                if diagnosis.converged and (diagnosis.error or 0) <= DEFAULT_ERROR:
                    return
            if done < wanted:
                yield max(done / wanted, watch.time_share)

    def _advance(self, pool: Executor, watch: Watch, warmth: Floats) -> bool:
        """One round. If it is halted, nothing of it is recorded and the result is False."""
        ensemble, powers = self._ensemble, START_POWER + (1 - START_POWER) * warmth
        moves = _MOVES | (FIT if ensemble.fitting and warmth[-1] > FIT_FROM else 0)
        futures = [
            pool.submit(ensemble.sweep, walker, moves, powers, watch.halt)
            for walker in ensemble.walkers
        ]
        watch.wait(futures, past_deadline=not self._sweeps)
        records = [future.result() for future in futures]
        if watch.halt[0]:
            return False
        if not self._recorded_cold:
            ensemble.forget()
        self._recorded_cold, self._warmth = self._warmth >= 1, float(warmth[-1])
        self._sweeps += len(warmth)
        adding = [
            pool.submit(walker.history.add, *record)
            for walker, record in zip(ensemble.walkers, records, strict=True)
        ]
        for future in adding:
            future.result()
        return True

    def _estimate(self, progress: float, watch: Watch) -> Estimate:
        ensemble = self._ensemble
        diagnosis = ensemble.diagnose() if self._recorded_cold else too_early(warming_up=True)
        cold = ensemble.walkers[0].history.count * self._recorded_cold
        return ensemble.estimate(
            diagnosis=replace(diagnosis, settled=not ensemble.fitting or cold >= 18),
            samples=self._sweeps * ensemble.size,
            seconds=self._seconds + watch.elapsed,
            progress=progress,
        )
