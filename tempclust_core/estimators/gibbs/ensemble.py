"""Several chains from independent starts, what each has seen, and their joint estimate."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.gibbs import convergence
from tempclust_core.estimators.gibbs.convergence import Accuracy, accuracy, r_hat
from tempclust_core.estimators.gibbs.duplication import PARENT_STREAM, most_frequent
from tempclust_core.estimators.gibbs.walk import Walk
from tempclust_core.estimators.summary import (
    make_estimate,
    plausible_ranks,
    range_from_orders,
    tied_seed_ranks,
)
from tempclust_core.jit import kernel
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.roots import first_chances
from tempclust_core.results.traces import Moment, traced_nodes

MAX_BATCHES = 16
MAX_MATRIX_NODES = 256


class Draw(NamedTuple):
    sweep: int
    ranks: Ints
    parents: Ints
    parameters: Floats


class Watched(NamedTuple):
    """What to sum beside the ranks."""

    probes: Ints
    """Pairs of nodes whose order is followed, to measure the error of p_uv."""
    matrix_nodes: Ints
    """The nodes among which all pairs are counted; none on a large graph."""
    traced: Ints
    """The same for the few nodes of the live view."""
    first_rank: int
    parameters: int
    """How many are fitted."""


@dataclass
class Batch:
    """Sums over successive sweeps. A series is a node's rank, a probe or a fitted parameter."""

    count: int
    sums: Floats
    squares: Floats
    first: Ints
    """[0, node]: how often it was the very first. [1, node]: the first after the seed."""
    before: Ints
    traced: Ints

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(
            self.count + other.count,
            self.sums + other.sums,
            self.squares + other.squares,
            self.first + other.first,
            self.before + other.before,
            self.traced + other.traced,
        )


class History:
    """Equal batches of sums, and evenly spaced draws. Both are halved in number when full.

    The earliest sweeps may still remember the start, so the share ``dropped`` is left out.
    """

    def __init__(self, n: int, watched: Watched, capacity: int, dropped: float) -> None:
        self._n, self._watched, self._capacity, self._dropped = n, watched, capacity, dropped
        self.count, self._batch_size, self._spacing = 0, 1, 1
        self._batches: list[Batch] = []
        self._draws: list[Draw] = []
        self._open = self._empty_batch()

    def _empty_batch(self) -> Batch:
        watched, first = self._watched, np.zeros((2, self._n), np.int64)
        series = self._n + len(watched.probes) + watched.parameters
        before, traced = (
            np.zeros((len(nodes),) * 2, np.uint32)
            for nodes in (watched.matrix_nodes, watched.traced)
        )
        return Batch(0, np.zeros(series), np.zeros(series), first, before, traced)

    def add(self, ranks: Ints, parents: Ints, parameters: Floats) -> None:
        """Record sweeps, one a row."""
        self._keep_draws(ranks, parents, parameters)
        self.count += len(ranks)
        while len(ranks):
            batch, take = self._open, min(len(ranks), self._batch_size - self._open.count)
            rows, watched = ranks[:take], self._watched
            series = np.ascontiguousarray(rows.T), parameters[:take], watched.probes
            _add_series(*series, watched.first_rank, batch.sums, batch.squares, batch.first)
            _add_pairs(rows, watched.matrix_nodes, batch.before)
            _add_pairs(rows, watched.traced, batch.traced)
            batch.count, ranks, parameters = batch.count + take, ranks[take:], parameters[take:]
            if batch.count == self._batch_size:
                self._batches.append(batch)
                self._open = self._empty_batch()
            if len(self._batches) == MAX_BATCHES:
                pairs = zip(self._batches[::2], self._batches[1::2], strict=True)
                self._batches, self._batch_size = [a + b for a, b in pairs], 2 * self._batch_size

    def _keep_draws(self, ranks: Ints, parents: Ints, parameters: Floats) -> None:
        while (self.count + len(ranks)) > self._spacing * self._capacity:
            self._spacing *= 2
            self._draws = self._draws[::2]
        for i in range(-self.count % self._spacing, len(ranks), self._spacing):
            row = (ranks[i].copy(), parents[i].copy(), parameters[i].copy())
            self._draws.append(Draw(self.count + i, *row))

    @property
    def batches(self) -> list[Batch]:
        """The full batches that are kept."""
        return self._batches[int(len(self._batches) * self._dropped) :]

    @property
    def total(self) -> Batch:
        return sum(self.batches, self._open)

    @property
    def traced(self) -> tuple[int, Floats]:
        """The number of sweeps that are kept, and their p_uv among the traced nodes."""
        batches = [*self.batches, self._open]
        count = sum(batch.count for batch in batches)
        return count, np.sum([batch.traced for batch in batches], axis=0) / count

    @property
    def draws(self) -> list[Draw]:
        start = (len(self._batches) - len(self.batches)) * self._batch_size
        return [draw for draw in self._draws if draw.sweep >= start]


