"""Analyses in memory and on disk: that nothing is lost, and that what has left is really freed."""

import gc
import os
import shutil
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tempclust_app.cli import app
from tempclust_app.cli.arguments import make_parser
from tempclust_app.state import disk
from tempclust_app.state.dataset import from_network, generated
from tempclust_app.state.jobs import JobPool
from tempclust_app.state.run import MapRun
from tempclust_app.state.settings import Facts, Limit, Recipe
from tempclust_app.state.store import Store, StoreEntry, deep_size
from tempclust_app.state.upload import Upload
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.inputs import spelled
from tempclust_core import InputError, io

PATIENCE = 120
OWNER = "a" * 32
SAMPLES = Path(__file__).parent / "work"
"""Folders as releases wrote them, by layout. They are never made again."""


def new_workspace(runs=0, nodes=11):
    pool = JobPool(1, 60)
    workspace = Workspace(lambda work, lengthy=False: pool.submit(work))
    if runs:
        workspace.use_dataset(generated(Recipe(n=nodes, n0=4, p0=1.0)))
    for rng in range(runs):
        finish(workspace, rng=rng)
    return workspace


def finish(workspace, **changes):
    workspace.change(**changes)
    workspace.start()
    assert workspace.job.wait(PATIENCE)
    return workspace.result


class Server:
    def __init__(self, root=None):
        self.now, self.open, self.closed = 0, set(), []
        self.store = store = Store(lambda: self.now)
        store.root, store.is_connected = root, self.open.__contains__
        store.close = self.closed.append

    def come(self, tab, workspace, stay=True, owner=None):
        self.now += 1
        self.open |= {tab} if stay else set()
        entry = StoreEntry(owner or tab, workspace, self.store.folder(owner or tab))
        self.store.attach_tab(entry, tab)
        return entry

    def after(self, seconds):
        self.now += seconds
        self.store.sweep()
        return self.store.all()


def saved(workspace, root):
    (folder := disk.AnalysisFolder(root / OWNER / disk.new_id())).save(workspace)
    return folder


def reopened(path):
    workspace = new_workspace()
    assert disk.AnalysisFolder(path).load(workspace) == []
    return workspace


def test_analyses_stay_while_their_owner_has_a_tab_open_and_for_an_hour_after():
    server = Server()
    left_behind, shown = (server.come("a", new_workspace()) for _ in range(2))
    leaves = server.come("b", new_workspace(), stay=False)
    assert server.store.of("b") == [leaves] and server.store.of("c") == []
    assert server.after(3599) == [left_behind, shown, leaves] and server.closed == ["b"]
    assert server.after(10_000) == [left_behind, shown]
    server.open.clear()
    assert server.after(3599) == [left_behind, shown] and server.after(2) == []


def test_over_the_total_the_absent_go_first_and_open_work_loses_nothing():
    server = Server()
    first, second = (server.come(tab, new_workspace(1), stay=False) for tab in "ab")
    heavy = server.come("c", new_workspace(4))
    everyone = server.after(100)
    reloading = server.come("d", new_workspace(1), stay=False)
    server.store.total_bytes = sum(entry.size for entry in server.after(0)) - 1
    assert everyone == [first, second, heavy] and server.after(0) == [second, heavy, reloading]
    server.store.total_bytes = 1
    assert server.after(0) == [heavy, reloading]
    assert [run.number for run in heavy.workspace.history.runs] == [1, 2, 3, 4]
    finish(heavy.workspace, rng=9)  # Its header warns of this beforehand.
    assert [run.number for run in heavy.workspace.history.runs] == [2, 3, 4, 5]


def test_work_leaves_memory_only_once_a_failed_write_has_been_made_good(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "RETRY_SECONDS", 0)
    monkeypatch.setattr(disk, "REST", 0)
    (blocked := tmp_path / "work").touch()
    server = Server(blocked)
    entry = server.come(OWNER, new_workspace(1), stay=False)
    server.store.save()
    assert str(blocked) in entry.folder.error and server.after(10**6) == [entry]
    blocked.unlink()
    server.store.save()
    assert not entry.folder.error and server.after(0) == []
    assert [(row.id, row.runs) for row in server.store.listed(OWNER)] == [(entry.id, 1)]


@pytest.mark.slow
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
    assert 0.9 < deep_size(work) / allocated < 2.2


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


