import threading

import pytest

from tempclust_app.state.jobs import JobPool
from tempclust_core.errors import InputError

PATIENCE = 30


class Endless:
    def __init__(self):
        self.begun = threading.Event()

    def __call__(self, stop):
        yield "first"
        self.begun.set()
        stop.wait(PATIENCE)
        yield "last"


def test_jobs_wait_their_turn_and_know_their_place():
    pool, works = JobPool(slots=2, patience=60), [Endless() for _ in range(5)]
    jobs = [pool.submit(work) for work in works]
    assert [job.place for job in jobs] == [0, 0, 1, 2, 3]
    jobs[3].stop()
    jobs[0].stop()
    assert works[2].begun.wait(PATIENCE) and jobs[0].wait(PATIENCE)
    assert [job.status for job in jobs] == ["stopped", "running", "running", "stopped", "queued"]
    assert (jobs[0].latest, jobs[3].latest, jobs[4].place) == ("last", None, 1)
    for job in jobs:
        job.stop()


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("Lower p."), "Lower p."), (MemoryError(), "memory"), (KeyError("x"), "KeyError")],
)
def test_a_failure_is_a_message_and_frees_its_slot(error, message):
    def work(stop):
        raise error

    pool = JobPool(slots=1, patience=60)
    failing, following = pool.submit(work), pool.submit(lambda stop: [1, 2])
    assert failing.wait(PATIENCE) and following.wait(PATIENCE)
    assert failing.status == "failed" and message in failing.error
    assert (following.status, following.latest) == ("done", 2)


def test_an_abandoned_job_stops_and_can_be_taken_up_again_while_a_wanted_one_goes_on():
    pool, work = JobPool(slots=2, patience=0.05), Endless()
    wanted, unwanted = pool.submit(Endless()), pool.submit(work, wanted=lambda: False)
    queued = pool.submit(Endless(), wanted=lambda: False)
    assert unwanted.wait(PATIENCE) and queued.wait(PATIENCE)
    assert (unwanted.status, unwanted.latest, unwanted.work) == ("abandoned", "last", work)
    assert (queued.status, wanted.status) == ("abandoned", "running")
    wanted.stop()


def test_lengthy_jobs_leave_a_slot_to_the_others():
    pool = JobPool(slots=2, patience=60)
    jobs = [pool.submit(Endless(), lengthy=lengthy) for lengthy in (True, True, False)]
    assert [job.status for job in jobs] == ["running", "queued", "running"]
    jobs[0].stop()
    assert jobs[0].wait(PATIENCE) and jobs[1].status == "running"
    for job in jobs:
        job.stop()
