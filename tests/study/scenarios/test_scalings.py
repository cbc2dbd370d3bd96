import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.scenarios import (
    CellParameter,
    ScaledParameter,
    Scaling,
    Sweep,
    add_scenario,
    add_sweep,
    apply_scenario,
    sweeps,
)
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.scalings import QUANTITIES
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema import scenarios
from gridgame_gui.study.study import Study
from tests.strategies import rich_study
from tests.support import example


def changed_cells(before, after):
    return {
        (name, table.row_label(row) or row, column): new
        for name, table in before.tables.items()
        for row in range(len(table))
        for column in table.columns
        if (new := after.table(name).cell(row, column)) != table.cell(row, column)
    }


@pytest.mark.parametrize(
    ("scaling", "expected"),
    [
        (
            Scaling("wind", 1.5, "A1"),
            {
                ("wind_farms", "W3", "capacity_mw"): 75,
                ("wind_scenarios", "s1", "W3"): 75,
                ("wind_scenarios", "s2", "W3"): 45,
            },
        ),
        (Scaling("load", 1.1, "A2"), {("buses", "6", "load_mw"): 209}),
        (
            Scaling("tie_line_limits", 0.5, "A3"),
            {("lines", "L12", "limit_mw"): 10, ("lines", "L13", "limit_mw"): 10},
        ),
        (
            Scaling("line_limits", 2, "A3"),
            {("lines", f"L{n}", "limit_mw"): 200 if n < 10 else 40 for n in (7, 8, 9, 12, 13)},
        ),
        (
            Scaling("energy_prices", 2, "A1"),
            {("units", f"G{n}", "price"): price for n, price in ((1, 40), (2, 60), (3, 80))}
            | {("offer_blocks", row, "price"): price for row, price in enumerate((40, 50, 60, 60))},
        ),
        (
            Scaling("reserve_prices", 2, "A2"),
            {("units", f"G{n}", f"reserve_{way}_price"): 2 * n - 2 for n in (5, 6) for way in ("up", "down")},
        ),
        (  # the expected output is 0.6 × 50 + 0.4 × 30 = 42
            Scaling("wind_forecast_error", 0.5, "A1"),
            {("wind_scenarios", "s1", "W3"): 46, ("wind_scenarios", "s2", "W3"): 36},
        ),
    ],
    ids=str,
)
def test_a_scaling_changes_these_cells_and_no_others(scaling, expected):
    assert changed_cells(rich_study(), scaling.apply(rich_study())) == expected


def test_forecast_error_stops_at_zero_and_capacity_and_says_so():
    scaled = Scaling("wind_forecast_error", 4, "A1").apply(rich_study())
    assert scaled.table("wind_scenarios").values("W3") == [50, 0]
    assert "cut off" in scaled.table("notes").values("text")[-1]


def test_load_reaches_the_customers_series():
    study = example("three_bus")
    before, after = (one.table("load_scenarios") for one in (study, Scaling("load", 2).apply(study)))
    customer = before.series_columns[0]
    assert after.values(customer) == [2 * load for load in before.values(customer)]


def test_headroom_and_bid_prices_can_be_scaled_at_one_dso():
    study = example("three_identical_feeders")
    dso = study.table("dsos").cell(1, "id")
    scaled = Scaling("interface_headroom", 0.5, dso=dso).apply(study)
    widths = [
        [row["p_max_mw"] - row["p_min_mw"] for row in s.table("dsos").records()] for s in (study, scaled)
    ]
    assert widths[1] == pytest.approx([widths[0][0], widths[0][1] / 2, widths[0][2]])

    feeder = {bus["id"] for bus in study.table("buses").records() if bus["dso"] == dso}
    bids = {bid["id"]: 2 * bid["price"] for bid in study.table("flex_bids").records() if bid["bus"] in feeder}
    changed = changed_cells(study, Scaling("flexibility_prices", 2, dso=dso).apply(study))
    assert {bid: price for (_, bid, _), price in changed.items()} == bids != {}


def test_every_quantity_of_the_file_format_can_be_scaled_even_in_a_broken_study():
    broken = set_cells(rich_study(), "wind_scenarios", {(0, "W3"): "lots", (1, "probability"): None})
    for quantity in scenarios.QUANTITIES:
        assert Scaling(quantity, 2).apply(Study()) == Study()
        assert Scaling(quantity, 2).apply(broken).table("wind_scenarios").cell(0, "W3") == "lots"
    assert tuple(QUANTITIES) == scenarios.QUANTITIES


def test_a_wrong_scaling_is_refused():
    with pytest.raises(InputError, match="at least 0"):
        Scaling("wind", -1)
    with pytest.raises(InputError, match="'A9' is not in the areas table"):
        add_scenario(rich_study(), "S", Scaling("wind", 2, "A9"))


def test_sweeps_over_a_factor_and_a_setting():
    stored = add_sweep(rich_study(), ScaledParameter("wind", "A1"), [1.5, 0.5])
    stored = add_sweep(stored, ScaledParameter("wind", "A1"), [0.5, 1])
    stored = add_sweep(stored, CellParameter("settings", "base_mva", "value"), [10], "Wind in A1 × 1.5")
    assert sweeps(stored) == [
        Sweep("Wind in A1", "×", {"Wind in A1 × 0.5": 0.5, "Wind in A1 × 1": 1, "Wind in A1 × 1.5": 1.5}),
        Sweep("Power base, under Wind in A1 × 1.5", "MVA", {"Power base = 10": 10}),
    ]
    study = apply_scenario(stored, "Power base = 10")
    assert (study.setting("base_mva"), study.table("wind_farms").cell(0, "capacity_mw")) == (10, 75)
    with pytest.raises(InputError, match="at least 0"):
        add_sweep(stored, CellParameter("units", "G1", "capacity_mw"), [-5])


def test_a_scenario_leaves_its_sweep_once_it_differs_in_more_but_not_for_a_moved_bus():
    tree = ScenarioTree.read(add_sweep(rich_study(), ScaledParameter("load"), [1, 2]))
    for name, column in (("Load × 1", "x"), ("Load × 2", "shunt_mw")):
        tree = record_edit(tree, name, set_cells(tree.study(name), "buses", {(0, column): 5}))
    assert sweeps(tree.stored) == [Sweep("Load", "×", {"Load × 1": 1})]


def test_a_sweep_over_a_cell_follows_its_row_to_a_new_name():
    tree = ScenarioTree.read(add_sweep(rich_study(), CellParameter("units", "G2", "reserve_up_mw"), [1]))
    tree = record_edit(tree, "Base", set_cells(tree.base, "units", {(1, "id"): "Gas"}))
    stored = add_sweep(tree.stored, CellParameter("units", "Gas", "reserve_up_mw"), [1, 2])
    assert sweeps(stored) == [
        Sweep("Reserve up of Gas", "MW", {"Reserve up of G2 = 1": 1, "Reserve up of Gas = 2": 2})
    ]
