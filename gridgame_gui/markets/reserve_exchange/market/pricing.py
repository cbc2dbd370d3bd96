"""Nodal and zonal prices, flows and each area's cost at one outcome of the three markets."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem, dc_limits_mw
from gridgame_gui.solving.matrix import Floats

_NUDGE_MW = 1e-4  # well above the solver's tolerance, and too little to reach another offer


@dataclass(frozen=True, eq=False)
class EnergyMarket:
    """The day-ahead market, or balancing in one wind scenario, with its nodal and line prices."""

    price: Floats
    flow_mw: Floats
    """The flow on each of the grid's `all_lines`, which `line_price` follows too."""
    line_price: Floats
    area_cost: Floats
    has_unique_prices: bool


@dataclass(frozen=True, eq=False)
class PricedOutcome:
    """An outcome of the three markets with its prices.

    Reserve arrays have a row for each direction, and a column for each unit, link or area. Shedding, spilling
    and probability are by wind scenario.
    """

    shares: Floats
    sold_mw: Floats
    exchange_mw: Floats
    reserve_price: Floats
    reserve_area_cost: Floats
    output_mw: Floats
    scheduled_wind_mw: Floats
    day_ahead: EnergyMarket
    balancing: tuple[EnergyMarket, ...]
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
        return self.reserve_area_cost + self.day_ahead.area_cost + self.balancing_area_cost

    @property
    def area_cost(self) -> Floats:
        """The expected cost of each area over all three markets."""
        return self.reserve_area_cost + self.day_ahead.area_cost + self.probability @ self.balancing_area_cost


def price_outcome(
    matrices: MarketMatrices, first_stage: Floats, *, check_prices: bool = True
) -> PricedOutcome:
    """Prices a first stage that has been confirmed as optimal in the reserve and day-ahead markets."""
    markets = SequentialMarkets(matrices)
    system, columns = matrices.system, matrices.columns
    values = markets.values_at(first_stage)
    reserve = markets.clear(RESERVE, values.copy())
    assert reserve is not None
    reserve_price = reserve.row_duals[np.searchsorted(markets.lp(RESERVE).rows, matrices.rows.requirement)]
    sold = np.zeros(system.units.reserve_mw.shape)
    sold[tuple(columns.offers.T)] = values[columns.sold]
    markets.balance(values)
    energy = [
        _energy_market(markets, market, values, check_prices)
        for market in range(DAY_AHEAD, BALANCING + len(system.wind.scenarios))
    ]
    return PricedOutcome(
        shares=first_stage[columns.shares],
        sold_mw=sold,
        exchange_mw=values[columns.exchange],
        reserve_price=reserve_price,
        reserve_area_cost=_reserve_area_cost(system, sold, values[columns.exchange], reserve_price),
        output_mw=values[columns.output],
        scheduled_wind_mw=values[columns.scheduled_wind],
        day_ahead=energy[0],
        balancing=tuple(energy[1:]),
        shed_mw=values[columns.shed].sum(axis=1),
        spill_mw=(system.wind.output_mw - values[columns.used_wind]).sum(axis=1),
        probability=system.wind.probability,
    )


def day_ahead_limits_mw(system: ReserveSystem, shares: Floats) -> Floats:
    """The limits of `all_lines`, forwards and backwards, less what is set aside for reserve."""
    limits, dc_limits = system.grid.limit_mw.copy(), dc_limits_mw(system.grid)
    for lines, dc_lines, share in zip(system.links.tie_lines, system.links.dc_lines, shares, strict=True):
        limits[lines] *= 1 - share
        dc_limits[:, dc_lines] -= share * dc_limits[:, dc_lines].min(axis=0)
    return np.hstack([[limits, limits], dc_limits])


