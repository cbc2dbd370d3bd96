import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.factors import read_values
from gridgame_gui.study.scenarios import Scaling, add_scenario, sweeps
from gridgame_gui.study.table import Table
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.scenarios.dialogs import NameDialog, ScalingDialog, SweepDialog
from gridgame_gui.ui.widgets.forms import FactorField
from tests.support import example
from tests.ui.editing import retype
from tests.ui.operating import (
    answer,
    bring_to_front,
    change,
    click,
    click_item,
    pick_file,
    press,
    shown,
    type_into,
    wait_for_runs,
)


def press_button(window, action):
    click(next(b for b in window.workspace.manager.findChildren(QToolButton) if b.defaultAction() is action))


def add(qtbot, window, name, parent="Base"):
    press_button(window, window.scenario_actions.new)
    dialog = shown(qtbot, window, NameDialog)
    type_into(dialog.name, name)
    dialog.parents.setCurrentText(parent)
    qtbot.keyClick(dialog.name, Qt.Key.Key_Return)
    return dialog


def expect_states(qtbot, window, states):
    def check():
        assert {name: item.text(1) for name, item in window.workspace.manager.items.items()} == states

    qtbot.waitUntil(check)


def differences(window):
    listed = window.workspace.manager.details.differences
    return [listed.topLevelItem(row).text(0) for row in range(listed.topLevelItemCount())]


def runs_so_far(window):
    return window.workspace.runs.list.topLevelItemCount()


def test_edits_go_into_the_active_scenario_and_it_is_plain_which(qtbot, window):
    window.files.open("nine_bus")
    add(qtbot, window, "<b>Dear</b> & co")
    change(window.document, "units", 1, "price", 33)
    assert differences(window) == ["Units G2, Price: 30 → 33"]
    assert "<b>Dear</b> & co" in window.workspace.banners.scenario.label.text()
    assert window.toolbar.scenarios.currentText() == "<b>Dear</b> & co"
    click(window.workspace.banners.scenario.button)
    assert window.document.study == example("nine_bus")
    assert not window.workspace.banners.scenario.isVisible()


def test_a_taken_name_is_refused_in_the_form(qtbot, window):
    window.files.open("nine_bus")
    dialog = add(qtbot, window, "base")
    assert dialog.isVisible()
    assert "already a scenario" in dialog.refusal.text()


def test_rename_duplicate_notes_and_delete_each_undo(qtbot, window):
    window.files.open("nine_bus")
    manager, document = window.workspace.manager, window.document
    add(qtbot, window, "Parent")
    change(document, "units", 1, "price", 33)
    add(qtbot, window, "Child", parent="Parent")
    click_item(manager.tree, manager.items["Parent"])
    manager.setFocus()
    press(window, "F2")
    dialog = shown(qtbot, window, NameDialog)
    type_into(dialog.name, "Dear")
    dialog.accept()
    bring_to_front(window)
    manager.details.notes.setFocus()
    qtbot.keyClicks(manager.details.notes, "Gas is up")
    press_button(window, window.scenario_actions.duplicate)
    assert document.tree.names == ["Base", "Dear", "Child", "Dear copy"]
    assert document.tree.scenarios["Dear copy"].notes == "Gas is up"
    assert document.study == document.tree.study("Child") != document.tree.base

    click_item(manager.tree, manager.items["Dear"])
    press_button(window, window.scenario_actions.delete)
    assert "Child" in answer(qtbot, window, "Delete")
    assert (document.tree.names, document.active_scenario) == (["Base", "Dear copy"], "Base")
    document.undo_stack.setIndex(0)
    assert (document.stored, list(manager.items)) == (example("nine_bus"), ["Base"])


