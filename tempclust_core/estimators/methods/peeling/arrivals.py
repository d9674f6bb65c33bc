"""Which node can be the last to arrive, and with what probability, under any growth model."""

import numpy as np
from scipy import sparse

from tempclust_core.arrays import Bools, Floats
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.models import ErdosRenyi, GrowthModel


def log_last_arrivals(problem: Problem, model: GrowthModel, present: Bools) -> Floats:
    """``model.log_arrivals`` with the seed and the known facts applied.

    The first ``seed_size`` nodes join as in an Erdos-Renyi graph. A node cannot be last while one
    known to be younger is in the set.
    """
    graph, known = problem.graph, problem.known
    log_w = np.array(model.log_arrivals(graph, present), float)
    if not known.seed.any():
        early = present.sum(axis=1) <= problem.seed_size
        log_w[early] = ErdosRenyi(model.seed_density).log_arrivals(graph, present[early])
    barred = ~present | known.seed
    if len(known.pairs):
        arcs = (np.ones(len(known.pairs), np.float32), known.pairs.T[::-1])
        barred |= present @ sparse.csr_array(arcs, shape=(graph.n, graph.n)) > 0
    if known.level.max() > 0:
        latest = np.where(present, known.level, -1).max(axis=1, keepdims=True)
        barred |= (known.level >= 0) & (known.level < latest)
    log_w[barred] = -np.inf
    return log_w


def impossible_graph(
    problem: Problem, model: GrowthModel, *, proven: bool = True, reason: str = ""
) -> InputError:
    """The error for a graph that no order of arrival explains."""
    cause = (
        "This graph is impossible"
        if proven
        else "No order was found that makes this graph possible"
    )
    facts = " with these known pairs and dates" if problem.known.has_facts else ""
    parts = [f"{cause} under the {model.name} model{facts}.", reason, model.impossible_hint]
    return InputError(" ".join(filter(None, parts)))
