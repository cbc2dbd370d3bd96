"""What a period's markets come to, as rates by name, which add up over the periods of a horizon."""

from collections.abc import Sequence

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import CommonClearing, MarketOutcome
from gridgame_gui.markets.flexibility.market.grid_state import GridClearing
from gridgame_gui.markets.flexibility.market.system import NEGLIGIBLE_MW, System
from gridgame_gui.solving.matrix import Floats

STAGES = ("alone", "together")
_MONEY = ("as bid", "nodal", "paid up", "paid down", "penalty")
_OF_AN_OPERATOR = ("up", "down", "unserved", *_MONEY)
BY_OPERATOR = (
    *(f"{name} {stage}" for name in (*_OF_AN_OPERATOR, "cost") for stage in STAGES),
    "volume alone",
)
"""The cost is the one as bid or at nodal prices, whichever is split. So is what is paid up and down.
Both costs include the penalty for unserved flexibility, which is paid to nobody."""
BY_DSO = ("interface_payments", "drawn more", "drawn less", "at limit")
_SAME_PRICE = 1e-6


def market_figures(
    system: System, alone: Sequence[GridClearing], common: CommonClearing, *, nodal: bool
) -> dict[str, Floats]:
    """The figures `BY_OPERATOR` and `BY_DSO`, in money per hour and in MW, and whether bids are `tied`."""
    figures = {
        "interface_payments": common.interface_payments,
        "drawn more": np.maximum(common.deviations_mw, 0),
        "drawn less": np.maximum(-common.deviations_mw, 0),
        "at limit": common.is_at_limit(system).astype(float),
        "tied": np.array(float(_are_bids_tied(common))),
    }
    for stage, clearings in zip(STAGES, (alone, common.grids), strict=True):
        by_name = np.array([_of_an_operator(clearing, nodal=nodal) for clearing in clearings]).T
        figures |= {f"{name} {stage}": values for name, values in zip(_OF_AN_OPERATOR, by_name, strict=True)}
        figures[f"cost {stage}"] = figures[f"{'nodal' if nodal else 'as bid'} {stage}"]
    volumes = figures["up alone"] + figures["down alone"] + figures["unserved alone"]
    return figures | {"volume alone": volumes * (volumes.sum() > NEGLIGIBLE_MW)}


def period_totals(outcome: MarketOutcome) -> dict[str, Floats]:
    """The figures of a lone period: money for its length, and volumes still in MW."""
    figures = market_figures(outcome.system, outcome.alone, outcome.common, nodal=outcome.is_nodal)
    money = ("interface_payments", *(f"{name} {stage}" for name in (*_MONEY, "cost") for stage in STAGES))
    return figures | {name: outcome.hours * figures[name] for name in money}


def _of_an_operator(clearing: GridClearing, *, nodal: bool) -> tuple[float, ...]:
    payments, is_up = clearing.payments(nodal=nodal), clearing.grid.bids.sign > 0
    costs = clearing.cost(nodal=False), clearing.cost(nodal=True)
    paid = float(payments @ is_up), float(payments @ ~is_up)
    penalty = clearing.unserved_mw * (clearing.grid.unserved_price or 0.0)
    return clearing.up_mw, clearing.down_mw, clearing.unserved_mw, *costs, *paid, penalty


def _are_bids_tied(common: CommonClearing) -> bool:
    """Whether a marginal bid in one grid could stand in for one of the same price in another."""
    more: list[set[float]] = []
    less: list[set[float]] = []
    for clearing in common.grids:
        bids, accepted = clearing.grid.bids, clearing.accepted_mw
        is_marginal, is_up = np.abs(bids.price - clearing.prices[bids.bus]) < _SAME_PRICE, bids.sign > 0
        is_used, has_room = accepted > NEGLIGIBLE_MW, accepted < bids.quantity_mw - NEGLIGIBLE_MW
        more.append(set(bids.price[is_marginal & np.where(is_up, has_room, is_used)].tolist()))
        less.append(set(bids.price[is_marginal & np.where(is_up, is_used, has_room)].tolist()))
    return any(
        not prices.isdisjoint(others)
        for at, prices in enumerate(more)
        if prices
        for others in (*less[:at], *less[at + 1 :])
    )


def bid_figures(alone: Sequence[GridClearing], common: CommonClearing, width: int) -> Floats:
    """Rows of the MW accepted alone and together, and the payment at nodal prices.

    The columns are the period's own bids, operator by operator, and then zeros up to the width. A column for
    every timed bid in every period would grow with the square of the horizon.
    """
    figures = np.hstack(
        [
            (own.accepted_mw, together.accepted_mw, together.payments(nodal=True))
            for own, together in zip(alone, common.grids, strict=True)
        ]
    )
    return np.hstack([figures, np.zeros((len(figures), width - figures.shape[1]))])
