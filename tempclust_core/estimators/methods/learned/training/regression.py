"""Kernel ridge regression whose prediction for a node never rests on that node's own target."""

from collections.abc import Callable

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.learned.steps import Steps

NODES_PER_CENTRE = 6
MAX_TRAINING_ROWS = 12_000
CHUNK_ROWS = 8_192
LINEAR_SCALE = 0.07
PENALTIES = np.logspace(-1, 4.5, 45)


def expand(features: Floats, most: int, rng: np.random.Generator) -> Steps[Floats]:
    """A constant, the features, and a basis for a kernel on them with up to ``most`` centres."""
    centres = rng.permutation(len(features))[: min(1 + len(features) // NODES_PER_CENTRE, most)]
    bent = yield from kernel_basis(features, centres, rough_kernel)
    basis = np.hstack([np.ones_like(features[:, :1]), features, bent])
    basis[:, 1 : 1 + features.shape[1]] *= LINEAR_SCALE  # In place: a copy can take 400 MB.
    return basis


def kernel_basis(
    features: Floats, centres: Ints, kernel: Callable[[Floats, Floats], Floats]
) -> Steps[Floats]:
    """A Nystrom basis for the kernel, exact between any row and the ``centres``."""
    points = features[centres]
    values, vectors = np.linalg.eigh(kernel(points, points).astype(float))
    whiten = (vectors[:, values > 1e-2] / np.sqrt(values[values > 1e-2])).astype(np.float32)
    basis = np.empty((len(features), whiten.shape[1]), np.float32)
    for start in range(0, len(features), CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS)
        basis[rows] = kernel(features[rows], points) @ whiten
        yield
    return basis


def rough_kernel(a: Floats, b: Floats) -> Floats:
    """For standardised features."""
    return np.exp(-np.sqrt(_squared_distances(a, b) / a.shape[1]))


def smooth_kernel(a: Floats, b: Floats) -> Floats:
    """For rows of length 1."""
    return np.exp(-_squared_distances(a, b))


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T, 0)


def leave_one_out(
    basis: Floats, target: Floats, weight: Floats, rng: np.random.Generator
) -> Steps[Floats]:
    """Each row's prediction by a weighted ridge regression on all other rows.

    The penalty is the one that makes the targets likeliest.
    """
    rows = rng.permutation(np.flatnonzero(weight > 0))[:MAX_TRAINING_ROWS]
    root = np.sqrt(weight[rows])
    design = basis[rows] * root[:, None]
    values, vectors = np.linalg.eigh((design.T @ design).astype(float))
    yield
    vectors = vectors.astype(np.float32)
    design = design @ vectors
    pull = design.T @ (target[rows] * root)
    stiffness = np.maximum(values, 0) + PENALTIES[:, None]
    evidence = (pull**2 / stiffness - np.log(stiffness / PENALTIES[:, None])).sum(axis=1)
    give = (1 / stiffness[evidence.argmax()]).astype(np.float32)
    prediction = basis @ (vectors @ (pull * give))
    leverage = np.minimum(design**2 @ give, 0.999)
    prediction[rows] = (prediction[rows] - leverage * target[rows]) / (1 - leverage)
    return prediction
