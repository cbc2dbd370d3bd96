import json

import pytest

from gridgame_gui.markets.capacity_auction.network import derive_bids
from gridgame_gui.markets.reserve_exchange.interface import costs_at_shares
from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import bids_by_area, with_bids
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from tests.markets.capacity_auction.auctions import areas_and_links
from tests.support import DATA, assert_matches_expected, example

CHAIN = areas_and_links(("A", "B"), ("B", "C")).with_settings(study="capacity_auction")


def tables_of(result):
    return {table.name: table for section in result.sections for table in section.tables}


def with_rows(*rows):
    return CHAIN.with_tables(Table.from_records("capacity_bids", rows))


@pytest.fixture(scope="module")
def three_areas():
    return run_study(example("auction_three_areas"))


def test_three_areas_match_the_expected_file(three_areas):
    expected = json.loads((DATA / "expected" / "auction_three_areas.expected.json").read_text())
    assert_matches_expected(result_json(three_areas), expected)


def test_the_published_table_is_shown(three_areas):
    tables = tables_of(three_areas)
    payments = list(zip(*tables["payments"].rows, strict=True))[1:]
    utilities = [tuple(allocation.amounts.values()) for allocation in three_areas.allocations]
    assert payments[0] == pytest.approx((-0.154, 0.264, 0.263), abs=5e-4)
    assert payments[1] == pytest.approx((-0.278, 0.139, 0.139), abs=5e-4)
    assert [row[1] for row in tables["surplus"].rows[:2]] == pytest.approx([0.373, 0], abs=5e-4)
    assert utilities[0] == pytest.approx((0.343, 0.279, 0.105), abs=5e-4)
    assert utilities[1] == pytest.approx((0.468, 0.404, 0.230), abs=5e-4)
    assert three_areas.game.core_is_empty
    assert "worth 1.10 €: 40% of A1:A2 and 20% of A1:A3." in three_areas.summary
    assert three_areas.warnings == ()


def test_twelve_areas_get_both_payment_rules_from_few_coalitions_and_the_same_from_all():
    study = example("auction_twelve_areas")
    few, every = run_study(study, rules=["vcg", "min_max_least_core"]), run_study(study)
    assert (len(few.game.coalitions) < 400, len(every.game.coalitions)) == (True, 4095)
    assert few.game.least_core_epsilon == pytest.approx(every.game.least_core_epsilon)
    for rule, payments in few.details["payments"].items():
        assert payments == pytest.approx(every.details["payments"][rule])
    assert few.allocations[1].stability.in_core is True
    assert {row[0] for row in tables_of(few)["bid_of_A2"].rows} == {"A1:A2", "A2:A3", "A2:A6"}


def test_one_link_gives_a_curve_and_two_a_heat_map():
    bids = {"A": {(0.1,): 4.0}, "B": {(0.1, 0.0): -1.0}}
    result = run_study(with_bids(CHAIN, bids))
    kinds = {name: [chart.kind for chart in table.charts] for name, table in tables_of(result).items()}
    assert (kinds["bid_of_A"], kinds["bid_of_B"], kinds["shares"]) == (["lines"], ["heat_map"], ["graph"])
    assert result.details["payments"]["vcg"] == pytest.approx({"A": 1, "B": -4, "C": 0})
    assert result.details["surplus"]["vcg"] == pytest.approx(-3)
    assert "no bids from C" in result.warnings[0]


@pytest.mark.parametrize("study", [CHAIN, CHAIN.with_tables(Table.empty("links"))])
def test_a_study_with_only_areas_and_links_runs(study):
    result = run_study(study)
    assert set(result.details["payments"]["min_max_least_core"].values()) == {0}
    assert len(result.warnings) == 1


def test_all_faults_in_the_bids_are_reported_at_once():
    study = with_rows(
        {"area": "A", "value": 1, "A:B": 0.1, "B:C": 0.1},
        {"area": "A", "value": 1, "A:B": -0.1},
        {"area": "C", "value": 1, "B:C": 0.3},
        {"area": "C", "value": 2, "B:C": 0.1 + 0.2},
        {"area": "C", "value": 5, "B:C": 0},
        {"area": "B", "value": 5, "A:C": 0.1},
    )
    places = {(problem.row, problem.column) for problem in find_problems(study)}
    assert places == {(0, "B:C"), (1, "A:B"), (3, "value"), (4, "value"), (5, "A:C")}


def test_grids_that_meet_only_at_the_existing_share_are_warned_of():
    bids = {"A": {(0.15,): 4.0}, "B": {(0.1, 0.1): 1.0}, "C": {(0.1,): 1.0}}
    (problem,) = find_problems(with_bids(CHAIN, bids))
    assert problem.severity == "warning"
    assert "grids of A and B on A:B meet only at the existing share" in problem.message


