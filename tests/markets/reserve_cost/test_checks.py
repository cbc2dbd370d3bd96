import pytest

from gridgame_gui.markets.reserve_cost import KIND
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.problems import InvalidStudyError
from tests.markets.reserve_cost.studies import changed, two_buses
from tests.support import example

THREE = example("three_bus")


def without_period(study, period, *tables):
    for table in map(study.table, tables):
        rows = [row for row, each in enumerate(table.values("period")) if each == period]
        study = study.with_tables(table.without_rows(rows))
    return study


def with_blocks(*blocks):
    return THREE.with_records(
        offer_blocks=[{"unit": "G3", "quantity_mw": mw, "price": p} for mw, p in blocks]
    )


def with_wind_levels(count):
    rows = [
        {"id": n, "probability": 1 / count, "period": t, "W1": n} for n in range(count) for t in (1, 2, 3, 4)
    ]
    return THREE.with_records(wind_scenarios=rows)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (without_period(THREE, 4, "wind_scenarios"), "wind_scenarios.*period 4 is missing.*equal length"),
        (without_period(THREE, 2, "wind_scenarios", "load_scenarios"), "Period 2 is missing"),
        (with_wind_levels(50), "1,050 scenarios.*limit is 1,000.*most_outages to 5 or less"),
        (with_wind_levels(400), "Use fewer wind or load scenarios"),
        (with_blocks((20, 10), (20, 12)), "sum to 40 MW, but its capacity is 50 MW"),
        (with_blocks((25, 12), (25, 10)), "row 2.*may not fall"),
        (THREE.with_records(load_scenarios=[]), "customers have no load"),
        (THREE.with_records(wind_scenarios=[]), "wind farms have no output"),
        (changed(two_buses(), "units", in_service=[False, False]), "at least one unit"),
        (changed(two_buses(), "buses", load_mw=[0, 0]), "There is no load"),
        (changed(two_buses(), "buses", in_service=[False, True]), "cheap.*Bus 1 is out of service"),
        (changed(two_buses(), "lines", r_pu=[0.01]).with_settings(loss_segments=2), "limit_mw.*loss curve"),
        (THREE.with_settings(loss_segments=50), "at most 20 pieces"),
        (changed(THREE, "units", outage_rate=[1, 0, 0]), "G1, outage_rate.*below 1"),
        (changed(THREE, "customers", desired_demand_factor=[0, 1, 1]), "C1.*above 0"),
    ],
)
def test_refused_before_any_solve(study, words):
    started = []
    with pytest.raises(InvalidStudyError, match=words):
        run_study(study, Runner(on_progress=started.append))
    assert not started


def test_a_model_too_large_for_memory_is_refused_until_outages_are_limited():
    study = changed(example("rts24"), "lines", outage_rate=[0.001] * 38)
    study = changed(study, "units", outage_rate=[0.01] * 32)
    assert "may reach the time limit" in find_problems(study)[0].message
    wind = [
        {"id": n, "probability": 0.1, "period": t, "W1": n, "W2": n, "W3": n}
        for n in range(10)
        for t in range(1, 25)
    ]
    study = study.with_records(wind_scenarios=wind)
    assert "real-time decisions; the limit is 300,000" in find_problems(study)[0].message
    assert not find_problems(study.with_settings(most_outages=1))


def test_data_that_has_no_effect_is_pointed_out():
    study = changed(THREE, "units", can_recommit=[False, True, True])
    study = changed(changed(study, "buses", load_mw=[5, 0, 0]), "customers", bus=[3, 2, 2])
    first, second = find_problems(study)
    assert (first.severity, second.severity) == ("warning", "warning")
    assert "No customer stands at bus 1" in first.message
    assert "never bought" in second.message


def test_the_scenario_count_is_known_before_a_run():
    assert KIND.describe_size(THREE) == "63 scenarios (3 wind × 3 load × 7 outage states) over 4 periods"
