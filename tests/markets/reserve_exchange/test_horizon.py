"""Reserve exchange over many periods, against a plain loop and against studies of one period."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pytest import approx

import gridgame_gui
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.horizon.inputs import SeriesInputs
from gridgame_gui.markets.reserve_exchange.horizon.valuing import ExchangeValuer
from gridgame_gui.markets.reserve_exchange.market.conditions import restated
from gridgame_gui.markets.reserve_exchange.market.matrices import compile_markets
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.table import Table, table_of, with_columns
from tests.markets.reserve_exchange.plain_loop import PlainLoop
from tests.markets.reserve_exchange.systems import random_days, random_system
from tests.support import DATA, assert_matches_expected, changed, example, with_column

SEEDS = st.integers(0, 10_000)
EVERY_COALITION = range(1, 8)


def expected(name):
    return json.loads((DATA / "expected" / f"{name}.expected.json").read_text())


def run(study, **options):
    return gridgame_gui.to_json(gridgame_gui.run(study, rules=["shapley"], **options))


def valuer_of(study):
    horizon = find_horizon(study, study.tables)
    effort, is_agreed = (
        SearchEffort(study.setting("search_effort")),
        study.setting("share_policy") == "agreed",
    )
    return horizon, ExchangeValuer.compiled(SeriesInputs.from_study(study, horizon), effort, is_agreed)


def with_series_cell(study, table, time, column, value):
    series = study.table(table)
    return study.with_tables(series.with_cells({(series.values("time").index(time), column): value}))


@pytest.fixture(scope="module")
def two_days():
    return example("nine_bus_month").with_settings(last_period="2025-01-17")


def test_a_month_at_agreed_shares_matches_the_independent_result():
    study = example("nine_bus_month")
    found = gridgame_gui.to_json(gridgame_gui.run(study))
    assert_matches_expected(found, expected("nine_bus_month"))
    assert sum(found["details"]["saving_by_market"].values()) == approx(found["coalitions"][-1]["value"])


@pytest.mark.slow
def test_a_day_at_optimal_shares_matches_the_independent_result_and_is_proved():
    found = run(gridgame_gui.load(DATA / "nine_bus_day"))
    assert_matches_expected(found, expected("nine_bus_day"))
    assert not found["provisional"]


def test_workers_change_nothing(two_days):
    assert run(two_days, workers=2) == run(two_days)


def test_the_scan_that_large_networks_get_comes_close_to_the_optimum_and_is_labelled():
    found = run(gridgame_gui.load(DATA / "nine_bus_day").with_settings(search_effort=0.5))
    planned = {tuple(each["members"]): each["planned_cost"] for each in found["coalitions"]}
    for best in expected("nine_bus_day")["coalitions"]:
        saving = planned["A1",] - best["planned_cost"]
        assert -0.01 <= planned[tuple(best["members"])] - best["planned_cost"] <= 0.02 * saving
    assert found["provisional"] and found["coalitions"][-1]["status"] == "best_found"
    assert found["details"]["planned_saving"] == approx(planned["A1",] - planned["A1", "A2", "A3"])


@pytest.mark.slow
def test_the_year_of_rts_gmlc_saves_what_an_independent_implementation_found():
    found = run(example("rts_gmlc_year"), workers=2)
    assert (found["details"]["periods"], found["details"]["periods_left_out"]) == (8544, 0)
    assert [each["value"] / 1e6 for each in found["coalitions"][3:]] == approx(
        [15.7, 24.2, 10.55, 41.7], rel=0.03
    )
    assert found["details"]["saving_at_existing_shares"] == approx(20.55e6, rel=0.005)


@settings(max_examples=8)
@given(SEEDS, st.sampled_from([2, 3]))
def test_every_coalition_costs_what_the_plain_loop_finds(seed, areas):
    study = random_days(seed, areas=areas)
    if (
        areas == 3
    ):  # two DC lines in a ring can tie even in the flows on tie-lines, which the loop leaves open
        study = study.with_tables(study.table("dc_lines").without_rows([1]))
    plain = PlainLoop(study)
    is_solved = ~np.isnan(plain.costs(())[:, 0])
    if not is_solved.any():
        reject()
    found = run(study)
    assert found["details"]["periods_left_out"] == np.count_nonzero(~is_solved)
    for coalition in found["coalitions"][areas - 1 :]:
        costs, members = plain.costs(coalition["members"]), coalition["members"]
        kept = np.where(np.isnan(costs), plain.costs(members, at_existing_shares=True), costs)
        assert coalition["cost"] == approx(kept[is_solved].sum(), abs=0.01)
    opened = plain.costs(()) - plain.costs(plain.areas, at_existing_shares=True)
    assert found["details"]["saving_at_existing_shares"] == approx(opened[is_solved].sum(), abs=0.01)


@settings(max_examples=5)
@given(SEEDS)
def test_restating_the_compiled_markets_gives_the_model_that_compiling_would(seed):
    _, valuer = valuer_of(random_days(seed).with_settings(share_policy="optimal"))
    markets = restated(valuer.planning, valuer.inputs.conditions(np.arange(24))[0], seed % 24)
    shedding = markets.system.loaded_buses
    fresh, found = compile_markets(markets.system, sums_units=False).linear, markets.linear
    fresh.upper[markets.columns.shed] = markets.system.load_mw[shedding].clip(
        0
    )  # a negative load sheds nothing
    for vector in ("cost", "lower", "upper", "row_lower", "row_upper"):
        assert getattr(found, vector) == approx(getattr(fresh, vector), abs=1e-9)
    assert found.rows.toarray() == approx(fresh.rows.toarray(), abs=1e-12)


def test_a_period_at_optimal_shares_plans_as_a_study_of_that_one_period_does():
    days = gridgame_gui.load(DATA / "nine_bus_day")
    time, plain = "2025-01-16 07:00", PlainLoop(days)
    hour = days.table("wind_actual").values("time").index(time)
    forecast, actual = (
        days.table(name).frame().set_index("time").to_numpy() for name in ("wind_forecast", "wind_actual")
    )
    outputs = (forecast[hour] + (actual - forecast)[hour - 24 :: -24]).clip(0, 70)
    # A study of one period schedules wind up to the mean of its scenarios, so no forecast is given.
    days = days.with_tables(*(Table.empty(name) for name in ("wind_forecast", "wind_actual")))
    days = days.with_tables(
        table_of(
            "wind_scenarios",
            {
                "id": range(10),
                "probability": [0.1] * 10,
                **dict(zip(("W3", "W6", "W9"), outputs.T, strict=True)),
            },
        ),
        with_columns(
            days.table("areas"),
            {"reserve_up_mw": plain.need[0, hour], "reserve_down_mw": plain.need[1, hour]},
        ),
    )
    row = {
        name: next(each for each in days.table(name).records() if each["time"] == time)
        for name in days.tables
        if days.table(name).spec.is_time_series
    }
    one = days.with_tables(*map(Table.empty, row))
    one = changed(
        changed(
            one,
            "units",
            "G3",
            **{
                column: row["unit_capacity"]["G3"] * part
                for column, part in (("capacity_mw", 1), ("reserve_up_mw", 0.5), ("reserve_down_mw", 0.5))
            },
        ),
        "units",
        "G2",
        price=row["unit_price"]["G2"],
    )
    one = changed(one, "dc_lines", "DC12", limit_mw=row["line_limit"]["DC12"])
    loads = [bus["load_mw"] / 195 * row["area_load"][bus["area"]] for bus in one.table("buses").records()]
    single = run(one.with_tables(with_columns(one.table("buses"), {"load_mw": loads})))
    over_periods = run(days.with_settings(first_period=time, last_period=time))
    assert [each["cost"] for each in over_periods["coalitions"]] == approx(
        [each["cost"] for each in single["coalitions"]], abs=1e-3
    )
    assert [each["planned_cost"] for each in over_periods["coalitions"]] == approx(
        [each["cost"] for each in single["coalitions"]], abs=1e-3
    )
    assert "untested" in over_periods["verdict"] and not over_periods["provisional"]


@pytest.mark.parametrize(
    ("policy", "start", "zone"),
    [("agreed", "2025-03-03", None), ("optimal", "2025-10-23T22:00", "Europe/Berlin")],
)
def test_nothing_of_a_periods_own_day_or_later_reaches_its_plan(policy, start, zone):
    """The second case plans the last hours of a 25-hour day, which starts 24 hours before its end."""
    study = with_column(random_days(3, days=5, start=start), "wind_farms", "capacity_mw", None)
    if zone:
        series = [table for table in study.tables.values() if table.spec.is_time_series]
        study = study.with_tables(
            *(with_columns(t, {"time": [f"{time}Z" for time in t.values("time")]}) for t in series)
        )
    study = study.with_settings(share_policy=policy, time_zone=zone, search_effort=0.5)
    actual = study.table("wind_actual")

    def plan_with_other_wind_from(row):
        other = {
            farm: np.append(mw.numbers[:row], 60 - mw.numbers[row:]) for farm, mw in actual.series.items()
        }
        horizon, valuer = valuer_of(study.with_tables(with_columns(actual, other)))
        assert len(horizon.periods_by_day[0]) == (25 if zone else 24)
        figures = valuer(horizon.periods_by_day[0][-2:], [7]).figures
        return [
            figures["market_costs"][..., :2],
            *map(figures.get, ("planned_costs", "shares", "requirements")),
        ]

    unchanged, own_day, day_before = map(plan_with_other_wind_from, (len(actual), 48, 24))
    assert all(map(np.array_equal, unchanged, own_day))
    assert not all(map(np.array_equal, unchanged, day_before))


@settings(max_examples=6)
@given(SEEDS)
def test_ties_between_equal_offers_do_not_depend_on_what_was_solved_before_or_beside(seed):
    study = with_column(random_days(seed, tied_offers=True), "units", "price", 30)
    horizon, valuer = valuer_of(study.with_tables(Table.empty("unit_price")))
    day = valuer(horizon.periods_by_day[0], EVERY_COALITION)
    left_out = {incident.period for incident in day.incidents if not incident.members}
    for period in sorted(set(range(0, 24, 5)) - left_out):
        assert valuer(np.array([period]), [5]).costs[0, 0] == approx(day.costs[period, 4], abs=1e-5)


def test_of_equal_offers_the_one_listed_first_is_taken(two_days):
    study = with_column(two_days, "units", "reserve_up_price", 5).with_settings(
        last_period="2025-01-16 00:00"
    )
    units = study.table("units")
    for order, taken in ((units, "G2"), (Table("units", units.columns, units.rows[::-1]), "G3")):
        detail = kind_of(study).solve_period(study.with_tables(order), Runner(), "2025-01-16 00:00")
        table = next(
            table for section in detail.sections for table in section.tables if table.name == "units"
        )
        sold = {row[0]: row[4] for row in table.rows if row[1] == "A1"}
        assert max(sold, key=sold.get) == taken


@pytest.mark.parametrize("policy", ["agreed", "optimal"])
def test_an_infeasible_hour_is_listed_with_its_cause_and_costs_nothing_else(two_days, policy):
    study = two_days.with_settings(share_policy=policy, search_effort=0.5, last_period="2025-01-16 03:00")
    whole, bad = run(study), run(with_series_cell(study, "area_load", "2025-01-16 01:00", "A2", 900))
    hour = run(study.with_settings(first_period="2025-01-16 01:00", last_period="2025-01-16 01:00"))
    assert (bad["details"]["periods"], bad["details"]["periods_left_out"]) == (3, 1)
    (listed,) = bad["details"]["left_out"]
    assert listed["period"] == "2025-01-16 01:00"
    assert "day-ahead market is infeasible" in listed["cause"] and "in A2" in listed["cause"]
    for rest, every, one in zip(*(found["coalitions"] for found in (bad, whole, hour)), strict=True):
        assert rest["cost"] == approx(every["cost"] - one["cost"], abs=1e-6)


def test_a_coalition_whose_shares_are_infeasible_keeps_the_existing_ones(two_days):
    """A3 needs imports in one hour, which its agreed shares of 100% leave no room for."""
    study = with_series_cell(
        with_column(two_days, "links", "agreed_share", 1), "area_load", "2025-01-16 05:00", "A3", 290
    )
    found, plain = run(study.with_settings(last_period="2025-01-16")), PlainLoop(study)
    plain.hours = plain.hours[:24]
    kept = [each for each in found["details"]["fallen_back"] if each["period"] == "2025-01-16 05:00"]
    assert ["A1", "A2", "A3"] in [each["members"] for each in kept] and found["details"][
        "periods_left_out"
    ] == 0
    costs = plain.costs(plain.areas)
    assert np.isnan(costs[5]).all()
    costs = np.where(np.isnan(costs), plain.costs(plain.areas, at_existing_shares=True), costs)
    assert found["details"]["cooperative_cost"] == approx(costs.sum(), abs=0.01)


def test_with_every_period_infeasible_the_run_fails_with_the_first_cause(two_days):
    with pytest.raises(
        gridgame_gui.InfeasibleError, match=r"every period.*2025-01-16 00:00.*A1 is 945.* MW short"
    ):
        run(
            changed(two_days, "areas", "A1", reserve_up_mw=1000).with_settings(last_period="2025-01-16 01:00")
        )


def test_a_period_solved_again_has_the_costs_that_were_added_up(two_days):
    for settings_ in ({}, {"share_policy": "optimal", "search_effort": 0.5}):
        study = two_days.with_settings(
            first_period="2025-01-16 10:00", last_period="2025-01-16 12:00", **settings_
        )
        tables = {
            table.name: table for section in gridgame_gui.run(study).sections for table in section.tables
        }
        start, saving, *_ = tables["periods"].rows[1]
        detail = kind_of(study).solve_period(study, Runner(), start)
        by_market = next(table for table in detail.sections[0].tables if table.name == "cost_by_market")
        assert by_market.rows[-1][-1] == approx(saving, abs=1e-5) and saving != 0
        assert any("DC12" in overlay.flows_mw for overlay in detail.overlays)


def test_quarter_hours_that_repeat_each_hour_cost_what_the_hours_do(two_days):
    """The quantile of four copies of each error is another, so the requirements are given."""
    study = with_column(with_column(two_days, "areas", "reserve_up_mw", 20), "areas", "reserve_down_mw", 10)
    hours, quarters = run(study), run(study.with_settings(period_hours=0.25))
    assert quarters["details"]["periods"] == 4 * hours["details"]["periods"]
    assert [each["value"] for each in quarters["coalitions"]] == approx(
        [each["value"] for each in hours["coalitions"]]
    )


def test_a_gap_in_the_history_is_left_out_of_sizing_and_of_the_scenarios(two_days):
    study = with_series_cell(two_days, "wind_actual", "2025-01-13 04:00", "W3", None)
    assert "leave_out_gaps" in str(gridgame_gui.check(study)[0])
    horizon, valuer = valuer_of(study.with_settings(leave_out_gaps=True))
    conditions, _ = valuer.inputs.conditions(horizon.periods_by_day[0])
    assert np.isfinite(conditions.requirement_mw).all() and np.isfinite(conditions.wind_mw).all()
    assert conditions.probability[4] == approx([1 / 9] * 2 + [0] + [1 / 9] * 7)
    assert conditions.probability[5] == approx([0.1] * 10)


def test_the_cap_on_offers_is_counted(two_days):
    study = changed(changed(two_days, "units", "G2", reserve_up_mw=1), "units", "G3", reserve_up_mw=0)
    found = run(study)
    assert (
        found["details"]["periods_capped"]
        == np.count_nonzero(PlainLoop(two_days).need[0, 240:288, 0] > 1)
        > 0
    )
    assert any("A1 upward in" in warning for warning in found["warnings"])


def test_without_actual_wind_the_scenarios_periods_count_from_the_start():
    study = random_system(4).with_settings(share_policy="agreed")
    first = study.table("wind_scenarios")
    second = with_columns(first, {"period": [2] * 3, "WA0": [30, 2, 11]})
    singles = [run(study.with_tables(table)) for table in (first, second)]
    both = study.with_tables(replace(first, rows=(*first.rows, *second.rows)))
    price = study.table("units").cell(0, "price")
    times = ["2025-05-01 08:00", "2025-05-01 09:00", "2025-05-01 10:00"]
    over = both.with_tables(table_of("unit_price", {"time": times, "GA0a": [price] * 3}))
    assert "have no period 3" in str(gridgame_gui.check(over)[0])
    found = run(over.with_settings(last_period=times[1]))
    for summed, *parts in zip(*(each["coalitions"] for each in (found, *singles)), strict=True):
        assert summed["cost"] == approx(sum(part["cost"] for part in parts))
    assert any("untested" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("table", "severity", "words"),
    [
        ("wind_forecast", "error", "'W6' has no values yet"),
        ("wind_actual", "warning", "W6, so that forecast"),
    ],
)
def test_a_farm_without_a_column_is_named(two_days, table, severity, words):
    (problem,) = gridgame_gui.check(
        two_days.with_tables(two_days.table(table).without_series_columns(["W6"]))
    )
    assert problem.severity == severity and words in problem.message
