import re
import socket
import threading
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tempclust_app.cli import app, main
from tempclust_app.cli.arguments import make_parser
from tempclust_app.paths import ENTRY_FILE
from tempclust_app.state.run import EstimateRun
from tempclust_app.state.serialization import saved_dataset, saved_settings
from tempclust_app.state.settings import Limit, ModelChoice
from tempclust_core import io
from tempclust_core.inference import infer_order
from tempclust_core.models import MODELS, AttachmentTree, DuplicationDivergence

EDGES = "from,to,year\na,b,1\nb,c,2\nc,a,3\nc,d,4\nd,e,5\nb,e,6\ne,007,7\n"
MODEL = "--p 0.5 --r 1"


@pytest.fixture
def order(tmp_path, monkeypatch, capsys):
    """Runs ``tempclust order`` in a folder that holds net.csv; gives its status and messages."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.csv").write_text(EDGES)

    def run(arguments="", file="net.csv"):
        status = main(["order", file, "--out", "out.csv", *arguments.split()])
        return status, capsys.readouterr().err

    return run


def table():
    return pd.read_csv("out.csv", dtype={"node": str}).set_index("node")


def test_one_row_a_node_with_the_ranks_of_the_python_interface(order):
    status, said = order(MODEL)
    estimate = infer_order(io.read_graph("net.csv"), DuplicationDivergence(0.5, 1))
    assert status == 0 and "100%|" in said and "true precision" in said
    assert len(table()) == 6
    assert table()["mean_rank"][estimate.nodes].to_numpy() == pytest.approx(estimate.mean_rank + 1)


@pytest.mark.parametrize(
    ("arguments", "model"),
    [
        (f"{MODEL} --link 0.25", DuplicationDivergence(0.5, 1, 0.25)),
        ("--model attachment-tree --q 0.2", AttachmentTree(1, 0.2)),
        ("--model attachment-tree --q 0.2 --preference 0", AttachmentTree(0, 0.2)),
    ],
)
def test_each_parameter_reaches_its_model_and_the_root_set_is_named(order, arguments, model):
    status, said = order(f"{arguments} --samples 200 --root-set 0.5 --export a.tempclust")
    estimate = io.open_analysis("a.tempclust").estimate
    assert status == 0 and estimate.model == model
    assert re.findall(r"^  '(.*)'$", said, re.MULTILINE) == estimate.root_set(0.5) != []


def test_p_and_r_are_fitted_by_default(order):
    assert "Fitted" in order("--samples 400")[1]


def test_the_table_alone_goes_to_standard_output(order, capsys):
    assert main(["order", "net.csv", *MODEL.split()]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 7


def test_known_facts_are_obeyed(order, tmp_path):
    (tmp_path / "pairs.txt").write_text("007 b\n")
    (tmp_path / "dates.csv").write_text("who,seen,born\nb,9,1990\nc,8,1991\n")
    (tmp_path / "seed.txt").write_text("d\n")
    files = "--known-pairs pairs.txt --known-times dates.csv --seed-nodes seed.txt"
    assert order(f"{MODEL} {files} --table-option time_column=born")[0] == 0
    assert table()["rank"][["d", "007", "b", "c"]].is_monotonic_increasing
    assert table()["status"]["d"] == "seed"


def test_clustering_options(order):
    order(f"{MODEL} --bin-size 3")
    assert list(table()["cluster"]) == [1, 1, 1, 2, 2, 2]
    order(f"{MODEL} --threshold 1")
    assert set(table()["status"]) == {"unclassified"}
    order("--greedy sort-by-degree")
    assert table()["cluster"].to_dict() == {"b": 1, "c": 1, "e": 1, "a": 2, "d": 2, "007": 3}


def test_reading_options_and_trimming(order, tmp_path):
    (tmp_path / "wide.txt").write_text("x\ta\tb\ny\tb\tc\nz\tc\ta\nw\tc\td\n")
    columns = r"--separator \t --no-header --source-column 2 --target-column 3"
    assert order(f"{MODEL} {columns} --k-core 2", "wide.txt")[0] == 0
    assert set(table().index) == set("abc")


def test_exports_read_back(order):
    exports = "--export a.graphml --export a.gexf --export a.tempclust --export a.html --p-uv p.csv"
    assert order(f"{MODEL} {exports} --export a.svg")[0] == 0
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    ranks = table()["rank"].to_dict()
    assert dict(nx.read_graphml("a.graphml").nodes(data="rank")) == ranks
    assert io.read_graph("a.gexf").number_of_edges() == 7
    assert io.open_analysis("a.tempclust").estimate.ranking == list(ranks)
    assert pd.read_csv("p.csv", index_col=0).shape == (6, 6)


def test_an_ambiguous_file_names_the_flag_that_settles_it(order, tmp_path):
    (tmp_path / "dates.csv").write_text("from,to,date\na,b,01/02/2020\nb,c,02/01/2020\n")
    status, said = order(MODEL, "dates.csv")
    assert status == 2 and "--date-order=day-first" in said
    assert order(f"{MODEL} --date-order=day-first", "dates.csv")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("--p 2 --r 1", "from 0 to 1"),
        ("--p 0.5", "--p and --r"),
        ("--model erdos-renyi", "--q"),
        ("--link 0.5", "--p and --r, and optionally --link"),
        ("--model attachment-tree --m 2", "optionally --preference and --q"),
        ("--method magic", "gibbs"),
        ("--seconds 0", "--seconds must be"),
        ("--precision 95", "0.95"),
        ("--known-pairs absent.txt", "absent.txt"),
        ("--edges --method gibbs", "--method is about nodes"),
        ("--root-set 90", "0.9"),
        ("--bin-size 2 --density 0.5", "goes alone"),
        (f"{MODEL} --side 1", "two-mode"),
        ("--export a.pdf", ".html"),
        ("--out net.csv", "overwrite"),
        ("--out absent/out.csv", "folder that exists"),
        ("--time-column none --alpha 0.1", "--true-times"),
        ("--table-option colour=red", "header=no"),
    ],
)
def test_bad_arguments_get_a_remedy_and_write_nothing(order, tmp_path, arguments, remedy):
    status, said = order(arguments)
    assert status == 2 and remedy in said
    assert [path.name for path in tmp_path.iterdir()] == ["net.csv"]
    assert (tmp_path / "net.csv").read_text() == EDGES


def server_arguments(*arguments):
    return app.streamlit_arguments(make_parser().parse_args(["app", *arguments]))


def test_the_help_names_every_model_and_parameter(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "999")
    with pytest.raises(SystemExit):
        main(["order", "--help"])
    said = capsys.readouterr().out
    for name in MODELS:
        assert name in said and all(f"--{each} " in said for each in ModelChoice(name).parameters)


def test_the_app_stays_on_loopback_unless_told():
    assert "--server.address=127.0.0.1" in server_arguments()
    assert "--server.allowedHosts=*" not in server_arguments()
    hosted = server_arguments("--host", "0.0.0.0", "--allow-host", "class.example")
    assert "--server.allowedHosts=class.example" in hosted
    assert "--browser.serverAddress=class.example" in hosted


def test_a_busy_port_is_reported(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert main(["app", "--port", str(busy.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err


def test_the_manual_s_examples_run_and_it_lists_every_option(tmp_path, monkeypatch, capsys):
    manual = (ENTRY_FILE.parent / "docs" / "command-line.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for content, name in re.findall(r"^printf '(.*)' > (\S+)$", manual, re.MULTILINE):
        (tmp_path / name).write_text(content.replace("\\n", "\n"))
    commands = re.findall(r"^tempclust (order .*)$", manual, re.MULTILINE)
    assert [main(command.split()) for command in commands] == [0] * len(commands) != []
    for command in ("app", "order"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flags = set(re.findall(r"(?<=\[)--[a-z-]+", capsys.readouterr().out))
    assert len(flags) > 30 and flags <= set(re.findall(r"--[a-z-]+", manual))


def test_bins_with_a_threshold_only_lose_arrows(order):
    written = []
    for threshold in (0.5, 0.99):
        assert order(f"{MODEL} --bin-size 2 --threshold {threshold} --cluster-arrows a.csv")[0] == 0
        written.append(len(pd.read_csv("a.csv")))
    assert written == [2, 0]


def test_edges_are_ordered_from_those_that_are_dated(order, tmp_path):
    rows = [f"n{i},n{i + 1},{f'{1900 + i}' * (i % 4 == 0)}\n" for i in range(41)]
    (tmp_path / "edges.csv").write_text("".join(["from,to,year\n", *rows, "n1,n0,1999\n"]))
    status, said = order(
        "--edges --export a.tempclust --export a.gexf --export a.html", "edges.csv"
    )
    assert status == 0 and "dates 11 of its 41 edges" in said
    edges = table().set_index("source")
    assert edges["date_given"]["n0"] == 1900 and edges["target"]["n7"] == "n8"
    assert abs(edges["date"] - [1900 + int(name[1:]) for name in edges.index]).mean() < 3
    saved = io.open_analysis("a.tempclust")
    again = EstimateRun(saved_dataset(saved, "a"), saved_settings(saved), Limit())
    assert next(again(threading.Event())).estimate.ranking == saved.estimate.ranking


def test_edges_that_are_all_dated_are_scored(order):
    said = order("--edges")[1]
    assert "near chance" in said and "true precision" in said
    assert order("--edges --dated 0.5")[0] == 0 and 2 < table()["date_given"].count() < 5


@pytest.fixture
def graves(tmp_path):
    """Grave i holds some of the kinds of find that were in use at time i. Rows are shuffled."""
    rng = np.random.default_rng(0)
    rows = [f"g{i},f{j}\n" for i in range(80) for j in i // 2 + rng.choice(6, 4, replace=False)]
    (tmp_path / "graves.csv").write_text("".join(["grave,find\n", *rng.permutation(rows)]))
    return "graves.csv"


def test_each_answer_to_which_end_is_older_orders_one_side_from_that_end(order, graves):
    answers = re.findall(r"add (--older-end=\S+)", order("", graves)[1])
    trends = []
    for answer in answers:
        status, said = order(f"{answer} --side grave", graves)
        assert status == 0 and "Which end" not in said
        assert sorted(table().index) == sorted(f"g{i}" for i in range(80))
        trend = np.corrcoef(table()["rank"], table().index.str[1:].astype(int))[0, 1]
        trends.append((int(answer.split("=")[1][1:]), round(trend)))
    assert [trend for _, trend in sorted(trends)] == [1, -1]
    assert "at neither end" in order("--older-end g40", graves)[1]
    assert "--side=2 for 'find'" in order("--side pots", graves)[1]


def test_ranges_and_eras_come_out_as_they_went_in(order, graves, tmp_path):
    (tmp_path / "dates.csv").write_text("node,date\ng2,900-850 BC\ng40,600 BC\ng77,350-300 BC\n")
    assert "Read 3 known dates" in order("--known-times dates.csv", graves)[1]
    dates = table()["date"]
    assert dates.str.endswith(" BC").all() and dates["g40"] == "600 BC"
    years = dates.str.removesuffix(" BC").astype(int)
    assert 900 >= years["g2"] >= 850 > years["g20"] > 600 > years["g60"] > 350 >= years["g77"]
