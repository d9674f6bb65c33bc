"""Moved to ``pairs``."""

from tempclust_core.ordering.pairs import free_nodes

__all__ = ["free_nodes"]
