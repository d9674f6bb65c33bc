import multiprocessing
import socket
import sys
import time

import pytest

from tempclust_core.errors import InputError
from tempclust_core.experiments import open_executor, plan_experiment, run_experiment, runner
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.runner import experiment_snapshots


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    loopback["worker_dashboard_address"] = "127.0.0.1:0"
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        yield cluster


@pytest.mark.slow
def test_dask_gives_the_local_rows_also_when_a_worker_is_killed(
    small, whole, cluster, tmp_path, without_clock
):
    psutil = pytest.importorskip("psutil")
    with open_executor(cluster.scheduler_address) as executor:
        undisturbed = run_experiment(small, executor=executor)
        assert without_clock(undisturbed.to_csv()) == without_clock(whole.to_csv())
        longer = plan_experiment("semi-supervised", **small.settings | {"repeats": 12})
        interrupted = 0
        for results in experiment_snapshots(Results(longer), tmp_path / "rows.csv", executor):
            if results.finished and not interrupted:
                workers = list(cluster.scheduler.workers.values())
                victim = max(workers, key=lambda worker: len(worker.processing))
                interrupted = len(victim.processing)
                psutil.Process(cluster.workers[victim.name].pid).kill()
    assert interrupted and victim.address not in cluster.scheduler.workers
    expected = without_clock(run_experiment(longer).to_csv())
    assert without_clock((tmp_path / "rows.csv").read_text()) == expected


@pytest.mark.slow
def test_a_lost_local_worker_is_reported_and_its_rows_are_kept(small, tmp_path, without_clock):
    longer = plan_experiment("semi-supervised", **small.settings | {"repeats": 12})
    out, others = tmp_path / "rows.csv", set(multiprocessing.active_children())
    with pytest.raises(InputError, match="workers were lost"), open_executor(workers=1) as executor:
        for results in experiment_snapshots(Results(longer), out, executor):
            if len(results.finished) >= 4:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()
    assert len(out.read_text().splitlines()) > 24
    resumed = run_experiment(longer, out).to_csv()
    assert without_clock(resumed) == without_clock(run_experiment(longer).to_csv())


@pytest.mark.slow
def test_leaving_the_block_ends_the_local_workers():
    others = set(multiprocessing.active_children())
    with open_executor(workers=1) as executor:
        endless = executor.submit(time.sleep, 3600)
    assert endless.exception()
    assert set(multiprocessing.active_children()) <= others


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runner, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"), open_executor(address):
            pass


def test_a_scheduler_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"), open_executor("unused"):
        pass


def test_bad_numbers_of_workers():
    with pytest.raises(InputError, match="1 or more"):
        open_executor(workers=0)
    with pytest.raises(InputError, match="Leave out workers"):
        open_executor("unused", workers=2)
