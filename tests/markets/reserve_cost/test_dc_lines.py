"""Reserve cost with DC lines: against the plain model, a radial AC line, and figures worked out by hand."""

import random

import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.reserve_cost.market.reading import read_case
from gridgame_gui.markets.reserve_cost.market.size import StudySize
from gridgame_gui.runs.run import run_study
from tests.markets.reserve_cost.plain_model import plain_optimum
from tests.markets.reserve_cost.studies import changed, random_study, two_buses, unit
from tests.markets.reserve_cost.test_clearing import cleared, with_tie_break


def dc_line(name, start, end, limit, **more):
    return {"id": name, "from_bus": start, "to_bus": end, "limit_mw": limit, **more}


def ac_line(name, start, end, limit=None):
    return dc_line(name, start, end, limit, x_pu=0.1)


def uncertain_load(**tables):
    """30 or 50 MW at bus 2. The 20 MW of reserve cost 1 each at bus 1, and 5 at bus 2."""
    units = [
        unit("cheap", 1, 100, 10, reserve_up_price=1, reserve_down_price=9),
        unit("dear", 2, 100, 30, reserve_up_price=5, reserve_down_price=9),
    ]
    load = [{"id": "low", "probability": 0.5, "C": 30}, {"id": "high", "probability": 0.5, "C": 50}]
    default = {"lines": [], "units": units, "customers": [{"id": "C", "bus": 2}], "load_scenarios": load}
    return two_buses(**default | tables)


def congestion(result):
    return {line: sum(charge) for line, charge in result.allocations[0].charges["congestion"].items()}


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_that_of_the_model_written_out_literally(seed):
    draw, study = random.Random(seed), random_study(seed)
    lines = study.table("lines")
    study = study.with_tables(lines.without_rows(range(seed % 4, len(lines)))).with_records(
        dc_lines=[
            dc_line(f"DC{a}{b}", a, b, draw.choice([4, 15, 60]), reverse_limit_mw=draw.choice([None, 0, 9]))
            for a, b in ((3, 1), (2, 3), (1, 2))
        ]
    )
    case = read_case(study)
    for limited in (case, case.with_limits_on([0, case.network.dc_lines[1]])):
        clearing = cleared(limited)
        assert with_tie_break(clearing) == pytest.approx(plain_optimum(limited), rel=1e-7)
        assert clearing.dispatch.overloaded_lines.isdisjoint(limited.limited_lines)


def test_a_radial_dc_line_is_billed_as_an_ac_line_is():
    by_dc = run_study(uncertain_load(dc_lines=[dc_line("X", 1, 2, 30)]))
    by_ac = run_study(uncertain_load(lines=[ac_line("X", 1, 2, 30)]))
    assert by_dc.details["objective"] == pytest.approx(0.5 * 300 + 0.5 * (300 + 600) + 100)
    assert by_dc.allocations[0].amounts == pytest.approx(by_ac.allocations[0].amounts)
    assert congestion(by_dc)["X"] > 0
    assert [(each.values, each.at_limit) for each in by_dc.overlays] == [
        (pytest.approx(each.values), each.at_limit) for each in by_ac.overlays
    ]
    assert "dc_lines" not in by_ac.details


def test_each_direction_has_its_own_limit():
    result = run_study(uncertain_load(dc_lines=[dc_line("X", 2, 1, 500, reverse_limit_mw=40)]))
    assert result.details["dc_lines"] == {
        "X": {"expected_mw": [pytest.approx(-35)], "lowest_mw": [-40], "highest_mw": [-30]}
    }
    assert result.overlays[0].values == {"X": pytest.approx(1)}
    (table,) = (table for part in result.sections for table in part.tables if table.name == "dc_flows")
    assert table.rows == ((1, "X", "2", "1", 500, 40, -35, -40, -30),)


def test_dc_lines_that_are_a_bottleneck_together_share_the_charge():
    dc_lines = [dc_line("direct", 1, 2, 15), dc_line("wide", 1, 3, 99), dc_line("detour", 3, 2, 15)]
    result = run_study(uncertain_load(buses=[{"id": bus} for bus in (1, 2, 3)], dc_lines=dc_lines))
    alone = congestion(run_study(uncertain_load(dc_lines=[dc_line("X", 1, 2, 30)])))["X"]
    assert congestion(result) == pytest.approx({"direct": alone / 2, "detour": alone / 2})


def test_a_dc_line_beside_a_congested_line_does_not_free_it_of_its_charge():
    result = run_study(uncertain_load(lines=[ac_line("L", 1, 2, 20)], dc_lines=[dc_line("X", 1, 2, 10)]))
    alone = run_study(uncertain_load(lines=[ac_line("L", 1, 2, 30)]))
    assert congestion(result) == pytest.approx(congestion(alone))


def test_a_dc_line_carries_only_what_is_needed_and_stands_in_for_a_failed_line():
    study = two_buses(dc_lines=[dc_line("X", 1, 2, 80), dc_line("back", 2, 1, 0, reverse_limit_mw=0)])
    clearing = cleared(read_case(changed(study, "lines", outage_rate=[0.1])))
    assert clearing.objective == pytest.approx(500)
    assert clearing.dispatch.dc_flow_mw[0, :, 0] == pytest.approx([0, 50])


def test_power_that_a_dc_line_cannot_take_away_is_explained():
    study = two_buses(lines=[], units=[unit("G", 1, 100, 10, min_mw=20)], dc_lines=[dc_line("X", 1, 2, 15)])
    with pytest.raises(InfeasibleError, match=r"5.00 MW at bus 1 cannot be used"):
        run_study(study)


def test_dc_lines_in_service_count_in_the_size():
    study = uncertain_load(dc_lines=[dc_line("X", 1, 2, 30), dc_line("off", 1, 2, 30, in_service=False)])
    assert StudySize.of(study).dispatches == 2 * (2 + 1 + 1)


def test_the_money_is_for_the_whole_horizon():
    result = run_study(random_study(0).with_settings(period_hours=0.25), rules=["wind_indirect"])
    assert (result.time_basis, result.hours) == ("over 0.5 hours", 0.5)
