"""Sample paths: peel a graph from its youngest node to its seed, under any growth model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.peeling.arrivals import log_last_arrivals
from tempclust_core.models import GrowthModel


class Step(NamedTuple):
    """One removal on each of a batch of paths. ``log_w`` is -inf at a dead end."""

    node: Ints
    log_w: Floats
    log_q: Floats


def peel_steps(
    problem: Problem, model: GrowthModel, high_prob: bool, count: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Remove a feasible node at a time: uniformly, or with ``high_prob`` in proportion to w."""
    present, paths = np.ones((count, problem.graph.n), bool), np.arange(count)
    for _ in range(int((~problem.known.seed).sum())):
        log_w = log_last_arrivals(problem, model, present)
        appeal = log_w.copy() if high_prob else np.where(log_w > -np.inf, 0.0, -np.inf)
        stuck = appeal.max(axis=1) == -np.inf
        appeal[stuck] = np.where(present[stuck] & ~problem.known.seed, 0.0, -np.inf)
        node = (appeal + rng.gumbel(size=appeal.shape)).argmax(axis=1)
        present[paths, node] = False
        yield Step(node, log_w[paths, node], appeal[paths, node] - logsumexp(appeal, axis=1))


def peel_any_model(
    problem: Problem,
    model: GrowthModel,
    high_prob: bool,
    count: int,
    rng: np.random.Generator,
    halt: Ints,
) -> tuple[Ints, Floats]:
    """Ranks [path, node], with 0 for a known seed, and log weights. No paths if halted."""
    n = problem.graph.n
    ranks, log_weights = np.zeros((count, n), np.int16), np.zeros(count)
    for removed, step in enumerate(peel_steps(problem, model, high_prob, count, rng)):
        if halt[0]:
            return ranks[:0], log_weights[:0]
        ranks[np.arange(count), step.node] = n - 1 - removed
        log_weights += step.log_w - step.log_q
        if log_weights.max() == -np.inf:
            break
    return ranks, log_weights
