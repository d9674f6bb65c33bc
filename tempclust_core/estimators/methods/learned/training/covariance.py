"""The ways in which nodes can be alike in time, each as one part of a covariance matrix.

No n x n matrix is ever formed. How much each part counts in a given network is left to ``mixture``.
"""

from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.learned.guessing.guess import Guess
from tempclust_core.estimators.methods.learned.guessing.signs import normal_scores
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.neighbours import COLUMNS
from tempclust_core.estimators.methods.learned.training.regression import (
    kernel_basis,
    rough_kernel,
    smooth_kernel,
)
from tempclust_core.estimators.methods.learned.training.structure import Structure, standardise
from tempclust_core.estimators.methods.learned.training.walks import (
    leading_axes,
    long_walks,
    short_walks,
)
from tempclust_core.graphs import IndexedGraph

MAIN_DIRECTION, FIRST_AXIS = "main direction of walks of 20", "first axis"
PARTS = (
    "first guess",
    "signs",
    "signs, bent",
    "structure, bent",
    "walks of 6, bent",
    "walks of 20, bent",
    "walks of 64, bent",
    "walks of 64",
    MAIN_DIRECTION,
    FIRST_AXIS,
    "second axis",
    "further axes",
    "walks of 1",
    "walks of 2",
    "walks of 3",
)
"""A bent part is a kernel on the features, and any other is linear in them."""
FEATURE_PARTS = 4
SHORT_WALKS = (1, 2, 3)
OFFSET_VARIANCE = 0.3
"""A few facts do not tell where their nodes lie among all others."""
LEADING_DIRECTIONS = 12
USUAL_SHAPE, USUAL_LEAD = 0.78, 0.13
"""In real networks, the first axis's eigenvalue over the largest, and less the last axis's."""


@dataclass(frozen=True, eq=False)
class Covariance:
    """Each part has a variance of about 1 in a typical graph."""

    graph: IndexedGraph
    bases: list[Floats]
    """A part is ``basis @ basis.T``. The last columns matter most."""
    scales: list[Floats]
    """For each of ``SHORT_WALKS``, the column that gives every node the same variance."""

    def among(self, nodes: Ints) -> Steps[Floats]:
        """Each part's matrix between these nodes."""
        parts: list[Floats] = [basis[nodes] @ basis[nodes].T for basis in self.bases]
        for steps, scale in zip(SHORT_WALKS, self.scales, strict=True):
            ends = np.zeros((self.graph.n, len(nodes)), np.float32)
            ends[nodes, np.arange(len(nodes))] = scale[nodes, 0]
            for start in range(0, len(nodes), COLUMNS):
                batch = slice(start, start + COLUMNS)
                ends[:, batch] = short_walks(self.graph, ends[:, batch], steps)
                yield
            parts.append(ends.T @ ends)
        return np.array(parts)

    def times(self, variances: Floats, nodes: Ints, x: Floats) -> Steps[list[Floats]]:
        """The columns of ``nodes`` times ``x``, in five terms: features, long and short walks."""
        terms = [np.zeros((self.graph.n, x.shape[1]), np.float32) for _ in range(2)]
        terms[0] += OFFSET_VARIANCE * x.sum(axis=0)
        for i, basis in enumerate(self.bases):
            terms[i >= FEATURE_PARTS] += basis @ (float(variances[i]) * (basis[nodes].T @ x))
            yield
        return terms + (yield from self._short_terms(variances, nodes, x))

    def solve(
        self,
        variances: Floats,
        nodes: Ints,
        root: Floats,
        target: Floats,
        start: Floats,
        steps: int,
    ) -> Steps[Floats]:
        """For each column, the x for which ``times`` sums to the mean given the nodes' targets.

        ``root`` is one over the noise's standard deviation, and 0 where a target is hidden.
        This takes ``steps`` of conjugate gradients, preconditioned by the leading directions.
        """
        blocks = [np.full((len(nodes), 1), OFFSET_VARIANCE**0.5, np.float32)]
        blocks += [basis[nodes] * float(variances[i]) ** 0.5 for i, basis in enumerate(self.bases)]
        leading = np.hstack([block[:, -LEADING_DIRECTIONS:] for block in blocks])
        leading *= root.max(axis=1, keepdims=True)
        inverse = np.linalg.inv(4 * np.eye(leading.shape[1]) + leading.T @ leading)
        dense, damping, shown = np.hstack(blocks), leading @ inverse.astype(np.float32), root > 0

        def precondition(y: Floats) -> Floats:
            return (y - damping @ (leading.T @ y)) * shown

        def times(x: Floats) -> Steps[Floats]:
            terms = yield from self._short_terms(variances, nodes, x)
            return sum((term[nodes] for term in terms), dense @ (dense.T @ x))

        y = np.divide(start, root, out=np.zeros_like(root), where=shown)
        residual = root * (target - ((yield from times(root * y)) if y.any() else 0)) - y
        direction = precondition(residual)
        size = _column_dots(residual, direction)
        for _ in range(steps):
            image = direction + root * (yield from times(root * direction))
            step = size / _column_dots(direction, image)
            y += step * direction
            residual -= step * image
            eased = precondition(residual)
            size, previous = _column_dots(residual, eased), size
            direction = eased + size / previous * direction
        return root * y

    def _short_terms(self, variances: Floats, nodes: Ints, x: Floats) -> Steps[list[Floats]]:
        whole, terms = np.zeros((self.graph.n, x.shape[1]), np.float32), []
        whole[nodes] = x
        for i, (steps, scale) in enumerate(zip(SHORT_WALKS, self.scales, strict=True)):
            walked = short_walks(self.graph, short_walks(self.graph, scale * whole, steps), steps)
            terms.append(float(variances[len(self.bases) + i]) * scale * walked)
            yield
        return terms


