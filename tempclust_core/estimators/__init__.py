"""Estimators: from a graph to p_uv, the chance that u is older than v."""
