"""Work in memory and on disk: how long it stays, and that it is really freed."""

import argparse
import gc
import os
import sys
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.chromium import serve
from benchmarks.crowd import visit
from tempclust_app.cli import app
from tempclust_app.state.dataset import from_network, generated
from tempclust_app.state.inputs import Facts, Limit, Recipe
from tempclust_app.state.jobs import JobPool
from tempclust_app.state.keeping import disk
from tempclust_app.state.keeping.store import Kept, Store
from tempclust_app.state.keeping.weight import weigh
from tempclust_app.state.workspace import Workspace
from tempclust_core import io

PATIENCE = 120
OWNER = "a" * 32
COUNTING_SERVER = """
import os, sys, threading, time, weakref
from tempclust_app.cli import main
from tempclust_app.state.workspace import Workspace

made, make = [], Workspace.__init__
Workspace.__init__ = lambda self, start: made.append(weakref.ref(self)) or make(self, start)

def count():
    while True:
        alive = sum(ref() is not None for ref in made)
        with open(os.environ["COUNTS"], "a") as file:
            print(len(made), alive, file=file)
        time.sleep(0.2)

threading.Thread(target=count, daemon=True).start()
main(sys.argv[1:])
"""


def new_work(runs=0, nodes=11, owner=OWNER):
    pool = JobPool(1, 60)
    workspace = Workspace(lambda work, lengthy=False: pool.submit(work))
    for rng in range(runs):
        if not rng:
            workspace.use_dataset(generated(Recipe(n=nodes, n0=4, p0=1.0)))
        workspace.change(rng=rng)
        finish(workspace)
    return Kept(owner, workspace, may_save=True)


def finish(workspace):
    workspace.start()
    assert workspace.job.wait(PATIENCE)
    return workspace.result


class Server:
    def __init__(self, total=10**9):
        self.now, self.open, self.closed = 0, set(), []
        self.store = Store(100, total, self.open.__contains__, self.closed.append, lambda: self.now)

    def come(self, tab, kept, stay=True):
        self.now += 1
        self.open |= {tab} if stay else set()
        self.store.attend(kept, tab)
        return kept

    def after(self, seconds):
        self.now += seconds
        self.store.sweep()
        return self.store.all()


def test_fifty_visitors_leave_no_workspace_alive_and_nothing_on_disk(tmp_path):
    counts, folder = tmp_path / "counts", tmp_path / "work"
    command = [sys.executable, "-c", COUNTING_SERVER, "app", "--no-browser"]
    settings = {"TEMPCLUST_KEEP_SECONDS": "2", "TEMPCLUST_WORK_FOLDER": str(folder)}
    command += ["--allow-host", "class.example", "--port"]
    with serve(settings | {"COUNTS": str(counts)}, command) as address:
        for rng in range(50):
            visit(address, "" if rng % 10 else f"n=9&n0=4&rng={rng}")
        deadline = time.monotonic() + 30
        while "50 0" not in counts.read_text().splitlines() and time.monotonic() < deadline:
            time.sleep(0.2)
    assert counts.read_text().splitlines()[-1] == "50 0"
    assert not folder.exists()


def test_work_stays_while_a_tab_is_open_and_for_its_time_after():
    server = Server()
    stays, leaves = server.come("a", new_work()), server.come("b", new_work(owner="b"), stay=False)
    assert server.store.of("b") == [leaves] and server.store.of("c") == []
    assert server.after(99) == [stays, leaves] and server.closed == ["b"]
    assert server.after(1000) == [stays]
    server.open.clear()
    assert server.after(99) == [stays] and server.after(2) == []


def test_over_the_total_old_runs_go_first_then_the_absent_and_never_what_is_shown():
    server = Server()
    first, second = (server.come(tab, new_work(1), stay=False) for tab in "ab")
    heavy = server.come("c", new_work(6))
    shown = heavy.workspace.result
    server.store.total_bytes = sum(kept.size for kept in server.after(0)) - 1
    assert server.after(0) == [first, second, heavy]
    assert [run.number for run in heavy.workspace.history.runs] == [2, 3, 4, 5, 6]
    while heavy.workspace.drop_oldest_run():
        heavy.weigh()
    server.store.total_bytes = heavy.size + second.size
    assert server.after(0) == [second, heavy]
    server.store.total_bytes = 1
    assert server.after(0) == [heavy] and heavy.workspace.result is shown