def covariance_of(
    graph: IndexedGraph, guess: Guess, structure: Structure, centres: Ints, rng: np.random.Generator
) -> Steps[Covariance]:
    """The bent parts are exact for facts about the ``centres``, and approximate for others."""
    signs = standardise(guess.features, np.ones(graph.n, bool))
    width = int(np.clip(affordable(graph) // 3 // COLUMNS, 1, 8)) * COLUMNS
    places = yield from long_walks(graph, width, rng)
    axes, eigenvalues = yield from leading_axes(graph, rng)
    bases = [_principal(basis, centres) for basis in (guess.mean[:, None], signs)]
    for kernel, tables in ((rough_kernel, [signs, structure.features]), (smooth_kernel, places)):
        for features in tables:
            bases.append(_principal((yield from kernel_basis(features, centres, kernel)), centres))
    main = normal_scores(_principal(places[1], centres)[:, -1])[:, None]
    bases += [_principal(basis, centres) for basis in (places[2], main, *np.hsplit(axes, [1, 2]))]
    for basis, factor in zip(bases, emphasis(eigenvalues), strict=True):
        basis *= factor**0.5
    scales, batches = [], max(width // COLUMNS, 2)
    for steps in SHORT_WALKS:
        squares = np.full((graph.n, 1), 1e-9, np.float32)
        for _ in range(batches):  # Random probes estimate the length of each row.
            probes = rng.standard_normal((graph.n, COLUMNS), np.float32)
            squares += (short_walks(graph, probes, steps) ** 2).mean(axis=1, keepdims=True)
            yield
        scales.append(np.sqrt(batches / squares) * (graph.degree > 0)[:, None])
    return Covariance(graph, bases, scales)


def affordable(graph: IndexedGraph) -> int:
    """How many columns can be carried over this graph in a moment."""
    return 60_000_000 // (graph.edge_count + 10 * graph.n)


def emphasis(eigenvalues: Floats) -> Floats:
    """A factor for the variance of each basis.

    Long walks and axes tell of time only where the graph has a shape, and the first axis most
    where it stands out from the others.
    """
    largest, first, last = eigenvalues[[0, min(1, len(eigenvalues) - 1), -1]].clip(1e-3)
    factors = np.ones(len(PARTS) - len(SHORT_WALKS))
    factors[FEATURE_PARTS:] = first / largest / USUAL_SHAPE
    lead = (first - last + 0.03) / (USUAL_LEAD + 0.03)
    factors[[PARTS.index(MAIN_DIRECTION), PARTS.index(FIRST_AXIS)]] *= np.clip(lead**2, 0.4, 3)
    return factors


def _principal(basis: Floats, centres: Ints) -> Floats:
    """Centred, with a variance of 1 at the centres, and turned to put its main directions last."""
    basis = np.subtract(basis, basis.mean(axis=0, dtype=float), dtype=np.float32)
    sample = basis[centres]
    turn = np.linalg.eigh((sample.T @ sample).astype(float))[1]
    variance = max((sample**2).sum(axis=1).mean(), 1e-2)
    return basis @ (turn / variance**0.5).astype(np.float32)


def _column_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->j", a, b) + 1e-20
