"""Several chains from independent starts, and the estimate that they give together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.base.summary import make_estimate, range_from_orders, tied_seed_ranks
from tempclust_core.estimators.methods.gibbs import diagnostics
from tempclust_core.estimators.methods.gibbs.history import MAX_MATRIX_NODES, History, Watched
from tempclust_core.estimators.methods.gibbs.parents import PARENT_STREAM, most_frequent
from tempclust_core.estimators.methods.gibbs.state import Chain, make_chain, make_setting
from tempclust_core.estimators.methods.gibbs.sweep import run_sweeps
from tempclust_core.estimators.methods.peeling.feasible import feasible_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.diagnosis import Diagnosis, Interval
from tempclust_core.results.estimate import Estimate

FIT_START = DuplicationDivergence(0.5, 0.9)
_PROBES = 256
_PARENT_DRAWS = 400


@dataclass
class Walker:
    """One chain with its own random stream. Only one thread at a time touches it."""

    rng: np.random.Generator
    history: History
    chain: Chain | None = None


class Ensemble:
    """The number of chains depends on the graph alone, so results do not depend on the cores."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.fitting = problem, problem.model is None
        self.model = (
            problem.model if isinstance(problem.model, DuplicationDivergence) else FIT_START
        )
        self.setting = make_setting(problem, self.model.seed_density)
        n, self._free = problem.graph.n, np.flatnonzero(~problem.known.seed)
        probes = problem.rng(0).choice(self._free, (_PROBES, 2)).astype(np.uint32)
        matrix_nodes = self._free if n <= MAX_MATRIX_NODES else self._free[:0]
        self._watched = Watched(probes, matrix_nodes, int(problem.seed_size))
        self.size = 8 if n <= 500 else 4
        self.walkers = [Walker(problem.rng(1, i), self._new_history()) for i in range(self.size)]

    def _new_history(self) -> History:
        n = self.problem.graph.n
        capacity = 256 if n <= MAX_MATRIX_NODES else int(np.clip((1 << 21) // n, 256, 2048))
        return History(n, self._watched, capacity // (1 if n <= MAX_MATRIX_NODES else self.size))

    def forget(self) -> None:
        for walker in self.walkers:
            walker.history = self._new_history()

    def start(self, walker: Walker, halt: Ints) -> None:
        problem, model = self.problem, self.model
        order: Ints | None = problem.known.consistent_order(walker.rng.random(problem.graph.n))
        if not model.allows_every_order(problem.seed_size):
            order = feasible_order(problem, model, walker.rng, halt)
        if order is not None:
            walker.chain = make_chain(self.setting, order, model.p, model.r)

    def sweep(
        self, walker: Walker, moves: int, powers: Floats, halt: Ints
    ) -> tuple[Ints, Ints, Floats]:
        """The ranks, parents and parameters after each sweep that was completed."""
        assert walker.chain is not None
        shape = (len(powers), self.problem.graph.n)
        ranks, parents = np.empty(shape, np.int16), np.empty(shape, np.int16)
        parameters = np.empty((len(powers), 2))
        done = run_sweeps(
            self.setting, walker.chain, moves, powers, walker.rng, halt, ranks, parents, parameters
        )
        return ranks[:done], parents[:done], parameters[:done]

    def diagnose(self) -> Diagnosis:
        batches = [walker.history.batches for walker in self.walkers]
        if len(batches[0]) < diagnostics.MIN_BATCHES:
            return diagnostics.too_early(warming_up=False)
        n, size = self.problem.graph.n, batches[0][0].count
        means = np.array([[batch.sums for batch in row] for row in batches]) / size
        squares = np.array([[batch.squares for batch in row] for row in batches]) / size

        def agreement(series: Any) -> diagnostics.Agreement:
            return diagnostics.agreement(means[..., series], squares[..., series], size)

        variance = agreement(slice(n, -2)).error ** 2
        if n > MAX_MATRIX_NODES:  # p_uv comes from the kept draws alone.
            p_uv = means[..., n:-2].mean(axis=(0, 1))
            kept = sum(len(walker.history.draws) for walker in self.walkers)
            variance = np.maximum(variance, p_uv * (1 - p_uv) / kept)
        ranks = agreement(self._free)
        parameters = agreement(slice(-2, None)) if self.fitting else ranks
        return diagnostics.diagnose(ranks, parameters, float(np.sqrt(variance.mean())), self.size)

    def estimate(self, **fields: Any) -> Estimate:
        problem, n = self.problem, self.problem.graph.n
        totals = [walker.history.total for walker in self.walkers]
        total = sum(totals[1:], totals[0])
        draws = [draw for walker in self.walkers for draw in walker.history.draws]
        ranks = np.array([draw.ranks for draw in draws]).T
        parents = np.array([draw.parents for draw in draws[:: 1 + len(draws) // _PARENT_DRAWS]])
        parent, parent_chance = most_frequent(parents.T, problem.rng(PARENT_STREAM))
        model, fitted = self.model, {}
        if self.fitting:
            values = (total.sums[-2:] / total.count).tolist()
            bounds = np.quantile([draw.parameters for draw in draws], [0.05, 0.95], axis=0).T
            fitted = {name: Interval(values[i], *bounds[i].tolist()) for i, name in enumerate("pr")}
            model = DuplicationDivergence(*values)
        small = n <= MAX_MATRIX_NODES
        return make_estimate(
            problem,
            total.before / total.count if small else tied_seed_ranks(problem.known, ranks),
            total.sums[:n] / total.count,
            method="gibbs",
            model=model,
            fitted=fitted,
            rank_range=range_from_orders(problem.known, ranks),
            first_arrival=total.first / total.count,
            parent=parent,
            parent_chance=parent_chance,
            **fields,
        )
