"""Moved to ``network``."""

from tempclust_app.figures.network import age_paint, attribute_paint, legend_entry

__all__ = ["age_paint", "attribute_paint", "legend_entry"]
