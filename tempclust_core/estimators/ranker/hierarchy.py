"""What a graph's arrows say about age.

Each arrow is a spring that wants its hub end one step away, as in SpringRank (De Bacco, Larremore
and Moore, 2018). The springs are then refitted to behave like citations, which may reach far back
but hardly ever forward, and of which a few are simply wrong.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.ranker.sparse_product import affordable
from tempclust_core.graphs import EdgeList

RIDGE = 0.01
"""Draws heights to the middle. It is eased as they spread, or it would flatten a family tree."""
REFITS = 6
MIN_STEPS, MAX_STEPS = 15, 400
"""Of conjugate gradients. Larger graphs get fewer."""
TOLERANCE = 2e-4


@dataclass(frozen=True, eq=False)
class Hierarchy:
    height: Floats
    """Rises against the arrows: from the nodes pointed at to those that point."""
    incoming: Ints
    outgoing: Ints
    agreement: float
    """The share of the arrows that run downhill."""
    depth: float
    """From 0 to 1: how far the arrows form generations, beyond what their degrees force."""

    @property
    def order(self) -> float:
        """From 0 to 1: how far the arrows run one way at all."""
        return ramp(self.agreement, 0.78, 0.88)

    @property
    def hub_lead(self) -> float:
        return _hub_lead(self.incoming, self.outgoing)


def _hub_lead(incoming: Ints, outgoing: Ints) -> float:
    """Above 0 where the hubs are at the arrows' heads, as in citations, which point to the older.

    Unevenness counts most: a sample of papers with all their references has its larger degrees
    at the citing end, yet citations received are still the more uneven.
    """

    def hubness(degree: Ints) -> float:
        linked = degree[degree > 0].astype(float)
        if not len(linked):
            return 0.0
        return float(np.log(linked.std() / linked.mean() + 0.1) + np.log(linked @ linked) / 4)

    return hubness(incoming) - hubness(outgoing)


def find_hierarchy(edges: EdgeList, rng: np.random.Generator) -> Hierarchy:
    n, proper = len(edges.nodes), edges.source != edges.target
    ends = edges.source[proper], edges.target[proper]
    arcs = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(n, n))
    incoming, outgoing = np.bincount(arcs.indices, minlength=n), np.diff(arcs.indptr)
    if not arcs.nnz:
        return Hierarchy(np.zeros(n), incoming, outgoing, 0.0, 0.0)
    sign = 1 if _hub_lead(incoming, outgoing) >= 0 else -1
    arcs = arcs if sign == 1 else arcs.T.tocsr()
    springs = _Springs(arcs.indptr, arcs.indices)
    steps = int(np.clip(affordable(edges.simple), MIN_STEPS, MAX_STEPS))
    height = springs.settle(1.0, 1.0, RIDGE, np.zeros(n), 3 * steps)
    agreement = float((springs.lengths(height) > 0).mean())

    # The same degrees, rewired at random, also fit springs well if the graph is sparse.
    rewired = _Springs(arcs.indptr, rng.permutation(arcs.indices))
    by_chance = rewired.lengths(rewired.settle(1.0, 1.0, RIDGE, np.zeros(n), min(steps, 30)))
    excess = ((by_chance <= 0).sum() + 2) / ((1 - agreement) * arcs.nnz + 2)
    spread = np.subtract(*np.quantile(height[incoming + outgoing > 0], [0.75, 0.25]))
    depth = ramp(excess, 1.1, 1.5) * ramp(spread, 0.1, 0.4)

    if agreement > 0.75:
        ease = np.bincount(arcs.indices, minlength=n)[arcs.indices] ** -0.3
        for _ in range(REFITS):
            length = springs.lengths(height)
            short, long, wrong = (0.5 - length).clip(0, 1), length - 0.5, -0.3 - length
            stiffness = ease * (1 + 3 * short) / (1 + 3 * long.clip(0) + 4 * wrong.clip(0) ** 2)
            rest = 1 + 0.7 * (length - 1).clip(0)
            ridge = RIDGE / max(height.var(), 1) ** 2
            height = springs.settle(stiffness, rest, ridge, height, steps)
    return Hierarchy(sign * height, incoming, outgoing, agreement, depth)


def ramp(value: float, low: float, high: float) -> float:
    """0 up to ``low``, 1 from ``high``, and straight between."""
    return float(np.clip((value - low) / (high - low), 0, 1))


class _Springs:
    def __init__(self, indptr: Ints, heads: Ints) -> None:
        self._indptr, self._heads, self._n = indptr, heads, len(indptr) - 1

    def lengths(self, height: Floats) -> Floats:
        return height.repeat(np.diff(self._indptr)) - height[self._heads]

    def settle(
        self,
        stiffness: Floats | float,
        rest: Floats | float,
        ridge: float,
        start: Floats,
        steps: int,
    ) -> Floats:
        """The heights of least energy, or as near as that many steps come."""
        pull, links = self._matrix(stiffness * rest), self._matrix(stiffness)
        force = pull.sum(axis=1) - pull.sum(axis=0)
        diagonal = links.sum(axis=1) + links.sum(axis=0) + ridge
        system = LinearOperator(
            links.shape, lambda x: diagonal * x - links @ x - x @ links, dtype=float
        )
        jacobi = sparse.diags_array(1 / diagonal)
        return cg(system, force, start, rtol=TOLERANCE, atol=1e-12, maxiter=steps, M=jacobi)[0]

    def _matrix(self, values: Floats | float) -> sparse.csr_array:
        parts = (values * np.ones(len(self._heads)), self._heads, self._indptr)
        return sparse.csr_array(parts, shape=(self._n, self._n))
