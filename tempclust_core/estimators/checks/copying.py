"""Statistics of a graph that tell whether its nodes were copied from one another.

Degrees and clustering cannot tell: a random graph with the right degrees matches both. A copy
shares more neighbours with its original than their degrees explain, and that is measured here.
"""

import math
from typing import NamedTuple

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.jit import kernel
from tempclust_core.models.simulate import Lists

MIN_SAMPLED_NODES, MAX_SAMPLED_NODES = 16, 500
_STEPS = 1.5e6
"""Walks of two steps to spend on one graph."""


class Measures(NamedTuple):
    """All but the last leave out nodes with no edge, as an edge list does."""

    mean_degree: float
    spread: float
    """The standard deviation of degrees over their mean."""
    clustering: float
    twins: float
    """The share of nodes whose neighbours are exactly another's."""
    squares: float
    """Four-cycles, over the number that the degrees would give by chance."""
    likeness: float
    """How surprising, in nats, a node's overlap with its closest match is, on average."""
    distance: float
    """The mean length of the shortest paths from a few nodes."""
    lone: float


def sample_size(degree: Ints) -> int:
    """How many nodes to measure, on this graph and on those that it is compared with."""
    steps = np.square(degree, dtype=float).sum() / max(np.count_nonzero(degree), 1)
    return int(np.clip(_STEPS / max(steps, 1), MIN_SAMPLED_NODES, MAX_SAMPLED_NODES))


def measure(graph: Lists, size: int, rng: np.random.Generator) -> Measures:
    linked = np.flatnonzero(graph.degree)
    if not len(linked):
        return Measures(0, 0, 0, 0, 1, 0, 0, 1)
    degree = graph.degree[linked]
    nodes = linked if len(linked) <= size else rng.choice(linked, size, replace=False)
    clustering, twins, squares, likeness = _overlaps(*graph, nodes).tolist()
    mean, lone = float(degree.mean()), 1 - len(linked) / len(graph.degree)
    spread, distance = (
        float(degree.std()) / mean,
        _distance(*graph, rng.choice(linked, 1 + size // 40)),
    )
    return Measures(mean, spread, clustering, twins, squares, likeness, distance, lone)


@kernel
def _distance(start: Ints, degree: Ints, pool: Ints, sources: Ints) -> float:
    steps, queue = np.empty(len(degree), np.int32), np.empty(len(degree), np.int32)
    total = paths = 0
    for source in sources:
        steps[:] = -1
        steps[source], queue[0], done, count = 0, source, 0, 1
        while done < count < len(degree):
            u, done = queue[done], done + 1
            for v in pool[start[u] : start[u] + degree[u]]:
                if steps[v] < 0:
                    steps[v], queue[count], count = steps[u] + 1, v, count + 1
                    total += steps[v]
        paths += count - 1
    return total / paths


@kernel
def _overlaps(start: Ints, degree: Ints, pool: Ints, nodes: Ints) -> Floats:
    """By chance, a walk of two steps from u ends at v in proportion to v's degree."""
    shared, met = np.zeros(len(degree), np.int32), np.empty(len(degree) + 1, np.int32)
    ends, ends_squared = degree.sum(), (degree * degree).sum()
    clustering = twins = squares = by_chance = likeness = branching = 0.0
    for u in nodes:
        d, walks, count = degree[u], 0, 0
        for v in pool[start[u] : start[u] + d]:
            walks += degree[v] - 1
            for w in pool[start[v] : start[v] + degree[v]]:
                met[count] = w
                count += shared[w] == 0
                shared[w] += 1
        shared[u], best, twin = 0, 0.0, False
        for v in pool[start[u] : start[u] + d]:
            clustering += shared[v] / max(d * (d - 1), 1)
        for v in met[:count]:
            common, expected = float(shared[v]), walks * degree[v] / ends
            shared[v] = 0
            squares += common * (common - 1)
            twin |= common == d and degree[v] == d
            if common > expected and (common - expected) ** 2 > 2 * best * expected:
                best = max(best, common * math.log(common / expected) - common + expected)
        by_chance += (walks / ends) ** 2 * (ends_squared - d * d)
        twins += twin
        likeness, branching = likeness + best * (d > 1), branching + (d > 1)
    ratio, size = (squares + 2) / (by_chance + 2), len(nodes)
    return np.array([clustering / size, twins / size, ratio, likeness / max(branching, 1)])