def _reserve_area_cost(system: ReserveSystem, sold: Floats, exchange: Floats, price: Floats) -> Floats:
    """An area's cost is −(consumer surplus + producer surplus + half of each link's rent) at zonal prices."""
    units, ends = system.units, system.links.areas
    margin = (price[:, system.bus_area[units.bus]] - units.reserve_price) * sold
    rent = ((price[:, ends[:, 1]] - price[:, ends[:, 0]]) * exchange).sum(axis=0)
    area_rent = np.bincount(ends.ravel(), np.repeat(rent / 2, 2), len(system.areas))
    return (
        (price * system.requirement_mw).sum(axis=0)
        - system.by_area(units.bus, margin.sum(axis=0))
        - area_rent
    )


def _energy_market(
    markets: SequentialMarkets, market: int, values: Floats, check_prices: bool
) -> EnergyMarket:
    """An area's cost is −(consumer surplus + producer surplus + congestion rent) at nodal prices.

    That equals what its own units and shedding cost, plus its net purchases at those prices, less its rent.
    """
    duals = _prices(markets, market, values)
    assert duals is not None
    price, line_price = duals
    matrices, columns = markets.matrices, markets.matrices.columns
    system, grid = matrices.system, matrices.system.grid
    injections = matrices.injections_mw(values)
    dc, dc_flow = grid.dc_lines, values[columns.dc_flow]
    if market == DAY_AHEAD:
        dc_traded = dc_flow
        traded, own = injections[0], [(columns.output, system.units.bus)]
    else:
        traded, scenario = injections[market - DAY_AHEAD] - injections[0], market - BALANCING
        dc_traded = values[columns.dc_change[scenario]]
        dc_flow = dc_flow + dc_traded
        own = [
            (columns.change[scenario], system.units.bus[system.flexible_units]),
            (columns.shed[scenario], system.loaded_buses),
        ]
    flow = np.append(grid.flows_mw(injections[market - DAY_AHEAD]), dc_flow)
    half_rent = line_price[: len(grid.lines)] * grid.flow_changes_mw(traded) / 2
    # `traded` includes the DC lines' flows. Paid for at the mean price, they leave each end half the rent.
    dc_payment = dc_traded * (price[dc.from_bus] + price[dc.to_bus]) / 2
    area_cost = (
        sum(system.by_area(buses, matrices.linear.cost[at] * values[at]) for at, buses in own)
        - system.by_area(np.arange(len(price)), price * traded)
        - system.by_area(grid.from_bus, half_rent)
        - system.by_area(grid.to_bus, half_rent)
        + system.by_area(dc.to_bus, dc_payment)
        - system.by_area(dc.from_bus, dc_payment)
    )
    return EnergyMarket(
        price, flow, line_price, area_cost, not check_prices or _is_unique(markets, market, values)
    )


def _prices(markets: SequentialMarkets, market: int, values: Floats) -> tuple[Floats, Floats] | None:
    """The nodal prices and the lines' shadow prices, or None if the market is infeasible."""
    solution = markets.clear(market, values.copy())
    if solution is None:
        return None
    lp, matrices = markets.lp(market), markets.matrices
    row_duals = np.zeros(len(matrices.row_market))
    row_duals[lp.rows] = solution.row_duals
    nodal_prices = lp.gradient(solution.row_duals)[matrices.columns.extra_load(market)]
    return nodal_prices, matrices.line_prices(row_duals, market)


def _is_unique(markets: SequentialMarkets, market: int, values: Floats) -> bool:
    """Prices are unique if a little more and a little less load, unevenly spread, give the same ones."""
    system, extra_load = markets.matrices.system, markets.matrices.columns.extra_load(market)
    trades = (system.load_mw != 0) | np.isin(
        np.arange(len(extra_load)), np.append(system.units.bus, system.wind.bus)
    )
    nudge = _NUDGE_MW * np.random.default_rng(0).uniform(1, 2, len(extra_load)) * trades
    found = []
    for sign in (1, -1):
        nudged = values.copy()
        nudged[extra_load] = sign * nudge
        if (prices := _prices(markets, market, nudged)) is None:
            return False
        found.append(prices[0][trades])
    return bool(np.allclose(found[0], found[1], rtol=1e-6, atol=1e-4))
