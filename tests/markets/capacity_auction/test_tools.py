import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.markets.capacity_auction import instability
from gridgame_gui.markets.capacity_auction.auction import formula_bid
from gridgame_gui.markets.capacity_auction.instability import Sampling, sample_epsilons
from gridgame_gui.markets.capacity_auction.manipulation import try_manipulation
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import USUAL_GRID, bids_by_area, links_by_area, with_bids
from tests.markets.capacity_auction.auctions import areas_and_links, auctions
from tests.support import example

# The links of each area in the study's order, then their product.
PUBLISHED = {"A1": (1.888, 1.120, -5.533), "A2": (2.262, 1.710, -5.012), "A3": (1.448, 2.305, -6.580)}
TRIANGLE = areas_and_links(("A1", "A2"), ("A2", "A3"), ("A1", "A3"))


def with_formula_bids(study, grid, coefficients):
    links = links_by_area(study)
    bids = {area: formula_bid(area, links[area], grid, own) for area, own in coefficients.items()}
    return with_bids(study, bids)


def test_the_published_coefficients_give_the_example():
    found = bids_by_area(with_formula_bids(TRIANGLE, USUAL_GRID, PUBLISHED))
    for area, bid in bids_by_area(example("auction_three_areas")).items():
        assert found[area] == pytest.approx(bid, abs=1e-9)


def test_a_formula_bid_is_measured_from_the_existing_share_and_keeps_within_the_largest():
    study = areas_and_links(("A", "B"), existing_share=0.15, max_share=0.2)
    bid = formula_bid("A", links_by_area(study)["A"], USUAL_GRID, [100])
    assert bid == pytest.approx({(0.0,): -12.75, (0.1,): -3.75, (0.15,): 0, (0.2,): 3.25})
    assert find_problems(with_formula_bids(study, USUAL_GRID, {"A": [1], "B": [2]})) == []


def test_too_many_combinations_are_refused():
    study = areas_and_links(*(("Hub", f"A{number}") for number in range(8)))
    with pytest.raises(InputError, match="Hub has 8 links, so these shares make 390,625"):
        with_formula_bids(study, USUAL_GRID, {"Hub": [1] * 36})


def test_two_areas_bidding_five_times_their_values():
    trial = try_manipulation(example("auction_three_areas"), ["A1", "A2"], 5, Runner())
    assert trial.vcg.joint_utilities(trial.areas) == pytest.approx((0.622, 1.679), abs=1e-3)
    assert trial.least_core.joint_utilities(trial.areas) == pytest.approx((0.872, 0.996), abs=1e-3)
    assert trial.gain_bound("A1", 0.3) == pytest.approx(0.3 + 0.343 - 0.468, abs=1e-3)


@given(auctions(), st.sampled_from([0, 0.3, 3, 20]))
def test_one_area_gains_no_more_than_the_bound(study, factor):
    trial = try_manipulation(study, ["A1"], factor, Runner())
    noise = 1e-7 * max(map(abs, study.table("capacity_bids").values("value")))
    assert trial.vcg.gain(["A1"]) <= noise
    assert trial.least_core.gain(["A1"]) <= trial.gain_bound("A1", 0.0) + noise


def test_the_three_area_estimate_is_seeded_and_well_above_the_published_one():
    first, again, other = (
        sample_epsilons(TRIANGLE, Sampling(50_000, seed=seed), Runner()) for seed in (1, 1, 2)
    )
    assert len(first) == 50_000
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert 0.22 < first.max() < 0.34


@settings(max_examples=15)
@given(auctions(), st.integers(0, 1000))
def test_listing_outcomes_gives_the_same_epsilon_as_clearing(study, seed):
    sampling = Sampling(1, grid=(0.0, 0.2, 0.4), seed=seed)
    listed = sample_epsilons(study, sampling, Runner())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(instability, "_MOST_LISTED_OUTCOMES", 0)
        assert sample_epsilons(study, sampling, Runner()) == pytest.approx(listed, abs=1e-8)


def test_a_reversed_range_is_refused():
    with pytest.raises(InputError, match="range of b"):
        sample_epsilons(TRIANGLE, Sampling(10, pair_range=(0, -9)), Runner())
