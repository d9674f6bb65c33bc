"""The workbench's controls of the estimate, its verdict and its checks."""

import math
import re
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

from tempclust_app.panels import widgets
from tempclust_app.panels.workbench import controls
from tempclust_app.state import run
from tempclust_app.state.dataset import Dataset
from tempclust_core.graphs import EdgeList

P, R = "p: edges kept", "r: extra edges"


def by_samples(me, samples):
    return me.set("Run until", "samples").set("Samples", samples)


def verdict(me):
    return " ".join(me.says(kind) for kind in ("success", "info", "warning")).strip()


def with_graph(me, graph):
    me.workspace.use_dataset(Dataset("mine", EdgeList.from_networkx(graph)))
    return me.run()


@pytest.fixture
def ranked(user):
    link = {"estimate.dated": "0.2", "estimate.method": "learned"}
    return user(n="80", **link).wait().wait()


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(("label", "value"), [(P, 0.3), (R, 2.0), ("Method", "gibbs")])
def test_one_change_starts_a_run_and_leaves_the_last_curve_as_a_ghost(tiny, label, value):
    before = {line["name"]: line["y"] for line in tiny.live_figures()[2]["data"]}
    tiny.set(label, value).wait()
    assert value in vars(tiny.workspace.result.settings).values()
    assert not tiny.workspace.out_of_date and "Out of date" not in verdict(tiny)
    after = {line["name"]: line["y"] for line in tiny.live_figures()[2]["data"]}
    assert after["run 1"] == before["expected"] != after["expected"]


def test_a_slow_run_waits_and_the_result_is_marked_on_every_page(tiny, monkeypatch):
    monkeypatch.setattr(run, "MAX_QUICK_SAMPLED_NODES", 5)
    tiny.set(P, 0.3)
    for page in ("nodes", "export", "workbench"):
        assert "Out of date" in tiny.go(page).says("warning")
    assert tiny.widget(P).value == 0.3
    assert "Out of date" not in tiny.set(P, 0.6).says("warning")
    assert tiny.set(P, 0.2).press("Estimate now").wait().workspace.result.settings.p == 0.2


def test_new_data_starts_a_run_and_never_shows_the_last_graphs_verdict(tiny, monkeypatch):
    assert with_graph(tiny, nx.path_graph(5)).wait().workspace.result.dataset.n == 5
    monkeypatch.setattr(run, "MAX_QUICK_RANKED_EDGES", 1)
    assert verdict(with_graph(tiny, nx.path_graph(6))).startswith("**Out of date:** the graph")
    assert tiny.set("Or cluster it by a baseline", "sort-by-degree").widget(
        "Download these clusters"
    )


def test_one_precision_leads_and_the_rest_agree_with_it(user):
    me = user().tab("workbench", "Runs")
    (lead,) = re.findall(r"\d+%", verdict(me))
    why = dict(re.findall(r"\| (\w+ precision \(\w+\)) \| (\d+%)", me.says("markdown")))
    assert why["Expected precision (clusters)"] == lead
    row = me.app.dataframe[0].value.iloc[0]
    ranking = {name: f"{row[name]:.0f}%" for name in why if "ranking" in name}
    assert len(ranking) == 2 and ranking.items() <= why.items()
    assert set(re.findall(r"\d+%", me.workspace.result.verdict.sentence)) <= set(why.values())


def test_continue_adds_samples_but_not_after_a_change(tiny):
    by_samples(tiny, 800).set("Method", "gibbs").press("Run").wait().press("Continue").wait()
    assert tiny.workspace.result.estimate.samples == 1600
    assert tiny.set(R, 2.0).widget("Continue").disabled


def test_stop_ends_a_long_run_for_good(tiny):
    by_samples(tiny, 10**9).set("Method", "gibbs").press("Run").press("Stop").wait()
    assert tiny.workspace.job.status == "stopped"
    assert not tiny.widget("Continue").disabled


def test_undoing_a_change_gives_up_its_run(tiny):
    first = tiny.workspace.result
    job = by_samples(tiny, 10**9).set("Method", "gibbs").press("Run").workspace.job
    assert tiny.set("Method", "auto").workspace.result is first and job.wait(60)
    assert len(tiny.run().workspace.history.runs) == 1


