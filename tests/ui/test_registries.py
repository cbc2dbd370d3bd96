"""A kind of study, a rule and a file format that are registered by one call work in the window."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QTableView

from gridgame_gui.formats.registry import register_format
from gridgame_gui.games.rules.catalogue import register_rule
from gridgame_gui.markets.kinds import register_kind
from gridgame_gui.ui.importing.case_dialog import CaseDialog
from gridgame_gui.ui.shell.help_window import page_text
from tests.toys import (
    SHAPLEY_COSTS,
    TENANTS,
    TOY_FORMAT,
    TOY_KIND,
    TOY_RULE,
    write_chain,
)
from tests.ui.operating import menu, pick_file, press, shown, wait_for_runs

pytestmark = pytest.mark.usefixtures("registries_restored")


def shown_cells(window):
    """The text of every cell of the tables on the open page of results."""
    views = [view for view in window.workspace.panels.results.findChildren(QTableView) if view.isVisible()]
    models = [view.model() for view in views]
    return {
        model.index(row, column).data()
        for model in models
        for row in range(model.rowCount())
        for column in range(model.columnCount())
    }


def run(qtbot, window):
    press(window, "F5")
    wait_for_runs(qtbot, window)
    return {allocation.rule: allocation.amounts for allocation in window.document.result.allocations}


def test_a_new_kind_is_started_filled_in_run_and_explained(qtbot, new_window):
    register_kind(TOY_KIND)
    window = new_window()
    menu(window, "New")["Shared transformer"].trigger()
    assert [problem.message for problem in window.document.problems] == ["Add a tenant."]
    data = window.workspace.panels.data
    assert list(data.tables.items)[:3] == ["settings", "tenants", "notes"]
    assert "transformer_price" in data.page("settings").form.fields
    QApplication.clipboard().setText(
        "Name\tPeak (MW)\n" + "".join("{id}\t{peak_mw}\n".format(**row) for row in TENANTS)
    )
    data.reveal("tenants")
    data.page("tenants").view.setFocus()
    press(window, "Ctrl+V")
    assert run(qtbot, window)["shapley"] == pytest.approx(SHAPLEY_COSTS)
    window.workspace.panels.results.view.open_page("Transformer")
    assert {"Mill", "Port"} <= shown_cells(window)
    assert TOY_KIND.help in page_text("transformer")
    assert "`transformer_price`" in page_text("transformer")


def test_a_new_rule_is_shown_and_explained(qtbot, new_window):
    register_rule(TOY_RULE)
    window = new_window()
    window.files.open("nine_bus")
    assert run(qtbot, window)["first"]["A1"] == pytest.approx(4633.1, abs=0.05)
    window.workspace.panels.results.view.open_page("Allocations")
    assert "First takes all" in shown_cells(window)
    assert TOY_RULE.explanation in page_text("rules")


def test_a_new_format_is_offered_previewed_and_run(qtbot, new_window, tmp_path):
    register_format(TOY_FORMAT)
    window, areas_offered = new_window(), []

    def import_once_read():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, CaseDialog) and dialog.import_button.isEnabled():
            choices = dialog.form.areas_from
            areas_offered.extend(map(choices.itemText, range(choices.count())))
            dialog.import_button.click()

    QTimer(window, interval=10, timeout=import_once_read).start()
    press(window, "Ctrl+O")
    assert "*.chain" in shown(qtbot, window, QFileDialog).nameFilters()[0]
    pick_file(qtbot, window, write_chain(tmp_path))
    qtbot.waitUntil(lambda: len(window.document.study.table("buses")) == 2)
    assert "The file's regions" in areas_offered
    assert list(run(qtbot, window)["shapley"]) == ["Z0", "Z1"]
