"""Each operator's market in Pyomo.

The TSO's is a DC flow, with each feeder reduced to its cost curve. A DSO's is a lossless LinDistFlow on a
radial feeder, where u is the squared voltage. Both have the same bids and active balance.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Expression, Objective, Var

from gridgame_gui.markets.dc_flow import angle_flow, inflows, weighted_sum
from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, compile_market
from gridgame_gui.markets.flexibility.market.system import (
    POLYGON_ANGLES,
    POLYGON_APOTHEM,
    FeederGrid,
    Grid,
    TransmissionGrid,
)
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class CostCurve:
    """A feeder's added cost, as steps outwards from its schedule. Convexity has them taken in order."""

    direction: Floats
    """The direction is +1 where a step draws more than scheduled, and −1 where it draws less."""
    width_mw: Floats
    cost_per_mw: Floats
    """What each MW of the step adds to the stand-alone cost."""


def grid_lp(grid: Grid) -> GridLp:
    """An operator's own market."""
    if isinstance(grid, TransmissionGrid):
        return transmission_lp(grid)
    assert isinstance(grid, FeederGrid)
    return _feeder_lp(grid)


def transmission_lp(grid: TransmissionGrid, curves: Sequence[CostCurve] = ()) -> GridLp:
    """The TSO's LP, which costs its purchases plus what moving the exchanges adds to the DSOs' costs."""
    return _compile_transmission(transmission_model(grid, curves), grid)


def least_dc_moves_lp(grid: TransmissionGrid) -> GridLp:
    """The TSO's LP with Σ |flow − schedule| over the DC lines as its only cost."""
    model, scheduled = transmission_model(grid, ()), grid.dc.dc_lines.scheduled_mw.tolist()
    model.move = Var(range(len(scheduled)))
    model.least_move = Constraint(
        list(model.move),
        (-1, 1),
        rule=lambda m, line, sign: (
            m.move[line] >= sign * (m.flow[len(grid.dc.lines) + line] - scheduled[line])
        ),
    )
    model.cost.set_value(sum(model.move.values()))
    return _compile_transmission(model, grid)


def _compile_transmission(model: Any, grid: TransmissionGrid) -> GridLp:
    states = [model.flow[line] for line in range(len(grid.dc.lines))]
    states += (angle for angle in model.angle.values() if not angle.has_ub())
    return compile_market(model, model.line_limit.values(), states, grid.dc.references)


def transmission_model(grid: TransmissionGrid, curves: Sequence[CostCurve]) -> Any:
    """The TSO's Pyomo model, given a curve for every DSO, or none for the TSO alone."""
    model = _new_market(grid, interfaces=len(curves))
    model.angle = Var(range(len(grid.buses)))
    for bus in grid.dc.references.tolist():
        model.angle[bus].bounds = (0, 0)
    draws = [(int(grid.interface_buses[dso]), -deviation) for dso, deviation in model.deviation.items()]
    _add_active_balance(model, grid, draws)
    _add_dc_flow(model, grid)
    _add_line_limit(model, grid)
    _add_cost_curves(model, curves)
    model.cost = Objective(expr=model.purchases + model.feeder_costs)
    return model


def _add_dc_flow(model: Any, grid: TransmissionGrid) -> None:
    """flow = susceptance·(angle_from − angle_to − shift) on AC lines. A DC line's flow is free."""
    # Angles are counted in units that keep the coefficients near 1, whatever the base.
    unit = float(np.median(np.abs(grid.dc.susceptance))) if grid.dc.lines else 1.0

    def rule(m: Any, line: int) -> Any:
        return m.flow[line] == angle_flow(grid.dc, line, m.angle.__getitem__, unit)

    model.dc_flow = Constraint(range(len(grid.dc.lines)), rule=rule)


def _add_line_limit(model: Any, grid: TransmissionGrid) -> None:
    """−reverse limit ≤ flow ≤ limit."""
    model.line_limit = Constraint(
        np.flatnonzero(np.isfinite(grid.limit)).tolist(),
        rule=lambda m, line: (-float(grid.reverse_limit[line]), m.flow[line], float(grid.limit[line])),
    )


def _add_cost_curves(model: Any, curves: Sequence[CostCurve]) -> None:
    """deviation = Σ direction·step with 0 ≤ step ≤ width, at a cost of Σ cost per MW·step."""
    steps = [(dso, step) for dso, curve in enumerate(curves) for step in range(len(curve.width_mw))]
    model.step = Var(steps, bounds=lambda _, dso, step: (0, float(curves[dso].width_mw[step])))

    def rule(m: Any, dso: int) -> Any:
        moves = (sign * m.step[dso, step] for step, sign in enumerate(curves[dso].direction.tolist()))
        return m.deviation[dso] - sum(moves) == 0

    model.cost_curve = Constraint(range(len(curves)), rule=rule)
    model.feeder_costs = Expression(
        expr=sum(float(curves[dso].cost_per_mw[step]) * model.step[dso, step] for dso, step in steps)
    )


