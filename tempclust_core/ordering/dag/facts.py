"""Keep clusters from reversing a known pair, or one that follows from known pairs and dates."""

import numpy as np

from tempclust_core.arrays import Bools, Ints
from tempclust_core.jit import kernel
from tempclust_core.ordering.given import per_estimate
from tempclust_core.ordering.partial_order import positions
from tempclust_core.results.estimate import Estimate


def keep_facts(estimate: Estimate, cluster: Ints, before: Bools) -> None:
    """Move each node whose cluster precedes that of a known elder to the most similar one that
    does not. ``cluster`` follows the estimate's nodes, and is -1 for a seed."""
    if estimate.known.has_facts:
        dag, related = estimate.known.dag, np.hstack([before, before.T])
        sizes = np.bincount(cluster[cluster >= 0], minlength=len(before))
        unlike = (related[:, None] != related) @ np.tile(sizes, 2)
        later = before @ (1 << np.arange(len(before)))
        arcs = dag.indptr.astype(np.int64), dag.indices.astype(np.int64)
        _move_down(_vertices(estimate), *arcs, later, np.argsort(unlike, kind="stable"), cluster)


@per_estimate
def _vertices(estimate: Estimate) -> Ints:
    place = positions(estimate.order, len(estimate.order))
    return estimate.known.sorted_vertices(place.astype(float))


@kernel
def _move_down(
    vertices: Ints, indptr: Ints, indices: Ints, later: Ints, nearest: Ints, cluster: Ints
) -> None:
    """Sets of clusters are bits. Some cluster precedes none, so every node finds a place."""
    elders = np.zeros(len(vertices), np.int64)
    for u in vertices:
        if u < len(cluster) and cluster[u] >= 0:
            own, tried = cluster[u], 0
            while later[cluster[u]] & elders[u]:
                cluster[u], tried = nearest[own, tried], tried + 1
            elders[u] |= 1 << cluster[u]
        for arc in range(indptr[u], indptr[u + 1]):
            elders[indices[arc]] |= elders[u]
