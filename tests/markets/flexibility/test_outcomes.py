"""What is shown, worked by hand, and what is said when a study is unusual or wrong."""

import pytest

from gridgame_gui.errors import InfeasibleError, InputError
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.problems import InvalidStudyError
from tests.markets.flexibility.systems import (
    allocation,
    bid,
    competing_dsos,
    one_feeder,
    study_of,
    table_named,
)
from tests.support import changed, example, with_rows


def column(result, table, title):
    return [row[title] for row in table_named(result, table)]


@pytest.fixture(scope="module")
def result():
    return run_study(one_feeder())


def test_costs_and_volumes(result):
    # Alone the TSO buys 2 MW at 60, and D 1 MW up at 50 and 1 MW down at 10. Together: 1.5 at 50, 0.5 at 60.
    assert result.standalone_costs == pytest.approx({"TSO": 120, "D": 40})
    assert column(result, "settlement", "Together, as bid") == pytest.approx([30, 75, 105])
    assert column(result, "settlement", "Together, nodal") == pytest.approx([30, 90, 120])
    assert column(result, "volumes", "Up together") == pytest.approx([0.5, 1.5])
    assert column(result, "volumes", "Down alone") == pytest.approx([0, 1])
    assert "saves 55.00 € (34.4%)" in result.summary


def test_the_market_rules(result):
    assert allocation(result, "lagrangian").amounts == pytest.approx({"TSO": 120, "D": 75 - 1.5 * 60})
    assert allocation(result, "proportional_volume").amounts == pytest.approx({"TSO": 52.5, "D": 52.5})


def test_the_merit_order_splits_a_bid_accepted_in_part(result):
    steps = [
        (row["Cumulative volume"], row["Accepted"], row["Not accepted"])
        for row in table_named(result, "merit_order_up")
    ]
    assert steps == [(0, 50, None), (1.5, 60, None), (2, None, 60), (6.5, None, None)]


def test_loadings_before_and_after(result):
    line = table_named(result, "line_loadings")[0]
    assert (line["Line"], line["State"]) == ("second", "Cured")
    assert [line[stage] for stage in ("Scheduled", "Alone", "Together")] == pytest.approx([1.5, 1, 0.75])
    overlays = {overlay.title: overlay for overlay in result.overlays}
    assert overlays["Line loading in the schedule"].at_limit == ("second",)
    assert overlays["Line loading in the common market"].flows_mw == pytest.approx(
        {"first": 2.5, "second": 1.5}
    )
    assert overlays["Feeder voltages in the common market"].values["far"] == pytest.approx(0.992**0.5)


def test_with_many_feeders_those_nearest_a_limit_are_charted_and_the_rest_listed():
    study = with_rows(competing_dsos(8), "buses", {"id": "end", "dso": "D8"})
    study = with_rows(study, "lines", {"id": "L", "from_bus": "D8", "to_bus": "end", "x_pu": 0.1})
    result = run_study(study, rules=["lagrangian"])
    assert column(result, "voltages_D8", "Bus") == ["D8", "end"]
    assert column(result, "other_voltages", "DSO") == ["D6", "D7"]


def test_an_interface_at_its_limit_parts_the_prices():
    result = run_study(changed(one_feeder(), "dsos", "D", p_min_mw=2.8))
    (interface,) = table_named(result, "interfaces")
    assert (interface["Together"], interface["State"]) == (pytest.approx(2.8), "At a limit")
    assert column(result, "nodal_prices", "Together") == pytest.approx([60, 50, 50, 50])
    assert column(result, "cost_as_dsos_join", "50% headroom") == pytest.approx([160, 160 - 0.6 * 50])


def test_a_schedule_outside_the_interface_limits_widens_them():
    result = run_study(changed(one_feeder(), "dsos", "D", p_min_mw=5, p_max_mw=6))
    assert "widened" in result.warnings[0]
    assert result.details["cooperative_cost"] == pytest.approx(160)
    assert "saves nothing" in result.summary


def test_the_game_at_nodal_prices_says_that_they_need_not_be_unique():
    result = run_study(one_feeder().with_settings(settlement="nodal"))
    assert result.game.coalitions[-1].value == pytest.approx(120)
    assert "need not be unique" in result.warnings[0]


def test_zero_stand_alone_costs():
    result = run_study(competing_dsos(2))
    assert "The stand-alone cost of D1 and D2 is zero" in result.warnings[0]
    assert allocation(result, "equal_profit").unavailable
    assert allocation(result, "nucleolus").stability.in_core


def test_a_negative_stand_alone_cost():
    study = with_rows(
        changed(one_feeder(), "buses", "T", generation_mw=7), "flex_bids", bid("T", "down", 12, 9)
    )
    result = run_study(study)
    assert result.standalone_costs["TSO"] == pytest.approx(-36)
    assert "TSO is negative" in result.warnings[0]
    assert allocation(result, "equal_profit").unavailable


def test_nothing_to_buy():
    result = run_study(changed(competing_dsos(1), "buses", "T", load_mw=0))
    assert "no volumes" in allocation(result, "proportional_volume").unavailable
    assert allocation(result, "shapley").amounts == {"TSO": 0, "D1": 0}


def test_a_tso_on_its_own():
    result = run_study(study_of(buses=[{"id": "T", "load_mw": 1}], flex_bids=[bid("T", "up", 100, 2)]))
    assert result.summary == "The TSO's flexibility costs 100.00 €."
    assert allocation(result, "lagrangian").amounts == {"TSO": 100}


