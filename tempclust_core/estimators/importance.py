"""The paper's sequential importance sampling, ``local-unif`` and ``high-prob``, on all cores."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import networkx as nx
import numpy as np

from tempclust_core.arrays import Floats, Ints, Node, RandomSeed
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Watch
from tempclust_core.estimators.gibbs.duplication import likeliest_parents
from tempclust_core.estimators.gibbs.sampler import has_walk
from tempclust_core.estimators.peeling import (
    FEASIBLE_UNIFORM,
    FIRST_FEASIBLE,
    HIGH_PROB,
    DuplicationPeeler,
    feasible_order,
    impossible_graph,
    peel_any_model,
    peel_steps,
)
from tempclust_core.estimators.problem import Problem, make_problem
from tempclust_core.estimators.summary import (
    make_estimate,
    range_from_orders,
    tied_seed_ranks,
    unfinished_estimate,
)
from tempclust_core.jit import kernel
from tempclust_core.models import DuplicationDivergence, GrowthModel
from tempclust_core.results import traces
from tempclust_core.results.chances import OrderChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.roots import first_chances
from tempclust_core.results.traces import Moment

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
            first_arrival=paths.first[1] / paths.total,
            first_chances=first_chances(problem.known, paths.first[0] / paths.total),
            parent=parent,
            parent_chance=parent_chance,
            diagnosis=paths.diagnose(remedy),
            samples=paths.count,
            seconds=self._seconds + watch.elapsed,
            progress=progress,
            moments=traces.extended(self._moments, paths.moment(self._traced)),
        )


MAX_MATRIX_NODES = 1000
MIN_EFFECTIVE_SAMPLES = 200
MAX_SINGLE_SHARE = 0.02
_NEGLIGIBLE = 1e-14


class WeightedPaths:
    """Sums are relative to the largest weight so far, ``exp(top)``."""

    def __init__(self, n: int, free: Ints, first_rank: int, rng: np.random.Generator) -> None:
        self.count, self.top, self.total, self.squares = 0, -math.inf, 0.0, 0.0
        self._free, self._first_rank, self._rng = free, first_rank, rng
        self.has_matrix = n <= MAX_MATRIX_NODES
        self.before = np.zeros((len(free), len(free)) if self.has_matrix else (0, 0))
        self.rank, self.first = np.zeros(n), np.zeros((2, n))
        self.kept = np.zeros((int(np.clip((1 << 18) // n, 64, 2048)), n), np.int16)
        """Paths drawn in proportion to weight, as ranks."""

    def add(self, ranks: Ints, log_weights: Floats) -> None:
        self.count += len(ranks)
        top = max(self.top, log_weights.max(initial=-math.inf))
        if top == -math.inf:
            return
        if top > self.top:
            scale, self.top = math.exp(self.top - top), top
            self.total, self.squares = self.total * scale, self.squares * scale**2
            for sums in (self.before, self.rank, self.first):
                sums *= scale
        counted = log_weights - top > math.log(_NEGLIGIBLE)
        if not counted.any():
            return
        ranks, weights = ranks[counted], np.exp(log_weights[counted] - top)
        self.total += weights.sum()
        self.squares += np.square(weights).sum()
        free = self._free[: len(self.before)]
        _add_paths(ranks, weights, free, self._first_rank, self.before, self.rank, self.first)
        replaced = self._rng.random(len(self.kept)) < weights.sum() / self.total
        picks = self._rng.choice(len(ranks), replaced.sum(), p=weights / weights.sum())
        self.kept[replaced] = ranks[picks]

    @property
    def effective_samples(self) -> float:
        return self.total**2 / self.squares if self.total else 0.0

    @property
    def error(self) -> float:
        """At most, of one p_uv."""
        return min(0.5, 0.5 / math.sqrt(self.effective_samples))

    def moment(self, nodes: Ints) -> Moment:
        if self.has_matrix and len(nodes) <= len(self._free):
            rows = np.searchsorted(self._free, nodes)
            p_uv: Floats = self.before[np.ix_(rows, rows)] / self.total
        else:
            p_uv = OrderChances(self.kept.T[nodes]).block(*[np.arange(len(nodes))] * 2)
        error = np.broadcast_to(self.error, p_uv.shape)
        return Moment(self.count, nodes, p_uv.astype(np.float16), error)

    def diagnose(self, remedy_method: str) -> Diagnosis:
        """Weights have heavy tails, so one heavy path is enough to withhold trust."""
        effective, error = self.effective_samples, self.error
        figures = f"{self.count:,} paths are worth {effective:,.{0 if effective >= 10 else 1}f}"
        if effective >= MIN_EFFECTIVE_SAMPLES and 1 / self.total <= MAX_SINGLE_SHARE:
            verdict = f"Converged: {figures} independent ones. p_uv is good to about ±{error:.3f}."
            return Diagnosis(True, verdict, "", effective, None, error)
        if effective >= 50 or (effective > 0.02 * self.count and effective > 5):
            verdict = (
                f"Not converged yet: {figures} independent ones, and the heaviest holds "
                f"{1 / self.total:.0%} of the weight."
            )
            remedy = "Draw more paths."
        else:
            verdict = (
                f"Not converged: {figures} independent ones. The weights have collapsed onto a "
                "few paths, so p_uv looks far surer than it is."
            )
            remedy = remedy_method
        return Diagnosis(False, verdict, remedy, effective, None, error)


@kernel
def _add_paths(
    ranks: Ints,
    weights: Floats,
    free: Ints,
    first_rank: int,
    before: Floats,
    rank: Floats,
    first: Floats,
) -> None:
    place = np.empty(len(free))
    for path in range(len(ranks)):
        weight = weights[path]
        for u in range(len(rank)):
            rank[u] += weight * ranks[path, u]
            first[0, u] += weight * (ranks[path, u] == 0)
            first[1, u] += weight * (ranks[path, u] == first_rank)
        for i in range(len(free)):
            place[i] = ranks[path, free[i]]
        for i in range(len(free)):
            own = place[i]
            for j in range(len(free)):
                before[i, j] += weight if own < place[j] else 0.0


@dataclass(frozen=True)
class PeelStep:
    """``node`` was picked with probability q, and arrives with probability w (0: a dead end)."""

    node: Node
    w: float
    q: float


def peel_path(
    graph: nx.Graph,
    model: GrowthModel,
    seed_nodes: Iterable[Node] | None,
    method: str = "local-unif",
    rng: RandomSeed = None,
) -> list[PeelStep]:
    """The removals of one path, youngest first. Its weight is the product of w / q."""
    problem = make_problem(graph, model, seed_nodes=seed_nodes, rng=rng)
    return [
        PeelStep(
            problem.graph.nodes[step.node[0]], math.exp(step.log_w[0]), math.exp(step.log_q[0])
        )
        for step in peel_steps(problem, model, method == "high-prob", 1, problem.rng(0))
    ]
