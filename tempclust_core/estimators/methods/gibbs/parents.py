"""Each node's likeliest parent, from orders drawn from the posterior."""

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.base.workers import Watch
from tempclust_core.estimators.methods.gibbs.draw_parents import draw_parents
from tempclust_core.estimators.methods.gibbs.state import make_chain, make_setting
from tempclust_core.models import DuplicationDivergence, GrowthModel

PARENT_STREAM = 98


def likeliest_parents(
    problem: Problem, model: GrowthModel, orders: Ints, watch: Watch
) -> tuple[Ints | None, Floats | None]:
    """Draw parents for each row of ``orders``, and count.

    None for a model without parents, or if not one row is done in time.
    """
    if not isinstance(model, DuplicationDivergence):
        return None, None
    setting, rng = make_setting(problem, model.seed_density), problem.rng(PARENT_STREAM)
    chain, parents = make_chain(setting, orders[0], model.p, model.r), []
    with watch.paused():
        draw_parents(setting, chain, 1.0, rng, np.ones(1, np.uint8))  # Only to compile.
    with watch.closing() as halt:
        for order in orders:
            chain.order[:], chain.position[order] = order, np.arange(len(order))
            draw_parents(setting, chain, 1.0, rng, halt)
            if halt[0]:
                break
            parents.append(
                np.where(chain.position < problem.seed_size, -1, chain.parent.astype(int))
            )
    return most_frequent(np.array(parents).T, rng) if parents else (None, None)


def most_frequent(parents: Ints, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The commonest entry in each row of [node, sample], with ties at random, and its share."""
    n, samples = parents.shape
    keys, counts = np.unique(np.arange(n)[:, None] * (n + 1) + parents + 1, return_counts=True)
    node, parent = np.divmod(keys, n + 1)
    ranked = np.lexsort((counts + rng.random(len(counts)), node))
    best = ranked[np.searchsorted(node, np.arange(n), side="right") - 1]
    return parent[best] - 1, counts[best] / samples