def test_a_bus_out_of_service_takes_its_load_lines_and_bids_with_it():
    study = changed(changed(one_feeder(), "buses", "far", in_service=False), "buses", "T", generation_mw=0)
    result = run_study(study)
    assert result.standalone_costs == pytest.approx({"TSO": 60, "D": 0})
    assert "the bid is left out" in result.warnings[0]


def test_a_misspelt_rule_is_refused_before_any_solve():
    with pytest.raises(InputError, match="Did you mean lagrangian"):
        run_study(changed(one_feeder(), "buses", "T", load_mw=99), rules=["lagrange"])


def refusal(study):
    with pytest.raises(InfeasibleError) as raised:
        run_study(study)
    return raised.value


def test_every_operator_that_cannot_cure_its_grid_is_named_with_what_it_lacks():
    study = changed(
        changed(one_feeder(), "flex_bids", "far up 50", quantity_mw=0.75), "buses", "T", load_mw=4
    )
    tso, dso, offer = str(refusal(study)).splitlines()
    assert tso.startswith(
        "TSO cannot cure its grid alone: to balance the schedule, the order book lacks 1 MW of up"
    )
    assert "line second (2 MVA)" in dso and "0.25 MW of upward flexibility (for instance at bus far)" in dso
    assert "value of lost load" in offer


def test_the_offer_to_price_what_is_missing_leads_to_a_result():
    study = changed(one_feeder(), "flex_bids", "far up 50", quantity_mw=0.75)
    result = run_study(study.with_settings(**refusal(study).remedy.settings))
    assert result.standalone_costs["D"] == pytest.approx(0.75 * 50 + 0.25 * 1000 - 10)
    assert column(result, "volumes", "Unserved together") == pytest.approx([0, 0.25])
    assert "0.25 MW in the grid of D" in result.warnings[0]


def test_a_voltage_that_the_bids_cannot_hold_is_named():
    # u at far is 0.986, and each MW moved from near to far adds 0.002.
    message = str(refusal(changed(one_feeder(), "buses", "far", v_min_pu=0.993**0.5)))
    assert "voltage limits of bus far" in message and "lacks" in message


def test_an_overloaded_transmission_line_is_named():
    study = with_rows(one_feeder(), "buses", {"id": "town", "load_mw": 2})
    study = with_rows(
        study, "lines", {"id": "spur", "from_bus": "T", "to_bus": "town", "x_pu": 0.1, "limit_mw": 1.5}
    )
    assert "line spur (1.5 MW), the order book lacks 0.5 MW of upward" in str(refusal(study))


def test_pricing_is_not_offered_where_no_active_power_would_help():
    error = refusal(changed(changed(one_feeder(), "buses", "near", load_mvar=2), "dsos", "D", q_max_mvar=1))
    assert "no amount of flexibility meets the reactive limits of its interface" in str(error)
    assert error.remedy is None


LOOP = {"id": "tie", "from_bus": "far", "to_bus": "root", "x_pu": 0.1}


@pytest.mark.parametrize(
    ("study", "place", "words"),
    [
        (
            with_rows(one_feeder(), "lines", LOOP),
            ("lines", 2),
            "meshed: lines tie, first and second form a loop",
        ),
        (
            with_rows(one_feeder(), "lines", LOOP | {"to_bus": "near"}),
            ("lines", 2),
            "tie and second form a loop",
        ),
        (
            with_rows(one_feeder(), "lines", LOOP | {"to_bus": "T"}),
            ("lines", 2),
            "joins the grids of D and the TSO",
        ),
        (
            changed(one_feeder(), "lines", "first", in_service=False),
            ("buses", 2),
            "joins near and far to root",
        ),
        (
            with_rows(one_feeder(), "flex_bids", bid("X", "up", 1, 1)),
            ("flex_bids", 3),
            "'X' is not in the buses",
        ),
        (with_rows(one_feeder(), "flex_bids", bid("T", "up", 1, -1)), ("flex_bids", 3), "-1 is negative"),
        (changed(one_feeder(), "dsos", "D", root_bus="T"), ("dsos", 0), "not in this feeder"),
        (
            changed(one_feeder(), "dsos", "D", transmission_bus="near"),
            ("dsos", 0),
            "not in the transmission grid",
        ),
        (changed(one_feeder(), "buses", "root", in_service=False), ("dsos", 0), "Bus root is out of service"),
        (study_of(), ("buses", None), "at least one transmission bus"),
    ],
)
def test_a_wrong_study_is_refused_by_place_and_cause(study, place, words):
    with pytest.raises(InvalidStudyError) as raised:
        run_study(study)
    (problem,) = raised.value.problems
    assert (problem.table, problem.row) == place
    assert words in problem.message


def test_an_open_tie_is_no_loop():
    assert find_problems(with_rows(one_feeder(), "lines", LOOP | {"in_service": False})) == []


@pytest.mark.parametrize(
    ("name", "table", "words"),
    [
        ("nine_bus", "buses", "No generation is scheduled"),
        ("three_bus_no_outages", "customers", "leaves out the customers"),
    ],
)
def test_a_study_of_another_kind_is_told_what_does_not_count(name, table, words):
    problems = find_problems(example(name), "flexibility")
    assert [(each.severity, each.table) for each in problems if words in each.message] == [("warning", table)]


def test_the_saving_is_announced_before_any_split():
    seen = []
    run_study(competing_dsos(2), Runner(None, seen.append))
    first = "One common market costs 10.00 € per hour, against 100.00 € in separate markets."
    assert seen[-1].findings[0] == first
