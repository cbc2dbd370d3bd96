import numpy as np
import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.reserve_cost.market.model import TIE_BREAK
from gridgame_gui.markets.reserve_cost.market.reading import read_case
from gridgame_gui.markets.reserve_cost.solver.search import ClearingJob, clear
from gridgame_gui.runs.run import run_study
from tests.markets.reserve_cost.plain_model import plain_optimum
from tests.markets.reserve_cost.studies import changed, random_study, two_buses, unit
from tests.support import example


def cleared(case, **more):
    return clear(ClearingJob("Test", case, 600, **more))


def with_tie_break(clearing):
    return clearing.objective + TIE_BREAK * clearing.reserve_cost.sum()


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_the_model_written_out_literally(seed):
    case = read_case(random_study(seed))
    expected = plain_optimum(case)
    if expected is None:
        with pytest.raises(InfeasibleError):
            cleared(case)
        return
    assert with_tie_break(cleared(case)) == pytest.approx(expected, rel=1e-7)
    one_line = case.with_limits_on([0])
    from_sibling = cleared(one_line, siblings=(cleared(case.with_limits_on([])), cleared(case)))
    assert with_tie_break(from_sibling) == pytest.approx(plain_optimum(one_line), rel=1e-7)


def test_outages_are_weighted_by_their_odds():
    case = read_case(example("three_bus"))
    total = 1 + 3 * 0.02 / 0.98 + 3 * 0.01 / 0.99
    found = {state.name: state.probability for state in case.outage_states}
    assert [found[name] * total for name in ("", "G2", "L13")] == pytest.approx([1, 0.02 / 0.98, 0.01 / 0.99])
    assert len(case.scenarios) == 63


def test_the_likeliest_outages_are_kept():
    study = changed(example("three_bus"), "lines", outage_rate=[0.01, 0.3, 0]).with_settings(most_outages=2)
    assert [state.name for state in read_case(study).outage_states] == ["", "L13", "G1"]


@pytest.mark.parametrize(
    ("change", "objective", "reserve_cost"),
    [
        (lambda case: case.with_farms([]), 71428.852, [206.5, 355, 504.5, 307.5]),
        (lambda case: case.with_load_as_forecast(), 13824.025, [158, 343.5, 528, 207]),
    ],
)
def test_comparison_runs_with_outages_match_an_independent_implementation(change, objective, reserve_cost):
    clearing = cleared(change(read_case(example("three_bus"))))
    assert clearing.objective == pytest.approx(objective, abs=0.01)
    assert clearing.reserve_cost == pytest.approx(reserve_cost, abs=0.01)


def test_the_24_bus_day_reaches_its_known_optimum_with_a_schedule_that_covers_the_load():
    case = read_case(example("rts24"))
    clearing = cleared(case)
    assert clearing.objective == pytest.approx(485292.27, abs=0.01)
    assert clearing.reserve_cost.sum() == pytest.approx(4391.91, abs=0.01)
    schedule = clearing.schedule
    assert schedule.energy.sum(axis=0) + schedule.wind.sum(axis=0) == pytest.approx(case.forecast.sum(axis=0))
    least, most = np.array([(each.min_mw, each.capacity_mw) for each in case.units]).T[:, :, None]
    assert (schedule.energy >= least * schedule.on - 1e-6).all()
    assert (schedule.energy + schedule.up <= most * schedule.on + 1e-6).all()


def test_an_island_balances_by_itself_and_free_reserve_is_held_only_as_needed():
    study = changed(two_buses(), "lines", outage_rate=[0.1])
    clearing = cleared(read_case(changed(study, "units", reserve_up_price=[0, 0])))
    assert clearing.objective == pytest.approx(0.9 * 500 + 0.1 * 1500 + 50)  # with 50 MW of downward reserve
    assert clearing.schedule.up.sum() == pytest.approx(50)


def test_losses_follow_the_curve():
    study = changed(two_buses(), "lines", r_pu=[0.1], limit_mw=[100]).with_settings(loss_segments=20)
    dispatch = cleared(read_case(study)).dispatch
    assert dispatch.losses_mwh == pytest.approx(0.001 * (50 + dispatch.losses_mwh / 2) ** 2, rel=0.005)
    assert dispatch.burnt_mwh == 0


def test_burning_surplus_in_the_lines_is_reported():
    study = two_buses(
        lines=[{"id": "L", "from_bus": 1, "to_bus": 2, "x_pu": 0.1, "r_pu": 0.1, "limit_mw": 100}],
        units=[unit("G", 1, 100, 10)],
        wind_farms=[{"id": "W", "bus": 2, "spill_cost": 20}],
        wind_scenarios=[{"id": "gale", "probability": 1, "W": 80}],
    )
    result = run_study(study.with_settings(loss_segments=2))
    assert result.details["burnt_mwh"] > 5
    assert any("burns surplus power in Base case" in warning for warning in result.warnings)


def test_hard_limits_name_the_customer_period_and_outage_and_offer_a_price():
    study = example("three_bus").with_settings(demand_factor_penalty="none")
    with pytest.raises(
        InfeasibleError, match=r"C3 reaches .* period 3 with G1 out, when C3 loses"
    ) as failure:
        run_study(study)
    assert failure.value.remedy.settings == {"demand_factor_penalty": 100000}


def test_hard_limits_that_can_be_met_are_met():
    study = changed(two_buses(), "units", outage_rate=[0.01, 0], reserve_up_price=[100, 100])
    clearing = cleared(read_case(study.with_settings(demand_factor_penalty="none")))
    assert clearing.unserved_mw.sum() / 50 == pytest.approx(0.0015)


def test_too_little_capacity_is_explained():
    with pytest.raises(InfeasibleError, match=r"period 1 the day-ahead schedule falls 10.00 MW short"):
        run_study(two_buses(units=[unit("G", 1, 40, 10)]))


def test_power_that_is_cut_off_and_cannot_be_turned_down_is_explained():
    study = changed(two_buses(units=[unit("G", 1, 100, 10, min_mw=20)]), "lines", outage_rate=[0.1])
    with pytest.raises(InfeasibleError, match=r"period 1, with L out, 20.00 MW at bus 1"):
        run_study(study)


def test_a_comparison_run_that_cannot_clear_is_named():
    study = two_buses(
        units=[unit("G", 1, 40, 10)],
        wind_farms=[{"id": "W", "bus": 2}],
        wind_scenarios=[{"id": "steady", "probability": 1, "W": 20}],
    )
    with pytest.raises(InfeasibleError, match=r"“No wind” cannot clear.*10.00 MW short"):
        run_study(study)
