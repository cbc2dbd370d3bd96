import gc
import multiprocessing
import os
import threading
import time
import weakref
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QProgressBar, QToolButton

from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.model.solver_service import RunHandle, RunState
from tests.support import example
from tests.ui.operating import answer, change, click, press, wait_for_runs


@pytest.fixture
def window(window):
    window.files.open_with(lambda: add_scenario(example("shared_cable"), "Other"))
    return window


def start_an_endless_solve(qtbot, window):
    """Starts a run that never ends. Returns once a worker is at it, with that worker's process id."""
    workers = []

    def job(runner):
        runner.begin("Waiting", until=1, steps=2)
        workers.append(runner.call(os.getpid))
        runner.call(time.sleep, 3600)

    handle = window.context.service.submit("Endless", job)
    qtbot.waitUntil(lambda: bool(workers) and handle.state is RunState.RUNNING)
    return handle, workers[0]


def test_the_window_answers_and_shows_progress_and_its_cancel_button_works(qtbot, window):
    handle, _ = start_an_endless_solve(qtbot, window)
    runs = window.workspace.runs
    click(window.statusBar().runs_button)
    assert runs.isVisible()
    qtbot.waitUntil(lambda: "Waiting, 1 of 2" in runs.list.topLevelItem(0).text(2))
    assert runs.findChild(QProgressBar).value() == 50
    with qtbot.waitSignal(handle.cancelled):
        click(runs.findChild(QToolButton))
    assert "Endless: Cancelled" in runs.log.toPlainText()


def test_the_status_bar_follows_and_cancels_a_run_while_the_log_takes_no_room(qtbot, window):
    handle, _ = start_an_endless_solve(qtbot, window)
    bar = window.statusBar()
    qtbot.waitUntil(lambda: "Waiting, 1 of 2" in bar.run_label.text())
    assert (bar.bar.isVisible(), bar.bar.value(), window.workspace.runs.isVisible()) == (True, 50, False)
    with qtbot.waitSignal(handle.cancelled):
        click(bar.cancel_button)
    assert not bar.cancel_button.isVisible()


def test_results_and_compare_have_the_whole_window_and_a_failure_stays_findable(qtbot, window):
    workspace, bar = window.workspace, window.statusBar()
    for keys in ("F5", "Ctrl+4"):
        press(window, keys)
        wait_for_runs(qtbot, window)
        qtbot.waitUntil(lambda: workspace.centralWidget().size() == workspace.size())
    window.context.service.submit("Faulty", lambda _: 1 / 0)
    wait_for_runs(qtbot, window)
    assert bar.runs_button.text() == "A run failed"
    press(window, "Ctrl+2")
    assert workspace.manager.isVisible()
    change(window.document, "coalitions", 0, "value", "much")
    qtbot.waitUntil(lambda: bar.problems_button.text() == "1 error")
    for is_open in (True, False):
        click(bar.problems_button)
        assert workspace.problems.isVisible() is is_open


def test_a_worker_killed_mid_solve_costs_that_run_only(qtbot, window):
    window.files.open("nine_bus")
    handle, worker = start_an_endless_solve(qtbot, window)
    press(window, "F5")
    assert window.document.state() is ScenarioState.QUEUED
    with qtbot.waitSignal(handle.failed) as failure:
        next(child for child in multiprocessing.active_children() if child.pid == worker).kill()
    assert "stopped unexpectedly" in failure.args[0]
    wait_for_runs(qtbot, window)
    assert window.document.result.game.coalitions[-1].value == pytest.approx(4633.1, abs=0.05)


def test_a_result_whose_inputs_were_edited_meanwhile_is_out_of_date_until_the_edit_is_undone(qtbot, window):
    window.run_control.run_active()
    change(window.document, "coalitions", 0, "value", 77)
    wait_for_runs(qtbot, window)
    assert window.document.state() is ScenarioState.OUT_OF_DATE
    assert window.document.result.game.coalitions[0].value != 77
    press(window, "Ctrl+Z")
    assert window.document.state() is ScenarioState.DONE


def test_a_result_goes_to_its_own_scenario_after_a_switch(qtbot, window):
    document = window.document
    document.activate("Other")
    change(document, "coalitions", 0, "value", 77)
    window.run_control.run_active()
    document.activate("Base")
    wait_for_runs(qtbot, window)
    assert (document.result, list(document.results)) == (None, ["Other"])


def test_a_run_does_not_follow_into_the_next_study(qtbot, window):
    window.run_control.run_active()
    window.document.open(example("nine_bus"))
    wait_for_runs(qtbot, window)
    assert (window.document.results, window.document.is_modified) == ({}, False)


def test_closing_during_a_run_asks_and_then_ends_the_worker(qtbot, window):
    _, worker = start_an_endless_solve(qtbot, window)
    window.close()
    answer(qtbot, window, "Keep running")
    assert window.context.service.is_busy
    window.close()
    answer(qtbot, window, "Stop the run")
    qtbot.waitUntil(window.isHidden)
    assert worker not in [child.pid for child in multiprocessing.active_children()]


class Payload:
    """Stands for the study that a job holds."""


def test_fifty_runs_and_cancels_leak_no_process_thread_file_or_job(qtbot, window):
    service, payloads = window.context.service, weakref.WeakSet()

    def resources():
        service.submit("Short", lambda runner: runner.call(os.getpid))
        wait_for_runs(qtbot, window)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        open_files = len(list(Path("/dev/fd").iterdir())) if Path("/dev/fd").is_dir() else 0
        return len(multiprocessing.active_children()), threading.active_count(), open_files

    def submit():
        payload = Payload()
        payloads.add(payload)
        return service.submit("Long", lambda runner: (runner.call(time.sleep, 3600), payload))

    before = resources()
    for number in range(50):
        submit().started.connect(
            lambda pause=number % 5 * 4: QTimer.singleShot(pause, window.commands.cancel.trigger)
        )
        wait_for_runs(qtbot, window)
    processes, threads, files = (now - then for now, then in zip(resources(), before, strict=True))
    # Other tests' libraries share this process. A leak at even one of the five pauses would count ten.
    assert processes <= 0 and threads < 5 and files < 5, (processes, threads, files)
    assert (service.findChildren(RunHandle), len(payloads)) == ([], 0)
    assert window.workspace.runs.list.topLevelItemCount() < 50


def test_results_shown_one_after_another_leave_no_result_or_widget_behind(qtbot, window):
    def run_and_count():
        window.run_control.run_active()
        wait_for_runs(qtbot, window)
        results.append(weakref.ref(window.document.result))
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return len(window.findChildren(QObject))

    results, counts = [], []
    for number in range(6):
        change(window.document, "coalitions", 0, "value", 77 + number)
        counts.append(run_and_count())
    gc.collect()
    assert window.workspace.panels.results.isVisible()
    assert counts[-1] <= counts[2]
    assert sum(result() is not None for result in results) == 1


def test_the_list_of_runs_starts_afresh_with_another_study(qtbot, window):
    window.run_control.run_active()
    wait_for_runs(qtbot, window)
    assert window.workspace.runs.list.topLevelItemCount() == 1
    window.document.open(example("nine_bus"))
    assert window.workspace.runs.list.topLevelItemCount() == 0
