"""Moved to ``io.writing``."""

from tempclust_core.io.writing import (
    MAX_P_UV_NODES,
    with_attributes,
    write_node_table,
    write_p_uv,
    write_table,
)

__all__ = ["MAX_P_UV_NODES", "with_attributes", "write_node_table", "write_p_uv", "write_table"]
