"""Time series in scenarios: scaled, edited, stored and rebased."""

import random

import numpy as np
import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.registry import load_study, save_study
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.editing.time_series import add_times, put_cells
from gridgame_gui.study.scenarios import (
    CellParameter,
    Scaling,
    add_scenario,
    add_sweep,
    apply_scenario,
    scenario_names,
    sweeps,
)
from gridgame_gui.study.scenarios.descriptions import describe, without_entries
from gridgame_gui.study.scenarios.recording import record_edit, replace_scenario, revert_cells
from gridgame_gui.study.scenarios.scenario import Scenario
from gridgame_gui.study.scenarios.series import changes as stored_changes
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.series.checks import horizon_problems
from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.series.varying import bus_loads
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate


def series(name, start="2025-01-01", minutes=60, **columns):
    count = len(next(iter(columns.values())))
    times = np.datetime64(start, "m") + minutes * np.arange(count)
    return TimeSeriesTable.of(name, times, columns)


STUDY = Study.from_records(
    areas=[{"id": "A"}, {"id": "B"}],
    dsos=[{"id": "D", "transmission_bus": "a1", "root_bus": "d"}],
    buses=[
        {"id": "a1", "area": "A", "load_mw": 30},
        {"id": "a2", "area": "A", "load_mw": 50},
        {"id": "d", "area": "A", "dso": "D", "load_mw": 20},
        {"id": "b", "area": "B", "load_mw": 10},
    ],
    lines=[
        {"id": "inner", "from_bus": "a1", "to_bus": "a2", "x_pu": 0.1, "limit_mw": 80},
        {"id": "tie", "from_bus": "a1", "to_bus": "b", "x_pu": 0.1, "limit_mw": 40},
    ],
    dc_lines=[{"id": "DC", "from_bus": "a2", "to_bus": "b", "limit_mw": 20, "reverse_limit_mw": 10}],
    units=[{"id": "G", "bus": "a1", "capacity_mw": 300, "price": 20}],
    wind_farms=[{"id": "W", "bus": "a1", "capacity_mw": 50}, {"id": "V", "bus": "b", "capacity_mw": 50}],
).with_tables(
    series("area_load", A=[100, 200, 300, 400], B=[1, 2, 3, 4]),
    series("bus_load", a2=[5, 6, 7, 8]),
    series("unit_price", G=[10, 20, 30, 40]),
    series("line_limit", inner=[80] * 4, tie=[40] * 4, DC=[20, 20, 0, 20]),
    series("wind_forecast", W=[20, 40, 10, 10], V=[1] * 4),
    series("wind_actual", minutes=30, W=[25, 15, 48, 40, 2, 10, 10, 11], V=[2] * 8),
)


def values(study, table, column):
    return study.table(table).values(column)


def loads(study):
    horizon = find_horizon(study, ["area_load", "bus_load"])
    return bus_loads(study, horizon).at(np.arange(len(horizon)))


@pytest.mark.parametrize(
    ("place", "is_scaled"),
    [({}, [1, 1, 1, 1]), ({"area": "A"}, [1, 1, 1, 0]), ({"dso": "D"}, [0, 0, 1, 0])],
)
@pytest.mark.parametrize("factor", [0, 1.5])
def test_load_is_scaled_once_at_the_chosen_buses_and_nowhere_else(place, is_scaled, factor):
    scaled = Scaling("load", factor, **place).apply(STUDY)
    assert loads(scaled) == pytest.approx(loads(STUDY) * np.where(is_scaled, factor, 1))
    assert [p for p in horizon_problems(scaled, ["area_load", "bus_load"]) if p.severity == "error"] == []


def test_wind_prices_and_limits_are_scaled_and_the_rest_stays_shared():
    windy = Scaling("wind", 1.1, "A").apply(STUDY)
    assert values(windy, "wind_forecast", "W") == [22, 44, 11, 11]
    assert values(windy, "wind_actual", "W")[:2] == [27.5, 16.5]
    assert values(windy, "wind_farms", "capacity_mw") == [55, 50]
    assert windy.table("wind_actual").series["V"] is STUDY.table("wind_actual").series["V"]
    assert values(Scaling("energy_prices", 2).apply(STUDY), "unit_price", "G") == [20, 40, 60, 80]
    for quantity, inner in (("line_limits", 40), ("tie_line_limits", 80)):
        weak = Scaling(quantity, 0.5).apply(STUDY)
        assert weak.table("line_limit").rows[0][1:] == (inner, 20, 10)
        assert weak.table("dc_lines").rows[0][3:5] == (10, 5)


