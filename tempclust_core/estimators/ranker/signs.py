"""Signs of age that hold in most networks, and take only a few passes over the edges."""

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from tempclust_core.arrays import Bools, Floats, Ints, mean_ranks
from tempclust_core.graphs import EdgeList, IndexedGraph
from tempclust_core.jit import kernel

SMOOTHING_STEPS = (3, 8, 20)
SIGNS = (
    "degree",
    "strength",
    "mean weight",
    "neighbours' degrees",
    "share of neighbours' edges",
    "share of neighbours' strength",
    "core number",
    "size of component",
    *(f"strength within {steps} steps" for steps in SMOOTHING_STEPS),
)


def normal_scores(values: Floats | Ints) -> Floats:
    """Values by their ranks, so that neither scale nor skew matters. Ties stay tied."""
    scores = ndtri((mean_ranks(values.astype(np.float32)) - 0.5) / len(values))
    return (scores - scores.mean()).astype(np.float32)


def standardise(features: Floats, rows: Bools | slice = slice(None)) -> Floats:
    """Give each column mean 0 and variance 1 on ``rows``. A constant column becomes 0."""
    sample = features[rows]
    spread = sample.std(axis=0, dtype=float)
    scale = np.where(spread > 1e-5, spread, np.inf).astype(np.float32)
    centre = sample.mean(axis=0, dtype=float).astype(np.float32)
    return np.clip((features - centre) / scale, -6, 6)


def signs_of_age(graph: IndexedGraph, weights: sparse.csr_array) -> Floats:
    """A row a node, and a column for each of ``SIGNS``."""
    links = graph.adjacency.astype(float)
    degree, strength = np.maximum(graph.degree, 1), weights.sum(axis=1)
    columns = [
        graph.degree,
        strength,
        np.where(
            graph.degree > 0,
            strength / degree,
            (strength / degree).min(initial=np.inf, where=graph.degree > 0),
        ),
        links @ graph.degree,
        links @ (1 / degree),
        weights @ (1 / np.where(strength > 0, strength, 1)),
        _core_numbers(graph.indptr, graph.indices),
        np.bincount(graph.components)[graph.components],
    ]
    smooth = normal_scores(strength).astype(float)
    for step in range(1, SMOOTHING_STEPS[-1] + 1):
        around = np.where(graph.degree > 0, links @ smooth / degree, smooth)
        smooth = around if step == 1 else (smooth + around) / 2
        if step in SMOOTHING_STEPS:
            columns.append(smooth.round(9))
    return np.column_stack([normal_scores(column) for column in columns])


def summed_weights(edges: EdgeList) -> sparse.csr_array:
    """Summed over repeats and both directions, in units of the largest."""
    n, proper = len(edges.nodes), edges.source != edges.target
    weight = np.ones(proper.sum()) if edges.weight is None else edges.weight[proper]
    ends = edges.source[proper], edges.target[proper]
    matrix = sparse.csr_array((weight / (weight.max(initial=0) or 1), ends), shape=(n, n))
    return matrix + matrix.T


@kernel
def _core_numbers(indptr: Ints, indices: Ints) -> Ints:
    """The largest k for which each node is in the k-core."""
    n = len(indptr) - 1
    degree, queue = indptr[1:] - indptr[:-1], np.empty(n, np.int64)
    k = done = size = 0
    while done < n:
        for u in range(n):
            if degree[u] == k:
                queue[size] = u
                size += 1
        while done < size:
            u = queue[done]
            done += 1
            for v in indices[indptr[u] : indptr[u + 1]]:
                if degree[v] > k:
                    degree[v] -= 1
                    if degree[v] == k:
                        queue[size] = v
                        size += 1
        k += 1
    return degree
