"""The three markets in Pyomo, one block each, with the shares as variables.

Flows are written with PTDFs. Only the tie-lines' day-ahead limits are stated here. All others are lazy:
`matrices` adds one, from its block's `injection`, once a solution overloads that line.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pyomo.core import Block, ConcreteModel, Constraint, Objective, Var, quicksum

from gridgame_gui.markets.dc_flow import PtdfFlows, island_imbalances, weighted_sum
from gridgame_gui.markets.reserve_exchange.market.system import DOWN, UP, ReserveSystem, dc_limits_mw
from gridgame_gui.solving.matrix import Indices


def build_model(system: ReserveSystem, sums_units: bool = True) -> ConcreteModel:
    """Builds the joint model. Its objective counts each wind scenario once; `matrices` weights them.

    With `sums_units`, the units at a bus have one variable for their sum, which keeps the PTDF rows short.
    Where few lines ever get a row, it only adds rows of its own.
    """
    model = ConcreteModel()
    model.share = Var(sorted(system.links.every), bounds=(0, 1))
    model.reserve, model.day_ahead = Block(), Block()
    model.balancing = Block(range(len(system.wind.scenarios)))
    # Always 0: the cost of raising one is the price at its bus.
    model.extra_load = Block()
    model.extra_load.day_ahead = Var(range(len(system.grid.buses)), bounds=(0, 0))
    model.extra_load.balancing = Var(range(len(system.grid.buses)), bounds=(0, 0))

    ties = PtdfFlows(system.grid, np.concatenate(system.links.tie_lines))
    costs = [_reserve_market(model, system), _day_ahead_market(model, system, ties, sums_units)]
    costs += [_balancing_market(model, system, scenario, ties) for scenario in model.balancing]
    model.cost = Objective(expr=quicksum(costs))
    return model


def _reserve_market(model: Any, system: ReserveSystem) -> Any:
    """Minimise Σ reserve price × r, with r within the unit's offer."""
    market, units = model.reserve, system.units
    offers = [tuple(offer) for offer in np.argwhere(units.reserve_mw > 0).tolist()]
    market.sold = Var(offers, bounds=lambda _, *offer: (0, units.reserve_mw[offer]))
    market.exchange = Var((UP, DOWN), model.share.index_set())
    _requirements_are_covered(market, system)
    _exchange_is_within_share(model, system)
    return quicksum(float(units.reserve_price[offer]) * market.sold[offer] for offer in offers)


def _requirements_are_covered(market: Any, system: ReserveSystem) -> None:
    """For each direction and area: own r + imports ≥ requirement."""

    def covered(_: Any, direction: int, area: int) -> Any:
        own = np.flatnonzero(
            (system.bus_area[system.units.bus] == area) & (system.units.reserve_mw[direction] > 0)
        )
        exports = _net_export(
            system, area, [market.exchange[direction, link] for link in sorted(system.links.every)]
        )
        return (
            quicksum(market.sold[direction, unit] for unit in own) - exports
            >= system.requirement_mw[direction, area]
        )

    market.requirement = Constraint((UP, DOWN), range(len(system.areas)), rule=covered)


def _exchange_is_within_share(model: Any, system: ReserveSystem) -> None:
    """±exchange ≤ share × the link's capacity."""

    def within(market: Any, direction: int, link: int, sign: int) -> Any:
        capacity = float(system.links.capacity_mw[link])
        return sign * market.exchange[direction, link] - capacity * model.share[link] <= 0

    model.reserve.exchange_limit = Constraint((UP, DOWN), model.share.index_set(), (1, -1), rule=within)


