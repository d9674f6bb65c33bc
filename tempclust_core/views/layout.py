"""Where to draw a network's nodes, and which of them when there are too many."""

from collections.abc import Mapping
from typing import TypeAlias

import networkx as nx
import numpy as np

from tempclust_core.arguments.graph import GraphLike, as_indexed
from tempclust_core.arrays import Node, mean_ranks
from tempclust_core.graphs import EdgeList

Positions: TypeAlias = Mapping[Node, tuple[float, float]]

MAX_DRAWN_NODES = 400
MAX_DRAWN_EDGES = 2500


def drawable_part(graph: GraphLike) -> nx.Graph:
    """The graph, or else a random sample of it that is small enough to draw.

    Nodes are sampled by the square root of their degree: a uniform sample would have few edges,
    and the best connected nodes alone would nearly all be old.
    """
    rng, whole = np.random.default_rng(0), as_indexed(graph)
    if whole.n > MAX_DRAWN_NODES:
        weights = np.sqrt(whole.degree + 0.1)
        picks = rng.choice(whole.n, MAX_DRAWN_NODES, replace=False, p=weights / weights.sum())
        whole = whole.subgraph(np.sort(picks))
    u, v = np.repeat(np.arange(whole.n), whole.degree), whole.indices
    shown = np.sort(rng.permutation(np.flatnonzero(u < v))[:MAX_DRAWN_EDGES])
    return EdgeList(whole.nodes, u[shown], v[shown]).to_networkx()


def layout(graph: nx.Graph) -> Positions:
    """A force-directed layout, the same each time, with small components in a ring around it."""
    if not len(graph):
        return {}
    main = max(nx.connected_components(graph), key=len)
    inside = nx.empty_graph([node for node in graph if node in main])
    inside.add_edges_from(graph.edges(inside))
    points = np.array(list(nx.spring_layout(inside, seed=0, weight=None).values()))
    points -= np.median(points, axis=0)
    radius = np.maximum(np.hypot(*points.T), 1e-9)
    # Forces pack the dense middle into a knot; even the distances from the centre out.
    even = np.sqrt(mean_ranks(radius) / len(radius))
    points *= ((0.7 * even + 0.3 * radius / radius.max()) / radius)[:, None]
    outside = [
        node
        for part in nx.connected_components(graph)
        if part.isdisjoint(main)
        for node in sorted(part, key=str)
    ]
    angle = np.linspace(0, 2 * np.pi, len(outside), endpoint=False) + 0.5
    ring = 1.12 * np.column_stack([np.cos(angle), np.sin(angle)])
    placed = zip([*inside, *outside], np.vstack([points, ring]).tolist(), strict=True)
    return {node: (x, y) for node, (x, y) in placed}


def relative_ages(times: Mapping[Node, float]) -> dict[Node, float]:
    """Times or ranks spread evenly from 0 (oldest) to 1 (youngest). Ties stay tied.

    >>> relative_ages({"a": 1990, "b": 2020, "c": 1991})
    {'a': 0.0, 'b': 1.0, 'c': 0.5}
    """
    if not times:
        return {}
    ranks = mean_ranks(list(times.values()))
    spread = (ranks - ranks.min()) / (np.ptp(ranks) or 1)
    return dict(zip(times, spread.tolist(), strict=True))