def test_a_run_that_ends_while_the_page_is_drawn_leaves_it_usable(tiny, monkeypatch):
    estimate_controls = controls.estimate_controls

    def end_the_run_after_the_buttons(workspace):
        estimate_controls(workspace)
        workspace.job.stop()
        workspace.job.wait()

    by_samples(tiny, 10**9).set("Method", "gibbs")
    monkeypatch.setattr(controls, "estimate_controls", end_the_run_after_the_buttons)
    del tiny.app.session_state["navigation_shown"]  # Or AppTest runs the page without app.py.
    assert not tiny.press("Run").widget("Run").disabled


def test_a_refusal_stands_alone_keeps_the_result_and_goes_with_its_cause(tiny):
    result, line = tiny.workspace.result, verdict(tiny)
    assert tiny.set("Growth model", "preferential-attachment").widget("Run").disabled
    assert "impossible" in tiny.says("warning")
    tiny.workspace.change(model="duplication-divergence", p=0.0, r=0.0)
    error = tiny.run().wait().says("error")
    assert "impossible" in error and "r = 0" in error and not verdict(tiny)
    assert tiny.workspace.result is result
    tiny.workspace.change(p=0.6, r=1.0)
    assert verdict(tiny.run()) == line and not tiny.says("error")


def test_fitted_values_are_on_the_sliders_until_one_is_moved(tiny):
    by_samples(tiny, 800).set("Growth model", "fitted").press("Run").wait()
    assert "Fitted, with 90% intervals: p =" in tiny.tab("workbench", "Checks").says("caption")
    fitted = round(tiny.workspace.result.estimate.fitted["p"].value, 2)
    assert tiny.widget(P).value == fitted
    settings = tiny.set(R, 2.0).workspace.settings
    assert (settings.p, settings.r, settings.fit) == (fitted, 2.0, False)


def test_an_exact_value_is_typed_and_one_out_of_range_is_named_and_not_used(tiny):
    for name, value in (("p", 1.5), ("r", -1.0)):
        assert f"{name} must be a number from 0 to 1" in tiny.set(name, value).says("error")
        assert not tiny.workspace.out_of_date
        tiny.set(name, getattr(tiny.workspace.settings, name))
    assert tiny.set("r", 7.125).wait().widget(R).value == 7.125 == tiny.workspace.result.settings.r


def test_a_method_that_cannot_run_says_why(user):
    me = user()
    assert "Exact sum (exact)" not in me.widget("Method").options
    assert "**Exact sum** is unavailable. It can order up to 22" in me.widget("Method").help
    me.workspace.change(method="exact")
    assert "here there are 40" in me.run().says("warning") and me.widget("Run").disabled
    assert me.workspace.job is None


def test_where_the_ranker_answers_p_and_r_say_why_they_are_unused(ranked):
    assert ranked.widget(P).disabled and "p and r are unused" in ranked.says("caption")
    table = ranked.tab("workbench", "Checks").app.dataframe[0].value
    assert len(table["Held-out precision (ranking)"]) >= 2


def test_checks_show_the_model_check_and_calibration_or_why_not(user, tiny):
    me = user().tab("workbench", "Checks")
    assert "Statistic" in me.app.dataframe[0].value
    assert "claimed chance" in me.live_figures()[-1]["layout"]["xaxis"]["title"]["text"]
    assert "too small to tell" in tiny.tab("workbench", "Checks").says("markdown")


def test_the_race_draws_every_method_and_leaves_the_result(tiny):
    result = tiny.workspace.result
    tiny.tab("workbench", "Other rules and methods").set("Seconds for each method", 0.2)
    figure = tiny.press("Start the race").wait().live_figures()[-1]
    methods = [line["name"].split()[-1] for line in figure["data"]]
    assert methods == ["(gibbs)", "(local-unif)", "(high-prob)"]
    assert "exact" in figure["layout"]["yaxis"]["title"]["text"]
    assert tiny.workspace.result is result


