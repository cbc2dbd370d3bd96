"""The terms of the objective."""

from collections.abc import Iterator
from typing import Any

from pyomo.core import quicksum

from gridgame_gui.markets.reserve_cost.model.layout import Layout
from gridgame_gui.markets.reserve_cost.model.real_time import running

TIE_BREAK = 1e-4
"""Of clearings that cost the same, the one with the least reserve cost wins."""


def objective(model: Any, layout: Layout) -> Any:
    hourly = (
        (1 + TIE_BREAK) * quicksum(_reserve(model, layout))
        + quicksum(_energy(model, layout))
        + quicksum(_customers_and_wind(model, layout))
        + (layout.case.demand_factor_penalty or 0.0) * quicksum(model.excess_mw.values())
    )
    return layout.case.period_hours * hourly + quicksum(_start_ups(model, layout))


def _reserve(model: Any, layout: Layout) -> Iterator[Any]:
    """RC: each kind of reserve at its price."""
    for f, t in model.on:
        unit = layout.fleets[f].unit
        yield unit.up.price * model.up[f, t]
        yield unit.down.price * model.down[f, t]
        yield unit.nonspin.price * model.nonspin[f, t]
    for j, t in model.customer_up:
        yield layout.case.customers[j].up_price * model.customer_up[j, t]
        yield layout.case.customers[j].down_price * model.customer_down[j, t]


def _energy(model: Any, layout: Layout) -> Iterator[Any]:
    """Σ π·block price·p."""
    for f, fleet, s, t in layout.dispatches():
        probability = layout.case.scenarios[s].probability
        yield probability * fleet.cost_at_minimum * running(model, layout, f, s, t)
        for m, block in enumerate(fleet.blocks):
            yield probability * block.price * model.block[f, m, s, t]


def _customers_and_wind(model: Any, layout: Layout) -> Iterator[Any]:
    """price·WS + Σ π·(spill cost·spill + utility·c + VOLL·shed)."""
    farms, customers, scenarios = layout.case.farms, layout.case.customers, layout.case.scenarios
    for (k, _), scheduled in model.wind_scheduled.items():
        yield farms[k].price * scheduled
    for (k, s, _), spilled in model.spilled.items():
        yield scenarios[s].probability * farms[k].spill_cost * spilled
    for (j, s, _), reduced in model.reduced.items():
        yield scenarios[s].probability * customers[j].utility * reduced
    for (j, s, _), shed in model.shed.items():
        yield scenarios[s].probability * customers[j].value_of_lost_load * shed


def _start_ups(model: Any, layout: Layout) -> Iterator[Any]:
    """Σ π·start-up cost·y, over the scenarios in which the unit has not failed."""
    fleets, case = layout.fleets, layout.case
    failing = {state.unit: state.probability for state in case.outage_states}
    for (f, _), starts in model.starts.items():
        yield (1 - failing.get(fleets[f].members[0], 0.0)) * fleets[f].unit.startup_cost * starts
    for (f, s, _), starts in model.restarts.items():
        yield case.scenarios[s].probability * fleets[f].unit.startup_cost * starts
