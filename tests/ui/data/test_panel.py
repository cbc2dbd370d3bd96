import random

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QMessageBox

from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.ui.data import DataPanel
from gridgame_gui.ui.widgets.text import Remark
from tests.support import example
from tests.ui.editing import LEFT, NO_KEYS, answer, choose, open_child, press, retype, show, trigger

SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def panel(qtbot, document):
    return show(qtbot, DataPanel(document), 1100, 600)


@pytest.fixture
def german_locale():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale.system())


def open_table(panel, name):
    panel.reveal(name)
    return panel.page(name).view


def index_of(view, position, column):
    return view.cells.index(position, view.cells.columns.index(column))


def click_cell(view, position, column, keys=NO_KEYS):
    view.scrollTo(index_of(view, position, column))
    QTest.mouseClick(view.viewport(), LEFT, keys, view.visualRect(index_of(view, position, column)).center())


def click_header(view, column):
    header = view.horizontalHeader()
    middle = header.sectionViewportPosition(view.cells.columns.index(column)) + 20
    QTest.mouseClick(header.viewport(), LEFT, NO_KEYS, QPoint(middle, 8))


def type_in(view, position, column, text):
    click_cell(view, position, column)
    press(view, "F2")
    retype(open_child(view, QLineEdit), text)
    QApplication.processEvents()


def paste(view, text):
    QApplication.clipboard().setText(text)
    press(view, "Ctrl+V")


def column(document, table, name):
    return document.study.table(table).values(name)


def test_every_input_table_and_setting_can_be_edited(panel, document):
    document.open(Study())
    names = [name for name, spec in TABLES.items() if spec.is_input and name != "settings"]
    for name in [*names, "notes"]:
        before = len(document.study.table(name))  # a new farm or customer brings scenarios
        press(open_table(panel, name), "Insert")
        assert len(document.study.table(name)) == before + 1, name
    assert panel.page("settings").form.fields.keys() == SETTINGS.keys()


def test_typing_reads_numbers_as_written_and_moves_down(panel, document):
    view = open_table(panel, "links")
    type_in(view, 0, "max_share", "25%")
    assert column(document, "links", "max_share") == [0.25, 1]
    assert document.selection == {("links", 1)}


@pytest.mark.parametrize(
    ("key", "cell"),
    [
        (Qt.Key.Key_Down, (4, "price")),
        (Qt.Key.Key_Up, (2, "price")),
        (Qt.Key.Key_Tab, (3, "reserve_up_mw")),
        (Qt.Key.Key_Right, (3, "reserve_up_mw")),
        (Qt.Key.Key_Left, (3, "capacity_mw")),
    ],
)
def test_leaving_a_cell_keeps_what_was_typed_and_moves_one_step(panel, document, key, cell):
    view = open_table(panel, "units")
    click_cell(view, 3, "price")
    QTest.keyClicks(view, "7")
    QTest.keyClick(open_child(view, QLineEdit), key)
    assert (column(document, "units", "price")[3], view.selected_cells()) == (7, {cell[1]: [cell[0]]})


def test_after_f2_the_arrows_move_within_the_text(panel, document):
    view = open_table(panel, "units")
    click_cell(view, 3, "price")
    QTest.keyClicks(view, "7")
    for key in (Qt.Key.Key_F2, Qt.Key.Key_Left, Qt.Key.Key_1, Qt.Key.Key_Down):
        QTest.keyClick(open_child(view, QLineEdit), key)
    assert column(document, "units", "price")[3] == 17


@pytest.mark.parametrize(
    ("keys", "bus", "cell"),
    [
        ([Qt.Key.Key_Return], "9", (4, "bus")),
        ([Qt.Key.Key_Tab], "9", (3, "capacity_mw")),
        ([Qt.Key.Key_Right], "9", (3, "capacity_mw")),
        ([Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return], "90", (4, "bus")),
    ],
)
def test_one_key_ends_an_edit_while_suggestions_are_shown(qtbot, panel, document, keys, bus, cell):
    buses = document.study.table("buses")
    document.edit("Add", document.study.with_tables(buses.with_rows_added([{"id": "90"}])))
    view = open_table(panel, "units")
    click_cell(view, 3, "bus")
    QTest.keyClicks(view, "9")
    suggestions = open_child(view, QLineEdit).completer().popup()
    assert suggestions.isVisible()
    for key in keys:
        QTest.keyClick(suggestions, key)
    qtbot.waitUntil(lambda: view.selected_cells() == {cell[1]: [cell[0]]})
    assert column(document, "units", "bus")[3] == bus


def test_typing_in_the_blank_row_adds_one_in_a_single_step(panel, document):
    view = open_table(panel, "units")
    type_in(view, 9, "price", "12")
    assert document.study.table("units").rows[9][:4] == ("G10", None, 50, 12)
    assert (view.cells.rowCount(), document.undo_stack.count()) == (11, 1)
    assert (view.currentIndex().row(), view.selected_columns()) == (10, ["price"])


