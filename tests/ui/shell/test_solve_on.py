"""Choosing where runs are solved, against a real Dask cluster that the test starts on loopback."""

import threading

import pytest

from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.shell.run_control import SolveOnDialog
from tests.ui.operating import press, shown, wait_for_runs

distributed = pytest.importorskip("distributed")


def test_runs_go_to_the_chosen_cluster_which_is_remembered_and_then_home_again(qtbot, new_window):
    first = new_window()
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        first.commands.solve_on.trigger()
        qtbot.keyClicks(shown(qtbot, first, SolveOnDialog).address, cluster.scheduler_address + "\r")
        first.close()

        window = new_window()
        window.files.open("nine_bus")
        press(window, "F5")
        wait_for_runs(qtbot, window)
        assert window.document.state() is ScenarioState.DONE
        assert f"Started on {cluster.scheduler_address}" in window.workspace.runs.log.toPlainText()
        solved_there = cluster.scheduler.n_tasks
        assert solved_there > 0

        window.commands.solve_on.trigger()
        dialog = shown(qtbot, window, SolveOnDialog)
        dialog.here.click()
        dialog.accept()
        window.commands.run_again.trigger()
        wait_for_runs(qtbot, window)
        assert "Started on this computer" in window.workspace.runs.log.toPlainText()
        assert cluster.scheduler.n_tasks == solved_there


def test_on_a_cluster_runs_go_side_by_side(qtbot, new_window):
    service, both_started, met = new_window().context.service, threading.Barrier(2, timeout=120), []
    service.solve_on("tcp://127.0.0.1:1")  # never reached: these runs hand out no job
    for title in "ab":
        service.submit(title, lambda _: both_started.wait()).finished.connect(met.append)
    qtbot.waitUntil(lambda: not service.is_busy)
    assert sorted(met) == [0, 1]