def _day_ahead_market(model: Any, system: ReserveSystem, ties: PtdfFlows, sums_units: bool) -> Any:
    """Minimise Σ price × p, with wind scheduled up to its forecast."""
    market, units = model.day_ahead, system.units
    offers_up, offers_down = units.reserve_mw > 0

    def own_bounds(_: Any, unit: int) -> tuple[float | None, float | None]:
        return None if offers_down[unit] else 0, None if offers_up[unit] else units.capacity_mw[unit]

    market.output = Var(range(len(units.names)), bounds=own_bounds)
    market.wind = Var(
        range(len(system.wind.farms)), bounds=lambda _, farm: (0, system.wind.forecast_mw[farm])
    )
    market.dc_flow = Var(range(len(system.grid.dc_lines.names)))
    market.injection = _at_buses(
        (-float(load) - model.extra_load.day_ahead[bus] for bus, load in enumerate(system.load_mw)),
        _generation_by_bus(market, units.bus) if sums_units else (units.bus, market.output.values()),
        (system.wind.bus, market.wind.values()),
        *_dc_ends(system, market.dc_flow),
    )
    _islands_balance(market, system, market.injection)
    _output_leaves_room_for_reserve(model, system)
    _tie_lines_keep_their_share_free(model, system, ties)
    _dc_lines_keep_their_share_free(model, system)
    return quicksum(float(price) * market.output[unit] for unit, price in enumerate(units.price))


def _generation_by_bus(market: Any, unit_bus: Indices) -> tuple[Indices, list[Any]]:
    """Gives the units at a bus one variable for their sum."""
    buses, first, counts = np.unique(unit_bus, return_index=True, return_counts=True)
    market.generation = Var(buses[counts > 1].tolist())

    def is_the_sum(_: Any, bus: int) -> Any:
        outputs = (market.output[unit] for unit in np.flatnonzero(unit_bus == bus))
        return market.generation[bus] - quicksum(outputs) == 0

    market.sum_at_bus = Constraint(market.generation.index_set(), rule=is_the_sum)
    return buses, [
        market.generation[bus] if bus in market.generation else market.output[unit]
        for bus, unit in zip(buses.tolist(), first.tolist(), strict=True)
    ]


def _islands_balance(market: Any, system: ReserveSystem, injection: list[Any]) -> None:
    """Σ injection = 0 in each island."""
    imbalances = island_imbalances(system.grid, injection)
    market.balance = Constraint(range(len(imbalances)), rule=lambda _, island: imbalances[island] == 0)


def _output_leaves_room_for_reserve(model: Any, system: ReserveSystem) -> None:
    """r_down ≤ p ≤ capacity − r_up."""

    def room(market: Any, direction: int, unit: int) -> Any:
        sold = model.reserve.sold[direction, unit]
        if direction == UP:
            return market.output[unit] + sold <= system.units.capacity_mw[unit]
        return market.output[unit] - sold >= 0

    model.day_ahead.room = Constraint(model.reserve.sold.index_set(), rule=room)


def _tie_lines_keep_their_share_free(model: Any, system: ReserveSystem, ties: PtdfFlows) -> None:
    """±flow ≤ (1 − share) × limit."""
    link_of = system.links.link_of(system.links.tie_lines)

    def follows_injections(market: Any, line: int) -> Any:
        return market.tie_flow[line] - ties.flow(line, market.injection) == 0

    def within(market: Any, line: int, sign: int) -> Any:
        limit = float(system.grid.limit_mw[line])
        return sign * market.tie_flow[line] + limit * model.share[link_of[line]] <= limit

    model.day_ahead.tie_flow = Var(list(link_of))
    model.day_ahead.tie_physics = Constraint(list(link_of), rule=follows_injections)
    model.day_ahead.tie_limit = Constraint(list(link_of), (1, -1), rule=within)


def _dc_lines_keep_their_share_free(model: Any, system: ReserveSystem) -> None:
    """±flow ≤ the limit that way − share × the smaller limit. Inside an area there is no share."""
    link_of, limits = system.links.link_of(system.links.dc_lines), dc_limits_mw(system.grid)

    def within(market: Any, line: int, sign: int) -> Any:
        kept_free = float(limits[:, line].min()) * model.share[link_of[line]] if line in link_of else 0
        return sign * market.dc_flow[line] + kept_free <= float(limits[int(sign < 0), line])

    model.day_ahead.dc_limit = Constraint(model.day_ahead.dc_flow.index_set(), (1, -1), rule=within)


def _dc_ends(system: ReserveSystem, flows: Any) -> list[tuple[Indices, list[Any]]]:
    """A DC line takes its flow out at one bus and puts it in at the other."""
    lines = system.grid.dc_lines
    return [(lines.from_bus, [-flow for flow in flows.values()]), (lines.to_bus, list(flows.values()))]


