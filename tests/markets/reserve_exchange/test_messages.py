"""Wrong and infeasible studies name their cause; unusual ones still solve."""

import pytest
from pytest import approx

import gridgame_gui
from gridgame_gui import InfeasibleError, InputError
from gridgame_gui.study.table import table_of
from tests.markets.reserve_exchange.plain import PlainMarkets
from tests.markets.reserve_exchange.systems import zones
from tests.support import changed, example, with_column, with_rows


def saving(study):
    return gridgame_gui.run(study, rules=["nucleolus"]).headlines[0].value


@pytest.fixture
def study():
    return example("nine_bus")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda s: changed(s, "units", "G2", bus=99),
            r"units, row 2 \(G2, bus\): '99' is not in the buses table",
        ),
        (
            lambda s: with_rows(s, "buses", {"id": 10, "area": "A1", "load_mw": 30}),
            "30.00 MW at bus 10 is disconnected",
        ),
        (lambda s: changed(s, "wind_scenarios", "s1", probability=0.5), "probabilities sum to 0.9"),
        (lambda s: changed(s, "lines", "L10", limit_mw=None), "L10.*between A1 and A2 is unlimited"),
        (lambda s: changed(s, "lines", "L1", x_pu=0), "L1.*reactance other than 0"),
        (lambda s: changed(s, "buses", "4", area=None), "The bus is in no area"),
        (lambda s: with_column(s, "buses", "area", "A1"), "No line in service joins two areas"),
    ],
)
def test_wrong_input(study, change, message):
    with pytest.raises(InputError, match=message):
        gridgame_gui.run(change(study))


def test_a_requirement_that_cannot_be_bought(study):
    with pytest.raises(
        InfeasibleError, match=r"reserve market.*A2 is 20.00 MW short of the 70.00 MW of upward"
    ):
        gridgame_gui.run(changed(study, "areas", "A2", reserve_up_mw=70))


def test_load_behind_a_full_line(study):
    study = with_rows(study, "buses", {"id": 10, "area": "A2", "load_mw": 12})
    study = with_rows(study, "lines", {"id": "Spur", "from_bus": 5, "to_bus": 10, "x_pu": 0.1, "limit_mw": 5})
    with pytest.raises(
        InfeasibleError, match=r"day-ahead.*7.00 MW is missing at bus 10 in A2, with line Spur at"
    ):
        gridgame_gui.run(study)


def test_a_unit_that_sells_more_reserve_than_it_has(study):
    study = changed(changed(study, "units", "G2", capacity_mw=15), "units", "G3", reserve_up_price=9)
    with pytest.raises(InfeasibleError, match=r"G2 sold 20.00 MW .* 5.00 MW more than the capacity"):
        gridgame_gui.run(study)


def test_balancing_names_the_wind_scenario_and_offers_the_other_hold_rule():
    study = example("rts48").with_settings(hold="tie_lines")
    with pytest.raises(
        InfeasibleError, match=r"balancing market is infeasible in wind scenario s\d+: .* MW .* at bus"
    ) as caught:
        gridgame_gui.run(study)
    assert caught.value.remedy.settings == {"hold": "net_position"}


def test_a_sized_requirement_is_capped_at_the_offers_with_a_warning(study):
    result = gridgame_gui.run(with_column(study, "units", "reserve_up_mw", 3))
    assert any(
        "A1 calls for 12.00 MW of upward reserve, but its units offer only 9.00 MW" in text
        for text in result.warnings
    )


def test_later_periods_and_offer_blocks_are_left_out_with_a_warning(study):
    later = [row | {"period": 2, "W3": 0} for row in study.table("wind_scenarios").records()]
    study = with_rows(
        with_rows(study, "wind_scenarios", *later),
        "offer_blocks",
        {"unit": "G1", "quantity_mw": 120, "price": 1},
    )
    result = gridgame_gui.run(study)
    assert result.details["baseline_cost"] == approx(17871.16)
    assert sum("first period only" in text or "offer blocks" in text for text in result.warnings) == 2


def test_a_unit_split_into_identical_halves_changes_nothing(study):
    units = study.table("units")
    half = {
        column: units.cell(1, column) / 2 for column in ("capacity_mw", "reserve_up_mw", "reserve_down_mw")
    }
    halves = [list(units.records())[1] | half | {"id": name} for name in ("G2a", "G2b")]
    assert saving(study.with_tables(units.without_rows([1]).with_rows_added(halves))) == approx(
        4633.11, abs=0.01
    )


def test_what_is_out_of_service_or_on_its_own_island_changes_no_saving(study):
    study = with_rows(
        study,
        "buses",
        {"id": "off", "load_mw": 50, "in_service": False},
        {"id": "isle", "area": "A1", "load_mw": 5},
    )
    study = with_rows(study, "lines", {"id": "dead", "from_bus": "off", "to_bus": 1, "x_pu": 0.1})
    study = with_rows(
        study, "lines", {"id": "open", "from_bus": 1, "to_bus": 9, "x_pu": 0.1, "in_service": False}
    )
    study = with_rows(study, "units", {"id": "diesel", "bus": "isle", "capacity_mw": 9, "price": 200})
    study = with_rows(
        study, "units", {"id": "idle", "bus": 3, "capacity_mw": 500, "price": 1, "in_service": False}
    )
    assert saving(study) == approx(4633.11, abs=0.01)


def test_an_area_without_links_gets_nothing(study):
    result = gridgame_gui.run(with_rows(study, "areas", {"id": "Far"}), rules=["shapley"])
    assert list(result.allocations[0].amounts.values()) == approx([2012.19, 2425.59, 195.34, 0], abs=0.01)


