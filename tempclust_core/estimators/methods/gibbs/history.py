"""What one chain has seen, in memory that does not grow with the number of sweeps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.jit import kernel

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
    first_rank: int


@dataclass
class Batch:
    """Sums over successive sweeps. A series is a node's rank, then each probe, then p and r."""

    count: int
    sums: Floats
    squares: Floats
    first: Ints
    before: Ints

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(
            self.count + other.count,
            self.sums + other.sums,
            self.squares + other.squares,
            self.first + other.first,
            self.before + other.before,
        )


class History:
    """Equal batches of sums, and evenly spaced draws. Both are halved in number when full."""

    def __init__(self, n: int, watched: Watched, capacity: int) -> None:
        self._n, self._watched, self._capacity = n, watched, capacity
        self.count, self._batch_size, self._spacing = 0, 1, 1
        self._batches: list[Batch] = []
        self._draws: list[Draw] = []
        self._open = self._empty_batch()

    def _empty_batch(self) -> Batch:
        series, m = self._n + len(self._watched.probes) + 2, len(self._watched.matrix_nodes)
        first, before = np.zeros(self._n, np.int64), np.zeros((m, m), np.uint32)
        return Batch(0, np.zeros(series), np.zeros(series), first, before)

    def add(self, ranks: Ints, parents: Ints, parameters: Floats) -> None:
        """Record sweeps, one a row."""
        self._keep_draws(ranks, parents, parameters)
        self.count += len(ranks)
        while len(ranks):
            batch, take = self._open, min(len(ranks), self._batch_size - self._open.count)
            sums = (batch.sums, batch.squares, batch.first, batch.before)
            _add_sweeps(ranks[:take], parameters[:take], self._watched, *sums)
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
        """The full batches, less the first quarter, which may still remember the start."""
        return self._batches[len(self._batches) // 4 :]

    @property
    def total(self) -> Batch:
        return sum(self.batches, self._open)

    @property
    def draws(self) -> list[Draw]:
        start = len(self._batches) // 4 * self._batch_size
        return [draw for draw in self._draws if draw.sweep >= start]


@kernel
def _add_sweeps(
    ranks: Ints,
    parameters: Floats,
    watched: Watched,
    sums: Floats,
    squares: Floats,
    first: Ints,
    before: Ints,
) -> None:
    n, (probes, nodes, first_rank) = ranks.shape[1], watched
    value, place = np.empty(len(sums)), np.empty(len(nodes), np.int32)
    for sweep in range(len(ranks)):
        rank = ranks[sweep]
        for u in range(n):
            value[u] = rank[u]
            first[u] += rank[u] == first_rank
        for i in range(len(probes)):
            value[n + i] = rank[probes[i, 0]] < rank[probes[i, 1]]
        value[-2], value[-1] = parameters[sweep, 0], parameters[sweep, 1]
        for i in range(len(sums)):
            sums[i] += value[i]
            squares[i] += value[i] * value[i]
        for i in range(len(nodes)):
            place[i] = rank[nodes[i]]
        for i in range(len(nodes)):
            own = place[i]
            for j in range(len(nodes)):
                before[i, j] += own < place[j]
