"""Each node's likeliest parent, from orders drawn from the posterior."""

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.gibbs.draw_parents import draw_parents
from tempclust_core.estimators.methods.gibbs.state import make_chain, make_setting
from tempclust_core.models import DuplicationDivergence, GrowthModel

PARENT_STREAM = 98


def likeliest_parents(
    problem: Problem, model: GrowthModel, orders: Ints
) -> tuple[Ints | None, Floats | None]:
    """Draw parents for each row of ``orders``, and count. None for a model without parents."""
    if not isinstance(model, DuplicationDivergence):
        return None, None
    setting, rng = make_setting(problem, model.seed_density), problem.rng(PARENT_STREAM)
    chain = make_chain(setting, orders[0], model.p, model.r)
    parents = np.empty(orders.shape, np.int64)
    for order, row in zip(orders, parents, strict=True):
        chain.order[:], chain.position[order] = order, np.arange(len(order))
        draw_parents(setting, chain, 1.0, rng, np.zeros(1, np.uint8))
        row[:] = chain.parent
        row[order[: problem.seed_size]] = -1
    return most_frequent(parents.T, rng)


def most_frequent(parents: Ints, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The commonest entry in each row of [node, sample], with ties at random, and its share."""
    n, samples = parents.shape
    keys, counts = np.unique(np.arange(n)[:, None] * (n + 1) + parents + 1, return_counts=True)
    node, parent = np.divmod(keys, n + 1)
    ranked = np.lexsort((counts + rng.random(len(counts)), node))
    best = ranked[np.searchsorted(node, np.arange(n), side="right") - 1]
    return parent[best] - 1, counts[best] / samples
