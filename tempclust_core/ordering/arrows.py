"""The arrows between clusters, and how sure each is."""

import numpy as np
import pandas as pd

from tempclust_core.arrays import Floats, Ints
from tempclust_core.ordering.counted import counted_pairs
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.ordering.scores import align
from tempclust_core.results.estimate import Estimate


def cluster_arrows(order: PartialOrder) -> tuple[Ints, Ints, Ints]:
    """The clusters as rows of (component, number), each node's row, and (older, younger) rows.

    Only arrows that follow from no others are given. Unclassified nodes have the row (0, 0).
    """
    clustering, span = order.clusters(), len(order.nodes) + 2
    keys, group = np.unique(clustering.component * span + clustering.number, return_inverse=True)
    component, number = np.divmod(keys, span)
    placed = np.flatnonzero(component > 0)
    if isinstance(order.relation, Blocks):
        arrows = placed[np.argwhere(covers(order.relation.before))]
    else:
        arrows = np.column_stack([placed[:-1], placed[1:]])[np.diff(component[placed]) == 0]
    if order.known.seed.any():
        oldest = np.setdiff1d(placed, arrows[:, 1])
        seed = np.full(len(oldest), group[order.sequence[0]])
        arrows = np.concatenate([np.column_stack([seed, oldest]), arrows])
    return np.column_stack([component, number]), group, arrows


def confidence(estimate: Estimate, group: Ints, arrows: Ints) -> Floats:
    """The mean p_uv along each (older, younger) row of groups, over the pairs that scores count.

    It is 1 from the seed, and NaN where no pair counts. ``group`` follows the estimate's nodes.
    """
    counted, span = counted_pairs(estimate), len(group) + 1
    a, b = group[counted.u], group[counted.v]
    chances = pd.Series(np.append(counted.p_uv, 1 - counted.p_uv))
    means = chances.groupby(np.append(a * span + b, b * span + a)).mean()
    found = means.reindex(arrows @ [span, 1]).to_numpy(float)
    return np.where(np.isin(arrows[:, 0], group[estimate.known.seed]), 1.0, found)


def arrow_table(estimate: Estimate, order: PartialOrder) -> pd.DataFrame:
    """One row an arrow, with the node table's numbers of its clusters and their component."""
    clusters, group, arrows = cluster_arrows(order)
    older, younger = clusters[arrows[:, 0]], clusters[arrows[:, 1]]
    return pd.DataFrame(
        {
            "older_cluster": older[:, 1],
            "younger_cluster": younger[:, 1],
            "component": younger[:, 0],
            "confidence": confidence(estimate, group[align(order, estimate)], arrows),
        }
    )
