"""What must hold of every estimate, whatever the method and the shape of the graph and facts."""

from io import BytesIO
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tempclust_core as tc
from tempclust_core import io
from tempclust_core.results.dates import node_dates


def with_isolated_nodes(n):
    graph = nx.gnp_random_graph(n - n // 3, 6 / n, seed=1)
    graph.add_nodes_from(range(n))
    return graph


GRAPHS = {
    "path": nx.path_graph,
    "cycle": nx.cycle_graph,
    "ladder": lambda n: nx.ladder_graph(n // 2),
    "star": lambda n: nx.star_graph(n - 1),
    "clique": nx.complete_graph,
    "two cliques": lambda n: nx.caveman_graph(2, n // 2),
    "two modes": lambda n: nx.Graph(nx.bipartite.random_graph(n // 2, n // 2, 5 / n, seed=1)),
    "tree": lambda n: nx.barabasi_albert_graph(n, 1, seed=1),
    "random": lambda n: nx.gnp_random_graph(n, 5 / n, seed=1),
    "isolated nodes": with_isolated_nodes,
    "no edges": nx.empty_graph,
}


def layers(nodes):
    return [pair for a, b in pairwise(np.array_split(nodes, 3)) for pair in product(a, b)]


RANGES = [(-np.inf, 1850), (1840, 1860), (1870, 1870), (1865, np.inf)]
FACTS = {
    "none": lambda _: {},
    "chain": lambda s: {"known_pairs": list(pairwise(s))},
    "ladder": lambda s: {"known_pairs": [*pairwise(s), *zip(s, s[2:], strict=False)]},
    "layers": lambda s: {"known_pairs": layers(s)},
    "star": lambda s: {"known_pairs": [(s[0], v) for v in s[1:]]},
    "clique": lambda s: {"known_pairs": list(combinations(s, 2))},
    "dates": lambda s: {"known_times": {v: 1900 + i**2 for i, v in enumerate(s)}},
    "ties": lambda s: {"known_times": {v: 1900 + 2 * i // len(s) for i, v in enumerate(s)}},
    "one date": lambda s: {"known_times": dict.fromkeys(s, 1900)},
    "ranges": lambda s: {
        "known_times": {v: pd.Interval(i - i % 3, i + i % 4, "both") for i, v in enumerate(s)}
    },
    "open ranges": lambda s: {
        "known_times": {v: pd.Interval(*RANGES[i * 4 // len(s)], "both") for i, v in enumerate(s)}
    },
    "all kinds": lambda s: {
        "seed_nodes": s[:2],
        "known_times": {v: i // 2 for i, v in enumerate(s[2::2])},
        "known_pairs": list(pairwise(s[2:])),
    },
}
"""Each is made from some nodes, oldest first."""

DUPLICATION = tc.DuplicationDivergence(0.5, 0.7)
METHODS = {
    "auto": {"samples": 200},
    "learned": {"method": "learned"},
    "gibbs, fitted": {"method": "gibbs", "samples": 100},
    "gibbs": {"method": "gibbs", "samples": 100, "model": DUPLICATION},
    "exact": {"method": "exact", "model": DUPLICATION},
    "local-unif": {"method": "local-unif", "samples": 100, "model": DUPLICATION},
    "high-prob": {"method": "high-prob", "samples": 100, "model": DUPLICATION},
    "erdos-renyi": {"samples": 100, "model": tc.ErdosRenyi(0.3)},
}


def given_pairs(facts, nodes):
    """All that the facts imply, worked out by networkx."""
    times, seed = facts.get("known_times", {}), facts.get("seed_nodes", ())
    implied = nx.DiGraph(list(facts.get("known_pairs", ())))
    first, last = ({v: getattr(t, end, t) for v, t in times.items()} for end in ("left", "right"))
    implied.add_edges_from((u, v) for u, v in product(times, times) if last[u] < first[v])
    implied.add_edges_from(product(seed, set(nodes) - set(seed)))
    return [(u, v) for u in implied for v in nx.descendants(implied, u)]


def check(estimate, facts):
    p_uv, n, rank = estimate.p_uv, len(estimate.nodes), np.argsort(estimate.order)
    assert np.isfinite(p_uv).all() and p_uv.min() >= 0 and p_uv.max() <= 1 + 1e-9
    np.testing.assert_allclose(p_uv + p_uv.T, 1 - np.eye(n), atol=1e-6)
    assert sorted(estimate.order) == list(range(n))

    for u, v in given_pairs(facts, estimate.nodes):
        older, younger = estimate.index[u], estimate.index[v]
        assert p_uv[older, younger] > 1 - 1e-6 and rank[older] < rank[younger], (u, v)

    low, high = estimate.rank_range.T
    assert ((low >= 0) & (low <= rank) & (rank <= high) & (high < n)).all(), "ranges of ranks"
    assert np.isfinite(estimate.mean_rank).all()
    if dates := node_dates(estimate):
        assert ((dates.low <= dates.date) & (dates.date <= dates.high)).all(), "ranges of dates"
    for name, fitted in estimate.fitted.items():
        assert fitted.low <= fitted.value <= fitted.high, name
    if estimate.predicted_precision is not None:
        low, high = estimate.predicted_range or (0, 1)
        assert 0 <= low <= estimate.predicted_precision <= high + 1e-9 <= 1 + 1e-6
    assert "nan" not in estimate.verdict.replace("%", " ").split()

    file = BytesIO()
    io.save_analysis(io.Analysis(nx.empty_graph(estimate.nodes), estimate=estimate), file)
    reopened = io.open_analysis(file.getvalue()).estimate
    np.testing.assert_array_equal(reopened.p_uv, p_uv)
    assert (reopened.ranking, reopened.verdict) == (estimate.ranking, estimate.verdict)
    table = tc.node_table(estimate, tc.cluster_order(estimate))
    assert table.equals(tc.node_table(reopened, tc.cluster_order(reopened)))


def infer_and_check(graph, facts, order=None, **options):
    """Three quarters of the nodes have facts, which follow ``order`` or else a random one."""
    rng = np.random.default_rng(0)
    order = rng.permutation(len(graph)) if order is None else np.array(order)
    told = FACTS[facts](order[np.sort(rng.permutation(len(order))[: 3 * len(order) // 4])].tolist())
    check(tc.infer_order(graph, **told, **options, rng=0, workers=1), told)


def spread(rows):
    """Every row meets every kind of facts, and nearly every graph, without the whole product."""
    graphs = list(GRAPHS)
    return [
        (row, graphs[(3 * i + j) % len(graphs)], facts)
        for i, row in enumerate(rows)
        for j, facts in enumerate(FACTS)
    ]


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize(("method", "graph", "facts"), spread(METHODS))
def test_every_method_on_small_graphs(method, graph, facts):
    infer_and_check(GRAPHS[graph](10), facts, **METHODS[method])


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize(("arrows", "graph", "facts"), spread(["ignore", "auto"]))
def test_the_ranker_with_many_facts(arrows, graph, facts):
    directed = nx.DiGraph(GRAPHS[graph](40).edges)
    directed.add_nodes_from(range(40))
    infer_and_check(directed, facts, method="learned", arrows=arrows)


def test_the_ranker_with_a_long_ladder_of_pairs():
    infer_and_check(nx.gnp_random_graph(200, 0.04, seed=0), "ladder", method="learned")


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("facts", FACTS)
@pytest.mark.parametrize(
    "model", [tc.PreferentialAttachment(1), tc.PreferentialAttachment(2)], ids=repr
)
def test_models_that_rule_orders_out_on_their_own_graphs(model, facts):
    grown = tc.generate(model, 16, nx.path_graph(2), rng=1)
    order = sorted(grown.graph, key=grown.true_times.get)
    graph = nx.relabel_nodes(grown.graph, {node: i for i, node in enumerate(order)})
    infer_and_check(graph, facts, range(16), model=model, method="gibbs", samples=100, seed_size=2)


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("facts", ["none", "dates", "ties", "one date", "ranges", "open ranges"])
@pytest.mark.parametrize("graph", ["star", "two cliques", "two modes", "isolated nodes"])
def test_the_order_of_edges(graph, facts):
    graph = GRAPHS[graph](14)
    told = FACTS[facts](list(graph.edges)[::2])
    check(tc.infer_edge_order(graph, **told, rng=0), told)
