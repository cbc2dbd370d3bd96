"""Time series, times and DC lines in the Data tab, the inspector and the rest of the window."""

import numpy as np
import pytest
from PySide6.QtCore import QDate, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCalendarWidget

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.table import table_of
from gridgame_gui.ui.data import DataPanel
from gridgame_gui.ui.data.panel import OVERVIEW
from gridgame_gui.ui.data.table import edits
from gridgame_gui.ui.data.time_series.dialog import ColumnsDialog
from gridgame_gui.ui.inspector import Inspector
from gridgame_gui.ui.model import history
from gridgame_gui.ui.scenarios.dialogs import SweepDialog
from gridgame_gui.ui.shell.files.recovery import Draft
from gridgame_gui.ui.shell.workspace.alerts import Banners
from tests.support import example
from tests.ui.data.test_panel import click_cell, click_header, column, open_table, paste, type_in
from tests.ui.editing import LEFT, answer, open_child, press, retype, show

MONTH = example("nine_bus_month")


@pytest.fixture
def panel(qtbot, document):
    document.open(MONTH)
    return show(qtbot, DataPanel(document), 1100, 600)


def listed(panel):
    return [name for name, item in panel.tables.items.items() if not item.isHidden()]


def test_a_study_of_one_period_lists_no_series_until_one_is_started_without_a_file(panel, document):
    document.open(example("nine_bus"))
    assert [name for name in listed(panel) if name in panel.overview.lines] == []
    assert not panel.page("settings").form.fields["time_zone"].isVisible()
    panel.tables.choose(OVERVIEW)
    panel.overview.lines["area_load"].start.click()
    dialog = open_child(panel, ColumnsDialog)
    dialog.first.setText("01.02.2025")
    dialog.accept()
    assert "is not a time" in dialog.refusal.text()
    dialog.last.setText("2025-02-02")
    dialog.accept()
    table, loads = document.study.table("area_load"), column(document, "buses", "load_mw")
    assert (len(table), table.rows[-1][:2]) == (48, ("2025-02-02 23:00", sum(loads[:3])))
    assert errors_in(document.problems) == []
    assert panel.page("area_load").plot.isVisible() and "area_load" in listed(panel)
    panel.reveal("settings")
    assert panel.page("settings").form.fields["time_zone"].isVisible()


def test_a_column_is_added_from_its_fixed_value_then_pasted_cleared_and_filled(panel, document):
    view = open_table(panel, "unit_price")
    panel.page("unit_price").add_columns.trigger()
    dialog = open_child(panel, ColumnsDialog)
    assert [dialog.owners.item(row).text() for row in range(2)] == ["G1: 21.65 €/MWh", "G3: 46.24 €/MWh"]
    dialog.owners.item(0).setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    panel.activateWindow()
    QApplication.processEvents()
    assert set(column(document, "unit_price", "G1")) == {21.65}
    click_header(view, "G2")  # selects it, and must not sort the times
    paste(view, "\n".join(map(str, range(961))))
    assert column(document, "unit_price", "G2") == list(range(961))
    assert document.study.table("unit_price").rows[-1] == ("2025-02-15 00:00", 960, None)
    click_header(view, "G1")
    press(view, "Delete")
    assert set(column(document, "unit_price", "G1")) == {None}
    type_in(view, 0, "G1", "5")
    click_header(view, "G1")
    press(view, "Ctrl+D")
    assert set(column(document, "unit_price", "G1")) == {5}


def test_a_series_is_copied_and_pasted_with_its_header_and_too_much_is_not_cut(panel, document, monkeypatch):
    view = open_table(panel, "wind_forecast")
    press(view, "Ctrl+A")
    press(view, "Ctrl+Shift+C")
    press(open_table(panel, "wind_actual"), "Ctrl+V")
    assert document.study.table("wind_actual").rows == MONTH.table("wind_forecast").rows
    monkeypatch.setattr(edits, "_MOST_COPIED_CELLS", 100)
    press(open_table(panel, "wind_forecast"), "Ctrl+A")
    press(view, "Ctrl+X")
    assert "Select fewer" in answer(view, "OK")
    assert len(document.study.table("wind_forecast")) == 960


def test_a_column_pasted_in_a_scenario_is_marked_and_reverted(panel, document):
    document.open(add_scenario(MONTH, "S"))
    document.activate("S")
    view = open_table(panel, "area_load")
    click_header(view, "A2")
    paste(view, "1")
    assert document.override("area_load", 700, "A2").inherited == MONTH.table("area_load").cell(700, "A2")
    assert document.override("area_load", 700, "A1") is None
    panel.page("area_load").table.edits.revert.trigger()
    assert document.tree.scenarios["S"].changes == ()


def test_the_plot_pairs_forecast_and_actual_shows_a_gap_and_leads_to_its_row(panel, document):
    document.edit("Gap", MONTH.with_tables(MONTH.table("wind_actual").without_rows([300])))
    view, plot = open_table(panel, "wind_actual"), panel.page("wind_actual").plot
    click_cell(view, 0, "W6")
    assert [entry.name for entry in plot.legend.entries] == ["W6 actual", "W6 forecast", "Gap"]
    x = np.datetime64("2025-01-18T12:30", "s").astype(float)
    forecast = MONTH.table("wind_forecast").cell(300, "W6")
    assert plot.text_at(QPointF(x, 0)) == f"2025-01-18 12:00\nW6 actual: gap\nW6 forecast: {forecast:g} MW"
    plot.plot.setXRange(x - 9000, x + 9000)
    place = plot.canvas.mapFromScene(plot.plot.vb.mapViewToScene(QPointF(x, 10)))
    QTest.mouseClick(plot.canvas.viewport(), LEFT, pos=place)
    assert view.selected_cells() == {"W6": [300]}
    type_in(view, 300, "time", "soon")
    assert "no plot" in plot.title.text()


