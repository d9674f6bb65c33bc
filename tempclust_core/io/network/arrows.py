"""A check on arrows that the user asks for where the file declares none."""

import pyarrow as pa
import pyarrow.compute as pc

from tempclust_core.graphs import EdgeList

_FEWEST_EDGES = 8


def doubt_arrows(edges: EdgeList) -> str:
    """A warning if all edges rise, or all fall, by their names as text or as numbers."""
    if len(edges.source) < _FEWEST_EDGES:
        return ""
    names = pa.array([str(node).encode(errors="replace") for node in edges.nodes], pa.string())
    padded = pc.utf8_lpad(names, min(pc.max(pc.utf8_length(names)).as_py(), 40), " ")
    for spelling in (padded, names):
        rank = pc.rank(spelling).to_numpy()
        u, v = rank[edges.source], rank[edges.target]
        if (u <= v).all() or (u >= v).all():
            return (
                "Every edge has its two ids in the same order, and the file declares no "
                "directions. An undirected list is often written so, and then its arrows only "
                "repeat the ids."
            )
    return ""
