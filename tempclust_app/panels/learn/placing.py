"""Lay out a tiny graph so that no node hides another, or sits on an edge that is not its own."""

from functools import lru_cache

import networkx as nx
import numpy as np
from scipy.optimize import minimize

from tempclust_app.panels.learn.stage import opening_lesson
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.teaching.lesson import Lesson
from tempclust_core.views.layout import Positions, layout

_NODE_GAP, _EDGE_GAP, _PULL = 0.5, 0.17, 0.03
Edges = tuple[tuple[Node, Node], ...]


def positions(lesson: Lesson) -> Positions:
    """Nodes stay near where they were before p or r moved, so that the change can be followed.

    The edges that copies lost are drawn too, so they are kept clear as well.
    """
    lost = tuple((z, u) for z in lesson.parents for u in lesson.arrival(z).lost)
    nodes, edges, usual = tuple(lesson.graph), tuple(lesson.graph.edges), opening_lesson().graph
    added = tuple(lesson.graph.edges([node for node in nodes if node not in usual]))
    return _positions(nodes, edges, lost, (*usual.edges, *added))


@lru_cache(maxsize=256)
def _positions(nodes: tuple[Node, ...], edges: Edges, lost: Edges, outline: Edges) -> Positions:
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(outline)
    rough = nx.kamada_kawai_layout(graph) if nx.is_connected(graph) else layout(graph)
    start = np.array([rough[node] for node in nodes]).ravel()
    lines = np.array([(nodes.index(u), nodes.index(v)) for u, v in edges + lost])

    def cost(flat: Floats) -> float:
        return _crowding(flat.reshape(-1, 2), lines) + _PULL * float(np.square(flat - start).sum())

    points = minimize(cost, start, method="L-BFGS-B", options={"maxiter": 30}).x.reshape(-1, 2)
    return {node: (x, y) for node, (x, y) in zip(nodes, points.tolist(), strict=True)}


def _crowding(points: Floats, lines: Ints) -> float:
    z = points[:, 0] + 1j * points[:, 1]
    between = np.abs(z[:, None] - z) + _NODE_GAP * np.eye(len(z))
    start, span = z[lines[:, :1]], z[lines[:, 1:]] - z[lines[:, :1]]
    along = ((z - start) * span.conj()).real / (np.abs(span) ** 2 + 1e-12)
    beside = np.abs(z - start - along.clip(0, 1) * span)
    np.put_along_axis(beside, lines, _EDGE_GAP, axis=1)
    shortfalls = (_NODE_GAP - between, _EDGE_GAP - beside)
    return float(sum(np.square(shortfall.clip(0)).sum() for shortfall in shortfalls))
