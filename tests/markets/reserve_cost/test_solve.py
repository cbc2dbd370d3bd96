import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InputError, SolveError
from gridgame_gui.markets.reserve_cost.solver import search
from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.study.scenarios import Scaling
from tests.markets.reserve_cost.studies import changed, random_study, two_buses, unit
from tests.support import DATA, assert_matches_expected, example


def table(result, name):
    return next(table for section in result.sections for table in section.tables if table.name == name)


@pytest.mark.parametrize("name", ["three_bus_no_outages", pytest.param("three_bus", marks=pytest.mark.slow)])
def test_examples_match_an_independent_implementation(name):
    result = run_study(example(name))
    expected = json.loads((DATA / "expected" / f"{name}.expected.json").read_text(encoding="utf-8"))
    assert_matches_expected(result_json(result), expected)
    assert not result.is_provisional
    assert any(note.startswith("Assumed") for note in result.notes)


@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_charges_are_not_negative_and_charges_and_receipts_each_sum_to_the_reserve_cost(seed):
    study = changed(random_study(seed), "units", min_mw=[0, 0, 5])  # so that every run can clear
    result = run_study(study)
    cost, nothing = result.details["reserve_cost"], [[0, 0]]
    assert np.sum([*result.details["receipts"].values(), *nothing], axis=0) == pytest.approx(cost, abs=1e-6)
    for allocation in result.allocations:
        charges = [
            charge for by_agent in allocation.charges.values() for charge in by_agent.values()
        ] + nothing
        assert np.min(charges) >= 0
        assert np.sum(charges, axis=0) == pytest.approx(cost, abs=1e-6)
        assert sum(allocation.amounts.values()) == pytest.approx(sum(cost), abs=1e-5)
    json.dumps(result_json(result), allow_nan=False)
    tables = [table for section in result.sections for table in section.tables]
    assert len({table.name for table in tables}) == len(tables)
    assert all(len(row) == len(table.columns) for table in tables for row in table.rows)


def test_farms_whose_errors_cancel_pay_differently_under_each_approach():
    study = two_buses(
        wind_farms=[{"id": "V", "bus": 1, "spill_cost": 50}, {"id": "W", "bus": 1, "spill_cost": 50}],
        wind_scenarios=[
            {"id": "east", "probability": 0.5, "V": 10, "W": 0},
            {"id": "west", "probability": 0.5, "V": 0, "W": 10},
        ],
        units=[unit("G", 1, 100, 10)],
    )
    result = run_study(study)
    claimed = {rule: each["overcharge"][0] for rule, each in result.details["approaches"].items()}
    assert claimed == pytest.approx({"wind_indirect": 0, "wind_direct": 20, "wind_hierarchical": 10})
    assert result.details["approaches"]["wind_hierarchical"]["abo"] == pytest.approx({"V": 2, "W": -2})
    assert "nothing to bill" in result.summary


def test_identical_runs_are_solved_once_and_workers_change_nothing():
    study, seen = example("three_bus_no_outages"), []
    with WorkerPool(2) as pool:
        result = run_study(study, Runner(pool, seen.append))
    assert result == run_study(study)
    assert result.solver_status.startswith("3 clearings solved")  # base, no wind, load as forecast
    assert "9 scenarios" in seen[0].stage


def test_only_the_rules_asked_for_are_run():
    study = example("three_bus_no_outages")
    assert [each.rule for each in run_study(study, rules=["wind_direct"]).allocations] == ["wind_direct"]
    with pytest.raises(InputError, match=r"'shapley' is not a rule.*wind_indirect"):
        run_study(study, rules=["shapley"])


def test_a_run_stopped_short_of_its_proof_shows_its_gap_and_makes_the_bill_provisional(monkeypatch):
    # A limit on nodes stands in for the clock, so that the stop does not depend on the machine.
    monkeypatch.setitem(search._SEARCH_OPTIONS, "mip_max_nodes", 0)
    result = run_study(example("three_bus").with_settings(most_outages=1))
    assert result.is_provisional
    assert all("Provisional" in each.caveat and "Base case" in each.caveat for each in result.allocations)
    assert table(result, "bill_by_agent_wind_indirect").note.startswith("Provisional")
    assert result.details["runs"][0]["status"] == "best_found"
    assert result.details["runs"][0]["gap"] > 0.01
    assert any("leaves out 5 outages" in warning for warning in result.warnings)


