"""What release 035d42a offered. Neither this file nor its folder of data is ever edited."""

import importlib
import inspect
import json
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import tempclust_core as tc
from tempclust_app.cli import main
from tempclust_core import io

FROZEN = Path(__file__).parent / "035d42a"
ROOT = Path(__file__).parents[2]
NODE_COLUMNS = """node status cluster component next_clusters rank mean_rank rank_low rank_high
parent parent_chance first_arrival_chance date date_low date_high date_given verdict"""


def frozen(name):
    return json.loads((FROZEN / name).read_text())


def arrive(link):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    app.query_params.update(link)
    return app.run()


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edges = "from,to,year\na,b,2001\nb,c,2002\nc,a,2003\nc,d,2004\nd,e,2005\na,b,2006\n"
    Path("network.csv").write_text(edges)
    Path("pairs.csv").write_text("older,younger\nd,a\n")
    Path("nodes.csv").write_text("id,title,year\na,Origins,1999\nc,Middle,\ne,Sequel,2005\n")


@pytest.mark.parametrize("page", sorted((FROZEN / "examples").iterdir()), ids=lambda p: p.stem)
def test_documented_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(page.read_text("utf-8"), page.name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("path", frozen("names.json"))
def test_names_keep_their_arguments_and_attributes(path):
    (module, name), offered = path.split(":"), frozen("names.json")[path]
    thing = getattr(importlib.import_module(module), name)
    if arguments := offered.get("arguments"):
        now = inspect.signature(thing)
        positional = [each for each in arguments if not each.startswith("*")]
        assert list(now.parameters)[: len(positional)] == positional
        now.bind(*positional, **{each[1:]: None for each in arguments[len(positional) :]})
        now.bind(**dict.fromkeys(offered["required"]))
    attributes = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    assert set(offered.get("attributes", ())) <= attributes


def test_what_is_read_keeps_its_attributes(files):
    network = io.read_network(b"citing,cited,count\nb,a,2\nc,a,1\nc,a,4\n", directed=True)
    assert network.report.arrows == "to-older" and network.report.arrows_reason
    assert set(network.graph.edges) == {("b", "a"), ("c", "a")}
    table = io.read_node_table("nodes.csv", nodes=list("abcde"))
    assert table.labels["a"] == "Origins" and set(table.times("year").times) == {"a", "e"}
    assert list(io.read_known_pairs("pairs.csv", swap=True)) == [("a", "d")]
    assert len(io.examples.load_example("CollegeMsg").graph) == 1893


@pytest.mark.parametrize(("command", "flags"), frozen("flags.json").items())
def test_flags_are_still_offered(command, flags, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "999")
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"--[a-z0-9-]+", capsys.readouterr().out))


@pytest.mark.parametrize("command", (FROZEN / "commands.txt").read_text().splitlines())
def test_commands_run(command, files):
    assert main(command.split()) == 0
    assert sorted(pd.read_csv("clusters.csv").node) == list("abcde")


def test_exports_keep_their_columns(files):
    command = """order network.csv --node-table nodes.csv --dates-from year --out clusters.csv
    --p-uv p_uv.csv --cluster-arrows arrows.csv --sure-pairs sure.csv --export out.graphml
    --export out.gexf --export out.html --export out.tempclust --samples 2000"""
    assert main(command.split()) == 0
    table = pd.read_csv("clusters.csv")
    assert {*NODE_COLUMNS.split(), "title"} <= set(table)
    assert list(table["rank"]) == [1, 2, 3, 4, 5]
    assert table.set_index("node").date_given.dropna().to_dict() == {"a": 1999, "e": 2005}
    assert set(table.status) <= {"seed", "clustered", "unclassified"}
    arrows = {"older_cluster", "younger_cluster", "component", "confidence"}
    assert arrows <= set(pd.read_csv("arrows.csv"))
    assert {"older", "younger", "chance", "given"} <= set(pd.read_csv("sure.csv"))
    assert pd.read_csv("p_uv.csv", index_col=0).loc["a", "e"] == 1
    for graph in (nx.read_graphml("out.graphml"), nx.read_gexf("out.gexf")):
        assert graph.number_of_edges() == 5
        assert {"rank", "mean_rank", "status", "date", "true_time"} <= set(graph.nodes["a"])
    assert "<html" in Path("out.html").read_text("utf-8")
    saved = io.open_analysis("out.tempclust").estimate
    assert isinstance(saved, tc.Estimate) and saved.ranking == list(table.node)


def test_a_doubtful_table_carries_its_warning(files):
    assert main(["order", "network.csv", "--method=gibbs", "--samples=8", "--out=out.csv"]) == 0
    table = pd.read_csv("out.csv")
    assert set(table.verdict) == {"unsettled"} and table.warning.notna().all()


def test_pages_keep_their_addresses(monkeypatch):
    """A page may be hidden from the menu, or only lead on to another."""
    addresses, navigation = set(), st.navigation

    def record(pages, **options):
        sections = pages.values() if isinstance(pages, dict) else [pages]
        addresses.update(page.url_path for section in sections for page in section)
        return navigation(pages, **options)

    monkeypatch.setattr(st, "navigation", record)
    assert not arrive({}).exception
    assert {"", *(FROZEN / "pages.txt").read_text().split()} <= addresses


@pytest.mark.parametrize(("name", "values"), frozen("links.json").items())
def test_new_link_parameters_are_still_read(name, values):
    """One that was no longer read would be ignored, whatever its value."""
    errors = " ".join(error.value for error in arrive({name: "?"}).error).replace("\\", "")
    assert name in errors
    assert all(value in errors.lower() for value in values if value[0].isalpha())


def test_a_link_to_branching_clusters_opens():
    order = {
        "algorithm": "cluster-dag",
        "aim": "precision",
        "precision": "0.9",
        "max_clusters": "5",
    }
    link = {"n": "12", "n0": "4"} | {f"order.{name}": value for name, value in order.items()}
    app = arrive(link)
    assert not app.error and not app.exception