@kernel
def _add_series(
    ranks: Ints,
    parameters: Floats,
    probes: Ints,
    first_rank: int,
    sums: Floats,
    squares: Floats,
    first: Ints,
) -> None:
    """Here ``ranks`` is [node, sweep]."""
    n, sweeps = ranks.shape
    for u in range(n):
        for rank in ranks[u]:
            sums[u], squares[u] = sums[u] + rank, squares[u] + float(rank) ** 2
            first[0, u] += rank == 0
            first[1, u] += rank == first_rank
    for i in range(len(probes)):
        u, v, before = probes[i, 0], probes[i, 1], 0
        for sweep in range(sweeps):
            before += ranks[u, sweep] < ranks[v, sweep]
        sums[n + i] += before
        squares[n + i] += before
    for i in range(parameters.shape[1]):
        for value in parameters[:, i]:
            sums[n + len(probes) + i] += value
            squares[n + len(probes) + i] += value * value


@kernel
def _add_pairs(ranks: Ints, nodes: Ints, before: Ints) -> None:
    place = np.empty(len(nodes), np.int32)
    for rank in ranks:
        for i in range(len(nodes)):
            place[i] = rank[nodes[i]]
        for i in range(len(nodes)):
            own = place[i]
            for j in range(len(nodes)):
                before[i, j] += own < place[j]


SETTLING_SWEEPS = 18
"""After warm-up. By then fitted parameters are as good as final for the model check."""
_PROBES = 1000
_PARENT_DRAWS = 400
_FEW_NODES = 4


def chain_count(n: int) -> int:
    """Each chain pays for its own warm-up, so where sweeps are dear, fewer are more accurate."""
    return 8 if n <= 100 else 4


@dataclass
class Walker:
    """One chain with its own random stream. Only one thread at a time touches it."""

    rng: np.random.Generator
    history: History
    chain: Any = None


