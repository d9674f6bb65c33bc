import datetime
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tempclust_core as tc
from tempclust_core import edge_order, io


def citations(n=150):
    """Each paper cites three of the twenty before it. Names and rows are shuffled."""
    rng = np.random.default_rng(0)
    name = rng.permutation(n).tolist()
    rows = [(u, v) for u in range(1, n) for v in rng.integers(max(u - 20, 0), u, 3)]
    times = {(name[u], name[v]): u for u, v in rng.permutation(rows).tolist()}
    return nx.DiGraph(list(times)), times


def precision(estimate, times, given=()):
    rank = {frozenset(edge): i for i, edge in enumerate(estimate.ranking)}
    rest = [(time, rank[frozenset(edge)]) for edge, time in times.items() if edge not in given]
    return np.mean([(s < t) == (i < j) for (s, i), (t, j) in combinations(rest, 2) if s != t])


@pytest.mark.parametrize(("dates", "least"), [(20, 0.8), (120, 0.92)])
def test_dated_edges_order_the_others_as_well_as_claimed(dates, least):
    graph, times = citations()
    given = dict(list(times.items())[:dates])
    estimate = tc.infer_edge_order(nx.Graph(graph), given, rng=1)
    assert estimate.nodes == list(nx.Graph(graph).edges)
    low, high = estimate.predicted_range
    assert max(least, low) < precision(estimate, times, given) < high
    assert estimate.ranking == tc.infer_edge_order(nx.Graph(graph), given, rng=1).ranking


def test_dates_that_the_graph_does_not_explain_earn_no_claim():
    graph, times = citations()
    shuffled = dict(zip(times, np.random.default_rng(1).permutation(200).tolist(), strict=False))
    assert tc.infer_edge_order(graph, shuffled, rng=1).predicted_precision < 0.56


def test_without_dates_it_is_near_chance_and_says_so_unless_arrows_tell():
    graph, times = citations()
    estimate = tc.infer_edge_order(graph, rng=1)
    assert "near chance" in estimate.verdict
    assert set(tc.node_table(estimate, tc.cluster_order(estimate)).verdict) == {"uninformative"}
    estimate = tc.infer_edge_order(graph, rng=1, arrows="to-older")
    assert precision(estimate, times) > 0.9 and estimate.predicted_precision > 0.75


def test_dates_come_in_any_form_and_the_earliest_counts(tmp_path):
    graph = nx.MultiGraph(["ab", "bc", "ba", "cd", "dd", "de"])
    rows = [("b", "a", "2003-01-05"), ("a", "b", "2001-01-05"), ("e", "d", "2002-01-05")]
    frame = pd.DataFrame([*rows, ("d", "d", "1990-01-01")], columns=["u", "v", "date"])
    days = {(u, v): datetime.date.fromisoformat(day) for u, v, day in rows}
    for given in (frame, frame.set_index(["u", "v"]).date, days):
        estimate = tc.infer_edge_order(graph, given, rng=1)
        assert estimate.nodes == [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]
        order = tc.sort_by_sum(estimate)
        table = tc.node_table(estimate, order).dropna(subset="date_given")
        assert [str(day)[:10] for day in table.date_given] == ["2001-01-05", "2002-01-05"]
    io.write_graphml(edge_order.line_graph(graph), estimate, order, tmp_path / "edges.graphml")
    assert nx.is_isomorphic(nx.read_graphml(tmp_path / "edges.graphml"), nx.path_graph(4))


@pytest.mark.parametrize(
    ("graph", "dates", "cause"),
    [
        (nx.path_graph(2), None, "fewer than two edges"),
        (nx.path_graph(4), {(0, 2): 1}, r"\(0, 2\), which is not an edge"),
        (nx.path_graph(4), {0: 1}, "by its two ends"),
        (nx.path_graph(4, nx.DiGraph), {(1, 0): 1}, "source first"),
    ],
)
def test_bad_input_names_its_cause(graph, dates, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.infer_edge_order(graph, dates)


def test_leaving_dates_out_equals_fitting_without_them(monkeypatch):
    monkeypatch.setattr(edge_order, "_tune", lambda *_: np.array([1.0, 0.5]))
    points, score = np.random.default_rng(0).random((2, 6))
    part = np.exp(-abs(points[:, None] - points))

    def predict(rows):
        rest = np.setdiff1d(np.arange(6), rows)
        own = (part + 1 + 0.5 * np.eye(6))[np.ix_(rest, rest)]
        return (part + 1)[np.ix_(rows, rest)] @ np.linalg.solve(own, score[rest])

    fit = edge_order._regress(lambda a, b: [part[a][:, b]], (), np.zeros(6), np.arange(6), score)
    assert fit.mean == pytest.approx([predict([i])[0] for i in range(6)])
    for i, j in combinations(range(6), 2):
        assert fit.gaps[i, j] == pytest.approx(np.diff(predict([i, j]))[0])


def test_what_the_ends_say_of_an_edge_leaves_its_own_date_out(monkeypatch):
    graph, rng = nx.gnm_random_graph(12, 30, seed=1), np.random.default_rng(0)
    nodes = tc.infer_order(graph, method="learned", rng=0)
    edges = edge_order._Edges.of(edge_order._distinct(graph, None), nodes, False, rng)
    dated, score = rng.permutation(30)[:15], rng.integers(1, 5, 15).astype(float)
    monkeypatch.setattr(edge_order, "_standard", lambda values: values)
    found = edge_order._dates_at_ends(edges, dated, score, np.zeros(30))
    ends = list(zip(edges.older.tolist(), edges.younger.tolist(), strict=True))
    for edge, (u, v) in enumerate(ends):
        others = [({*ends[i]}, s) for i, s in zip(dated, score, strict=True) if i != edge]
        at_u = [s for pair, s in others if u in pair]
        expected = [sum(at_u) / (len(at_u) + 1), min(at_u, default=0), max(at_u, default=0)]
        assert found[edge, :3] == pytest.approx(expected)
        sides = [{end, w} for w in nx.common_neighbors(graph, u, v) for end in (u, v)]
        beside = [s for pair, s in others if pair in sides]
        assert found[edge, 7] == pytest.approx(sum(beside) / (len(beside) + 0.5))