def test_forecast_errors_are_scaled_about_a_coarser_forecast_and_the_cut_is_noted():
    scaled = Scaling("wind_forecast_error", 2).apply(STUDY)
    assert values(scaled, "wind_actual", "W") == [30, 10, 50, 40, 0, 10, 10, 12]
    assert values(scaled, "wind_actual", "V") == [3] * 8
    assert scaled.table("wind_forecast") is STUDY.table("wind_forecast")
    assert "at capacity for W, which" in values(scaled, "notes", "text")[0]
    faulty = set_cells(STUDY, "wind_forecast", {(0, "time"): "soon"})
    assert Scaling("wind_forecast_error", 2).apply(faulty) == faulty


def after(*steps, scalings=(), base=STUDY):
    tree = ScenarioTree(base, {"S": Scenario("S", scalings=scalings), "T": Scenario("T", "S")})
    for name, edit in steps:
        tree = record_edit(tree, name, edit(tree.study(name)))
    return ScenarioTree.read(tree.stored)


def put(column, rows, *cells, table="area_load"):
    return lambda study: put_cells(study, table, {column: (rows, cells)})


def delete(table, *rows):
    return lambda study: plan_deletion(study, [(table, row) for row in rows]).study


def texts(tree, name="S"):
    return [entry.text for entry in describe(tree.applied(name))]


def random_edit(study, draw):
    table = study.table("area_load")
    rows = draw.sample(range(len(table)), draw.randint(0, len(table)) if draw.random() < 0.5 else bool(table))
    column = draw.choice([*table.series_columns, "C"])
    match draw.choice(["set", "set", "fill", "time", "add", "delete", "shuffle", "column", "rename", "new"]):
        case "set":
            cells = [draw.choice([1, 2.5, -1e-7, 1e15, None, "blank", "* ~%20 x.0"]) for _ in rows]
            return put(column, rows, *cells)(study)
        case "fill":
            return put(column, rows, draw.choice([7, None, "a b"]))(study)
        case "time":
            times = [None, "soon", "now to then", "2025-01-01 03:00", "2025-01-01 03:00+01:00", "2026-01-01"]
            return put("time", rows[:3], *(draw.choice(times) for _ in rows[:3]))(study)
        case "add":
            return add_times(study, "area_load", draw.randint(1, 9), draw.choice([None, 0, *rows[:1]]))
        case "delete":
            return study.with_tables(table.without_rows(rows[:9]))
        case "shuffle":
            order = draw.sample(range(len(table)), len(table))
            return study.with_tables(table.taken(np.array(order, dtype=int)))
        case "column":
            return study.with_tables(table.without_series_columns([column]))
        case "rename":
            return set_cells(study, "areas", {(0, "id"): f"A{draw.randrange(10**6)}"})
    hour = np.datetime64("2025-01-01", "m") + 60 * draw.randrange(40)
    return study.with_tables(series("area_load", hour, draw.choice([60, -60, 15]), B=range(20)))


@pytest.mark.parametrize("seed", range(10))
def test_a_scenario_comes_to_exactly_what_was_edited_and_every_other_still_fits(seed, monkeypatch):
    monkeypatch.setattr(stored_changes, "_MOST_VALUES", 12)
    monkeypatch.setattr(stored_changes, "_MOST_RUNS", 2)
    draw = random.Random(seed)
    base = STUDY.with_tables(series("area_load", A=range(30), B=range(30)))
    tree = after(scalings=(Scaling("load", 1.1, "B"),), base=base)
    for _ in range(10):
        name = draw.choice(tree.names)
        edited = random_edit(tree.study(name), draw)
        tree = ScenarioTree.read(record_edit(tree, name, edited).stored)
        assert list(tree.study(name).table("area_load").rows) == list(edited.table("area_load").rows)
        assert tree.study(name) == edited
        assert tree.problems("T") == []
        assert all(texts(tree, "T"))