class Ensemble:
    """The number of chains depends on the graph alone, so results do not depend on the cores."""

    def __init__(self, walk: Walk, chains: int) -> None:
        problem = self.problem = walk.problem
        self.walk, self.warming_up = walk, True
        n, self._free = problem.graph.n, np.flatnonzero(~problem.known.seed)
        self._small, self.size = n <= MAX_MATRIX_NODES, chains
        # Rings of pairs through all nodes, so that a slow one cannot escape the error.
        rng, count = problem.rng(0), -(-_PROBES // len(self._free))
        rings = np.array([rng.permutation(self._free) for _ in range(count)], np.uint32)
        self._watched = Watched(
            np.column_stack([rings.ravel(), np.roll(rings, 1, axis=1).ravel()]),
            self._free if self._small else self._free[:0],
            traced_nodes(problem.known),
            int(problem.seed_size),
            len(walk.fitted),
        )
        self.walkers = [Walker(problem.rng(1, i), self._new_history()) for i in range(self.size)]

    def _new_history(self) -> History:
        capacity = self.walk.kept_orders // self.size
        dropped = 0.5 if self.warming_up else 0.125
        return History(self.problem.graph.n, self._watched, capacity, dropped)

    def end_warm_up(self) -> None:
        self.warming_up = False
        for walker in self.walkers:
            walker.history = self._new_history()

    @property
    def settled(self) -> bool:
        cold = 0 if self.warming_up else self.walkers[0].history.count
        return not self.walk.fitted or cold >= SETTLING_SWEEPS

    def compile(self) -> None:
        """Call each kernel with nothing to do."""
        self.walk.compile()
        idle = np.zeros((1, self.problem.graph.n), np.int16)
        self._new_history().add(idle, idle, np.zeros((1, self._watched.parameters)))
        r_hat(np.zeros((1, 2, 4)))

    def start(self, walker: Walker, halt: Ints) -> None:
        if (order := self.walk.draw_start(walker.rng, halt)) is not None:
            walker.chain = self.walk.place(order, walker.rng)

    def latest_history(self) -> tuple[Ints, Ints]:
        """The last order that the first chain kept, and each node's parent in it, or -1."""
        draw = self.walkers[0].history.draws[-1]
        return np.argsort(draw.ranks), draw.parents.astype(np.int64)

    def moment(self, samples: int) -> Moment:
        counts, shares = zip(*(walker.history.traced for walker in self.walkers), strict=True)
        by_chain = np.array(shares)
        p_uv, draws = by_chain.mean(axis=0), sum(counts)
        variance = np.maximum(by_chain.var(axis=0, ddof=1) / self.size, p_uv * (1 - p_uv) / draws)
        p_uv, error, by_chain = (x.astype(np.float16) for x in (p_uv, np.sqrt(variance), by_chain))
        return Moment(samples, self._watched.traced, p_uv, error, by_chain, self.warming_up)

    def _accuracy(self, series: Any) -> Accuracy:
        batches = [walker.history.batches for walker in self.walkers]
        size = batches[0][0].count
        means = np.array([[batch.sums[series] for batch in row] for row in batches]) / size
        squares = np.array([[batch.squares[series] for batch in row] for row in batches]) / size
        return accuracy(means, squares, size)

    @property
    def _probes(self) -> slice:
        return slice(self.problem.graph.n, self.problem.graph.n + len(self._watched.probes))

    @property
    def _can_be_judged(self) -> bool:
        enough = len(self.walkers[0].history.batches) >= convergence.MIN_BATCHES
        return enough and not self.warming_up

    def chain_error(self) -> float:
        """The typical error of a p_uv that counts every sweep; infinite while unknown."""
        if not self._can_be_judged:
            return np.inf
        return float(np.sqrt(np.square(self._accuracy(self._probes).error).mean()))

    def _draws(self, field: str) -> Any:
        """[node or parameter, chain, draw]"""
        rows = [[getattr(draw, field) for draw in w.history.draws] for w in self.walkers]
        return np.array(rows).transpose(2, 0, 1)

    def diagnose(self) -> Diagnosis:
        if not self._can_be_judged:
            return replace(convergence.too_early(self.warming_up), settled=self.settled)
        ranks, variance = self._draws("ranks")[self._free], self.chain_error() ** 2
        if not self._small:  # p_uv comes from the kept draws alone, which adds at most this.
            totals = [walker.history.total for walker in self.walkers]
            sweeps = sum(total.count for total in totals)
            p_uv = sum(total.sums[self._probes] for total in totals) / sweeps
            variance += float(np.mean(p_uv * (1 - p_uv))) * (1 / ranks[0].size - 1 / sweeps)
        found = convergence.Findings(
            self.size,
            self._free,
            r_hat(ranks),
            self._accuracy(self._free).effective_samples,
            r_hat(self._draws("parameters")),
            float(np.sqrt(variance)),
            self._is_frozen(ranks),
        )
        diagnosis = convergence.diagnose(found, self.problem.graph.nodes)
        return replace(diagnosis, settled=self.settled)

    def _is_frozen(self, ranks: Ints) -> bool:
        """Chains that all stand still in one order agree, but only the facts can excuse that."""
        if (ranks != ranks[:, :1, :1]).any():
            return False
        other = self.walk.draw_start(self.problem.rng(2), np.zeros(1, np.uint8))
        assert other is not None
        return bool((np.argsort(other)[self._free] != ranks[:, 0, 0]).sum() > _FEW_NODES)

    def estimate(self, **fields: Any) -> Estimate:
        problem, known, diagnosis = self.problem, self.problem.known, self.diagnose()
        totals = [walker.history.total for walker in self.walkers]
        total, by_chain = sum(totals[1:], totals[0]), self._draws("ranks")
        ranks = by_chain.reshape(known.n, -1)
        rank_range, disputed = range_from_orders(known, ranks), list(diagnosis.disputed)
        if disputed:
            own = plausible_ranks(by_chain[disputed])
            rank_range[disputed] = np.column_stack([own[..., 0].min(1), own[..., 1].max(1)])
        if len(parents := self._draws("parents")):
            some = parents.reshape(known.n, -1)[:, :: 1 + ranks.shape[1] // _PARENT_DRAWS]
            likeliest = most_frequent(some, problem.rng(PARENT_STREAM))
            fields["parent"], fields["parent_chance"] = likeliest
        model, fitted = self.walk.summarise(self._draws("parameters"))
        return make_estimate(
            problem,
            total.before / total.count if self._small else tied_seed_ranks(known, ranks),
            total.sums[: known.n] / total.count,
            method="gibbs",
            model=model,
            diagnosis=diagnosis,
            rank_range=rank_range,
            fitted=fitted,
            first_arrival=total.first[1] / total.count,
            first_chances=first_chances(known, total.first[0] / total.count),
            **fields,
        )
