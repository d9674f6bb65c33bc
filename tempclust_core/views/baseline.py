"""The clusters of an order that rests on no estimate."""

import numpy as np
import pandas as pd

from tempclust_core.ordering import PartialOrder


def cluster_table(order: PartialOrder) -> pd.DataFrame:
    """The columns of ``node_table`` that need no p_uv: node, cluster, component and status."""
    rows, clustering = order.sequence, order.clusters()
    number, component = clustering.number[rows], clustering.component[rows]
    kinds = [order.known.seed[rows], number > 0]
    return pd.DataFrame(
        {
            "node": pd.Series([order.nodes[i] for i in rows], dtype=object),
            "cluster": pd.Series(number, dtype="Int64").mask(number == 0),
            "component": pd.Series(component, dtype="Int64").mask(component == 0),
            "status": np.select(kinds, ["seed", "clustered"], "unclassified"),
        }
    )
