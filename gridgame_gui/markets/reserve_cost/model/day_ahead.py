"""The first stage: commitment, energy and reserve, decided before the scenario is known."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from pyomo.core import NonNegativeIntegers, NonNegativeReals, Var, quicksum

from gridgame_gui.markets.reserve_cost.model.layout import Layout


def add_variables(model: Any, layout: Layout) -> None:
    case, fleets = layout.case, layout.fleets
    by_fleet = list(product(range(len(fleets)), layout.periods))
    model.on = Var(by_fleet, within=NonNegativeIntegers, bounds=lambda _, f, t: (0, len(fleets[f].members)))
    for name in ("scheduled", "up", "down", "nonspin"):
        model.add_component(name, Var(by_fleet, within=NonNegativeReals))
    most_wind = case.wind.max(axis=0)
    model.wind_scheduled = Var(
        list(product(range(len(case.farms)), layout.periods)), bounds=lambda _, k, t: (0, most_wind[k, t])
    )

    def offered(_: Any, j: int, t: int) -> tuple[float, float]:
        return 0, case.customers[j].flexible_share * case.forecast_mw[j][t]

    by_customer = list(product(range(len(case.customers)), layout.periods))
    model.customer_up = Var(by_customer, bounds=offered)
    model.customer_down = Var(by_customer, bounds=offered)
    for name in ("schedule_short", "schedule_surplus"):
        model.add_component(name, Var(layout.periods, bounds=(0, None if layout.is_elastic else 0)))


def schedule_balance(model: Any, layout: Layout) -> Iterator[Any]:
    """Σ PS + Σ WS = Σ LS, less any fixed injections."""
    case = layout.case
    for t in layout.periods:
        units = quicksum(model.scheduled[f, t] for f in range(len(layout.fleets)))
        wind = quicksum(model.wind_scheduled[k, t] for k in range(len(case.farms)))
        load = float(case.forecast[:, t].sum()) - sum(case.network.fixed_injection_mw)
        yield units + wind + model.schedule_short[t] - model.schedule_surplus[t] == load


def schedule_limits(model: Any, layout: Layout) -> Iterator[Any]:
    """pmin·u ≤ PS, and PS + RU ≤ pmax·u: reserve beyond the capacity could never be used."""
    for (f, fleet), t in product(enumerate(layout.fleets), layout.periods):
        yield model.scheduled[f, t] >= fleet.unit.min_mw * model.on[f, t]
        yield model.scheduled[f, t] + model.up[f, t] <= fleet.unit.capacity_mw * model.on[f, t]


def reserve_offers(model: Any, layout: Layout) -> Iterator[Any]:
    """RU ≤ up_max·u, RD ≤ down_max·u and RN ≤ ns_max·(1 − u)."""
    for (f, fleet), t in product(enumerate(layout.fleets), layout.periods):
        unit, on = fleet.unit, model.on[f, t]
        yield model.up[f, t] <= unit.up.quantity_mw * on
        yield model.down[f, t] <= unit.down.quantity_mw * on
        yield model.nonspin[f, t] <= min(unit.nonspin.quantity_mw, unit.capacity_mw) * (
            len(fleet.members) - on
        )


CONSTRAINTS = (schedule_balance, schedule_limits, reserve_offers)
