"""``local-unif`` and ``high-prob``: many weighted sample paths, drawn on all cores."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.base.summary import (
    make_estimate,
    range_from_orders,
    tied_seed_ranks,
    unfinished_estimate,
)
from tempclust_core.estimators.base.workers import Watch
from tempclust_core.estimators.methods.gibbs.parents import likeliest_parents
from tempclust_core.estimators.methods.gibbs.walks import has_walk
from tempclust_core.estimators.methods.importance.weights import WeightedPaths
from tempclust_core.estimators.methods.peeling.arrivals import impossible_graph
from tempclust_core.estimators.methods.peeling.feasible import feasible_order
from tempclust_core.estimators.methods.peeling.peel import peel_any_model
from tempclust_core.estimators.methods.peeling.peel_duplication import (
    FEASIBLE_UNIFORM,
    FIRST_FEASIBLE,
    HIGH_PROB,
    DuplicationPeeler,
)
from tempclust_core.models import DuplicationDivergence, GrowthModel
from tempclust_core.results import traces
from tempclust_core.results.estimate import Estimate

MAX_NODES = 25_000
MAX_NODES_ALL_CANDIDATES = 2_500
"""The limit where each step needs w for every candidate."""
DEFAULT_WORK_SECONDS = 20.0
DEFAULT_EFFECTIVE_SAMPLES = 10_000
_CHUNK_SECONDS = 0.03


def _weighs_all_candidates(problem: Problem, model: GrowthModel, method: str) -> bool:
    if type(model) is not DuplicationDivergence:
        return True
    return method == "high-prob" or not model.allows_every_order(problem.seed_size)


def check_size(problem: Problem, model: GrowthModel, method: str) -> None:
    slow = _weighs_all_candidates(problem, model, method)
    limit = MAX_NODES_ALL_CANDIDATES if slow else MAX_NODES
    if problem.graph.n > limit:
        raise InputError(
            f"{method} takes up to {limit:,} nodes under this model, and this graph has "
            f"{problem.graph.n:,}."
        )


class ImportanceSampler:
    """Paths come in numbered chunks, each with its own random stream, and are added up in order.

    That makes the result independent of the number of cores.
    """

    def __init__(self, problem: Problem, model: GrowthModel, method: str) -> None:
        check_size(problem, model, method)
        self._problem, self._model, self._method = problem, model, method
        n, high_prob = problem.graph.n, method == "high-prob"
        # A rough cost, from sizes alone: a measured one would make results depend on the machine.
        self._path_seconds = 1e-7 * n + 1e-9 * n**2
        self._peel: Callable[[int, np.random.Generator, Ints], tuple[Ints, Floats]]
        if type(model) is DuplicationDivergence:
            rule = FIRST_FEASIBLE
            if _weighs_all_candidates(problem, model, method):
                rule = HIGH_PROB if high_prob else FEASIBLE_UNIFORM
                self._path_seconds *= max(n / 3, 1)
            self._peel = DuplicationPeeler(problem, model, rule)
        else:
            self._peel = partial(peel_any_model, problem, model, high_prob)
            self._path_seconds = 6e-8 * n**2 + 1e-9 * n * len(problem.graph.indices)
        self._chunk = int(np.clip(_CHUNK_SECONDS / self._path_seconds, 1, 8192))
        self._chunks_drawn, self._seconds = 0, 0.0
        free = np.flatnonzero(~problem.known.seed)
        self._paths = WeightedPaths(n, free, int(problem.seed_size), problem.rng(0))
        self._traced, self._next_moment = traces.traced_nodes(problem.known), 1
        self._moments: tuple[traces.Moment, ...] = ()

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        watch, paths, start = Watch(budget), self._paths, self._paths.count
        with watch.paused():  # Compile.
            self._peel(0, self._problem.rng(0), np.ones(1, np.uint8))
        if not paths.count:
            self._refuse_if_impossible(watch)
        open_ended = budget.samples is None and budget.seconds is None
        wanted = budget.samples
        if open_ended:
            wanted = max(int(DEFAULT_WORK_SECONDS / self._path_seconds), 2)
        enough = paths.effective_samples + DEFAULT_EFFECTIVE_SAMPLES if open_ended else np.inf
        try:
            for ranks, log_weights in self._chunks(wanted, watch):
                self._add(ranks, log_weights)
                progress = max((paths.count - start) / (wanted or np.inf), watch.time_share)
                if progress >= 1 or paths.effective_samples >= enough or budget.stop.is_set():
                    break
                if paths.total:
                    yield from watch.snapshot_if_due(partial(self._estimate, progress, watch))
            if paths.total:
                yield self._estimate(1.0, watch)
            elif not (paths.count or budget.stop.is_set()):
                seconds = self._seconds + watch.elapsed
                yield unfinished_estimate(self._problem, self._method, self._model, seconds)
            elif not budget.stop.is_set():
                raise impossible_graph(self._problem, self._model, proven=False)
        finally:
            self._seconds += watch.elapsed

    def _add(self, ranks: Ints, log_weights: Floats) -> None:
        """In pieces, so that the traces start with the first paths."""
        while len(ranks):
            take = max(self._next_moment - self._paths.count, 1)
            self._paths.add(ranks[:take], log_weights[:take])
            ranks, log_weights = ranks[take:], log_weights[take:]
            if self._paths.count >= self._next_moment:
                self._next_moment = math.ceil(traces.SPACING * self._paths.count)
                if self._paths.total:
                    self._moments = traces.extended(self._moments, self._paths.moment(self._traced))

    def _refuse_if_impossible(self, watch: Watch) -> None:
        problem, model = self._problem, self._model
        if type(model) is DuplicationDivergence and not model.allows_every_order(problem.seed_size):
            with ThreadPoolExecutor(1) as pool:
                search = pool.submit(feasible_order, problem, model, problem.rng(2), watch.halt)
                watch.wait([search], overtime=True)
                search.result()

    def _chunks(self, wanted: int | None, watch: Watch) -> Iterator[tuple[Ints, Floats]]:
        left, workers = wanted or np.inf, watch.budget.workers
        queued: deque[Future[tuple[Ints, Floats]]] = deque()
        with ThreadPoolExecutor(workers) as pool:
            try:
                while left or queued:
                    while left and len(queued) < 2 * workers:
                        count = int(min(self._chunk, left))
                        rng = self._problem.rng(1, self._chunks_drawn + len(queued))
                        queued.append(pool.submit(self._peel, count, rng, watch.halt))
                        left -= count
                    watch.wait([queued[0]], overtime=not self._paths.count)
                    self._chunks_drawn += 1
                    yield queued.popleft().result()
            finally:
                watch.halt[0] = 1

    def _estimate(self, progress: float, watch: Watch) -> Estimate:
        problem, paths = self._problem, self._paths
        parent = parent_chance = None
        if progress >= 1:
            count = int(np.clip(2e6 / problem.graph.n**2, 1, 500))
            orders = np.argsort(paths.kept[:count], axis=1)
            parent, parent_chance = likeliest_parents(problem, self._model, orders, watch)
        remedy = "Draw far more paths, or use exact on a graph of up to 22 non-seed nodes."
        if has_walk(self._model):
            remedy = "Use the gibbs method: more paths will hardly help."
        return make_estimate(
            problem,
            paths.before / paths.total
            if paths.has_matrix
            else tied_seed_ranks(problem.known, paths.kept.T),
            paths.rank / paths.total,
            method=self._method,
            model=self._model,
            rank_range=range_from_orders(problem.known, paths.kept.T),
            first_arrival=paths.first / paths.total,
            parent=parent,
            parent_chance=parent_chance,
            diagnosis=paths.diagnose(remedy),
            samples=paths.count,
            seconds=self._seconds + watch.elapsed,
            progress=progress,
            moments=traces.extended(self._moments, paths.moment(self._traced)),
        )
