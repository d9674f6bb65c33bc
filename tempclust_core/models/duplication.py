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
from tempclust_core.models.duplication_kernels import NO_LINK, log_arrivals, workspace


@dataclass(frozen=True)
class DuplicationDivergence(GrowthModel):
    """A new node copies a random parent: the paper's model, DD(p, r).

    Parameters
    ----------
    p : float
        The chance that it keeps each of the parent's edges.
    r : float
        It joins each other of the k earlier nodes with chance ``r / k``, or 1 if that is less.
    link : float, optional
        The chance that it joins the parent. Left out, the parent is like any other node.

    Examples
    --------
    >>> DuplicationDivergence(0.4, 0.5, link=0.8).parameters
    {'p': 0.4, 'r': 0.5, 'link': 0.8}
    """

    p: float
    r: float
    link: float | None = None
    name: ClassVar[str] = "duplication-divergence"

    def __post_init__(self) -> None:
        check_probability("p", self.p)
        if not (isinstance(self.r, Real) and 0 <= self.r < math.inf):
            raise InputError(
                f"r is a mean number of extra edges: give a number of 0 or more, not {self.r!r}."
            )
        if self.link is not None:
            check_probability("link", self.link)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({values})"

    @property
    def title(self) -> str:
        return super().title + " with a link to the parent" * (self.link is not None)

    @property
    def rule(self) -> tuple[float, float, float]:
        """p, r and link as the kernels take them."""
        return float(self.p), float(self.r), NO_LINK if self.link is None else float(self.link)

    @property
    def impossible_hint(self) -> str:
        causes = []
        if self.r == 0:
            causes += ["With r = 0 a new node only gets edges that its parent has."]
        if self.p in (0, 1):
            share = "all" if self.p else "none"
            causes += [f"With p = {self.p:g} a new node keeps {share} of its parent's edges."]
        if self.link in (0, 1):
            how = "always" if self.link else "never"
            causes += [f"With link = {self.link:g} a new node {how} joins its parent."]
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
        if self.link is not None:
            joined = np.append(
                joined[joined != parent], np.full(int(rng.random() < self.link), parent)
            )
        return joined, parent

    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        return log_arrivals(workspace(graph, *self.rule), np.ascontiguousarray(present))

    def allows_every_order(self, seed_size: int) -> bool:
        return 0 < self.p < 1 and 0 < self.r < seed_size and self.link not in (0, 1)