def test_a_scenario_that_cannot_happen_is_still_balanced_at_least_cost(study):
    result = gridgame_gui.run(
        with_rows(study, "wind_scenarios", {"id": "never", "probability": 0, "W3": 30, "W6": 80, "W9": 30})
    )
    costs = result.details["baseline"]["balancing_cost"]
    assert costs["never"] == approx(costs["s2"])


def test_without_wind_or_requirements_nothing_is_saved(study):
    calm = gridgame_gui.Study(
        {name: table for name, table in study.tables.items() if not name.startswith("wind")}
    )
    calm = with_column(with_column(calm, "buses", "load_mw", 40), "units", "reserve_up_mw", 0)
    result = gridgame_gui.run(with_column(calm, "units", "reserve_down_mw", 0))
    assert result.summary.startswith("Cooperation saves nothing")
    assert result.details["baseline_cost"] == approx(sum(120 * price for price in (20, 25, 30)), rel=0.05)


def test_a_negative_load_is_a_fixed_injection(study):
    study = changed(study, "buses", "4", load_mw=-15)
    assert gridgame_gui.run(study).details["baseline_cost"] == approx(PlainMarkets(study).cost_at({}, ()))


def test_units_that_all_offer_alike_are_solved_and_proved(study):
    for column, price in (("price", 30), ("reserve_up_price", 3), ("reserve_down_price", 3)):
        study = with_column(study, "units", column, price)
    result = gridgame_gui.run(study)
    assert not result.is_provisional
    assert result.details["baseline_cost"] <= PlainMarkets(study).cost_at({}, ()) + 1e-6


def test_supply_at_a_bus_out_of_service_and_customers_are_not_left_out_in_silence(study):
    study = with_rows(changed(study, "buses", "3", in_service=False), "customers", {"id": "C", "bus": 1})
    messages = [problem.message for problem in gridgame_gui.check(study, kind="reserve_exchange")]
    assert "Bus 3 is out of service, so G3 is left out." in messages
    assert "Bus 3 is out of service, so W3 is left out." in messages
    assert any("leaves out the customers" in message for message in messages)


@pytest.mark.slow
def test_a_large_grid_on_which_the_dual_simplex_fails_is_solved():
    result = gridgame_gui.run(gridgame_gui.load("matpower:case1354pegase"), rules=["nucleolus"], workers=2)
    assert result.headlines[0].value > 0
    assert sum(result.standalone_costs.values()) == approx(result.details["baseline_cost"])


def without_offers(study):
    return with_column(with_column(study, "units", "reserve_up_mw", 0), "units", "reserve_down_mw", 0)


def places(study):
    return [(each.table, each.row, each.column) for each in gridgame_gui.check(study)]


@pytest.mark.parametrize("name", ["nine_bus", "nine_bus_month"])
def test_a_study_with_no_reserve_offers_says_what_to_type_before_it_is_run(name):
    (problem,) = gridgame_gui.check(without_offers(example(name)))
    assert (problem.severity, problem.table, problem.row, problem.column) == (
        "warning",
        "units",
        0,
        "reserve_up_mw",
    )
    assert "No unit offers reserve" in problem.message and "Type the MW" in problem.message


def test_an_area_whose_wind_has_no_offer_to_cover_it_is_named_once(study):
    study = changed(changed(study, "units", "G5", reserve_down_mw=0), "units", "G6", reserve_down_mw=0)
    assert places(study) == [("units", 3, "reserve_down_mw")]
    result = gridgame_gui.run(study.with_settings(share_policy="agreed"), rules=["shapley"])
    assert sum("A2 calls for 9.60 MW of downward" in text for text in result.warnings) == 1


@pytest.mark.parametrize(
    ("change", "feasible", "infeasible", "place"),
    [
        (lambda s, mw: changed(s, "areas", "South", reserve_up_mw=mw), 60, 61, ("areas", 1, "reserve_up_mw")),
        (
            lambda s, mw: changed(
                changed(s, "areas", "South", reserve_up_mw=55), "areas", "North", reserve_up_mw=mw
            ),
            45,
            46,
            ("areas", 1, "reserve_up_mw"),
        ),
        (lambda s, mw: changed(s, "buses", "S", load_mw=mw), 370, 371, ("buses", 1, "load_mw")),
        (
            lambda s, mw: changed(
                changed(s, "units", "GN", reserve_down_mw=200), "areas", "North", reserve_down_mw=mw
            ),
            140,
            141,
            ("areas", 0, "reserve_down_mw"),
        ),
    ],
)
def test_a_sure_shortfall_is_a_problem_at_its_cell_from_the_mw_at_which_the_run_fails(
    change, feasible, infeasible, place
):
    link = {"area_a": "North", "area_b": "South", "existing_share": 0.1}
    study = zones().with_records(links=[link]).with_settings(share_policy="agreed")
    assert not places(change(study, feasible))
    saving(change(study, feasible))
    assert places(change(study, infeasible)) == [place]
    with pytest.raises(InfeasibleError):
        saving(change(study, infeasible))


def test_a_requirement_that_a_series_replaces_is_no_shortfall():
    study = changed(zones(), "areas", "South", reserve_up_mw=500)
    times = ["2025-01-01 00:00", "2025-01-01 01:00"]
    assert places(study.with_tables(table_of("unit_price", {"time": times, "GN": [20, 21]})))
    assert not places(study.with_tables(table_of("reserve_up_need", {"time": times, "South": [5, 6]})))
