"""The Data page: sources, the reading of a file, what the user knows, and the list of analyses."""

import json
from dataclasses import replace
from io import BytesIO

import networkx as nx
import numpy as np
import pytest

from tempclust_app.state import run
from tempclust_app.state.serialization import as_analysis
from tempclust_app.words.inputs import spelled
from tempclust_core import io
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.estimate import Axis

EDGES = b"from,to,year\na,b,2001\nb,c,2002\nc,a,2003\nc,d,2004\nx,y,2005\nb,a,2006\n"
ROWS = [(f"p{i}", f"p{j}", i - j) for i in range(1, 9) for j in (i - 1, i - 3) if j >= 0]
CITATIONS = ("citing,cited,count\n" + "".join(f"{u},{v},{w}\n" for u, v, w in ROWS)).encode()
PAPERS = b"id,title,field,published\n" + b"".join(
    f"p{i},Paper {i},{'ab'[i % 2]},{f'{20 + i}/01/200{i}' * (i % 4 == 0)}\n".encode()
    for i in range(9)
)
TRUTH = ("node,year\n" + "".join(f"p{i},{2000 + i}\n" for i in range(9))).encode()


@pytest.fixture(autouse=True)
def quick_runs(monkeypatch):
    """Runs start by themselves here. Where no model is named, the ranker answers at once."""
    start = run.start_inference

    def ranked(graph, model, method, **options):
        return start(graph, model, method=method if model else "learned", **options)

    monkeypatch.setattr(run, "start_inference", ranked)


@pytest.fixture
def me(user):
    return user("data")


@pytest.fixture
def analyst(me):
    return me.upload("Network file", CITATIONS, "papers.csv")


@pytest.fixture
def grown(tiny):
    return tiny.go("data")


def free_nodes(me):
    dataset = me.workspace.dataset
    return sorted(set(dataset.graph) - set(dataset.seed_nodes), key=dataset.true_times.get)


def edges_of(me):
    return {"".join(sorted(edge)) for edge in me.workspace.dataset.graph.edges}


def my_analyses(me):
    me.tabs[f"analyses-{me.app.session_state['entry'].id}"] = True
    return [box.value for box in me.run().app.text_input if box.label.startswith("Name of")]


def press_in_list(me, label, place):
    [button for button in me.app.button if button.label == label][place].click()
    return me.run()


def with_estimate(me, **changes):
    result = me.wait().workspace.result
    me.workspace.use_result(replace(result, estimate=replace(result.estimate, **changes)), result)
    return me.run()


@pytest.mark.parametrize(
    "model", ["duplication-divergence", "preferential-attachment", "erdos-renyi"]
)
def test_each_model_generates_and_becomes_the_model_to_estimate_with(me, model):
    me.set("Source", "Generate").set("Growth model", model).set("Nodes", 12).press("Generate")
    assert (me.workspace.dataset.n, me.workspace.settings.model) == (12, model)


def test_a_seed_graph_that_is_complete_or_from_a_file(me):
    me.set("Source", "Generate").set("Nodes", 11).set("Kind", "complete").set("Founding nodes", 5)
    dataset = me.press("Generate").workspace.dataset
    assert dataset.graph.subgraph(dataset.seed_nodes).number_of_edges() == 10
    assert "no founding graph" in me.set("Kind", "file").press("Generate").says("error")
    dataset = me.upload("Founding graph file", b"a b\nb c\n").press("Generate").workspace.dataset
    assert nx.is_isomorphic(dataset.graph.subgraph(dataset.seed_nodes), nx.path_graph(3))


def test_a_recipe_that_cannot_be_grown_is_named_and_not_used(me):
    me.set("Source", "Generate")
    for name, value in (("p", 1.5), ("r", -1.0)):
        assert f"{name} must be a number from 0 to 1" in me.set(name, value).says("error")
        assert me.widget("Generate").disabled and not me.set(name, 0.5).widget("Generate").disabled
    assert "founding graph's 10 nodes" in me.set("Nodes", 3).press("Generate").says("error")
    assert not me.workspace.has_work


