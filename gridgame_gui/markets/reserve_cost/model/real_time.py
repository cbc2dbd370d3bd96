"""The second stage: dispatch, recommitment, shedding and spilling in each scenario."""

from collections.abc import Iterator
from typing import Any

from pyomo.core import Binary, NonNegativeReals, Var, quicksum

from gridgame_gui.markets.reserve_cost.model.layout import Layout


def add_variables(model: Any, layout: Layout) -> None:
    case, scenarios = layout.case, layout.case.scenarios
    recommitments = [(f, s, t) for f, fleet, s, t in layout.dispatches() if fleet.unit.can_recommit]
    model.recommitted = Var(recommitments, within=Binary)
    model.restarts = Var(recommitments, within=NonNegativeReals)
    model.starts = Var(
        [(f, t) for f, t in model.on if not layout.fleets[f].unit.can_recommit], within=NonNegativeReals
    )
    model.block = Var(
        [(f, m, s, t) for f, fleet, s, t in layout.dispatches() for m in range(len(fleet.blocks))],
        within=NonNegativeReals,
    )
    model.shed = Var(
        [(j, s, t) for j in range(len(case.customers)) for s, t in layout.moments],
        bounds=lambda _, j, s, t: (
            0,
            None if case.customers[j].flexible_share else scenarios[s].load_mw[j][t],
        ),
    )
    model.reduced = Var([(j, s, t) for j in layout.flexible_customers for s, t in layout.moments])
    model.spilled = Var(
        [(k, s, t) for k in range(len(case.farms)) for s, t in layout.moments],
        bounds=lambda _, k, s, t: (0, scenarios[s].wind_mw[k][t]),
    )


def running(model: Any, layout: Layout, f: int, s: int, t: int) -> Any:
    """v, which is u for a unit that cannot recommit."""
    return model.recommitted[f, s, t] if layout.fleets[f].unit.can_recommit else model.on[f, t]


def output(model: Any, layout: Layout, f: int, s: int, t: int) -> Any:
    """P = pmin·v + Σ p."""
    fleet = layout.fleets[f]
    above_minimum = quicksum(model.block[f, m, s, t] for m in range(len(fleet.blocks)))
    return fleet.unit.min_mw * running(model, layout, f, s, t) + above_minimum


def block_limits(model: Any, layout: Layout) -> Iterator[Any]:
    """p ≤ block·v."""
    for f, fleet, s, t in layout.dispatches():
        for m, block in enumerate(fleet.blocks):
            yield model.block[f, m, s, t] <= block.quantity_mw * running(model, layout, f, s, t)


def reserve_use(model: Any, layout: Layout) -> Iterator[Any]:
    """PS − RD ≤ P ≤ PS + RU + RN."""
    for f, _, s, t in layout.dispatches():
        deviation = output(model, layout, f, s, t) - model.scheduled[f, t]
        yield deviation + model.down[f, t] >= 0
        yield deviation - model.up[f, t] - model.nonspin[f, t] <= 0


def start_ups(model: Any, layout: Layout) -> Iterator[Any]:
    """y_t ≥ v_t − v_(t−1), from the initial state."""
    initially = [len(fleet.members) * fleet.unit.initially_on for fleet in layout.fleets]
    for f, t in model.starts:
        yield model.starts[f, t] >= model.on[f, t] - (model.on[f, t - 1] if t else initially[f])
    for f, s, t in model.restarts:
        before = model.recommitted[f, s, t - 1] if t else initially[f]
        yield model.restarts[f, s, t] >= model.recommitted[f, s, t] - before


def demand_response(model: Any, layout: Layout) -> Iterator[Any]:
    """−DD ≤ c ≤ DU and shed + c ≤ load."""
    for j, s, t in model.reduced:
        reduced = model.reduced[j, s, t]
        yield reduced <= model.customer_up[j, t]
        yield reduced >= -model.customer_down[j, t]
        yield model.shed[j, s, t] + reduced <= layout.case.scenarios[s].load_mw[j][t]


CONSTRAINTS = (block_limits, reserve_use, start_ups, demand_response)
