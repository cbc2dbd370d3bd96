import os
import subprocess
import sys

import openpyxl
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from gridgame_gui.formats.native.study_file import read_study_file, write_study_file
from gridgame_gui.ui.app import FaultGuard
from gridgame_gui.ui.shell.files.recovery import abandoned_drafts
from tests.support import example
from tests.ui.operating import (
    answer,
    change,
    export_report,
    fill_this_workers_disk,
    hold_files_open_in_this_worker,
    pick_file,
    press,
    sync_to_a_full_disk,
    wait_for_runs,
)


def first_value(study):
    return study.table("coalitions").cell(0, "value")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "Câble partagé.gridgame"
    write_study_file(example("shared_cable"), path)
    return path


@pytest.fixture
def edited(window, path):
    window.files.open(path)
    change(window.document, "coalitions", 0, "value", 77)
    return window


@pytest.fixture
def fill_the_disk(monkeypatch):
    return lambda: monkeypatch.setattr(os, "fsync", sync_to_a_full_disk)


@pytest.mark.parametrize(
    ("button", "closes", "saves"),
    [("Save", True, True), ("Don't save", True, False), ("Cancel", False, False)],
)
def test_closing_asks_about_unsaved_work(qtbot, edited, path, button, closes, saves):
    edited.close()
    assert "not saved" in answer(qtbot, edited, button)
    qtbot.waitUntil(lambda: edited.isVisible() is not closes)
    assert (first_value(read_study_file(path)) == 77) is saves


def test_opening_another_study_asks_too_and_a_new_file_gets_its_suffix(qtbot, window, tmp_path):
    window.files.open("shared_cable")
    change(window.document, "coalitions", 0, "value", 77)
    window.files.open("nine_bus")
    answer(qtbot, window, "Save")
    pick_file(qtbot, window, tmp_path / "cable v1.2")
    assert first_value(read_study_file(tmp_path / "cable v1.2.gridgame")) == 77
    assert (window.document.study, window.files.path) == (example("nine_bus"), None)


def test_a_half_typed_cell_is_saved(qtbot, window, path):
    window.files.open(path)
    window.workspace.panels.data.reveal("coalitions", 0, "value")
    for digit in "78":
        qtbot.keyClick(QApplication.focusWidget(), digit)
    press(window, "Ctrl+S")
    assert first_value(read_study_file(path)) == 78


def test_a_full_disk_says_so_keeps_the_old_file_and_stops_the_close(qtbot, edited, path, fill_the_disk):
    before = path.read_bytes()
    fill_the_disk()
    edited.close()
    answer(qtbot, edited, "Save")
    assert "the disk is full. The existing file is unchanged" in answer(qtbot, edited, "OK")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
    assert edited.isVisible()
    assert edited.document.is_modified