def test_an_upload_shows_its_rows_under_their_roles_and_runs_by_itself(me):
    me.upload("Network file", EDGES)
    roles = [me.widget(f"Role of {column}").value for column in ("from", "to", "year")]
    assert roles == ["from", "to", "date"] and me.app.text[0].value == "a\nb\nc\nc\nx"
    assert "6 nodes and 5 edges" in me.says("markdown") and "erged" in me.says("caption")
    assert "best connected are 'c'" in me.says("markdown")
    assert me.wait().workspace.result.dataset is me.workspace.dataset


def test_roles_can_be_changed_after_a_page_switch_and_a_wrong_one_loses_nothing(me):
    me.upload("Network file", b"from,to,also\nu,v,x\nv,w,y\n").go("export").go("data")
    me.upload("File of dates", b"node,year\nu,1900\nw,1950\n")
    assert me.set("Role of to", "ignore").says("error") and edges_of(me) == {"uv", "vw"}
    assert edges_of(me.set("Role of also", "to")) == {"ux", "vy"}
    assert set(me.workspace.settings.given.times) == {"u"}
    assert edges_of(me.set("Role of also", "ignore").set("Role of to", "to")) == {"uv", "vw"}
    assert me.workspace.settings.given.times == {"u": 1900, "w": 1950}


def test_a_question_waits_for_its_answer_which_can_be_changed(me):
    me.upload("Network file", b"from,to,date\na,b,01/02/2020\nc,d,02/01/2020\n")
    assert me.says("warning") and not me.workspace.has_work
    times = me.set("Choose one", "day-first").workspace.dataset.true_times
    assert times["c"] < times["a"]
    times = me.set("Choose one", "month-first").workspace.dataset.true_times
    assert times["a"] < times["c"]


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff" * 50, b"<graphml><node"])
def test_a_bad_file_keeps_graph_and_result(me, content):
    dataset, result = me.workspace.dataset, me.workspace.result
    assert me.upload("Network file", content).says("error")
    assert not me.press("Discard this file").says("error")
    assert me.workspace.dataset is dataset and me.workspace.result is result


def test_trimming_and_restoring_loses_no_fact(me):
    me.upload("Network file", EDGES).tab("facts", "Pairs").upload("File of pairs", b"a,b\nx,y\n")
    workspace = me.tab("graph", "Trim").press("Keep the largest component").workspace
    assert (workspace.dataset.n, len(workspace.settings.given.pairs)) == (4, 1)
    assert me.press("Keep the k-core").workspace.dataset.n == 3
    assert "empty" in me.set("k", 9).press("Keep the k-core").says("error")
    me.press("Restore all")
    assert (workspace.dataset.n, len(workspace.settings.given.pairs)) == (6, 2)


def test_symmetry_of_a_star(me):
    me.upload("Network file", b"hub a\nhub b\nhub c\n").tab("graph", "Symmetry")
    assert me.metric(r"ln \|Aut(G)\|") == "1.79"
    assert me.app.dataframe[0].value.iloc[0].tolist() == [3, "a, b, c"]


def test_the_real_example(me):
    workspace = me.set("Source", "Examples").press("Load example").workspace
    assert (workspace.title, workspace.dataset.n) == ("Dated papers", 2838)
    assert me.widget("An arrow points to").value == "to-older"


def test_arrows_and_weights_are_the_likely_ones_until_changed(analyst):
    settings = analyst.workspace.settings
    assert (settings.arrows, settings.weighted, settings.fitting) == ("to-older", False, True)
    assert "not used" not in analyst.wait().says("warning") and not analyst.workspace.can_continue
    ignoring = analyst.set("An arrow points to", "ignore").wait().workspace.result
    assert "direction of the edges is not used" in " ".join(ignoring.verdict.notes)
    result = (
        analyst.set("An arrow points to", "auto").set("Use weights", True).wait().workspace.result
    )
    assert (result.settings.arrows, result.settings.weighted) == ("auto", True)
    analyst.upload("Network file", b"a b\nb c\nc d\n")
    assert analyst.widget("An arrow points to").value == "ignore"
    workspace = analyst.set("An arrow points to", "to-younger").workspace
    assert workspace.dataset.edges_for(workspace.settings).directed


