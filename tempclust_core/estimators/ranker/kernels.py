"""The kernels of the Gaussian process: the ways in which two nodes can be alike in time.

Each is F Fᵀ for a factor F that is thin or sparse, so no n x n matrix is ever formed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.ranker.signs import standardise
from tempclust_core.estimators.ranker.sparse_product import (
    COLUMNS,
    affordable,
    sum_neighbours,
)
from tempclust_core.graphs import IndexedGraph

KERNELS = ("signs", "long walks", "component", "short walks")
"""Nodes with like signs of age; whose long walks end alike; of one component; near each other."""
LONG_WALKS = (16, 64, 256)
CHUNK_ROWS = 8_192
LEADING_DIRECTIONS = 12


@dataclass(frozen=True, eq=False)
class Kernels:
    """Those of ``KERNELS``, each with a variance of about 1."""

    graph: IndexedGraph
    factors: list[Floats | sparse.csr_array]
    """Of all but the short walks. The last columns of a dense one matter most."""
    scale: Floats
    """The column that gives every node's short walks the same variance."""

    def among(self, nodes: Ints) -> Floats:
        """Each kernel's matrix between these nodes."""
        matrices = [factor[nodes] @ factor[nodes].T for factor in self.factors]
        blocks = []
        for batch in np.split(nodes, range(4 * COLUMNS, len(nodes), 4 * COLUMNS)):
            units = np.eye(len(batch), dtype=np.float32)
            blocks.append(self._short_term(batch, units)[nodes])
        return np.array(
            [
                *(m if isinstance(m, np.ndarray) else m.toarray() for m in matrices),
                np.hstack(blocks),
            ]
        )

    def times(self, variances: Floats, nodes: Ints, x: Floats) -> list[Floats]:
        """For each kernel, its columns of ``nodes`` times ``x``."""
        terms = [factor @ (factor[nodes].T @ x) for factor in self.factors]
        terms.append(self._short_term(nodes, x))
        for variance, term in zip(variances, terms, strict=True):
            term *= variance
        return terms

    def solve(
        self,
        variances: Floats,
        nodes: Ints,
        root: Floats,
        target: Floats,
        start: Floats,
        steps: int,
    ) -> Floats:
        """For each column, the x for which ``times`` sums to the mean given the nodes' targets.

        ``root`` is one over the noise's standard deviation, and 0 where a target is hidden.
        This takes ``steps`` of conjugate gradients, preconditioned by the leading directions.
        """
        *dense, members = (
            factor[nodes] * float(variance) ** 0.5
            for factor, variance in zip(self.factors, variances[:-1], strict=True)
        )
        largest = members[:, np.argsort(members.sum(axis=0))[-LEADING_DIRECTIONS:]].toarray()
        leading = np.hstack([largest, *(factor[:, -LEADING_DIRECTIONS:] for factor in dense)])
        leading *= root.max(axis=1, keepdims=True)
        inverse = np.linalg.inv(4 * np.eye(leading.shape[1]) + leading.T @ leading)
        damping, shown = leading @ inverse.astype(np.float32), root > 0

        def precondition(y: Floats) -> Floats:
            return (y - damping @ (leading.T @ y)) * shown

        def times(x: Floats) -> Floats:
            near = float(variances[-1]) * self._short_term(nodes, x)[nodes]
            return sum((factor @ (factor.T @ x) for factor in (*dense, members)), near)

        y = np.divide(start, root, out=np.zeros_like(root), where=shown)
        residual = root * (target - (times(root * y) if y.any() else 0)) - y
        direction = precondition(residual)
        size = _column_dots(residual, direction)
        for _ in range(steps):
            image = direction + root * times(root * direction)
            step = size / _column_dots(direction, image)
            y += step * direction
            residual -= step * image
            eased = precondition(residual)
            size, previous = _column_dots(residual, eased), size
            direction = eased + size / previous * direction
        return root * y

    def _short_term(self, nodes: Ints, x: Floats) -> Floats:
        whole = np.zeros((self.graph.n, x.shape[1]), np.float32)
        whole[nodes] = self.scale[nodes] * x
        return self.scale * _short_walks(self.graph, _short_walks(self.graph, whole))


