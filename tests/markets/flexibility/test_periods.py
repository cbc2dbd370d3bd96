"""The market over periods: against one plain LP in each period, and cases worked by hand."""

import json
import pickle
from itertools import pairwise

import numpy as np
import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.flexibility import KIND
from gridgame_gui.markets.flexibility.checks import TIMED_TABLES
from gridgame_gui.markets.flexibility.decomposition.condensed import JoinedGrids
from gridgame_gui.markets.flexibility.game.periods import period_market
from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.markets.flexibility.presentation.cleared_bids import outcome_columns
from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.network.feeders import scale_interface_headroom
from gridgame_gui.study.series.horizon import find_horizon
from tests.markets.flexibility import whole_system
from tests.markets.flexibility.systems import (
    allocation,
    bid,
    competing_dsos,
    costs_of,
    one_feeder,
    random_horizon,
    study_of,
    table_named,
    times,
    with_series,
)
from tests.support import DATA, assert_matches_expected, changed, example, with_rows

RULES = ["shapley", "lagrangian", "proportional_volume"]


def far_load(*loads_mw, study=None):
    return with_series(study or one_feeder(), "bus_load", times(len(loads_mw), 60), far=loads_mw)


def warnings_of(study):
    return " ".join(problem.message for problem in find_problems(study))


def test_the_example_matches_its_expected_file():
    expected = json.loads((DATA / "expected" / "tso_dso_evening.expected.json").read_text(encoding="utf-8"))
    assert_matches_expected(result_json(run_study(example("tso_dso_evening"))), expected)


@pytest.mark.parametrize("seed", range(12))
def test_each_coalition_costs_the_sum_of_the_whole_system_lps(seed):
    (study, edges), nodal = random_horizon(seed), seed % 3 == 0
    study = study.with_settings(settlement="nodal" if nodal else "pay_as_bid")
    players = ["TSO", *study.table("dsos").values("id")]
    periods = [whole_system.in_period(study, *span) for span in pairwise(edges)]
    kept = [one for one in periods if all(whole_system.clear(one, {player}) for player in players)]
    if not kept:
        with pytest.raises(InfeasibleError, match="cannot cure its grid alone"):
            run_study(study)
        return
    result = run_study(study, rules=RULES)
    assert (result.details["periods"], result.details["periods_left_out"]) == (len(kept), 3 - len(kept))
    for members, cost in costs_of(result).items():
        answers = [whole_system.clear(one, members) for one in kept]
        assert cost == pytest.approx(sum(a.nodal_cost if nodal else a.cost for a in answers) / 2, abs=1e-6)
    stability = allocation(result, "lagrangian").stability
    assert stability.adds_up and (nodal or stability.in_core)


@pytest.mark.parametrize("settlement", ["pay_as_bid", "nodal"])
def test_equal_periods_come_to_a_multiple_of_one_under_every_rule(settlement):
    study = example("three_identical_feeders").with_settings(settlement=settlement)
    bus = next(study.table("buses").records())
    one = run_study(study)
    many = run_study(with_series(study, "bus_load", times(3, 60), **{bus["id"]: [bus["load_mw"]] * 3}))
    assert [split.rule for split in many.allocations] == [split.rule for split in one.allocations]
    for single, summed in zip(one.allocations, many.allocations, strict=True):
        assert summed.amounts == pytest.approx({p: 3 * y for p, y in single.amounts.items()}, abs=1e-4)


def test_four_quarter_hour_bids_of_one_battery_are_200_kw_at_a_time():
    battery = [
        bid("D", "up", 10, 0.2) | {"id": start, "start": start, "end": end, "provider": "Battery"}
        for start, end in pairwise(times(5))
    ]
    result = run_study(
        study_of(
            buses=[{"id": "T", "load_mw": 1}, {"id": "D", "dso": "D"}],
            dsos=[{"id": "D", "transmission_bus": "T", "root_bus": "D"}],
            flex_bids=[bid("T", "up", 100, 1), *battery],
        )
    )
    assert (result.details["periods"], result.hours, result.time_basis) == (4, 1, "over 1 hour")
    assert result.details["cooperative_cost"] == pytest.approx(0.2 * 10 + 0.8 * 100)
    unnamed, named = (list(row.values()) for row in table_named(result, "provider_totals"))
    assert unnamed == pytest.approx([None, "TSO", "up", 1, 1, 0.8, 80, 80])
    assert named == pytest.approx(["Battery", "D", "up", 0.2, 0, 0.2, 2, 20])
    assert [row["Accepted together"] for row in table_named(result, "bid_totals")] == [0.8, *[0.05] * 4]


