import networkx as nx
import numpy as np
import pytest

from tempclust_core.models.generate import Grown


@pytest.fixture(scope="session")
def drifting():
    """A graph unlike any built-in model's: each node joins four of the sixty before it."""
    rng, graph = np.random.default_rng(0), nx.Graph()
    name = rng.permutation(400).tolist()
    graph.add_nodes_from(range(400))
    for time in range(1, 400):
        graph.add_edges_from(
            (name[time], name[t]) for t in rng.integers(max(time - 60, 0), time, 4)
        )
    return Grown(graph, {node: time * (time >= 5) for time, node in enumerate(name)}, name[:5], {})
