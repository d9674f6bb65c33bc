import math

import networkx as nx
import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.experiments import plan_experiment, real_network, run_experiment
from tempclust_core.experiments.plan import SIZES, checked_settings, count_runs, default_settings
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate


def summary(name, **changes):
    return run_experiment(plan_experiment(name, **changes)).summary


@pytest.fixture(scope="module")
def grown():
    return generate(DuplicationDivergence(0.6, 1), 80, rng=0)


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_both_sizes_pass_their_own_checks(study):
    sizes = [default_settings(study, size) for size in SIZES]
    assert repr([checked_settings(study, "full", settings) for settings in sizes]) == repr(sizes)
    assert sizes[0] != sizes[1] and count_runs(sizes[0]) <= count_runs(sizes[1])
    assert study.columns[-1] == "wall_seconds"


def test_means_and_errors_are_those_of_the_rows(whole):
    cell = "p == 0.6 and method == 'gibbs' and algorithm == 'sort-by-p_uv-sum' and setting == 1"
    values = whole.rows.query(cell)["precision"].to_numpy()
    [mean] = whole.summary.query(cell).itertuples()
    assert mean.repeats == len(values) == 4
    assert mean.precision == pytest.approx(values.mean())
    assert mean.precision_error == pytest.approx(values.std(ddof=1) / 2)
    assert Results(whole.experiment).summary.empty


@pytest.mark.slow
def test_the_papers_numbers_stand_only_beside_the_papers_settings(whole):
    assert "paper_precision" not in whole.summary
    table = summary("semi-supervised", p=0.3, alpha=[0.01, 0.1], paths=2000, sweeps=80, repeats=5)
    printed = table.dropna(subset="paper_precision")
    assert len(printed) == 8 and set(printed["method"]) == {"local-unif"}
    total = printed.query("setting == 1")
    assert total["paper_precision"].tolist() == [0.643, 0.836]
    assert total["precision"].tolist() == pytest.approx([0.643, 0.836], abs=0.07)
    changes = trends(table)
    assert (changes.query("paper_density == 'falls'")["density_change"] < -0.1).all()
    assert (changes.query("paper_precision == 'rises'")["precision_change"] > 0).all()


def test_methods_meet_the_same_graphs_and_the_bound_falls_with_density():
    table = summary("unsupervised", p=0.6, n=20, paths=500, sweeps=80, repeats=2)
    greedy = table[table["setting"].isna()].groupby("algorithm")["density"]
    assert greedy.size().tolist() == [2] * 4 and greedy.nunique().tolist() == [1] * 4
    bound = table.query("algorithm == 'LP-partial-order' and method == 'gibbs'")["precision"]
    assert len(bound) == 10 and bound.is_monotonic_decreasing


@pytest.mark.slow
def test_samplers_approach_the_exact_curve():
    table = summary("samplers", p=0.3, n=10, paths=10_000, repeats=2).query("min_density == 0.5")
    [exact] = table.query("method == 'exact'").itertuples()
    paths = table.query("method == 'local-unif'")
    assert exact.p_uv_rms == 0
    assert paths["samples"].tolist() == [10, 100, 1000, 10_000]
    assert paths["p_uv_rms"].is_monotonic_decreasing
    assert paths["bound"].iloc[-1] == pytest.approx(exact.bound, abs=0.01)


def test_the_two_programmes_nearly_agree():
    table = summary("lp", n=15, paths=500, repeats=2)
    bounds = table.pivot(index="min_density", columns="algorithm", values="bound")
    assert np.allclose(bounds["LP-clusters"], bounds["LP-partial-order"], atol=0.03)


def test_the_symmetry_map_at_a_corner_that_is_known():
    table = summary("symmetry", p=[0, 0.6], r=[0, 3], n=60, repeats=2).set_index(["p", "r"])
    clique_and_lone_nodes = math.lgamma(21) + math.lgamma(41)
    assert table.loc[(0, 0), "log_automorphisms"] == pytest.approx(clique_and_lone_nodes)
    assert table.loc[(0.6, 3), "log_automorphisms"] < 1


