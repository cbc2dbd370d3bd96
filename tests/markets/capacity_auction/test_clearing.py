import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.games.game import members_of
from gridgame_gui.markets.capacity_auction.auction import Auction
from gridgame_gui.markets.capacity_auction.clearing import ClearingMilp, clear, is_sparse, largest_objection
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES, settle
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import bids_by_area, links_by_area, with_bids
from tests.markets.capacity_auction.auctions import areas_and_links, auctions, brute_force, random_bid


def settled(study, rules=PAYMENT_RULES):
    return settle(Auction.of_study(study), Runner(), rules)


def noise(study):
    return 1e-9 * Auction.of_study(study).most_value


@given(auctions())
def test_elimination_and_the_milp_both_equal_brute_force(study):
    auction = Auction.of_study(study)
    total, shares = brute_force(study, auction.areas)
    for outcome in (clear(auction), clear(auction, ClearingMilp(auction).best_rows)):
        assert outcome.shares == shares
        assert outcome.total == pytest.approx(total, abs=noise(study))


@given(auctions())
def test_every_coalition_equals_brute_force(study):
    for coalition in settled(study, ["shapley"]).analysis.facts.coalitions:
        assert coalition.value == pytest.approx(brute_force(study, coalition.members)[0], abs=noise(study))


@given(auctions(), st.integers(0, 1000))
def test_the_objector_has_the_largest_excess_of_any_proper_coalition(study, seed):
    auction = Auction.of_study(study)
    size = len(auction.areas)
    utilities = np.random.default_rng(seed).uniform(-0.2, 0.5, size) * auction.most_value
    by_area = dict(zip(auction.areas, utilities, strict=True))
    excesses = {
        coalition.members: coalition.value - sum(by_area[area] for area in coalition.members)
        for coalition in settled(study, ["shapley"]).analysis.facts.coalitions[:-1]
    }
    objector = members_of(largest_objection(auction, utilities).coalition, auction.areas)
    assert excesses[objector] == pytest.approx(max(excesses.values()), abs=noise(study))


@given(auctions(), st.integers(0, 1000))
def test_no_misreport_by_one_area_pays_under_vcg(study, seed):
    dice, true_bids = random.Random(seed), bids_by_area(study)
    area, links = dice.choice([(area, links) for area, links in links_by_area(study).items() if links])
    truthful = settled(study, ["vcg"]).allocations[0].amounts[area]
    for scale in (0.2, 5):
        lie = random_bid(links, dice, scale * Auction.of_study(study).most_value)
        lying = settled(with_bids(study, {area: lie}), ["vcg"])
        true_value = true_bids[area].get(tuple(lying.outcome.shares[link.name] for link in links), -np.inf)
        assert true_value - lying.payments(lying.allocations[0])[area] <= truthful + 10 * noise(study)


@given(auctions())
def test_least_core_payments_sum_to_zero_and_leave_nobody_worse_off(study):
    settlement = settled(study)
    least_core = settlement.allocations[1]
    assert sum(settlement.payments(least_core).values()) == pytest.approx(0, abs=noise(study))
    assert min(least_core.amounts.values()) >= -noise(study)
    enumerated = settled(study, ["shapley", "min_max_least_core"]).allocations[1]
    assert least_core.amounts == pytest.approx(enumerated.amounts, abs=10 * noise(study))


@given(auctions(is_star=True))
def test_a_star_of_areas_has_a_core(study):
    settlement = settled(study)
    assert settlement.analysis.facts.core_is_empty is False
    assert settlement.allocations[1].stability.in_core is True


def test_a_tie_goes_to_the_smallest_total_share_and_then_to_link_order():
    study = areas_and_links(("A", "B"), ("B", "C"))
    indifferent = {(0.1,): 0.0, (0.2,): 0.0}
    bids = {"A": indifferent, "B": {(0.2, 0.2): 5.0, (0.1, 0.0): 5.0, (0.0, 0.1): 5.0}, "C": indifferent}
    assert clear(Auction.of_study(with_bids(study, bids))).shares == {"A:B": 0.0, "B:C": 0.1}


def test_a_huge_negative_bid_does_not_hide_small_gains():
    bids = {"A": {(0.1,): 0.01, (0.2,): -1e14}, "B": {(0.1,): 0.0, (0.2,): 3.0}}
    assert clear(Auction.of_study(with_bids(areas_and_links(("A", "B")), bids))).shares == {"A:B": 0.1}


@settings(max_examples=2)
@given(st.integers(0, 1000))
def test_a_graph_too_dense_to_eliminate_is_cleared_by_the_milp(seed):
    study, dice = areas_and_links(*combinations("ABCDE", 2)), random.Random(seed)
    # Each of the twelve outcomes has shares of its own, so areas can agree only on a whole outcome.
    worth = {step / 100: [dice.randint(-5, 9) for _ in "ABCDE"] for step in range(1, 13)}
    bids = {area: {(share,) * 4: row[k] for share, row in worth.items()} for k, area in enumerate("ABCDE")}
    study = with_bids(study, bids)
    assert not is_sparse(Auction.of_study(study))
    assert settled(study).outcome.total == max(0, *map(sum, worth.values()))
