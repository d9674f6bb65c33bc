"""Erdos-Renyi growth: every order of arrival is equally likely."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import xlog1py, xlogy

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.graphs import IndexedGraph
from tempclust_core.models.base import GrowthModel, check_probability


@dataclass(frozen=True)
class ErdosRenyi(GrowthModel):
    """A new node joins each earlier node by chance, so the graph shows nothing of its history.

    Parameters
    ----------
    q : float
        The chance of each edge.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> tc.infer_order(nx.path_graph(40), ErdosRenyi(0.05)).chance(0, 20)
    0.5
    """

    q: float
    name: ClassVar[str] = "erdos-renyi"

    def __post_init__(self) -> None:
        check_probability("q", self.q)

    @property
    def impossible_hint(self) -> str:
        return "Choose q above 0 and below 1."

    def attach(self, neighbours: list[list[int]], rng: np.random.Generator) -> tuple[Ints, int]:
        k = len(neighbours)
        return rng.choice(k, rng.binomial(k, self.q), replace=False), -1

    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        degree = (present @ graph.adjacency).astype(float)
        earlier = present.sum(axis=1, keepdims=True) - 1
        return xlogy(degree, self.q) + xlog1py(np.maximum(earlier - degree, 0), -self.q)

    @property
    def seed_density(self) -> float:
        return self.q
