import numpy as np
import pytest

from tempclust_app.panels.estimate import estimating


def by_samples(me, samples):
    return me.set("Run until", "samples").set("Samples", samples)


def free_nodes(me):
    dataset = me.workspace.dataset
    return sorted(set(dataset.graph) - set(dataset.seed_nodes), key=dataset.true_times.get)


def verdicts(me):
    return " ".join(me.says(kind) for kind in ("success", "info", "warning"))


def add_pair(me, older, younger):
    return me.set("Older node", older).set("Younger node", younger).press("Add pair")


def test_a_change_marks_the_result_on_every_page_until_it_is_undone(tiny):
    tiny.set("p", 0.3)
    for page in ("overview", "clusters", "replay", "export", "estimate"):
        assert "Out of date" in tiny.go(page).says("warning")
    assert tiny.widget("p").value == 0.3
    assert "Out of date" not in tiny.set("p", 0.6).says("warning")


def test_a_run_started_beside_the_known_facts_ends_with_its_verdict(tiny):
    add_pair(tiny.tab("estimate", "What you know"), *free_nodes(tiny)[:2])
    assert tiny.workspace.result.verdict.sentence not in verdicts(tiny)
    tiny.press("Run").wait()
    assert tiny.workspace.result.verdict.sentence in verdicts(tiny)


def test_a_chosen_pair_is_traced(tiny):
    u, v = free_nodes(tiny)[:2]
    (line,) = (
        tiny.set("Node u", u).set("Node v", v).press("Trace this pair").live_figures()[1]["data"]
    )
    assert line["y"] == [tiny.workspace.result.estimate.chance(u, v)]


def test_continue_adds_samples_but_not_after_a_change(tiny):
    by_samples(tiny.set("Method", "gibbs"), 800).press("Run").wait().press("Continue").wait()
    assert tiny.workspace.result.estimate.samples == 1600
    assert tiny.set("r", 2.0).widget("Continue").disabled


def test_a_run_that_ends_while_the_page_is_drawn_leaves_it_usable(tiny, monkeypatch):
    settings_panel = estimating.settings_panel

    def end_the_run_after_the_buttons(workspace):
        settings_panel(workspace)
        workspace.job.stop()
        workspace.job.wait()

    by_samples(tiny.set("Method", "gibbs"), 10**9)
    monkeypatch.setattr(estimating, "settings_panel", end_the_run_after_the_buttons)
    del tiny.app.session_state["navigation_shown"]  # Or AppTest runs the page without app.py.
    tiny.press("Run")
    assert not tiny.widget("Run").disabled and tiny.widget("Stop").disabled


def test_a_refusal_stands_alone_and_goes_with_its_cause(tiny):
    assert tiny.set("Growth model", "preferential-attachment").widget("Run").disabled
    assert "impossible" in tiny.says("warning")
    tiny.set("Growth model", "duplication-divergence").set("r", 0.0).set("p", 0.0)
    tiny.press("Run").wait()
    sentence = tiny.workspace.result.verdict.sentence
    assert "impossible" in tiny.says("error")
    assert not tiny.says("success") and sentence not in tiny.says("info")
    tiny.set("r", 1.0).set("p", 0.6)
    assert sentence in verdicts(tiny) and not tiny.says("error")


def test_an_uploaded_graph_gets_advice_and_not_the_last_graphs_verdict(tiny):
    tiny.go("graph").set("Source", "Upload").upload("Network file", b"a b\nb c\n").go("estimate")
    assert "What you know" in tiny.says("info") and not tiny.says("success")


def test_stop_ends_a_long_run(tiny):
    by_samples(tiny.set("Method", "gibbs"), 10**9).press("Run").press("Stop").wait()
    assert tiny.workspace.job.status == "stopped"
    assert not tiny.widget("Continue").disabled


def test_fit_gives_intervals_and_starting_values(tiny):
    by_samples(tiny, 800).press("Fit p and r").wait()
    assert "Fitted, with 90% intervals: p =" in tiny.says("caption")
    fitted = tiny.workspace.result.estimate.fitted["p"].value
    assert tiny.press("Set p and r myself").widget("p").value == round(fitted, 3)


def test_a_refused_run_names_the_remedy_and_keeps_the_result(user):
    me = user("estimate", n="14").wait()
    result = me.workspace.result
    assert "r = 0" in me.set("r", 0.0).set("p", 0.0).press("Run").wait().says("error")
    assert me.workspace.result is result


def test_a_method_that_cannot_run_is_disabled_with_its_reason(tiny):
    tiny.set("Method", "exact").go("graph").set("Nodes", 44).press("Generate").go("estimate")
    tiny.workspace.change(method="exact")
    assert "here there are 40" in tiny.run().says("warning") and tiny.widget("Run").disabled
    assert not tiny.set("Method", "gibbs").widget("Run").disabled
    assert "All orders (exact)" not in tiny.widget("Method").options
    assert "Unavailable: All orders (exact). It can order up to 22" in tiny.says("caption")


