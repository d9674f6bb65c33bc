"""What release 89af839 offered. Neither this file nor its folder of data is ever edited."""

import importlib
import inspect
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import tempclust_core as tc
from tempclust_app.cli import main
from tempclust_core.experiments import plan_experiment, run_experiment

FROZEN = Path(__file__).parent / "89af839"
ROOT = Path(__file__).parents[2]


def frozen(name):
    return json.loads((FROZEN / name).read_text())


def arrive(link):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    app.query_params.update(link)
    return app.run()


@pytest.mark.parametrize("page", sorted((FROZEN / "examples").iterdir()), ids=lambda p: p.stem)
def test_documented_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(page.read_text("utf-8"), page.name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize(("path", "offered"), frozen("names.json").items())
def test_names_keep_their_arguments_and_attributes(path, offered):
    module, name = path.split(":")
    thing = getattr(importlib.import_module(module), name)
    if arguments := offered.get("arguments"):
        now = inspect.signature(thing).parameters
        positional = [each for each in arguments if not each.startswith("*")]
        assert list(now)[: len(positional)] == positional
        assert {each.lstrip("*") for each in arguments} <= set(now)
    attributes = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    assert set(offered.get("attributes", ())) <= attributes


def test_results_keep_their_attributes_and_columns():
    grown = tc.generate(tc.DuplicationDivergence(0.6, 1), 40, rng=1)
    assert set(grown.parents) == set(grown.true_times) - set(grown.seed_nodes)
    estimate = tc.infer_order(grown.graph, samples=400, rng=1)
    assert estimate.fitted["p"].low <= estimate.model.p <= estimate.fitted["p"].high
    assert isinstance(estimate.verdict, str) and isinstance(estimate.converged, bool)
    columns = "node cluster component rank rank_low rank_high mean_rank status parent"
    columns += " parent_chance first_arrival_chance"
    assert set(columns.split()) <= set(tc.node_table(estimate, tc.sort_by_sum(estimate)))


@pytest.mark.parametrize(("command", "flags"), frozen("flags.json").items())
def test_flags_are_still_offered(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"--[a-z0-9-]+", capsys.readouterr().out))


@pytest.mark.parametrize("command", (FROZEN / "commands.txt").read_text().splitlines())
def test_documented_commands_run(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edges = "from,to,year\na,b,2001\nb,c,2002\nc,a,2003\nc,d,2004\nd,e,2005\n"
    Path("network.csv").write_text(edges)
    Path("pairs.csv").write_text("older,younger\na,d\n")
    assert main(command.split()) == 0
    if "--out" in command:
        assert sorted(pd.read_csv("clusters.csv").node) == list("abcde")


@pytest.mark.parametrize("page", (FROZEN / "pages.txt").read_text().split())
def test_pages_keep_their_addresses(page):
    """Streamlit takes a page's address from the name of its file."""
    app = arrive({}).switch_page(f"pages/{page}.py").run()
    assert app.title and not app.exception


@pytest.mark.parametrize("name", frozen("links.json"))
def test_link_parameters_are_still_read(name):
    """One that was no longer read would be ignored, whatever its value."""
    errors = " ".join(error.value for error in arrive({name: "?"}).error).replace("\\", "")
    assert f"{name} must be" in errors
    values = frozen("links.json")[name]
    assert all(value in errors.lower() for value in values if value[0].isalpha())


def test_the_documented_link_opens():
    link = {"n": "200", "p": "0.7", "rng": "3", "estimate.alpha": "0.01", "order.bin_size": "10"}
    app = arrive(link)
    assert app.title and not app.error and not app.exception


def test_rows_of_an_experiment_are_resumed_and_not_redone(tmp_path):
    rows = Path(shutil.copy(FROZEN / "rows.csv", tmp_path))
    experiment = plan_experiment("sweep", p=0.6, n=16, method="local-unif", paths=200, repeats=2)
    run_experiment(experiment, out=rows)
    saved = pd.read_csv(FROZEN / "rows.csv")
    pd.testing.assert_frame_equal(pd.read_csv(rows)[saved.columns], saved)
