"""The checks walk along each arrow pixel by pixel, and share no geometry with the layout."""

from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from tempclust_core.views.dag_layout import dag_layout

LABEL = np.array([30, 13])


def random_dag(seed):
    """Evenly spaced, scattered, bunched or tied in time; one in five has needless arrows too."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 25 if seed % 10 == 0 else 13)
    x = (np.linspace(0, 1, n), rng.random(n), rng.random(n) ** 6, rng.integers(4, size=n) / 3)
    graph = nx.DiGraph(np.triu(rng.random((n, n)) < rng.uniform(0.15, 0.7), 1))
    graph = graph if seed % 5 == 1 else nx.transitive_reduction(graph)
    box = np.array([(96, 40), (30, 24), (40, 96)][seed % 3])
    return 1000 * np.sort(x[seed % 4]), np.array(graph.edges, int).reshape(-1, 2), box


def pixels(route):
    return np.concatenate(
        [np.linspace(a, b, int(np.hypot(*b - a)) + 2) for a, b in pairwise(route)]
    )


def outside(points, centres, half):
    """How far each point is outside each box."""
    return (np.abs(points[:, None] - centres) - half).max(axis=2)


@pytest.mark.slow
def test_no_arrow_passes_through_a_box_and_no_label_covers_anything():
    bent = labelled = arrows = 0
    for seed in range(200):
        x, edges, box = random_dag(seed)
        found = dag_layout(x, edges, box, 220, LABEL)
        assert found.centres[:, 0] == pytest.approx(x)
        assert (outside(found.centres, found.centres, box) + 999 * np.eye(len(x)) > 15).all(), seed
        for ends, route in zip(edges, found.routes, strict=True):
            gaps = outside(pixels(route), found.centres, box / 2)
            assert gaps[[0, -1], ends] == pytest.approx(0, abs=1e-6), seed
            assert gaps.min() > -0.01 and (np.delete(gaps, ends, axis=1) > 4).all(), seed
        labels = found.labels[~np.isnan(found.labels[:, 0])]
        assert (outside(labels, found.centres, (box + LABEL) / 2) >= 0).all(), seed
        assert all((np.abs(a - b) >= LABEL).any() for a, b in combinations(labels, 2)), seed
        bent += sum(len(route) > 2 for route in found.routes)
        labelled, arrows = labelled + len(labels), arrows + len(edges)
    assert bent > 100 and labelled > 0.7 * arrows


def test_two_interleaved_chains_do_not_cross():
    edges = np.array([[0, 3], [3, 4], [4, 7], [1, 2], [2, 5], [5, 6]])
    found = dag_layout(140.0 * np.arange(8), edges, np.array([90, 40]), 220, LABEL)
    one, other = found.centres[[0, 3, 4, 7], 1], found.centres[[1, 2, 5, 6], 1]
    assert one.max() < other.min() or other.max() < one.min()
    assert all(len(route) == 2 for route in found.routes) and not np.isnan(found.labels).any()
