from dataclasses import replace
from itertools import combinations

import pytest

from tempclust_app import exports
from tempclust_app.words import names
from tempclust_core import ordering
from tempclust_core.results.diagnosis import ModelCheck


def share(text):
    return float(text.rstrip("%")) / 100


def test_it_opens_on_a_result_whose_precision_is_the_true_one(user):
    me = user()
    order, times = me.workspace.view(me.workspace.result).order, me.workspace.dataset.true_times
    right = [times[u] < times[v] for u, v in order.pairs()]
    assert share(me.metric("True precision (clusters)")) == pytest.approx(
        sum(right) / len(right), abs=1e-3
    )
    assert share(me.metric("Density")) == pytest.approx(len(right) / 780, abs=1e-3)


def test_no_control_samples_again(user):
    me = user("clusters")
    estimate = me.workspace.result.estimate
    assert share(me.set("Density (%)", 30.0).metric("Density")) == pytest.approx(0.3, abs=0.02)
    assert int(me.set("Most clusters", 5).metric("Clusters")) <= 5
    me.set("Set by", "threshold").set("Threshold (%)", 85.0)
    assert share(me.metric("Expected precision (clusters)")) > 0.85
    assert (
        me.set("Clusters from", ordering.SORT_BY_SUM).set("Bin size", 20).metric("Clusters") == "3"
    )
    loose = share(me.set("Clusters from", ordering.THRESHOLD).metric("Density"))
    assert share(me.set("Threshold (%)", 95.0).metric("Density")) < loose
    for name in ordering.GREEDY_ALGORITHMS:
        assert name in me.set("Clusters from", name).says("caption")
    assert me.workspace.job is None and me.workspace.result.estimate is estimate


def test_the_chart_has_every_series_and_marks_the_setting(user):
    me = user("clusters").set("Clusters from", ordering.SORT_BY_SUM).set("Bin size", 10)
    series = {line["name"]: line for line in me.live_figures()[0]["data"]}
    wanted = {"Bound on any order", "Equal bins", "Sure pairs", "Guessing"}
    wanted |= {"Branching clusters", "Sure pairs, unclustered"}
    assert wanted | set(map(names.plain, ordering.GREEDY_ALGORITHMS)) <= series.keys()
    assert series["Current setting"]["x"] == [pytest.approx(600 / 780)]


def test_asking_for_a_precision(user):
    me = user("clusters").set("Or ask for a precision (%)", 93.0).press("Find")
    assert 0.93 <= share(me.metric("Expected precision (clusters)")) < 0.94
    assert me.widget("Clusters from").value == ordering.CLUSTER_DAG


def test_a_precision_that_a_new_result_cannot_reach_gives_way(user):
    link = {"model": "erdos-renyi", "n": "12", "n0": "3", "order.aim": "precision"}
    me = user("clusters", **link).wait()
    assert "set by density instead" in me.says("caption") and not me.app.error


def test_a_link_with_only_a_bin_size_means_bins(user):
    assert user("clusters", **{"order.bin_size": "20"}).metric("Clusters") == "3"


def test_find_a_node_and_open_its_cluster(user):
    me = user("clusters").set("Clusters from", ordering.SORT_BY_SUM).tab("clusters", "Nodes")
    youngest = me.workspace.result.estimate.ranking[-1]
    assert f"{youngest} is in cluster 9" in me.set("Find a node", youngest).says("caption")
    shown = me.app.dataframe[0].value
    assert youngest in set(shown["node"]) and list(shown["cluster"]) == [9] * 5


def test_the_programmes_bound_each_other_and_can_be_used(tiny):
    tiny.go("clusters").tab("clusters", "Optimal orders").press("Solve").wait()
    table = tiny.app.dataframe[0].value.set_index("Programme")["Expected precision (pairs)"]
    table = table.rename(lambda title: title.split("(")[1].rstrip(")"))
    for higher, lower in combinations(["LP-partial-order", "IP-partial-order", "IP-clusters"], 2):
        assert table[higher] >= table[lower] - 1e-6
    assert table["LP-clusters"] >= table["IP-clusters"] - 1e-6
    tiny.press("Use: Best row of clusters")
    assert tiny.metric("Expected precision (clusters)") == f"{table['IP-clusters']:.1f}%"
    tiny.go("estimate").press("Run").wait().go("clusters")
    assert tiny.widget("Clusters from").value == ordering.CLUSTER_DAG


def test_a_failed_model_check_is_on_the_page_and_in_the_exports(tiny):
    workspace = tiny.workspace
    check = ModelCheck(False, "Too clustered.", "Add known pairs.", ())
    estimate = replace(workspace.result.estimate, model_check=check)
    workspace.use_result(replace(workspace.result, estimate=estimate))
    assert "not to be trusted. Add known pairs" in tiny.go("clusters").says("warning")
    view = workspace.view(workspace.result)
    for export in (exports.NODE_TABLE, exports.REPORT, exports.GRAPHML, exports.GEXF):
        content = exports.as_bytes(lambda file, export=export: export.write(view, file))
        assert b"does not fit" in content
    assert "unreliable" in exports.P_UV.name_for(view)


def test_without_an_estimate_it_says_what_to_do_and_offers_baselines(user):
    me = user("graph").set("Nodes", 30).press("Generate").go("clusters")
    assert "no estimate yet" in me.says("info")
    assert "True precision" in me.set("Baseline", "sort-by-degree").says("caption")


@pytest.mark.parametrize(
    ("page", "tabs"),
    [
        ("graph", ["Trim", "True times"]),
        ("estimate", ["Convergence", "What you know", "Race the methods"]),
        ("clusters", ["Precision and density", "Nodes", "Optimal orders"]),
        ("replay", [""]),
        ("export", [""]),
    ],
)
def test_every_control_has_help(user, page, tabs):
    me = user(page)
    for tab in tabs:
        protos = [getattr(element, "proto", None) for element in me.tab(page, tab).app.main]
        controls = [proto for proto in protos if hasattr(proto, "id") and hasattr(proto, "help")]
        assert controls and [control.label for control in controls if not control.help] == []
