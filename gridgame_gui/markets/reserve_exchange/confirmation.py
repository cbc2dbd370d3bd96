"""Checking a search's answer by clearing the three markets afresh at its shares."""

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.clearing import Markets
from gridgame_gui.markets.reserve_exchange.matrices import DAY_AHEAD, RESERVE, MarketMatrices
from gridgame_gui.solving.matrix import Floats


def confirmed(matrices: MarketMatrices, ahead: Floats) -> Floats:
    """All columns, with balancing cleared, once reserve and schedule prove optimal in their markets."""
    markets = Markets(matrices)
    values = markets.values_at(ahead)
    if not (
        _is_optimal(markets, RESERVE, values)
        and _is_optimal(markets, DAY_AHEAD, values)
        and markets.balance(values)
    ):
        raise SolveError(
            "Clearing the markets at the shares found did not confirm their cost, so no result is given. "
            "Look for extreme prices or reactances."
        )
    return values


def without_idle_shares(markets: Markets, ahead: Floats) -> Floats:
    """The same outcome, with each share lowered to what the exchange uses wherever that changes nothing."""
    matrices = markets.matrices
    values = markets.values_at(ahead)
    capacity = matrices.system.links.capacity_mw
    used = np.abs(ahead[matrices.layout.exchange]).max(axis=0) / np.where(capacity > 0, capacity, 1)
    used = np.maximum(used, matrices.linear.lower[: len(used)])
    for link in np.flatnonzero(used < ahead[: len(used)] - 1e-9):
        values[link] = used[link]
        if not _is_optimal(markets, DAY_AHEAD, values, tolerance=1e-11):
            values[link] = ahead[link]
    values[: len(used)] = np.clip(values[: len(used)], 0, 1) + 0.0
    return values[: len(ahead)]


def _is_optimal(markets: Markets, market: int, values: Floats, tolerance: float = 1e-8) -> bool:
    cleared = markets.clear(market, values.copy())
    claimed = markets.matrices.market_costs(values)[market]
    return cleared is not None and abs(claimed - cleared.cost) <= tolerance * (abs(claimed) + 1000)
