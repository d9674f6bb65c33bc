"""Preferential attachment, and the attachment tree with random extra edges."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel
from tempclust_core.models.base import GrowthModel, check_probability

MAX_EDGES_PER_NODE = 10  # An arrival's probability sums over the subsets of its m edges.


@dataclass(frozen=True)
class PreferentialAttachment(GrowthModel):
    """A new node picks earlier nodes in turn, in proportion to their degrees (Barabasi-Albert).

    Parameters
    ----------
    m : int
        How many distinct nodes it picks, from 1 to 10. Where there are just ``m`` earlier nodes it
        joins them all, even those with no edge yet.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> tc.generate(PreferentialAttachment(2), 20, nx.complete_graph(3), rng=0).graph.size()
    37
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


@dataclass(frozen=True)
class AttachmentTree(GrowthModel):
    """A tree grows from one node, and random extra edges hide it (Crane and Xu's PAPER model).

    Parameters
    ----------
    preference : float
        A new node picks its parent in proportion to ``1 + preference * (d - 1)``, where d is the
        degree in the tree. So 0 is uniform attachment and 1 is preferential.
    q : float
        The chance of an extra edge between each other pair of nodes.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> tc.infer_order(nx.star_graph(20), AttachmentTree(), samples=800, rng=0).root_set(0.4)
    [0]
    """

    preference: float = 1.0
    q: float = 0.0
    name: ClassVar[str] = "attachment-tree"
    default_seed_size: ClassVar[int] = 1
    gibbs_only: ClassVar[str] = (
        "Only gibbs can sum over the hidden tree of the attachment-tree model."
    )

    def __post_init__(self) -> None:
        check_probability("preference", self.preference)
        check_probability("q", self.q)

    @property
    def title(self) -> str:
        return super().title + " with random extra edges" * bool(self.q)

    @property
    def impossible_hint(self) -> str:
        return "Every node but the first must have an older neighbour."

    def attach(self, neighbours: list[list[int]], rng: np.random.Generator) -> tuple[Ints, int]:
        """The parent is listed first, which is how later arrivals find the tree."""
        k = len(neighbours)
        parent = int(rng.integers(k))
        if k > 1 and rng.random() * (k + self.preference * (k - 2)) > k * (1 - self.preference):
            child = int(rng.integers(1, k))  # Either end of a random edge of the tree.
            parent = neighbours[child][0] if neighbours[child] and rng.random() < 0.5 else child
        extra = rng.choice(k, rng.binomial(k, self.q), replace=False)
        return np.append(parent, extra[extra != parent]), parent

    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        raise InputError(self.gibbs_only)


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
