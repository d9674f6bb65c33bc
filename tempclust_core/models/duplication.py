"""The duplication-divergence model."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models.base import GrowthModel, check_probability
from tempclust_core.models.duplication_kernels import log_arrivals, workspace


@dataclass(frozen=True)
class DuplicationDivergence(GrowthModel):
    """A new node copies a random parent.

    It keeps each of the parent's edges with probability ``p``, and joins each other of the k
    earlier nodes with probability ``r / k`` (or 1, if that is less).
    """

    p: float
    r: float
    name: ClassVar[str] = "duplication-divergence"

    def __post_init__(self) -> None:
        check_probability("p", self.p)
        if not (isinstance(self.r, Real) and 0 <= self.r < math.inf):
            raise InputError(
                f"r is a mean number of extra edges: give a number of 0 or more, not {self.r!r}."
            )

    @property
    def impossible_hint(self) -> str:
        causes = []
        if self.r == 0:
            causes += ["With r = 0 a new node only gets edges that its parent has."]
        if self.p in (0, 1):
            share = "all" if self.p else "none"
            causes += [f"With p = {self.p:g} a new node keeps {share} of its parent's edges."]
        causes = causes or [f"With r = {self.r:g} the first arrivals must join nearly every node."]
        remedy = "Choose a small r above 0 and a p between 0 and 1, or check the seed nodes."
        return " ".join([*causes, remedy])

    def attach(self, neighbours: list[list[int]], rng: np.random.Generator) -> tuple[Ints, int]:
        k = len(neighbours)
        parent = int(rng.integers(k))
        inherited = np.array(neighbours[parent], np.int64)
        joined = inherited[rng.random(len(inherited)) < self.p]
        if count := rng.binomial(k, min(self.r / k, 1.0)):
            extra = set(rng.choice(k, count, replace=False).tolist()).difference(neighbours[parent])
            joined = np.append(joined, np.array(sorted(extra), np.int64))
        return joined, parent

    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        return log_arrivals(workspace(graph, self.p, self.r), np.ascontiguousarray(present))

    def allows_every_order(self, seed_size: int) -> bool:
        return 0 < self.p < 1 and 0 < self.r < seed_size
