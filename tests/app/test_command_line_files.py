"""The command line starts quickly, and loses neither a result nor an earlier file."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tempclust_app.cli import arguments as listing
from tempclust_app.cli import main
from tempclust_app.cli import order as ordering
from tempclust_app.cli.console import whole_import
from tempclust_app.paths import ENTRY_FILE
from tempclust_core import io
from tempclust_core.experiments import plan, studies

EDGES = "from,to\n" + "".join(f"n{i},n{i // 2}\n" for i in range(1, 9))
ORDER = ["order", "net.csv", "--p", "0.5", "--r", "1", "--quiet"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits, links and pipes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ENTRY_FILE.parent))
    Path("net.csv").write_text(EDGES)


def test_help_and_version_import_no_numerical_library():
    code = """
import contextlib, sys
from tempclust_app.cli import main
for line in ("--help", "--version", "app -h", "order -h", "experiment -h", "experiment", "order"):
    with contextlib.suppress(SystemExit):
        main(line.split())
heavy = "tempclust_core numpy scipy pandas numba networkx streamlit plotly pyarrow"
print(set(heavy.split()) & set(sys.modules))
"""
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "--known-times" in said and "--sweeps" in said and said.endswith("set()\n")


def test_the_help_describes_the_experiments_that_there_are():
    assert (tuple(plan.SIZES), io.DATE_ORDERS) == (listing.SIZES, listing.DATE_ORDERS)
    helps = {name: each.help for name, each in plan.SETTINGS.items()}
    titles = {name: (each.title, " ".join(each.full)) for name, each in studies.STUDIES.items()}
    assert (helps, titles) == (listing.SETTINGS, listing.STUDIES)


@posix
def test_a_failed_write_keeps_the_earlier_file_and_the_rest_are_written(capsys):
    import resource

    assert main([*ORDER, "--out", "first.csv", "--export", "report.html"]) == 0
    earlier, limits = Path("report.html").read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier) // 2, limits[1]))
    try:
        status = main([*ORDER, "--export", "report.html", "--export", "a.gexf", "--out", "b.csv"])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 2 and "Cannot write report.html" in capsys.readouterr().err
    assert Path("report.html").read_bytes() == earlier
    assert sorted(os.listdir()) == ["a.gexf", "b.csv", "first.csv", "net.csv", "report.html"]
    assert len(io.read_graph("a.gexf")) == len(pd.read_csv("b.csv")) == 9


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_under_another_name_is_not_overwritten(link, capsys):
    link("net.csv", "alias.csv")
    assert main([*ORDER, "--out", "alias.csv"]) == 2
    assert "overwrite net.csv" in capsys.readouterr().err and Path("net.csv").read_text() == EDGES


@posix
@pytest.mark.parametrize("target", ["loop", "x" * 300, "net.csv/out.csv", "."])
def test_a_hopeless_output_is_refused_before_reading(target, monkeypatch, capsys):
    os.symlink("loop", "loop")
    monkeypatch.setattr(ordering, "load", None)
    assert main([*ORDER, "--p-uv", target]) == 2
    assert capsys.readouterr().err.startswith(f"tempclust: Cannot write {target}")


@pytest.mark.slow
@posix
def test_closed_pipes_end_quietly_and_files_are_still_written():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "tempclust_app", *ORDER[:-1], "--p-uv", "p.csv"]
    status = subprocess.run(command, stdout=writing, stderr=writing).returncode
    os.close(writing)
    assert status == 141 and pd.read_csv("p.csv", index_col=0).shape == (9, 9)


@pytest.fixture
def interruptible():
    """A shell starts a job in the background with Ctrl-C ignored."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def test_an_interrupt_waits_for_an_import_to_end(interruptible):
    steps = []
    with pytest.raises(KeyboardInterrupt), whole_import():
        signal.raise_signal(signal.SIGINT)
        steps.append("imported")
    assert steps == ["imported"]


def test_an_interrupt_while_reading_ends_quietly(interruptible, monkeypatch, capsys):
    monkeypatch.setattr(ordering, "load", lambda *_: signal.raise_signal(signal.SIGINT))
    assert main([*ORDER, "--out", "out.csv"]) == 130
    assert capsys.readouterr().err == "tempclust: interrupted\n" and os.listdir() == ["net.csv"]
