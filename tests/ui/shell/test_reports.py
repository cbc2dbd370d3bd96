from pathlib import Path

import pytest
from openpyxl import load_workbook
from PySide6.QtWidgets import QFileDialog

from gridgame_gui.runs.run import run_study
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.model.scenario_states import Attempt, ScenarioState
from gridgame_gui.ui.shell.files.report_dialog import ReportDialog
from tests.formats.report.reports import said
from tests.results.typed_games import game_study
from tests.ui.operating import answer, export_report, pick_file, shown


@pytest.fixture
def solved(window):
    """A window with a solved game of two, and a scenario that failed."""
    study = game_study(("North", "South/East"), lambda group: 10 * (len(group) - 1))
    study = add_scenario(study, "Broken", edit=lambda tables: tables.with_settings(currency="?"))
    window.files.open_with(lambda: study)
    document = window.document
    document.add_result(run_study(document.study))
    failure = Attempt(ScenarioState.FAILED, "The cable is cut.")
    document.note_attempt(document.tracker.fingerprint(document.tree, "Broken"), failure)
    return window


def exported(qtbot, window, folder, *player, **choice):
    path = folder / Path(export_report(qtbot, window, *player, **choice).selectedFiles()[0]).name
    pick_file(qtbot, window, path)
    assert "Left out" not in answer(qtbot, window, "Close")
    return path


def test_the_default_is_the_summary_and_picking_a_player_chooses_its_copy(qtbot, solved, tmp_path):
    summary = exported(qtbot, solved, tmp_path)
    assert summary.name == "A game - summary.xlsx"
    assert "Broken failed: The cable is cut." in said(load_workbook(summary))
    copy = exported(qtbot, solved, tmp_path, "South")
    assert copy.name == "A game - for South East.xlsx"
    assert "Statement for South/East" in (text := said(load_workbook(copy))) and "Broken" not in text

    solved.document.report_requested.emit()
    assert "reveal the other's" in shown(qtbot, solved, ReportDialog).one_player.accessibleDescription()


def test_a_full_report_opens_with_its_results_and_is_not_saved_over(qtbot, solved, tmp_path):
    path, document = exported(qtbot, solved, tmp_path, is_full=True), solved.document
    before = document.stored, document.result
    document.mark_saved()
    solved.files.close()
    solved.files.open(path)
    assert (document.stored, document.result) == before and document.state() is ScenarioState.DONE
    solved.commands.save.trigger()
    assert shown(qtbot, solved, QFileDialog).selectedFiles()[0].endswith("A game.gridgame")
