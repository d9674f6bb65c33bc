"""Files to graphs, and results to files.

A ``source`` is a path or a file's bytes. A ``target`` is a path or an open binary file.
"""

from tempclust_core.errors import AmbiguousInput
from tempclust_core.io import examples
from tempclust_core.io.analysis import (
    ANALYSIS_SUFFIX,
    Analysis,
    open_analysis,
    save_analysis,
)
from tempclust_core.io.dating import NodeTimes
from tempclust_core.io.formats.catalogue import FORMATS
from tempclust_core.io.network import Network, Report, k_core, largest_component
from tempclust_core.io.node_files import (
    PairPreview,
    preview_pairs,
    read_known_pairs,
    read_node_table,
    read_node_times,
    read_seed_nodes,
)
from tempclust_core.io.node_table import NodeTable
from tempclust_core.io.options import ROLES, ReadOptions
from tempclust_core.io.reading import Preview, preview_file, read_graph, read_network
from tempclust_core.io.writing import (
    MAX_P_UV_NODES,
    write_gexf,
    write_graphml,
    write_node_table,
    write_p_uv,
    write_table,
)
from tempclust_core.timescale.dates import DATE_ORDERS

__all__ = [
    "ANALYSIS_SUFFIX",
    "DATE_ORDERS",
    "FORMATS",
    "MAX_P_UV_NODES",
    "ROLES",
    "AmbiguousInput",
    "Analysis",
    "Network",
    "NodeTable",
    "NodeTimes",
    "PairPreview",
    "Preview",
    "ReadOptions",
    "Report",
    "examples",
    "k_core",
    "largest_component",
    "open_analysis",
    "preview_file",
    "preview_pairs",
    "read_graph",
    "read_known_pairs",
    "read_network",
    "read_node_table",
    "read_node_times",
    "read_seed_nodes",
    "save_analysis",
    "write_gexf",
    "write_graphml",
    "write_node_table",
    "write_p_uv",
    "write_table",
]
