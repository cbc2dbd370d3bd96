"""The auction as an agreement: payments to and from the organiser, the shares, and what each area may see."""

import pytest

from gridgame_gui.markets.capacity_auction import KIND
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.bids import with_bids
from tests.markets.agreements import agreement_json, figures, own_rows, payments, sources_of, terms_of
from tests.markets.capacity_auction.auctions import areas_and_links
from tests.markets.capacity_auction.test_study import CHAIN, two_zones
from tests.support import example

BIDS = {"A": {(0.1,): 4.0}, "B": {(0.1, 0.0): -1.0}, "C": {(0.2,): 7.0}}


@pytest.fixture(scope="module")
def chain():
    return run_study(with_bids(CHAIN, BIDS))


def test_the_organiser_bears_a_deficit_under_vcg_and_nothing_under_a_rule_that_adds_up(chain):
    vcg, shapley = agreement_json(chain), agreement_json(chain, "shapley")
    assert (vcg["rule"], vcg["hours"]) == ("vcg", None)
    assert vcg["players"]["A"] == pytest.approx(
        {"cost_alone": 0, "market_cost": -4, "transfer": 1, "final_cost": -3, "gain": 3}
    )
    assert payments(vcg) == {("A", "organiser"): 1, ("organiser", "B"): 4}
    assert payments(shapley) == {("A", "organiser"): 2.5, ("organiser", "B"): 2.5}
    assert "VCG" not in chain.summary and "whatever time the typed values are for" in chain.summary


def test_the_published_payments_leave_a_surplus_under_vcg():
    result = run_study(example("auction_three_areas"), rules=["vcg", "min_max_least_core"])
    vcg, core = (figures(agreement_json(result, rule), "transfer") for rule in ("vcg", "min_max_least_core"))
    assert [*vcg.values(), sum(vcg.values())] == pytest.approx([-0.15, 0.26, 0.26, 0.37])  # in cents
    assert list(core.values()) == pytest.approx([-0.278, 0.139, 0.139], abs=0.01)
    assert sum(core.values()) == pytest.approx(0, abs=1e-12)


def test_the_terms_are_the_shares_and_no_source_is_one_areas_bid(chain):
    assert terms_of(chain) == ["Set aside 10% of A:B for reserve", "Keep the existing share on B:C"]
    assert list(sources_of(chain).values()) == [3]
    lowered = with_bids(
        areas_and_links("AB", existing_share=0.2), {"A": {(0.125,): 1.0}, "B": {(0.125,): 1.0}}
    )
    assert terms_of(run_study(lowered, rules=["vcg"])) == [
        "Set aside 12.5% of A:B for reserve, in place of 20%"
    ]


def test_on_a_network_the_terms_are_in_megawatts_and_the_real_saving_is_a_source():
    result = run_study(with_bids(two_zones(), {"A": {(0.4,): -10.0}, "B": {(0.4,): 110.0}}), rules=["vcg"])
    assert terms_of(result) == ["Set aside 16.00 MW on A:B (40%) for reserve"]
    assert list(sources_of(result).values()) == pytest.approx([16 * 5, 100 - 16 * 5])
    assert "whatever time" not in result.summary


def test_an_area_sees_only_its_own_bids_and_links(chain):
    assert own_rows(chain, "A") == {"bid_of_A": [[0, 0, None, "A"], [0.1, 4, "auctioned", "A"]]}
    own = KIND.inputs_of(with_bids(CHAIN, BIDS), "A")
    assert list(own.table("capacity_bids").records()) == [{"area": "A", "value": 4, "A:B": 0.1}]
    assert (own.table("areas").values("id"), own.table("links").values("area_b")) == (["A"], ["B"])
    assert KIND.inputs_of(two_zones(), "A").table("units").values("id") == ["A"]