def test_the_weight_of_work_covers_what_it_allocated():
    def make():
        dataset = generated(Recipe(n=1500))
        return dataset, dataset.graph, dataset.index

    make()
    gc.collect()
    tracemalloc.start()
    work = make()
    gc.collect()
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.9 < weigh(work) / allocated < 2.2


def test_a_run_that_was_paused_in_the_users_absence_goes_on_as_the_same_run():
    pool, here = JobPool(1, 0.05), [True]
    workspace = Workspace(lambda work: pool.submit(work, lambda: bool(here)))
    workspace.limit = Limit("seconds", 600.0)
    workspace.start()
    while workspace.job.latest is None:
        assert not workspace.job.wait(0.05)
    here.clear()
    assert workspace.job.wait(PATIENCE)
    paused = workspace.result
    here.append(True)
    workspace.wake()
    assert workspace.running and workspace.run.limit.seconds < 600
    while workspace.job.latest is None:
        assert not workspace.job.wait(0.05)
    workspace.job.stop()
    assert workspace.job.wait(PATIENCE)
    assert workspace.result.estimate.samples > paused.estimate.samples
    assert [run.number for run in workspace.history.runs] == [1]


def recovered(files):
    files.load(files.saved(OWNER)[0], kept := new_work())
    return kept.workspace


@pytest.mark.parametrize("change", ["", "the settings have", "the graph has"])
def test_saved_work_comes_back_with_what_had_changed_since_its_run(tmp_path, change):
    files, kept = disk.Disk(tmp_path / "work"), new_work(2)
    before = kept.workspace
    files.save(kept)
    if change == "the graph has":
        before.use_dataset(generated(Recipe(n=12)))
    if change:
        before.change(p=0.3, given=Facts(pairs=(tuple(before.dataset.nodes[:2]),)))
    before.use_choice(replace(before.choice, density=0.3))
    files.save(kept, at_once=True)
    after = recovered(files)
    assert (after.out_of_date, after.settings) == (change, before.settings)
    assert (after.choice, after.dataset.nodes) == (before.choice, before.dataset.nodes)
    assert np.array_equal(after.result.estimate.p_uv, before.result.estimate.p_uv)
    assert [run.number for run in after.history.runs] == [2]
    assert files.saved("b" * 32) == []
    assert os.name == "nt" or not files.folder.stat().st_mode & 0o077


def test_a_recovered_node_table_still_gives_dates(tmp_path):
    network = io.read_network(b"source,target\na,b\nb,c\n", "edges.csv")
    rows = b"node,founded\na,1990-05-01\nb,\nc,2001-01-02\n"
    table = io.read_node_table(rows, "nodes.csv", nodes=network.edges.nodes)
    files, kept = disk.Disk(tmp_path), new_work()
    kept.workspace.use_dataset(from_network("mine", network).with_table(table))
    files.save(kept)
    assert recovered(files).dataset.node_table.times().times == table.times().times


def test_only_work_is_saved_and_old_work_is_deleted(tmp_path):
    files, kept = disk.Disk(tmp_path), new_work(1)
    for unsaved in (new_work(), replace(kept, may_save=False), replace(kept, freed=True)):
        files.save(unsaved)
    assert not list(tmp_path.iterdir())
    files.save(kept)
    (tmp_path / "notes").mkdir()
    files.delete_old()
    (saved,) = files.saved(OWNER)
    for folder in (saved.folder, tmp_path / "notes"):
        os.utime(folder, (0, 0))
    files.delete_old()
    assert list(tmp_path.iterdir()) == [tmp_path / "notes"]


def test_a_folder_that_cannot_be_written_and_a_damaged_file_are_reported(tmp_path):
    (tmp_path / "file").touch()
    blocked, kept = disk.Disk(tmp_path / "file"), new_work(1)
    blocked.save(kept)
    assert str(tmp_path) in blocked.error(kept)
    files = disk.Disk(tmp_path / "work")
    files.save(new_work(1))
    (files.saved(OWNER)[0].folder / disk.RESULT).write_bytes(b"cut short")
    with pytest.raises(ValueError, match=r"cannot be read.*damaged"):
        recovered(files)


@pytest.mark.parametrize(
    ("arguments", "own"),
    [([], True), (["--host", "0.0.0.0"], False), (["--allow-host", "class.example"], False)],
)
def test_only_loopback_under_its_own_name_is_the_users_own_computer(arguments, own):
    parser = argparse.ArgumentParser()
    app.add_parser(parser.add_subparsers())
    assert app.is_own_computer(parser.parse_args(["app", *arguments])) is own
