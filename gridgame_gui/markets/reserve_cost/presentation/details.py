"""The figures of a settlement as JSON values. Their keys are a public contract."""

from typing import Any

from gridgame_gui.markets.reserve_cost.billing.charges import Bill, Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement, WindErrorPoint
from gridgame_gui.markets.reserve_cost.market.compiled import CaseClearing
from gridgame_gui.markets.reserve_cost.presentation import (
    ReliabilityStanding,
    dc_flows_mw,
    finite,
    reliability_standings,
)


def charges_json(bill: Bill) -> dict[str, dict[str, list[float]]]:
    return {
        cause.value: {agent: charge.tolist() for agent, charge in charges.items() if charge.any()}
        for cause, charges in bill.charges.items()
    }


def details_json(settlement: CostSettlement) -> dict[str, Any]:
    case, base = settlement.case, settlement.base
    *customers, system = reliability_standings(settlement)
    dc_lines = {
        name: {"expected_mw": expected.tolist(), "lowest_mw": lowest.tolist(), "highest_mw": highest.tolist()}
        for name, (expected, lowest, highest) in dc_flows_mw(settlement).items()
    }
    return {
        "objective": base.objective,
        "expected_cost": base.objective - base.penalty,
        "penalty": base.penalty,
        "scenarios": len(case.scenarios),
        "periods": list(case.periods),
        "reserve_cost": base.reserve_cost.tolist(),
        "receipts": {name: receipts.tolist() for name, receipts in settlement.receipts.items()},
        "value_of_lost_load": {customer.name: customer.value_of_lost_load for customer in case.customers},
        "demand_factors": {standing.name: _standing(standing) for standing in customers},
        "system_demand_factor": _standing(system),
        "losses_mwh": base.dispatch.losses_mwh,
        "burnt_mwh": base.dispatch.burnt_mwh,
        "schedule": _schedule(settlement),
        **({"dc_lines": dc_lines} if dc_lines else {}),
        "approaches": {each.approach.name: _statement(settlement, each) for each in settlement.statements},
        "runs": [_run(run.title, clearing) for run, clearing in settlement.runs],
        "wind_error_sweep": [_sweep_point(point) for point in settlement.sweep],
    }


def _standing(standing: ReliabilityStanding) -> dict[str, float]:
    return {"value": standing.demand_factor, "limit": standing.limit, "excess": standing.excess}


def _schedule(settlement: CostSettlement) -> dict[str, Any]:
    case, schedule = settlement.case, settlement.base.schedule
    units = {
        unit.name: {
            "on": schedule.on[i].astype(bool).tolist(),
            "energy_mw": schedule.energy[i].tolist(),
            "up_mw": schedule.up[i].tolist(),
            "down_mw": schedule.down[i].tolist(),
            "nonspin_mw": schedule.nonspin[i].tolist(),
        }
        for i, unit in enumerate(case.units)
    }
    farms = {farm.name: {"energy_mw": schedule.wind[k].tolist()} for k, farm in enumerate(case.farms)}
    customers = {
        customer.name: {
            "up_mw": schedule.customer_up[j].tolist(),
            "down_mw": schedule.customer_down[j].tolist(),
        }
        for j, customer in enumerate(case.customers)
        if customer.flexible_share
    }
    return units | farms | customers


def _statement(settlement: CostSettlement, statement: BillStatement) -> dict[str, Any]:
    bill, effects = statement.bill, statement.farm_effects
    return {
        "net_position": {
            agent.name: settlement.received(agent.name) - bill.charged(agent.name)
            for agent in settlement.agents
        },
        "abo": {farm: finite(effect.cost_per_mwh) for farm, effect in effects.items()},
        "habo": {farm: list(map(finite, effect.hourly_cost_per_mwh)) for farm, effect in effects.items()},
        "scale": bill.scale.tolist(),
        "overcharge": bill.overcharge.tolist(),
        "pool": bill.pool.tolist(),
    }


def _run(title: str, clearing: CaseClearing) -> dict[str, Any]:
    return {
        "title": title,
        "objective": clearing.objective,
        "penalty": clearing.penalty,
        "status": "optimal" if clearing.is_proved else "best_found",
        "gap": finite(clearing.gap),
        "reserve_cost": clearing.reserve_cost.tolist(),
    }


def _sweep_point(point: WindErrorPoint) -> dict[str, Any]:
    return {
        "factor": point.error_factor,
        "reserve_cost": point.reserve_cost,
        "wind_charge": {each.approach.name: each.bill.total(Cause.WIND) for each in point.statements},
        "provisional": any(each.unproved_runs for each in point.statements),
    }
