"""Learn each node's latent time from the graph and from the evidence about all other nodes.

A Gaussian process moves the first guess towards the evidence. Where there is much evidence, a
regression then learns what is still missing from the times around a node and from its features.

A node's own evidence must not reach its prior, or it would count twice, and the regression would
learn to trust an echo. So the nodes with evidence are split into groups, and the evidence is spread
once a group, as one column, with that group hidden. Each node reads the column of its own group.
Nodes without evidence form a last group, which hides nothing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.guessing.guess import Guess
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.covariance import (
    Covariance,
    affordable,
    covariance_of,
)
from tempclust_core.estimators.methods.learned.training.mixture import Mixture, weigh
from tempclust_core.estimators.methods.learned.training.neighbours import COLUMNS
from tempclust_core.estimators.methods.learned.training.regression import expand, leave_one_out
from tempclust_core.estimators.methods.learned.training.structure import (
    Structure,
    describe,
    standardise,
)
from tempclust_core.estimators.methods.learned.training.surroundings import surroundings
from tempclust_core.graphs import IndexedGraph

MIN_CENTRES, MAX_CENTRES = 64, 240
MIN_REGRESSION_DATES = 180
"""With evidence worth fewer dates, the regression loses more than it gains."""
SOLVER_STEPS = 10
VARIANCES = np.geomspace(0.02, 1.0, 40)
SHARPNESS = 0.8
"""A prior a little narrower than its errors ranks better. p_uv is calibrated afterwards."""
SEED_TIME = -2.5


@dataclass(frozen=True, eq=False)
class Likeness:
    """All that training needs of the graph. Every fit on a part of the facts shares it."""

    guess: Guess
    structure: Structure
    covariance: Covariance
    sample: Ints
    """Nodes with evidence, few enough to hold the covariance between them."""
    parts: Floats
    centres: int


def find_likeness(
    graph: IndexedGraph, guess: Guess, seed: Bools, informed: Bools, rng: np.random.Generator
) -> Steps[Likeness]:
    count = int(np.clip(4 * affordable(graph), MIN_CENTRES, MAX_CENTRES))
    centres = np.argsort(rng.random(graph.n) - informed)[:count]
    structure = yield from describe(graph, seed, rng)
    covariance = yield from covariance_of(graph, guess, structure, centres, rng)
    sample = centres[informed[centres]]
    parts = yield from covariance.among(sample)
    return Likeness(guess, structure, covariance, sample, parts, count)


class PriorLearner:
    """Each call of ``learn`` starts from where the last one ended."""

    def __init__(
        self, likeness: Likeness, usual: Mixture, seed: Bools, rng: np.random.Generator
    ) -> None:
        self._likeness, self._seed, self._rng = likeness, seed, rng
        self._turn = rng.permutation(len(seed)) % (COLUMNS - 1)
        self._solution = np.zeros((len(seed), COLUMNS), np.float32)
        self._variance = likeness.guess.unexplained
        """The part of a latent time that could not be learned."""
        self.mixture = usual
        self._regresses: bool | None = None

    def learn(self, evidence: Evidence) -> Steps[Belief]:
        """A belief about each node that leaves out its own evidence."""
        likeness, informed = self._likeness, evidence.informed & ~self._seed
        if not informed.any():
            return Belief.around(likeness.guess.mean)
        noise = np.where(informed, 1 / np.maximum(evidence.weight, 1e-6), np.inf).astype(np.float32)
        target = (evidence.shift * np.where(informed, noise, 0)).astype(np.float32)
        if self._regresses is None:
            self._regresses = bool((1 / (1 + noise)).sum() >= MIN_REGRESSION_DATES)
            mixture = yield from self._weigh(target, noise)
            self.mixture = mixture.tightened() if self._regresses else mixture
        start = (self.mixture.readings @ likeness.guess.readings).astype(np.float32)

        group = np.where(informed, self._turn, COLUMNS - 1)
        visible = group[:, None] != np.arange(COLUMNS)
        weight = (visible / (self.mixture.own_variance + noise[:, None])).astype(np.float32)
        parts = yield from self._spread(np.flatnonzero(informed), weight, target - start)
        guess = sum(parts, start[:, None])
        mean = guess[np.arange(len(group)), group]
        if not self._regresses:
            return Belief.around(mean)

        trust = visible * self._variance / (self._variance + noise[:, None])
        times = (guess + trust * (target[:, None] - guess)).astype(np.float32)
        times[self._seed] = SEED_TIME
        around = yield from surroundings(
            likeness.structure, group, parts, ndtr(times), weight, target[:, None]
        )
        mean = yield from self._regress(mean, around, target, noise)
        total = VARIANCES[:, None] + noise[informed]
        misfit = ((target - mean)[informed] ** 2 / total + np.log(total)).sum(axis=1)
        self._variance = float(VARIANCES[misfit.argmin()])
        variance = self._variance * (SHARPNESS if self._variance < VARIANCES[-1] else 1)
        return Belief(
            np.where(self._seed, 0, mean.astype(float)), np.where(self._seed, 1, variance)
        )

    def _weigh(self, target: Floats, noise: Floats) -> Steps[Mixture]:
        likeness = self._likeness
        shown = np.isfinite(noise[likeness.sample])
        nodes, parts = likeness.sample[shown], likeness.parts[:, shown][:, :, shown]
        residuals = target[nodes] - likeness.guess.readings[:, nodes]
        return (yield from weigh(self.mixture, parts, residuals, noise[nodes], self._rng))

    def _spread(self, nodes: Ints, weight: Floats, residual: Floats) -> Steps[list[Floats]]:
        """The terms by which the evidence about ``nodes`` moves the first guess."""
        likeness, variances = self._likeness, self.mixture.variances
        if np.isin(nodes, likeness.sample).all():
            nodes, matrix = likeness.sample, self.mixture.matrix(likeness.parts)
            root = np.sqrt(weight[nodes]).T[:, :, None]
            system = root * matrix * root.mT + np.eye(len(nodes))
            x = (root * np.linalg.solve(system, root * residual[nodes, None]))[:, :, 0].T
        else:
            root, start = np.sqrt(weight[nodes]), self._solution[nodes]
            x = yield from likeness.covariance.solve(
                variances, nodes, root, residual[nodes, None], start, SOLVER_STEPS
            )
        self._solution[nodes] = x
        return (yield from likeness.covariance.times(variances, nodes, self._solution[nodes]))

    def _regress(
        self, mean: Floats, around: list[Floats], target: Floats, noise: Floats
    ) -> Steps[Floats]:
        likeness = self._likeness
        inputs = np.column_stack([mean, *around, likeness.guess.features]).astype(np.float32)
        inputs = np.hstack([standardise(inputs, ~self._seed), likeness.structure.features])
        basis = yield from expand(inputs, likeness.centres, self._rng)
        basis[:, 1] *= 4  # Penalise the process's own guess least.
        weight = 1 / (self._variance + noise)
        return (yield from leave_one_out(basis, target, weight, self._rng))
