import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.scenarios import Scaling, add_scenario, apply_scenario, scenario_problems
from gridgame_gui.study.scenarios.descriptions import describe, without_entries
from gridgame_gui.study.scenarios.recording import record_edit, replace_scenario, revert_cells
from gridgame_gui.study.scenarios.scenario import Scenario
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate
from tests.strategies import edits_of, rich_study


def put(table, row, column, value):
    def edit(study):
        number = study.table(table).row_of_id[row] if isinstance(row, str) else row
        return set_cells(study, table, {(number, column): value})

    return edit


def add(table, at=None, **cells):
    return lambda study: study.with_tables(study.table(table).with_rows_added([cells], at))


def delete(table, row):
    return lambda study: (
        plan_deletion(
            study, [(table, study.table(table).row_of_id[row] if isinstance(row, str) else row)]
        ).study
    )


def after(*steps, scalings=()):
    """Applies (scenario, edit) steps to a base with scenario S and its child T, then reads it all back."""
    tree = ScenarioTree(rich_study(), {"S": Scenario("S", scalings=scalings), "T": Scenario("T", "S")})
    for name, edit in steps:
        tree = record_edit(tree, name, edit(tree.study(name)))
    return ScenarioTree.read(tree.stored)


def cell(study, table, name, column):
    return study.table(table).cell(study.table(table).row_of_id[name], column)


def assert_sound(tree):
    for name in tree.names:
        assert [str(problem) for problem in validate(tree.checked_study(name))] == []


@settings(max_examples=80)
@given(st.data())
def test_a_scenario_comes_to_exactly_what_was_edited_and_every_other_still_fits(data):
    scenarios = {"S": Scenario("S", scalings=(Scaling("load", 1.1, "A1"),)), "T": Scenario("T", "S")}
    tree = ScenarioTree(rich_study(), scenarios)
    for _ in range(data.draw(st.integers(1, 8))):
        name = data.draw(st.sampled_from(tree.names))
        edited = data.draw(edits_of(tree.study(name)))
        tree = ScenarioTree.read(record_edit(tree, name, edited).stored)
        assert tree.study(name) == edited
        assert tree.problems("T") == []


def test_one_changed_cell_is_stored_as_one_readable_row():
    changes = after(("S", put("units", "G2", "price", 33))).stored.table("what_if_changes")
    assert changes.rows == (("S", "set", "units", "G2", "price", "33", None, None),)


def test_a_change_to_the_base_reaches_all_but_the_overridden_cell():
    tree = after(
        ("S", put("units", "G2", "price", 33)),
        ("Base", put("units", "G2", "price", 31)),
        ("Base", put("units", "G2", "capacity_mw", 55)),
    )
    assert [cell(tree.study(name), "units", "G2", "price") for name in tree.names] == [31, 33, 33]
    assert cell(tree.study("T"), "units", "G2", "capacity_mw") == 55


def test_an_override_outlives_the_base_passing_through_its_value():
    tree = after(
        ("S", put("units", "G2", "price", 33)),
        ("Base", put("units", "G2", "price", 33)),
        ("S", put("units", "G3", "price", 41)),
        ("Base", put("units", "G2", "price", 10)),
    )
    assert cell(tree.study("S"), "units", "G2", "price") == 33


def test_an_override_in_a_table_without_a_key_stays_with_its_row():
    tree = after(
        ("S", put("offer_blocks", 1, "price", 99)),
        ("S", put("capacity_bids", 1, "value", 77)),
        ("Base", add("offer_blocks", at=0, unit="G1", quantity_mw=5, price=1)),
        ("Base", delete("capacity_bids", 0)),
    )
    assert tree.study("S").table("offer_blocks").values("price") == [1, 20, 99, 30, 30]
    assert tree.study("S").table("capacity_bids").values("value") == [77, 7, 4]


def test_renaming_in_the_base_reaches_overrides_added_rows_columns_and_scalings():
    tree = after(
        ("S", put("buses", "3", "load_mw", 1)),
        ("T", add("units", id="GX", bus="3", capacity_mw=5, price=1)),
        ("T", put("wind_scenarios", 1, "W3", 2)),
        ("T", put("capacity_bids", 0, "A1:A2", 0.3)),
        ("T", put("links", 0, "max_share", 0.5)),
        ("Base", put("buses", "3", "id", "Oslo")),
        ("Base", put("wind_farms", "W3", "id", "Fosen")),
        ("Base", put("areas", "A1", "id", "North")),
        scalings=(Scaling("wind", 2, "A1"),),
    )
    assert_sound(tree)
    study = tree.study("T")
    assert cell(study, "buses", "Oslo", "load_mw") == 1
    assert cell(study, "units", "GX", "bus") == "Oslo"
    assert study.table("wind_scenarios").values("Fosen") == [100, 2]
    assert study.table("capacity_bids").cell(0, "North:A2") == 0.3
    assert study.table("links").rows[0] == ("North", "A2", 0, 0.5, None)