def test_erdos_renyi_is_explained(user):
    me = user(model="erdos-renyi", n="9", n0="3", q="0.4").wait()
    assert "every order of arrival is equally likely" in me.says("info")
    assert "Expected precision (ranking) | 50%" in me.says("markdown")


@pytest.mark.parametrize(
    ("former", "content"),
    [
        ("overview", "Threshold"),
        ("estimate", "Method"),
        ("clusters", "Find a node"),
        ("tune", "Download the runs"),
        ("explore", "Is it older than…"),
        ("replay", "Nodes present"),
    ],
)
def test_a_former_address_leads_to_its_content_with_its_link(user, former, content):
    me = user(former, **{"order.bin_size": "20"})
    assert me.widget(content) and me.workspace.choice.bin_size == 20


@pytest.mark.parametrize("page", ["workbench", "nodes", "export"])
def test_every_control_has_help(tiny, page):
    """A card's box for its name has no label to hang help on, and has a placeholder instead."""
    tabs = [each.label for each in tiny.go(page).app.tabs] or [""]
    protos = [getattr(each, "proto", None) for tab in tabs for each in tiny.tab(page, tab).app.main]
    controls = [proto for proto in protos if hasattr(proto, "id") and hasattr(proto, "help")]
    bare = [each.label for each in controls if not (each.help or each.label.startswith("Name of"))]
    assert controls and bare == []


def test_the_learning_curve_is_scored_on_true_times_and_outlasts_a_run(ranked):
    def drawn():
        return ranked.live_figures()[1]["data"]

    (curve, run), result = drawn(), ranked.workspace.result
    assert curve["name"] == "true" and curve["customdata"] == [0, 3, 10, 30]
    assert run["y"] == [result.ranking.true.precision]
    assert run["x"] == pytest.approx([math.log(1 + len(result.facts.times))])
    ranked.workspace.change(dated=0.0)
    ranked.run().wait().wait()
    assert drawn()[0] == curve and drawn()[1]["x"] == [0]


def test_one_click_gives_an_axis_its_direction_and_one_side_is_clustered_alone(tiny):
    rng = np.random.default_rng(0)
    graves = [f"grave {name}" for name in rng.permutation(120)]
    finds = [(g, f"find {(i + k) // 2}") for i, g in enumerate(graves) for k in range(0, 12, 2)]
    me = with_graph(tiny, nx.Graph([finds[i] for i in rng.permutation(len(finds))]))
    assert "not which end is old" in verdict(me.wait().wait())
    assert me.live_figures()[1]["data"][0]["name"] == "as on other networks"
    place = {node: i for i, edge in enumerate(finds) for node in edge}
    ends = [place[end[0]] for end in me.workspace.result.estimate.ends]
    me.app.button(f"older-end-{np.argmin(ends)}").click()
    assert len(me.run().wait().workspace.settings.given.pairs) == 1
    estimate = me.workspace.result.estimate
    me.set("Side to cluster", str(estimate.sides[estimate.index[graves[0]]]))
    table = me.workspace.view(me.workspace.result).table
    assert set(table.node) == set(graves)
    assert np.corrcoef(table.cluster.astype(int), table.node.map(place))[0, 1] > 0.95
    marks = me.tab("workbench", "Seriation").live_figures()[-1]["data"][0]["hovertext"]
    assert sorted(tuple(each.split("<br>")) for each in marks) == sorted(finds)


def test_old_values_that_come_with_a_poll_change_no_setting(tiny, monkeypatch):
    before, poll = tiny.workspace.settings, SimpleNamespace(fragment_ids_this_run=["poll"])
    with monkeypatch.context() as patch:
        patch.setattr(widgets, "get_script_run_ctx", lambda: poll)
        tiny.set(P, 0.3).set("Random seed", 5).set("Name of cluster 2", "Old name")
    assert tiny.workspace.settings == before and not tiny.workspace.cluster_names
    assert tiny.widget(P).value == before.p
    assert tiny.set(P, 0.3).workspace.settings.p == 0.3


def test_a_control_is_sent_its_value_at_every_redraw_until_the_user_sets_it(tiny):
    assert tiny.run().widget("Growth model").proto.set_value
    assert not tiny.set("Threshold", 60).run().widget("Threshold").proto.set_value