def test_a_link_may_be_named_backwards_and_a_blank_is_its_existing_share():
    study = with_rows({"area": "A", "value": 2, "B:A": 0.1}, {"area": "B", "value": 1, "A:B": 0.1})
    result = run_study(study)
    assert result.details["shares"] == {"A:B": 0.1, "B:C": 0}
    assert "B gives no share for its link B:C" in result.warnings[0]


def test_derived_bids_are_the_fall_in_each_areas_cost():
    study = example("nine_bus")
    derived = derive_bids(study, ["A2"], (0, 0.1), Runner())
    today, changed = costs_at_shares(study, [{}, {"A2:A3": 0.1}], Runner())
    bids = bids_by_area(derived.applied_to(study))
    assert bids["A2"][0.0, 0.1] == pytest.approx(today.by_area["A2"] - changed.by_area["A2"])
    assert (len(bids["A2"]), len(bids["A1"])) == (4, 1)
    assert "The bids of A2 are derived" in derived.applied_to(study).table("notes").values("text")[-1]


def test_a_network_without_bids_gets_labelled_ones_and_the_preemptive_model_beside_them():
    result = run_study(example("nine_bus"), kind="capacity_auction")
    details = result.details
    assert details["bids_are_derived"]
    assert "derived from the network" in result.summary
    assert "derived from the network" in result.warnings[0]
    assert "the preemptive model saves 4,633.1 €" in result.summary
    assert (details["baseline_cost"], details["preemptive_cost"]) == pytest.approx(
        (17871.16, 13238.05), abs=0.05
    )
    assert details["preemptive_cost"] <= details["auction_cost"]
    assert [row[1] for row in tables_of(result)["system_cost"].rows] == [
        details[f"{case}_cost"] for case in ("baseline", "auction", "preemptive")
    ]


def two_zones():
    """B needs 20 MW of reserve, which costs 1 in A and 6 in B. Energy costs the same in both."""
    offer = {"capacity_mw": 200, "price": 10, "reserve_up_mw": 50}
    return Study.from_records(
        areas=[{"id": "A", "reserve_up_mw": 0}, {"id": "B", "reserve_up_mw": 20}],
        buses=[{"id": zone, "area": zone, "load_mw": 50} for zone in "AB"],
        dc_lines=[
            {"id": "X", "from_bus": "A", "to_bus": "B", "limit_mw": 90, "reverse_limit_mw": 30},
            {"id": "Y", "from_bus": "A", "to_bus": "B", "limit_mw": 10},
        ],
        units=[
            {"id": zone, "bus": zone, "reserve_up_price": price, **offer}
            for zone, price in (("A", 1), ("B", 6))
        ],
    ).with_settings(study="capacity_auction")


def test_a_link_of_dc_lines_alone_has_the_sum_of_their_smaller_limits():
    result = run_study(two_zones())
    assert result.details["shares"] == {"A:B": 0.4}
    assert result.details["baseline_cost"] - result.details["auction_cost"] == pytest.approx(0.4 * 40 * 5)
    assert (result.time_basis, result.hours) == ("per hour", 1)
    assert run_study(CHAIN).time_basis == ""


def test_series_are_left_out_with_a_warning():
    hours = [f"2025-01-01 0{hour}:00" for hour in range(3)]
    study = two_zones().with_records(reserve_up_need=[{"time": time, "B": 45} for time in hours])
    result = run_study(study)
    assert result.details == run_study(two_zones()).details
    assert "leaves this series out" in result.warnings[0]

    windy = study.with_records(
        wind_farms=[{"id": "W", "bus": "A"}], wind_forecast=[{"time": time, "W": 5} for time in hours]
    )
    (problem,) = errors_in(find_problems(windy))
    assert "no wind scenarios" in problem.message and "reads no series" in problem.message


def test_a_network_that_cannot_clear_does_not_stop_an_auction_with_bids():
    study = with_bids(example("nine_bus"), {"A1": {(0.1,): 4.0}, "A2": {(0.1, 0.0): 1.0}})
    study = study.with_tables(study.table("buses").with_cells({(2, "load_mw"): 1e5}))
    result = run_study(study, kind="capacity_auction")
    assert result.details["shares"]["A1:A2"] == 0.1
    assert "no comparison with the preemptive model" in result.warnings[-1]


def test_the_auctions_value_is_announced_before_the_comparison_on_the_network():
    bids = [{"area": area, "value": 5, "A1:A2": 0.1} for area in ("A1", "A2")]
    seen = []
    run_study(
        example("nine_bus").with_records(capacity_bids=bids),
        Runner(None, seen.append),
        kind="capacity_auction",
    )
    findings = (str(finding) for progress in seen for finding in progress.findings)
    assert any("the auctioned shares are worth 10.00 €" in finding for finding in findings)


def test_the_result_records_the_settings_that_a_network_is_cleared_with():
    assert run_study(CHAIN.with_settings(hold="tie_lines")).settings["hold"] == "tie_lines"