@pytest.mark.parametrize(("worth", "runs"), [(np.inf, 0), (0, 1)])
def test_a_run_that_new_data_cut_short_is_kept_only_after_real_work(monkeypatch, worth, runs):
    monkeypatch.setattr("tempclust_app.state.workspace.MIN_KEPT_SECONDS", worth)
    workspace = new_workspace()
    workspace.limit = Limit("seconds", 600.0)
    workspace.start()
    while (job := workspace.job).latest is None:
        assert not job.wait(0.05)
    workspace.use_dataset(generated(Recipe(n=12)))
    assert job.wait(PATIENCE) and bool(workspace.result) == len(workspace.history.runs) == runs


@pytest.mark.parametrize("change", ["", "the settings have", "the graph has"])
def test_every_run_comes_back_with_what_had_changed_since(tmp_path, change):
    before = new_workspace(3)
    folder = saved(before, tmp_path / "work")
    before.go_back(before.history.runs[1].result)
    if change == "the graph has":
        before.use_dataset(generated(Recipe(n=12)))
    if change:
        before.change(p=0.3, given=Facts(pairs=(tuple(before.dataset.nodes[:2]),)))
    before.use_choice(replace(before.choice, bin_size=3))
    before.name, before.cluster_names = "Mine", {before.dataset.nodes[5]: "Early"}
    folder.save(before, at_once=True)
    after = reopened(folder.path)
    for part in ("name", "out_of_date", "settings", "choice", "limit", "cluster_names"):
        assert getattr(after, part) == getattr(before, part)
    assert after.dataset.nodes == before.dataset.nodes and after.out_of_date == change
    assert after.history.find(after.result).number == 2 and after.history.next_number == 4
    for old, new in zip(before.history.runs, after.history.runs, strict=True):
        assert (new.number, new.result.settings) == (old.number, old.result.settings)
        assert np.array_equal(new.result.estimate.p_uv, old.result.estimate.p_uv)
        assert new.result.dataset is after.result.dataset
    assert len(list(folder.path.iterdir())) == 4 + bool(change)
    assert os.name == "nt" or not (tmp_path / "work").stat().st_mode & 0o077


@pytest.mark.slow
def test_the_map_comes_back_and_still_stands(tmp_path):
    before = new_workspace(1, nodes=40)
    reference = before.history.runs[0]
    before.start_map(MapRun(before.dataset, before.settings, [0.6], [1.0], 60.0, reference))
    assert before.map_job.wait(PATIENCE) and before.map.cells[0].check and before.map.cells[0].done
    after = reopened(saved(before, tmp_path).path)
    assert after.map.cells == before.map.cells and after.map.reference is after.history.runs[0]
    assert after.map.stands_for(after.dataset, after.settings)


def test_the_file_its_labels_ranges_and_trimmed_nodes_come_back(tmp_path):
    edges = b"source,target\na,b\nb,c\nx,y\n"
    network, before = io.read_network(edges, "edges.csv"), new_workspace()
    rows = b"node,founded\na,1851-1900\nb,\nc,1920\n"
    table = io.read_node_table(rows, "nodes.csv", nodes=network.edges.nodes)
    before.use_dataset(from_network("mine", network).with_table(table).trimmed(None))
    before.change(given=Facts.from_table(table.times("founded")))
    before.uploads["network"] = Upload("edges.csv", edges, {"header": True}, {"header": True})
    after = reopened(saved(before, tmp_path).path)
    times = after.settings.given.times
    assert spelled(times, times.scale) == ["1851 to 1900", "1920"]
    assert after.dataset.node_table.times("founded").times == times
    assert (after.dataset.n, after.dataset.whole.n) == (3, 5)
    upload = after.uploads["network"]
    assert (upload.data, upload.options, upload.taken) == (edges, *[{"header": True}] * 2)


@pytest.mark.parametrize(
    ("sample", "out_of_date", "runs", "nodes"),
    [
        ("0", "", [2], 9),
        ("1", "the settings have", [2], 9),
        ("2", "the graph has", [2], 12),
        ("3", "", [], 9),
    ],
)
def test_layout_1_opens_whole_and_is_migrated_by_a_change(
    tmp_path, sample, out_of_date, runs, nodes
):
    path = tmp_path / OWNER / (sample * 16)
    shutil.copytree(SAMPLES / "layout1" / path.name, path)
    assert [row.runs for row in disk.list_folders(path.parent)] == [len(runs)]
    folder, first = disk.AnalysisFolder(path), new_workspace()
    folder.load(first)
    folder.save(first)
    assert not (path / disk.INDEX).exists()
    first.name = "Renamed"
    folder.save(first, at_once=True)
    assert not (path / "about.json").exists()
    for workspace in (first, reopened(path)):
        assert (workspace.out_of_date, workspace.dataset.n) == (out_of_date, nodes)
        assert [run.number for run in workspace.history.runs] == runs
        assert (workspace.name, workspace.choice.density) == ("Renamed", 0.3)
        papers = workspace.result or workspace
        assert papers.dataset.label("p3") == "Paper 3" and papers.settings.arrows == "to-older"
        assert papers.settings.given == Facts(
            (), (("p1", "p2"),), {"p0": 2000, "p4": 2004, "p8": 2008}
        )
        if runs:
            assert papers.estimate.chance("p2", "p3") == pytest.approx(0.5247758)


