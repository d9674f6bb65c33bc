"""The diagram, the cards and the colours of the clusters."""

import json
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from plotly.colors import hex_to_rgb

from tempclust_app.figures import network as scenes
from tempclust_app.figures.diagram import diagram_page, draw_clusters, draw_hasse, drawing_of
from tempclust_app.figures.theme import CLUSTERS, ink_on
from tempclust_app.words.clusters import card_table
from tempclust_core import ordering
from tempclust_core.ordering.diagrams import Timeline
from tempclust_core.timescale import TimeScale
from tests.core.ordering.examples import random_estimate

SVG = "{http://www.w3.org/2000/svg}"
# Normal sight, then protanopia, deuteranopia and tritanopia after Machado and others (2009).
SIGHT = np.array(
    [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
)
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    rgb = np.array(hex_to_rgb(colour)) / 255
    return np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def contrast(*colours):
    darker, lighter = sorted(linear(colour) @ XYZ[1] + 0.05 for colour in colours)
    return lighter / darker


def test_the_clusters_colours_differ_for_colour_blind_people_in_light_and_dark():
    def lab(colour):
        roots = np.cbrt((SIGHT @ linear(colour)).clip(0, 1) @ XYZ.T / XYZ.sum(axis=1))
        return roots @ [[0, 500, 0], [116, -500, 200], [0, 0, -200]]

    for a, b in combinations(CLUSTERS, 2):
        assert np.linalg.norm(lab(a) - lab(b), axis=1).min() > 20, (a, b)
    for colour in CLUSTERS:
        assert contrast(colour, ink_on(colour)) > 4.5
        assert contrast(colour, "#11161d") > 2.9 and contrast(colour, "#ffffff") > 1.4


@pytest.mark.parametrize(("width", "along"), [(1080, "x"), (340, "y")])
def test_boxes_and_ticks_lie_on_one_linear_axis_inside_the_frame(width, along):
    dag = ordering.cluster_dag(ordering.sort_by_sum(random_estimate(20, 0), 4))
    years = np.array([-900.0, -200, -190, -185, 300])
    spans = [(-np.inf, -800), *((year - 20, year + 20) for year in years[1:])]
    scale = TimeScale("year", labels=("{} BC", "AD {}"))
    drawing = draw_clusters(dag, Timeline([], years, spans, scale, np.full(4, 0.9)), width=width)
    places = [node[along] for node in drawing.nodes]
    line = np.polynomial.Polynomial.fit(years, places, 1)
    assert places == pytest.approx(line(years), abs=0.1)
    ticks = {text: (x, y)[along == "y"] for x, y, _, text in drawing.axis["texts"]}
    assert ticks["AD 1"] == pytest.approx(line(0), abs=0.2)
    assert "before 800 BC" in drawing.svg()
    assert all(0 < n["x"] < drawing.width and 0 < n["y"] < drawing.height for n in drawing.nodes)


def test_a_diagram_keeps_names_apart_and_as_text_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["007", "7", "</script><a href=x>\x01"]
    order = ordering.greedy_order(nx.path_graph(names), "sort-by-degree")
    drawing = draw_hasse(ordering.hasse_diagram(order))
    html = diagram_page(drawing.data(), "vis.js")
    nodes = json.loads(re.search(r"const drawing = (.*);", html)[1])["nodes"]
    across = {node["title"]: node["x"] for node in nodes}
    assert across.keys() == set(names) and across["7"] < across["007"]
    assert names[2] not in html and 'src="http' not in html
    titles = [each.text for each in ElementTree.fromstring(drawing.svg()).iter(f"{SVG}title")]
    assert names[2][:-1] in titles and not list(tmp_path.iterdir())


def test_a_named_cluster_keeps_its_name_and_colour_everywhere(user):
    user = user().set("Name of cluster 3", "<b>Late</b> *Bronze*")
    workspace = user.workspace
    workspace.choice = replace(workspace.choice, threshold=0.9)
    assert user.run().widget("Name of cluster 3").value == "<b>Late</b> *Bronze*"
    view = workspace.view(workspace.result)
    named = view.table.dropna(subset="cluster_name")
    assert set(named.cluster) == {3} and len(named) == card_table(view).nodes[2] == 5
    box = drawing_of(view).nodes[2]
    assert box["title"].startswith("<b>Late</b> *Bronze*")
    legend = json.loads(scenes.colourings(view.result.dataset, view)["Cluster"]())["legend"][2]
    assert legend["colours"] == [box["color"]] and "Late" in legend["after"]
    cards = [each.proto.body for each in user.app.get("html") if "cluster-card" in each.proto.body]
    assert box["color"] in cards[2]
    assert user.set("Name of cluster 3", "").workspace.cluster_names == {}