def test_a_cell_and_an_outage_are_one_readable_row_each():
    tree = after(("S", put("A", [1], 7)), ("S", put("DC", [0, 1], 0, table="line_limit")))
    assert [row[2:6] for row in tree.stored.table("what_if_changes").rows] == [
        ("area_load", "2025-01-01 01:00", "A", "7"),
        ("line_limit", "2025-01-01 00:00 to 2025-01-01 01:00", "DC", "0"),
    ]
    assert texts(tree) == [
        "Area load 2025-01-01 01:00, A: 200 → 7",
        "Line limit 2025-01-01 00:00 to 2025-01-01 01:00, DC: 0",
    ]


def test_overrides_keep_to_their_times_as_the_base_gains_loses_and_corrects_rows():
    tree = after(
        ("S", put("A", [1, 2, 3, 4], 7, 8, 9, 10)),
        ("Base", lambda study: add_times(study, "area_load", 1, 0)),
        ("Base", delete("area_load", 3)),
        ("Base", put("time", [2], "2025-01-01 01:30")),
        ("Base", put("A", [1, 2], -1)),
    )
    assert list(tree.checked_study("T").table("area_load").rows) == [
        ("2024-12-31 23:00", None, None),
        ("2025-01-01 00:00", -1, 1),
        ("2025-01-01 01:30", 7, 2),
        ("2025-01-01 03:00", 9, 4),
        ("2025-01-01 04:00", 10, None),
    ]


def test_a_row_that_both_add_is_one_row_with_the_values_of_both():
    tree = after(("S", put("A", [4], 7)), ("Base", put("B", [4], 5)))
    assert tree.checked_study("S").table("area_load").rows[4:] == (("2025-01-01 04:00", 7, 5),)


def test_columns_follow_their_owners_through_renaming_and_deleting():
    rename = lambda study: set_cells(study, "dc_lines", {(0, "id"): "Cable"})  # noqa: E731
    tree = after(("S", put("DC", [0], 5, table="line_limit")), ("Base", rename))
    assert values(tree.checked_study("T"), "line_limit", "Cable") == [5, 20, 0, 20]
    tree = after(("S", rename), ("Base", put("DC", [0], 5, table="line_limit")))
    assert values(tree.checked_study("T"), "line_limit", "Cable") == [5, 20, 0, 20]
    tree = after(("S", put("b", range(4), 1, table="bus_load")), ("Base", delete("buses", 3)))
    assert tree.study("T").table("bus_load").series_columns == ("a2",)
    assert tree.study("T").table("line_limit").series_columns == ("inner",)
    tree = after(("S", delete("buses", 3)), ("Base", put("b", range(4), 1, table="bus_load")))
    assert validate(tree.checked_study("T")) == []


def test_reverting_cells_forgets_typed_ones_and_exempts_scaled_ones():
    tree = after(("S", put("A", [0, 1], 7)), scalings=(Scaling("load", 2, "B"),))
    tree = revert_cells(
        tree, "S", [("area_load", 0, "A"), ("area_load", [1, 2], "B"), ("area_load", 0, "time")]
    )
    assert values(tree.study("S"), "area_load", "A") == [100, 7, 300, 400]
    assert values(tree.study("S"), "area_load", "B") == [2, 2, 3, 8]


def test_a_year_in_a_scenario_is_a_few_rows_and_one_line_and_leaves_the_rest_shared():
    numbers = np.random.default_rng(1).random((3, 35_040))
    base = STUDY.with_tables(series("area_load", minutes=15, A=numbers[0], B=numbers[1]))
    tree = after(("S", put("A", range(35_040), *numbers[2])), base=base)
    assert texts(tree) == ["Area load: 35,040 values of A"]
    stored = values(tree.stored, "what_if_changes", "value")
    assert len(stored) == 30
    assert max(map(len, stored)) < 32_767
    own = tree.study("S").table("area_load").series
    assert (own["A"].numbers == numbers[2]).all()
    assert own["B"] is base.table("area_load").series["B"]
    edited = record_edit(tree, "Base", put("B", [0], 1)(base))
    assert edited.study("S").table("area_load").series["A"] is own["A"]

    other_year = series("area_load", "2026-01-01", 15, A=numbers[2], B=numbers[0])
    tree = after(("S", lambda study: study.with_tables(other_year)), base=base)
    assert tree.study("S").table("area_load") == other_year
    assert texts(tree) == [
        "Area load: a series of its own, with 35,040 rows from 2026-01-01 00:00 to 2026-12-31 23:45"
    ]
    reverted = without_entries(tree.scenarios["S"], describe(tree.applied("S")))
    assert replace_scenario(tree, reverted, repair=True).study("S") == base