def test_a_scaling_is_added_changed_and_reverted(qtbot, window):
    window.files.open("nine_bus")
    document, details = window.document, window.workspace.manager.details
    press_button(window, window.scenario_actions.scale)
    dialog = shown(qtbot, window, ScalingDialog)
    dialog.fields.place.setCurrentText("In area A1")
    type_into(dialog.factor, "1,5")
    dialog.accept()
    assert differences(window) == ["Wind in A1 × 1.5"]
    assert document.study.table("wind_scenarios").values("W3") == [75, 45]

    click_item(details.differences, details.differences.topLevelItem(0), double=True)
    dialog = shown(qtbot, window, ScalingDialog)
    type_into(dialog.factor, "50%")
    dialog.accept()
    assert document.study.table("wind_scenarios").values("W3") == [25, 15]
    assert document.active_scenario == "Wind in A1 × 0.5"
    click_item(details.differences, details.differences.topLevelItem(0))
    press_button(window, details.revert)
    assert document.study == example("nine_bus")


def test_a_sweep_runs_and_nothing_unchanged_is_solved_again_even_after_reopening(qtbot, window, tmp_path):
    window.files.open("shared_cable")
    document = window.document
    row, now = document.study.table("coalitions").rows[0]
    press_button(window, window.scenario_actions.sweep)
    dialog = shown(qtbot, window, SweepDialog)
    type_into(dialog.values, f"{now} to {now + 2} step 1")
    dialog.accept()
    wait_for_runs(qtbot, window)
    (sweep,) = sweeps(document.stored)
    assert window.workspace.panels.compare.view.currentText().startswith("Sweep")
    assert sweep.title == f"Value of {row}"
    assert {name: document.results[name].game.coalitions[0].value for name in sweep.values} == sweep.values
    assert runs_so_far(window) == 3  # the first of the sweep is the base over again
    assert window.workspace.panels.compare.isVisible()

    results = document.results
    window.files.save_as()
    pick_file(qtbot, window, tmp_path / "swept.gridgame")
    window.files.open(tmp_path / "swept.gridgame")
    press(window, "Ctrl+F5")
    assert (runs_so_far(window), document.results) == (0, results)
    assert "nothing was solved again" in window.workspace.banners.remark.label.text()
    window.commands.run_again.trigger()
    assert runs_so_far(window) == 1


def test_states_follow_the_inputs_and_only_the_selected_are_run(qtbot, window):
    window.files.open("shared_cable")
    document, manager = window.document, window.workspace.manager
    for name, value in (("Own", 77), ("Wrong", "much"), ("Left", 78)):
        add(qtbot, window, name)
        change(document, "coalitions", 0, "value", value)
    click_item(manager.tree, manager.items["Base"])
    for name in ("Own", "Wrong"):
        click_item(manager.tree, manager.items[name], modifier=Qt.KeyboardModifier.ControlModifier)
    press_button(window, window.scenario_actions.run_selected)
    wait_for_runs(qtbot, window)
    expect_states(qtbot, window, {"Base": "Done", "Own": "Done", "Wrong": "Failed", "Left": "Not run"})
    assert "'much' is not a number" in document.failure("Wrong")

    document.activate("Base")
    change(document, "coalitions", 0, "value", 79)
    expect_states(qtbot, window, {"Base": "Out of date", "Own": "Done", "Wrong": "Failed", "Left": "Not run"})


def test_moving_a_bus_or_naming_the_study_puts_nothing_out_of_date(qtbot, window):
    window.files.open_with(
        lambda: add_scenario(example("three_identical_feeders"), "S", Scaling("load", 1.01))
    )
    document = window.document
    document.activate("S")
    press(window, "F5")
    wait_for_runs(qtbot, window)
    change(document, "buses", 0, "x", 123)
    document.edit("Name", document.study.with_settings(name="Another name"))
    assert document.tree.base.table("buses").cell(0, "x") == 123
    assert (document.state(), document.result.study_name) == (ScenarioState.DONE, "Another name")


