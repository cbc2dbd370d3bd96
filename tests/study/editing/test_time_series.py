"""Edits of time series."""

import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.fixed_values import column_starts
from gridgame_gui.study.editing.pasting import Target, paste_cells, paste_under_headers
from gridgame_gui.study.editing.references import editable_columns, set_cells, type_into_cells
from gridgame_gui.study.editing.sorting import RowOrder
from gridgame_gui.study.editing.time_series import add_columns, add_times, fill_down, times_between
from gridgame_gui.study.generate.areas import split_into_areas
from gridgame_gui.study.validation import validate
from tests.study.scenarios.test_time_series import STUDY, values


def with_times(*times, zone=None):
    return STUDY.with_records(area_load=[{"time": time, "A": 1} for time in times]).with_settings(
        time_zone=zone
    )


@pytest.mark.parametrize(
    ("table", "row", "series"),
    [
        ("areas", 0, ["area_load"]),
        ("buses", 1, ["bus_load"]),
        ("units", 0, ["unit_price"]),
        ("wind_farms", 0, ["wind_forecast", "wind_actual"]),
        ("lines", 0, ["line_limit"]),
        ("dc_lines", 0, ["line_limit"]),
    ],
)
def test_a_column_is_renamed_and_deleted_with_its_owner(table, row, series):
    name = STUDY.table(table).cell(row, "id")
    renamed, left = (
        type_into_cells(STUDY, table, {(row, "id"): "New"}),
        plan_deletion(STUDY, [(table, row)]).study,
    )
    for each in series:
        assert renamed.table(each).series["New"] is STUDY.table(each).series[name]
        assert name not in left.table(each).columns
    assert validate(renamed) == validate(left) == []


def test_a_bus_takes_its_dc_lines_and_the_limits_of_both_sorts_of_line():
    deletion = plan_deletion(STUDY, [("buses", 3)])
    assert "DC line DC" in deletion.consequences
    assert "columns tie and DC of Line limit" in deletion.consequences
    assert deletion.study.table("line_limit").series_columns == ("inner",)


def test_lines_and_dc_lines_share_their_names():
    with pytest.raises(InputError, match="Lines already has a row named tie"):
        type_into_cells(STUDY, "dc_lines", {(0, "id"): "tie"})
    clashing = add_row(STUDY, "dc_lines", {"id": "tie"})
    for mended in (
        set_cells(clashing, "dc_lines", {(1, "id"): "X"}),
        plan_deletion(clashing, [("dc_lines", 1)]).study,
    ):
        assert mended.table("line_limit") == STUDY.table("line_limit")


def test_new_areas_do_not_take_over_the_series_of_the_old_ones():
    with pytest.raises(InputError, match="Area load would not fit"):
        split_into_areas(STUDY, 2)


@pytest.mark.parametrize(
    ("times", "zone", "following"),
    [
        (["2025-12-31 23:15", "2025-12-31 23:30"], None, ["2025-12-31 23:45", "2026-01-01 00:00"]),
        (["2025-03-30 00:00", "2025-03-30 01:00"], "Europe/Berlin", ["2025-03-30 03:00", "2025-03-30 04:00"]),
        (["2025-10-26 01:00", "2025-10-26 02:00"], "Europe/Berlin", ["2025-10-26 02:00", "2025-10-26 03:00"]),
        (["2025-10-26 02:00+02:00"], "Europe/Berlin", ["2025-10-26 02:00+01:00", "2025-10-26 03:00+01:00"]),
        (["2025-03-28", "2025-03-29"], "Europe/Berlin", ["2025-03-30 00:00", "2025-03-31 00:00"]),
        (["2025-01-01", "2025-02-01"], None, ["2025-03-01 00:00", "2025-04-01 00:00"]),
        (["2025-01-01 03:00", "2025-01-01 02:00"], None, ["2025-01-01 01:00", "2025-01-01 00:00"]),
        (["soon"], None, [None, None]),
    ],
)
def test_added_rows_continue_the_times(times, zone, following):
    study = with_times(*times, zone=zone)
    for longer in (add_times(study, "area_load", 2), add_row(add_row(study, "area_load"), "area_load")):
        assert list(longer.table("area_load").rows[-2:]) == [(time, None) for time in following]


