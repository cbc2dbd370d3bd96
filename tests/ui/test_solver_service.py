import threading
import time

from PySide6.QtCore import QThread

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.ui.model.solver_service import RunState


def test_runs_go_in_order_and_answer_in_the_windows_thread(qtbot, qapp, service):
    answers = []
    for number in (-1, -2, -3):
        handle = service.submit("Run", lambda runner, number=number: runner.call(abs, number))
        handle.finished.connect(lambda value: answers.append((value, QThread.currentThread())))
    qtbot.waitUntil(lambda: not service.is_busy)
    assert answers == [(number, qapp.thread()) for number in (1, 2, 3)]


def test_cancel_ends_a_solve_that_would_take_an_hour_and_drops_the_queue(qtbot, service):
    calls = []
    long = service.submit("Long", lambda runner: runner.call(time.sleep, 3600))
    queued = service.submit("Queued", calls.append)
    qtbot.waitUntil(lambda: long.state is RunState.RUNNING)
    with qtbot.waitSignals([long.cancelled, queued.cancelled]):
        service.cancel_all()
    with qtbot.waitSignal(service.submit("Next", lambda runner: None).finished):
        pass
    assert calls == []
    assert not service.is_busy


def test_a_job_that_does_not_look_up_is_cancelled_at_once_and_its_answer_is_dropped(qtbot, service):
    release, answers = threading.Event(), []
    handle = service.submit("Deaf", lambda runner: release.wait())
    handle.finished.connect(answers.append)
    qtbot.waitUntil(lambda: handle.state is RunState.RUNNING)
    handle.cancel()
    was_busy = service.is_busy
    release.set()
    with qtbot.waitSignal(service.submit("Next", lambda runner: None).finished):
        pass
    assert (was_busy, answers) == (False, [])


def test_a_burst_of_progress_is_thinned_out_but_its_last_count_arrives(qtbot, service):
    release, reports = threading.Event(), []

    def job(runner):
        runner.begin("Counting", until=1, steps=100)
        runner.map(abs, range(100))
        release.wait()

    service.submit("Run", job).progressed.connect(reports.append)
    try:
        qtbot.waitUntil(lambda: bool(reports) and reports[-1].done == 100)
    finally:
        release.set()
    assert len(reports) < 100


def test_an_expected_failure_is_passed_on_in_its_own_words(qtbot, service):
    def job(runner):
        raise InfeasibleError("A1 lacks 5 MW.")

    with qtbot.waitSignal(service.submit("Run", job).failed) as failure:
        pass
    assert failure.args == ["A1 lacks 5 MW."]


def test_an_unexpected_failure_is_short_and_logged(qtbot, service, user_folder):
    with qtbot.waitSignal(service.submit("Run", lambda runner: 1 / 0).failed) as failure:
        pass
    assert "unexpected error" in failure.args[0]
    assert "Traceback" not in failure.args[0]
    assert "ZeroDivisionError" in (user_folder / "logs" / "gridgame.log").read_text(encoding="utf-8")


def test_on_a_cluster_runs_go_side_by_side(qtbot, service):
    both_started, met = threading.Barrier(2, timeout=30), []
    service.solve_on("never reached, as these runs hand out no job")
    for title in "ab":
        service.submit(title, lambda _: both_started.wait()).finished.connect(met.append)
    qtbot.waitUntil(lambda: not service.is_busy, timeout=60_000)
    assert sorted(met) == [0, 1]


def test_a_short_job_does_not_wait_behind_a_long_run(qtbot, service):
    release = threading.Event()
    long = service.submit("Long", lambda runner: release.wait())
    try:
        with qtbot.waitSignal(service.submit("Short", lambda runner: 7, at_once=True).finished) as answer:
            pass
        assert answer.args == [7] and long.is_active
    finally:
        release.set()
