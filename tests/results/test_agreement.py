"""Accounts, payments and the statement, against sums of their own."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gridgame_gui
from gridgame_gui.results.agreement.accounts import agreement_of, whole_cents
from gridgame_gui.results.settlement import Settlement
from gridgame_gui.study.agreed_terms import with_proposal
from tests.periods.sums import saving, table_of
from tests.results.typed_games import cost_game, many_players, three_players
from tests.toys import netting_study, random_imbalances

money = st.floats(-1e7, 1e7)


def settled(result, market_costs, **options):
    costs = dict(zip(result.players, market_costs, strict=True))
    return replace(result, settlement=Settlement(market_costs=costs, **options))


def net_cents(agreement):
    net = Counter()
    for payment in agreement.payments:
        assert payment.amount > 0 and payment.amount == round(payment.amount, 2)
        net[payment.payer] += round(100 * payment.amount)
        net[payment.payee] -= round(100 * payment.amount)
    return net


def test_a_typed_game_has_costs_but_no_payments():
    found = gridgame_gui.to_json(three_players((90, 20, 10), 100, alone=(5, 0, 0)))
    first = found["agreement"]["players"]["A"]
    amount = found["allocations"]["nucleolus"]["amounts"]["A"]
    assert first == pytest.approx(
        {"cost_alone": -5, "market_cost": None, "transfer": None, "final_cost": -amount, "gain": amount - 5}
    )
    assert found["agreement"]["payments"] == [] and found["agreement"]["hours"] is None


@given(st.lists(money, min_size=7, max_size=7))
def test_payments_settle_every_transfer_to_the_cent(costs):
    result = many_players(8)
    saved = result.game.coalitions[-1].value
    agreement = agreement_of(settled(result, [*costs, -saved - sum(costs)]))
    net = net_cents(agreement)
    assert len(agreement.payments) < 8
    assert not {one.payer for one in agreement.payments} & {one.payee for one in agreement.payments}
    for player, account in agreement.accounts.items():
        assert net[player] == round(100 * account.transfer)
        assert account.final_cost == account.market_cost + account.transfer
        assert account.gain == pytest.approx(agreement.allocation.amounts[player], abs=0.01)
    assert sum(account.gain for account in agreement.accounts.values()) == pytest.approx(saved, abs=1e-6)


def test_thirds_of_a_cent_still_add_up_and_noise_goes_to_those_with_a_transfer():
    assert sorted(whole_cents({"A": 1 / 3, "B": 1 / 3, "C": -2 / 3}, 0).values()) == [-66, 33, 33]
    assert whole_cents({"A": 1000.2, "B": -1000, "C": 0}, 0) == {"A": 100010, "B": -100010, "C": 0}


def test_a_counterparty_is_told_from_a_player_of_its_name():
    result = three_players((90, 20, 0), 100, players=("organiser", "B", "C"))
    agreement = agreement_of(settled(result, [-100, 0, 0], counterparty="organiser"))
    assert net_cents(agreement) == {"organiser": 4500, "B": -4000, "C": -500, "the organiser": 0}


def test_payments_in_a_very_large_currency_unit_are_not_rounded_away():
    result = three_players((90e-6, 20e-6, 0), 100e-6)
    payments = agreement_of(settled(result, [-100e-6, 0, 0])).payments
    assert [payment.amount for payment in payments] == pytest.approx([40e-6, 5e-6])


def test_a_cost_game_s_final_costs_are_its_amounts():
    agreement = agreement_of(settled(cost_game(), [0, 160, 0]))
    finals = {player: account.final_cost for player, account in agreement.accounts.items()}
    assert finals == pytest.approx(agreement.allocation.amounts, abs=0.01)


@pytest.mark.usefixtures("netting")
def test_the_statement_and_the_intervals_follow_a_proposal():
    rows = random_imbalances(70)
    study = with_proposal(netting_study(rows, minutes=24 * 60), {"A": 50, "B": 30, "C": 20}, is_percent=True)
    result = gridgame_gui.run(study.with_settings(agreed_rule="proposed"))
    months, parts = np.split(rows, [31, 59]), np.array([0.5, 0.3, 0.2])
    transfers = np.array([row[1:] for row in table_of(result, "statement_transfers").rows])
    for month, gains, paid in zip(months, table_of(result, "statement").rows, transfers, strict=True):
        saved = saving(month, "ABC", hours=24)
        assert gains[2:5] == pytest.approx(parts * saved)
        alone, market = 240 * abs(month).sum(axis=0), 240 * abs(month.sum(axis=1)).sum() / 3
        assert paid == pytest.approx(alone - parts * saved - market, abs=0.02)
    assert transfers.sum(axis=1) == pytest.approx(0, abs=1e-6)
    whole = [account.transfer for account in agreement_of(result).accounts.values()]
    assert transfers.sum(axis=0) == pytest.approx(whole, abs=1e-6)
    total, first, *_ = table_of(result, "horizon_intervals").rows
    assert first == ("Gain of A", *(pytest.approx(0.5 * figure) for figure in total[1:]))
