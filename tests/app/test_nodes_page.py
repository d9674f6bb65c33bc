"""One selected node on every page, and pictures that say what they show."""

import json
from base64 import b64decode

import networkx as nx
import numpy as np
import pytest

from tempclust_app.figures.network import attribute_paint
from tempclust_app.panels import selection
from tempclust_app.panels.nodes import ages
from tempclust_app.state.dataset import Dataset
from tempclust_core.graphs import EdgeList
from tempclust_core.views import layout


def pictures(me):
    """Each one's nodes by name, with their colour's number, and the names of those marked."""
    found = []
    for data in (json.loads(each.proto.json) for each in me.app.get("bidi_component")):
        if "shape" in data:
            shape, paint = json.loads(data["shape"]), json.loads(data["paint"])
            names, selected = shape["names"], data["selected"]
            colours = zip(names, b64decode(paint["colour"]), strict=True)
            found.append(
                {
                    "colour": {name: colour for name, colour in colours if colour != 255},
                    "marked": {names[i] for i in np.flatnonzero(list(b64decode(paint["marked"])))},
                    "x": np.frombuffer(b64decode(shape["points"]), "<f4")[::2],
                    "selected": None if selected is None else names[selected],
                }
            )
    return found


def test_a_node_found_on_one_page_is_selected_on_all(user):
    me = user()
    estimate, graph = me.workspace.result.estimate, me.workspace.dataset.graph
    node, other = estimate.ranking[20], estimate.ranking[35]
    assert f"{node} (Cluster 4)" in me.set("Find a node", node).says("caption")
    for page in ("data", "nodes"):
        assert {picture["selected"] for picture in pictures(me.go(page))} == {str(node)}
    assert set(pictures(me)[1]["colour"]) == set(map(str, [node, *graph[node]]))
    low, high = estimate.rank_range[estimate.index[node]] + 1
    said = me.set("Is it older than…", other).says("markdown")
    assert f"Rank 21 of 50, plausibly {low} to {high}" in said and "Likeliest parent" in said
    assert f"{estimate.chance(node, other):.0%}** :gray-badge[tested]" in said
    assert "No: given" in me.set("Is it older than…", estimate.ranking[0]).says("markdown")
    assert me.set("Find a node", other).go("workbench").widget("Find a node").value == other


def test_colours_and_the_layout_by_age_follow_the_result(user):
    me = user("nodes").set("Lay out by", "Inferred age")
    workspace = me.workspace
    (picture,) = pictures(me)
    names, ranking = list(picture["colour"]), list(map(str, workspace.result.estimate.ranking))
    assert [names[i] for i in np.argsort(picture["x"])] == ranking
    colour = pictures(me.set("Colour by", "Cluster"))[0]["colour"]
    table = workspace.view(workspace.result).table
    assert [colour[str(node)] for node in table.node] == table.cluster.fillna(0).tolist()
    colour = pictures(me.set("Colour by", "Error"))[0]["colour"]
    for rank, node in list(enumerate(workspace.result.estimate.ranking, 1))[10:]:
        assert np.sign(colour[str(node)] - 33) == np.sign(rank - workspace.dataset.true_ranks[node])


def test_replay_marks_the_nodes_on_which_the_two_sides_differ(user):
    me = user("nodes").tab("nodes", "Replay").set("Nodes present", 25)
    inferred, true = pictures(me)
    first = set(map(str, me.workspace.result.estimate.ranking[:25]))
    truly = {str(node) for node, time in me.workspace.dataset.true_times.items() if time <= 15}
    assert (set(inferred["colour"]), set(true["colour"])) == (first, truly)
    assert (inferred["marked"], true["marked"]) == (first - truly, truly - first)
    assert f"{len(first - truly)} nodes too early" in me.says("caption")


@pytest.mark.slow
def test_a_large_graph_is_searched_by_typing_and_says_what_is_drawn(user, monkeypatch):
    monkeypatch.setattr(selection, "MAX_LISTED_NODES", 5)
    monkeypatch.setattr(layout, "MAX_DRAWN_NODES", 4)
    graph = nx.Graph([*((f"gene{i}", f"gene{i + 1}") for i in range(8)), ("gene1", "leaf")])
    me = user("nodes")
    me.workspace.use_dataset(Dataset("genes", EdgeList.from_networkx(graph)))
    me.run().wait().set("Find a node", "GENE8")
    assert "connected part" in me.says("caption") and "of 10 and 9" in me.says("caption")
    assert me.workspace.selected == "gene8" and "lies outside" in me.says("caption")
    assert "No one node is named lea" in me.set("Find a node", "lea").says("caption")
    assert me.press("leaf").widget("Find a node").value == "leaf" == me.workspace.selected


def test_a_cluster_is_listed_alone(user):
    me = user("nodes").tab("nodes", "All nodes")
    shown = me.set("Cluster", "Cluster 9").app.dataframe[0].value
    assert list(shown["node"]) == me.workspace.result.estimate.ranking[-5:]
    assert list(shown["cluster"]) == [9] * 5


def test_first_arrivals_and_parents(tiny):
    *_, first, parents = tiny.go("nodes").tab("nodes", "Where did it start?").app.dataframe
    assert first.value["Chance"].sum() >= 90 > first.value["Chance"][:-1].sum()
    assert set(parents.value["Node"]) == set(tiny.workspace.result.estimate.ranking[4:])


def test_where_it_started_is_the_estimates_root_set(user):
    me = user("nodes", n="11", n0="1", **{"estimate.true_seed": "false", "estimate.seed_size": "1"})
    roots = me.wait().tab("nodes", "Where did it start?").app.dataframe[0].value
    assert list(roots["Node"]) == me.workspace.result.estimate.root_set(0.9)
    assert roots["Chance"].sum() >= 90


def test_attributes_get_a_scale_or_a_colour_each():
    numbers = attribute_paint([*range(10, 20), None, float("inf")])
    assert list(numbers.colour[:10]) == sorted(set(numbers.colour[:10])) and not numbers.colour[10]
    assert (numbers.legend[0]["before"], numbers.legend[0]["after"]) == ("10", "19")
    kinds = attribute_paint(["x", "y", "y", None])
    assert [entry["after"] for entry in kinds.legend] == ["y", "x", "no value"]
    assert kinds.colour.tolist() == [2, 1, 1, 0]


def test_the_file_of_nodes_to_date_keeps_the_dates_so_far(tiny, monkeypatch):
    offered, nodes = [], tiny.workspace.result.estimate.ranking[4:6]
    monkeypatch.setattr(ages, "download_table", lambda table, *_: offered.append(table))
    content = f"node,date\n{nodes[0]},500 BC\n{nodes[1]},1851-1900\n".encode()
    given = tiny.go("data").upload("File of dates", content).wait().workspace.settings.given.times
    tiny.go("nodes").tab("nodes", "Date next")
    assert len(offered[-1]) > 2
    tiny.go("data").upload("File of dates", offered[-1].to_csv(index=False).encode())
    assert tiny.workspace.settings.given.times == given and len(given) == 2


def test_a_clusters_name_follows_its_nodes(user):
    me = user().set("Name of cluster 4", "Middle")
    node = me.workspace.result.estimate.ranking[20]
    assert f"{node} (Cluster 4: Middle)" in me.set("Find a node", node).says("caption")
