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
            _add_series(rows, parameters[:take], watched, batch.sums, batch.squares, batch.first)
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
    ranks: Ints, parameters: Floats, watched: Watched, sums: Floats, squares: Floats, first: Ints
) -> None:
    n, probes, value = ranks.shape[1], watched.probes, np.empty(len(sums))
    for sweep in range(len(ranks)):
        rank = ranks[sweep]
        for u in range(n):
            value[u] = rank[u]
            first[0, u] += rank[u] == 0
            first[1, u] += rank[u] == watched.first_rank
        for i in range(len(probes)):
            value[n + i] = rank[probes[i, 0]] < rank[probes[i, 1]]
        for i in range(watched.parameters):
            value[n + len(probes) + i] = parameters[sweep, i]
        for i in range(len(sums)):
            sums[i] += value[i]
            squares[i] += value[i] * value[i]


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
