"""The nodes that the search moves. On a large graph each of the others follows one of them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.cycles import NOISE
from tempclust_core.ordering.dag.climb import PRICE_STEPS
from tempclust_core.ordering.given import free_nodes, given_block, per_estimate
from tempclust_core.results.estimate import Estimate

MAX_ANCHORS = 1_000

_GIVEN_WEIGHT = 0.01  # Scores leave a given pair out, but it is better ordered than not.
_REVERSAL_COST = 5.0


@dataclass(frozen=True, eq=False)
class Anchors:
    """Evenly spaced non-seed nodes, oldest first."""

    pairs: Floats
    prices: Floats
    """Both as ``climb`` takes them."""
    traits: Floats
    """Each anchor's lowest, mean and highest rank."""
    leader: Ints
    """For each of ``free_nodes``, the anchor of the most similar traits."""


@per_estimate
def anchors_of(estimate: Estimate) -> Anchors:
    free = free_nodes(estimate)
    count = min(len(free), MAX_ANCHORS)
    places = (2 * np.arange(count) + 1) * len(free) // (2 * count)
    low, high = estimate.rank_range[free].T
    traits = np.column_stack([low, 2 * estimate.mean_rank[free], high]).astype(float)
    leader = np.arange(count)
    if count < len(free):
        # The place in the ranking decides among nodes of equal traits.
        spread = np.column_stack([traits, 1e-3 * np.arange(len(free))])
        leader = np.asarray(KDTree(spread[places]).query(spread)[1])

    nodes = free[places]
    p_uv, given = estimate.chances.block(nodes, nodes), given_block(estimate.known, nodes, nodes)
    weight = np.where(given | given.T, _GIVEN_WEIGHT, 1.0) - np.eye(count)
    earns = np.where(given.T, -_REVERSAL_COST, p_uv * weight)
    pairs = np.stack([earns, earns.T, weight], axis=1) / (weight.sum() / 2)
    strength = np.maximum(p_uv, p_uv.T)[np.triu(weight == weight.max(), 1)]
    return Anchors(pairs.astype(np.float32), _prices(strength), traits[places], leader)


def _prices(strength: Floats) -> Floats:
    """Strictly falling, so that ties never hold the price still, and on to 0 past all pairs."""
    shares = np.linspace(0, 1, PRICE_STEPS + 1)
    paying = np.quantile(strength, 1 - shares) - 1e3 * NOISE - 1e-4 * shares
    return np.append(paying, paying[-1] * (1 - shares[2::2] ** 2))
