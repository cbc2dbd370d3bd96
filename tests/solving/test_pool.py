import multiprocessing
import os
import threading

import pytest

import gridgame_gui
from gridgame_gui.errors import InfeasibleError, RunCancelled, SolveError
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from tests.solving import jobs
from tests.support import example


@pytest.fixture(scope="module")
def pool():
    with WorkerPool(2) as pool:
        yield pool


def test_results_come_in_job_order_with_progress(pool):
    seen = []
    runner = Runner(pool, seen.append)
    runner.begin("Waiting", until=0.5, steps=3)
    assert runner.map(jobs.echo_after, [0.3, 0, 0.1]) == [0.3, 0, 0.1]
    assert [progress.fraction for progress in seen] == pytest.approx([0, 1 / 6, 2 / 6, 0.5])
    assert seen[0].seconds_left is None and seen[-1].seconds_left > 0


def test_the_first_jobs_failure_is_reported_whichever_fails_first(pool):
    with pytest.raises(InfeasibleError, match=r"after 0\.3") as caught:
        Runner(pool).map(jobs.fail_after, [0.3, 0])
    assert caught.value.remedy.label == "Mend"


def test_cancel_ends_the_workers_and_the_next_run_gets_new_ones(pool):
    cancel, others = threading.Event(), set(multiprocessing.active_children())
    before = Runner(pool).call(os.getpid)
    runner = Runner(pool, lambda progress: progress.remark == "gap 5%" and cancel.set(), cancel)
    with pytest.raises(RunCancelled):
        runner.map(jobs.remark_until_stopped, ["gap 5%"] * 5)
    assert before not in [process.pid for process in multiprocessing.active_children()]
    assert set(multiprocessing.active_children()) <= others
    assert Runner(pool).call(abs, -1) == 1


def test_a_worker_that_dies_costs_one_run(pool):
    with pytest.raises(SolveError, match="stopped unexpectedly"):
        Runner(pool).map(jobs.die, [0])
    assert Runner(pool).call(abs, -1) == 1


def test_results_do_not_depend_on_the_number_of_workers():
    study = example("nine_bus_ring")
    assert gridgame_gui.run(study) == gridgame_gui.run(study, workers=3)
