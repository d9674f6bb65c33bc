"""Drive the chains through a warm-up and on to the end of a budget."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Watch
from tempclust_core.estimators.gibbs.attachment import AttachmentWalk
from tempclust_core.estimators.gibbs.duplication import DuplicationWalk
from tempclust_core.estimators.gibbs.ensemble import SETTLING_SWEEPS, Ensemble, chain_count
from tempclust_core.estimators.gibbs.tree import TreeWalk
from tempclust_core.estimators.gibbs.walk import Walk
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.summary import unfinished_estimate
from tempclust_core.models import (
    AttachmentTree,
    DuplicationDivergence,
    ErdosRenyi,
    GrowthModel,
    PreferentialAttachment,
)
from tempclust_core.results import traces
from tempclust_core.results.estimate import Estimate

MAX_NODES = 25_000
START_POWER = 0.2
LEAST_WARM_UP_SHARE, MOST_WARM_UP_SHARE = 0.15, 0.4
FIT_FROM = 0.5
"""The share of the warm-up after which p and r move: a hot chain calls every edge random."""
LEAST_WORK_SECONDS, MOST_WORK_SECONDS, WORK_SECONDS_PER_NODE = 60.0, 500.0, 0.05
"""Of one core, after which a run with no budget gives up on converging."""
LONGEST_WARM_UP = 300
DEFAULT_MIN_SWEEPS = 50
DEFAULT_ERROR = 0.01
_ROUND_SECONDS = 0.04


WALKS: dict[type, Callable[[Problem], Walk]] = {
    type(None): DuplicationWalk,
    DuplicationDivergence: DuplicationWalk,
    PreferentialAttachment: AttachmentWalk,
    ErdosRenyi: AttachmentWalk,
    AttachmentTree: TreeWalk,
}


def has_walk(model: GrowthModel | None) -> bool:
    return type(model) in WALKS and not (isinstance(model, ErdosRenyi) and model.q in (0, 1))


def gibbs_is_possible(problem: Problem) -> bool:
    return problem.graph.n <= MAX_NODES and has_walk(problem.model)


def settling_samples(chains: int) -> int:
    """The least ``Budget.samples`` after which fitted p and r count as settled."""
    return round(SETTLING_SWEEPS / (1 - MOST_WARM_UP_SHARE)) * chains


class GibbsSampler:
    """A sample is one sweep of one chain, warm-up included. By default the walk is the model's."""

    def __init__(self, problem: Problem, walk: Walk | None = None, chains: int = 0) -> None:
        n = problem.graph.n
        if not gibbs_is_possible(problem):
            raise InputError(
                f"gibbs takes up to {MAX_NODES:,} nodes, and this graph has {n:,}."
                if n > MAX_NODES
                else "gibbs takes the built-in models only, and Erdos-Renyi with 0 < q < 1."
            )
        self.ensemble = Ensemble(
            walk or WALKS[type(problem.model)](problem), chains or chain_count(n)
        )
        self._warmth, self._sweeps, self._seconds = 0.0, 0, 0.0
        self._moments: tuple[traces.Moment, ...] = ()

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """One of them comes just as the parameters settle, at the same sweep in every run."""
        ensemble, watch = self.ensemble, Watch(budget)
        announced = ensemble.settled
        with watch.paused():
            ensemble.compile()
        with ThreadPoolExecutor(budget.workers) as pool:
            try:
                for progress in self._rounds(pool, watch) if self._start(pool, watch) else ():
                    take = partial(self._estimate, progress, watch)
                    if ensemble.settled and not announced:
                        announced = True
                        yield take()
                    else:
                        yield from watch.snapshot_if_due(take)
                if self._sweeps:
                    yield self._estimate(1.0, watch)
                elif not budget.stop.is_set():
                    problem, seconds = ensemble.problem, self._seconds + watch.elapsed
                    yield unfinished_estimate(problem, "gibbs", problem.model, seconds)
            finally:
                watch.halt[0] = 1
                self._seconds += watch.elapsed

    def _start(self, pool: Executor, watch: Watch) -> bool:
        """Place the chains. False if halted."""
        waiting = [walker for walker in self.ensemble.walkers if walker.chain is None]
        futures = [pool.submit(self.ensemble.start, walker, watch.halt) for walker in waiting]
        watch.wait(futures, overtime=True)
        for future in futures:
            future.result()
        return not watch.halt[0]

    def _rounds(self, pool: Executor, watch: Watch) -> Iterator[float]:
        """Advance all chains in step, yielding the progress, until the budget is spent."""
        budget, ensemble = watch.budget, self.ensemble
        chains, n, cost = ensemble.size, ensemble.problem.graph.n, ensemble.walk.sweep_seconds
        open_ended = budget.samples is None and budget.seconds is None
        wanted = math.ceil(budget.samples / chains) if budget.samples else math.inf
        warm_up = min(120 + 0.3 * n, LONGEST_WARM_UP)
        if budget.samples:
            warm_up = max(warm_up, LEAST_WARM_UP_SHARE * wanted)
        if open_ended:
            work = np.clip(WORK_SECONDS_PER_NODE * n, LEAST_WORK_SECONDS, MOST_WORK_SECONDS)
            wanted = max(int(work / cost / chains), DEFAULT_MIN_SWEEPS)
        warm_up = max(int(min(warm_up, MOST_WARM_UP_SHARE * wanted)), 1)
        longest = int(np.clip(_ROUND_SECONDS / cost, 1, 4096))
        done, next_check, ahead = 0, warm_up + max(4 * longest, 200), 0.0
        while done < wanted and not budget.stop.is_set():
            # Early rounds are short, so that the traces start with the first samples.
            count = int(min(longest, wanted - done, 1 + self._sweeps * (traces.SPACING - 1)))
            warmth, began = np.ones(count), watch.time_share
            if self._warmth < 1:
                count = min(count, math.ceil(warm_up / 20))
                warmth = (done + 1 + np.arange(count)) / warm_up
                if budget.seconds and not budget.samples:
                    warmth = np.minimum(warmth, (began + ahead) / LEAST_WARM_UP_SHARE)
                warmth = np.maximum(warmth, (began + ahead) / MOST_WARM_UP_SHARE)
                warmth = warmth.clip(self._warmth, 1)
            if not self._advance(pool, watch, warmth) or watch.time_share >= 1:
                return
            done, ahead = done + count, watch.time_share - began
            if open_ended and done >= next_check:
                next_check = int(done * 1.2)
                if ensemble.chain_error() <= DEFAULT_ERROR and ensemble.diagnose().converged:
                    return
            if done < wanted:
                yield max(done / wanted, watch.time_share)

    def _advance(self, pool: Executor, watch: Watch, warmth: Floats) -> bool:
        """One round. If it is halted, nothing of it is recorded and the result is False."""
        ensemble, powers = self.ensemble, START_POWER + (1 - START_POWER) * warmth
        fit = bool(warmth[-1] > FIT_FROM)
        futures = [
            pool.submit(ensemble.walk.run, walker.chain, powers, fit, walker.rng, watch.halt)
            for walker in ensemble.walkers
        ]
        watch.wait(futures, overtime=not self._sweeps)
        records = [future.result() for future in futures]
        if watch.halt[0]:
            return False
        if ensemble.warming_up and self._warmth >= 1:
            ensemble.end_warm_up()
        self._warmth, self._sweeps = float(warmth[-1]), self._sweeps + len(warmth)
        adding = [
            pool.submit(walker.history.add, *record)
            for walker, record in zip(ensemble.walkers, records, strict=True)
        ]
        for future in adding:
            future.result()
        samples, last_hot = self._sweeps * ensemble.size, ensemble.warming_up and self._warmth >= 1
        if last_hot or traces.is_due(self._moments, samples):
            self._moments = traces.extended(self._moments, ensemble.moment(samples))
        return True

    def _estimate(self, progress: float, watch: Watch) -> Estimate:
        samples = self._sweeps * self.ensemble.size
        return self.ensemble.estimate(
            samples=samples,
            seconds=self._seconds + watch.elapsed,
            progress=progress,
            moments=traces.extended(self._moments, self.ensemble.moment(samples)),
        )
