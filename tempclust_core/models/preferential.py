"""Preferential attachment."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel
from tempclust_core.models.base import GrowthModel

MAX_EDGES_PER_NODE = 10  # An arrival's probability sums over the subsets of its m edges.


@dataclass(frozen=True)
class PreferentialAttachment(GrowthModel):
    """A new node picks ``m`` distinct earlier nodes in turn, in proportion to their degrees.

    Where there are just ``m`` earlier nodes it joins them all, even those with no edge yet.
    """

    m: int
    name: ClassVar[str] = "preferential-attachment"

    def __post_init__(self) -> None:
        if not (isinstance(self.m, Integral) and 1 <= self.m <= MAX_EDGES_PER_NODE):
            raise InputError(
                f"m must be a whole number from 1 to {MAX_EDGES_PER_NODE}, not {self.m!r}."
            )

    @property
    def impossible_hint(self) -> str:
        return (
            f"Every node outside the seed must have arrived with exactly m = {self.m} edges. "
            "Check m and the seed nodes, or use duplication-divergence."
        )

    def attach(self, neighbours: list[list[int]], rng: np.random.Generator) -> tuple[Ints, int]:
        if len(neighbours) == self.m:
            return np.arange(self.m), -1
        degree = np.fromiter(map(len, neighbours), float, len(neighbours))
        if np.count_nonzero(degree) < self.m:
            raise InputError(
                f"With m = {self.m}, the seed graph needs at least {self.m} nodes that have an "
                "edge. Lower m, or use a larger or denser seed graph."
            )
        # The first m of exponential clocks are successive draws without replacement.
        rates = degree / rng.exponential(size=len(degree))
        return np.argpartition(-rates, self.m - 1)[: self.m], -1

    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        degree = np.ascontiguousarray((present @ graph.adjacency) * present, dtype=np.int64)
        log_w = _log_arrivals(graph.indptr, graph.indices, degree, int(self.m))
        log_w[(degree == self.m) & (present.sum(axis=1, keepdims=True) == self.m + 1)] = 0.0
        return log_w


@kernel
def _log_arrivals(indptr: Ints, indices: Ints, degree: Ints, m: int) -> Floats:
    log_w = np.full(degree.shape, -np.inf)
    targets, chance = np.empty(m, np.int64), np.empty(1 << m)
    for s in range(len(degree)):
        total = degree[s].sum() - 2 * m
        for z in range(degree.shape[1]):
            if degree[s, z] != m:
                continue
            found = 0
            for u in indices[indptr[z] : indptr[z + 1]]:
                if degree[s, u] > 1:
                    targets[found] = degree[s, u] - 1
                    found += 1
            if found == m:
                log_w[s, z] = math.log(_chance_of_drawing(targets, total, chance))
    return log_w


@kernel
def _chance_of_drawing(weights: Ints, total: int, chance: Floats) -> float:
    """The chance of drawing just these weights out of ``total``, in any order."""
    chance[:] = 0.0
    chance[0] = 1.0
    for drawn in range(len(chance) - 1):
        left = total
        for i in range(len(weights)):
            left -= weights[i] * (drawn >> i & 1)
        for i in range(len(weights)):
            if not drawn >> i & 1:
                chance[drawn | 1 << i] += chance[drawn] * weights[i] / left
    return chance[-1]