def test_a_read_only_folder_says_so(qtbot, edited, path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions do not stop root
    press(edited, "Ctrl+S")
    assert "read-only" in answer(qtbot, edited, "OK")
    assert read_study_file(path) == example("shared_cable")


def test_a_full_disk_on_export_says_so_and_a_stale_result_is_not_reported(
    qtbot, edited, tmp_path, worker_pool, request
):
    press(edited, "F5")
    wait_for_runs(qtbot, edited)
    export_report(qtbot, edited)
    pick_file(qtbot, edited, tmp_path / "first.xlsx")
    answer(qtbot, edited, "Close")
    assert "Summary" in openpyxl.load_workbook(tmp_path / "first.xlsx").sheetnames

    request.addfinalizer(worker_pool.end_workers)
    worker_pool.submit(fill_this_workers_disk).result()
    export_report(qtbot, edited)
    pick_file(qtbot, edited, tmp_path / "second.xlsx")
    assert "the disk is full" in answer(qtbot, edited, "OK")
    change(edited.document, "coalitions", 0, "value", 76)
    press(edited, "Ctrl+E")
    assert "out of date" in answer(qtbot, edited, "OK")
    assert not (tmp_path / "second.xlsx").exists()


def test_a_report_that_is_open_in_another_program_is_named_and_left_as_it_is(
    qtbot, edited, tmp_path, worker_pool, request
):
    report = tmp_path / "Études été" / "Bericht für Zürich.xlsx"
    report.parent.mkdir()
    press(edited, "F5")
    wait_for_runs(qtbot, edited)

    def export():
        export_report(qtbot, edited).setOption(QFileDialog.Option.DontConfirmOverwrite)
        pick_file(qtbot, edited, report)

    export()
    assert str(report) in answer(qtbot, edited, "Close")
    first = report.read_bytes()
    request.addfinalizer(worker_pool.end_workers)
    worker_pool.submit(hold_files_open_in_this_worker).result()
    export()
    message = answer(qtbot, edited, "OK")
    assert str(report) in message and "open in another program" in message
    assert (list(report.parent.iterdir()), report.read_bytes()) == ([report], first)


def test_the_study_is_exported_whole_and_an_opened_workbook_is_never_saved_over(qtbot, edited, tmp_path):
    edited.commands.export_workbook.trigger()
    pick_file(qtbot, edited, tmp_path / "study.xlsx")
    wait_for_runs(qtbot, edited)
    stored = edited.document.stored
    edited.files.save()
    edited.files.open(tmp_path / "study.xlsx")
    assert (edited.document.stored, edited.files.path) == (stored, None)


def test_a_file_that_someone_else_has_saved_is_not_written_over_unasked(qtbot, edited, path):
    write_study_file(example("nine_bus"), path)
    os.utime(path, (1e9, 1e9))
    press(edited, "Ctrl+S")
    assert "someone else" in answer(qtbot, edited, "Cancel")
    assert read_study_file(path) == example("nine_bus")


def test_a_damaged_file_is_refused_and_the_open_study_stays(qtbot, edited, path, tmp_path):
    damaged = tmp_path / "damaged.gridgame"
    damaged.write_bytes(path.read_bytes()[:200])
    edited.files.open(damaged)
    answer(qtbot, edited, "Don't save")
    assert "is damaged" in answer(qtbot, edited, "OK")
    assert (first_value(edited.document.study), edited.files.path) == (77, path)
    assert edited.document.is_modified


KILLED_WHILE_SAVING = """
import os, sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from gridgame_gui.ui import app
application = QApplication([])
window = app.MainWindow(app.SolverService(app.WorkerPool()))
window.files.open(sys.argv[1])
window.document.edit("Rename", window.document.study.with_settings(name="A morning's work"))
while not list(Path(os.environ["GRIDGAME_HOME"]).glob("recovery/*.gridgame")):
    application.processEvents()
    time.sleep(0.05)
os.fsync = lambda descriptor: (os.ftruncate(descriptor, 100), os.kill(os.getpid(), 9))
window.files.save()
"""


def test_a_kill_in_the_middle_of_a_save_keeps_the_file_and_autosave_has_the_work(qtbot, new_window, path):
    run = subprocess.run([sys.executable, "-c", KILLED_WHILE_SAVING, path], timeout=600, check=False)
    assert abs(run.returncode) == 9
    assert read_study_file(path) == example("shared_cable")

    window = new_window()
    window.files.begin(None)
    assert "A morning's work" in answer(qtbot, window, "Later")
    window.commands.recover.trigger()
    answer(qtbot, window, "Recover")
    assert window.document.is_modified
    press(window, "Ctrl+S")
    assert read_study_file(path).name == "A morning's work"
    window.close()
    assert abandoned_drafts() == []


def test_the_draft_of_a_living_window_is_not_offered_and_goes_with_a_save(qtbot, edited, user_folder):
    def drafts():
        return list(user_folder.glob("recovery/*.gridgame"))

    edited.files.autosave.save_now()
    qtbot.waitUntil(lambda: len(drafts()) == 1)
    assert abandoned_drafts() == []
    edited.files.save()
    qtbot.waitUntil(lambda: not drafts())


def test_a_failing_autosave_says_so(qtbot, edited, fill_the_disk):
    fill_the_disk()
    edited.files.autosave.save_now()
    qtbot.waitUntil(lambda: "Autosave failed" in edited.statusBar().currentMessage())


def test_an_unexpected_error_shows_one_short_message_writes_a_log_and_keeps_the_study(
    qtbot, edited, user_folder
):
    with FaultGuard(edited, edited.files.autosave.save_now):
        for _ in range(3):
            QTimer.singleShot(0, lambda: {}["surprise"])
        message = answer(qtbot, edited, "OK")
    assert "Your study is still open" in message
    assert "Traceback" not in message
    assert not edited.findChildren(QMessageBox)
    assert "KeyError: 'surprise'" in (user_folder / "logs" / "gridgame.log").read_text(encoding="utf-8")
    qtbot.waitUntil(lambda: any(user_folder.glob("recovery/*.gridgame")))
    assert first_value(read_study_file(next(user_folder.glob("recovery/*.gridgame")))) == 77
