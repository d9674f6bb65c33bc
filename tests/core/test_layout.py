"""A picture must be true to its network."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from tempclust_core.graphs import IndexedGraph
from tempclust_core.views import layout
from tempclust_core.views.replay import rank_errors, stage


def indexed(graph):
    order = np.random.default_rng(0).permutation(len(graph)).tolist()
    shuffled = nx.empty_graph([list(graph)[i] for i in order])
    shuffled.add_edges_from(graph.edges)
    return IndexedGraph.from_networkx(shuffled)


def as_networkx(part):
    graph, nodes = nx.empty_graph(part.graph.nodes), part.graph.nodes
    graph.add_edges_from((nodes[u], nodes[v]) for u, v in layout.edge_ends(part.graph))
    return graph


@pytest.mark.parametrize(
    "graph",
    [
        *map(nx.empty_graph, (0, 1, 2, 5, 300)),
        *map(nx.star_graph, (1, 30, 400)),
        nx.complete_graph(30),
        nx.gnm_random_graph(40, 30, seed=1),
    ],
)
def test_every_node_gets_a_place_of_its_own(graph):
    points, again = (layout.drawn_part(IndexedGraph.from_networkx(graph)).points for _ in range(2))
    assert len(points) == len(graph) and (points == again).all()
    radius = np.hypot(*points.T).max(initial=0)
    assert len(graph) < 2 or pdist(points).min() > 0.05 * radius / len(graph) ** 0.5


@pytest.mark.parametrize("side", [8, 25])
def test_a_grid_is_drawn_whole_and_unfolded(side):
    grid = nx.grid_2d_graph(side, side)
    part = layout.drawn_part(indexed(grid))
    assert nx.utils.edges_equal(as_networkx(part).edges, grid.edges) and not part.omitted_edges
    assert np.corrcoef(pdist(part.points), pdist(part.graph.nodes))[0, 1] > 0.9


def test_of_too_many_nodes_a_connected_part_is_drawn_with_all_its_edges(monkeypatch):
    monkeypatch.setattr(layout, "MAX_DRAWN_NODES", 100)
    graph = nx.disjoint_union(nx.star_graph(90), nx.barabasi_albert_graph(400, 2, seed=1))
    whole = indexed(graph)
    part = layout.drawn_part(whole)
    drawn = as_networkx(part)
    assert len(drawn) == 100 and nx.is_connected(drawn)
    assert nx.utils.edges_equal(drawn.edges, graph.subgraph(drawn).edges)
    places = [part.place_of(i) for i in range(whole.n)]
    assert [whole.nodes[i] for i, at in enumerate(places) if at is not None] == part.graph.nodes


def test_leaving_edges_out_keeps_what_is_connected_so(monkeypatch):
    monkeypatch.setattr(layout, "MAX_DRAWN_EDGES", 80)
    graph = nx.lollipop_graph(30, 40)
    part = layout.drawn_part(indexed(graph))
    drawn = as_networkx(part)
    assert nx.is_connected(drawn) and all(graph.has_edge(*edge) for edge in drawn.edges)
    assert (len(drawn.edges), part.omitted_edges) == (80, len(graph.edges) - 80)


def test_a_hubs_neighbourhood_spans_its_neighbours_ages():
    star = IndexedGraph.from_networkx(nx.star_graph(200))
    members = layout.neighbourhood(star, 0, np.arange(201)[::-1]).members
    assert len(set(members)) == layout.MAX_NEIGHBOURS + 1 and {0, 1, 200} <= set(members)


@pytest.mark.parametrize("seed", range(5))
def test_mistakes_are_those_that_no_true_order_allows(seed):
    rng = np.random.default_rng(seed)
    times, order = rng.choice([1, 2, 3, 4, np.nan], 14), rng.permutation(14)
    for present in range(1, 15):
        now, there = stage(order, times, present), np.isin(np.arange(14), order[:present])
        count = (there & ~np.isnan(times)).sum()
        cannot = [time == time and (times < time).sum() >= count for time in times]
        must = [time == time and (times <= time).sum() <= count for time in times]
        assert (now.early == there & cannot).all() and (now.missed == ~there & must).all()
        assert now.true.sum() == count and now.true[now.missed].all()
    assert not np.nansum(abs(rank_errors(np.lexsort((order, times)), times)))
