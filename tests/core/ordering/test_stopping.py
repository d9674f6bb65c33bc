import subprocess
import threading

import pytest

from tempclust_core import ordering
from tempclust_core.ordering import solver
from tempclust_core.views.comparisons import solve_programmes
from tests.core.ordering.examples import random_estimate


@pytest.fixture
def workers(monkeypatch):
    """Every solve goes to a worker process, and those are listed."""
    started, popen = [], subprocess.Popen

    def start(*command, **options):
        started.append(popen(*command, **options))
        return started[-1]

    monkeypatch.setattr(solver, "MOMENT", 1e-9)
    monkeypatch.setattr(subprocess, "Popen", start)
    return started


def test_a_worker_gives_the_same_answer_and_is_ended(workers):
    estimate = random_estimate(7, 0)
    with solver.stoppable(threading.Event()):
        bound = ordering.cluster_bound(estimate, 0.8)
        order = ordering.optimal_order(estimate, 0.8)
    assert bound == ordering.cluster_bound(estimate, 0.8)
    assert set(order.pairs()) == set(ordering.optimal_order(estimate, 0.8).pairs())
    assert len(workers) == 1 and workers[0].poll() is not None


def test_stop_ends_a_running_programme(workers, monkeypatch):
    stop, ask = threading.Event(), solver._ask
    monkeypatch.setattr(solver, "_ask", lambda *problem: (stop.set(), ask(*problem))[1])
    assert list(solve_programmes(random_estimate(40, 0, noise=3), 0.9, 3600, stop)) == [()]
    assert workers[0].poll() is not None