def test_sorted_ids_are_doubted_as_arrows_and_the_choice_outlasts_a_new_role(me):
    rows = "".join(f"{i},{i + step},{step}\n" for i in range(9) for step in (1, 2))
    me.upload("Network file", f"from,to,x\n{rows}".encode())
    assert "repeat the ids" in me.set("An arrow points to", "auto").says("warning")
    settings = me.set("Role of x", "weight").workspace.settings
    assert (settings.arrows, settings.weighted) == ("auto", True)


def test_which_end_is_older_becomes_a_known_pair(analyst):
    place = analyst.workspace.dataset.index
    ends = tuple(tuple(place[node] for node in end) for end in (["p8", "p7"], ["p0", "p1"]))
    with_estimate(analyst, axis=Axis(ends, 0.8)).go("workbench").press("p0, p1")
    assert analyst.workspace.settings.given.pairs == (("p0", "p8"),)
    assert analyst.wait().workspace.result.estimate.chance("p0", "p8") == pytest.approx(1)


def test_arrows_that_would_help_are_asked_about_once(me):
    rng = np.random.default_rng(0)
    names = rng.permutation(200)
    rows = {(names[i], names[j]) for i in range(1, 200) for j in rng.integers(0, i, 3)}
    edges = "source,target\n" + "".join(f"n{u},n{v}\n" for u, v in rows)
    assert "which node is older" in me.upload("Network file", edges.encode()).says("markdown")
    question = me.workspace.dataset.arrows_question
    result = me.press("Neither").wait().workspace.result
    assert "which node is older" not in me.says("markdown")
    assert result.settings.arrows == "ignore" and question not in result.verdict.notes
    me.upload("Network file", edges.replace("n", "m").encode()).press("The second")
    assert me.workspace.settings.arrows == "to-older"


def test_a_file_that_dates_some_edges_is_offered_their_order(me):
    rows = "".join(f"{u},{v},{2000 + int(u[1]) if w == 1 else ''}\n" for u, v, w in ROWS)
    assert "dates 8 of its edges" in me.upload(
        "Network file", f"from,to,year\n{rows}".encode()
    ).says("info")
    result = me.press("Order the edges").wait().workspace.result
    assert set(result.estimate.nodes) == {(u, v) for u, v, _ in ROWS}
    assert result.estimate.chance(("p1", "p0"), ("p8", "p7")) == pytest.approx(1)


def test_picked_pairs_are_obeyed_and_a_cycle_is_shown(grown):
    a, b, c = free_nodes(grown)[:3]
    grown.tab("facts", "Pairs")
    for older, younger in ((c, b), (b, a), (a, c)):
        grown.set("Older node", older).set("Younger node", younger).press("Add pair")
    assert "cycle" in grown.says("error") and f"{c} before {b}" in grown.says("error")
    assert grown.wait().workspace.result.estimate.chance(c, a) == pytest.approx(1)
    assert grown.press("Remove all").workspace.settings.given.pairs == ()


def test_a_file_of_pairs_is_checked_previewed_doubted_and_swapped(analyst):
    analyst.tab("facts", "True times").upload("Table of true times", TRUTH).tab("facts", "Pairs")
    assert "nobody" in analyst.upload("File of pairs", b"p1,p2\np1,nobody\n").says("error")
    analyst.upload("File of pairs", b"p5,p1\np6,p2\np7,p3\n")
    assert "3 of the 3" in analyst.says("warning") and "Swap the columns" in analyst.says("warning")
    assert analyst.app.dataframe[0].value.iloc[0].tolist() == ["p5", "p1"]
    assert analyst.set("Swap the columns", True).workspace.settings.given.pairs[0] == ("p1", "p5")
    assert "run against" not in analyst.says("warning")


def test_contradictions_are_held_back_until_they_are_dropped(analyst):
    analyst.tab("facts", "Pairs").upload("File of pairs", b"p1,p2\np2,p3\np4,p4\n")
    assert "'p4' before 'p4'" in analyst.says("error")
    assert not analyst.workspace.settings.given.pairs
    analyst.press("Leave them out")
    assert len(analyst.workspace.settings.given.pairs) == 2 and not analyst.says("error")


