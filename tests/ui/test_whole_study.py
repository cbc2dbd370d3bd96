"""From an empty window to a saved comparison, through the real widgets only."""

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QTableView

from gridgame_gui.runs.run import run_study
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.ui.model.document import RowRef
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.network.interaction.palette import DiagramTool
from gridgame_gui.ui.scenarios.dialogs import NameDialog, ScalingDialog
from tests.support import example
from tests.ui.operating import answer, click, export_report, pick_file, press, shown, type_into, wait_for_runs

LEFT = Qt.MouseButton.LeftButton
PASTED_COLUMNS = {
    "areas": ["id"],
    "buses": ["id", "area", "load_mw"],
    "lines": ["id", "x_pu", "limit_mw"],
    "units": [
        *("id", "bus", "capacity_mw", "price"),
        *("reserve_up_mw", "reserve_down_mw", "reserve_up_price", "reserve_down_price"),
    ],
    "wind_farms": ["id", "bus", "capacity_mw"],
    "wind_scenarios": ["id", "probability", "W3", "W6", "W9"],
}


def saving(result):
    return result.game.coalitions[-1].value


def draw_the_grid(qtbot, window, lines):
    network = window.workspace.panels.network
    canvas = network.canvas
    click(network.tools.button(DiagramTool.BUS))
    for bus in range(9):
        area, corner = divmod(bus, 3)
        place = QPoint(70 + 230 * area + (0, 110, 55)[corner], (120, 120, 260)[corner])
        qtbot.mouseClick(canvas, LEFT, pos=place)
    click(network.tools.button(DiagramTool.LINE))
    for line in lines.records():
        start, end = (
            canvas.place_of(RowRef("buses", int(line[end]) - 1)).toPoint() for end in ("from_bus", "to_bus")
        )
        qtbot.mousePress(canvas, LEFT, pos=start)
        qtbot.mouseMove(canvas, end)
        qtbot.mouseRelease(canvas, LEFT, pos=end)


def paste(window, table, columns):
    rows = ([cell_text(record[column]) for column in columns] for record in table.records())
    QApplication.clipboard().setText("\n".join("\t".join(row) for row in (columns, *rows)))
    window.workspace.panels.data.reveal(table.name)
    window.workspace.panels.data.page(table.name).view.setFocus()
    press(window, "Ctrl+V")


def texts_in(panel):
    models = [view.model() for view in panel.findChildren(QTableView) if view.isVisible()]
    cells = (
        (m, row, column) for m in models for row in range(m.rowCount()) for column in range(m.columnCount())
    )
    return {model.index(row, column).data() for model, row, column in cells}


def test_the_nine_bus_study_is_built_run_varied_compared_reported_saved_and_reopened(
    qtbot, new_window, tmp_path
):
    paper, window = example("nine_bus"), new_window()
    document = window.document
    press(window, "Ctrl+N")
    draw_the_grid(qtbot, window, paper.table("lines"))
    press(window, "Ctrl+2")
    for name, columns in PASTED_COLUMNS.items():
        paste(window, paper.table(name), columns)
    window.workspace.panels.data.reveal("settings")
    qtbot.keyClick(window.workspace.panels.data.page("settings").form.fields["hold"].editor, Qt.Key.Key_Down)
    assert document.study.setting("hold") == "tie_lines"
    assert document.problems == []

    press(window, "F5")
    wait_for_runs(qtbot, window)
    assert saving(document.result) == pytest.approx(4633.1, abs=0.05)

    window.scenario_actions.new.trigger()
    naming = shown(qtbot, window, NameDialog)
    type_into(naming.name, "More wind")
    qtbot.keyClick(naming.name, Qt.Key.Key_Return)
    window.scenario_actions.scale.trigger()
    scaling = shown(qtbot, window, ScalingDialog)
    scaling.fields.place.setCurrentText("In area A1")
    qtbot.keyClicks(scaling.factor, "1.2\r")
    press(window, "Ctrl+F5")
    wait_for_runs(qtbot, window)
    windier = set_cells(paper, "wind_scenarios", {(0, "W3"): 60, (1, "W3"): 36})
    expected = saving(run_study(set_cells(windier, "wind_farms", {(0, "capacity_mw"): 60})))
    assert saving(document.result) == pytest.approx(expected, abs=0.01)
    assert abs(expected - 4633.1) > 1
    window.workspace.panels.compare.page.more.unfold()
    qtbot.waitUntil(lambda: {"4,633.1", f"{expected:,.1f}"} <= texts_in(window.workspace.panels.compare))

    export_report(qtbot, window, is_full=True)
    pick_file(qtbot, window, tmp_path / "report.xlsx")
    answer(qtbot, window, "Close")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx")
        for row in sheet.values
        for cell in row
    ]
    assert {"Base", "More wind"} <= set(cells)
    assert {4633.1, round(expected, 1)} <= {round(cell, 1) for cell in cells if isinstance(cell, float)}

    press(window, "Ctrl+S")
    pick_file(qtbot, window, tmp_path / "nine buses.gridgame")
    assert window.close()
    reopened = new_window()
    press(reopened, "Ctrl+O")
    pick_file(qtbot, reopened, tmp_path / "nine buses.gridgame")
    assert reopened.document.stored == document.stored
    assert None not in reopened.document.study.table("buses").values("x")
    assert reopened.document.results == document.results
    assert [reopened.document.state(name) for name in ("Base", "More wind")] == [ScenarioState.DONE] * 2
