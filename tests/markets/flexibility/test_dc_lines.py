"""DC lines in the flexibility market."""

import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.flexibility import KIND
from gridgame_gui.markets.flexibility.presentation.schedule import ScheduledPowerFlow
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.markets.flexibility import whole_system
from tests.markets.flexibility.systems import (
    bid,
    costs_of,
    random_system,
    study_of,
    table_named,
    times,
    with_dc_lines,
    with_series,
)
from tests.support import changed, with_rows


def two_islands(**cable):
    """South is 2 MW short of the 5 that it needs. North is cheaper, and its DSO cheaper still."""
    line = {"id": "cable", "from_bus": "north", "to_bus": "south", "limit_mw": 4, "scheduled_mw": 3}
    return study_of(
        buses=[{"id": "north", "generation_mw": 3}, {"id": "south", "load_mw": 5}, {"id": "D", "dso": "D"}],
        dc_lines=[line | cable],
        dsos=[{"id": "D", "transmission_bus": "north", "root_bus": "D"}],
        flex_bids=[bid("north", "up", 50, 5), bid("south", "up", 80, 5), bid("D", "up", 20, 5)],
    )


def flows(result):
    (row,) = table_named(result, "dc_lines")
    return [row[title] for title in ("Scheduled", "Alone", "Together", "State")]


def test_the_tso_moves_a_line_between_islands_alone_and_together():
    result = run_study(two_islands())
    assert (result.details["baseline_cost"], result.details["cooperative_cost"]) == (50 + 80, 20 + 80)
    assert flows(result) == [3, 4, 4, "At its limit"]
    common, scheduled = result.overlays[:2]
    assert (common.values, common.at_limit, common.flows_mw) == ({"cable": 1}, ("cable",), {"cable": 4})
    assert (scheduled.values, scheduled.at_limit) == ({"cable": 0.75}, ())
    assert "is 2.00 MW short around bus south." in ScheduledPowerFlow(two_islands()).summary()


def test_the_reverse_limit_holds_backwards():
    result = run_study(two_islands(from_bus="south", to_bus="north", reverse_limit_mw=3.5, scheduled_mw=-3))
    assert flows(result) == [-3, -3.5, -3.5, "At its limit"]
    assert table_named(result, "line_loadings")[0]["Together"] == 1


@pytest.mark.parametrize(("ac_limit_mw", "flow_mw"), [(None, 3), (1.5, 3.5)])
def test_a_line_moves_no_further_from_its_schedule_than_is_needed(ac_limit_mw, flow_mw):
    line = {"id": "ac", "from_bus": "north", "to_bus": "south", "x_pu": 0.1, "limit_mw": ac_limit_mw}
    assert flows(run_study(with_rows(two_islands(), "lines", line))) == [3, flow_mw, flow_mw, None]


def test_a_schedule_beyond_the_limit_is_an_overload_to_cure():
    result = run_study(two_islands(scheduled_mw=6))
    assert "The schedule, 6 MW, is beyond the DC line's limit" in result.warnings[0]
    assert flows(result) == [6, 4, 4, "Cured, at its limit"]


def test_a_limit_that_cannot_be_met_is_named():
    with pytest.raises(InfeasibleError, match=r"limit of DC line cable \(4 MW\), the order book lacks 1 MW"):
        run_study(changed(two_islands(), "flex_bids", "south up 80", quantity_mw=0))


def test_a_series_limits_it():
    study = with_series(two_islands(scheduled_mw=3.5), "line_limit", times(2, 60), cable=[5, 3])
    result = run_study(study, rules=["lagrangian"])
    assert [row["Cost cooperating"] for row in table_named(result, "periods")] == [2 * 20, 2 * 80]
    assert "limit in 1 of 2 periods, first on 2025-02-03 18:00" in result.warnings[0]
    assert flows(KIND.solve_period(study, Runner(), "2025-02-03 18:00")) == [3.5, 3, 3, "Cured, at its limit"]


@pytest.mark.parametrize("seed", range(4))
def test_every_coalition_costs_what_the_whole_system_lp_says(seed):
    study = with_dc_lines(random_system(seed), seed).with_settings(price_unserved_flexibility=True)
    for members, cost in costs_of(run_study(study, rules=["shapley"])).items():
        assert cost == pytest.approx(whole_system.clear(study, members).cost, abs=1e-6)