def test_typed_and_uploaded_dates_share_a_scale(grown):
    def add(text):
        return grown.set("Date or range", text).press("Add date")

    a, b, c = free_nodes(grown)[:3]
    grown.upload("File of dates", f"node,date\n{a},2001-01-20\n{b},2003-01-20\n".encode())
    grown.set("Node", c)
    assert "not clearly" in add("soon").says("error")
    times = add("2002-06-30").workspace.settings.given.times
    assert times[a] < times[c] < times[b]
    assert add("66 Ma").says("error") and grown.workspace.settings.given.times == times


def test_ranges_are_listed_as_given_and_a_disputed_date_is_shown(me):
    rows = "".join(f"p{i},p{i - lag}\n" for i in range(120) for lag in (1, 2, 5) if lag <= i)
    years = {i: 1900 + i for i in range(0, 120, 3)} | {0: "1895-1902", 12: 2012}
    dates = "node,year\n" + "".join(f"p{i},{year}\n" for i, year in years.items())
    me.upload("Network file", f"citing,cited\n{rows}".encode())
    given, disputed = (
        t.value for t in me.upload("File of dates", dates.encode()).wait().app.dataframe
    )
    assert list(given["Date"][:2]) == ["1895 to 1902", "1903"]
    assert disputed.iloc[0, :2].tolist() == ["p12", "2012"]


def test_founding_nodes_revealed_hidden_picked_and_uploaded(grown):
    def seed():
        estimate = grown.wait().workspace.result.estimate
        return {estimate.nodes[i] for i in np.flatnonzero(estimate.known.seed)}

    a, b = free_nodes(grown)[:2]
    grown.tab("facts", "Founding nodes")
    assert seed() == set(grown.workspace.dataset.seed_nodes)
    grown.set("Reveal the 4 true founding nodes", False)
    assert seed() == set()
    grown.upload("File of founding nodes", f"{a}\n".encode()).set("Founding node", b)
    grown.press("Add founding node")
    assert seed() == {a, b}


def test_the_truth_reaches_inference_only_when_revealed(grown):
    known = grown.workspace.result.estimate.known
    assert not len(known.pairs) and (known.level < 0).all()
    grown.tab("facts", "Pairs").set("Reveal true pairs (%)", 100 / 3)
    assert len(grown.wait().workspace.result.estimate.known.pairs) == 7


def test_true_times_score_a_standing_result(analyst):
    estimate = analyst.wait().workspace.result.estimate
    result = (
        analyst.tab("facts", "True times").upload("Table of true times", TRUTH).workspace.result
    )
    assert result.estimate is estimate and result.ranking.true.precision > 0.5
    assert not analyst.workspace.out_of_date


def test_a_node_table_labels_and_colours_and_dates_only_on_request(analyst):
    workspace = analyst.tab("facts", "Labels").upload("Node table", PAPERS).workspace
    assert workspace.dataset.find("paper 3") == "p3" and not workspace.settings.given.times
    analyst.tab("facts", "Dates").press("Use as known dates").set("Colour by", "field")
    sent = [json.loads(each.proto.json) for each in analyst.app.get("bidi_component")]
    assert any('"after": "b"' in each.get("paint", "") for each in sent)
    times = workspace.settings.given.times
    assert spelled(times, times.scale) == ["20/01/2000", "24/01/2004", "28/01/2008"]


def test_a_file_of_dates_brings_its_labels_and_may_come_first(me):
    assert me.upload("File of dates", PAPERS).says("error")
    workspace = me.upload("Network file", CITATIONS).workspace
    assert len(workspace.settings.given.times) == 3 and workspace.dataset.label("p3") == "Paper 3"