def test_picked_pairs_are_obeyed_and_a_cycle_is_shown(tiny):
    a, b, c = free_nodes(tiny)[:3]
    tiny.tab("estimate", "What you know")
    add_pair(add_pair(add_pair(tiny, c, b), b, a), a, c)
    assert "cycle" in tiny.says("error") and f"{c} before {b}" in tiny.says("error")
    assert tiny.press("Run").wait().workspace.result.estimate.chance(c, a) == pytest.approx(1)
    assert tiny.press("Remove all").workspace.settings.given.pairs == ()


def test_pairs_from_a_file(tiny):
    a, b = free_nodes(tiny)[:2]
    tiny.tab("estimate", "What you know").upload("File of pairs", f"{a},{b}\n{a},nobody\n".encode())
    assert "nobody" in tiny.says("error")
    tiny.upload("File of pairs", f"older,younger\n{b},{a}\n".encode())
    assert tiny.workspace.settings.given.pairs == ((b, a),)


def test_typed_and_uploaded_dates_share_a_scale(tiny):
    a, b, c = free_nodes(tiny)[:3]
    tiny.tab("estimate", "What you know").tab("facts", "Dates")
    tiny.upload("File of dates", f"node,date\n{a},2001-01-20\n{b},2003-01-20\n".encode())
    assert "not clearly" in tiny.set("Node", c).set("Date or number", "soon").press(
        "Add date"
    ).says("error")
    times = (
        tiny.set("Date or number", "2002-06-30").press("Add date").workspace.settings.given.times
    )
    assert times[a] < times[c] < times[b]
    assert "cannot be mixed" in tiny.set("Date or number", "2020").press("Add date").says("error")


def test_seed_nodes_revealed_hidden_picked_and_uploaded(tiny):
    def seed():
        estimate = tiny.press("Run").wait().workspace.result.estimate
        return {estimate.nodes[i] for i in np.flatnonzero(estimate.known.seed)}

    a, b = free_nodes(tiny)[:2]
    tiny.tab("estimate", "What you know").tab("facts", "Founding nodes")
    assert seed() == set(tiny.workspace.dataset.seed_nodes)
    tiny.set("Reveal the 4 true founding nodes", False)
    assert seed() == set()
    tiny.upload("File of founding nodes", f"{a}\n".encode()).set("Founding node", b).press(
        "Add founding node"
    )
    assert seed() == {a, b}


def test_the_truth_reaches_inference_only_when_revealed(tiny):
    known = tiny.workspace.result.estimate.known
    assert not len(known.pairs) and (known.level < 0).all()
    tiny.tab("estimate", "What you know").set("Reveal true pairs (%)", 100 / 3)
    assert len(tiny.press("Run").wait().workspace.result.estimate.known.pairs) == 7


def test_first_arrivals_and_parents(tiny):
    first, parents = (table.value for table in tiny.tab("estimate", "Nodes").app.dataframe)
    assert first["Chance"].sum() >= 90 > first["Chance"][:-1].sum()
    assert set(parents["Node"]) == set(free_nodes(tiny))


def test_checks_show_the_model_check_and_calibration(user):
    me = user("estimate").tab("estimate", "Checks")
    assert "Statistic" in me.app.dataframe[0].value
    assert "claimed chance" in me.live_figures()[0]["layout"]["xaxis"]["title"]["text"]


def test_checks_say_why_a_tiny_graph_has_no_model_check(tiny):
    assert "too small to tell" in tiny.tab("estimate", "Checks").says("caption")


def test_the_ranker_shows_its_comparison(user):
    me = user("estimate", n="80", **{"estimate.alpha": "0.2", "estimate.method": "learned"}).wait()
    assert (
        len(me.tab("estimate", "Checks").app.dataframe[0].value["Held-out precision (ranking)"])
        >= 2
    )


def test_the_race_draws_every_method_and_leaves_the_result(tiny):
    result = tiny.workspace.result
    tiny.tab("estimate", "Race the methods").set("Seconds each", 0.2).press("Start the race").wait()
    (figure,) = tiny.live_figures()
    methods = [line["name"].split()[-1] for line in figure["data"]]
    assert methods == ["(gibbs)", "(local-unif)", "(high-prob)"]
    assert "exact" in figure["layout"]["yaxis"]["title"]["text"]
    assert tiny.workspace.result is result


def test_erdos_renyi_is_explained(user):
    me = user("estimate", model="erdos-renyi", n="9", n0="3", q="0.4").wait()
    assert "every order of arrival is equally likely" in me.says("info")
    assert me.go("clusters").metric("Expected precision (clusters)") == "50.0%"


@pytest.mark.parametrize(("page", "button"), [("graph", "Generate"), ("estimate", "Run")])
@pytest.mark.parametrize(("name", "value"), [("p", 1.5), ("r", -1.0)])
def test_a_parameter_out_of_range_is_named_and_not_used(user, page, button, name, value):
    me = user(page).set(name, value)
    assert f"{name} must be a number from 0 to 1" in me.says("error")
    assert me.widget(button).disabled and not me.workspace.out_of_date
    assert not me.set(name, 0.5).widget(button).disabled
