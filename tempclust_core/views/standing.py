"""Where a node stands against all the others, and against one."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import breadth_first_order

from tempclust_core.arrays import Floats, Ints
from tempclust_core.known import Known
from tempclust_core.results.estimate import Estimate

SURE = 0.9
MAX_COMPARED = 50_000


@dataclass(frozen=True, eq=False)
class Side:
    """The nodes that are surely older than one, or surely younger, nearest in rank first."""

    nodes: Ints
    chances: Floats
    count: int
    """In the whole graph. It is scaled up from ``nodes`` if only a sample was compared."""


def sure_sides(estimate: Estimate, node: int, first: ArrayLike = ()) -> tuple[Side, Side]:
    """The older and the younger, with a chance of ``SURE`` or more. Any of ``first`` lead."""
    others = estimate.order[estimate.order != node]
    compared = others[:: -(-len(others) // MAX_COMPARED)]
    same, scale = np.full(len(compared), node), len(others) / len(compared)

    def side(nodes: Ints, chances: Floats) -> Side:
        sure = np.flatnonzero(chances >= SURE - 1e-9)
        sure = sure[np.argsort(~np.isin(nodes[sure], first), kind="stable")]
        return Side(nodes[sure], chances[sure], round(scale * len(sure)))

    older = estimate.chances.pairs(compared, same)
    return side(compared[::-1], older[::-1]), side(compared, 1 - older)


def known_later(known: Known, node: int, reverse: bool = False) -> Ints:
    """The nodes that the facts alone put after this one, or with ``reverse`` before it."""
    reached = breadth_first_order(known.dag.T if reverse else known.dag, node, True, False)[1:]
    return np.asarray(reached[reached < known.n])


@dataclass(frozen=True)
class Comparison:
    chance: float
    """That the first node is the older."""
    basis: Literal["facts", "seed", "same date", "estimate"]
    """With "seed", both are seed nodes, whose order is not estimated."""


def compare(estimate: Estimate, a: int, b: int) -> Comparison:
    known = estimate.known
    for older, younger in ((a, b), (b, a)):
        if younger in known_later(known, older):
            return Comparison(float(older == a), "facts")
    chance = estimate.chance(estimate.nodes[a], estimate.nodes[b])
    if known.seed[a] and known.seed[b]:
        return Comparison(chance, "seed")
    return Comparison(chance, "same date" if known.level[a] == known.level[b] >= 0 else "estimate")