def test_totals_and_the_market_rules_over_two_unlike_hours():
    # The first is the hour of `test_outcomes`. In the second the TSO is 0.5 MW long, and D pays more for it.
    result = run_study(with_rows(far_load(3, 0.5), "flex_bids", bid("T", "down", 5, 1)))
    assert result.standalone_costs == pytest.approx({"TSO": 120 - 2.5, "D": 40})
    assert [row["Together, as bid"] for row in table_named(result, "settlement")] == [30, 70, 100]
    assert [source.amount for source in result.settlement.sources] == pytest.approx([65, -7.5])
    assert result.details["down_mwh"] == {"alone": {"TSO": 0.5, "D": 1}, "together": {"TSO": 0, "D": 0.5}}
    (interface,) = table_named(result, "interface_totals")
    assert list(interface.values()) == ["D", 0.5, 1.5, 0]
    assert allocation(result, "lagrangian").amounts == pytest.approx({"TSO": 115, "D": -15})
    # One split of the sums, where splitting each hour would give D 52.5.
    assert allocation(result, "proportional_volume").amounts["D"] == pytest.approx(100 * 2 / 4.5)


@pytest.mark.parametrize(
    ("cap", "rows"), [("game.periods._MOST_BID_PERIODS", 0), ("presentation.bid_totals._MOST_BIDS_LISTED", 3)]
)
def test_totals_that_are_too_many_to_keep_are_said_to_be_missing(monkeypatch, cap, rows):
    monkeypatch.setattr(f"gridgame_gui.markets.flexibility.{cap}", 2)
    result = run_study(far_load(3, 3), rules=["lagrangian"])
    ((table,),) = (section.tables for section in result.sections if section.title == "Bids")
    assert len(table.rows) == rows and "too many bids" in table.note
    assert outcome_columns(result, ["T up 60"]) == {}


def test_many_bids_at_a_bus_out_of_service_give_one_warning():
    study = with_rows(one_feeder(), "flex_bids", *(bid("far", "down", price, 1) for price in range(30)))
    study = changed(study, "buses", "T", generation_mw=0)
    (problem,) = find_problems(changed(study, "buses", "far", in_service=False))
    assert "its 31 bids are left out" in problem.message


def test_an_infeasible_period_is_listed_with_its_cause_and_costs_nothing_else():
    result = run_study(far_load(3, 3.75, 3), rules=RULES)
    assert costs_of(result) == pytest.approx(costs_of(run_study(far_load(3, 3), rules=RULES)))
    (left_out,) = result.details["left_out"]
    assert left_out["period"] == "2025-02-03 18:00"
    assert left_out["cause"].startswith(
        "D cannot cure its grid alone: to meet the limit of line second (2 MVA)"
    )
    assert "lacks 0.25 MW of upward flexibility (for instance at bus far)" in left_out["cause"]
    assert any("price_unserved_flexibility" in warning for warning in result.warnings)
    assert table_named(result, "bid_totals")[0]["Offered"] == 2 * 5


def test_the_offer_to_price_what_is_missing_holds_when_every_period_lacks_it():
    study = far_load(3.75, 4)
    with pytest.raises(InfeasibleError, match="every period") as raised:
        run_study(study)
    result = run_study(study.with_settings(**raised.value.remedy.settings), rules=RULES)
    assert result.details["unserved_mwh"]["together"] == pytest.approx({"TSO": 0, "D": 0.75})
    assert any("0.75 MWh in the grid of D" in warning for warning in result.warnings)


def test_a_period_that_no_active_power_would_cure_names_that_periods_limit():
    study = changed(one_feeder(), "buses", "far", load_mvar=0.5)
    result = run_study(with_series(study, "line_limit", times(2, 60), second=[9, 0.4]), rules=RULES)
    assert "no amount of flexibility meets the limit of line second (0.4 MVA)" in result.warnings[0]
    assert not any("price_unserved_flexibility" in warning for warning in result.warnings)


def test_interface_limits_are_widened_period_by_period():
    study = far_load(1, 3, 2.5, 1, study=changed(one_feeder(), "dsos", "D", p_min_mw=3.75))
    assert "2 MW, lies outside this limit of 3.75 MW in 3 of 4 periods, first on 2025-02-03 17:00" in (
        warnings_of(study)
    )
    savings = [row["Saving"] for row in table_named(run_study(study, rules=RULES), "periods")]
    assert savings == pytest.approx([0, 0.25 * 50, 0, 0])
    assert warnings_of(far_load(5, 6, study=changed(one_feeder(), "dsos", "D", p_min_mw=5))) == ""


@pytest.mark.parametrize(("factor", "savings"), [(0, [0, 0]), (0.5, [0.5 * 50, 0.25 * 50])])
def test_headroom_is_scaled_around_each_periods_schedule(factor, savings):
    study = scale_interface_headroom(
        far_load(3, 2.5, study=changed(one_feeder(), "dsos", "D", p_min_mw=3)), factor
    )
    assert [row["Saving"] for row in table_named(run_study(study, rules=RULES), "periods")] == savings


def test_area_load_is_shared_among_the_buses():
    study = with_rows(one_feeder(), "areas", {"id": "A"})
    for bus in ("T", "root", "near", "far"):
        study = changed(study, "buses", bus, area="A")
    by_area = with_series(study, "area_load", times(2, 60), A=[4, 2])
    by_bus = with_series(study, "bus_load", times(2, 60), near=[1, 0.5], far=[3, 1.5])
    assert costs_of(run_study(by_area, rules=RULES)) == costs_of(run_study(by_bus, rules=RULES))


