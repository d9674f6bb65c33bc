"""The result as a table of nodes."""

import numpy as np
import pandas as pd

from tempclust_core.arrays import Ints
from tempclust_core.estimators.estimate import Estimate
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.scores import align


def node_table(estimate: Estimate, order: PartialOrder) -> pd.DataFrame:
    """One row a node, in the order of ``estimate.ranking``. All numbers count from 1.

    The columns are ``node``, ``cluster`` (within its component), ``component``, ``rank``,
    ``rank_low``, ``rank_high``, ``mean_rank`` and ``status`` (seed, clustered or unclassified),
    then ``parent``, ``parent_chance`` and ``first_arrival_chance`` if the estimate has them.
    """
    rows, clustering = estimate.order, order.clusters()
    in_order = align(order, estimate)[rows]
    number, is_seed = clustering.number[in_order], order.known.seed[in_order]
    names = np.fromiter([*estimate.nodes, None], object)
    table = pd.DataFrame(
        {
            "node": pd.Series(names[rows], dtype=object),
            "cluster": _blank_zeros(number),
            "component": _blank_zeros(clustering.component[in_order]),
            "rank": np.arange(1, len(rows) + 1),
            "rank_low": estimate.rank_range[rows, 0] + 1,
            "rank_high": estimate.rank_range[rows, 1] + 1,
            "mean_rank": estimate.mean_rank[rows] + 1,
            "status": np.select([is_seed, number > 0], ["seed", "clustered"], "unclassified"),
        }
    )
    if estimate.parent is not None:
        parent = estimate.parent[rows]
        table["parent"] = pd.Series(names[parent], dtype=object)
        if estimate.parent_chance is not None:
            table["parent_chance"] = np.where(parent >= 0, estimate.parent_chance[rows], np.nan)
    if estimate.first_arrival is not None:
        table["first_arrival_chance"] = estimate.first_arrival[rows]
    return table


def _blank_zeros(numbers: Ints) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(numbers, numbers == 0)
