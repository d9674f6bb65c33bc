"""What ``infer_order`` takes: each form gives the result of the plain one, or an InputError."""

import time
from collections import Counter
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import tempclust_core as tc
from tempclust_core import inference
from tempclust_core.arguments.graph import as_edges
from tempclust_core.estimators.problem import make_problem
from tempclust_core.graphs import EdgeList
from tempclust_core.known import index_known

MODEL = tc.DuplicationDivergence(0.6, 1)
ROWS = [(1, 0, 2.0), (2, 0, 1.0), (0, 3, 0.5), (3, 2, 4.0), (4, 3, 1.0), (5, 1, 3.0)]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
DIGRAPH = nx.from_pandas_edgelist(FRAME, edge_attr=True, create_using=nx.DiGraph)
MATRIX = nx.to_scipy_sparse_array(DIGRAPH, range(6))


def rows_of(edges):
    ends = ([edges.nodes[i] for i in end] for end in (edges.source, edges.target))
    return sorted(zip(*ends, edges.weight.tolist(), strict=True))


def as_igraph():
    return pytest.importorskip("igraph").Graph.TupleList(ROWS, directed=True, weights=True)


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize(
    "make",
    [
        lambda: FRAME,
        lambda: FRAME.assign(year=1).iloc[:, ::-1].rename(columns={"source": "Source_ID"}),
        lambda: FRAME.set_axis(["a", "b", "weight"], axis=1).astype({"a": "category"}),
        lambda: FRAME.convert_dtypes(),
        lambda: MATRIX,
        lambda: sparse.lil_matrix(MATRIX),
        lambda: nx.MultiDiGraph(DIGRAPH),
        lambda: DIGRAPH.reverse().reverse(copy=False),
        as_igraph,
    ],
)
def test_every_kind_of_graph_gives_the_same_arrows_weights_and_result(make):
    problem = make_problem(make(), arrows="to-older", weight="weight")
    assert rows_of(problem.edges) == sorted(ROWS) and problem.weighted
    ours, plain = (tc.infer_order(graph, MODEL, [0, 1]) for graph in (make(), DIGRAPH))
    assert ours.chance(2, 3) == pytest.approx(plain.chance(2, 3)) != 0.5


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_edges_and_weights_are_those_of_networkx(kind):
    rng, graph = np.random.default_rng(0), kind()
    graph.add_weighted_edges_from(rng.integers(1, 9, (60, 3)).tolist(), "calls")
    graph.add_edge(20, 1)
    edges = as_edges(graph, "calls")
    assert rows_of(edges) == sorted(graph.edges(data="calls", default=1))
    total = Counter()
    for u, v, weight in graph.edges(data="calls", default=1):
        total[frozenset([u, v])] += weight * (u != v)
    merged = edges.to_networkx(weights=True)
    assert {frozenset([u, v]): w for u, v, w in merged.edges(data="weight")} == +total


def test_cores_and_components_are_those_of_networkx():
    graph = nx.gnm_random_graph(80, 110, seed=0)
    simple = EdgeList.from_networkx(graph).simple
    assert simple.components.max() + 1 == nx.number_connected_components(graph)
    for k in range(4):
        assert set(np.flatnonzero(simple.core(k))) == set(nx.k_core(graph, k))


def test_unused_arrows_and_weights_are_carried_but_not_switched_on():
    problem = make_problem(DIGRAPH)
    assert rows_of(problem.edges) == sorted(ROWS) and problem.edges.directed
    assert (problem.arrows, problem.weighted) == ("ignore", False)
    assert make_problem(FRAME.assign(weight="heavy")).edges.weight is None


def test_directions_are_not_read_into_a_table_or_a_triangle():
    for graph in (FRAME, sparse.triu(MATRIX + MATRIX.T), MATRIX + MATRIX.T):
        assert not make_problem(graph).edges.directed
    assert make_problem(MATRIX + MATRIX.T, arrows="auto").arrows == "ignore"
    assert make_problem(FRAME.set_axis(["citing", "cited", "n"], axis=1)).edges.directed


def test_repeated_edges_count_as_weight():
    edges = make_problem(nx.MultiGraph([(0, 1), (1, 0), (1, 2)]), weight="weight").edges
    assert rows_of(edges) == [(0, 1, 1), (0, 1, 1), (1, 2, 1)]


def known(**facts):
    return index_known(list("abcd"), **facts)


BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "times",
    [
        [1999, 2004, 2020],
        [-0.25, 1.5, 10.0],
        ["9", "10", "100"],
        ["t9", "t10", "t11"],
        ["2019-W52", "2020-W01", "2020-W10"],
        ["A", "B", "C"],
        ["9/14/2019", "10/1/2020", "2/3/2021"],
        ["31.12.1999", "01.02.2000", "15.01.2001"],
        [date(1066, 10, 14), date(1999, 1, 2), date(2020, 2, 29)],
        [datetime(2001, 1, 1, hour) for hour in (3, 4, 22)],
        [datetime(2001, month, 1, tzinfo=BERLIN) for month in (1, 7, 12)],
        list(pd.to_datetime(["2001-03-04", "2002-01-01", "2020-05-06"])),
        list(np.array(["2001-03-04", "2002-01-01", "2020-05-06"], "datetime64[ns]")),
    ],
)
def test_times_are_ordered_and_come_back_as_they_were_given(times):
    by_node = dict(zip("cab", times, strict=True))
    series = pd.Series(by_node).reindex(list("abcd"))
    frame = series.rename("born").rename_axis("who").reset_index()
    for form in (by_node | {"d": pd.NA}, series, series.to_frame(), frame, frame.iloc[:, ::-1]):
        facts = known(known_times=form)
        assert facts.level.tolist() == [1, 2, 0, -1]
        spelled = facts.scale.spell(facts.times)
        if isinstance(times[0], np.datetime64):
            spelled = np.array(spelled, "datetime64[ns]")
        assert list(spelled) == times or list(map(str, spelled)) == times


def test_estimated_dates_keep_the_zone_and_the_coarseness_of_the_given():
    facts = known(known_times={"a": datetime(2001, 1, 1, tzinfo=BERLIN)})
    (later,) = facts.scale.spell(facts.times + 86400 * 180.2)
    assert later == datetime(2001, 6, 30, tzinfo=BERLIN) and later.tzinfo == BERLIN


@pytest.mark.parametrize(
    "times",
    [
        [2**60, 2**60 + 1, 2**60 + 2],
        [(2019, 9), (2019, 10), (2020, 1)],
        [-np.inf, Decimal(1), 2],
        [999, "1000", 1001.0],
        pd.Categorical(["triassic", "jurassic", "now"], ["triassic", "jurassic", "now"], True),
        pd.period_range("2001-01", periods=3, freq="M"),
        pd.to_timedelta([1, 2, 10], "D"),
    ],
)
def test_other_times_keep_their_order(times):
    dtype = object if isinstance(times, list) else None
    assert known(known_times=pd.Series(times, list("cab"), dtype)).level.tolist() == [1, 2, 0, -1]


def test_true_is_later_than_false_and_rows_of_an_array_are_times():
    assert known(known_times={"a": True, "b": np.False_}).level.tolist() == [1, 0, -1, -1]
    assert index_known(range(2), known_times=list(np.array([[0, 9], [1, 5]]))).level[0] == 1


def test_row_numbers_are_not_taken_for_numbered_nodes():
    frame = pd.DataFrame({"paper": [2, 0, 1, 2], "year": [1995, 2001, 2002, 1990]})
    facts = index_known(range(4), known_times=frame)
    assert facts.level.tolist() == [1, 2, 0, -1] and facts.times[0] == 1990


def test_times_as_text_give_the_result_of_the_numbers():
    grown = tc.generate(MODEL, 40, rng=0)
    times = dict(list(grown.true_times.items())[::2])
    numbers, text = (
        tc.infer_order(grown.graph, MODEL, known_times=form, method="gibbs", samples=40, rng=0)
        for form in (times, {node: str(time) for node, time in times.items()})
    )
    assert numbers.ranking == text.ranking


