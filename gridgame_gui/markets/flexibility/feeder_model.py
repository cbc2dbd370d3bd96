"""A DSO's market: lossless LinDistFlow on a radial feeder. u is the squared voltage."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core import Constraint, Objective, Var

from gridgame_gui.markets.dc_flow import inflows
from gridgame_gui.markets.flexibility.grid_model import (
    GridProgramme,
    add_active_balance,
    compile_market,
    new_market,
)
from gridgame_gui.markets.flexibility.system import POLYGON_ANGLES, POLYGON_REACH, FeederGrid


def feeder_programme(feeder: FeederGrid) -> GridProgramme:
    model = new_market(feeder, interfaces=1)
    buses = range(len(feeder.buses))
    model.reactive_flow = Var(range(len(feeder.lines)))
    model.reactive_import = Var()
    model.reactive_control = Var(
        buses, bounds=lambda _, bus: (float(feeder.q_min_mvar[bus]), float(feeder.q_max_mvar[bus]))
    )
    model.squared_voltage = Var(buses)
    model.squared_voltage[feeder.root].bounds = (feeder.root_voltage_pu**2,) * 2
    add_active_balance(model, feeder, [(feeder.root, feeder.interface.scheduled_mw + model.deviation[0])])
    _add_reactive_balance(model, feeder)
    _add_voltage_drop(model, feeder)
    _add_voltage_limit(model, feeder)
    _add_line_limit(model, feeder)
    _add_reactive_import_limit(model, feeder)
    model.cost = Objective(expr=model.purchases)
    return compile_market(model, _named_limits(model, feeder))


def _add_reactive_balance(model: Any, feeder: FeederGrid) -> None:
    """inflow + shunt·u + control + import at the root = reactive load"""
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
    """v_min² ≤ u ≤ v_max², away from the root"""
    least, most = (feeder.v_min_pu**2).tolist(), (feeder.v_max_pu**2).tolist()
    model.voltage_limit = Constraint(
        [bus for bus in range(len(feeder.buses)) if bus != feeder.root],
        rule=lambda m, bus: (least[bus], m.squared_voltage[bus], most[bus]),
    )


def _add_line_limit(model: Any, feeder: FeederGrid) -> None:
    """|P·cos θ + Q·sin θ| ≤ S·cos(π/16) for θ = (2k + 1)π/16: the 16-gon inside the circle of radius S"""

    def rule(m: Any, line: int, side: int) -> Any:
        angle, reach = POLYGON_ANGLES[side], float(feeder.limit[line]) * POLYGON_REACH
        return (-reach, math.cos(angle) * m.flow[line] + math.sin(angle) * m.reactive_flow[line], reach)

    limited = np.flatnonzero(np.isfinite(feeder.limit)).tolist()
    model.line_limit = Constraint(limited, range(len(POLYGON_ANGLES)), rule=rule)


def _add_reactive_import_limit(model: Any, feeder: FeederGrid) -> None:
    """q_min ≤ reactive import ≤ q_max"""
    least, most = feeder.interface.reactive_mvar
    model.reactive_import_limit = Constraint(expr=(least, model.reactive_import, most))


def _named_limits(model: Any, feeder: FeederGrid) -> Iterator[tuple[Any, str]]:
    for (line, _), constraint in model.line_limit.items():
        yield constraint, f"the limit of line {feeder.lines[line]} ({feeder.limit[line]:g} MVA)"
    for bus, constraint in model.voltage_limit.items():
        band = f"{feeder.v_min_pu[bus]:g} to {feeder.v_max_pu[bus]:g} p.u."
        yield constraint, f"the voltage limits of bus {feeder.buses[bus]} ({band})"
    yield model.reactive_import_limit, "the reactive limits of its interface"
