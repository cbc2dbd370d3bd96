"""Names that look like formulas or markup, through every panel and export of every kind of study."""

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QGraphicsTextItem,
    QGraphicsView,
    QLabel,
    QTableView,
    QWidget,
)

from gridgame_gui.formats.registry import load_study, save_study
from gridgame_gui.formats.report import write_report
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.ui.model.document import RowRef
from gridgame_gui.ui.results.result_view import ResultView
from gridgame_gui.ui.shell.workspace import Tab
from tests.support import example
from tests.ui.operating import wait_for_runs

MARKUP, FORMULA = "<b>x</b>", "=1+1"
NAMED_TABLES = ("areas", "dsos", "buses", "lines", "units", "wind_farms", "customers", "flex_bids")


def with_awkward_names(study):
    for table in NAMED_TABLES:
        rows = range(min(len(study.table(table)), 2))
        names = (f"{MARKUP}{table[0]}{table[-2]}", f"{FORMULA}{table[0]}{table[-2]}")
        study = set_cells(study, table, {(row, "id"): names[row] for row in rows})
    return study.with_settings(name=FORMULA + MARKUP)


def texts_that_qt_interprets(window):
    for widget in window.findChildren(QWidget):
        if not widget.isVisible():
            continue
        yield widget.toolTip()
        if isinstance(widget, QLabel) and widget.textFormat() != Qt.TextFormat.PlainText:
            yield widget.text()
        if isinstance(widget, QGraphicsView):
            items = widget.scene().items()
            yield from (item.toHtml() for item in items if isinstance(item, QGraphicsTextItem))
        if isinstance(widget, QAbstractItemView):
            yield from tooltips_of(widget)


def tooltips_of(view):
    model, role = view.model(), Qt.ItemDataRole.ToolTipRole
    for column in range(model.columnCount() if isinstance(view, QTableView) else 1):
        yield model.headerData(column, Qt.Orientation.Horizontal, role) or ""
        yield from (model.index(row, column).data(role) or "" for row in range(min(model.rowCount(), 5)))


def every_view(window):
    workspace, document = window.workspace, window.document
    for table in filter(lambda name: document.study.table(name).rows, document.kind.table_names):
        workspace.show_tab(Tab.DATA)
        workspace.panels.data.reveal(table)
        document.select([RowRef(table, 0)])
        yield table
    workspace.show_tab(Tab.NETWORK)
    yield "Network"
    workspace.show_tab(Tab.RESULTS)
    result = window.findChild(ResultView)
    for title in result.page_titles:
        result.open_page(title)
        yield title


def is_drawn_bold(text):
    """Raw markup where Qt expects it, or markup that a text item has already turned into a style."""
    return (MARKUP in text and GuiQt.mightBeRichText(text)) or 'font-weight:700;">x<' in text


@pytest.mark.parametrize(
    "name", ["nine_bus", "three_identical_feeders", "auction_three_areas", "three_bus_no_outages"]
)
def test_they_stay_text_in_the_window_and_in_every_export(qtbot, window, tmp_path, name):
    study = with_awkward_names(example(name))
    window.files.open_with(lambda: study)
    window.run_control.run_active()
    wait_for_runs(qtbot, window)
    assert window.document.result, window.document.status().failure
    escaped = 0
    for view in every_view(window):
        QApplication.processEvents()
        texts = list(texts_that_qt_interprets(window))
        assert list(filter(is_drawn_bold, texts)) == [], view
        escaped += sum("&lt;b&gt;x" in text for text in texts)
    assert escaped

    write_report(tmp_path / "report.xlsx", study, [window.document.result])
    for form in ("study.xlsx", "folder"):
        save_study(study, tmp_path / form)
        read_back = load_study(tmp_path / form)
        assert [read_back.table(t).values("id") for t in NAMED_TABLES] == [
            study.table(t).values("id") for t in NAMED_TABLES
        ]
    for file in ("report.xlsx", "study.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(tmp_path / file) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if str(cell.value).startswith(FORMULA)} == {"s"}
