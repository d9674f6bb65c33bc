"""The Gaussian process that carries the evidence about some nodes to all the others.

A node's own evidence must not reach its prior, or it would count twice. So the nodes with evidence
are split into groups, and the posterior mean is found once a group, as one column, with that group
hidden. Each node reads the column of its own group. Nodes without evidence form a last group, which
hides nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.kernels import KERNELS, Kernels, kernels_of
from tempclust_core.estimators.ranker.prior import Constants, Prior
from tempclust_core.estimators.ranker.sparse_product import COLUMNS, affordable
from tempclust_core.graphs import IndexedGraph

OWN = "own"
"""The part of a node's time that it has in common with no other."""
CONCENTRATION = 12.0
"""Of the gamma priors on the variances, all told. Twice as many dates begin to sway them."""
FITTING_STEPS = 10
SOLVER_STEPS = 10
MIN_CENTRES, MAX_CENTRES = 64, 240


@dataclass(frozen=True, eq=False)
class Observations:
    """The evidence as a noisy value of each latent time. With none, the noise is infinite."""

    target: Floats
    noise: Floats

    @classmethod
    def of(cls, evidence: Evidence, seed: Bools) -> "Observations":
        informed = evidence.informed & ~seed
        noise = np.where(informed, 1 / np.maximum(evidence.weight, 1e-6), np.inf).astype(np.float32)
        return cls((evidence.shift * np.where(informed, noise, 0)).astype(np.float32), noise)

    @cached_property
    def nodes(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.noise))

    @property
    def worth(self) -> float:
        """In exact dates."""
        return float((1 / (1 + self.noise)).sum())


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    chances: Floats
    """Of each reading of the prior."""
    variances: Floats
    """Of each of ``KERNELS``, and last of ``OWN``."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Matrices have a row a node and a column a group."""

    group: Ints
    start: Floats
    """The mean of the readings."""
    terms: list[Floats]
    """By how much each kernel moves that."""
    weight: Floats
    """The precision that each observation had, which is 0 where it was hidden."""
    solution: Floats
    """For the observed nodes. The next round's solver starts from it."""

    @property
    def visible(self) -> Bools:
        return self.weight > 0

    @cached_property
    def columns(self) -> Floats:
        return sum(self.terms, self.start[:, None])

    @property
    def mean(self) -> Floats:
        """Of each node, without its own evidence."""
        return self.columns[np.arange(len(self.group)), self.group]


def usual_variances(prior: Prior, learned: Constants) -> Floats:
    """What other networks lead one to expect, a row a reading."""
    shares = [[learned.shares[r.basis][name] for name in (*KERNELS, OWN)] for r in prior.readings]
    return np.array(shares) * [[Belief.around(r.mean).variance[0]] for r in prior.readings]


def fit_variances(
    matrices: Floats, residuals: Floats, noise: Floats, usual: Floats
) -> tuple[Floats, Floats]:
    """For each row of ``residuals``, the likeliest variances, and the log of their posterior.

    Each variance has a gamma prior whose mean is the ``usual`` one. The mode is sought on a log
    scale, by multiplying each variance by the ratio of the two sides of its gradient.
    """
    k = len(noise)
    flat = np.concatenate([matrices, np.eye(k)[None]]).reshape(-1, k * k)
    shape, variances = CONCENTRATION * usual / usual.sum(axis=1, keepdims=True), usual
    for step in range(FITTING_STEPS + 1):
        covariance = (variances @ flat).reshape(-1, k, k) + np.diag(noise)
        inverse = np.linalg.inv(covariance)
        alpha = np.einsum("rij,rj->ri", inverse, residuals)
        if step < FITTING_STEPS:
            fit = ((alpha[:, :, None] * alpha[:, None]).reshape(-1, k * k) @ flat.T).clip(0)
            trace = (inverse.reshape(-1, k * k) @ flat.T).clip(0)
            variances = (shape + variances * fit / 2) / (shape / usual + trace / 2)
    log_prior = (shape * (np.log(variances / usual) - variances / usual + 1)).sum(axis=1)
    misfit = (alpha * residuals).sum(axis=1) + np.linalg.slogdet(covariance)[1]
    return variances, log_prior - misfit / 2


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """All that training needs of the graph. Every fit on a part of the facts shares it."""

    prior: Prior
    kernels: Kernels
    sample: Ints
    """Nodes with evidence, few enough to hold the kernels between them."""
    matrices: Floats
    groups: Ints

    @classmethod
    def of(
        cls,
        graph: IndexedGraph,
        prior: Prior,
        features: Floats,
        informed: Bools,
        rng: np.random.Generator,
    ) -> "GaussianProcess":
        count = int(np.clip(informed.sum(), MIN_CENTRES, most_centres(graph)))
        centres = np.argsort(rng.random(graph.n) - informed)[:count]
        kernels, sample = kernels_of(graph, features, centres, rng), centres[informed[centres]]
        groups = np.argsort(np.argsort(rng.random(graph.n) - informed)) % (COLUMNS - 1)
        return cls(prior, kernels, sample, kernels.among(sample), groups)

    def fit(self, observed: Observations, usual: Floats) -> Hyperparameters:
        """Weigh the readings by how likely each makes the evidence about the sample."""
        shown = np.isfinite(observed.noise[self.sample])
        if not shown.any():
            return Hyperparameters(self.prior.chances, self.prior.chances @ usual)
        nodes, matrices = self.sample[shown], self.matrices[:, shown][:, :, shown]
        residuals = observed.target[nodes] - [each.mean[nodes] for each in self.prior.readings]
        variances, fit = fit_variances(matrices, residuals, observed.noise[nodes], usual)
        chances = softmax(fit + np.log(self.prior.chances))
        return Hyperparameters(chances, chances @ variances)

    def posterior(
        self, observed: Observations, fitted: Hyperparameters, last: Posterior | None = None
    ) -> Posterior:
        variances, own = fitted.variances[:-1], fitted.variances[-1]
        start = self.prior.mean(fitted.chances).astype(np.float32)
        group = np.where(np.isfinite(observed.noise), self.groups, COLUMNS - 1)
        visible = group[:, None] != np.arange(COLUMNS)
        weight = visible / (np.float32(own) + observed.noise[:, None])
        residual, nodes = (observed.target - start)[:, None], observed.nodes
        solution = np.zeros_like(weight) if last is None else last.solution.copy()
        if np.isin(nodes, self.sample).all():
            nodes, root = self.sample, np.sqrt(weight[self.sample]).T[:, :, None]
            system = root * np.tensordot(variances, self.matrices, 1) * root.mT + np.eye(len(nodes))
            solution[nodes] = (root * np.linalg.solve(system, root * residual[nodes]))[:, :, 0].T
        else:
            known = np.sqrt(weight[nodes]), residual[nodes], solution[nodes]
            solution[nodes] = self.kernels.solve(variances, nodes, *known, SOLVER_STEPS)
        terms = self.kernels.times(variances, nodes, solution[nodes])
        return Posterior(group, start, terms, weight, solution)


def most_centres(graph: IndexedGraph) -> int:
    return int(np.clip(4 * affordable(graph), MIN_CENTRES, MAX_CENTRES))
