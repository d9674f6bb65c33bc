"""Moved to ``io.writing``."""

from tempclust_core.io.writing import write_gexf, write_graphml

__all__ = ["write_gexf", "write_graphml"]
