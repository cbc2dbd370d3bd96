"""Nodal and zonal prices, flows and each area's cost at one outcome of the three markets."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.area_costs import extreme_prices
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.stacked_markets import CLEARED, Outcomes, StackedMarkets
from gridgame_gui.markets.reserve_exchange.market.stacked_model import HIGHEST, LOWEST, StackedModel
from gridgame_gui.solving.matrix import Flags, Floats


@dataclass(frozen=True, eq=False)
class PricedMarket:
    """The reserve or the day-ahead market, or balancing in one wind scenario, at its lowest valid prices."""

    price: Floats
    """By direction and area for reserve, and by bus for energy."""
    area_cost: Floats
    has_unique_prices: bool
    area_cost_shift: Floats
    """What the highest valid prices would add to each area's cost."""


@dataclass(frozen=True, eq=False)
class PricedOutcome:
    """An outcome of the three markets with its prices.

    Reserve arrays have a row for each direction, and a column for each unit, link or area. Shedding, spilling
    and probability are by wind scenario.
    """

    shares: Floats
    sold_mw: Floats
    exchange_mw: Floats
    reserve: PricedMarket
    output_mw: Floats
    scheduled_wind_mw: Floats
    flow_mw: Floats
    """The day-ahead flow on each of the grid's `all_lines`."""
    day_ahead: PricedMarket
    balancing: tuple[PricedMarket, ...]
    shed_mw: Floats
    spill_mw: Floats
    probability: Floats

    @property
    def balancing_area_cost(self) -> Floats:
        """The balancing cost of each area, with a row for each wind scenario."""
        return np.array([market.area_cost for market in self.balancing])

    @property
    def scenario_area_cost(self) -> Floats:
        """The cost of each area over all three markets, with a row for each wind scenario."""
        return self.reserve.area_cost + self.day_ahead.area_cost + self.balancing_area_cost

    @property
    def market_costs(self) -> Floats:
        """Each area's cost, with a row for the reserve, the day-ahead and the expected balancing market."""
        return np.array(
            [self.reserve.area_cost, self.day_ahead.area_cost, self.probability @ self.balancing_area_cost]
        )

    @property
    def area_cost(self) -> Floats:
        """The expected cost of each area over all three markets."""
        return self.market_costs.sum(axis=0)

    @property
    def area_cost_shifts(self) -> Floats:
        """What the highest prices of reserve, day-ahead and each scenario would add to the expected costs."""
        shifts = [market.area_cost_shift for market in (self.reserve, self.day_ahead, *self.balancing)]
        return np.append([1, 1], self.probability)[:, None] * shifts


def price_outcome(
    matrices: MarketMatrices, first_stage: Floats, is_open: Flags, *, check_prices: bool = True
) -> PricedOutcome:
    """Prices a first stage that has been confirmed as optimal in the reserve and day-ahead markets.

    The matrices have no lazy limits, and `is_open` says which links are open in balancing.
    """
    system, columns = matrices.system, matrices.columns
    values = matrices.values_with(columns.first_stage, first_stage)
    SequentialMarkets(matrices.for_shares(first_stage[columns.shares], is_open)).balance(values)
    markets = StackedMarkets(StackedModel(matrices), Conditions.of(system))
    outcome = Outcomes(values[None].copy(), np.array([CLEARED]))
    reserve, day_ahead = (_market(markets, market, outcome, check_prices) for market in (RESERVE, DAY_AHEAD))
    by_scenario = np.flatnonzero(matrices.column_market >= BALANCING).reshape(len(system.wind.scenarios), -1)
    balancing = []
    for own, wind_mw in zip(by_scenario, system.wind.output_mw, strict=True):
        outcome.values[0, by_scenario[0]] = values[own]  # the stacked markets know only the first scenario
        markets.prepare_balancing(is_open, wind_mw)
        balancing.append(_market(markets, BALANCING, outcome, check_prices))
    sold = np.zeros(system.units.reserve_mw.shape)
    sold[tuple(columns.offers.T)] = values[columns.sold]
    return PricedOutcome(
        shares=first_stage[columns.shares],
        sold_mw=sold,
        exchange_mw=values[columns.exchange],
        reserve=reserve,
        output_mw=values[columns.output],
        scheduled_wind_mw=values[columns.scheduled_wind],
        flow_mw=np.append(system.grid.flows_mw(matrices.injections_mw(values)[0]), values[columns.dc_flow]),
        day_ahead=day_ahead,
        balancing=tuple(balancing),
        shed_mw=values[columns.shed].sum(axis=1),
        spill_mw=(system.wind.output_mw - values[columns.used_wind]).sum(axis=1),
        probability=system.wind.probability,
    )


def _market(markets: StackedMarkets, market: int, outcome: Outcomes, check_prices: bool) -> PricedMarket:
    priced = extreme_prices(markets, market, outcome, (LOWEST, HIGHEST if check_prices else LOWEST))
    (low, high), (at_low, at_high) = priced.price[:, 0], priced.area_cost[:, 0]
    return PricedMarket(low, at_low, np.allclose(low, high, rtol=1e-6, atol=1e-4), at_high - at_low)