def test_renaming_follows_references_and_a_taken_name_is_refused(panel, document):
    view = open_table(panel, "wind_farms")
    type_in(view, 0, "id", "007")
    assert document.study.table("wind_scenarios").series_columns[0] == "007"
    type_in(view, 0, "id", "W6")
    assert "already has a row named W6" in answer(panel, "OK")


def test_problems_appear_in_the_cell_without_disturbing_the_next_edit(qtbot, panel, document):
    view = open_table(panel, "units")
    type_in(view, 0, "price", "cheap")
    QTest.keyClicks(view, "3")
    editor = open_child(view, QLineEdit)
    qtbot.waitUntil(lambda: bool(view.cells.problems_at(index_of(view, 0, "price"))))
    assert editor.text() == "3"
    click_cell(view, 0, "price")
    assert panel.page("units").status.text() == "'cheap' is not a number."
    assert not panel.tables.items["units"].icon(0).isNull()


def test_a_sorted_and_filtered_table_edits_the_rows_that_are_shown(panel, document):
    view = open_table(panel, "units")
    click_header(view, "price")
    click_header(view, "price")
    QTest.keyClicks(panel.page("units").filter, "capacity < 100")
    click_cell(view, 0, "price")
    paste(view, "1\r\n2\r\n")
    assert column(document, "units", "price") == [20, 30, 40, 30, 40, 1, 25, 35, 2]
    assert column(document, "units", "id") == [f"G{number}" for number in range(1, 10)]
    panel.reveal("units", 0, "price")
    assert view.selected_cells() == {"price": [0]}


def test_a_paste_with_headers_matches_columns_and_rows_and_says_what_it_left_out(panel, document):
    paste(open_table(panel, "units"), "Colour\tPmax (kW)\tName\nred\t1500\tG9\nblue\t2000\tNA\n")
    assert column(document, "units", "capacity_mw")[8:] == [1.5, 2]
    assert column(document, "units", "id")[9] == "NA"
    assert "pasted column 1" in panel.page("units").status.text()
    assert document.undo_stack.count() == 1


@pytest.mark.parametrize("keys", ["Ctrl+C", "Ctrl+Shift+C"])
def test_a_copied_table_pastes_back_the_same_in_any_locale(panel, document, german_locale, keys):
    changes = {(0, "owner"): '=A1\t"x"', (1, "owner"): "007", (0, "price"): 1.125, (1, "in_service"): False}
    source = set_cells(example("nine_bus"), "units", changes)
    source = set_cells(
        source,
        "units",
        {(row, "reserve_up_price"): 3 for row in range(9)}
        | {(row, "reserve_down_price"): 3 for row in range(9)},
    )
    document.open(source)
    view = open_table(panel, "units")
    press(view, "Ctrl+A")
    press(view, keys)
    assert '"1033;0;@">=A1' in QApplication.clipboard().mimeData().html()
    document.open(Study())
    press(open_table(panel, "units"), "Ctrl+V")
    assert document.study.table("units") == source.table("units")


def test_decimal_commas_are_read_where_the_system_uses_them(panel, document, german_locale):
    view = open_table(panel, "units")
    type_in(view, 0, "price", "1,125")
    type_in(view, 1, "price", "1.125")
    paste(view, "1,125")
    assert column(document, "units", "price")[:3] == [1.125] * 3


def test_fill_down_clear_and_delete_rows(panel, document):
    view = open_table(panel, "lines")
    click_cell(view, 8, "limit_mw")
    click_cell(view, 10, "limit_mw", SHIFT)
    press(view, "Ctrl+D")
    assert column(document, "lines", "limit_mw")[9:] == [100, 100, 20, 20]
    press(view, "Del")
    assert column(document, "lines", "limit_mw")[7:12] == [100, None, None, None, 20]
    press(view, "Ctrl+-")
    assert column(document, "lines", "id")[7:] == ["L8", "L12", "L13"]


def test_the_tables_open_at_what_was_selected_elsewhere(panel, document):
    panel.hide()
    document.select([("lines", 3), ("lines", 5)])
    panel.show()
    assert panel.tables.current == "lines"
    assert panel.page("lines").view.selected_rows() == [3, 5]


def test_an_override_shows_the_base_value_and_is_reverted(panel, document):
    document.open(add_scenario(example("nine_bus"), "Dear"))
    document.activate("Dear")
    view = open_table(panel, "units")
    type_in(view, 0, "price", "99")
    click_cell(view, 0, "price")
    page = panel.page("units")
    assert page.status.text() == "Changed in this scenario. In Base: 20"
    assert view.cells.override_at(index_of(view, 1, "price")) is None
    QTest.mouseClick(page.bar.widgetForAction(page.edits.revert), LEFT)
    assert document.study == example("nine_bus")