@pytest.mark.slow
def test_a_wrong_p_costs_precision():
    table = summary("sweep", p=0.8, assumed_p="true, 0.8, 0.1", method="gibbs", repeats=4)
    true, told, wrong = table["precision"]
    assert true == told > wrong + 0.05


def test_a_refused_run_leaves_a_note_and_the_others_go_on():
    results = run_experiment(plan_experiment("sweep", p=0.5, n=[14, 60], method="exact", repeats=2))
    assert results.summary["n"].tolist() == [14]
    [(note, rows)] = results.notes.items()
    assert rows == 2 and "gibbs" in note


def test_the_greedy_table_on_the_packaged_collegemsg():
    table = summary("real-greedy", halves=3)
    for figure in ("density", "precision"):
        assert np.allclose(table[figure], table[f"paper_{figure}"], atol=0.01)
        assert table[f"{figure}_error"].between(1e-5, 0.05).all()


def test_a_network_of_ones_own(grown):
    network = real_network(grown.graph, grown.true_times)
    assert set(network.level[network.seed]) == {0} and len(network.true_times) == 70
    assert sorted(d for _, d in network.graph().degree) == sorted(d for _, d in grown.graph.degree)
    settings = {"assumed_p": 0.6, "assumed_r": 1, "method": "local-unif", "alpha": [0, 0.3]}
    few, many = summary("real-alpha", network=network, **settings)["precision"]
    assert many > 0.9 > few
    fitted = summary("real-parameters", network=network, sweeps=400)
    assert fitted["p"][0] == pytest.approx(0.6, abs=0.1) and "paper_p" not in fitted


def test_a_real_networks_numbering_tells_nothing_and_its_seed_is_the_oldest_tenth():
    network = real_network(nx.path_graph(500), {u: u for u in range(500)})
    assert abs(np.corrcoef(np.arange(500), network.level)[0, 1]) < 0.15
    assert sorted(network.level[network.seed]) == list(range(50))
    other = real_network(nx.path_graph(500), {u: -u for u in range(500)})
    ids = {plan_experiment("real-greedy", network=each).settings_id for each in (network, other)}
    assert len(ids) == 2


@pytest.mark.parametrize("times", [None, {}, {0: 1, 1: 1, 2: 1}, {"x": 1, "y": 2}])
def test_a_network_without_an_order_to_score(times):
    with pytest.raises(InputError, match="time column"):
        real_network(nx.path_graph(3), times)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("nope", {}, "Choose from"),
        ("sweep", {"size": "huge"}, "quick or full"),
        ("sweep", {"rng": -1}, "random seed"),
        ("sweep", {"p": [0.5, 1.5]}, "p cannot be '1.5'"),
        ("sweep", {"r": "nan"}, "r cannot be"),
        ("sweep", {"n": 20.5}, "whole number"),
        ("sweep", {"n": 11}, "at least 12"),
        ("sweep", {"alpha": " , "}, "alpha is empty"),
        ("sweep", {"method": "magic"}, "gibbs"),
        ("sweep", {"repeats": [1, 2]}, "takes one repeats"),
        ("sweep", {"repeats": 10_000, "r": [1, 2]}, "160,000 runs"),
        ("symmetry", {"alpha": 0.1}, "no setting alpha"),
        ("real-greedy", {"network": nx.path_graph(3)}, "real_network"),
    ],
)
def test_bad_settings(name, changes, message):
    with pytest.raises(InputError, match=message):
        plan_experiment(name, **changes)


def test_spellings_of_the_same_settings_share_a_file():
    spellings = [{"r": 1, "p": np.array([0.2, 0.4])}, {"p": "0.2, .4 0.2", "r": ["1.0"]}]
    assert len({plan_experiment("sweep", **each).settings_id for each in spellings}) == 1
