"""The TSO's market: a DC flow, with each feeder reduced to its cost curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Constraint, Expression, Objective, Var

from gridgame_gui.markets.dc_flow import angle_flow, within_limit
from gridgame_gui.markets.flexibility.cost_curve import CostCurve
from gridgame_gui.markets.flexibility.grid_model import (
    GridProgramme,
    add_active_balance,
    compile_market,
    new_market,
)
from gridgame_gui.markets.flexibility.system import TransmissionGrid


def transmission_programme(grid: TransmissionGrid, curves: Sequence[CostCurve] = ()) -> GridProgramme:
    """Its cost is the TSO's purchases plus what moving the exchanges adds to the DSOs' own costs."""
    model = transmission_model(grid, curves)
    limits = (
        (constraint, f"the limit of line {grid.lines[line]} ({grid.limit[line]:g} MW)")
        for line, constraint in model.line_limit.items()
    )
    return compile_market(model, limits)


def transmission_model(grid: TransmissionGrid, curves: Sequence[CostCurve]) -> Any:
    """With a curve for every DSO, or with none for the TSO alone."""
    model = new_market(grid, interfaces=len(curves))
    model.angle = Var(range(len(grid.buses)))
    for bus in grid.dc.references.tolist():
        model.angle[bus].bounds = (0, 0)
    draws = [(int(grid.interface_buses[dso]), -deviation) for dso, deviation in model.deviation.items()]
    add_active_balance(model, grid, draws)
    _add_dc_flow(model, grid)
    _add_line_limit(model, grid)
    _add_cost_curves(model, curves)
    model.cost = Objective(expr=model.purchases + model.feeder_costs)
    return model


def _add_dc_flow(model: Any, grid: TransmissionGrid) -> None:
    """flow = susceptance·(angle_from − angle_to − shift)"""
    # Angles are counted in units that keep the coefficients near 1, whatever the base.
    unit = float(np.median(np.abs(grid.dc.susceptance))) if grid.lines else 1.0

    def rule(m: Any, line: int) -> Any:
        return m.flow[line] == angle_flow(grid.dc, line, m.angle.__getitem__, unit)

    model.dc_flow = Constraint(range(len(grid.lines)), rule=rule)


def _add_line_limit(model: Any, grid: TransmissionGrid) -> None:
    """|flow| ≤ limit"""
    model.line_limit = Constraint(
        grid.dc.limited_lines.tolist(), rule=lambda m, line: within_limit(grid.dc, line, m.flow[line])
    )


def _add_cost_curves(model: Any, curves: Sequence[CostCurve]) -> None:
    """deviation = Σ direction·step with 0 ≤ step ≤ width, at a cost of Σ cost per MW·step"""
    steps = [(dso, step) for dso, curve in enumerate(curves) for step in range(len(curve.width_mw))]
    model.step = Var(steps, bounds=lambda _, dso, step: (0, float(curves[dso].width_mw[step])))

    def rule(m: Any, dso: int) -> Any:
        moves = (sign * m.step[dso, step] for step, sign in enumerate(curves[dso].direction.tolist()))
        return m.deviation[dso] - sum(moves) == 0

    model.cost_curve = Constraint(range(len(curves)), rule=rule)
    model.feeder_costs = Expression(
        expr=sum(float(curves[dso].cost_per_mw[step]) * model.step[dso, step] for dso, step in steps)
    )