def test_hold_is_explained_where_it_is_set_and_a_scenario_can_revert_it(panel, document):
    document.open(add_scenario(Study(), "Strict"))
    document.activate("Strict")
    field = panel.page("settings").form.fields["hold"]
    assert any("• tie lines: the flow" in remark.text() for remark in field.parent().findChildren(Remark))
    choose(field.editor, "tie lines")
    assert (document.study.setting("hold"), field.remark.text()) == ("tie_lines", "Base: net_position")
    QTest.mouseClick(field.revert, LEFT)
    assert document.study == Study()


def test_wind_is_plotted_by_area_with_its_correlation(panel):
    open_table(panel, "wind_scenarios")
    plots = panel.page("wind_scenarios").plots
    assert {series.name: [y for _, y in series.points] for series in plots.chart.data.series}["A2"] == [
        64,
        80,
    ]
    assert plots.correlation.table_model.table.rows[0] == pytest.approx(("A1", 1, -1, 1))
    type_in(panel.page("wind_scenarios").view, 1, "W6", "10")
    assert plots.correlation.table_model.table.rows[0] == pytest.approx(("A1", 1, 1, 1))


def test_a_new_farm_has_a_column_to_fill_in(panel, document):
    document.edit("Add", add_row(document.study, "wind_farms", {"bus": 1}))
    type_in(open_table(panel, "wind_scenarios"), 0, "W10", "5")
    assert column(document, "wind_scenarios", "W10") == [5, None]


def test_load_series_are_typed_over_periods_then_generated(panel, document):
    document.open(Study.from_records(buses=[{"id": 1}], customers=[{"id": "C1", "bus": 1}]))
    view, page = open_table(panel, "load_scenarios"), panel.page("load_scenarios")
    page.generate.trigger()
    dialog = open_child(panel, QDialog)
    dialog.accept()
    assert "forecast" in dialog.refusal.text()
    dialog.reject()
    panel.activateWindow()
    QApplication.processEvents()
    trigger(page.table.more, "Add a scenario")
    trigger(page.table.more, "Add a period")
    click_cell(view, 0, "C1")
    paste(view, "40\n100")
    page.generate.trigger()
    open_child(panel, QDialog).accept()
    curves = page.plots.chart.data.series
    assert (len(curves), curves[0].points) == (3, ((1, 40), (2, 100)))


def test_generated_wind_is_labelled_and_repeats_with_its_seed(panel, document):
    def generate(seed):
        panel.page("wind_scenarios").generate.trigger()
        dialog = open_child(panel, QDialog)
        dialog.count.setValue(50)
        dialog.seed.setValue(seed)
        QTest.mouseClick(dialog.generate_button, LEFT)
        generated = document.study
        document.undo_stack.undo()
        return generated

    open_table(panel, "wind_scenarios")
    study = generate(4)
    assert len(study.table("wind_scenarios")) == 50
    assert "generated" in study.table("notes").values("kind")
    assert generate(4) == study != generate(5)


@pytest.mark.parametrize("scenario", ["Base", "Other"])
def test_any_sequence_of_keys_undoes_to_the_start(panel, document, scenario):
    start = add_scenario(example("nine_bus"), "Other")
    document.open(start)
    document.activate(scenario)
    dice = random.Random(scenario)
    for _ in range(60):
        view = open_table(
            panel, dice.choice(["areas", "buses", "lines", "links", "wind_farms", "wind_scenarios", "notes"])
        )
        for keys in (NO_KEYS, SHIFT):
            click_cell(view, dice.randrange(view.cells.rowCount()), dice.choice(view.cells.columns[:5]), keys)
        QApplication.clipboard().setText(dice.choice(["7", "x\t-1\n=2\t", "id\tprice\nW3\t3"]))
        press(view, dice.choice(["Ctrl+V", "Ctrl+V", "Ctrl+X", "Ctrl+D", "Del", "Ctrl+-", "Insert"]))
        for box in filter(QMessageBox.isVisible, panel.findChildren(QMessageBox)):
            answer(panel, "Delete" if box.text().startswith("Delete") else "OK")
        assert view.cells.table == document.study.table(view.cells.table.name)
    assert document.undo_stack.count() > 25
    document.undo_stack.setIndex(0)
    assert document.stored == start


def test_the_plot_of_a_series_stays_clear_of_its_legend_in_a_low_window(qtbot, panel, document):
    document.open(example("three_bus_no_outages"))
    panel.setFixedHeight(440)
    panel.reveal("load_scenarios")
    chart = panel.page("load_scenarios").plots.chart
    QApplication.processEvents()
    chart.grab()
    assert chart.legend.entries and chart.canvas.geometry().bottom() < chart.legend.geometry().top()