def test_a_corrected_file_takes_over_facts_and_labels_and_leaves_the_old_one(me):
    me.upload("Network file", CITATIONS.replace(b"p8", b"pB"), "papers.csv")
    me.upload("File of dates", PAPERS).tab("facts", "Pairs").upload(
        "File of pairs", b"p1,p2\np7,pB\n"
    )
    old = me.tab("facts", "Dates").set("An arrow points to", "auto").wait().workspace
    old.cluster_names = {"p1": "Early"}
    new = me.upload("Network file", CITATIONS, "papers.csv").workspace
    assert set(new.settings.given.times) == {"p0", "p4", "p8"}
    assert new.settings.given.pairs == (("p1", "p2"),) and "1 of 2 pairs" in me.says("success")
    assert (new.dataset.label("p3"), new.dataset.label("p8")) == ("Paper 3", "Paper 8")
    assert (new.settings.arrows, new.cluster_names) == ("auto", {"p1": "Early"})
    assert my_analyses(me) == ["papers.csv (2)", "papers.csv"]
    assert "pB" in old.dataset.index and len(old.settings.given.pairs) == 2


def test_other_edges_among_the_same_names_take_the_facts_only_when_asked(analyst):
    analyst.upload("File of dates", PAPERS)
    others = "".join(f"p{i},p{i + 2}\np{i},p{i + 4}\n" for i in range(5))
    assert not analyst.upload("Network file", others.encode()).workspace.settings.given.times
    workspace = analyst.press(r"Take the facts and labels of papers\.csv").workspace
    assert len(workspace.settings.given.times) == 3 and workspace.dataset.label("p3") == "Paper 3"


def test_analyses_are_listed_opened_renamed_and_deleted(analyst):
    papers = analyst.upload("File of dates", PAPERS).wait().workspace
    analyst.set("Source", "Examples").set("Example", "Tiny graph").press("Load example")
    assert my_analyses(analyst) == ["Tiny graph", "papers.csv"]
    analyst.set(r"Name of papers\.csv", "Citations")
    assert press_in_list(analyst, "Open", 1).workspace is papers
    assert my_analyses(analyst) == ["Citations", "Tiny graph"] and papers.settings.given.times
    press_in_list(analyst, "Delete", 0).press("Keep it")
    press_in_list(analyst, "Delete", 0).press("Delete it for good")
    assert analyst.workspace.title == "Tiny graph" and my_analyses(analyst) == ["Tiny graph"]


def as_file(analysis):
    io.save_analysis(analysis, file := BytesIO())
    return file.getvalue()


def test_a_downloaded_analysis_reopens_with_all_that_it_held(analyst, user):
    analyst.upload("File of dates", PAPERS).set("Use weights", True).wait()
    before, names = analyst.workspace, {"p0": "Early"}
    choice = replace(before.choice, bin_size=3)
    after = user("data").upload("Network file", as_file(as_analysis(before.result, choice, names)))
    after, dataset = after.workspace, after.workspace.dataset
    assert (after.settings, after.choice, after.cluster_names) == (before.settings, choice, names)
    assert not after.out_of_date and after.job is None
    assert np.array_equal(after.result.estimate.p_uv, before.result.estimate.p_uv)
    assert dataset.attributes == before.dataset.attributes and dataset.label("p3") == "Paper 3"
    arrows = dataset.edge_list.to_networkx(directed=True, weights=True)
    assert sorted(arrows.edges(data="weight")) == sorted(ROWS) and dataset.edge_list.directed


def test_an_analysis_saved_from_python_opens(me):
    graph = nx.path_graph(6)
    estimate = infer_order(graph, DuplicationDivergence(0.4, 0.5), seed_nodes=[0, 1])
    me.upload("Network file", as_file(io.Analysis(graph, seed_nodes=[0, 1], estimate=estimate)))
    workspace = me.go("nodes").go("workbench").workspace
    assert workspace.settings.p == 0.4
    assert np.array_equal(workspace.result.estimate.p_uv, estimate.p_uv)


@pytest.mark.parametrize(
    "settings", [None, {"estimate": {"p": 9}}, {"true_seed_nodes": [99]}, {"given": 1}]
)
def test_a_damaged_analysis_changes_nothing(me, settings):
    file = as_file(io.Analysis(nx.path_graph(3), settings=settings)) if settings else b"no analysis"
    assert "damaged" in me.upload("Network file", file, "mine.tempclust").says("error")
    assert me.workspace.dataset.n == 50 and my_analyses(me) == []
