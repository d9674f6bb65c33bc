"""Links, saved analyses and exports."""

from functools import partial
from io import BytesIO
from urllib.parse import parse_qsl

import networkx as nx
import numpy as np
import pytest

from tempclust_app import exports
from tempclust_core import io
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence


def exported(me, export):
    return exports.as_bytes(partial(export.write, me.workspace.view(me.workspace.result)))


def test_a_link_gives_another_user_the_same_clusters(user):
    me = user("graph").set("Nodes", 30).set("p", 0.45).set("Random seed", 7).press("Generate")
    me.go("estimate").set("p", 0.5).set("Run until", "samples").press("Run").wait()
    me.go("clusters").set("Clusters from", "p_uv-threshold").set("Threshold (%)", 70.0).go("export")
    link = me.app.code[0].value
    other = user("export", **dict(parse_qsl(link.partition("?")[2]))).wait()
    assert exported(other, exports.NODE_TABLE) == exported(me, exports.NODE_TABLE)
    assert other.app.code[0].value == link


@pytest.mark.parametrize(
    "link", [{"p": "1.5"}, {"n": "many"}, {"r": "nan"}, {"n": "3"}, {"model": "x"}]
)
def test_a_bad_link_says_why_and_shows_the_example(user, link):
    me = user(**link)
    assert f"{next(iter(link))} must be" in me.says("error")
    assert me.metric("Clusters") == user().metric("Clusters")


def test_an_analysis_reopens_with_its_settings_and_clusters(tiny, user):
    free = [v for v in tiny.workspace.dataset.graph if v not in tiny.workspace.dataset.seed_nodes]
    tiny.tab("estimate", "What you know").set("Reveal true pairs (%)", 20.0)
    older, younger = sorted(free[:2], key=tiny.workspace.dataset.true_times.get)
    tiny.set("Older node", older).set("Younger node", younger).press("Add pair").press("Run").wait()
    tiny.go("clusters").set("Clusters from", "sort-by-p_uv-sum").set("Bin size", 3)
    other = user("export").upload("Saved analysis", exported(tiny, exports.ANALYSIS))
    assert other.workspace.settings == tiny.workspace.settings
    assert not other.workspace.out_of_date and other.workspace.job is None
    assert exported(other, exports.NODE_TABLE) == exported(tiny, exports.NODE_TABLE)
    assert other.workspace.dataset.parents == tiny.workspace.dataset.parents


def test_an_analysis_saved_from_python_opens(user):
    graph = nx.path_graph(6)
    estimate = infer_order(graph, DuplicationDivergence(0.4, 0.5), seed_nodes=[0, 1])
    file = BytesIO()
    io.save_analysis(io.Analysis(graph, seed_nodes=[0, 1], estimate=estimate), file)
    me = user("export").upload("Saved analysis", file.getvalue())
    for page in ("overview", "graph", "clusters", "replay", "estimate"):
        me.go(page)
    assert me.widget("p").value == 0.4
    assert np.array_equal(me.workspace.result.estimate.p_uv, estimate.p_uv)


@pytest.mark.parametrize(
    "settings", [None, {"estimate": {"p": 9}}, {"true_seed_nodes": [99]}, {"given": 1}]
)
def test_a_damaged_analysis_changes_nothing(user, settings):
    file = BytesIO(b"not an analysis")
    if settings:
        io.save_analysis(io.Analysis(nx.path_graph(3), settings=settings), file := BytesIO())
    me = user("export").upload("Saved analysis", file.getvalue())
    assert "damaged" in me.says("error") and len(me.workspace.dataset.graph) == 50


def test_the_report_holds_the_settings_and_every_node(tiny):
    report = exported(tiny, exports.REPORT).decode().rpartition("<body>\n<h1>")[2]
    assert "p = 0.6, r = 1" in report
    assert all(f"<tr><td>{node}</td>" in report for node in tiny.workspace.dataset.graph)