def by_hand(*changes):
    records = (dict(zip(("action", "row", "column", "value"), row, strict=True)) for row in changes)
    return STUDY.with_tables(
        Table.from_records("what_if_scenarios", [{"id": "S"}]),
        Table.from_records(
            "what_if_changes", ({"scenario": "S", "table": "area_load", **r} for r in records)
        ),
    )


def test_ranges_can_be_written_by_hand():
    stored = by_hand(
        ("set", "2025-01-01 to 2025-01-01", "B", 9),
        ("set", "01.01.2025 01:00 to 2025-01-01T04:00", "A", "1 * blank 4"),
        ("add_row", None, "time", "2025-01-01 04:00 to 2025-01-01 05:00 every 60 min"),
        ("remove_row", "2025-01-01 00:00", None, None),
    )
    assert values(apply_scenario(stored, "S"), "area_load", "A") == [1, 300, None, 4, None]
    assert values(apply_scenario(stored, "S"), "area_load", "B") == [9] * 5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("set", "2025-01-01 00:00 to 2025-01-01 02:00", "B", "1 2"), "2 values, but those are 3 rows"),
        (("set", "2025-01-01 02:00 to 2025-01-01 01:00", "B", 1), "no row '2025-01-01 01:00' after"),
        (("set", "2025-01-01 00:00 to 2025-01-01 03:00", "A", 1), "'2025-01-01 01:00' in .* is set twice"),
        (("set", "2025-01-01 00:00", "Z", 1), "no column 'Z'"),
        (("set", "2025-01-01 00:00", "time", "2026-01-01"), "A time cannot be set"),
        (("add_row", None, "A", 1), "only its time"),
        (("add_row", None, "time", "2026-01-01 to 2099-01-01 every 1 min"), "400,000 rows"),
    ],
)
def test_a_range_that_does_not_fit_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        apply_scenario(by_hand(("set", "2025-01-01 01:00", "A", 5), change), "S")


def test_policies_every_agreed_share_and_a_whole_series_can_be_swept():
    policy = CellParameter("settings", "share_policy", "value")
    stored = add_sweep(add_sweep(STUDY, policy, ["Agreed"]), policy, ["optimal", "agreed"])
    assert scenario_names(stored) == ["Base", "Share policy = agreed", "Share policy = optimal"]
    assert apply_scenario(stored, "Share policy = agreed").setting("share_policy") == "agreed"
    with pytest.raises(InputError, match="not one of optimal, agreed"):
        add_sweep(STUDY, policy, ["fair"])
    stored = add_sweep(STUDY, CellParameter("links", None, "agreed_share"), [0.05, 0.2])
    (sweep,) = sweeps(stored)
    assert sweep.title == "Agreed share of every link"
    assert [values(apply_scenario(stored, name), "links", "agreed_share") for name in sweep.values] == [
        [0.05], [0.2],
    ]  # fmt: skip
    stored = add_sweep(STUDY, CellParameter("unit_price", None, "G"), [33])
    assert values(apply_scenario(stored, "Unit price of G = 33"), "unit_price", "G") == [33] * 4
    with pytest.raises(InputError, match="The series unit_price replaces it for G"):
        add_sweep(STUDY, CellParameter("units", "G", "price"), [33])


def test_a_scenario_can_bring_a_series_that_the_base_lacks():
    need = series("reserve_up_need", A=[1, 2, 3, 4])
    stored = add_scenario(STUDY, "S", edit=lambda study: study.with_tables(need))
    assert apply_scenario(stored, "S").table("reserve_up_need") == need


@pytest.mark.parametrize("name", ["study.gridgame", "study.xlsx", "folder"])
def test_ranges_are_saved_and_read_back_in_every_form(tmp_path, name):
    edits = put("A", range(6), -1.5, None, "=1+1", 200, 1e-9, 3), put("B", [0, 1], 1, 200), put("B", [3], -4)
    tree = after(*(("S", edit) for edit in edits), ("T", delete("area_load", 1, 2)))
    save_study(tree.stored, tmp_path / name)
    assert ScenarioTree.read(load_study(tmp_path / name)).checked_study("T") == tree.study("T")