def test_a_change_that_does_not_fit_fails_the_scenario_until_it_is_reverted(qtbot, window):
    misfit = {"scenario": "S", "table": "coalitions", "row": "Nobody", "column": "value", "value": 1}
    stored = add_scenario(example("shared_cable"), "S")
    window.files.open_with(lambda: stored.with_tables(Table.from_records("what_if_changes", [misfit])))
    press(window, "Ctrl+F5")
    wait_for_runs(qtbot, window)
    window.document.activate("S")
    assert (window.document.state(), window.document.result) == (ScenarioState.FAILED, None)
    details = window.workspace.manager.details
    click_item(details.differences, details.differences.topLevelItem(0))
    details.revert.trigger()
    assert window.document.state() is ScenarioState.DONE


@pytest.mark.parametrize(
    "text",
    ["0.5, 1, 1.5", "0.5,1,1.5", "0,5; 1; 1,5", "0,5 1 1,5", "50%, 100 %, 150%", "0.5 to 1.5 step 0.5"],
)
def test_sweep_values_are_read_as_people_type_them(text):
    assert read_values(text) == [0.5, 1, 1.5]


@pytest.mark.parametrize(
    "text", ["", "lots", "nan", "1,500", "2 to 1 step 1", "0 to 1 step 0", "0 to 1e300 step 1"]
)
def test_other_sweep_values_are_refused(text):
    with pytest.raises(InputError):
        read_values(text)


def test_the_forms_show_what_a_factor_will_do_before_ok(qtbot, window):
    window.files.open_with(lambda: example("nine_bus"))
    window.scenario_actions.scale.trigger()
    scaling = shown(qtbot, window, ScalingDialog)
    scaling.fields.quantity.setCurrentText("Load")
    qtbot.keyClicks(scaling.factor, "+20%")
    assert scaling.preview.text() == "Load × 1.2 (20% more)\nLoad of bus 3: 220 → 264 MW"
    scaling.accept()
    assert window.document.tree.names == ["Base", "Load × 1.2"]
    window.scenario_actions.sweep.trigger()
    sweep = shown(qtbot, window, SweepDialog)
    qtbot.keyClicks(sweep.values, "-20%, +20%")
    assert sweep.preview.text() == "One scenario each for × 0.8 (20% less) and × 1.2 (20% more)"
    sweep.ways.setCurrentIndex(1)
    for box, text in ((sweep.cell.table, "Lines"), (sweep.cell.row, "L13"), (sweep.cell.column, "Limit")):
        box.setCurrentText(text)
    assert sweep.preview.text() == "One scenario each for 16 MW and 24 MW"
    sweep.reject()


def test_a_spin_box_for_a_factor_takes_a_change(qtbot):
    field = FactorField(2, 0, 10, decimals=2)
    field.setSuffix(" × the study's")
    qtbot.addWidget(field)
    for text, value in (("+20%", 1.2), ("-5%", 0.95), ("1,5", 1.5), ("lots", 1.5), ("50", 1.5)):
        retype(field, text)
        assert (field.value(), field.cleanText()) == (value, str(value))


def test_only_what_a_factor_would_change_is_offered_for_scaling(window):
    fields = ScalingDialog(window, example("auction_three_areas"), None, print).fields
    assert (fields.quantity.count(), "no wind, load" in fields.help.text()) == (0, True)
    garbled = set_cells(example("nine_bus"), "wind_scenarios", {(0, "W3"): "calm", (1, "probability"): None})
    fields.offer(garbled)
    assert fields.quantity.currentText() == "Wind"


def test_a_sweep_offers_only_numbers_that_the_study_reads_under_their_titles(qtbot, window):
    def offered(combo):
        return [combo.itemText(row) for row in range(combo.count())]

    window.files.open("nine_bus")
    window.scenario_actions.sweep.trigger()
    cell = shown(qtbot, window, SweepDialog).cell
    cell.table.setCurrentText("Lines")
    cell.column.setCurrentText("Reactance")
    assert cell.parameter().column == "x_pu"
    cell.table.setCurrentText("Settings")
    assert "Search effort" in offered(cell.row) and "Most outages" not in offered(cell.row)
