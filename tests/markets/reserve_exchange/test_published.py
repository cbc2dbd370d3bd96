"""The figures of Karaca, Delikaraoglou, Hug and Kamgarpour, and an independent implementation's."""

import json

import pytest
from pytest import approx

import gridgame_gui
from tests.markets.reserve_exchange.plain import PlainMarkets
from tests.support import DATA, assert_matches_expected, example, shared_path

NINE_BUS_CASES = (
    "nine_bus",
    "nine_bus_ring",
    "nine_bus_transit",
    "nine_bus_empty_core",
    "nine_bus_net_position",
)


def expected(name):
    return json.loads((DATA / "expected" / f"{name}.expected.json").read_text())


def rows(result, name):
    return next(table for section in result.sections for table in section.tables if table.name == name).rows


@pytest.fixture(scope="module")
def result():
    return gridgame_gui.run(example("nine_bus"))


@pytest.mark.parametrize("name", NINE_BUS_CASES)
def test_nine_bus_cases_match_the_independent_results_and_are_proved(name):
    found = gridgame_gui.to_json(gridgame_gui.run(example(name)))
    assert_matches_expected(found, expected(name))
    assert {coalition["status"] for coalition in found["coalitions"]} == {"optimal"}
    assert not found["provisional"] and found["allocations"]["market_prices"]["adds_up"]


def test_market_costs_and_shares_of_the_papers_table(result):
    assert result.details["shares"] == approx({"A1:A2": 0, "A2:A3": 0.0592}, abs=5e-5)
    for case, reserve, day_ahead, balancing in (
        ("baseline", 194.0, 13087.2, {"s1": 1150.0, "s2": 9750.0}),
        ("cooperative", 191.6, 13120.2, {"s1": -410.7, "s2": 431.5}),
    ):
        costs = result.details[case]
        assert (costs["reserve_cost"], costs["day_ahead_cost"]) == approx((reserve, day_ahead), abs=0.05)
        assert costs["balancing_cost"] == approx(balancing, abs=0.05)


def test_the_shapley_value_is_not_stable(result):
    shapley = gridgame_gui.to_json(result)["allocations"]["shapley"]
    assert (shapley["in_core"], shapley["objector"]) == (False, ["A1", "A2"])
    assert shapley["max_excess"] == approx(22.73, abs=0.01)


def test_settlement_by_scenario(result):
    first, second = result.details["settlement"].values()
    assert list(first["amounts"]["least_core_marginal"].values()) == approx([628.5, 901.5, 0], abs=0.05)
    assert list(second["amounts"]["least_core_marginal"].values()) == approx([3815.2, 5472.6, 0], abs=0.05)
    assert (first["organiser_surplus"], second["organiser_surplus"]) == approx((-3103.1, 4654.7), abs=0.05)
    assert (first["core_is_empty"], second["core_is_empty"]) == (True, False)
    assert "marginal" not in first["amounts"], "it does not add up, so it cannot be settled"


def test_todays_cost_by_area_and_prices(result):
    by_area = rows(result, "cost_by_area")
    assert [reserve + day_ahead for _, reserve, day_ahead, *_ in by_area] == approx(
        [4348.4, 3453.8, 5479.0], abs=0.05
    )
    assert sum(row[3] for row in by_area) == approx(0.6 * 1150 + 0.4 * 9750)
    prices = {row[0]: row[2] for row in rows(result, "prices")}
    assert [prices[bus] for bus in "369"] == approx([38.4, 38.1, 45.0], abs=0.05)


def test_prices_that_are_not_unique_are_named(result):
    assert [row[-1] for row in rows(result, "cost_by_area_and_scenario")] == [True, False]
    assert any("not unique in balancing in wind scenario s2" in warning for warning in result.warnings)


def test_the_proof_speaks_of_a_loose_bound_only_where_there_is_a_gap(result):
    (proof,) = result.sections[-1].tables
    assert max(row[3] for row in proof.rows) == 0 and "far below" not in proof.note


def test_the_curve_is_what_the_markets_cost_at_each_share(result):
    plain, chosen = PlainMarkets(example("nine_bus")), result.details["shares"]
    curve = rows(result, "cost_against_share")
    assert min(cost for *_, cost in curve if cost) == approx(13238.05, abs=0.01)
    for link, share, cost in curve:
        assert (cost or float("inf")) == approx(plain.cost_at(chosen | {link: share}, result.players)), (
            link,
            share,
        )


def test_the_rts48_example_is_the_reference_case():
    ours, reference = example("rts48"), gridgame_gui.load(shared_path("cases/rts48"))
    assert {name: ours.table(name) for name in reference.tables} == reference.tables


def test_rts48_reaches_the_best_known_costs_and_each_survives_a_replay():
    study, known = example("rts48"), expected("rts48")
    result = gridgame_gui.run(study, workers=2)
    assert_matches_expected(gridgame_gui.to_json(result), known)
    found, plain = {coalition.members: coalition for coalition in result.game.coalitions}, PlainMarkets(study)
    for best in known["best_known"]:
        coalition = found[tuple(best["members"])]
        assert best["relaxation"] - 0.01 <= coalition.lower_bound <= coalition.cost <= best["cost"] * 1.0005
        assert plain.cost_at(coalition.shares, coalition.members) == approx(coalition.cost, abs=0.05)
        assert (coalition.status == "optimal") == (coalition.lower_bound == coalition.cost)
    assert found["A1", "A2"].status == "optimal"
    assert found[result.players].status == "best_found"
    assert result.is_provisional and "far below" in result.sections[-1].tables[0].note
    assert result.settlement.terms[0].text == "Open all 7 links for balancing"
    (status_quo,) = (split for split in result.allocations if split.rule == "market_prices")
    assert status_quo.stability.adds_up and "best found" in status_quo.caveat
    assert result.settlement.price_caveat in status_quo.caveat
    unseen = result.details["saving_unseen"]
    assert (unseen["mean"], unseen["standard_error"]) == approx((36_343, 10_648), rel=0.01)
    assert any("wind that the plan has not seen" in warning for warning in result.warnings)
