"""Traces and diagrams."""

import json
import re
from dataclasses import replace

import networkx as nx

from tempclust_app.figures.diagram import draw_hasse
from tempclust_app.words.wording import describe_fit
from tempclust_core import ordering
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.diagnosis import Interval


def test_starting_values_are_not_passed_off_as_a_fit():
    estimate = infer_order(nx.path_graph(5), DuplicationDivergence(0.5, 1), seed_nodes=[0, 1])
    early = replace(estimate, fitted={"p": Interval(0.5, 0.5, 0.5), "r": Interval(1, 1, 1)})
    assert describe_fit(early) == "It is too early to give intervals for p and r."


def test_a_diagram_keeps_names_apart_and_as_text_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["007", "7", "</script><a href=x>"]
    order = ordering.greedy_order(nx.path_graph(names), "sort-by-degree")
    html = draw_hasse(ordering.hasse_diagram(order)).html(script_url="vis.js")
    nodes = json.loads(re.search(r"const drawing = (.*);", html)[1])["nodes"]
    across = {node["title"]: node["x"] for node in nodes}
    assert across.keys() == set(names) and across["7"] < across["007"]
    assert names[2] not in html and "http" not in html
    assert not list(tmp_path.iterdir())
