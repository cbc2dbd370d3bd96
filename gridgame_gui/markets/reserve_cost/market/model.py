"""The two-stage unit commitment in Pyomo, with one function for each family of constraints.

In order: the day-ahead stage, the real-time stage, the network, the demand factor limits and the costs.
A lossless grid is written with PTDFs, so only enforced limits cost rows, and a lossy one with angles.
The symbols are those of docs/how-it-works/reserve-cost.md.
"""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
from pyomo.core import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
    quicksum,
)

from gridgame_gui.markets.dc_flow import PtdfFlows, angle_flow, inflows, island_imbalances, within_limit
from gridgame_gui.markets.reserve_cost.market.case import Network, reliability_limits
from gridgame_gui.markets.reserve_cost.market.index_sets import IndexSets

TIE_BREAK = 1e-4
"""An extra weight on the reserve cost, so that of equally cheap clearings the least reserve cost wins."""


def build_model(sets: IndexSets) -> Any:
    """The Pyomo model. Each family of constraints is a component with the name of its function."""
    model = ConcreteModel()
    _add_day_ahead_variables(model, sets)
    _add_real_time_variables(model, sets)
    _add_network_variables(model, sets)
    _add_reliability_variables(model, sets)
    day_ahead = (_schedule_balance, _schedule_limits, _reserve_offers)
    real_time = (_block_limits, _reserve_use, _start_ups, _demand_response)
    network = (_ptdf_flows, _bus_balances, _lossy_line_limits, _loss_curves)
    for family in (*day_ahead, *real_time, *network, _demand_factor_limits):
        rows = ConstraintList()
        model.add_component(family.__name__, rows)
        for row in family(model, sets):
            rows.add(row)
    model.cost = Objective(expr=_objective(model, sets))
    return model


def _add_day_ahead_variables(model: Any, sets: IndexSets) -> None:
    case, fleets = sets.case, sets.fleets
    by_fleet = list(product(range(len(fleets)), sets.periods))
    model.on = Var(by_fleet, within=NonNegativeIntegers, bounds=lambda _, f, t: (0, len(fleets[f].members)))
    for name in ("scheduled", "up", "down", "nonspin"):
        model.add_component(name, Var(by_fleet, within=NonNegativeReals))
    most_wind = case.wind.max(axis=0)
    model.wind_scheduled = Var(
        list(product(range(len(case.farms)), sets.periods)), bounds=lambda _, k, t: (0, most_wind[k, t])
    )

    def offered(_: Any, j: int, t: int) -> tuple[float, float]:
        return 0, case.customers[j].flexible_share * case.forecast_mw[j][t]

    by_customer = list(product(range(len(case.customers)), sets.periods))
    model.customer_up = Var(by_customer, bounds=offered)
    model.customer_down = Var(by_customer, bounds=offered)
    for name in ("schedule_short", "schedule_surplus"):
        model.add_component(name, Var(sets.periods, bounds=(0, None if sets.is_elastic else 0)))


