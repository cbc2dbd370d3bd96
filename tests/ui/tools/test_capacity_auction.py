import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.study.bids import bids_by_area
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools import all_tools
from tests.markets.capacity_auction.auctions import areas_and_links
from tests.support import example

CHAIN = areas_and_links(("A", "B"), ("B", "C<i>x</i>"))


@pytest.fixture
def open_tool(qtbot, document, service):
    window = QWidget()
    qtbot.addWidget(window)

    def opened(title, study):
        document.open(study)
        (tool,) = (tool for tool in all_tools() if tool.title.startswith(title))
        tool.open(ToolContext(window, document, service))
        return window.findChildren(QDialog)[-1]

    return opened


@pytest.fixture
def wait(qtbot, service):
    return lambda: qtbot.waitUntil(lambda: not service.is_busy)


def test_bids_are_typed_pasted_and_filled_in_as_one_undo_step(qtbot, open_tool, document):
    dialog = open_tool("Enter bids", CHAIN)
    assert not dialog.apply_button.isEnabled()
    dialog.view.edit(dialog.model.index(1, 1))
    editor = dialog.view.indexWidget(dialog.model.index(1, 1))
    qtbot.keyClicks(editor, "12.5")
    qtbot.keyClick(editor, Qt.Key.Key_Tab)
    paste, refuse = dialog.view.actions()
    QGuiApplication.clipboard().setText("3,5\r\n\r\n-1\r\n")
    dialog.view.selectRow(2)
    paste.trigger()
    assert dialog.model.bid == {(0.0,): 0, (0.1,): 12.5, (0.2,): 3.5, (0.4,): -1}
    dialog.view.selectRow(4)
    refuse.trigger()

    dialog.area.setCurrentText("B")
    dialog.grid.step.setValue(20)
    for field, coefficient in zip(dialog.coefficients["B"], (100, 0, -50), strict=True):
        field.setValue(coefficient)
    dialog.fill_button.click()
    dialog.area.setCurrentText("A")
    dialog.apply_button.click()

    bids = bids_by_area(document.study)
    assert bids["A"] == {(0.0,): 0, (0.1,): 12.5, (0.2,): 3.5}
    assert (len(bids["B"]), bids["B"][0.2, 0.4]) == (9, 12)
    document.undo_stack.undo()
    assert document.study == CHAIN


@pytest.mark.parametrize(
    ("row", "text", "words"),
    [
        (1, "1\nmuch", "'much' is not a number"),
        (0, "4", "worth 0"),
        (4, "1\n2", "at most 1"),
        (1, "1\t2", "one column"),
    ],
)
def test_a_bad_entry_is_explained_and_changes_nothing(open_tool, row, text, words):
    dialog = open_tool("Enter bids", CHAIN)
    dialog.model.paste(row, text)
    assert words in dialog.status.text()
    assert dialog.model.bid == {(0.0,): 0}


def test_workbooks_go_out_and_come_back(open_tool, wait, document, tmp_path):
    export = open_tool("Export bid", CHAIN)
    export.folder.setText(str(tmp_path))
    export.export_button.click()
    wait()
    assert "Wrote 3 workbooks" in export.status.text()
    path = tmp_path / "Bid of A.xlsx"
    workbook = load_workbook(path)
    workbook.active["B3"], workbook.active["C3"] = 8, 2
    workbook.save(path)
    export.export_button.click()
    wait()
    assert "already holds" in export.status.text()

    dialog = open_tool("Import bid", CHAIN)
    dialog.read([path])
    wait()
    assert "cell C3" in dialog.findChild(QPlainTextEdit).toPlainText()
    assert not dialog.apply_button.isEnabled()
    workbook.active["C3"] = 0.1
    workbook.save(path)
    dialog.read(sorted(tmp_path.glob("*.xlsx")))
    wait()
    assert document.study == CHAIN
    dialog.apply_button.click()
    assert bids_by_area(document.study)["A"] == {(0.0,): 0, (0.1,): 8}


def test_derived_bids_are_previewed_and_then_labelled_in_the_study(open_tool, wait, document):
    dialog = open_tool("Derive bids", example("nine_bus"))
    dialog.grid.largest.setValue(10)
    dialog.derive_button.click()
    wait()
    assert [len(table.rows) for table in dialog.tables] == [2, 4, 2]
    dialog.apply_button.click()
    assert len(document.study.table("capacity_bids")) == 8
    assert document.kind.name == "capacity_auction"
    assert document.study.table("notes").values("kind")[-1] == "generated"


def test_a_manipulation_shows_the_true_utilities_and_the_bound(open_tool, wait):
    dialog = open_tool("Try a manipulation", example("auction_three_areas"))
    dialog.manipulators.item(1).setCheckState(Qt.CheckState.Checked)
    dialog.factor.setValue(5)
    dialog.try_button.click()
    wait()
    dialog.epsilon_bound.setValue(0.3)
    joint, by_area, _ = dialog.tables
    assert [row[2] for row in joint.rows] == pytest.approx([1.679, 0.996], abs=1e-3)
    assert by_area.rows[3][-1] == pytest.approx(0.3 + 0.343 - 0.468, abs=1e-3)
    dialog.factor.setValue(3)
    assert dialog.tables == []


def test_the_estimate_shows_its_distribution_and_can_be_stopped(open_tool, wait):
    dialog = open_tool("Estimate the bound", example("auction_three_areas"))
    dialog.count.setValue(30_000)
    dialog.estimate_button.click()
    wait()
    distribution, quantiles = dialog.tables
    assert sum(row[1] for row in distribution.rows) == pytest.approx(1)
    assert 0.2 < quantiles.rows[-1][1] < 0.34

    dialog.count.setValue(10_000_000)
    dialog.estimate_button.click()
    dialog.stop_button.click()
    wait()
    assert (dialog.status.text(), dialog.inputs.isEnabled()) == ("Stopped.", True)


def test_closing_a_dialog_ends_its_run(qtbot, open_tool, service):
    dialog = open_tool("Estimate the bound", example("auction_three_areas"))
    dialog.count.setValue(10_000_000)
    with qtbot.waitSignal(service.submitted) as submitted:
        dialog.estimate_button.click()
    with qtbot.waitSignal(submitted.args[0].cancelled):
        dialog.close()


@pytest.mark.parametrize(
    ("title", "study", "words"),
    [
        ("Derive bids", CHAIN, "needs the network"),
        ("Try a manipulation", CHAIN, "no bids"),
        ("Enter bids", example("shared_cable"), "at least two areas"),
    ],
)
def test_a_tool_says_what_the_study_lacks(open_tool, title, study, words):
    with pytest.raises(InputError, match=words):
        open_tool(title, study)


def test_enter_moves_down_the_bids_and_never_closes_the_dialog(qtbot, open_tool):
    dialog = open_tool("Enter bids", CHAIN)
    dialog.view.setCurrentIndex(dialog.model.index(1, 1))
    dialog.view.setFocus()
    qtbot.keyClicks(dialog.view, "7")
    qtbot.keyClick(dialog.view.indexWidget(dialog.model.index(1, 1)), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: (0.1,) in dialog.model.bid)
    qtbot.keyClick(dialog.view, Qt.Key.Key_Return)
    qtbot.keyClick(dialog.coefficients["A"][0], Qt.Key.Key_Return)
    assert dialog.isVisible() and dialog.view.currentIndex().row() == 3
