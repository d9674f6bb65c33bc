"""A rough fit of duplication-divergence by simulation, which rules the model out in a moment.

Fitting by ``gibbs`` takes time that grows with the square of the nodes. Here a few dozen graphs are
grown instead, closing in on the p and r whose statistics are nearest to the graph's.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.checks.copying import Measures, measure, sample_size
from tempclust_core.estimators.checks.model_check import seed_graphs
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.simulate import Lists, simulate
from tempclust_core.results.diagnosis import Interval

FIRST_TRIES, LATER_TRIES, KEPT = 16, 24, 5
NEAR, PLAUSIBLE = 1.5, 2.5
"""From a graph of the model, the nearest simulation is usually and nearly always within these."""
COPYING = 0.15
"""With a lower p, the model is hardly to be told from a random graph that never grew."""
_STREAM = 96


@dataclass(frozen=True)
class RoughFit:
    fitted: dict[str, Interval]
    """The nearest simulations' median, least and greatest."""
    distance: float

    @property
    def model(self) -> DuplicationDivergence:
        return DuplicationDivergence(self.fitted["p"].value, self.fitted["r"].value)

    @property
    def plausible(self) -> bool:
        return self.distance <= PLAUSIBLE

    @property
    def shows_copying(self) -> bool:
        return self.fitted["p"].value >= COPYING


def rough_fits(problem: Problem, thorough: bool) -> Iterator[RoughFit]:
    """The fit after each simulation.

    Unless ``thorough``, it ends as soon as the model is plainly worth fitting properly.
    """
    graph, rng = problem.graph, problem.rng(_STREAM)
    size = sample_size(graph.degree)
    seeds = seed_graphs(problem, DuplicationDivergence(0.5, 1).seed_density, rng)
    observed = _evened(measure(Lists.of(graph), size, rng), graph.n)
    most_edges = 2 * graph.edge_count + 500
    tries: list[tuple[float, float, float]] = []
    for turn in range(FIRST_TRIES + LATER_TRIES):
        seed = next(seeds)
        if turn < FIRST_TRIES:
            p = ((9 + 7 * turn) % FIRST_TRIES + 0.5) / FIRST_TRIES
            r = _matching_r(p, len(seed), problem)
        else:
            _, p, r = sorted(tries)[turn % 3]
            p, r = np.clip(p + rng.normal(0, 0.04), 0.01, 0.99), r * rng.lognormal(0, 0.5)
        model = DuplicationDivergence(float(p), float(r))
        grown = simulate(model, problem.seed_size, seed, graph.n, most_edges, rng)
        distance = np.linalg.norm(_evened(measure(grown, size, rng), graph.n) - observed)
        tries.append((float(distance), float(p), float(r)))
        if distance <= NEAR and p >= 3 * COPYING and not thorough:
            yield _nearest(tries[-1:])
            return
        yield _nearest(tries)


def _nearest(tries: list[tuple[float, float, float]]) -> RoughFit:
    nearest = np.array(sorted(tries)[:KEPT])
    p_range, r_range = np.quantile(nearest[:, 1:], [0.5, 0, 1], axis=0).T.tolist()
    return RoughFit({"p": Interval(*p_range), "r": Interval(*r_range)}, float(nearest[0, 0]))


def _matching_r(p: float, seed_edges: int, problem: Problem) -> float:
    """With k nodes and e edges, an arrival adds about 2 p e / k + r. Solve that for r."""
    k = np.arange(problem.seed_size, problem.graph.n)
    growth = np.cumprod((1 + 2 * p / k)[::-1])
    r = (problem.graph.edge_count - seed_edges * growth[-1]) / (1 + growth[:-1].sum())
    return max(r, 0.3)


def _evened(m: Measures, n: int) -> Floats:
    """In units of about what graphs from one model differ by."""
    logs = np.log(np.array([m.mean_degree, m.spread, m.squares, m.likeness]) + 0.05)
    shares = np.sqrt([m.clustering, m.twins])
    return np.append(logs / [0.3, 0.15, 0.3, 0.12], shares / (0.04 + 0.5 / np.sqrt(n)))
