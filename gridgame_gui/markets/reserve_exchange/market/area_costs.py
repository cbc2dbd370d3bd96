"""The prices of a cleared market in any number of periods, and what each area bears at them.

An area's cost is −(consumer surplus + producer surplus + its part of the congestion rent). That equals what
its own units and shedding cost, plus its net purchases, less its rent. Written so, the areas' costs add up to
the system's at any duals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, DAY_AHEAD, RESERVE
from gridgame_gui.markets.reserve_exchange.market.stacked_markets import Duals, Outcomes, StackedMarkets
from gridgame_gui.markets.reserve_exchange.market.stacked_model import HIGHEST, LOWEST
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.solving.matrix import Floats, Indices

_SAME_COST = 1e-4


@dataclass(frozen=True, eq=False)
class Priced:
    """One market at two choices of prices. Both arrays have the choices first, and then the periods."""

    price: Floats
    """By direction and area for reserve, and by bus for energy."""
    area_cost: Floats


def extreme_prices(
    markets: StackedMarkets, market: int, outcomes: Outcomes, sides: tuple[int, int]
) -> Priced:
    """One market at its lowest and its highest valid prices. Balancing is on the wind last prepared."""
    duals = markets.extreme_duals(markets.constraints(market, outcomes), outcomes.is_cleared, sides)
    return _priced(markets, market, outcomes, duals)


def extreme_area_costs(markets: StackedMarkets, market: int, outcomes: Outcomes) -> Floats:
    """Periods by the lowest and highest prices by areas: their costs. Where unique, they take no solving."""
    binding = markets.constraints(market, outcomes)
    duals, exist = markets.implied_duals(binding)
    costs = _priced(markets, market, outcomes, duals).area_cost
    is_open = outcomes.is_cleared & ~(exist & (np.abs(costs[1] - costs[0]).max(axis=1) <= _SAME_COST))
    costs[1] = costs[0]
    if is_open.any():
        duals = markets.extreme_duals(binding, is_open, (LOWEST, HIGHEST))
        costs[:, is_open] = _priced(markets, market, outcomes, duals).area_cost[:, is_open]
    return costs.swapaxes(0, 1)


def _priced(markets: StackedMarkets, market: int, outcomes: Outcomes, duals: Duals) -> Priced:
    model, values = markets.model, outcomes.values
    system, columns, rows = model.matrices.system, model.matrices.columns, model.matrices.rows
    spent, part = markets.spending(outcomes), model.shapes[market].part
    if market == RESERVE:
        price = duals.rows[..., np.searchsorted(part.rows[part.kept], rows.requirement)]
        own = _by_area(system, system.units.bus[columns.offers[:, 1]], spent[:, columns.sold])
        return Priced(price, own + _reserve_payments(system, price, values[:, columns.exchange]))
    price = -duals.rows @ model.load_rows[market] - model.price_shifts(duals.line_price)
    generation, line_price = (model.injections[DAY_AHEAD] @ values.T).T, duals.line_price.copy()
    if market == DAY_AHEAD:
        ties = np.searchsorted(part.rows[part.kept], rows.tie_physics)
        line_price[..., np.concatenate(system.links.tie_lines)] = duals.rows[..., ties]
        traded, dc_traded = generation - markets.conditions.load_mw, values[:, columns.dc_flow]
        own = _by_area(system, system.units.bus, spent[:, columns.output])
    else:
        traded = (model.injections[BALANCING] @ values.T).T - generation
        dc_traded = values[:, columns.dc_change[0]]
        own = _by_area(system, system.units.bus[system.flexible_units], spent[:, columns.change[0]])
        own += _by_area(system, system.loaded_buses, spent[:, columns.shed[0]])
    return Priced(price, own + _energy_payments(system, price, line_price, traded, dc_traded))


def _reserve_payments(system: ReserveSystem, price: Floats, exchange: Floats) -> Floats:
    """Reserve that is paid for at the mean of the two zonal prices leaves each end half the rent."""
    sender, receiver = system.links.areas.T
    paid = (exchange * (price[..., sender] + price[..., receiver]) / 2).sum(axis=-2)
    areas = np.eye(len(system.areas))
    return paid @ (areas[receiver] - areas[sender])


def _energy_payments(
    system: ReserveSystem, price: Floats, line_price: Floats, traded: Floats, dc_traded: Floats
) -> Floats:
    grid, dc = system.grid, system.grid.dc_lines
    half_rent = line_price * grid.flow_changes_mw(traded.T).T / 2
    # `traded` includes the DC lines' flows. Paid for at the mean price, they leave each end half the rent.
    dc_payment = dc_traded * (price[..., dc.from_bus] + price[..., dc.to_bus]) / 2
    return (
        _by_area(system, dc.to_bus, dc_payment)
        - _by_area(system, dc.from_bus, dc_payment)
        - _by_area(system, np.arange(len(grid.buses)), price * traded)
        - _by_area(system, grid.from_bus, half_rent)
        - _by_area(system, grid.to_bus, half_rent)
    )


def _by_area(system: ReserveSystem, buses: Indices, amounts: Floats) -> Floats:
    return amounts @ np.eye(len(system.areas))[system.bus_area[buses]]
