import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.pasting import Target, paste_cells, paste_under_headers
from gridgame_gui.study.editing.sorting import RowOrder
from gridgame_gui.study.validation import validate
from tests.support import example

STUDY = example("nine_bus")


def test_a_block_follows_the_order_shown_and_adds_named_rows_beyond_it():
    units = paste_cells(STUDY, Target("units", [8, 0], ["price"]), [[1], [2], [3], [4]]).table("units")
    assert units.values("price") == [2, 30, 40, 30, 40, 50, 25, 35, 1, 3, 4]
    assert units.values("id")[-2:] == ["G10", "G11"]


def test_one_value_fills_the_selection():
    target = Target("units", range(9), ["capacity_mw", "price", "reserve_up_mw"], 2, 2)
    units = paste_cells(STUDY, target, [[7]]).table("units")
    assert [row[2:5] for row in units.rows[:3]] == [(7, 7, 0), (7, 7, 25), (50, 40, 25)]


def test_a_block_that_is_too_wide_is_refused_whole():
    with pytest.raises(InputError, match="3 columns"):
        paste_cells(STUDY, Target("buses", [0], ["x", "y"]), [[1, 2, 3]])


def test_named_rows_are_updated_and_others_added():
    block = [[99, "G5"], [11, "New"]]
    units = paste_under_headers(STUDY, Target("units", [0], ["id"]), ["price", "id"], block).table("units")
    assert (units.cell(0, "price"), units.cell(4, "price"), units.cell(9, "id")) == (20, 99, "New")


def test_a_name_pasted_twice_is_reported_rather_than_overwritten():
    study = paste_under_headers(STUDY, Target("areas", [], ["id"]), ["id"], [["A1"], ["A1"]])
    assert "duplicate" in validate(study)[0].message


def test_keys_match_by_default_period_and_either_way_round():
    wind = paste_under_headers(STUDY, Target("wind_scenarios", [], []), ["id", "W3"], [["s2", 1]])
    assert wind.table("wind_scenarios").values("W3") == [50, 1]
    links = paste_under_headers(
        STUDY, Target("links", [], []), ["area_a", "area_b", "max_share"], [["A3", "A2", 0.5]]
    )
    assert links.table("links").values("max_share") == [1, 0.5]


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        (RowOrder("id", is_descending=True, filter="l1"), ["L13", "L12", "L11", "L10", "L1"]),
        (RowOrder(filter="limit < 50"), ["L10", "L11", "L12", "L13"]),
        (RowOrder("to_bus", is_descending=True, filter="From bus = 6"), ["L13"]),
        (RowOrder(filter="in service <> yes"), []),
    ],
)
def test_sorting_and_filtering(order, expected):
    lines = STUDY.table("lines")
    assert [lines.cell(row, "id") for row in order.rows_of(lines)] == expected


def test_blanks_and_unreadable_cells_sort_after_numbers():
    lines = STUDY.table("lines").with_cells({(0, "limit_mw"): None, (1, "limit_mw"): "n/a"})
    assert RowOrder("limit_mw").rows_of(lines)[-2:] == [1, 0]
