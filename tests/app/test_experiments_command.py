import pandas as pd
import pytest

from tempclust_app.cli import main
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def experiment(arguments):
    return main(["experiment", *arguments.split()])


def test_it_lists_the_experiments(capsys):
    assert experiment("") == 0
    listing = capsys.readouterr().out
    assert all(name in listing for name in STUDIES)


@pytest.mark.slow
def test_a_network_of_ones_own_is_run_resumed_and_not_mixed_with_another(tmp_path, capsys):
    grown = generate(DuplicationDivergence(0.6, 1), 60, rng=0)
    pd.DataFrame(grown.graph.edges, columns=["source", "target"]).to_csv("edges.csv", index=False)
    pd.DataFrame(grown.true_times.items(), columns=["node", "time"]).to_csv("t.csv", index=False)
    command = "real-greedy --network edges.csv --times t.csv --seed-time 0 --summary means.csv"
    command += " --workers 1"
    assert experiment(command) == 0
    assert "peel-by-degree" in capsys.readouterr().out
    rows = (tmp_path / "real-greedy-quick.csv").read_text()
    assert pd.read_csv("means.csv")["precision"].between(0.3, 1).sum() == 4
    assert experiment(command) == 0
    assert "holds 4 of 4 runs" in capsys.readouterr().err
    assert experiment("real-greedy") == 2
    assert "different settings" in capsys.readouterr().err
    assert (tmp_path / "real-greedy-quick.csv").read_text() == rows


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep --p 0.5 2", "p cannot be '2'"),
        ("sweep --times t.csv", "Give --network"),
        ("real-greedy --network missing.csv", "missing.csv"),
        ("sweep --out a.csv --summary ./a.csv", "would overwrite"),
        ("sweep --summary nowhere/a.csv", "folder that exists"),
        ("sweep --workers 0", "1 or more"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(tmp_path, capsys, arguments, message):
    assert experiment(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
