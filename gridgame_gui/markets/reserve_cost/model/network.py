"""The real-time grid. Lossless, by shift factors: only watched lines cost rows. With losses, by angles."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
from pyomo.core import NonNegativeReals, Var, quicksum

from gridgame_gui.markets.dc_flow import PtdfFlows, angle_flow, inflows, island_imbalances, within_limit
from gridgame_gui.markets.reserve_cost.case import Network
from gridgame_gui.markets.reserve_cost.model.layout import Layout
from gridgame_gui.markets.reserve_cost.model.real_time import output


def add_variables(model: Any, layout: Layout) -> None:
    network = layout.case.network
    at_buses = [(b, s, t) for b in range(len(network.grid.buses)) for s, t in layout.moments]
    model.zero = Var(bounds=(0, 0))  # keeps a row a constraint where all else in it is constant
    model.dumped = Var(at_buses if layout.is_elastic else [], within=NonNegativeReals)
    model.angle = Var(at_buses if network.has_losses else [])
    model.loss = Var(
        [
            (n, s, t)
            for n, (s, t) in product(np.flatnonzero(network.loss_per_mw2).tolist(), layout.moments)
            if layout.case.outage_states[layout.case.scenarios[s].state].line != n
        ],
        bounds=lambda _, n, s, t: (0, most_loss_mw(network, n) if n in layout.watched_lines else None),
    )


def most_loss_mw(network: Network, line: int) -> float:
    return float(network.loss_per_mw2[line] * network.grid.limit_mw[line] ** 2)


def loss_chords(network: Network, line: int) -> list[tuple[float, float]]:
    """Slope g·(a + b) and offset −g·a·b of the chord between each two breakpoints a and b."""
    points = np.linspace(0, network.grid.limit_mw[line], network.loss_segments + 1).tolist()
    g = network.loss_per_mw2[line]
    return [(g * (a + b), -g * a * b) for a, b in pairwise(points)]


def ptdf_flows(model: Any, layout: Layout) -> Iterator[Any]:
    """Σ injection = 0 in each island, and |Σ factor·injection| ≤ limit on each watched line."""
    if layout.case.network.has_losses:
        return
    watched = np.array(sorted(layout.watched_lines), dtype=np.int64)
    flows_by_state = [PtdfFlows(grid, watched) for grid in layout.grids]
    for s, t in layout.moments:
        state = layout.case.scenarios[s].state
        grid, flows, injections = layout.grids[state], flows_by_state[state], _injections(model, layout, s, t)
        yield from (imbalance + model.zero == 0 for imbalance in island_imbalances(grid, injections))
        yield from (within_limit(grid, n, flows.flow(n, injections) + model.zero) for n in flows.lines)


def bus_balances(model: Any, layout: Layout) -> Iterator[Any]:
    """injection = flows out − flows in + Σ q/2, and θ = 0 at one bus of each island."""
    if not layout.case.network.has_losses:
        return
    for s, t in layout.moments:
        grid = layout.grids[layout.case.scenarios[s].state]
        flows = {n: _flow(model, layout, n, s, t) for n in np.flatnonzero(grid.susceptance).tolist()}
        terms = inflows(grid, flows, {n: _half_loss(model, n, s, t) for n in flows})
        for injection, inflow in zip(_injections(model, layout, s, t), terms, strict=True):
            yield quicksum([injection, *inflow]) + model.zero == 0
        yield from (model.angle[b, s, t] == 0 for b in grid.references.tolist())


def lossy_line_limits(model: Any, layout: Layout) -> Iterator[Any]:
    """|F| + q/2 ≤ limit."""
    network = layout.case.network
    for n, (s, t) in product(sorted(layout.watched_lines) if network.has_losses else (), layout.moments):
        if layout.grids[layout.case.scenarios[s].state].susceptance[n]:
            for sign in (1, -1):
                yield (
                    sign * _flow(model, layout, n, s, t) + _half_loss(model, n, s, t)
                    <= network.grid.limit_mw[n]
                )


def loss_curves(model: Any, layout: Layout) -> Iterator[Any]:
    """q ≥ g·((a + b)·|F| − a·b) for each chord."""
    for n, s, t in model.loss:
        flow = _flow(model, layout, n, s, t)
        for (slope, offset), sign in product(loss_chords(layout.case.network, n), (1, -1)):
            yield model.loss[n, s, t] >= sign * slope * flow + offset


def _injections(model: Any, layout: Layout, s: int, t: int) -> list[Any]:
    """At each bus: Σ P + Σ (wind − spill) − Σ (load − c − shed)."""
    case, scenario = layout.case, layout.case.scenarios[s]
    terms: list[list[Any]] = [[fixed] for fixed in case.network.fixed_injection_mw]
    for f, fleet in layout.working_fleets[s]:
        terms[fleet.unit.bus].append(output(model, layout, f, s, t))
    for k, farm in enumerate(case.farms):
        terms[farm.bus] += scenario.wind_mw[k][t], -model.spilled[k, s, t]
    for j, customer in enumerate(case.customers):
        terms[customer.bus] += -scenario.load_mw[j][t], model.shed[j, s, t]
    for j in layout.flexible_customers:
        terms[case.customers[j].bus].append(model.reduced[j, s, t])
    for b in range(len(terms)) if layout.is_elastic else ():
        terms[b].append(-model.dumped[b, s, t])
    return [quicksum(at_bus) for at_bus in terms]


def _flow(model: Any, layout: Layout, n: int, s: int, t: int) -> Any:
    return angle_flow(layout.case.network.grid, n, lambda bus: model.angle[bus, s, t])


def _half_loss(model: Any, n: int, s: int, t: int) -> Any:
    return 0.5 * model.loss[n, s, t] if (n, s, t) in model.loss else 0.0


CONSTRAINTS = (ptdf_flows, bus_balances, lossy_line_limits, loss_curves)
