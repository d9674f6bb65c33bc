from dataclasses import replace

import networkx as nx
import pytest

from tempclust_app.panels.experiments import charts
from tempclust_app.state.dataset import Dataset
from tempclust_core.arguments.graph import as_edges
from tempclust_core.experiments import plan_experiment, real_network, run_experiment
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.runner import experiment_snapshots
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate

TINY = {"n": 14, "paths": 100, "sweeps": 40, "repeats": 2, "halves": 3}


def experiments(user):
    return user.app.session_state["experiments"]


def finish(user, button="Run"):
    user.press(button)
    assert experiments(user).job.wait(300)
    return user.run()


@pytest.fixture
def mapper(user):
    """A user about to draw a small map of symmetry."""
    return user("experiments").set("Experiment", "symmetry").set("Nodes", "40").set("p", "0, 0.5")


def test_the_page_opens_on_a_finished_figure_whose_rows_the_product_makes(user):
    user = user("experiments")
    assert user.live_figures() and not user.app.warning and experiments(user).job is None
    results = experiments(user).outcome("unsupervised").results
    assert results.progress == 1
    others = {run: rows for run, rows in results.finished.items() if run}
    *_, remade = experiment_snapshots(Results(results.experiment, others))
    assert remade.rows.precision.tolist() == pytest.approx(
        results.rows.precision.tolist(), nan_ok=True
    )


def test_a_result_is_the_cores_and_belongs_to_one_user(mapper, user):
    assert "Press **Run**" in mapper.says("info")
    heat, lines = finish(mapper).live_figures()
    expected = run_experiment(plan_experiment("symmetry", n=40, p=[0, 0.5])).summary
    assert heat["data"][0]["text"][0] == expected.query("r == 0")["log_automorphisms"].tolist()
    assert any(lines["data"][1]["error_y"]["array"])
    other = user("experiments").set("Experiment", "symmetry")
    assert not other.live_figures() and not other.app.dataframe
    assert mapper.go("learn").go("experiments").live_figures() == [heat, lines]


def test_changed_or_bad_settings_keep_the_result(mapper):
    drawn = finish(mapper).live_figures()
    assert "out of date" in mapper.set("p", "0.3").says("warning")
    for label, value, message in [("p", "**x**", "p cannot be '**x**'"), ("p", "", "p is empty")]:
        assert message in mapper.set(label, value).says("error")
        assert mapper.widget("Run").disabled
    assert "tempclust experiment command" in mapper.set("p", "1").set("Nodes", "5000").says("error")
    assert mapper.live_figures() == drawn


def test_a_method_that_can_take_no_graph_says_why_before_the_run(user):
    user = user("experiments").set("Experiment", "sweep").set("Method", ["exact"])
    assert "here there are 40" in user.says("error") and user.widget("Run").disabled
    user.set("p", "0.5").set("Nodes", "14, 50").set("Repeats", "1")
    assert "Use the gibbs method" in finish(user).says("warning")


@pytest.mark.slow
def test_the_sweep_converges_or_says_why_not(user):
    user = user("experiments").set("Experiment", "sweep").set("p", "0.4").set("Repeats", "1")
    table = finish(user.set("Paths", "200")).app.dataframe[0].value.set_index("Method")
    assert table["Runs that converged"].to_dict() == {
        "Random peeling (local-unif)": "0%",
        "Gibbs sampling (gibbs)": "100%",
    }
    assert "weights collapse" in user.says("info") and "cut off" not in user.says("info")
    assert "cut off at 400 sweeps" in finish(user.set("Sweeps", "400")).says("info")


def test_shares_are_typed_in_per_cent(user):
    user = user("experiments").set("Experiment", "sweep").set("Repeats", "1").set("Nodes", "12")
    for wrong in ("101", "nan", "x", ""):
        assert "from 0 to 100" in user.set("Pairs known (%)", wrong).says("error")
    finish(user.set("Pairs known (%)", "0.7, 50%").set("p", "0.5").set("Method", ["exact"]))
    settings = experiments(user).started.settings
    assert (settings["alpha"], settings["p0"]) == ((0.007, 0.5), 0.6)


def test_the_download_is_a_file_that_the_command_resumes(mapper, tmp_path):
    text = experiments(finish(mapper)).outcome("symmetry").results.to_csv()
    (tmp_path / "rows.csv").write_text(text)
    experiment = plan_experiment("symmetry", n=40, p=[0, 0.5])
    assert run_experiment(experiment, tmp_path / "rows.csv").to_csv() == text


def test_stop_and_continue(mapper, monkeypatch):
    study, begun = STUDIES["symmetry"], []

    def pause_once(run):
        begun.append(run.number)
        if len(begun) == 4:
            run.stop.wait(300)
        return study.measure(run)

    monkeypatch.setitem(STUDIES, "symmetry", replace(study, measure=pause_once))
    job = experiments(mapper.press("Run")).job
    while not (job.wait(0.01) or (job.latest and len(job.latest.results.finished) == 3)):
        pass
    assert "Stopped after 3 of 36 runs" in finish(mapper.run(), "Stop").says("info")
    assert experiments(finish(mapper, "Continue")).outcome("symmetry").results.progress == 1
    assert begun == [0, 1, 2, 3, *range(3, 36)]


def test_the_graph_pages_network(user):
    user = user("experiments").set("Experiment", "real-greedy")
    density, _ = finish(user.set("Network", "The one on the Data page")).live_figures()
    assert [bars["name"] for bars in density["data"]] == ["measured"]
    user.workspace.use_dataset(Dataset("[a](b)", as_edges(nx.path_graph(5))))
    assert "no true times" in user.run().says("error")
    assert any(caption.value == r"\[a\]\(b\)" for caption in user.app.caption)


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("name", STUDIES)
def test_every_study_has_charts_from_its_first_run_on(name):
    changes = {key: value for key, value in TINY.items() if key in STUDIES[name].full}
    changes |= {
        "symmetry": {"n": 25},
        "sweep": {"p": 0.5, "assumed_p": [None, 0.2]},
        "real-alpha": {"method": "local-unif", "assumed_p": 0.6, "assumed_r": 1},
    }.get(name, {})
    if STUDIES[name].real:
        grown = generate(DuplicationDivergence(0.6, 1), 30, rng=0)
        changes["network"] = real_network(grown.graph, grown.true_times)
    whole = run_experiment(plan_experiment(name, **changes))
    for results in (Results(whole.experiment, {0: whole.finished[0]}), whole):
        choices = charts.choices(results)
        first, last = ({label: each[i] for label, each in choices.items()} for i in (0, -1))
        assert all(len(figure.data[0].y) for figure in charts.figures(results, first))
        assert charts.figures(results, last)[-1].to_json()
    assert charts.figures(whole, first)[-1].data[0].error_y.array
