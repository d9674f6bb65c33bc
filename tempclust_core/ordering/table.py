"""The result as a table of nodes."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tempclust_core.arrays import Ints, Node
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.scores import align
from tempclust_core.results.estimate import Estimate


def node_table(estimate: Estimate, order: PartialOrder) -> pd.DataFrame:
    """One row a node, in the order of ``estimate.ranking``. All numbers count from 1.

    The columns are ``node``, ``cluster`` (within its component), ``component``, ``rank``,
    ``rank_low``, ``rank_high``, ``mean_rank`` and ``status`` (seed, clustered or unclassified),
    then ``parent``, ``parent_chance`` and ``first_arrival_chance`` if the estimate has them.
    """
    rows, names = estimate.order, np.fromiter([*estimate.nodes, None], object)
    table = _cluster_columns(order, align(order, estimate)[rows], names[rows]).assign(
        rank=np.arange(1, len(rows) + 1),
        rank_low=estimate.rank_range[rows, 0] + 1,
        rank_high=estimate.rank_range[rows, 1] + 1,
        mean_rank=estimate.mean_rank[rows] + 1,
    )
    table["status"] = table.pop("status")  # It follows the ranks.
    if estimate.parent is not None:
        parent = estimate.parent[rows]
        table["parent"] = pd.Series(names[parent], dtype=object)
        if estimate.parent_chance is not None:
            table["parent_chance"] = np.where(parent >= 0, estimate.parent_chance[rows], np.nan)
    if estimate.first_arrival is not None:
        table["first_arrival_chance"] = estimate.first_arrival[rows]
    return table


def cluster_table(order: PartialOrder) -> pd.DataFrame:
    """The columns of ``node_table`` that need no p_uv: node, cluster, component and status."""
    return _cluster_columns(order, order.sequence, [order.nodes[i] for i in order.sequence])


def _cluster_columns(order: PartialOrder, rows: Ints, names: Iterable[Node]) -> pd.DataFrame:
    clustering = order.clusters()
    number, is_seed = clustering.number[rows], order.known.seed[rows]
    return pd.DataFrame(
        {
            "node": pd.Series(names, dtype=object),
            "cluster": _blank_zeros(number),
            "component": _blank_zeros(clustering.component[rows]),
            "status": np.select([is_seed, number > 0], ["seed", "clustered"], "unclassified"),
        }
    )


def _blank_zeros(numbers: Ints) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(numbers, numbers == 0)