def test_a_farm_or_area_renamed_in_a_scenario_goes_on_inheriting_its_column():
    tree = after(
        ("S", put("wind_farms", "W3", "id", "Fosen")),
        ("S", put("wind_scenarios", 1, "Fosen", 2)),
        ("S", put("wind_farms", "Fosen", "id", "Hitra")),
        ("S", put("areas", "A1", "id", "North")),
        ("Base", put("wind_scenarios", 0, "W3", 11)),
        ("Base", put("capacity_bids", 0, "A1:A2", 0.15)),
        ("Base", put("wind_farms", "W3", "id", "W33")),
        ("Base", put("areas", "A2", "id", "South")),
    )
    assert_sound(tree)
    assert tree.study("T").table("wind_scenarios").values("Hitra") == [11, 2]
    assert tree.study("T").table("capacity_bids").cell(0, "North:South") == 0.15
    reverted = revert_cells(tree, "S", [("wind_scenarios", 1, "Hitra")])
    assert reverted.study("T").table("wind_scenarios").values("Hitra") == [11, 30]


@pytest.mark.parametrize(("table", "name"), [("wind_farms", "W3"), ("areas", "A1")])
def test_reverting_a_new_name_restores_the_columns_that_followed_it(table, name):
    tree = after(("S", put(table, name, "id", "New")))
    naming = [entry for entry in describe(tree.applied("S")) if entry.text.endswith(f"Name: {name} → New")]
    tree = replace_scenario(tree, without_entries(tree.scenarios["S"], naming), repair=True)
    assert (tree.study("T"), tree.scenarios["S"].changes) == (tree.base, ())


def test_differences_are_told_in_the_words_of_the_editor():
    tree = after(
        ("S", put("units", "G1", "reserve_up_mw", 9)),
        ("S", put("units", "G1", "in_service", False)),
        ("S", put("offer_blocks", 1, "price", 22)),
        ("S", add("offer_blocks", unit="G3", quantity_mw=1, price=1)),
        ("S", lambda study: study.with_settings(value_of_lost_load=5, search_effort=2)),
        ("S", lambda study: delete("settings", study.table("settings").values("key").index("hold"))(study)),
    )
    assert {entry.text for entry in describe(tree.applied("S"))} == {
        "Units G1, Reserve up: 0 → 9",
        "Units G1, In service: yes → no",
        "Offer blocks G1 #2, Price: 25 → 22",
        "Offer blocks: add G3",
        "Value of lost load: 1000 → 5",
        "Search effort: 1 → 2",
        "Hold in balancing: tie_lines → net_position",
    }


def test_deleting_in_the_base_takes_along_what_scenarios_hung_on_the_row():
    tree = after(
        ("S", put("units", "G3", "price", 1)),
        ("S", put("units", "G1", "bus", "3")),
        ("S", add("units", id="GX", bus="3", capacity_mw=5, price=1)),
        ("T", add("offer_blocks", unit="GX", quantity_mw=5, price=1)),
        ("Base", delete("buses", "3")),
    )
    assert_sound(tree)
    assert tree.study("T") == tree.base


def test_a_scaling_goes_with_its_area():
    tree = after(("Base", delete("areas", "A3")), scalings=(Scaling("wind", 2, "A3"), Scaling("load", 2)))
    assert tree.scenarios["S"].scalings == (Scaling("load", 2),)


@pytest.mark.parametrize(
    ("edit", "buses"), [(delete("buses", "2"), []), (put("buses", "2", "id", "Two"), ["Two"])]
)
def test_what_the_base_adds_follows_a_bus_that_the_scenario_deleted_or_renamed(edit, buses):
    tree = after(("S", edit), ("Base", add("units", id="GX", bus="2", capacity_mw=5, price=1)))
    assert_sound(tree)
    assert [unit["bus"] for unit in tree.study("T").table("units").records() if unit["id"] == "GX"] == buses


def test_a_row_of_the_scenario_makes_way_when_the_base_takes_its_name():
    tree = after(
        ("S", add("buses", id="10", area="A1")),
        ("S", add("lines", id="LS", from_bus="10", to_bus="1", x_pu=0.1)),
        ("T", put("buses", "10", "load_mw", 7)),
        ("Base", add("buses", id="10", area="A3")),
    )
    assert_sound(tree)
    study = tree.study("T")
    assert study.table("buses").values("id")[-2:] == ["10", "10 (2)"]
    assert study.table("buses").values("load_mw")[-2:] == [0, 7]
    assert cell(study, "lines", "LS", "from_bus") == "10 (2)"


