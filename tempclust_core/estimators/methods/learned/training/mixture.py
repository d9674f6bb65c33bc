"""How much each reading of the graph and each part of the covariance counts, given the facts.

A few facts cannot pick a winner. So many settings are drawn, and averaged by how likely each
makes the facts.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from tempclust_core.arrays import Floats
from tempclust_core.estimators.methods.learned.experience import Experience
from tempclust_core.estimators.methods.learned.guessing.guess import Guess
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.covariance import OFFSET_VARIANCE, PARTS

CONCENTRATION = 8.0
"""Of the Dirichlet prior. It is low, since in most networks a few parts do all the work."""
MIN_OWN_VARIANCE = 0.03
OWN = "own"
"""The part of a node's time that it has in common with no other."""
NEAR_VARIANCES = {
    "structure, bent": 0.15,
    "walks of 1": 0.12,
    "walks of 2": 0.12,
    "walks of 3": 0.16,
    OWN: 0.1,
}
MAX_DRAWS, MIN_DRAWS, WORK = 1024, 64, 3e8
_BATCH = 32


@dataclass(frozen=True, eq=False)
class Mixture:
    readings: Floats
    """The chance of each reading of the first guess."""
    variances: Floats
    own_variance: float

    def matrix(self, parts: Floats) -> Floats:
        return np.tensordot(self.variances, parts, 1) + OFFSET_VARIANCE

    def tightened(self) -> "Mixture":
        """One that follows the evidence near each node closely, for a regression to correct.

        A sample of the evidence is too thin to show how alike near neighbours are.
        """
        variances = self.variances / 2 + [NEAR_VARIANCES.get(part, 0) for part in PARTS]
        return Mixture(self.readings, variances, NEAR_VARIANCES[OWN])


def usual_mixture(guess: Guess, learned: Experience) -> Mixture:
    """What other networks lead one to expect."""
    variances = np.array([learned.shares[part] for part in (*PARTS, OWN)]) * guess.unexplained
    return Mixture(guess.chances, variances[:-1], float(variances[-1]))


def weigh(
    usual: Mixture, parts: Floats, residuals: Floats, noise: Floats, rng: np.random.Generator
) -> Steps[Mixture]:
    """``residuals`` has a row a reading, and ``parts`` a matrix a part, over the same nodes."""
    readings, k = residuals.shape
    count = int(np.clip(WORK / max(k, 1) ** 3, MIN_DRAWS, MAX_DRAWS)) // _BATCH * _BATCH
    expected = np.append(usual.variances, usual.own_variance)
    draws = rng.dirichlet(CONCENTRATION * expected / expected.sum(), count)
    draws *= expected.sum() * rng.lognormal(-0.08, 0.4, (count, 1))
    draws[:, -1] = np.maximum(draws[:, -1], MIN_OWN_VARIANCE)
    # With the residuals as further rows, a Cholesky factor holds them whitened.
    bordered = np.zeros((_BATCH, k + readings, k + readings))
    bordered[:, k:, :k], bordered[:, k:, k:] = residuals, 1e9 * np.eye(readings)
    diagonal, fits = np.arange(k), []
    for batch in np.split(draws, count // _BATCH):
        bordered[:, :k, :k] = np.tensordot(batch[:, :-1], parts, 1) + OFFSET_VARIANCE
        bordered[:, diagonal, diagonal] += batch[:, -1:] + noise
        factor = np.linalg.cholesky(bordered)
        volume = np.log(factor[:, diagonal, diagonal]).sum(axis=1, keepdims=True)
        fits.append(-(factor[:, k:, :k] ** 2).sum(axis=2) / 2 - volume)
        yield
    chance = softmax(np.concatenate(fits) + np.log(usual.readings))
    # The usual setting counts as one draw, for when the facts leave only a few standing.
    weight = chance.sum(axis=1)
    doubt = 1 / (2 + 1 / (weight**2).sum())
    mean = (1 - doubt) * weight @ draws + doubt * expected
    return Mixture(chance.sum(axis=0), mean[:-1], float(mean[-1]))
