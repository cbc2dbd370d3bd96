"""Each player's account under one split, and the payments that settle them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.result import Result
from gridgame_gui.results.settlement import Settlement
from gridgame_gui.results.tables.measures import amounts_alone, gains_of


@dataclass(frozen=True)
class Account:
    """One player's figures, named as in the JSON. A figure that the kind of study lacks is None."""

    cost_alone: float | None
    market_cost: float | None
    transfer: float | None
    """What it pays the others, in whole cents; negative if it receives."""
    final_cost: float
    gain: float | None


@dataclass(frozen=True)
class Payment:
    """A positive sum in whole cents."""

    payer: str
    payee: str
    amount: float


@dataclass(frozen=True)
class Agreement:
    """What one split comes to for each player, and who pays whom."""

    allocation: Allocation
    accounts: dict[str, Account]
    payments: tuple[Payment, ...]
    counterparty: str = ""
    """The party to the payments who is not a player, if there is one."""
    decimals: int = 2
    """The decimals of a cent, or more if the currency is so large a unit that all figures are below 0.1."""

    @property
    def party(self) -> str:
        """The counterparty's name for use after "the", which it has already if a player shares the name."""
        return self.counterparty.removeprefix("the ")


def agreement_of(result: Result, allocation: Allocation | None = None) -> Agreement | None:
    """The agreement under the agreed rule, or under another split. None if no split can be agreed."""
    allocation, settlement = allocation or agreed_allocation(result), result.settlement
    if allocation is None or (result.game is None and settlement is None):
        return None
    alone, finals = _costs(result, allocation)
    if settlement is None:
        accounts = {
            player: Account(alone[player], None, None, final, alone[player] - final)
            for player, final in finals.items()
        }
        return Agreement(allocation, accounts, ())
    market, counterparty = settlement.market_costs, _counterparty(settlement, result)
    decimals = cent_decimals(*finals.values(), *market.values(), *alone.values())
    owed = {player: final - market[player] for player, final in finals.items()}
    if counterparty:
        total = sum(owed.values())
        is_balanced = allocation.stability is not None and allocation.stability.adds_up
        cents = whole_cents(owed, 0.0 if is_balanced else total, decimals)
        pairs = [(player, counterparty, part) for player, part in cents.items() if part > 0]
        pairs += [(counterparty, player, -part) for player, part in cents.items() if part < 0]
    else:
        cents = whole_cents(owed, 0.0, decimals)
        pairs = _netted(cents)
    accounts = {}
    for player in result.players:
        transfer = cents[player] / 10**decimals
        final = market[player] + transfer
        gain = alone[player] - final if alone else None
        accounts[player] = Account(alone.get(player), market[player], transfer, final, gain)
    payments = tuple(Payment(payer, payee, part / 10**decimals) for payer, payee, part in pairs)
    return Agreement(allocation, accounts, payments, counterparty, decimals)


def cent_decimals(*figures: float) -> int:
    largest = max(map(abs, figures), default=0.0)
    return 2 if largest >= 0.1 or largest < 1e-12 else 4 - math.floor(math.log10(largest))


def whole_cents(amounts: Mapping[str, float], total: float, decimals: int = 2) -> dict[str, int]:
    """The amounts in cents that add up to the total's, rounded by the largest remainder method."""
    exact = {name: amount * 10**decimals for name, amount in amounts.items()}
    target, size = round(total * 10**decimals), sum(map(abs, exact.values()))
    if size:  # the solver's noise, which over a year can be several cents, goes to those who have a transfer
        noise = total * 10**decimals - sum(exact.values())
        exact = {name: part + noise * abs(part) / size for name, part in exact.items()}
    cents = {name: round(part) for name, part in exact.items()}
    short = target - sum(cents.values())
    step = 1 if short > 0 else -1
    for name in sorted(exact, key=lambda name: step * (cents[name] - exact[name]))[: abs(short)]:
        cents[name] += step
    return cents


def _costs(result: Result, allocation: Allocation) -> tuple[dict[str, float], dict[str, float]]:
    """Each player's cost alone, which a bill does not have, and its exact final cost."""
    if result.game is None:
        receipts = (result.settlement and result.settlement.receipts) or {}
        return {}, {
            player: allocation.amounts.get(player, 0.0) - receipts.get(player, 0.0)
            for player in result.players
        }
    sign, values = 1 if result.game.sense == "cost" else -1, amounts_alone(result)
    alone = result.standalone_costs or {player: sign * values[player] + 0.0 for player in result.players}
    return alone, {
        player: alone[player] - gain + 0.0 for player, gain in gains_of(result, allocation.amounts).items()
    }


def _counterparty(settlement: Settlement, result: Result) -> str:
    name = settlement.counterparty
    while name in result.players:
        name = f"the {name}"
    return name


def _netted(cents: Mapping[str, int]) -> list[tuple[str, str, int]]:
    """The largest debt meets the largest claim, which takes fewer payments than there are players."""
    debts = {name: part for name, part in cents.items() if part > 0}
    claims = {name: -part for name, part in cents.items() if part < 0}
    pairs = []
    while debts and claims:
        payer, payee = max(debts, key=debts.__getitem__), max(claims, key=claims.__getitem__)
        part = min(debts[payer], claims[payee])
        pairs.append((payer, payee, part))
        for open_sums, name in ((debts, payer), (claims, payee)):
            open_sums[name] -= part
            if not open_sums[name]:
                del open_sums[name]
    return pairs