def test_a_setting_stays_overridden_whether_or_not_the_base_has_a_row_for_it():
    tree = after(
        ("S", lambda study: study.with_settings(currency="$", hold="net_position")),
        ("Base", lambda study: study.with_settings(currency="£")),
        ("Base", delete("settings", 3)),
        ("Base", lambda study: study.with_settings(hold="tie_lines")),
    )
    assert_sound(tree)
    assert (tree.study("S").setting("currency"), tree.study("S").setting("hold")) == ("$", "net_position")


def test_a_place_in_the_diagram_belongs_to_whoever_has_the_bus():
    tree = after(
        ("S", add("buses", id="10")), ("T", put("buses", "1", "x", 5)), ("T", put("buses", "10", "x", 6))
    )
    assert cell(tree.base, "buses", "1", "x") == 5
    assert cell(tree.study("S"), "buses", "10", "x") == 6
    assert tree.scenarios["T"].changes == ()


def test_reverting_a_scaled_cell_exempts_it_and_a_typed_one_forgets_it():
    tree = after(("S", put("units", "G2", "price", 33)), scalings=(Scaling("load", 2),))
    tree = revert_cells(tree, "S", [("buses", 2, "load_mw"), ("units", 1, "price")])
    assert tree.study("S").table("buses").values("load_mw")[2::3] == [220, 380, 440]
    assert [change.table for change in tree.scenarios["S"].changes] == ["buses"]


def written_by_hand(scenarios, *changes):
    columns = ("scenario", "table", "row", "column", "value")
    return rich_study().with_tables(
        Table.from_records("what_if_scenarios", scenarios),
        Table.from_records("what_if_changes", (dict(zip(columns, row, strict=True)) for row in changes)),
    )


def test_changes_can_be_written_by_hand():
    stored = written_by_hand(
        [{"id": "S", "parent": "base"}],
        ("S", "buses", 3, "load_mw", 200.5),
        ("S", "wind_scenarios", "s2, 1", "W3", 12),
        ("S", "settings", "currency", "value", "$"),
    )
    study = apply_scenario(stored, "s")
    assert cell(study, "buses", "3", "load_mw") == 200.5
    assert cell(study, "wind_scenarios", "s2", "W3") == 12
    assert study.setting("currency") == "$"


@pytest.mark.parametrize(
    ("scenarios", "change", "words"),
    [
        ([{"id": "S"}], ("S", "units", "G99", "price", 1), "Scenario S: The units table has no row 'G99'"),
        ([{"id": "S"}], ("S", "units", "G1", "prize", 1), "no column 'prize'"),
        ([{"id": "S"}], ("S", "unit", "G1", "price", 1), "'unit' is not a table"),
        ([{"id": "S"}], ("X", "units", "G1", "price", 1), "'X' is not in the what_if_scenarios table"),
        ([{"id": "S", "parent": "X"}], ("S", "units", "G1", "price", 1), "'X' is not a scenario"),
        ([{"id": "S", "parent": "S"}], ("S", "units", "G1", "price", 1), "inherit from itself"),
        ([{"id": "S"}, {"id": "BASE"}], ("S", "units", "G1", "price", 1), "name of the base"),
    ],
)
def test_a_change_that_does_not_fit_is_refused_not_skipped(scenarios, change, words):
    stored = written_by_hand(scenarios, change)
    with pytest.raises(InputError, match=words):
        apply_scenario(stored, "S")
    assert words in str(scenario_problems(stored)[0])


@pytest.mark.parametrize(
    ("action", "row", "words"),
    [("set", "G1", "The id of 'G1' in the units table is set twice"), ("add_row", None, "its own number")],
)
def test_two_values_for_one_cell_are_refused(action, row, words):
    change = {"scenario": "S", "action": action, "table": "units", "row": row, "column": "id"}
    stored = rich_study().with_records(
        what_if_scenarios=[{"id": "S"}], what_if_changes=[{**change, "value": name} for name in ("B1", "B2")]
    )
    with pytest.raises(InputError, match=words):
        apply_scenario(stored, "S")


def test_names_are_checked():
    stored = add_scenario(rich_study(), "Windy")
    for name, words in (("windy", "already"), ("base", "already"), (" ", "needs a name")):
        with pytest.raises(InputError, match=words):
            add_scenario(stored, name)
    with pytest.raises(InputError, match="The study has: Base, Windy"):
        apply_scenario(stored, "Calm")
