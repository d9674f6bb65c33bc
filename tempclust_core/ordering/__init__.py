"""From p_uv to partial orders and ordered clusters, with their scores, bounds and baselines."""

from tempclust_core.ordering.bins import SORT_BY_SUM, SURE_BINS, bin_order, sort_by_sum
from tempclust_core.ordering.curves import CHANCE, Tradeoff, order_for_precision, tradeoff
from tempclust_core.ordering.diagrams import (
    MAX_HASSE_NODES,
    Diagram,
    Group,
    HeatMap,
    cluster_dag,
    hasse_diagram,
    heat_map,
)
from tempclust_core.ordering.greedy import GREEDY_ALGORITHMS, MAX_NEIGHBORHOOD_NODES, greedy_order
from tempclust_core.ordering.local_search import CLUSTER_DAG, cluster_order
from tempclust_core.ordering.partial_order import Cluster, Clustering, PartialOrder
from tempclust_core.ordering.programmes import (
    IP_CLUSTERS,
    IP_PARTIAL_ORDER,
    LP_CLUSTERS,
    LP_PARTIAL_ORDER,
    MAX_IP_CLUSTERS_NODES,
    MAX_IP_NODES,
    MAX_LP_CLUSTERS_NODES,
    MAX_LP_NODES,
    WITHOUT_TRANSITIVITY,
    Bound,
    TimeLimitError,
    bound_curve,
    cluster_bound,
    optimal_clusters,
    optimal_order,
    precision_bound,
)
from tempclust_core.ordering.scores import Point, Score, expected_score, raw_threshold_score, score
from tempclust_core.ordering.subset import restrict
from tempclust_core.ordering.table import node_table
from tempclust_core.ordering.threshold import THRESHOLD, threshold_order

__all__ = [
    "CHANCE",
    "CLUSTER_DAG",
    "GREEDY_ALGORITHMS",
    "IP_CLUSTERS",
    "IP_PARTIAL_ORDER",
    "LP_CLUSTERS",
    "LP_PARTIAL_ORDER",
    "MAX_HASSE_NODES",
    "MAX_IP_CLUSTERS_NODES",
    "MAX_IP_NODES",
    "MAX_LP_CLUSTERS_NODES",
    "MAX_LP_NODES",
    "MAX_NEIGHBORHOOD_NODES",
    "SORT_BY_SUM",
    "SURE_BINS",
    "THRESHOLD",
    "WITHOUT_TRANSITIVITY",
    "Bound",
    "Cluster",
    "Clustering",
    "Diagram",
    "Group",
    "HeatMap",
    "PartialOrder",
    "Point",
    "Score",
    "TimeLimitError",
    "Tradeoff",
    "bin_order",
    "bound_curve",
    "cluster_bound",
    "cluster_dag",
    "cluster_order",
    "expected_score",
    "greedy_order",
    "hasse_diagram",
    "heat_map",
    "node_table",
    "optimal_clusters",
    "optimal_order",
    "order_for_precision",
    "precision_bound",
    "raw_threshold_score",
    "restrict",
    "score",
    "sort_by_sum",
    "threshold_order",
    "tradeoff",
]
