"""DC lines, agreed shares and the test on unseen wind, mostly in a study of one period."""

import json

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pytest import approx

import gridgame_gui
from gridgame_gui.markets.reserve_exchange.bilevel.kkt import KktMilp, with_every_limit
from gridgame_gui.markets.reserve_exchange.market.matrices import compile_markets
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.study.table import table_of, with_columns
from tests.markets.reserve_exchange.plain_loop import PlainLoop
from tests.markets.reserve_exchange.systems import random_system, with_dc_lines, zones
from tests.support import DATA, assert_matches_expected, changed, example, with_column


def run(study):
    return gridgame_gui.to_json(gridgame_gui.run(study, rules=["shapley"]))


def test_areas_behind_dc_lines_match_the_independent_result():
    found = gridgame_gui.to_json(gridgame_gui.run(example("nine_bus_dc")))
    assert_matches_expected(found, json.loads((DATA / "expected" / "nine_bus_dc.expected.json").read_text()))
    assert sum(found["details"]["baseline_cost_by_area"].values()) == approx(
        found["details"]["baseline_cost"]
    )


@pytest.mark.parametrize(("reverse", "share", "exchanged"), [(None, 0.3, 30), (40, 0.75, 30), (20, 1, 20)])
def test_a_zonal_study_shares_the_smaller_limit_of_its_dc_line(reverse, share, exchanged):
    """Each MW of reserve sent saves 9 − 1, and keeps a MW of energy worth 25 − 20 off the line."""
    details = run(zones(reverse_limit_mw=reverse))["details"]
    assert details["baseline_cost"] == approx(150 * 20 + 100 * 25 + 30 * 9)
    assert details["baseline_cost"] - details["cooperative_cost"] == approx(exchanged * 3)
    assert details["shares"] == approx({"North:South": share})
    # North sells its 100 MW, and South buys them, at the mean of the two prices.
    assert details["baseline_cost_by_area"] == approx({"North": 3000 - 2250, "South": 2500 + 270 + 2250})


def test_agreed_shares_that_lose_money_are_reported_as_they_are():
    study = zones().with_records(links=[{"area_a": "North", "area_b": "South", "agreed_share": 0.6}])
    found = run(study.with_settings(share_policy="agreed"))
    assert found["coalitions"][-1]["value"] == approx(30 * 8 - 60 * 5)
    assert "loses 60.00 €" in found["verdict"]


def test_agreed_shares_that_are_infeasible_give_way_to_the_existing_ones():
    study = changed(zones(), "units", "GS", capacity_mw=150)
    study = study.with_records(links=[{"area_a": "North", "area_b": "South", "agreed_share": 0.9}])
    found = run(study.with_settings(share_policy="agreed"))
    assert found["coalitions"][-1]["value"] == 0
    assert any(
        "existing ones are kept" in warning and "line D at the limit" in warning
        for warning in found["warnings"]
    )


@settings(max_examples=4)
@given(st.integers(0, 10_000))
def test_with_dc_lines_the_search_finds_the_milps_optimum_and_the_areas_costs_add_up(seed):
    study = with_dc_lines(random_system(seed, areas=2), seed)
    try:
        details = run(study)["details"]
    except gridgame_gui.InfeasibleError:
        reject()
    matrices = with_every_limit(compile_markets(ReserveSystem.from_study(study)))
    outcome = KktMilp(matrices.for_coalition(matrices.system.links.every)).solve(10_000)
    assert outcome.is_finished and details["cooperative_cost"] == approx(outcome.lower_bound, abs=1e-3)
    assert sum(details["baseline_cost_by_area"].values()) == approx(details["baseline_cost"])


@pytest.fixture(scope="module")
def six_scenarios():
    study = example("nine_bus_dc").with_settings(share_policy="agreed")
    outputs = dict(
        zip(
            study.table("wind_farms").values("id"),
            np.random.default_rng(5).uniform(15, 50, (3, 6)),
            strict=True,
        )
    )
    return study.with_tables(
        table_of("wind_scenarios", {"id": range(6), "probability": [1 / 6] * 6, **outputs})
    )


def test_the_saving_on_unseen_wind_is_that_of_a_plain_loop_planned_on_the_other_scenarios(six_scenarios):
    farms = six_scenarios.table("wind_farms").values("id")
    outputs = six_scenarios.table("wind_scenarios").frame()[farms].to_numpy()
    others = np.array([np.delete(outputs, scenario, axis=0) for scenario in range(6)])
    forecast, times = others.mean(axis=1), [f"2025-01-01 0{hour}:00" for hour in range(6)]

    def series(name, columns, values):
        return table_of(name, {"time": times, **dict(zip(columns, values.T, strict=True))})

    areas = six_scenarios.table("areas").values("id")  # each has one farm
    plain = PlainLoop(
        six_scenarios.with_tables(
            series("wind_forecast", farms, forecast),
            series("wind_actual", farms, outputs),
            series("reserve_up_need", areas, forecast - others.min(axis=1)),
            series("reserve_down_need", areas, others.max(axis=1) - forecast),
        )
    )
    plain.hours = np.arange(6)
    savings = (plain.costs(()) - plain.costs(areas)).sum(axis=1)
    unseen = run(six_scenarios)["details"]["saving_unseen"]
    assert (unseen["mean"], unseen["standard_error"]) == approx(
        (savings.mean(), savings.std(ddof=1) / 6**0.5)
    )


def test_only_five_or_more_equally_likely_scenarios_are_tested(six_scenarios):
    wind = six_scenarios.table("wind_scenarios")
    unequal = six_scenarios.with_tables(with_columns(wind, {"probability": [0.5, *[0.1] * 5]}))
    four = with_column(
        six_scenarios.with_tables(wind.without_rows([0, 1])), "wind_scenarios", "probability", 0.25
    )
    assert all("saving_unseen" not in run(study)["details"] for study in (unequal, four))


@pytest.mark.parametrize(("policy", "savings"), [("optimal", [90, 60]), ("agreed", [30, 6])])
def test_a_zonal_study_over_periods_follows_its_transfer_capacity(policy, savings):
    limits = table_of("line_limit", {"time": ["2025-01-01 00:00", "2025-01-01 01:00"], "D": [100, 20]})
    result = gridgame_gui.run(zones().with_tables(limits).with_settings(share_policy=policy))
    periods = next(
        table for section in result.sections for table in section.tables if table.name == "periods"
    )
    assert [row[1] for row in periods.rows] == approx(savings)
