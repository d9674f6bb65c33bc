"""The workbench's controls of the clusters."""

import re
from dataclasses import replace
from itertools import combinations

import pytest

from tempclust_app import exports
from tempclust_app.words import names
from tempclust_core import ordering
from tempclust_core.results.diagnosis import ModelCheck

RULES = "Other rules and methods"


def shown(me):
    """The number of clusters, and their density and expected precision in per cent."""
    text = me.says("markdown")
    clusters, density = re.search(r"(\d+) clusters?, oldest first:\*\* (\d+)%", text).groups()
    precision = re.search(r"Expected precision \(clusters\) \| (\d+)%", text)[1]
    return int(clusters), int(density), int(precision)


def test_it_opens_on_a_result_whose_precision_is_the_true_one(user):
    me = user()
    order, times = me.workspace.view(me.workspace.result).order, me.workspace.dataset.true_times
    right = [times[u] < times[v] for u, v in order.pairs()]
    assert f"True precision (clusters) | {sum(right) / len(right):.0%}" in me.says("markdown")
    assert shown(me)[1] == round(100 * len(right) / 780)


def test_bin_size_and_threshold_act_together_and_a_higher_threshold_is_never_less_sure(user):
    me = user().set("Bin size", 4)
    clusters, densities, precisions = zip(
        *(shown(me.set("Threshold", threshold)) for threshold in (50, 60, 80, 90)), strict=True
    )
    assert clusters[0] == 11 and densities[0] == round(100 * 720 / 780) > densities[-1]
    assert list(precisions) == sorted(precisions) and precisions[-1] >= 90
    *_, curve, _, ring = me.live_figures()[2]["data"]
    assert (ring["x"][0], ring["y"][0]) in [
        pytest.approx(xy) for xy in zip(curve["x"], curve["y"], strict=True)
    ]
    assert me.workspace.job is None


@pytest.mark.slow
def test_no_rule_samples_again(user):
    me = user().set("Clusters from", ordering.CLUSTER_DAG)
    estimate = me.workspace.result.estimate
    assert me.widget("Bin size").disabled and me.widget("Threshold").disabled
    assert shown(me.set("Density (%)", 30.0))[1] == pytest.approx(30, abs=2)
    assert shown(me.set("Most clusters", 5))[0] <= 5
    assert shown(me.set("Set by", "threshold").set("Threshold", 85))[2] >= 85
    me.set("Most clusters", 12).set("Set by", "precision")
    assert shown(me.set("Precision (%)", 93.0))[2] in (93, 94)
    assert shown(me.set("Clusters from", ordering.SORT_BY_SUM).set("Exact bin size", 20))[0] == 3
    loose = shown(me.set("Clusters from", ordering.THRESHOLD))[1]
    assert shown(me.set("Threshold", 95))[1] < loose
    for name in ordering.GREEDY_ALGORITHMS:
        assert names.plain(name) in me.set("Clusters from", name).says("caption")
        assert me.workspace.view(me.workspace.result).order.algorithm == name
    assert me.workspace.job is None and me.workspace.result.estimate is estimate


def test_the_chart_of_every_rule_has_every_series_and_marks_the_setting(user):
    me = user(**{"order.bin_size": "10"}).tab("workbench", RULES)
    series = {line["name"]: line for line in me.live_figures()[-1]["data"]}
    wanted = {"Bound on any order", "Equal bins", "Sure pairs", "Guessing", "Bins and sure arrows"}
    wanted |= {"Branching clusters", "Sure pairs, unclustered"}
    assert wanted | set(map(names.plain, ordering.GREEDY_ALGORITHMS)) <= series.keys()
    assert series["Current setting"]["x"] == [pytest.approx(600 / 780)]


def test_a_precision_that_a_new_result_cannot_reach_gives_way(user):
    me = user(model="erdos-renyi", n="12", n0="3", **{"order.aim": "precision"}).wait()
    assert "set by density instead" in me.says("caption") and not me.app.error


def test_a_link_with_only_a_bin_size_means_the_papers_bins(user):
    me = user("clusters", **{"order.bin_size": "20"})
    assert shown(me)[0] == 3 and me.workspace.choice.algorithm == ordering.SORT_BY_SUM


@pytest.mark.slow
def test_the_programmes_bound_each_other_and_can_be_used(tiny):
    tiny.tab("workbench", RULES).press("Solve").wait()
    table = tiny.app.dataframe[0].value.set_index("Programme")["Expected precision (pairs)"]
    table = table.rename(lambda title: title.split("(")[1].rstrip(")"))
    for higher, lower in combinations(["LP-partial-order", "IP-partial-order", "IP-clusters"], 2):
        assert table[higher] >= table[lower] - 1e-6
    assert table["LP-clusters"] >= table["IP-clusters"] - 1e-6
    assert shown(tiny.press("Use: Best row of clusters"))[2] == round(table["IP-clusters"])
    assert tiny.press("Run").wait().widget("Clusters from").value == ordering.SURE_BINS


def test_a_failed_model_check_is_on_the_page_and_in_the_exports(tiny):
    workspace = tiny.workspace
    check = ModelCheck(False, "Too clustered.", "Add known pairs.", ())
    estimate = replace(workspace.result.estimate, model_check=check)
    workspace.use_result(replace(workspace.result, estimate=estimate))
    assert "not to be trusted. Add known pairs" in tiny.run().says("warning")
    view = workspace.view(workspace.result)
    for export in (exports.NODE_TABLE, exports.REPORT, exports.GRAPHML, exports.GEXF):
        content = exports.as_bytes(lambda file, export=export: export.write(view, file))
        assert b"does not fit" in content
    assert "unreliable" in exports.P_UV.name_for(view)
