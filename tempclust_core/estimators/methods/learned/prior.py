"""Learn each node's latent time from the graph and from the evidence about all other nodes.

A Gaussian process spreads the evidence over the graph. A regression then learns how a node's time
follows from the result, from its neighbours' times and from its features.

A node's own evidence must not reach that regression's inputs, or it would learn to trust an echo.
So the nodes with evidence are split into groups, and the evidence is spread once a group, as one
column, with that group hidden. Each node reads the column of its own group. Nodes without evidence
form a last group, which hides nothing.
"""

import numpy as np
from scipy.special import ndtr

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.covariance import COLUMNS, OWN_VARIANCE, Covariance
from tempclust_core.estimators.methods.learned.regression import expand, leave_one_out
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.structure import Links, Structure, standardise

MIN_INFORMED_NODES = 4
SOLVER_STEPS = 10
VARIANCES = np.geomspace(0.02, 1.0, 40)
SHARPNESS = 0.8
"""A prior a little narrower than its errors ranks better. p_uv is calibrated afterwards."""
SEED_TIME = -2.5


class PriorLearner:
    """Each call of ``learn`` starts from where the last one ended."""

    def __init__(
        self, structure: Structure, covariance: Covariance, seed: Bools, rng: np.random.Generator
    ) -> None:
        self._structure, self._covariance, self._seed, self._rng = structure, covariance, seed, rng
        self._turn = rng.permutation(len(seed)) % (COLUMNS - 1)
        self._solution = np.zeros((len(seed), COLUMNS), np.float32)
        self._variance = 0.5
        """The part of a latent time that could not be learned."""

    def learn(self, evidence: Evidence) -> Steps[Belief]:
        """A belief about each node that leaves out its own evidence."""
        seed, structure = self._seed, self._structure
        informed = (evidence.weight > 1e-6) & ~seed
        if informed.sum() < MIN_INFORMED_NODES:
            return Belief.flat(len(seed))
        noise = np.where(informed, 1 / np.maximum(evidence.weight, 1e-6), np.inf).astype(np.float32)
        target = (evidence.shift * np.where(informed, noise, 0)).astype(np.float32)

        spread = yield from self._spread(target, noise, np.where(informed, self._turn, COLUMNS - 1))
        inputs = np.hstack([structure.features, standardise(spread, ~seed)])
        basis = yield from expand(inputs, self._rng)
        basis[:, 1 + structure.features.shape[1]] *= 4  # Penalise the process's own guess least.
        mean = yield from leave_one_out(basis, target, 1 / (self._variance + noise), self._rng)

        total = VARIANCES[:, None] + noise[informed]
        misfit = ((target - mean)[informed] ** 2 / total + np.log(total)).sum(axis=1)
        self._variance = float(VARIANCES[misfit.argmin()])
        variance = self._variance * (SHARPNESS if self._variance < VARIANCES[-1] else 1)
        return Belief(np.where(seed, 0, mean.astype(float)), np.where(seed, 1, variance))

    def _spread(self, target: Floats, noise: Floats, group: Ints) -> Steps[Floats]:
        """Inputs for the regression, a row a node. The first is the process's guess of its time."""
        structure, covariance = self._structure, self._covariance
        visible = group[:, None] != np.arange(COLUMNS)
        weight, wanted = visible / (OWN_VARIANCE + noise[:, None]), target[:, None]
        self._solution = yield from covariance.solve(
            np.sqrt(weight), wanted, self._solution, SOLVER_STEPS
        )
        parts = covariance.parts(self._solution)
        yield
        guess = sum(parts[1:], parts[0])
        times = guess + visible * self._variance / (self._variance + noise[:, None]) * (
            wanted - guess
        )
        times[self._seed] = SEED_TIME
        times = ndtr(times)

        def own(columns: Floats) -> Floats:
            return columns[np.arange(len(group)), group]

        inputs = [own(guess), *map(own, parts)]
        for links in (structure.edges, structure.similar):
            for part in parts:
                near = links.average(part)
                inputs += [own(near), own(links.average(near))]
                yield
            inputs += yield from _summaries(links, times, group)
        for links in (structure.edges, structure.strong_edges, structure.similar):
            total, count = own(links.average(weight * wanted)), own(links.average(weight))
            inputs.append(total / (count + 0.1 * weight.mean()))
            yield
        for links in structure.kinds_of_edge:
            inputs.append(own(links.average(times)))
            yield
        for tilt in (-10, 10):  # Each neighbour's oldest, then youngest, neighbours.
            extreme = _soft_extreme(structure.edges, times, tilt)
            inputs += [own(_soft_extreme(structure.edges, extreme, lean)) for lean in (-15, 1, 15)]
            yield
        return np.stack(inputs, axis=1, dtype=np.float32)


def _soft_extreme(links: Links, times: Floats, tilt: int) -> Floats:
    """Near the largest time among each node's neighbours, or the smallest with a negative tilt."""
    return np.clip(np.log(links.average(np.exp(tilt * times)) + 1e-12) / tilt, 0, 1)


def _summaries(links: Links, times: Floats, group: Ints) -> Steps[list[Floats]]:
    """How the times, from 0 to 1, of the nodes linked to each node are spread."""
    indptr, indices = links.weights.indptr, links.weights.indices
    count = np.diff(indptr)
    linked, degree = count > 0, count[indices].astype(np.float32)
    seen = times[indices, np.repeat(group, count)]

    def reduce(operation: np.ufunc, values: Floats) -> Floats:
        return operation.reduceat(values, indptr[:-1][linked])

    def mean(values: Floats) -> Floats:
        return reduce(np.add, values) / count[linked]

    summaries = [reduce(np.minimum, seen), reduce(np.maximum, seen), mean(seen)]
    summaries.append(np.sqrt(np.maximum(mean(seen * seen) - mean(seen) ** 2, 0)))
    summaries += [np.log(mean(np.exp(tilt * seen))) / tilt for tilt in (-8, 8)]
    yield
    summaries += [mean(seen * stress) / mean(stress) for stress in (degree, 1 / degree)]
    summaries += [np.log1p(reduce(np.add, side * side * side)) for side in (seen, 1 - seen)]
    table = np.full((len(summaries), len(count)), 0.5, np.float32)
    table[:, linked] = summaries
    return list(table)
