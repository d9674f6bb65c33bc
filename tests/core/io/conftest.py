import networkx as nx
import numpy as np
import pytest

from tempclust_core.known import index_known
from tempclust_core.results.chances import OrderChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Estimate

NAMES = ["=1+1", "'=quoted", "-5", "@x", "#tag", "a;=b", 'say "hi", <b>&amp;', "two\nlines"]
NAMES += ["007", "7", "NA", "Zoë 東京", "Total", "% x"]


@pytest.fixture
def graph():
    return nx.relabel_nodes(nx.gnm_random_graph(len(NAMES), 20, 0), dict(enumerate(NAMES)))


@pytest.fixture
def estimate(graph):
    """Three made-up orders, in which the first two names are the seed."""
    rng, n = np.random.default_rng(0), len(graph)
    ranks = np.column_stack([[0, 0, *rng.permutation(n - 2) + 2] for _ in range(3)])
    return Estimate(
        NAMES,
        "gibbs",
        index_known(NAMES, NAMES[:2]),
        OrderChances(ranks.astype(np.int32)),
        ranks.mean(axis=1),
        np.argsort(ranks.mean(axis=1)),
        np.column_stack([ranks.min(axis=1), ranks.max(axis=1)]),
        Diagnosis(False, "Too few samples."),
        parent=np.arange(n) - 1,
        parent_chance=np.full(n, 0.25),
    )