def test_generation_in_a_series_is_a_schedule():
    study = example("nine_bus").with_settings(study="flexibility")
    bus = study.table("buses").cell(0, "id")
    assert "No generation" not in warnings_of(
        with_series(study, "bus_generation", times(2, 60), **{bus: [0, 5]})
    )
    assert "No generation" in warnings_of(with_series(study, "bus_generation", times(2, 60), **{bus: [0, 0]}))


def test_a_period_is_solved_again_on_the_pages_of_one_period():
    study = with_series(one_feeder(), "bus_load", times(3), far=[1, 3, 3.75]).with_settings(period_hours=0.25)
    detail = KIND.solve_period(study, Runner(), "2025-02-03 17:15")
    one = run_study(one_feeder().with_settings(period_hours=0.25))
    assert detail.summary == f"{one.summary} Money is for this period of 0.25 h."
    for name in ("settlement", "bids", "interfaces", "cost_as_dsos_join", "line_loadings", "voltages_D"):
        assert table_named(detail, name) == table_named(one, name)
    assert detail.overlays[0].flows_mw == pytest.approx(one.overlays[0].flows_mw)
    with pytest.raises(InfeasibleError, match="line second"):
        KIND.solve_period(study, Runner(), "2025-02-03 17:30")


def test_ties_do_not_depend_on_other_periods_or_coalitions():
    """Any DSO can cover the TSO at the same price, and a need of 1 or 2 MW ends at the end of a bid."""
    study = with_series(competing_dsos(3), "bus_load", times(4, 60), T=[2, 0.5, 1, 1.5])
    horizon = find_horizon(study, TIMED_TABLES)
    timed = TimedSystem.from_study(study, horizon)
    value = period_market(timed, JoinedGrids.compile(timed.at(0)), 4, nodal=True).value_periods
    whole = value(np.arange(4), range(1, 16))
    for period in (3, 2, 1, 0):
        lone = pickle.loads(pickle.dumps(value))(np.array([period]), range(15, 0, -1))
        assert lone.values[0, ::-1].tolist() == whole.values[period].tolist()
        assert all((lone.figures[name][0] == figure[period]).all() for name, figure in whole.figures.items())


def test_many_dsos_are_not_enumerated_and_nothing_is_passed_off_as_proved():
    study = with_series(competing_dsos(15), "bus_load", times(2, 60), T=[0.5, 0.75])
    result = run_study(study, rules=["lagrangian"])
    assert len(result.game.coalitions) < 100
    assert allocation(result, "lagrangian").stability.in_core is None
    assert "no search proves" in result.solver_status


def test_a_longer_horizon_examines_fewer_coalitions():
    study = far_load(3, 3)
    timed = TimedSystem.from_study(study, find_horizon(study, TIMED_TABLES))
    short, long = (period_market(timed, None, periods, nodal=False) for periods in (8, 35_040))
    assert short.most_enumerated_players > long.most_enumerated_players >= 5
    assert short.most_coalitions > long.most_coalitions


def test_a_tso_on_its_own_with_an_hour_that_has_no_bid():
    offer = bid("T", "up", 100, 2) | {"start": "2025-02-03 17:00", "end": "2025-02-03 18:00"}
    study = with_series(
        study_of(buses=[{"id": "T"}], flex_bids=[offer]), "bus_load", times(3, 60), T=[1, 0, 1]
    )
    details = run_study(study).details
    assert (details["baseline_cost"], details["periods"], details["periods_left_out"]) == (100, 2, 1)


def test_one_period_honours_its_length():
    hour, quarter = run_study(one_feeder()), run_study(one_feeder().with_settings(period_hours=0.25))
    assert (hour.time_basis, hour.hours, hour.warnings) == ("per hour", 1, ())
    assert (quarter.amounts_title, quarter.hours) == ("Share of the cost per period of 0.25 h", 0.25)
    assert "period_hours is 0.25" in quarter.warnings[0]
    for whole, part in zip(hour.allocations, quarter.allocations, strict=True):
        assert part.amounts == pytest.approx({player: y / 4 for player, y in whole.amounts.items()})
    tables = (
        [table for section in result.sections for table in section.tables] for result in (hour, quarter)
    )
    for whole, part in zip(*tables, strict=True):
        factors = [0.25 if column.unit == "¤" else 1 for column in whole.columns]
        assert part.rows == tuple(
            tuple(c and c * f for c, f in zip(row, factors, strict=True)) for row in whole.rows
        )


def test_the_search_for_objectors_honours_it_too():
    result = run_study(competing_dsos(15).with_settings(period_hours=0.25), rules=["equal_shares"])
    # Each of the 16 gains 22.5/16. The TSO and one DSO would take all of it.
    assert allocation(result, "equal_shares").stability.max_excess == pytest.approx(22.5 * 14 / 16)