def _balancing_market(model: Any, system: ReserveSystem, scenario: int, ties: PtdfFlows) -> Any:
    """Minimise Σ price × change in p + value of lost load × shed. Wind spills free."""
    market, units, wind = model.balancing[scenario], system.units, system.wind
    flexible, loaded = system.flexible_units, system.loaded_buses
    market.change = Var(
        flexible.tolist(), bounds=lambda _, u: (-units.reserve_mw[DOWN, u], units.reserve_mw[UP, u])
    )
    market.wind = Var(range(len(wind.farms)), bounds=lambda _, farm: (0, wind.output_mw[scenario, farm]))
    market.shed = Var(loaded.tolist(), bounds=lambda _, bus: (0, system.load_mw[bus]))
    market.dc_change = Var(model.day_ahead.dc_flow.index_set())  # fixed at 0 while its link is closed
    deviation = _at_buses(
        (-extra for extra in model.extra_load.balancing.values()),
        (units.bus[flexible], market.change.values()),
        (wind.bus, (market.wind[farm] - model.day_ahead.wind[farm] for farm in market.wind)),
        (loaded, market.shed.values()),
        *_dc_ends(system, market.dc_change),
    )
    market.injection = [
        scheduled + more for scheduled, more in zip(model.day_ahead.injection, deviation, strict=True)
    ]
    _islands_balance(market, system, deviation)
    _change_is_within_reserve(market, model.reserve.sold)
    _dc_lines_stay_within_limits(market, system, model.day_ahead.dc_flow)
    if system.holds_tie_lines:
        _closed_tie_lines_keep_their_flow(market, deviation, ties)
    else:
        _areas_keep_their_net_position(market, system, deviation)
    redispatch = quicksum(float(units.price[unit]) * change for unit, change in market.change.items())
    return redispatch + system.value_of_lost_load * quicksum(market.shed.values())


def _change_is_within_reserve(market: Any, sold: Any) -> None:
    """−r_down ≤ change in p ≤ r_up."""

    def within(_: Any, direction: int, unit: int) -> Any:
        return (1 if direction == UP else -1) * market.change[unit] - sold[direction, unit] <= 0

    market.activation = Constraint(sold.index_set(), rule=within)


def _dc_lines_stay_within_limits(market: Any, system: ReserveSystem, scheduled: Any) -> None:
    """±(day-ahead flow + change) ≤ the limit that way."""
    limits = dc_limits_mw(system.grid)

    def within(_: Any, line: int, sign: int) -> Any:
        return sign * (scheduled[line] + market.dc_change[line]) <= float(limits[int(sign < 0), line])

    market.dc_limit = Constraint(scheduled.index_set(), (1, -1), rule=within)


def _closed_tie_lines_keep_their_flow(market: Any, deviation: list[Any], ties: PtdfFlows) -> None:
    """A tie-line's change of flow = its trade, which is fixed at 0 while its link is closed."""
    market.trade = Var(ties.lines)
    market.hold = Constraint(
        ties.lines, rule=lambda _, line: ties.change(line, deviation) - market.trade[line] == 0
    )


def _areas_keep_their_net_position(market: Any, system: ReserveSystem, deviation: list[Any]) -> None:
    """An area's change of export = its trades over links, each fixed at 0 while that link is closed."""
    market.trade = Var(sorted(system.links.every))

    def held(_: Any, area: int) -> Any:
        change = quicksum(deviation[bus] for bus in np.flatnonzero(system.bus_area == area))
        return change - _net_export(system, area, list(market.trade.values())) == 0

    market.hold = Constraint(np.unique(system.bus_area).tolist(), rule=held)


def _net_export(system: ReserveSystem, area: int, over_links: list[Any]) -> Any:
    signs = (system.links.areas == area) @ np.array([1.0, -1.0])
    # The term with weight 0 keeps this an expression for an area that has no link.
    return weighted_sum(signs, over_links) + 0 * over_links[0]


def _at_buses(base: Iterable[Any], *sources: tuple[Indices, Iterable[Any]]) -> list[Any]:
    terms = [[term] for term in base]
    for buses, injections in sources:
        for bus, injection in zip(buses, injections, strict=True):
            terms[bus].append(injection)
    return [quicksum(at_bus) for at_bus in terms]
