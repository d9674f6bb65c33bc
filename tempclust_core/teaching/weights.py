"""The weights of sample paths, and how they collapse as a graph grows."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.special import softmax

from tempclust_core.arrays import Floats
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.methods.importance import PeelStep
from tempclust_core.estimators.methods.peeling.peel import peel_steps
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate


def running_weights(path: list[PeelStep]) -> Floats:
    """A path's weight before its first removal and after each."""
    return np.cumprod([1.0, *(step.w / step.q for step in path)])


@dataclass(frozen=True, eq=False)
class Collapse:
    """Importance sampling and Gibbs on one graph, with equally many samples."""

    shares: Floats
    """Each sample path's share of the total weight, heaviest first."""
    runs: dict[str, Floats]
    """For each method, two rows: the p_uv of all non-seed pairs from two independent runs."""

    @property
    def effective_samples(self) -> float:
        return float(1 / np.square(self.shares).sum())

    def disagreement(self, method: str) -> float:
        """The mean distance between the two runs' p_uv."""
        return float(np.abs(np.diff(self.runs[method], axis=0)).mean())


def compare_samplers(model: DuplicationDivergence, n: int, samples: int, rng: int) -> Collapse:
    """Grow a graph of n nodes, weigh its sample paths, and run both methods twice."""
    grown = generate(model, n, nx.diamond_graph(), rng)
    problem = make_problem(grown.graph, model, seed_nodes=grown.seed_nodes, rng=rng)
    steps = peel_steps(problem, model, False, samples, problem.rng(0))
    log_weights = np.sum([step.log_w - step.log_q for step in steps], axis=0)
    free = np.flatnonzero(~problem.known.seed)
    u, v = free[np.array(np.triu_indices(len(free), 1))]

    def p_uv(method: str, run: int) -> Floats:
        estimate = infer_order(
            grown.graph, model, grown.seed_nodes, method=method, samples=samples, rng=run, workers=1
        )
        return estimate.p_uv[u, v]

    runs = {name: np.array([p_uv(name, 1), p_uv(name, 2)]) for name in ("local-unif", "gibbs")}
    return Collapse(np.sort(softmax(log_weights))[::-1], runs)
