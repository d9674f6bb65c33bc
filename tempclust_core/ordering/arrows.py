"""Moved to ``table``."""

from tempclust_core.ordering.table import arrow_table

__all__ = ["arrow_table"]
