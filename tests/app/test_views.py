"""Layouts, traces and diagrams."""

import json
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from tempclust_app.figures.diagram import draw_hasse
from tempclust_app.words.wording import describe_fit
from tempclust_core import ordering
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.diagnosis import Interval
from tempclust_core.views import layout


@pytest.mark.parametrize(
    "graph",
    [nx.empty_graph(0), nx.empty_graph(1), nx.empty_graph(5), nx.gnm_random_graph(40, 30, seed=1)],
)
def test_every_node_gets_a_place_of_its_own(graph):
    positions = layout.layout(graph)
    assert positions.keys() == set(graph) and len(set(positions.values())) == len(graph)
    assert np.isfinite(list(positions.values())).all()


def test_a_large_graph_is_drawn_in_part():
    graph = nx.gnm_random_graph(600, 20_000, seed=1)
    part = layout.drawable_part(graph)
    assert (len(part), len(part.edges)) == (layout.MAX_DRAWN_NODES, layout.MAX_DRAWN_EDGES)
    assert all(graph.has_edge(*edge) for edge in part.edges)
    assert nx.utils.graphs_equal(
        layout.drawable_part(nx.petersen_graph()), nx.Graph(nx.petersen_graph().edges)
    )


def test_starting_values_are_not_passed_off_as_a_fit():
    estimate = infer_order(nx.path_graph(5), DuplicationDivergence(0.5, 1), seed_nodes=[0, 1])
    early = replace(estimate, fitted={"p": Interval(0.5, 0.5, 0.5), "r": Interval(1, 1, 1)})
    assert describe_fit(early) == "It is too early to give intervals for p and r."


def test_a_diagram_keeps_names_apart_and_as_text_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["007", "7", "</script><a href=x>"]
    order = ordering.greedy_order(nx.path_graph(names), "sort-by-degree")
    html = draw_hasse(ordering.hasse_diagram(order)).html(script_url="vis.js")
    nodes = json.loads(re.search(r"const nodes = (.*);", html)[1])
    across = {node["title"]: node["x"] for node in nodes}
    assert across.keys() == set(names) and across["7"] < across["007"]
    assert names[2] not in html and "http" not in html
    assert not list(tmp_path.iterdir())
