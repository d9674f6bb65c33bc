"""Clusters in a DAG, whose paths are the only claims."""

from tempclust_core.ordering.dag.order import (
    CLUSTER_DAG,
    DEFAULT_CLUSTERS,
    DEFAULT_DENSITY,
    MAX_CLUSTERS,
    cluster_order,
)

__all__ = ["CLUSTER_DAG", "DEFAULT_CLUSTERS", "DEFAULT_DENSITY", "MAX_CLUSTERS", "cluster_order"]