def test_an_inserted_row_fills_a_gap_or_goes_before_the_start_and_repeats_no_time():
    study = with_times("2025-01-01 01:00", "2025-01-01 02:00", "2025-01-01 04:00")
    inserted = [add_row(study, "area_load", at=at).table("area_load").cell(at, "time") for at in range(3)]
    assert inserted == ["2025-01-01 00:00", None, "2025-01-01 03:00"]


def test_filling_down_repeats_values_and_counts_times_on():
    study = with_times("2025-01-01 01:00", "2025-01-01 01:15", "soon", None)
    study = set_cells(study, "area_load", {(1, "A"): 7})
    filled = fill_down(study, "area_load", 1, {"time": [1, 2, 3], "A": [1, 2, 3]})
    assert filled.table("area_load").rows[2:] == (("2025-01-01 01:30", 7), ("2025-01-01 01:45", 7))


def test_a_paste_goes_to_its_times_or_runs_on_past_the_end():
    target = Target("area_load", [3], ["B"])
    assert paste_cells(STUDY, target, [[8], [9]]).table("area_load").rows[3:] == (
        ("2025-01-01 03:00", 400, 8),
        ("2025-01-01 04:00", None, 9),
    )
    pasted = paste_under_headers(
        STUDY, target, ["B", "time"], [[8, "2025-01-02 00:00"], [9, "2025-01-01 01:00"]]
    )
    assert values(pasted, "area_load", "B") == [1, 9, 3, 4, 8]
    assert pasted.table("area_load").cell(4, "time") == "2025-01-02 00:00"


def test_a_series_starts_from_the_fixed_values_on_the_studys_clock():
    study = STUDY.with_settings(time_zone="Europe/Berlin")
    days = {day: times_between(study, day, day, 60) for day in ("2025-03-30", "2025-10-26", "2025-06-01")}
    assert [len(times.offsets) for times in days.values()] == [23, 25, 24]
    times = days["2025-06-01"]
    assert column_starts(study, "area_load", times) == {"A": 100, "B": 10}
    assert column_starts(study, "line_limit", times) == {"inner": 80, "tie": 40, "DC": 20}
    assert column_starts(study, "reserve_up_need", times) == {"A": None, "B": None}
    forecast = study.table("wind_forecast")
    assert column_starts(study, "wind_actual", forecast.times) == forecast.series
    started = add_columns(study, "unit_capacity", column_starts(study, "unit_capacity", times), times)
    assert started.table("unit_capacity").rows[-1] == ("2025-06-01 23:00", 300)


@pytest.mark.parametrize(
    ("last", "words"),
    [("later", "'later' is not a time"), ("2024-01-01", "end before it starts"), ("2199-01-01", "too large")],
)
def test_times_that_cannot_be_are_refused(last, words):
    with pytest.raises(InputError, match=words):
        times_between(STUDY, "2025-01-01", last, 15)


def test_only_wind_offers_a_column_for_everything_that_lacks_one():
    assert editable_columns(add_row(STUDY, "wind_farms"), "wind_forecast") == ("time", "W", "V", "W1")
    assert editable_columns(STUDY, "bus_load") == ("time", "a2")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("A > 200", [2, 3]),
        ("time >= 2025-01-01 02:00", [2, 3]),
        ("time = 01.01.2025", [0, 1, 2, 3]),
        ("time < 2025-01-01", []),
        ("01:00", [1]),
        ("300", [2]),
    ],
)
def test_a_series_is_filtered_by_time_or_value(text, rows):
    assert RowOrder(filter=text).rows_of(STUDY.table("area_load")) == rows
