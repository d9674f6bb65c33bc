"""Kernel ridge regression, which refines the Gaussian process where there is much evidence.

It learns each node's latent time from the process, the times around the node and its structural
features. A node's prediction never rests on its own evidence.
"""

import numpy as np
from scipy.special import ndtr

from tempclust_core.arrays import Bools, Floats
from tempclust_core.estimators.ranker.evidence import Belief
from tempclust_core.estimators.ranker.features import Structure, surroundings
from tempclust_core.estimators.ranker.gaussian_process import Observations, Posterior
from tempclust_core.estimators.ranker.kernels import nystrom, rough_kernel
from tempclust_core.estimators.ranker.signs import standardise

NODES_PER_CENTRE = 6
MAX_TRAINING_ROWS = 12_000
LINEAR_SCALE = 0.07
PENALTIES = np.logspace(-1, 4.5, 45)
VARIANCES = np.geomspace(0.02, 1.0, 40)
SHARPNESS = 0.8
"""A prior a little narrower than its errors ranks better. p_uv is calibrated afterwards."""
SEED_TIME = -2.5


def regress(
    process: Posterior,
    observed: Observations,
    structure: Structure,
    signs: Floats,
    seed: Bools,
    variance: float,
    centres: int,
    rng: np.random.Generator,
) -> tuple[Belief, float]:
    """A belief about each node, and the variance that it leaves unexplained.

    ``variance`` is that of the round before, and ``centres`` limits the kernel's basis.
    """
    target, noise, columns = observed.target[:, None], observed.noise, process.columns
    trust = process.visible * variance / (variance + noise[:, None])
    times = (columns + trust * (target - columns)).astype(np.float32)
    times[seed] = SEED_TIME
    around = surroundings(
        structure, process.group, process.terms, ndtr(times), process.weight, target
    )
    inputs = np.column_stack([process.mean, *around, signs]).astype(np.float32)
    basis = _expand(np.hstack([standardise(inputs, ~seed), structure.features]), centres, rng)
    basis[:, 1] *= 4  # Penalise the process's own mean least.
    mean = leave_one_out(basis, observed.target, 1 / (variance + noise), rng)

    total = VARIANCES[:, None] + noise[observed.nodes]
    misfit = ((observed.target - mean)[observed.nodes] ** 2 / total + np.log(total)).sum(axis=1)
    variance = float(VARIANCES[misfit.argmin()])
    narrowed = variance * (SHARPNESS if variance < VARIANCES[-1] else 1)
    return Belief(np.where(seed, 0, mean.astype(float)), np.where(seed, 1, narrowed)), variance


def _expand(features: Floats, most: int, rng: np.random.Generator) -> Floats:
    """A constant, the features, and a basis for a kernel on them with up to ``most`` centres."""
    centres = rng.permutation(len(features))[: min(1 + len(features) // NODES_PER_CENTRE, most)]
    bent = nystrom(features, centres, rough_kernel)
    basis = np.hstack([np.ones_like(features[:, :1]), features, bent])
    basis[:, 1 : 1 + features.shape[1]] *= LINEAR_SCALE  # In place: a copy can take 400 MB.
    return basis


def leave_one_out(
    basis: Floats, target: Floats, weight: Floats, rng: np.random.Generator
) -> Floats:
    """Each row's prediction by a weighted ridge regression on all other rows.

    The penalty is the one that makes the targets likeliest.
    """
    rows = rng.permutation(np.flatnonzero(weight > 0))[:MAX_TRAINING_ROWS]
    root = np.sqrt(weight[rows])
    design = basis[rows] * root[:, None]
    values, vectors = np.linalg.eigh((design.T @ design).astype(float))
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
