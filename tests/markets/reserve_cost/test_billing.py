import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridgame_gui.markets.reserve_cost.billing.charges import (
    APPROACHES,
    BillInputs,
    Cause,
    CustomerTerms,
    WindInputs,
    draw_up_bill,
)
from gridgame_gui.markets.reserve_cost.market.reading import values_of_lost_load
from tests.support import DATA

ARITHMETIC = json.loads((DATA / "expected" / "reserve_cost_arithmetic.json").read_text(encoding="utf-8"))
PUBLISHED = ARITHMETIC["published"]
INDIRECT, DIRECT, HIERARCHICAL = APPROACHES


def floats(values):
    return np.array(values, dtype=float)


def by_agent(values):
    return {name: floats(each) for name, each in values.items()}


def effects(approach, cost_with, injected, weights=None, nets_over_horizon=False):
    weights = weights or dict.fromkeys(injected, 1)
    return approach.effects(WindInputs(by_agent(cost_with), by_agent(injected), weights, nets_over_horizon))


def bill_of(given):
    customers = [
        CustomerTerms(name, floats(load), given["voll"][name], given["premium"][name])
        for name, load in given["forecast_load"].items()
    ]
    evidence = BillInputs(
        floats(given["rc"]),
        floats(given["rc_free"]),
        {line: cost - given["rc_free"] for line, cost in by_agent(given["rc_line"]).items()},
        floats(given["rc_fixed"]),
        customers,
        by_agent(given["eens_outage"]),
    )
    wind = effects(INDIRECT, {(0,): given["rc"], (): given["rc_none"]}, given["wind_injection"])
    return draw_up_bill(evidence, {"W1": wind["W1"].charge})


@pytest.mark.parametrize("vector", [PUBLISHED["tables_5_to_8"], ARITHMETIC["overcharge"]])
def test_known_charges(vector):
    bill, nothing = bill_of(vector["inputs"]), np.zeros(len(vector["inputs"]["rc"]))
    for cause in Cause:
        expected, found = vector["charges"].get(cause, {}), bill.charges[cause]
        for agent in expected.keys() | found.keys():
            assert found.get(agent, nothing) == pytest.approx(expected.get(agent, nothing), abs=0.002)


def test_an_overcharge_is_reported():
    vector = ARITHMETIC["overcharge"]
    bill = bill_of(vector["inputs"])
    for figure in ("scale", "overcharge", "pool"):
        assert getattr(bill, figure) == pytest.approx(vector[figure])


def test_published_values_of_lost_load():
    found = values_of_lost_load([0.001, 0.0015, 0.0015], 0.0015, 1000)
    assert found == pytest.approx(list(PUBLISHED["voll"].values()))


def test_published_wind_charges_and_abo():
    table = PUBLISHED["table_10"]

    def check(approach, name, cost_with):
        row = table[name]
        energy = {
            k: [factor * table["expected_energy_per_unit_factor"]] for k, factor in enumerate(row["factors"])
        }
        found = effects(approach, {(): [0], **cost_with(row)}, energy).values()
        assert [effect.charge[0] for effect in found] == pytest.approx(row["charges"], abs=0.002)
        assert [effect.cost_per_mwh for effect in found] == pytest.approx(row["abo"], abs=0.002)

    check(DIRECT, "setting_1_direct", lambda row: {(k,): [cost] for k, cost in enumerate(row["charges"])})
    check(INDIRECT, "setting_2_indirect", lambda row: {(0, 1, 2): [row["delta"]]})
    check(
        HIERARCHICAL,
        "setting_2_hierarchical",
        lambda row: {(0,): row["charges"][:1], (0, 1): [sum(row["charges"])]},
    )


def test_habo_keeps_its_sign_and_is_blank_without_injection():
    given = PUBLISHED["tables_5_to_8"]["inputs"]
    found = effects(INDIRECT, {(0,): given["rc"], (): given["rc_none"]}, {"W": [6, 20, 35, 0]})["W"]
    assert found.hourly_cost_per_mwh == pytest.approx([4.436, -0.068, 1.429, np.nan], abs=0.001, nan_ok=True)


@pytest.mark.parametrize(
    ("added", "charge"), [([30, -20, 10], [15, 0, 5]), ([10, -20, 0], [0, 0, 0]), ([-1, -2, 0], [0, 0, 0])]
)
def test_horizon_netting_offsets_savings_against_charges(added, charge):
    found = effects(DIRECT, {(0,): added, (): [0, 0, 0]}, {"W": [1, 1, 1]}, nets_over_horizon=True)
    assert found["W"].charge == pytest.approx(charge)


def test_the_worse_forecaster_pays_more_of_the_indirect_charge():
    found = effects(INDIRECT, {(0, 1): [40], (): [0]}, {"good": [5], "poor": [5]}, {"good": 1, "poor": 3})
    assert [effect.charge[0] for effect in found.values()] == pytest.approx([10, 30])


@given(
    arrays(float, (16, 3), elements=st.sampled_from([0, 1e-7, 5]) | st.floats(0, 1e5), fill=st.nothing()),
    st.sampled_from(APPROACHES),
    st.booleans(),
    st.tuples(st.booleans(), st.booleans()),
)
def test_any_evidence_gives_charges_that_are_not_negative_and_sum_to_the_cost(rows, approach, nets, premium):
    draw = iter(rows).__next__
    cost = draw()
    costs = {(0, 1): cost, (): draw(), (0,): draw(), (1,): draw()}
    wind = effects(approach, costs, {"V": draw(), "W": draw()}, nets_over_horizon=nets)
    customers = [
        CustomerTerms(name, draw(), 1000 + 3000 * each, each)
        for name, each in zip("AB", premium, strict=True)
    ]
    evidence = BillInputs(
        cost, draw(), {"K": draw(), "L": draw()}, draw(), customers, {"G": draw(), "L": draw()}
    )
    bill = draw_up_bill(evidence, {farm: effect.charge for farm, effect in wind.items()})
    charges = np.array([charge for by_cause in bill.charges.values() for charge in by_cause.values()])
    assert charges.min() >= 0
    assert charges.sum(axis=0) == pytest.approx(cost, abs=1.001e-6, rel=0)
