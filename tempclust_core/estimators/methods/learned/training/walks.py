"""Random walks on the graph: short ones exactly, and long ones as coordinates of the nodes."""

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.guessing.signs import normal_scores
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.neighbours import sum_neighbours
from tempclust_core.graphs import IndexedGraph

LONG_WALKS = (6, 20, 64)
AXES = 8
AXIS_STEPS = 40


def short_walks(graph: IndexedGraph, x: Floats, steps: int) -> Floats:
    """(A + I) x for one step, and A (A / degree)^(steps - 1) x for more. Both are symmetric."""
    total = x
    for step in range(1, steps + 1):
        total = (
            _mean_around(graph, total) if step < steps else sum_neighbours(graph.adjacency, total)
        )
    return total + x if steps == 1 else total


def long_walks(graph: IndexedGraph, width: int, rng: np.random.Generator) -> Steps[list[Floats]]:
    """For each of ``LONG_WALKS``, unit rows that are close where lazy walks end up alike."""
    degree = np.maximum(graph.degree, 1).astype(np.float32)
    x, places = rng.standard_normal((graph.n, width), np.float32) / np.sqrt(degree)[:, None], []
    for step in range(1, LONG_WALKS[-1] + 1):
        x += _mean_around(graph, x)
        x /= 2
        if step % 4 == 0 or step in LONG_WALKS:  # Or rounding would swamp what is left.
            x -= degree @ x / degree.sum()
            x /= x.std() + 1e-20
        if step in LONG_WALKS:
            places.append(_unit_rows(x))
        yield
    return places


def leading_axes(graph: IndexedGraph, rng: np.random.Generator) -> Steps[tuple[Floats, Floats]]:
    """The graph's longest directions, one of which often is time, as normal scores.

    They are eigenvectors of the adjacency matrix, scaled by degrees to which the mean is added
    so that no small branch takes an axis to itself. With them come the eigenvalues: the largest,
    which has no axis, and then those of the axes.
    """
    scale = (graph.degree + graph.degree.mean() + 1e-9).astype(np.float32)[:, None] ** -0.5

    def times(x: Floats) -> Floats:
        return sum_neighbours(graph.adjacency, scale * x, scale)

    x = rng.standard_normal((graph.n, min(2 * AXES, graph.n)), np.float32)
    for step in range(AXIS_STEPS):
        x = times(x) + 0.2 * x
        if step % 4 == 3:
            values, vectors = np.linalg.eigh(x.T.astype(float) @ x)
            x = x @ (vectors / np.sqrt(values.clip(0) + 1e-9 * values[-1] + 1e-30)).astype(
                np.float32
            )
        yield
    values, vectors = np.linalg.eigh(x.T @ times(x))
    x = scale * (x @ vectors[:, : -AXES - 2 : -1])
    for _ in range(2):
        x += _mean_around(graph, x)
    ratios = x[:, 1:] / (abs(x[:, :1]) + 1e-12)
    axes = np.zeros((graph.n, AXES), np.float32)
    for i, axis in enumerate(ratios.T):
        axes[:, i] = normal_scores(axis) / (i + 1) ** 0.5
    return axes, values[: -AXES - 2 : -1]


def _mean_around(graph: IndexedGraph, x: Floats) -> Floats:
    return sum_neighbours(graph.adjacency, x, 1 / np.maximum(graph.degree, 1))


def _unit_rows(x: Floats) -> Floats:
    return x / (np.linalg.norm(x, axis=1, keepdims=True) + 1e-20)
