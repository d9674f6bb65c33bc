"""Kernel ridge regression whose prediction for a node never rests on that node's own target."""

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.steps import Steps

MAX_CENTRES = 250
NODES_PER_CENTRE = 6
MAX_TRAINING_ROWS = 12_000
CHUNK_ROWS = 8_192
LINEAR_SCALE = 0.07
PENALTIES = np.logspace(-1, 4.5, 45)


def expand(features: Floats, rng: np.random.Generator) -> Steps[Floats]:
    """A constant, the features, and a Nystrom basis for an exponential kernel on them."""
    n, width = features.shape
    centres = features[rng.permutation(n)[: min(1 + n // NODES_PER_CENTRE, MAX_CENTRES)]]
    values, vectors = np.linalg.eigh(_kernel(centres, centres).astype(float))
    whiten = (vectors[:, values > 1e-2] / np.sqrt(values[values > 1e-2])).astype(np.float32)
    basis = np.empty((n, 1 + width + whiten.shape[1]), np.float32)
    basis[:, 0], basis[:, 1 : 1 + width] = 1, features * LINEAR_SCALE
    for start in range(0, n, CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS)
        basis[rows, 1 + width :] = _kernel(features[rows], centres) @ whiten
        yield
    return basis


def _kernel(a: Floats, b: Floats) -> Floats:
    squares = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T
    return np.exp(-np.sqrt(np.maximum(squares, 0) / a.shape[1]))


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