def test_a_year_has_months_on_its_axis_and_room_for_its_digits(panel, document):
    days = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]")
    loads = table_of("area_load", {"time": days, "A1": np.full(len(days), 1102.675901)})
    document.edit("A year", MONTH.with_tables(loads))
    view, axis = open_table(panel, "area_load"), panel.page("area_load").plot.plot.getAxis("bottom")
    panel.grab()  # the axis learns its font as it is drawn
    ((spacing, ticks),) = axis.tickValues(*axis.range, 570)
    assert {"Mar 2020", "Nov 2020"} <= set(axis.tickStrings(ticks, 1, spacing)) and len(ticks) < 9
    assert view.columnWidth(1) > view.fontMetrics().horizontalAdvance("1102.675901")


def test_a_gap_leads_to_its_cell_and_offers_to_leave_those_periods_out(qtbot, panel, document):
    banners = show(qtbot, Banners(document))
    document.edit("Gap", set_cells(MONTH, "area_load", {(500, "A2"): None}))
    document.problems_changed.emit()
    (problem,) = errors_in(document.problems)
    panel.reveal(problem.table, problem.row, problem.column)
    assert panel.page("area_load").view.selected_cells() == {"A2": [500]}
    assert banners.problem.button.text() == "Leave those periods out"
    banners.problem.button.click()
    assert (errors_in(document.problems), banners.problem.isHidden()) == ([], True)


def test_times_are_typed_or_picked_and_zones_are_offered(panel, document):
    fields = panel.page("settings").form.fields
    retype(fields["first_period"].editor, "20.1.2025 6:00")
    assert document.study.setting("first_period") == "2025-01-20 06:00"
    fields["first_period"].editor.show_calendar()
    open_child(panel, QCalendarWidget).clicked.emit(QDate(2025, 1, 22))
    assert document.study.setting("first_period") == "2025-01-22 06:00"
    zones = fields["time_zone"].editor
    zones.activated.emit(zones.findText("Europe/Berlin"))
    assert document.study.setting("time_zone") == "Europe/Berlin"
    document.open(example("tso_dso_evening"))
    panel.activateWindow()
    type_in(open_table(panel, "flex_bids"), 1, "end", "17:45")
    assert column(document, "flex_bids", "end")[1] == "2025-02-03 17:45"


def test_the_inspector_knows_dc_lines_agreed_shares_and_what_a_series_replaces(qtbot, document):
    document.open(set_cells(MONTH, "links", {(2, "agreed_share"): None}))
    inspector = show(qtbot, Inspector(document), 270, 600)
    document.select([("dc_lines", 0)])
    assert inspector.form.fields["limit_mw"].remark.text() == "The series Line limit replaces this."
    retype(inspector.form.fields["reverse_limit_mw"].editor, "12")
    assert column(document, "dc_lines", "reverse_limit_mw") == [12, None]
    inspector.link_button.click()
    assert inspector.title.text() == "Link A2:A3" and ">DC12<" in inspector.related.text()
    assert inspector.form.fields["agreed_share"].editor.placeholderText() == "0.1"
    document.select([("dc_lines", 1)])
    assert inspector.form.fields["limit_mw"].remark.isHidden()


def test_a_new_farm_is_given_its_forecast_from_the_inspector(qtbot, document):
    document.open(add_row(MONTH, "wind_farms", {"bus": "1", "capacity_mw": 10}))
    inspector = show(qtbot, Inspector(document), 270, 600)
    (problem,) = errors_in(document.problems)
    document.select([("wind_farms", document.study.table("wind_farms").row_of_id[problem.column])])
    inspector.forecast_button.click()
    assert (errors_in(document.problems), inspector.forecast_button.isHidden()) == ([], True)


def test_the_sweep_form_suggests_the_policies(qtbot, document):
    document.open(MONTH)
    asked = []
    dialog = SweepDialog(None, document, lambda parameter, values, *_: asked.append((parameter.row, values)))
    dialog.ways.setCurrentIndex(1)
    dialog.cell.table.setCurrentText("Settings")
    dialog.cell.row.setCurrentText("Share policy")
    dialog.accept()
    assert asked == [("share_policy", ["optimal", "agreed"])]


def test_a_recovery_copy_rewrites_only_the_edited_column_and_reads_back_whole(tmp_path):
    def files():
        return {(path.name, path.stat().st_ino) for path in (tmp_path / "draft.series").iterdir()}

    draft, edited = Draft(tmp_path / "draft.gridgame"), set_cells(MONTH, "area_load", {(3, "A1"): "lots"})
    draft.write(MONTH, None)
    before = files()
    draft.write(edited, None)
    assert (len(files() - before), len(files())) == (2, len(before))  # the column, and the index
    assert draft.read() == edited
    (tmp_path / "draft.series" / edited.table("area_load").series["A1"].digest.hex()).write_bytes(b"")
    with pytest.raises(InputError, match="damaged"):
        draft.read()
    draft.discard()
    assert list(tmp_path.iterdir()) == []


def test_the_undo_history_lets_go_of_its_oldest_series_and_never_looks_saved_for_it(document, monkeypatch):
    monkeypatch.setattr(history, "MOST_BYTES", 50_000)  # two copies of area_load
    document.open(MONTH)
    for _ in range(5):
        document.edit("Add", add_row(document.study, "area_load"))
    while document.undo_stack.canUndo():
        document.undo_stack.undo()
    assert (len(document.study.table("area_load")), document.is_modified) == (963, True)
    while document.undo_stack.canRedo():
        document.undo_stack.redo()
    assert len(document.study.table("area_load")) == 965
