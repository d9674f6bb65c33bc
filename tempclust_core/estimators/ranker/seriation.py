"""Two-mode networks and their sides, and the long axis of a graph.

The axis is the first of correspondence analysis, which archaeologists use to seriate graves by
their finds. It gives an order, but cannot say which of its ends is the older.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from tempclust_core.arrays import Floats, Ints, mean_ranks
from tempclust_core.estimators.ranker.sparse_product import affordable
from tempclust_core.graphs import EdgeList, IndexedGraph
from tempclust_core.jit import kernel

MIN_CYCLES = 10
"""Every tree has two sides. With this many independent cycles, all even, that is no accident."""
MIN_AXIS_NODES = 12
END_SHARE, END_NODES = 0.15, 5
"""The very tips of an axis are often twigs, so each end is named from a good share of it."""


@dataclass(frozen=True, eq=False)
class LongAxis:
    position: Floats
    """By rank, with a variance of 1 in the largest component, and 0 outside it."""
    gradient: float
    """From 0 to 1: how far the graph is a gradient along the axis, and not a set of communities."""


def find_sides(edges: EdgeList, generations: bool) -> Ints | None:
    """Each node's side, 0 or 1, or None unless the network is two-mode.

    The alternate ``generations`` of a family tree are no sides.
    """
    graph = edges.simple
    is_source, is_target = (
        np.bincount(end, minlength=graph.n) > 0 for end in (edges.source, edges.target)
    )
    cycles = graph.edge_count - graph.n + graph.components.max() + 1
    ends_apart = is_source.any() and not (is_source & is_target).any()
    if ends_apart and (edges.side_names or (edges.directed and cycles >= MIN_CYCLES)):
        return is_target.astype(np.int8)
    if generations or cycles < MIN_CYCLES:
        return None
    colour = _two_colours(graph.indptr, graph.indices)
    if (colour < 0).any():
        return None
    # Nothing joins the colours of two components, so the larger side of each comes first.
    surplus = np.bincount(graph.components, 2.0 * colour - 1)
    return (colour ^ (surplus > 0)[graph.components]).astype(np.int8)


def name_sides(edges: EdgeList, sides: Ints) -> tuple[str, ...]:
    """The reader's names, or else each side by its best-connected node."""
    graph = edges.simple
    hubs = (np.argmax(np.where(sides == side, graph.degree, -1)) for side in (0, 1))
    return edges.side_names or tuple(f"{graph.nodes[hub]} and its like" for hub in hubs)


def find_axis(
    graph: IndexedGraph, weights: sparse.csr_array, regularisation: float, rng: np.random.Generator
) -> LongAxis | None:
    """None for a tiny graph, or one whose eigenvectors take too long to find.

    Each degree is raised by ``regularisation`` times the mean. That keeps a twig from taking the
    axis for itself, but also shortens the thin ends of a true gradient.
    """
    inside = np.flatnonzero(graph.components == np.bincount(graph.components).argmax())
    if len(inside) < MIN_AXIS_NODES:
        return None
    links = weights if len(inside) == graph.n else weights[inside][:, inside]
    degree = links.sum(axis=1)
    scale = (degree + regularisation * degree.mean()) ** -0.5
    jitter = 1e-7 * rng.random(len(inside))  # Equal eigenvalues would make ARPACK draw its own.
    matrix = LinearOperator(
        links.shape, lambda x: scale * (links @ (scale * x)) + jitter * x, dtype=float
    )
    size, restarts = min(30, len(inside)), int(np.clip(affordable(graph) // 2, 2, 100))
    try:
        _, vectors = eigsh(
            matrix, 3, which="LA", v0=rng.random(len(inside)), ncv=size, maxiter=restarts, tol=1e-4
        )
    except ArpackError:
        return None
    smooth = links @ (scale[:, None] * vectors) / degree[:, None]
    second, first = ((smooth[:, :2] / (abs(smooth[:, 2:]) + 1e-12)).T).astype(np.float32)
    along = ((mean_ranks(first) - 0.5) / len(inside) - 0.5) * 12**0.5
    smoothness = along @ (links @ along) / (along @ (degree * along) + 1e-12)
    position = np.zeros(graph.n)
    position[inside] = along
    return LongAxis(position, float(_arch(along, second) * max(smoothness, 0)))


def _arch(first: Floats, second: Floats) -> float:
    """The adjusted R² of the second axis's ranks on the tenths of the first.

    A gradient bends the second axis into an arch over the first. Communities do not.
    """
    ranks = (mean_ranks(second) - (len(second) + 1) / 2)[np.argsort(first)]
    parts = np.array_split(ranks, min(10, len(ranks) // 4))
    left = sum(len(part) * part.var() for part in parts) / (len(ranks) - len(parts))
    return float(max(1 - (left + 1e-9) / (ranks.var(ddof=1) + 1e-9), 0))


def ends_of(score: Floats, graph: IndexedGraph) -> tuple[tuple[int, ...], ...]:
    """The best-connected among the nodes of lowest ``score``, and among those of highest."""
    order, count = np.argsort(score, kind="stable"), max(int(END_SHARE * (score != 0).sum()), 1)
    return tuple(
        tuple(end[np.argsort(-graph.degree[end], kind="stable")][:END_NODES].tolist())
        for end in (order[:count], order[::-1][:count])
    )


@kernel
def _two_colours(indptr: Ints, indices: Ints) -> Ints:
    """Colours 0 and 1 that no edge has at both ends, or all -1 if there are none."""
    n = len(indptr) - 1
    colour, queue = np.full(n, -1), np.empty(n, np.int64)
    done = size = 0
    for root in range(n):
        if colour[root] < 0:
            colour[root], queue[size] = 0, root
            size += 1
        while done < size:
            u = queue[done]
            done += 1
            for v in indices[indptr[u] : indptr[u + 1]]:
                if colour[v] == colour[u]:
                    return np.full(n, -1)
                if colour[v] < 0:
                    colour[v], queue[size] = 1 - colour[u], v
                    size += 1
    return colour
