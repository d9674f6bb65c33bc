"""Arrows, weights, node tables, dates and pair files, on the command line."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tempclust_app.cli import main
from tempclust_app.paths import ENTRY_FILE
from tempclust_app.state import run
from tempclust_app.words.inputs import spelled, with_typed
from tempclust_app.words.options import as_controls, as_flags, control, flag
from tempclust_core import InputError, io
from tempclust_core.timescale import Times

ROWS = [(f"p{i}", f"p{j}", i - j) for i in range(1, 9) for j in (i - 1, i - 3) if j >= 0]
CITATIONS = "citing,cited,count\n" + "".join(f"{u},{v},{w}\n" for u, v, w in ROWS)
PAPERS = "id,title,field,published\n" + "".join(
    f"p{i},Paper {i},{'ab'[i % 2]},{f'{20 + i}/01/200{i}' * (i % 4 == 0)}\n" for i in range(9)
)
TRUTH = "node,year\n" + "".join(f"p{i},{2000 + i}\n" for i in range(9))
REVERSED = "p5,p1\np6,p2\np7,p3\n"


@pytest.fixture
def problems(monkeypatch):
    """What inference was asked, run by run."""
    asked, start = [], run.start_inference

    def spy(graph, model, **options):
        asked.append(options | {"graph": graph, "model": model})
        return start(graph, model, **options)

    monkeypatch.setattr(run, "start_inference", spy)
    return asked


@pytest.fixture
def order(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(arguments, network=CITATIONS, **files):
        for name, content in (files | {"net": network}).items():
            Path(f"{name}.csv").write_text(content)
        status = main(f"order net.csv --out out.csv --samples 80 {arguments}".split())
        return status, capsys.readouterr().err

    return command


def written():
    return pd.read_csv("out.csv", dtype=str).set_index("node")


def test_arrows_and_weights_are_used_only_when_asked(order, problems):
    assert "--arrows=to-older" in order("")[1]
    assert "from 'count'" in order("--arrows to-older --weight")[1]
    plain, both = problems
    assert (plain["arrows"], plain["weight"], plain["model"]) == ("ignore", None, None)
    assert (both["arrows"], both["weight"]) == ("to-older", "weight")
    assert both["graph"].weight.tolist() == [w for *_, w in ROWS]
    status, said = order("--weight", network="a,b\nb,c\nc,d\n")
    assert status == 2 and "--weight calls" in said


@pytest.mark.parametrize(("arrows", "first"), [("to-older", "p0"), ("to-younger", "p8")])
def test_arrows_decide_which_end_is_old(order, arrows, first):
    assert order(f"--arrows {arrows}", CITATIONS.replace("citing,cited", "from,to"))[0] == 0
    assert first in written().index[:2]


def test_a_named_model_is_not_set_aside(order, problems):
    order("--model duplication-divergence")
    assert problems[0]["method"] == "gibbs"


def test_a_node_table_is_exported_and_gives_dates_only_on_request(order, problems):
    order("--node-table papers.csv", papers=PAPERS)
    assert problems[0]["known_times"] is None and written()["title"]["p3"] == "Paper 3"
    order("--node-table papers.csv --dates-from published", papers=PAPERS)
    assert written()["date_given"]["p4"] == "24/01/2004"
    assert written()["date"].str.fullmatch(r"\d\d/\d\d/\d{4}").all()


def test_unmatched_rows_are_said_also_when_quiet(order):
    dates = "node,year\np1,2001\np5,2005\n" + "".join(f"x{i},1999\n" for i in range(20))
    status, said = order("--quiet --known-times dates.csv", dates=dates)
    assert status == 0 and re.search(r"Warning: dates.csv: .*20", said)


def test_questions_about_side_files_name_flags_that_answer_them(order):
    ages = "node,age\np1,30\np5,10\n"
    assert "--larger-is=older" in order("--quiet --known-times dates.csv", dates=ages)[1]
    eras = "node,era\np1,Bronze\np5,Iron\n"
    assert "--eras" in order("--quiet --known-times dates.csv", dates=eras)[1]
    assert order("--known-times dates.csv --eras Bronze,Iron", dates=eras)[0] == 0
    assert set(written()["date"]) == {"Bronze", "Iron"}
    two = "node,x,y\np1,1,2\np5,3,4\n"
    assert "--table-option time_column=x" in order("--known-times dates.csv", dates=two)[1]


def test_reversed_pairs_are_previewed_doubted_and_swapped(order):
    files = {"pairs": REVERSED, "truth": TRUTH}
    said = order("--known-pairs pairs.csv --true-times truth.csv", **files)[1]
    assert "'p5' before 'p1'" in said
    assert re.search("Warning: .* true times: 3 of the 3 .*--swap-pairs", said)
    said = order("--known-pairs pairs.csv --true-times truth.csv --swap-pairs", **files)[1]
    assert "'p1' before 'p5'" in said and "run against" not in said


def test_contradictions_are_refused_or_dropped(order):
    files = {"pairs": "p1,p2\np2,p3\np7,p3\n", "dates": TRUTH.replace("p1,2001\n", "")}
    facts = "--quiet --known-pairs pairs.csv --known-times dates.csv"
    status, said = order(facts, **files)
    assert status == 2 and "'p7' before 'p3'" in said and "--drop-contradictions" in said
    status, said = order(f"{facts} --drop-contradictions", **files)
    assert status == 0 and "Dropped 1 pair" in said
    assert written().index.get_loc("p3") < written().index.get_loc("p7")


def test_no_networkx_graph_is_built_from_file_to_clusters(order, monkeypatch):
    monkeypatch.setattr("tempclust_core.graphs.EdgeList.to_networkx", None)
    arguments = "--arrows auto --known-times dates.csv --largest-component --k-core 2"
    assert order(arguments, dates=TRUTH[:34])[0] == 0


def test_an_experiment_s_network_can_answer_a_question(order, capsys, monkeypatch):
    Path("two.csv").write_text(
        "user_id,movie_id,year\n" + "".join(f"{i % 7},{i % 11},{1950 + i}\n" for i in range(40))
    )
    command = ["experiment", "real-greedy", "--network", "two.csv"]
    assert main(command) == 2 and "--network-option bipartite=yes" in capsys.readouterr().err
    planned = []

    def plan(*_, network, **settings):
        planned.append(network)
        raise KeyboardInterrupt

    monkeypatch.setattr("tempclust_app.cli.experiment.plan_experiment", plan)
    main([*command, "--network-option", "bipartite=yes"])
    assert len(planned[0].graph()) == 7 + 11


def test_typed_dates_follow_the_others():
    dates = with_typed(with_typed(Times(), "a", "1/31/2019"), "b", "2/3/2019")
    assert dates["b"] - dates["a"] == 3 * 86400
    ages = io.read_node_times(b"node,age\na,30\n", larger_is="older").times
    older = with_typed(ages, "b", "40.5")
    assert spelled(older, older.scale) == ["30.0", "40.5"]
    assert older["b"] < older["a"]
    with pytest.raises(InputError, match="not clearly"):
        with_typed(Times(), "a", "2/3/2019")


def test_a_user_s_text_is_not_taken_for_an_option():
    message = "The file's cell '`header`' is odd. Set `skip_rows`, or `bipartite=False`."
    assert as_flags(message).endswith("'`header`' is odd. Set --skip-rows, or --no-bipartite.")
    assert as_controls(message).endswith("Set “Rows to skip”, or “Two kinds of node: no”.")


def test_every_option_that_a_reader_names_has_a_flag_and_a_control(capsys):
    def source(*folders):
        paths = (path for folder in folders for path in (ENTRY_FILE.parent / folder).rglob("*.py"))
        return "".join(path.read_text("utf-8") for path in paths)

    readers = [f"tempclust_core/io/{part}" for part in ("facts", "formats", "raw", "tables")]
    named = re.findall(r"(?<!`)`([a-z_]+)(?:=[^`]+)?`(?!`)", source(*readers))
    with pytest.raises(SystemExit):
        main(["order", "--help"])
    flags, panels = capsys.readouterr().out, source("tempclust_app/panels")
    assert "time_column" in named
    for name in set(named):
        assert flag(name) in flags or name == "node_column", name
        assert f'"{name}"' in panels or control(name) == control("arrows"), name