def _feeder_lp(feeder: FeederGrid) -> GridLp:
    model = _new_market(feeder, interfaces=1)
    buses = range(len(feeder.buses))
    model.reactive_flow = Var(range(len(feeder.lines)))
    model.reactive_import = Var()
    model.reactive_control = Var(
        buses, bounds=lambda _, bus: (float(feeder.q_min_mvar[bus]), float(feeder.q_max_mvar[bus]))
    )
    model.squared_voltage = Var(buses)
    model.squared_voltage[feeder.root].bounds = (feeder.root_voltage_pu**2,) * 2
    _add_active_balance(model, feeder, [(feeder.root, feeder.interface.scheduled_mw + model.deviation[0])])
    _add_reactive_balance(model, feeder)
    _add_voltage_drop(model, feeder)
    _add_voltage_limit(model, feeder)
    _add_apparent_power_limit(model, feeder)
    _add_reactive_import_limit(model, feeder)
    model.cost = Objective(expr=model.purchases)
    limits = (*model.line_limit.values(), *model.voltage_limit.values(), model.reactive_import_limit)
    states = [*model.flow.values(), *model.reactive_flow.values(), model.reactive_import]
    states += (model.squared_voltage[bus] for bus in model.voltage_limit)
    return compile_market(model, limits, states, np.array([feeder.root]))


def _add_reactive_balance(model: Any, feeder: FeederGrid) -> None:
    """inflow + shunt·u + control + import at the root = reactive load."""
    supply = inflows(feeder, model.reactive_flow)
    supply[feeder.root].append(model.reactive_import)

    def rule(m: Any, bus: int) -> Any:
        shunt = float(feeder.shunt_mvar[bus]) * m.squared_voltage[bus]
        return sum(supply[bus]) + shunt + m.reactive_control[bus] == float(feeder.load_mvar[bus])

    model.reactive_balance = Constraint(range(len(feeder.buses)), rule=rule)


def _add_voltage_drop(model: Any, feeder: FeederGrid) -> None:
    """u_to = u_from/tap² − 2(r·P + x·Q)/base_mva, multiplied out so that a small r keeps its weight."""

    def rule(m: Any, line: int) -> Any:
        start, end = (m.squared_voltage[int(ends[line])] for ends in (feeder.from_bus, feeder.to_bus))
        drop = float(feeder.r_pu[line]) * m.flow[line] + float(feeder.x_pu[line]) * m.reactive_flow[line]
        return feeder.base_mva / 2 * (start / float(feeder.tap[line]) ** 2 - end) - drop == 0

    model.voltage_drop = Constraint(range(len(feeder.lines)), rule=rule)


def _add_voltage_limit(model: Any, feeder: FeederGrid) -> None:
    """v_min² ≤ u ≤ v_max², away from the root."""
    least, most = (feeder.v_min_pu**2).tolist(), (feeder.v_max_pu**2).tolist()
    model.voltage_limit = Constraint(
        [bus for bus in range(len(feeder.buses)) if bus != feeder.root],
        rule=lambda m, bus: (least[bus], m.squared_voltage[bus], most[bus]),
    )


def _add_apparent_power_limit(model: Any, feeder: FeederGrid) -> None:
    """|P·cos θ + Q·sin θ| ≤ S·cos(π/16) for θ = (2k + 1)π/16: the 16-gon inside the circle of radius S."""

    def rule(m: Any, line: int, side: int) -> Any:
        angle, apothem = POLYGON_ANGLES[side], float(feeder.limit[line]) * POLYGON_APOTHEM
        return (-apothem, math.cos(angle) * m.flow[line] + math.sin(angle) * m.reactive_flow[line], apothem)

    limited = np.flatnonzero(np.isfinite(feeder.limit)).tolist()
    model.line_limit = Constraint(limited, range(len(POLYGON_ANGLES)), rule=rule)


def _add_reactive_import_limit(model: Any, feeder: FeederGrid) -> None:
    """q_min ≤ reactive import ≤ q_max."""
    least, most = feeder.interface.reactive_mvar
    model.reactive_import_limit = Constraint(expr=(least, model.reactive_import, most))


def _new_market(grid: Grid, interfaces: int) -> Any:
    """The variables that every grid has, and `purchases` = Σ sign·price·accepted + price·unserved."""
    bids, buses = grid.bids, range(len(grid.buses))
    model = ConcreteModel()
    model.accepted = Var(range(len(bids.ids)), bounds=lambda _, bid: (0, float(bids.quantity_mw[bid])))
    most_unserved = 0 if grid.unserved_price is None else None
    model.unserved_up = Var(buses, bounds=(0, most_unserved))
    model.unserved_down = Var(buses, bounds=(0, most_unserved))
    model.flow = Var(range(len(grid.lines)))
    model.deviation = Var(range(interfaces), bounds=(0, 0))
    unserved = sum(model.unserved_up[bus] + model.unserved_down[bus] for bus in buses)
    model.purchases = Expression(
        expr=weighted_sum(bids.sign * bids.price, model.accepted) + (grid.unserved_price or 0.0) * unserved
    )
    return model


def _add_active_balance(model: Any, grid: Grid, imports: Iterable[tuple[int, Any]]) -> None:
    """Σ sign·accepted + unserved up − unserved down + inflow + import = net load, at each bus.

    The dual is the bus's price. `imports` pairs a bus with what it receives from another operator.
    """
    supply = inflows(grid, model.flow)
    for bid, (bus, sign) in enumerate(zip(grid.bids.bus, grid.bids.sign.tolist(), strict=True)):
        supply[bus].append(sign * model.accepted[bid])
    for bus, received in imports:
        supply[bus].append(received)
    model.balance = Constraint(
        range(len(grid.buses)),
        rule=lambda m, bus: (
            m.unserved_up[bus] - m.unserved_down[bus] + sum(supply[bus]) == float(grid.net_load_mw[bus])
        ),
    )