def _schedule_balance(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ p + Σ q + fixed injections = Σ L."""
    case = sets.case
    for t in sets.periods:
        units = quicksum(model.scheduled[f, t] for f in range(len(sets.fleets)))
        wind = quicksum(model.wind_scheduled[k, t] for k in range(len(case.farms)))
        load = float(case.forecast[:, t].sum()) - sum(case.network.fixed_injection_mw)
        yield units + wind + model.schedule_short[t] - model.schedule_surplus[t] == load


def _schedule_limits(model: Any, sets: IndexSets) -> Iterator[Any]:
    """P_min·u ≤ p, and p + r⁺ ≤ P_max·u: reserve beyond the capacity could never be used."""
    for (f, fleet), t in product(enumerate(sets.fleets), sets.periods):
        yield model.scheduled[f, t] >= fleet.unit.min_mw * model.on[f, t]
        yield model.scheduled[f, t] + model.up[f, t] <= fleet.unit.capacity_mw * model.on[f, t]


def _reserve_offers(model: Any, sets: IndexSets) -> Iterator[Any]:
    """r⁺ ≤ R⁺·u, r⁻ ≤ R⁻·u and rᴺ ≤ min(Rᴺ, P_max)·(1 − u)."""
    for (f, fleet), t in product(enumerate(sets.fleets), sets.periods):
        unit, on = fleet.unit, model.on[f, t]
        yield model.up[f, t] <= unit.up.quantity_mw * on
        yield model.down[f, t] <= unit.down.quantity_mw * on
        off = len(fleet.members) - on
        yield model.nonspin[f, t] <= min(unit.nonspin.quantity_mw, unit.capacity_mw) * off


def _add_real_time_variables(model: Any, sets: IndexSets) -> None:
    case, scenarios = sets.case, sets.case.scenarios
    recommitments = [(f, s, t) for f, fleet, s, t in sets.dispatches() if fleet.unit.can_recommit]
    model.recommitted = Var(recommitments, within=Binary)
    model.restarts = Var(recommitments, within=NonNegativeReals)
    model.starts = Var(
        [(f, t) for f, t in model.on if not sets.fleets[f].unit.can_recommit], within=NonNegativeReals
    )
    model.block = Var(
        [(f, m, s, t) for f, fleet, s, t in sets.dispatches() for m in range(len(fleet.blocks))],
        within=NonNegativeReals,
    )
    model.shed = Var(
        [(j, s, t) for j in range(len(case.customers)) for s, t in sets.snapshots],
        bounds=lambda _, j, s, t: (
            0,
            None if case.customers[j].flexible_share else scenarios[s].load_mw[j][t],
        ),
    )
    model.reduced = Var([(j, s, t) for j in sets.flexible_customers for s, t in sets.snapshots])
    model.spilled = Var(
        [(k, s, t) for k in range(len(case.farms)) for s, t in sets.snapshots],
        bounds=lambda _, k, s, t: (0, scenarios[s].wind_mw[k][t]),
    )


def _running(model: Any, sets: IndexSets, f: int, s: int, t: int) -> Any:
    """The real-time commitment v, which is u for a unit that cannot recommit."""
    return model.recommitted[f, s, t] if sets.fleets[f].unit.can_recommit else model.on[f, t]


def _output(model: Any, sets: IndexSets, f: int, s: int, t: int) -> Any:
    """p_s = P_min·v + Σ b."""
    fleet = sets.fleets[f]
    above_minimum = quicksum(model.block[f, m, s, t] for m in range(len(fleet.blocks)))
    return fleet.unit.min_mw * _running(model, sets, f, s, t) + above_minimum


def _block_limits(model: Any, sets: IndexSets) -> Iterator[Any]:
    """b ≤ B·v."""
    for f, fleet, s, t in sets.dispatches():
        for m, block in enumerate(fleet.blocks):
            yield model.block[f, m, s, t] <= block.quantity_mw * _running(model, sets, f, s, t)


def _reserve_use(model: Any, sets: IndexSets) -> Iterator[Any]:
    """−r⁻ ≤ p_s − p ≤ r⁺ + rᴺ."""
    for f, _, s, t in sets.dispatches():
        deviation = _output(model, sets, f, s, t) - model.scheduled[f, t]
        yield deviation + model.down[f, t] >= 0
        yield deviation - model.up[f, t] - model.nonspin[f, t] <= 0


def _start_ups(model: Any, sets: IndexSets) -> Iterator[Any]:
    """y_t ≥ v_t − v_(t−1), from the initial state."""
    initially = [len(fleet.members) * fleet.unit.initially_on for fleet in sets.fleets]
    for f, t in model.starts:
        yield model.starts[f, t] >= model.on[f, t] - (model.on[f, t - 1] if t else initially[f])
    for f, s, t in model.restarts:
        before = model.recommitted[f, s, t - 1] if t else initially[f]
        yield model.restarts[f, s, t] >= model.recommitted[f, s, t] - before


def _demand_response(model: Any, sets: IndexSets) -> Iterator[Any]:
    """−r⁻ ≤ k ≤ r⁺ and d + k ≤ L_s."""
    for j, s, t in model.reduced:
        reduced = model.reduced[j, s, t]
        yield reduced <= model.customer_up[j, t]
        yield reduced >= -model.customer_down[j, t]
        yield model.shed[j, s, t] + reduced <= sets.case.scenarios[s].load_mw[j][t]


def _add_network_variables(model: Any, sets: IndexSets) -> None:
    network = sets.case.network
    at_buses = [(b, s, t) for b in range(len(network.grid.buses)) for s, t in sets.snapshots]
    model.zero = Var(bounds=(0, 0))  # keeps a row a constraint where all else in it is constant
    model.dumped = Var(at_buses if sets.is_elastic else [], within=NonNegativeReals)
    model.angle = Var(at_buses if network.has_losses else [])
    model.loss = Var(
        [
            (n, s, t)
            for n, (s, t) in product(np.flatnonzero(network.loss_per_mw2).tolist(), sets.snapshots)
            if sets.case.outage_states[sets.case.scenarios[s].state].line != n
        ],
        bounds=lambda _, n, s, t: (0, most_loss_mw(network, n) if n in sets.enforced_lines else None),
    )
    # A variable for each direction, so that the size of a flow is their sum.
    dc_lines = network.grid.dc_lines
    by_dc_line = [(d, s, t) for d in range(len(dc_lines.names)) for s, t in sets.snapshots]
    for name, limits in (("dc_forward", dc_lines.limit_mw), ("dc_reverse", dc_lines.reverse_limit_mw)):
        most = np.where([n in sets.enforced_lines for n in network.dc_lines], limits, np.inf).tolist()
        model.add_component(name, Var(by_dc_line, bounds={key: (0, most[key[0]]) for key in by_dc_line}))


def most_loss_mw(network: Network, line: int) -> float:
    return float(network.loss_per_mw2[line] * network.grid.limit_mw[line] ** 2)


def loss_chords(network: Network, line: int) -> list[tuple[float, float]]:
    """The slope κ·(α + β) and offset −κ·α·β of each chord of a loss curve, between breakpoints α and β."""
    points = np.linspace(0, network.grid.limit_mw[line], network.loss_segments + 1).tolist()
    g = network.loss_per_mw2[line]
    return [(g * (a + b), -g * a * b) for a, b in pairwise(points)]


def _ptdf_flows(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ injection = 0 in each island, and |Σ PTDF·injection + loop flow| ≤ F on each enforced line."""
    if sets.case.network.has_losses:
        return
    enforced = np.array(sets.enforced_ac_lines, dtype=np.int64)
    flows_by_state = [PtdfFlows(grid, enforced) for grid in sets.grids]
    for s, t in sets.snapshots:
        state = sets.case.scenarios[s].state
        grid, flows, injections = sets.grids[state], flows_by_state[state], _injections(model, sets, s, t)
        yield from (imbalance + model.zero == 0 for imbalance in island_imbalances(grid, injections))
        yield from (within_limit(grid, n, flows.flow(n, injections) + model.zero) for n in flows.lines)


def _bus_balances(model: Any, sets: IndexSets) -> Iterator[Any]:
    """injection = flows out − flows in + Σ ℓ/2, and θ = 0 at one bus of each island."""
    if not sets.case.network.has_losses:
        return
    for s, t in sets.snapshots:
        grid = sets.grids[sets.case.scenarios[s].state]
        flows = {n: _flow(model, sets, n, s, t) for n in np.flatnonzero(grid.susceptance).tolist()}
        terms = inflows(grid, flows, {n: _half_loss(model, n, s, t) for n in flows})
        for injection, inflow in zip(_injections(model, sets, s, t), terms, strict=True):
            yield quicksum([injection, *inflow]) + model.zero == 0
        yield from (model.angle[b, s, t] == 0 for b in grid.references.tolist())


def _lossy_line_limits(model: Any, sets: IndexSets) -> Iterator[Any]:
    """|f| + ℓ/2 ≤ F."""
    network = sets.case.network
    for n, (s, t) in product(sets.enforced_ac_lines if network.has_losses else (), sets.snapshots):
        if sets.grids[sets.case.scenarios[s].state].susceptance[n]:
            for sign in (1, -1):
                yield (
                    sign * _flow(model, sets, n, s, t) + _half_loss(model, n, s, t)
                    <= network.grid.limit_mw[n]
                )


def _loss_curves(model: Any, sets: IndexSets) -> Iterator[Any]:
    """ℓ ≥ κ·((α + β)·|f| − α·β) for each chord."""
    for n, s, t in model.loss:
        flow = _flow(model, sets, n, s, t)
        for (slope, offset), sign in product(loss_chords(sets.case.network, n), (1, -1)):
            yield model.loss[n, s, t] >= sign * slope * flow + offset


def _injections(model: Any, sets: IndexSets, s: int, t: int) -> list[Any]:
    """The injection at each bus: fixed + Σ p_s + Σ (W − o) − Σ (L_s − k − d) + DC flows in − out."""
    case, scenario = sets.case, sets.case.scenarios[s]
    terms: list[list[Any]] = [[fixed] for fixed in case.network.fixed_injection_mw]
    for f, fleet in sets.working_fleets[s]:
        terms[fleet.unit.bus].append(_output(model, sets, f, s, t))
    for k, farm in enumerate(case.farms):
        terms[farm.bus] += scenario.wind_mw[k][t], -model.spilled[k, s, t]
    for j, customer in enumerate(case.customers):
        terms[customer.bus] += -scenario.load_mw[j][t], model.shed[j, s, t]
    for j in sets.flexible_customers:
        terms[case.customers[j].bus].append(model.reduced[j, s, t])
    dc_lines = case.network.grid.dc_lines
    for d, (start, end) in enumerate(zip(dc_lines.from_bus, dc_lines.to_bus, strict=True)):
        flow = model.dc_forward[d, s, t] - model.dc_reverse[d, s, t]
        terms[start].append(-flow)
        terms[end].append(flow)
    for b in range(len(terms)) if sets.is_elastic else ():
        terms[b].append(-model.dumped[b, s, t])
    return [quicksum(at_bus) for at_bus in terms]


def _flow(model: Any, sets: IndexSets, n: int, s: int, t: int) -> Any:
    return angle_flow(sets.case.network.grid, n, lambda bus: model.angle[bus, s, t])


def _half_loss(model: Any, n: int, s: int, t: int) -> Any:
    return 0.5 * model.loss[n, s, t] if (n, s, t) in model.loss else 0.0


def _add_reliability_variables(model: Any, sets: IndexSets) -> None:
    is_hard = sets.case.demand_factor_penalty is None and not sets.is_elastic
    model.excess_mw = Var(range(len(sets.case.customers) + 1), bounds=(0, 0 if is_hard else None))


def _demand_factor_limits(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ_t (Σ_s π·d)/L ≤ η + e, times the mean load: in MW it is above the solver's tolerance."""
    scenarios = sets.case.scenarios
    for number, limit in enumerate(reliability_limits(sets.case)):
        weights = (limit.per_mw_unserved * limit.mean_load_mw).tolist()
        unserved = quicksum(
            scenarios[s].probability * weights[t] * model.shed[j, s, t]
            for j in limit.members
            for s, t in sets.snapshots
        )
        yield unserved - model.excess_mw[number] <= limit.demand_factor * limit.mean_load_mw


def _objective(model: Any, sets: IndexSets) -> Any:
    hourly = (
        (1 + TIE_BREAK) * quicksum(_reserve_costs(model, sets))
        + quicksum(_energy_costs(model, sets))
        + quicksum(_customer_and_wind_costs(model, sets))
        + (sets.case.demand_factor_penalty or 0.0) * quicksum(model.excess_mw.values())
    )
    return sets.case.period_hours * hourly + quicksum(_start_up_costs(model, sets))


def _reserve_costs(model: Any, sets: IndexSets) -> Iterator[Any]:
    """RC = Σ price·r, over each kind of reserve."""
    for f, t in model.on:
        unit = sets.fleets[f].unit
        yield unit.up.price * model.up[f, t]
        yield unit.down.price * model.down[f, t]
        yield unit.nonspin.price * model.nonspin[f, t]
    for j, t in model.customer_up:
        yield sets.case.customers[j].up_price * model.customer_up[j, t]
        yield sets.case.customers[j].down_price * model.customer_down[j, t]


def _energy_costs(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ π·(E·v + Σ block price·b)."""
    for f, fleet, s, t in sets.dispatches():
        probability = sets.case.scenarios[s].probability
        yield probability * fleet.cost_at_minimum * _running(model, sets, f, s, t)
        for m, block in enumerate(fleet.blocks):
            yield probability * block.price * model.block[f, m, s, t]


def _customer_and_wind_costs(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ price·q + Σ π·(spill cost·o + utility·k + V·d)."""
    farms, customers, scenarios = sets.case.farms, sets.case.customers, sets.case.scenarios
    for (k, _), scheduled in model.wind_scheduled.items():
        yield farms[k].price * scheduled
    for (k, s, _), spilled in model.spilled.items():
        yield scenarios[s].probability * farms[k].spill_cost * spilled
    for (j, s, _), reduced in model.reduced.items():
        yield scenarios[s].probability * customers[j].utility * reduced
    for (j, s, _), shed in model.shed.items():
        yield scenarios[s].probability * customers[j].value_of_lost_load * shed


def _start_up_costs(model: Any, sets: IndexSets) -> Iterator[Any]:
    """Σ π·start-up cost·y, over the scenarios in which the unit has not failed."""
    fleets, case = sets.fleets, sets.case
    failing = {state.unit: state.probability for state in case.outage_states}
    for (f, _), starts in model.starts.items():
        yield (1 - failing.get(fleets[f].members[0], 0.0)) * fleets[f].unit.startup_cost * starts
    for (f, s, _), starts in model.restarts.items():
        yield case.scenarios[s].probability * fleets[f].unit.startup_cost * starts
