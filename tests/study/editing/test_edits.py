import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.adding import add_bus, add_link, add_row, assign_area, list_every_link
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.references import editable_columns, set_cells, type_into_cells
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate
from tests.support import example

NINE_BUS = example("nine_bus")
AUCTION = Study.from_records(
    areas=[{"id": "A"}, {"id": "B"}, {"id": "C"}],
    links=[{"area_a": "A", "area_b": "B"}, {"area_a": "B", "area_b": "C"}],
    capacity_bids=[{"area": "A", "value": 1, "A:B": 0.5}, {"area": "C", "value": 2, "C:B": 0.25}],
)
FEEDER = Study.from_records(
    buses=[{"id": "T1"}, {"id": "T2"}, {"id": "D.1", "dso": "D"}, {"id": "D.2", "dso": "D"}],
    lines=[{"id": "F", "from_bus": "D.1", "to_bus": "D.2", "x_pu": 1}],
    dsos=[{"id": "D", "transmission_bus": "T1", "root_bus": "D.1"}],
    flex_bids=[{"id": "B1", "bus": "D.2", "direction": "up", "price": 1, "quantity_mw": 1}],
)
NAMED_ROWS = st.sampled_from(
    [
        (name, row)
        for name, table in NINE_BUS.tables.items()
        if table.spec.key == ("id",)
        for row in range(len(table))
    ]
)


def rename(study, table, row, name):
    return type_into_cells(study, table, {(row, "id"): name})


def test_a_renamed_bus_keeps_its_lines_units_and_farms():
    study = rename(NINE_BUS, "buses", 2, "Town")
    assert study.table("lines").values("to_bus")[:3] == ["2", "Town", "Town"]
    assert study.table("units").cell(2, "bus") == study.table("wind_farms").cell(0, "bus") == "Town"


def test_a_renamed_farm_keeps_its_series_column():
    scenarios = rename(NINE_BUS, "wind_farms", 1, "Offshore").table("wind_scenarios")
    assert scenarios.series_columns == ("W3", "Offshore", "W9")
    assert scenarios.values("Offshore") == [64, 80]


def test_a_renamed_area_is_followed_into_link_names():
    study = rename(AUCTION, "areas", 1, "DE:LU")
    assert study.table("capacity_bids").series_columns == ('A:"DE:LU"', 'C:"DE:LU"')
    assert [link.area_b for link in find_links(study)] == ["DE:LU", "C"]


@given(NAMED_ROWS, st.text('ab:+"é 7=', min_size=1).filter(str.strip))
def test_any_rename_keeps_a_study_valid_and_can_be_reversed(ref, name):
    table, row = ref
    if name.strip() in NINE_BUS.table(table).row_of_id:
        return
    renamed = rename(NINE_BUS, table, row, name)
    assert validate(renamed) == []
    assert rename(renamed, table, row, NINE_BUS.table(table).cell(row, "id")) == NINE_BUS


@pytest.mark.parametrize(
    ("table", "name", "message"),
    [
        ("buses", "2.0", "already has a row named 2"),
        ("buses", " ", "blank"),
        ("wind_farms", "period", "a column"),
    ],
)
def test_a_name_that_would_lose_references_is_refused(table, name, message):
    with pytest.raises(InputError, match=message):
        rename(NINE_BUS, table, 0, name)


def test_ids_that_only_change_rows_are_not_renames():
    swapped = set_cells(NINE_BUS, "buses", {(0, "id"): "2", (1, "id"): "1"})
    assert swapped.table("lines") is NINE_BUS.table("lines")


def test_deleting_a_bus_says_what_else_goes():
    deletion = plan_deletion(NINE_BUS, [("buses", 2)])
    assert deletion.asked == "bus 3"
    assert deletion.consequences == (
        "3 lines (L2, L3, L11)",
        "unit G3",
        "wind farm W3",
        "column W3 of Wind scenarios",
    )
    assert deletion.study.table("wind_scenarios").series_columns == ("W6", "W9")


def test_deleting_an_area_keeps_its_buses():
    deletion = plan_deletion(NINE_BUS, [("areas", 0)])
    assert deletion.consequences == ("link A1:A2", "the area entry of 3 buses (1, 2, 3)")
    assert deletion.study.table("buses").values("area")[:4] == [None, None, None, "A2"]


def test_deleting_a_transmission_bus_takes_the_feeder_behind_it():
    assert plan_deletion(FEEDER, [("buses", 0)]).study == Study.from_records(buses=[{"id": "T2"}])


def test_deleting_a_link_takes_its_column_of_bids():
    assert plan_deletion(AUCTION, [("links", 1)]).study.table("capacity_bids").series_columns == ("A:B",)


def test_deleting_a_duplicate_row_takes_nothing_else():
    study = add_row(NINE_BUS, "buses", {"id": "3"})
    assert plan_deletion(study, [("buses", 9)]).study == NINE_BUS


@given(st.sets(NAMED_ROWS.filter(lambda ref: ref[0] != "wind_scenarios"), min_size=1, max_size=6))
def test_no_deletion_leaves_a_dangling_reference(refs):
    left = plan_deletion(NINE_BUS, refs).study
    assert validate(left) == []
    assert all(
        NINE_BUS.table(table).cell(row, "id") not in left.table(table).row_of_id for table, row in refs
    )


def test_new_rows_count_on_from_their_neighbours_and_invent_no_figures():
    assert add_row(NINE_BUS, "lines").table("lines").rows[-1][:5] == ("L14", None, None, None, None)
    assert add_row(Study(), "units").table("units").values("id") == ["G1"]
    assert add_bus(FEEDER, None, None, (0, 0)).table("buses").values("id")[-1] == "T3"
    assert add_bus(FEEDER, "D", None, (0, 0)).table("buses").values("id")[-1] == "D.3"


def test_assigning_a_new_area_adds_it():
    study = assign_area(NINE_BUS, [0, 1], "West")
    assert study.table("areas").values("id")[-1] == "West"
    assert [link.name for link in find_links(study)][2:] == ["A1:West", "A2:West"]


def test_borders_get_rows_under_the_names_they_had():
    unlisted = NINE_BUS.with_tables(Table.empty("links"))
    assert [link.name for link in find_links(add_link(unlisted, "A2", "A1"))] == ["A1:A2", "A2:A3"]
    assert [link.row for link in find_links(list_every_link(unlisted))] == [0, 1]
    with pytest.raises(InputError, match="already linked"):
        add_link(NINE_BUS, "A2", "A1")


def test_a_farm_or_link_without_a_column_is_offered_one():
    assert editable_columns(add_row(NINE_BUS, "wind_farms"), "wind_scenarios")[-1] == "W10"
    assert editable_columns(add_link(AUCTION, "A", "C"), "capacity_bids")[2:] == ("A:B", "C:B", "A:C")
