"""The bill as an agreement: who pays whom, how each charge comes about, and what each agent may see."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.reserve_cost import KIND
from gridgame_gui.markets.reserve_cost.billing.workings import Working
from gridgame_gui.markets.reserve_cost.presentation.workings import _cents
from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.agreement.tables import known_accounts
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from tests.markets.agreements import (
    agreement_json,
    figures,
    own_rows,
    payments,
    sources_of,
    tables_of,
    terms_of,
)
from tests.markets.reserve_cost.studies import changed, two_buses, unit
from tests.support import example

THREE = example("three_bus_no_outages")


@pytest.fixture(scope="module")
def three_bus():
    return run_study(THREE)


def workings(result, rule="wind_indirect"):
    table = tables_of(result)[f"workings_{rule}"]
    return {
        row[0]: dict(zip((column.title for column in table.columns[1:]), row[1:], strict=True))
        for row in table.rows
    }


def test_payers_pay_the_providers_the_whole_reserve_cost(three_bus):
    agreement = agreement_json(three_bus)
    assert (agreement["rule"], agreement["hours"]) == ("wind_indirect", 4)
    assert figures(agreement, "transfer") == pytest.approx(
        {"G1": -260, "G3": -96, "W1": 167, "C1": 109.667, "C2": 44.567, "C3": 34.767}, abs=0.01
    )
    assert agreement["players"]["W1"] == {
        "cost_alone": None,
        "market_cost": 0,
        "transfer": 167,
        "final_cost": 167,
        "gain": None,
    }
    assert sum(payments(agreement).values()) == pytest.approx(356, abs=1e-9)
    assert sum(sources_of(three_bus).values()) == pytest.approx(356)


def test_an_agents_row_of_the_bill_comes_to_its_transfer_to_the_cent(three_bus):
    transfers = figures(agreement_json(three_bus), "transfer")  # thirds, of which one must be rounded down
    for agent, _, *causes, pays, receives, net, _ in tables_of(three_bus)["bill_by_agent_wind_indirect"].rows:
        assert (sum(causes), pays - receives, -net) == pytest.approx(
            (pays, *[transfers[agent]] * 2), abs=1e-9
        )
    for _, charges, receipts, transfer, _ in known_accounts(three_bus, agreement_of(three_bus)).rows:
        assert charges - receipts == pytest.approx(transfer, abs=1e-9)


def test_winds_charge_is_explained_with_the_fall_that_is_not_paid_out(three_bus):
    assert workings(three_bus)["Wind"] == {
        "With it": 356, "Without it": 197, "Difference": 159, "Falls not paid out": 8, "Charge": 167
    }  # fmt: skip
    netted = workings(run_study(THREE.with_settings(netting="horizon"), rules=["wind_indirect"]))
    assert list(netted["Wind"].values()) == [356, 197, 159, 8, -8, 159]


def test_nothing_said_of_two_farms_assumes_one_approach():
    study = two_buses(
        wind_farms=[{"id": name, "bus": 1, "spill_cost": 50} for name in "VW"],
        wind_scenarios=[
            {"id": "east", "probability": 0.5, "V": 10, "W": 0},
            {"id": "west", "probability": 0.5, "V": 0, "W": 5},
        ],
        units=[unit("G", 1, 100, 10)],
    )
    result = run_study(study.with_settings(period_hours=2))
    # Together they swing by 5 MW, held at 1 for 2 h. Alone V swings by 10 and W by 5, which is scaled by 1/3.
    assert terms_of(result) == ["Buy 5.00 MW of downward spinning reserve"]
    assert payments(agreement_json(result, "wind_direct")) == {("V", "G"): 6.67, ("W", "G"): 3.33}
    assert payments(agreement_json(result, "wind_hierarchical")) == {("V", "G"): 10}
    assert list(workings(result, "wind_direct")["Wind: V"].values()) == [20, 0, 20, -13.33, 6.67]
    assert list(workings(result, "wind_hierarchical")["Wind: W"].values()) == [10, 20, -10, 10, 0, 0]
    assert "Wind charge" not in [headline.title for headline in result.headlines]
    assert "indirect" not in result.summary


def test_causes_between_which_the_approach_moves_money_are_one_source():
    study = two_buses(
        wind_farms=[{"id": name, "bus": 1, "spill_cost": 50} for name in "VW"],
        wind_scenarios=[
            {"id": "east", "probability": 0.5, "V": 10, "W": 0},
            {"id": "west", "probability": 0.5, "V": 0, "W": 10},
        ],
        units=[unit("G", 1, 100, 10)],
        customers=[{"id": "C", "bus": 2}],
        load_scenarios=[
            {"id": "usual", "probability": 0.5, "C": 50},
            {"id": "low", "probability": 0.5, "C": 40},
        ],
    )
    assert sources_of(run_study(study)) == pytest.approx(
        {"Wind and load uncertainty (divided by the rule)": 10}
    )


@given(st.lists(st.floats(0, 1e4), min_size=6, max_size=6), st.integers(-1, 1))
def test_a_working_adds_up_to_the_cent_and_an_idle_step_shows_nothing(amounts, rounding):
    cost_with, without, rises, _, assigned, charged = amounts
    charge = round(100 * charged) + rounding
    more, fewer, difference, *steps = _cents(
        Working("", cost_with, without, rises, rises, assigned, charged), charge, 100
    )
    assert (more - fewer, difference + sum(steps), steps[1]) == (difference, charge, 0)
    assert fewer == pytest.approx(100 * without, abs=4)


def test_an_agent_sees_only_its_own_rows_and_inputs(three_bus):
    own = own_rows(three_bus, "C1")
    assert {"bill_by_agent_wind_indirect", "charges_wind_indirect", "demand_factors"} <= own.keys()
    assert not {"C2", "C3", "G1", "G3", "W1"} & {
        cell for rows in own.values() for row in rows for cell in row
    }
    customer, farm = KIND.inputs_of(THREE, "C1"), KIND.inputs_of(THREE, "W1")
    assert (list(customer.tables), list(farm.tables)) == (
        ["customers", "load_scenarios"],
        ["wind_farms", "wind_scenarios"],
    )
    assert (customer.table("customers").values("id"), customer.table("load_scenarios").series_columns) == (
        ["C1"],
        ("C1",),
    )


def test_a_unit_and_a_line_with_one_id_get_their_own_inputs():
    study = two_buses(
        lines=[{"id": 1, "from_bus": 1, "to_bus": 2, "x_pu": 0.1}],
        units=[unit(1, 1, 100, 10), unit(2, 2, 30, 30)],
        offer_blocks=[
            {"unit": 1, "quantity_mw": 100, "price": 10},
            {"unit": 2, "quantity_mw": 30, "price": 30},
        ],
    )
    assert list(KIND.inputs_of(study, "Line 1").tables) == ["lines"]
    assert KIND.inputs_of(study, "Unit 1").table("offer_blocks").values("price") == [10]


NO_OFFERS = changed(two_buses(), "units", reserve_up_mw=[0, 0], reserve_down_mw=[0, 0])
LOW_LOAD = {
    "customers": [{"id": "C", "bus": 2}],
    "load_scenarios": [
        {"id": "usual", "probability": 0.5, "C": 50},
        {"id": "low", "probability": 0.5, "C": 40},
    ],
}
WIND = {"wind_farms": [{"id": "W", "bus": 2}], "wind_scenarios": [{"id": 1, "probability": 1, "W": 30}]}


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (
            two_buses(units=[unit("G", 1, 40, 10)]),
            "load is 50.00 MW, and units and fixed injections can supply 40.00",
        ),
        (two_buses(units=[unit("G", 1, 40, 10)], **WIND), "needs a run without wind"),
        (NO_OFFERS.with_records(**LOW_LOAD), "10.00 MW below the forecast, and 0.00 MW of downward reserve"),
    ],
)
def test_a_run_that_must_fail_is_known_beforehand(study, words):
    assert words in find_problems(study)[-1].message
    with pytest.raises(InfeasibleError):
        run_study(study)


def test_with_no_offers_there_is_nothing_to_bill_and_with_just_enough_there_is_no_problem():
    assert "No unit or customer offers reserve" in find_problems(NO_OFFERS)[0].message
    assert agreement_json(run_study(NO_OFFERS))["payments"] == []
    assert not find_problems(two_buses(units=[unit("G", 1, 50, 10, reserve_down_mw=10)], **LOW_LOAD))
