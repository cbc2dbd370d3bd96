from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.scenarios import ScaledParameter, Scaling, add_scenario, managing
from gridgame_gui.study.scenarios.scenario import Scenario
from gridgame_gui.study.scenarios.sweep import with_sweep
from gridgame_gui.ui.model.document import Override, RowRef, StudyDocument
from tests.strategies import edits_of, names, rich_study
from tests.ui.operating import change


def take_a_step(document, data):
    tree, sort = (
        document.tree,
        data.draw(st.sampled_from(["edit"] * 5 + ["add", "rename", "delete", "sweep"])),
    )
    scenario = data.draw(st.sampled_from(tree.names))
    name = managing.free_name(tree, data.draw(names))
    document.activate(scenario)
    if sort == "add":
        document.edit_scenarios("Add", managing.with_new(tree, Scenario(name, scenario)), activate=name)
    elif sort == "sweep":
        document.edit_scenarios("Sweep", with_sweep(tree, ScaledParameter("wind"), [0.5, 2], scenario))
    elif sort == "rename" and scenario != "Base":
        document.edit_scenarios("Rename", managing.with_renamed(tree, scenario, name), activate=name)
    elif sort == "delete" and scenario != "Base":
        document.edit_scenarios("Delete", managing.without(tree, [scenario]))
    else:
        edited = data.draw(edits_of(document.study))
        document.edit("Edit", edited)
        assert document.study == edited


@given(st.data())
def test_any_sequence_of_edits_undoes_to_the_start_and_redoes_to_the_end(qapp, data):
    start = add_scenario(rich_study(), "Windy", Scaling("wind", 1.5, "A1"))
    document = StudyDocument(start)
    states = {0: start}
    for _ in range(data.draw(st.integers(1, 10))):
        take_a_step(document, data)
        assert states.setdefault(document.undo_stack.index(), document.stored) == document.stored
    for index in reversed(range(len(states) - 1)):
        document.undo_stack.undo()
        assert document.stored == states[index]
    assert not document.is_modified
    for index in range(1, len(states)):
        document.undo_stack.redo()
        assert document.stored == states[index]


def test_changed_scaled_and_added_cells_are_marked_and_can_be_reverted(document):
    document.open(add_scenario(document.stored, "S", Scaling("load", 2, "A1")))
    document.activate("S")
    change(document, "units", 1, "price", 33)
    document.edit(
        "Add", document.study.with_tables(document.study.table("units").with_rows_added([{}], at=0))
    )
    assert document.override("units", 2, "price") == Override(30, "Base")
    assert document.override("buses", 2, "load_mw") == Override(220, "Base")
    assert document.override("units", 0, "id").is_added
    assert document.override("units", 2, "capacity_mw") is None
    document.revert([("units", 2, "price")])
    assert document.study.table("units").cell(2, "price") == 30
    assert document.override("units", 2, "price") is None


def test_undo_returns_to_the_scenario_that_it_changes(document):
    document.open(add_scenario(document.stored, "S"))
    document.activate("S")
    change(document, "units", 1, "price", 33)
    document.activate("Base")
    document.undo_stack.undo()
    assert document.active_scenario == "S"


def test_the_selection_follows_its_rows(document):
    document.select([RowRef("buses", 0), RowRef("buses", 4)])
    change(document, "buses", 4, "id", "Five")
    document.edit("Delete", plan_deletion(document.study, [("buses", 0)]).study)
    assert document.selection == {RowRef("buses", 3)}


def test_untouched_tables_stay_the_same_objects_in_a_scenario(document):
    document.open(add_scenario(document.stored, "S", Scaling("load", 2)))
    document.activate("S")
    buses = document.study.table("buses")
    change(document, "units", 1, "price", 33)
    assert document.study.table("buses") is buses


def test_the_operator_is_told_when_a_deletion_takes_a_scenarios_changes_along(qtbot, document):
    document.open(add_scenario(document.stored, "Dear"))
    document.activate("Dear")
    change(document, "units", 1, "price", 33)
    document.activate("Base")
    with qtbot.waitSignal(document.remarked) as remark:
        document.edit("Delete", plan_deletion(document.study, [("units", 1)]).study)
    assert "Dear" in remark.args[0]


def test_the_series_of_a_farm_renamed_in_a_scenario_is_still_inherited(document):
    document.open(add_scenario(document.stored, "S"))
    document.activate("S")
    change(document, "wind_farms", 0, "id", "North")
    change(document, "wind_scenarios", 1, "North", 31)
    assert document.override("wind_scenarios", 0, "North") is None
    assert document.override("wind_scenarios", 1, "North") == Override(30, "Base")
