"""Undo in a field, problems that lead to their cells, notes on replaced data, and what each kind shows."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit

from gridgame_gui.study.agreed_terms import with_proposal
from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.study import Study
from tests.support import example
from tests.ui.data.test_panel import click_cell, paste, type_in
from tests.ui.editing import open_child, retype
from tests.ui.operating import click, click_item, menu, press, shown


def open_table(window, name, study=None):
    if study:
        window.files.open_with(lambda: study)
    press(window, "Ctrl+2")
    window.workspace.panels.data.reveal(name)
    return window.workspace.panels.data.page(name).view


def go_to_first_problem(window):
    """Double-clicks it, and returns the table and the cells that this leads to."""
    click(window.statusBar().problems_button)
    problems, data = window.workspace.problems, window.workspace.panels.data
    click_item(problems, problems.topLevelItem(0), double=True)
    return data.tables.current, data.page(data.tables.current).view.selected_cells()


def noted(window):
    return set(window.document.study.table("notes").values("table"))


@pytest.mark.parametrize(
    ("table", "column", "old", "new"),
    [("lines", "limit_mw", "20", "40"), ("lines", "to_bus", "4", "5"), ("settings", "currency", "€", "CHF")],
)
def test_undo_and_redo_in_a_field_that_keeps_the_focus_reach_the_study(window, table, column, old, new):
    window.files.open_with(lambda: example("nine_bus").with_settings(currency="€"))
    document, panels, before = window.document, window.workspace.panels, window.document.study
    document.select([("lines", 9)] if table == "lines" else [])
    press(window, "Ctrl+2")
    box = (panels.inspector if table == "lines" else panels.data.page(table)).form.fields[column].text_box
    retype(box, new)
    after = document.study
    assert after != before
    for keys, text, study in (("Ctrl+Z", old, before), ("Ctrl+Y", new, after), ("Ctrl+Z", old, before)):
        box.setFocus()
        press(window, keys)
        assert (box.text(), document.study) == (text, study)
    box.setFocus()
    press(window, "Ctrl+Z")  # with nothing left to undo
    box.clearFocus()
    assert (box.text(), document.study) == (old, before)


def test_undo_in_a_cell_takes_back_the_typing_first_and_then_the_last_edit(window):
    view = open_table(window, "units", example("nine_bus"))
    type_in(view, 0, "price", "21")
    press(window, "F2")
    editor = open_child(view, QLineEdit)
    QTest.keyClicks(editor, "9")
    while editor.isModified():
        press(window, "Ctrl+Z")
    assert (editor.text(), window.document.study.table("units").cell(0, "price")) == ("30", 21)
    press(window, "Ctrl+Z")
    assert window.document.study == example("nine_bus")


@pytest.mark.parametrize(
    ("name", "owners", "series"),
    [
        ("nine_bus", "wind_farms", "wind_scenarios"),
        ("nine_bus_month", "wind_farms", "wind_forecast"),
    ],
)
def test_a_column_without_values_is_not_called_missing_and_its_problem_leads_to_it(
    window, name, owners, series
):
    window.files.open_with(lambda: add_row(example(name), owners, {"id": "New", "bus": 1}))
    assert go_to_first_problem(window) == (series, {"New": [0]})
    assert window.document.problems[0].message.startswith("'New' has no values yet.")


def test_only_a_paste_that_replaces_a_table_takes_its_notes(window):
    view = open_table(
        window, "wind_scenarios", example("nine_bus").with_note("source", "Met", "wind_scenarios")
    )
    for block, stays in (("1\n2", True), ("1\t2\t3", True), ("5\t6\t7\n8\t9\t10", False)):
        click_cell(view, 0, "W3")
        paste(view, block)
        assert noted(window) == {None, "lines"} | ({"wind_scenarios"} if stays else set())


@pytest.mark.parametrize(
    ("name", "tool", "table"),
    [
        ("nine_bus_dc", "Generate wind scenarios…", "wind_scenarios"),
        ("tso_dso_evening", "Generate an order book…", "flex_bids"),
    ],
)
def test_a_generator_takes_every_note_on_the_table_that_it_replaces(qtbot, window, name, tool, table):
    study = example(name)
    for kind in ("source", "assumed", "left_out"):
        study = study.with_note(kind, "Old", table)
    window.files.open_with(lambda: study)
    menu(window, "Tools")[tool].trigger()
    dialog = shown(qtbot, window, QDialog)
    button = getattr(dialog, "apply_button", None) or dialog.generate_button
    qtbot.waitUntil(button.isEnabled)
    click(button)
    *kept, new = window.document.study.table("notes").records()
    assert kept == [note for note in study.table("notes").records() if note["table"] != table]
    assert (new["table"], "seed" in new["text"]) == (table, True)


def test_deleting_every_row_takes_the_tables_notes(window):
    open_table(window, "capacity_bids", example("auction_three_areas"))
    press(window, "Ctrl+-")
    assert noted(window) == {"capacity_bids"}
    for keys in ("Ctrl+A", "Ctrl+-"):
        press(window, keys)
    assert not noted(window)


def test_other_kinds_tables_and_columns_are_one_click_away_unless_filled_in(window):
    study = add_row(example("nine_bus"), "customers", {"bus": 1})
    view = open_table(
        window, "lines", study.with_tables(study.table("lines").with_cells({(0, "owner"): "X"}))
    )
    tables, page = window.workspace.panels.data.tables, window.workspace.panels.data.page("lines")
    assert {"owner", "r_pu", "outage_rate"} & set(view.cells.columns) == {"owner"}
    click(page.bar.widgetForAction(page.all_columns))
    assert view.cells.columns == study.table("lines").columns
    assert window.workspace.panels.inspector.form.more.button.text() == "More (1 filled in)"

    assert (tables.items["customers"].isHidden(), tables.items["flex_bids"].isHidden()) == (False, True)
    click_item(tables, tables.others)
    assert (tables.items["flex_bids"].isHidden(), view.isVisible()) == (False, True)


def test_the_columns_follow_the_kind_of_study(qtbot, window):
    view = open_table(window, "buses", example("nine_bus"))
    assert "generation_mw" not in view.cells.columns
    qtbot.keyClick(window.toolbar.kinds, Qt.Key.Key_Down)
    assert {"generation_mw", "dso", "area"} <= set(view.cells.columns)


def test_an_area_is_made_by_typing_its_name_in_a_table(window):
    type_in(open_table(window, "buses", example("nine_bus")), 8, "area", "East")
    assert window.document.study.table("areas").values("id") == ["A1", "A2", "A3", "East"]
    assert window.document.undo_stack.count() == 1


def test_the_proposal_is_listed_while_it_has_rows_and_follows_a_new_name_in_the_base_only(window):
    view, document = open_table(window, "areas", add_scenario(example("nine_bus"), "Other")), window.document
    entry = window.workspace.panels.data.tables.items["proposed_split"]
    assert entry.isHidden()
    document.edit("Save", with_proposal(document.study, {"A1": 50, "A2": 30, "A3": 20}, is_percent=True))
    assert not entry.isHidden()
    type_in(view, 0, "id", "North")
    document.activate("Other")
    type_in(view, 1, "id", "Middle")
    assert document.tree.base.table("proposed_split").values("player") == ["North", "A2", "A3"]

    type_in(open_table(window, "proposed_split"), 1, "amount", "5")
    assert document.tree.base.table("proposed_split").cell(1, "amount") == 5
    open_table(window, "areas")
    assert go_to_first_problem(window) == ("proposed_split", {"amount": [1]})


def test_the_proposal_follows_a_typed_player_once_its_last_mention_is_renamed(window):
    game = Study.from_records(coalitions=[{"members": "A", "value": 1}, {"members": "A+B", "value": 4}])
    view = open_table(window, "coalitions", with_proposal(game, {"A": 3, "B": 1}))
    for row, text, players in ((0, "Z", ["A", "B"]), (1, "Z+B", ["Z", "B"])):
        type_in(view, row, "members", text)
        QApplication.processEvents()
        assert window.document.study.table("proposed_split").values("player") == players