def test_the_gap_reaches_the_progress_display(monkeypatch):
    monkeypatch.setattr("gridgame_gui.solving.jobs._SECONDS_BETWEEN_REMARKS", 0)
    seen = []
    run_study(example("three_bus_no_outages"), Runner(on_progress=seen.append))
    assert any(progress.remark.startswith("Base case: MIP gap") for progress in seen)


def test_no_solution_within_the_time_limit_is_said_plainly():
    with pytest.raises(SolveError, match=r"“Base case” found no solution within the time limit"):
        run_study(example("three_bus").with_settings(time_limit_s=1e-6))


def test_the_sweep_gives_the_bill_of_each_scaled_study():
    study = example("three_bus_no_outages")
    result = run_study(study.with_settings(wind_error_steps=2, wind_error_largest=1), rules=["wind_indirect"])
    halved = run_study(Scaling("wind_forecast_error", 0.5).apply(study)).allocations[0].amounts["W1"]
    factors, charges, *_ = zip(*table(result, "wind_error_sweep").rows, strict=True)
    assert factors == (0, 0.5, 1)
    assert charges[1:] == pytest.approx([halved, 167])
    assert charges[0] < halved < 167


def test_owners_are_billed_together():
    study = changed(example("three_bus_no_outages"), "units", owner=["North", None, "North"])
    rows = {row[0]: row[2:] for row in table(run_study(study), "bill_by_owner_wind_indirect").rows}
    assert rows["North"] == pytest.approx((0, 356, 356))
    assert rows["Customers"] == pytest.approx((189, 0, -189))


def test_a_unit_and_a_line_with_one_id_are_kept_apart():
    study = two_buses(
        lines=[{"id": 1, "from_bus": 1, "to_bus": 2, "x_pu": 0.1, "outage_rate": 0.001}],
        units=[unit(1, 1, 100, 10), unit(2, 2, 30, 30)],
    )
    result = run_study(study)
    assert result.allocations[0].charges["outage"].keys() == {"Line 1"}
    assert "Unit 1" in result.details["receipts"]


def test_each_loaded_bus_is_a_customer_and_a_negative_load_injects():
    result = run_study(changed(two_buses(), "buses", load_mw=[-20, 50]))
    assert result.players == ("Load 2",)
    assert result.details["objective"] == pytest.approx(300)


def test_one_bus_with_no_lines_a_unit_with_no_range_and_a_period_without_load():
    study = two_buses(
        buses=[{"id": 1}],
        lines=[],
        units=[unit("fixed", 1, 20, 10, min_mw=20), unit("empty", 1, 0, 10)],
        customers=[{"id": "C", "bus": 1}],
        load_scenarios=[
            {"id": "known", "probability": 1, "period": t, "C": mw} for t, mw in ((7, 20), (8, 0))
        ],
    )
    result = run_study(study.with_settings(period_hours=0.25))
    assert result.details["objective"] == pytest.approx(50)
    assert result.details["periods"] == [7, 8]


def test_a_line_that_forces_dearer_reserve_pays_the_difference():
    study = two_buses(
        lines=[{"id": "L", "from_bus": 1, "to_bus": 2, "x_pu": 0.1, "limit_mw": 50}],
        units=[unit("far", 1, 100, 10), unit("near", 2, 100, 30, reserve_up_price=7)],
        customers=[{"id": "C", "bus": 2}],
        load_scenarios=[
            {"id": "usual", "probability": 0.5, "C": 50},
            {"id": "high", "probability": 0.5, "C": 60},
        ],
    )
    result = run_study(study)
    # Reserve costs 30 (far up, near down), or 20 with no limit. The claims of 10 and 30 are scaled by 3/4.
    assert result.allocations[0].amounts == pytest.approx({"far": 0, "near": 0, "L": 7.5, "C": 22.5})
    assert {overlay.title: overlay.at_limit for overlay in result.overlays}["Congestion charge"] == ("L",)


@pytest.mark.slow
def test_the_24_bus_day_is_billed_under_all_three_approaches_from_six_clearings():
    result = run_study(example("rts24"))
    assert result.solver_status.startswith("6 clearings solved")
    assert [sum(each.amounts.values()) for each in result.allocations] == pytest.approx(
        [4391.91] * 3, abs=0.01
    )
    indirect = result.allocations[0].amounts
    assert indirect["W1"] == pytest.approx(2 * indirect["W2"])
