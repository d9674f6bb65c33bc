import threading

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.views.learning_curve import learning_curve

N = 150
TIMES = dict(zip(np.random.default_rng(0).permutation(N).tolist(), range(N), strict=True))
GRAPH = nx.empty_graph(N)
GRAPH.add_edges_from(
    nx.relabel_nodes(nx.barabasi_albert_graph(N, 2, seed=0), list(TIMES).__getitem__).edges
)


def learn(**facts):
    return tc.infer_order(GRAPH, method="learned", rng=0, **facts)


def test_true_times_score_the_curve():
    points = list(learning_curve(GRAPH, learn(), TIMES))
    assert [(each.dates, each.basis) for each in points] == [
        (k, "true") for k in (0, 3, 10, 30, 100)
    ]
    assert points[0].precision == pytest.approx(tc.score(learn(), TIMES).precision, abs=0.015)


def test_given_dates_are_hidden_to_score_it_and_with_none_it_is_only_expected():
    given = {node: TIMES[node] for node in range(20)}
    points = list(learning_curve(GRAPH, learn(known_times=given)))
    assert [(each.dates, each.basis) for each in points] == [(k, "held-out") for k in (0, 3, 10)]
    now, later = learning_curve(GRAPH, learn())
    assert now.basis == "typical" and learn().predicted_precision == now.precision < later.precision


def test_it_stops():
    (stop := threading.Event()).set()
    assert not list(learning_curve(GRAPH, learn(), TIMES, stop=stop))
