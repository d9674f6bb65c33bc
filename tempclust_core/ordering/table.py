"""The result as tables of nodes and of arrows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tempclust_core.arrays import Ints, Node
from tempclust_core.ordering.diagrams import confidence
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.ordering.scores import align
from tempclust_core.ordering.subset import dates_of
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Verdict, judge


def node_table(estimate: Estimate, order: PartialOrder) -> pd.DataFrame:
    """Tabulate each node's cluster, rank and date.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    order : PartialOrder
        The result of any ordering algorithm.

    Returns
    -------
    pandas.DataFrame
        A row for each node, oldest first, with numbers that count from 1. The columns are ``node``,
        ``cluster`` (within its component), ``component``, ``rank``, ``rank_low``, ``rank_high``,
        ``mean_rank``, ``status`` (seed, clustered or unclassified), ``parent``, ``parent_chance``,
        ``first_arrival_chance`` (these three empty where the method gives none) and ``verdict``.
        Names add ``cluster_name``, two sides ``side``, a DAG ``next_clusters``, and a doubtful
        result ``warning``. Dates add ``date``, ``date_low``, ``date_high`` and ``date_given``.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> node_table(estimate, tc.sort_by_sum(estimate, 2)).cluster.tolist()
    [1, 1, 2, 2, 3]
    """
    rows, names = estimate.order, np.fromiter([*estimate.nodes, None], object)
    own_rows = align(order, estimate)[rows]
    table = _cluster_columns(order, own_rows, names[rows]).assign(
        rank=np.arange(1, len(rows) + 1),
        rank_low=estimate.rank_range[rows, 0] + 1,
        rank_high=estimate.rank_range[rows, 1] + 1,
        mean_rank=estimate.mean_rank[rows] + 1,
    )
    table["status"] = table.pop("status")  # It follows the ranks.
    if estimate.sides is not None:
        table["side"] = np.array(estimate.side_names, object)[estimate.sides[rows]]
    parent = np.full(len(rows), -1) if estimate.parent is None else estimate.parent[rows]
    chance, first = estimate.parent_chance, estimate.first_arrival
    table["parent"] = pd.Series(names[parent], dtype=object)
    table["parent_chance"] = (
        np.nan if chance is None else np.where(parent < 0, np.nan, chance[rows])
    )
    table["first_arrival_chance"] = np.nan if first is None else first[rows]
    if isinstance(order.relation, Blocks):
        table["next_clusters"] = pd.Series(_next_clusters(order)[own_rows], dtype=object)
    if dates := dates_of(estimate):
        for name, values in dates.columns(rows).items():
            table[name] = _date_column(values)
    return with_verdict(table, judge(estimate))


def arrow_table(estimate: Estimate, order: PartialOrder) -> pd.DataFrame:
    """One row an arrow, with the node table's numbers of its clusters and their component."""
    clusters, group, arrows = _cluster_arrows(order)
    older, younger = clusters[arrows[:, 0]], clusters[arrows[:, 1]]
    table = pd.DataFrame(
        {
            "older_cluster": older[:, 1],
            "younger_cluster": younger[:, 1],
            "component": younger[:, 0],
            "confidence": confidence(estimate, group[align(order, estimate)], arrows),
        }
    )
    if not order.names:
        return table
    names = _cluster_names(order)[np.unique(group, return_index=True)[1]]
    return table.assign(older_name=names[arrows[:, 0]], younger_name=names[arrows[:, 1]])


def _cluster_arrows(order: PartialOrder) -> tuple[Ints, Ints, Ints]:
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


def _cluster_names(order: PartialOrder) -> NDArray[np.object_]:
    """For each node, the name of its cluster, or None."""
    names = np.full(len(order.nodes), None)
    for cluster in order.clusters().clusters:
        if cluster.name:
            names[[order.index[node] for node in cluster.nodes]] = cluster.name
    return names


def with_verdict(table: pd.DataFrame, verdict: Verdict) -> pd.DataFrame:
    """Columns carry the verdict to wherever the rows go."""
    table = table.drop(columns="warning", errors="ignore").assign(verdict=verdict.level.value)
    return table.assign(warning=verdict.sentence) if verdict.doubtful else table


def _next_clusters(order: PartialOrder) -> NDArray[np.object_]:
    """For each node, the numbers of the clusters that its own has an arrow to, as text."""
    clusters, group, arrows = _cluster_arrows(order)
    ends = (clusters[arrows[arrows[:, 0] == i, 1], 1] for i in range(len(clusters)))
    return np.array([" ".join(map(str, numbers)) or None for numbers in ends], object)[group]


def _date_column(values: list[Any]) -> pd.Series:
    """Blanks would turn whole years into floats."""
    kind = pd.api.types.infer_dtype(values)
    return pd.Series(values, dtype={"integer": "Int64", "floating": "float64"}.get(kind, "object"))


def cluster_table(order: PartialOrder) -> pd.DataFrame:
    """The columns of ``node_table`` that need no p_uv: node, cluster, component and status."""
    return _cluster_columns(order, order.sequence, [order.nodes[i] for i in order.sequence])


def _cluster_columns(order: PartialOrder, rows: Ints, names: Iterable[Node]) -> pd.DataFrame:
    clustering = order.clusters()
    number, is_seed = clustering.number[rows], order.known.seed[rows]
    status = np.select([is_seed, number > 0], ["seed", "clustered"], "unclassified")
    table = pd.DataFrame({"node": pd.Series(names, dtype=object), "cluster": _blank_zeros(number)})
    if order.names:
        table["cluster_name"] = pd.Series(_cluster_names(order)[rows], dtype=object)
    return table.assign(component=_blank_zeros(clustering.component[rows]), status=status)


def _blank_zeros(numbers: Ints) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(numbers, numbers == 0)
