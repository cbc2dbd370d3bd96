"""Where the comma is the decimal mark and the point groups thousands."""

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.ui.charts import DetailTableView
from gridgame_gui.ui.widgets.forms import NumberField
from tests.ui.operating import press, type_into


@pytest.fixture(autouse=True)
def german(qapp):
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(before)


@pytest.fixture
def units(window):
    window.files.open("nine_bus")
    press(window, "Ctrl+2")
    window.workspace.panels.data.reveal("units", 0, "price")
    view = window.workspace.panels.data.page("units").view
    view.setFocus()
    return view


@pytest.mark.parametrize("typed", ["1,5", "1.5"])
def test_a_field_takes_either_decimal_mark(qtbot, typed):
    field = NumberField(0)
    qtbot.addWidget(field)
    field.selectAll()
    qtbot.keyClicks(field, typed + "\r")
    assert (field.value(), field.text()) == (1.5, "1.5")


def test_cells_are_typed_and_pasted_as_in_a_german_spreadsheet(qtbot, window, units):
    qtbot.keyClick(units, Qt.Key.Key_F2)
    type_into(QApplication.focusWidget(), "20,125")
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: window.document.study.table("units").cell(0, "price") == 20.125)
    window.workspace.panels.data.reveal("units", 1, "price")
    QApplication.clipboard().setText("1.200\n1.250,5\n0,125\n")
    press(window, "Ctrl+V")
    assert window.document.study.table("units").values("price")[:4] == [20.125, 1200, 1250.5, 0.125]


def test_a_copied_result_has_decimal_commas(qtbot):
    view = DetailTableView(DetailTable("t", "T", (Column("Area"), Column("Share")), (("A.1", 1903.25),)), "€")
    qtbot.addWidget(view)
    view.copy()
    assert QApplication.clipboard().text().splitlines()[1] == "A.1\t1903,25"


def test_a_number_field_shows_no_zeros_that_read_as_thousands(qapp):
    assert [NumberField(value).text() for value in (1, 100, 0.25)] == ["1", "100", "0.25"]
