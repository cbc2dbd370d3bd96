"""Reads a checked study's tables into its base case, and uniquely names all who pay or are paid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_cost.market.case import (
    Case,
    Customer,
    Farm,
    Level,
    Network,
    OutageState,
    ThermalUnit,
    UnitOffer,
    distinct_levels,
)
from gridgame_gui.markets.reserve_cost.market.size import kept_failures, loaded_buses, periods_of
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_KIND_AND_GROUP = {
    "units": ("Unit", "GenCos"),
    "lines": ("Line", "TransCos"),
    "dc_lines": ("DC line", "TransCos"),
    "wind_farms": ("Wind farm", "Wind farms"),
    "customers": ("Customer", "Customers"),
}


@dataclass(frozen=True)
class Agent:
    """A unit, line, wind farm or customer as it appears on the bill."""

    name: str
    kind: str
    group: str
    owner: str | None


Agents = dict[tuple[str, str], Agent]
"""The agents of a study, keyed by table and id."""


def read_case(study: Study) -> Case:
    study = _with_default_customers(study)
    agents, grid, periods = find_agents(study), DcGrid.from_study(study), periods_of(study)
    units, network = _units(study, grid, agents), _network(study, grid, agents)
    load_levels = _load_levels(study, periods)
    wind_levels = _levels(study.table("wind_scenarios"), study.table("wind_farms").values("id"), periods)
    penalty = study.setting("demand_factor_penalty")
    return Case(
        network=network,
        limited_lines=frozenset((*grid.limited_lines.tolist(), *network.dc_lines)),
        units=units,
        customers=_customers(study, grid, agents),
        farms=_farms(study, grid, agents),
        forecast_mw=load_levels[0].mw,
        load_levels=distinct_levels(load_levels),
        wind_levels=distinct_levels(wind_levels or [Level(1.0, ())]),
        outage_states=_outage_states(study, agents, [unit.name for unit in units], network.line_names),
        periods=tuple(periods),
        period_hours=study.setting("period_hours"),
        standard_demand_factor=study.setting("standard_demand_factor"),
        demand_factor_penalty=None if penalty == "none" else penalty,
    )


def _with_default_customers(study: Study) -> Study:
    """The study, with a customer for each loaded bus if it has no customers."""
    if study.table("customers").rows:
        return study
    customers = ({"id": f"Load {bus}", "bus": bus} for bus in loaded_buses(study))
    return study.with_tables(study.table("customers").with_rows_added(customers))


def find_agents(study: Study) -> Agents:
    """Names every agent. An id in several tables, as in numbered cases, gets its kind: Unit 1, Line 1."""
    study = _with_default_customers(study)
    records = [(table, record) for table in _KIND_AND_GROUP for record in study.table(table).records()]
    uses = Counter(record["id"] for _, record in records)
    taken = set(uses)
    agents = {}
    for table, record in records:
        name, (kind, group) = record["id"], _KIND_AND_GROUP[table]
        if uses[name] > 1:
            while name in taken:
                name = f"{kind} {name}"
            taken.add(name)
        agents[table, record["id"]] = Agent(name, kind, group, record.get("owner"))
    return agents


def _network(study: Study, grid: DcGrid, agents: Agents) -> Network:
    segments = int(study.setting("loss_segments"))
    resistance = np.maximum(np.array(study.table("lines").values("r_pu"))[grid.line_rows], 0)
    return Network(
        grid,
        line_names=(
            *(agents["lines", line].name for line in grid.lines),
            *(agents["dc_lines", line].name for line in grid.dc_lines.names),
        ),
        fixed_injection_mw=tuple(np.maximum(-grid.load_mw, 0).tolist()),
        loss_per_mw2=tuple((resistance / study.setting("base_mva") * (segments > 0)).tolist()),
        loss_segments=segments,
    )


def _units(study: Study, grid: DcGrid, agents: Agents) -> tuple[ThermalUnit, ...]:
    blocks: dict[str, list[UnitOffer]] = {}
    for block in study.table("offer_blocks").records():
        blocks.setdefault(block["unit"], []).append(UnitOffer(block["quantity_mw"], block["price"]))
    return tuple(
        ThermalUnit(
            name=agents["units", unit["id"]].name,
            bus=grid.bus_position[unit["bus"]],
            min_mw=unit["min_mw"],
            capacity_mw=unit["capacity_mw"],
            blocks=tuple(blocks.get(unit["id"], [UnitOffer(unit["capacity_mw"], unit["price"])])),
            startup_cost=unit["startup_cost"],
            initially_on=unit["initially_on"],
            can_recommit=unit["can_recommit"],
            up=UnitOffer(unit["reserve_up_mw"], unit["reserve_up_price"]),
            down=UnitOffer(unit["reserve_down_mw"], unit["reserve_down_price"]),
            nonspin=UnitOffer(unit["nonspin_mw"] if unit["can_recommit"] else 0.0, unit["nonspin_price"]),
        )
        for unit in study.table("units").records()
        if unit["in_service"]
    )


def _customers(study: Study, grid: DcGrid, agents: Agents) -> tuple[Customer, ...]:
    customers, standard = study.table("customers"), study.setting("standard_demand_factor")
    accepted = [min(desired or standard, standard) for desired in customers.values("desired_demand_factor")]
    values = values_of_lost_load(accepted, standard, study.setting("value_of_lost_load"))
    return tuple(
        Customer(
            name=agents["customers", customer["id"]].name,
            bus=grid.bus_position[customer["bus"]],
            accepted_demand_factor=demand_factor,
            is_premium=demand_factor < standard,
            value_of_lost_load=value,
            utility=customer["utility"],
            flexible_share=customer["flexible_share"],
            up_price=customer["reserve_up_price"],
            down_price=customer["reserve_down_price"],
            error_weight=customer["error_weight"],
        )
        for customer, demand_factor, value in zip(customers.records(), accepted, values, strict=True)
    )


def values_of_lost_load(accepted: Sequence[float], standard: float, base_value: float) -> list[float]:
    """V_j = V·Σ η/η_j for a premium customer, where η is the accepted demand factor. Others keep V."""
    return [base_value * sum(accepted) / own if own < standard else base_value for own in accepted]


def _farms(study: Study, grid: DcGrid, agents: Agents) -> tuple[Farm, ...]:
    return tuple(
        Farm(
            name=agents["wind_farms", farm["id"]].name,
            bus=grid.bus_position[farm["bus"]],
            price=farm["price"],
            spill_cost=farm["spill_cost"],
            error_weight=farm["error_weight"],
        )
        for farm in study.table("wind_farms").records()
    )


def _load_levels(study: Study, periods: Sequence[int]) -> list[Level]:
    """The levels of the load, of which the first is the forecast."""
    if study.table("load_scenarios").rows:
        return _levels(study.table("load_scenarios"), study.table("customers").values("id"), periods)
    return [Level(1.0, tuple((load,) * len(periods) for load in loaded_buses(study).values()))]


def _levels(scenarios: Table, owners: Sequence[str], periods: Sequence[int]) -> list[Level]:
    rows = {(row["id"], row["period"]): row for row in scenarios.records()}
    return [
        Level(
            rows[name, periods[0]]["probability"],
            tuple(tuple(rows[name, period][owner] for period in periods) for owner in owners),
        )
        for name in scenarios.row_of_id
    ]


def _outage_states(
    study: Study, agents: Agents, units: Sequence[str], lines: Sequence[str]
) -> tuple[OutageState, ...]:
    """The outage states. No outage has weight 1, and each single outage its odds, rate/(1 − rate)."""
    failures = kept_failures(study)
    total = 1 + sum(failure.odds for failure in failures)
    states = [OutageState(1 / total)]
    for failure in failures:
        name = agents[failure.table, failure.id].name
        if failure.table == "units":
            states.append(OutageState(failure.odds / total, name, unit=units.index(name)))
        else:
            states.append(OutageState(failure.odds / total, name, line=lines.index(name)))
    return tuple(states)
