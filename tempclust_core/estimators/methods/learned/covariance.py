"""A Gaussian process over the nodes: those with like features or surroundings have like times."""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.learned.regression import expand
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.structure import Structure
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel

WALK_VARIANCES = (0.12, 0.12, 0.16)
"""The variance shared by nodes whose walks of one, two and three steps end in the same places."""
FEATURE_VARIANCE = 0.2
OWN_VARIANCE = 0.1
COLUMNS = 16
"""How many vectors are best multiplied at once."""
PROBE_BATCHES = 8
LEADING_DIRECTIONS = 48


@dataclass(frozen=True, eq=False)
class Covariance:
    """The covariance of the latent times, as a sum of parts. No n x n matrix is ever formed."""

    graph: IndexedGraph
    basis: Floats
    """The features' part is ``basis @ basis.T``. The last columns matter most."""
    scales: list[Floats]
    """For each length of walk, the column that gives every node the same variance."""

    def parts(self, x: Floats) -> list[Floats]:
        """Each part of the covariance matrix, times ``x``."""
        parts: list[Floats] = [self.basis @ (self.basis.T @ x)]
        for steps, scale in enumerate(self.scales, 1):
            parts.append(scale * _walks(self.graph, _walks(self.graph, scale * x, steps), steps))
        return parts

    def times(self, x: Floats) -> Floats:
        first, *others = self.parts(x)
        return sum(others, first)

    def solve(self, root: Floats, target: Floats, start: Floats, steps: int) -> Steps[Floats]:
        """For each column, the x for which ``times(x)`` is the mean given noisy targets.

        ``root`` is one over the noise's standard deviation, and 0 where there is no target.
        This takes ``steps`` of conjugate gradients, preconditioned by the leading features.
        """
        shown = root > 0
        leading = self.basis[:, -LEADING_DIRECTIONS:] * root.max(axis=1, keepdims=True)
        inverse = np.linalg.inv(4 * np.eye(leading.shape[1]) + leading.T @ leading)
        damping = leading @ inverse.astype(np.float32)

        def precondition(y: Floats) -> Floats:
            return (y - damping @ (leading.T @ y)) * shown

        y = np.divide(start, root, out=np.zeros_like(root), where=shown)
        residual = root * (target - self.times(root * y)) - y
        direction = precondition(residual)
        size = _column_dots(residual, direction)
        for _ in range(steps):
            yield
            image = direction + root * self.times(root * direction)
            step = size / _column_dots(direction, image)
            y += step * direction
            residual -= step * image
            eased = precondition(residual)
            size, previous = _column_dots(residual, eased), size
            direction = eased + size / previous * direction
        yield
        return root * y


def covariance_of(
    graph: IndexedGraph, structure: Structure, rng: np.random.Generator
) -> Steps[Covariance]:
    basis = yield from expand(structure.features, rng)
    directions = np.linalg.eigh((basis.T @ basis).astype(float))[1] * FEATURE_VARIANCE**0.5
    yield
    basis = basis @ directions.astype(np.float32)
    yield
    scales = []
    for steps, variance in enumerate(WALK_VARIANCES, 1):
        squares = np.full((graph.n, 1), 1e-9, np.float32)
        for _ in range(PROBE_BATCHES):  # Random probes estimate the length of each row.
            probes = rng.standard_normal((graph.n, COLUMNS), np.float32)
            squares += (_walks(graph, probes, steps) ** 2).mean(axis=1, keepdims=True)
            yield
        scales.append(np.sqrt(variance * PROBE_BATCHES / squares) * (graph.degree > 0)[:, None])
    return Covariance(graph, basis, scales)


def sweep_cost(graph: IndexedGraph) -> int:
    """The relative cost of multiplying a vector by the covariance."""
    return len(graph.indices) // 2 + 10 * graph.n


def _walks(graph: IndexedGraph, x: Floats, steps: int) -> Floats:
    """(A + I) x for one step, and A (A / degree)^(steps - 1) x for more. Both are symmetric."""
    total = _sum_neighbours(graph.indptr, graph.indices, x, steps > 1)
    for step in range(2, steps + 1):
        total = _sum_neighbours(graph.indptr, graph.indices, total, step < steps)
    return total + x if steps == 1 else total


@kernel
def _sum_neighbours(indptr: Ints, indices: Ints, x: Floats, average: bool) -> Floats:
    """A x, or with ``average``, A x / degree. Four neighbours at a time keep it vectorised."""
    total = np.zeros_like(x)
    for u in range(len(x)):
        edge, end = indptr[u], indptr[u + 1]
        share = np.float32(1 / max(end - edge, 1) if average else 1)
        while edge + 4 <= end:
            a, b, c, d = indices[edge], indices[edge + 1], indices[edge + 2], indices[edge + 3]
            for j in range(x.shape[1]):
                total[u, j] += share * (x[a, j] + x[b, j] + x[c, j] + x[d, j])
            edge += 4
        for v in indices[edge:end]:
            for j in range(x.shape[1]):
                total[u, j] += share * x[v, j]
    return total


def _column_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->j", a, b) + 1e-20