def test_seeds_and_pairs_from_pandas():
    marks = pd.Series({"d": False, "b": True, "a": False})
    for seed in (marks, marks.to_frame(), marks.astype(bool).to_dict(), pd.Series(["b"]), "b"):
        assert known(seed_nodes=seed).seed.tolist() == [False, True, False, False]
    for columns in (["Younger", "Older"], ["citing", "cited"]):
        assert known(known_pairs=pd.DataFrame([["a", "c"]], columns=columns)).pairs.tolist() == [
            [2, 0]
        ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed_nodes": np.arange(6) < 2}, "mask"),
        ({"seed_nodes": [1, 0, 0, 1, 0, 0]}, "mask"),
        ({"seed_nodes": 3}, "`seed_size`"),
        ({"seed_nodes": "01"}, "`seed_nodes` must be like"),
        ({"seed_nodes": ["1"]}, "The graph has 1"),
        ({"known_pairs": [{1, 2}]}, "has no order"),
        ({"known_pairs": (1, 2)}, r"must be \(older, younger\)"),
        ({"known_times": {1: "1/2/2020", 2: "2/1/2020"}}, "'1/2/2020'.*to_datetime"),
        ({"known_times": {1: "early", 2: "late"}}, "'early'.*Categorical"),
        ({"known_times": {1: datetime(2020, 1, 1, tzinfo=UTC), 2: date(2020, 1, 1)}}, "time zone"),
        ({"known_times": [1999, 2000]}, "must map nodes to times"),
        ({"known_times": FRAME}, "set_index"),
        ({"graph": nx.Graph(DIGRAPH), "arrows": "to-older"}, "directed=True"),
        ({"arrows": True}, "to-younger"),
        ({"weight": "wieght"}, "No edge has a weight named 'wieght'"),
        ({"graph": FRAME.assign(weight=-1), "weight": "weight"}, "from 1 to 0 has the weight -1"),
        ({"graph": FRAME.assign(w="x"), "weight": "w"}, "the weight 'x'"),
        ({"graph": FRAME.assign(weight=0), "weight": "weight"}, "Every weight is 0"),
        ({"graph": FRAME.set_axis(list("xyz"), axis=1)}, "source and target"),
        ({"graph": FRAME.astype({"source": str})}, "as text"),
        ({"graph": FRAME.replace(4, np.nan)}, "Row 4 .* empty end"),
        ({"graph": MATRIX[:3]}, "square"),
        ({"graph": MATRIX.toarray()}, "csr_array"),
    ],
)
def test_slips_are_refused_by_name(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.infer_order(**{"graph": DIGRAPH} | options)


def test_set_up_counts_against_the_time_limit(monkeypatch):
    budgets, clock = [], iter([0, 2, 50, 50.5, 80, 81])
    estimate = tc.infer_order(DIGRAPH, MODEL)

    class Recorder:
        def snapshots(self, budget):
            budgets.append(budget.seconds)
            yield estimate

    monkeypatch.setattr(inference, "start_sampler", lambda *_: Recorder())
    monkeypatch.setattr(inference, "time", type(time)("time"))
    inference.time.perf_counter = clock.__next__
    sampler = tc.start_inference(DIGRAPH)
    spent = [next(sampler.snapshots(tc.Budget(seconds=3))).seconds for _ in range(2)]
    assert (budgets, spent) == ([1, 3], [2.5, 3.5])


ATOMS = st.one_of(
    st.integers(-1, 6),
    st.sampled_from([None, True, pd.NA, pd.NaT, 10**400, b"ab", 1j, np.array(3), Decimal("NaN")]),
    st.sampled_from(["", "1", "weight", "auto", "to-older", "3/4/2020", "2020-01-31", ">5"]),
    st.floats(),
    st.dates(),
    st.datetimes(timezones=st.sampled_from([None, UTC, BERLIN])),
    st.sampled_from([np.datetime64("NaT", "s"), np.datetime64("12000"), np.timedelta64(3, "D")]),
)
KEYS = st.one_of(st.integers(0, 5), st.sampled_from([None, "a", (1, 2), 1.5]))


def series(cells):
    return pd.Series(np.fromiter(cells, object), dtype=object)


def containers(inner):
    lists = st.lists(inner, max_size=4)
    return st.one_of(
        lists,
        st.tuples(inner, inner),
        st.frozensets(KEYS, max_size=3),
        st.dictionaries(KEYS, inner, max_size=4),
        lists.map(series),
        st.lists(lists.map(series), max_size=3).map(lambda c: pd.DataFrame(dict(enumerate(c)))),
        st.lists(st.integers(0, 5), max_size=4).map(np.array),
    )


NAMES = "graph model seed_nodes known_pairs known_times method rng seed_size arrows weight"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@settings(max_examples=250, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([*NAMES.split(), "samples", "seconds", "workers", "drop_contradictions"]),
    st.recursive(ATOMS, containers, max_leaves=6),
)
def test_any_argument_gives_a_ranking_or_an_input_error(name, value):
    try:
        estimate = tc.infer_order(**{"graph": DIGRAPH, "model": MODEL} | {name: value})
    except tc.InputError as error:
        assert len(str(error)) > 20
    else:
        assert Counter(estimate.ranking) == Counter(estimate.nodes)