def kernels_of(
    graph: IndexedGraph, signs: Floats, centres: Ints, rng: np.random.Generator
) -> Kernels:
    """The kernels are exact for facts about the ``centres``, and approximate for others."""
    width = int(np.clip(affordable(graph) // 3 // COLUMNS, 1, 6)) * COLUMNS
    factors: list[Floats | sparse.csr_array] = [
        _principal(nystrom(standardise(signs), centres, rough_kernel), centres),
        _principal(nystrom(_long_walks(graph, width, rng), centres, smooth_kernel), centres),
        sparse.csr_array((np.ones(graph.n, np.float32), (np.arange(graph.n), graph.components))),
    ]
    # Random probes estimate the length of each row.
    probes = _short_walks(graph, rng.standard_normal((graph.n, max(width, 32)), np.float32))
    scale = ((probes**2).mean(axis=1) + 1e-9) ** -0.5 * (graph.degree > 0)
    return Kernels(graph, factors, scale[:, None])


def nystrom(features: Floats, centres: Ints, kernel: Callable[[Floats, Floats], Floats]) -> Floats:
    """A Nyström factor of the kernel, exact between any row and the ``centres``."""
    points = features[centres]
    values, vectors = np.linalg.eigh(kernel(points, points).astype(float))
    whiten = (vectors[:, values > 1e-2] / np.sqrt(values[values > 1e-2])).astype(np.float32)
    factor = np.empty((len(features), whiten.shape[1]), np.float32)
    for start in range(0, len(features), CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS)
        factor[rows] = kernel(features[rows], points) @ whiten
    return factor


def rough_kernel(a: Floats, b: Floats) -> Floats:
    """The exponential kernel, for standardised features."""
    return np.exp(-np.sqrt(squared_distances(a, b) / a.shape[1]))


def smooth_kernel(a: Floats, b: Floats) -> Floats:
    """The Gaussian kernel, for rows of length 1."""
    return np.exp(-squared_distances(a, b))


def squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T, 0)


def _short_walks(graph: IndexedGraph, x: Floats) -> Floats:
    """(A + I) (D + I)⁻¹ (A + I) x, which is symmetric."""
    near = sum_neighbours(graph.adjacency, x) + x
    near /= graph.degree.astype(np.float32)[:, None] + 1
    return sum_neighbours(graph.adjacency, near) + near


def _long_walks(graph: IndexedGraph, width: int, rng: np.random.Generator) -> Floats:
    """Rows of length 1 that are close where lazy walks of ``LONG_WALKS`` steps end up alike.

    Only sparse graphs need the longest walks, and only small ones can afford them.
    """
    degree = np.maximum(graph.degree, 1).astype(np.float32)
    lengths = LONG_WALKS if degree.mean() < 5 and affordable(graph) > 400 else LONG_WALKS[:-1]
    x, places = rng.standard_normal((graph.n, width), np.float32) / np.sqrt(degree)[:, None], []
    for step in range(1, lengths[-1] + 1):
        x += sum_neighbours(graph.adjacency, x, 1 / degree)
        if step % 4 == 0:  # Or rounding would swamp what is left.
            x -= degree @ x / degree.sum()
            x /= x.std() + 1e-20
        if step in lengths:
            places.append(x / (np.linalg.norm(x, axis=1, keepdims=True) + 1e-20))
    return np.hstack(places) / np.float32(len(lengths) ** 0.5)


def _principal(factor: Floats, centres: Ints) -> Floats:
    """Centred, with a variance of 1 at the centres, and turned to put its main directions last."""
    factor -= factor.mean(axis=0, dtype=float).astype(np.float32)
    sample = factor[centres]
    turn = np.linalg.eigh((sample.T @ sample).astype(float))[1]
    variance = max((sample**2).sum(axis=1).mean(), 1e-2)
    return factor @ (turn / variance**0.5).astype(np.float32)


def _column_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->j", a, b) + 1e-20