def test_layout_2_opens_whole():
    workspace = reopened(SAMPLES / "layout2" / ("0" * 16))
    dataset, given, runs = workspace.dataset, workspace.settings.given, workspace.history.runs
    assert (workspace.name, workspace.out_of_date) == ("My network", "the settings have")
    assert (dataset.n, dataset.whole.n, dataset.label("n2")) == (40, 42, "Second")
    assert spelled(given.times, given.times.scale) == ["1851 to 1900", "1920"]
    assert given.pairs == (("n2", "n1"),) and [len(r.result.facts.times) for r in runs] == [0, 2]
    assert workspace.result.estimate.chance("n2", "n3") == pytest.approx(0.6618353)
    assert (workspace.choice.bin_size, workspace.cluster_names) == (5, {"n1": "Early"})
    assert workspace.map.reference is runs[1] and workspace.map.cells[0].check.fits
    assert workspace.uploads["labels"].data.startswith(b"node,title,founded")
    assert workspace.uploads["network"].taken == {"header": True}


def test_two_servers_that_change_one_analysis_each_keep_theirs(tmp_path):
    first, second = new_workspace(1), new_workspace()
    first.name, one = "Mine", saved(first, tmp_path)
    one.save(first, at_once=True)
    (other := disk.AnalysisFolder(one.path)).load(second)
    for workspace, folder, rng in ((first, one, 5), (second, other, 6)):
        finish(workspace, rng=rng)
        folder.save(workspace, at_once=True)
    rows = disk.list_folders(tmp_path / OWNER)
    found = {row.name: reopened(tmp_path / OWNER / row.id).history.runs for row in rows}
    seeds = {name: [run.result.settings.rng for run in runs] for name, runs in found.items()}
    assert seeds == {"Mine": [0, 5], "Mine (copy)": [0, 6]}
    disk.AnalysisFolder(one.path).delete()
    first.change(rng=7)
    one.save(first, at_once=True)
    assert len(reopened(one.path).history.runs) == 2


def test_the_list_is_one_owners_and_changes_only_when_asked(tmp_path):
    server = Server(tmp_path)
    server.come("blank", new_workspace(), owner=OWNER)
    workspace = new_workspace(1)
    for i in range(12):
        os.utime(saved(workspace, tmp_path).path, (i, i))
    server.store.save()
    later = Server(tmp_path).store
    *_, second, oldest = rows = later.listed(OWNER)
    assert len(rows) == 12 and later.listed("b" * 32) == []
    later.rename(OWNER, second.id, "Kept")
    later.delete("b" * 32, second.id)
    later.delete(OWNER, oldest.id)
    later.transfer(OWNER, "c" * 32)
    assert later.listed(OWNER) == [] and len(later.listed("c" * 32)) == 11
    assert reopened(tmp_path / ("c" * 32) / second.id).name == "Kept"


def test_damaged_parts_are_named_and_the_others_open(tmp_path):
    before = new_workspace(3)
    before.map = MapRun(before.dataset, before.settings, [0.6], [1.0], 1.0, None)
    before.uploads["times"] = Upload("a.csv", b"", taken={})
    folder = saved(before, tmp_path)
    next(folder.path.glob("*.upload")).unlink()
    files = sorted(
        folder.path.glob("*.tempclust"),
        key=lambda f: io.open_analysis(f).settings["estimate"]["rng"],
    )
    files[2].write_bytes(b"cut short")
    assert disk.AnalysisFolder(folder.path).load(workspace := new_workspace()) == [
        "run 3",
        "the map of p and r",
        "the copy of a.csv",
    ]
    assert [run.number for run in workspace.history.runs] == [1, 2] and workspace.settings.rng == 1
    for file in files:
        file.write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"cannot be read.*damaged"):
        reopened(folder.path)


@pytest.mark.parametrize(
    ("arguments", "own"),
    [([], True), (["--host", "0.0.0.0"], False), (["--allow-host", "class.example"], False)],
)
def test_only_loopback_under_its_own_name_is_the_users_own_computer(arguments, own):
    assert app.is_own_computer(make_parser().parse_args(["app", *arguments])) is own
