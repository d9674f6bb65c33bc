"""Infer the arrival order of a network's nodes from one snapshot.

The names here are the supported interface, with those of the submodules that the docs show.
"""

from tempclust_core.edge_order import infer_edge_order
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget
from tempclust_core.inference import infer_order, start_inference
from tempclust_core.io import read_graph, read_network
from tempclust_core.models import (
    DuplicationDivergence,
    ErdosRenyi,
    GrowthModel,
    PreferentialAttachment,
)
from tempclust_core.models.generate import generate
from tempclust_core.ordering import (
    bin_order,
    cluster_order,
    expected_score,
    greedy_order,
    node_table,
    order_for_precision,
    precision_bound,
    restrict,
    score,
    sort_by_sum,
    threshold_order,
)
from tempclust_core.results.estimate import Estimate

__all__ = [
    "Budget",
    "DuplicationDivergence",
    "ErdosRenyi",
    "Estimate",
    "GrowthModel",
    "InputError",
    "PreferentialAttachment",
    "bin_order",
    "cluster_order",
    "expected_score",
    "generate",
    "greedy_order",
    "infer_edge_order",
    "infer_order",
    "node_table",
    "order_for_precision",
    "precision_bound",
    "read_graph",
    "read_network",
    "restrict",
    "score",
    "sort_by_sum",
    "start_inference",
    "threshold_order",
]
