"""One operator's market as a compiled LP, with its columns and rows by name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.flexibility.market.system import (
    POLYGON_ANGLES,
    POLYGON_APOTHEM,
    FeederGrid,
    Grid,
    TransmissionGrid,
)
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel


@dataclass(frozen=True, eq=False)
class GridLp:
    """One operator's LP with its named columns and rows, every exchange at schedule. A worker can take it."""

    linear: LinearModel
    accepted: Indices
    unserved_up: Indices
    unserved_down: Indices
    deviations: Indices
    """The columns of exchange less schedule: one in a feeder, and one for each DSO in transmission."""
    flows: Indices
    reactive_flows: Indices
    squared_voltages: Indices
    balance_rows: Indices
    limit_rows: Indices
    """The limits that an operator may fail to meet, those of lines first. `limit_names` names them."""
    states: Indices
    """The columns that follow from the others by the power flow."""
    reference_rows: Indices
    """The balance of each island's reference bus, which is the only equation that the states leave open."""

    def row_bounds(self, grid: Grid) -> Floats:
        """The lower and the upper bounds of the rows, for the loads and limits of another period."""
        bounds = np.array([self.linear.row_lower, self.linear.row_upper])
        bounds[:, self.balance_rows] = grid.net_load_mw
        is_limited = np.isfinite(grid.limit)
        forward = backward = grid.limit[is_limited]
        if isinstance(grid, FeederGrid):
            bounds[:, self.balance_rows[grid.root]] -= grid.interface.scheduled_mw
            forward = backward = np.repeat(forward * POLYGON_APOTHEM, len(POLYGON_ANGLES))
        elif isinstance(grid, TransmissionGrid):
            backward = grid.reverse_limit[is_limited]
        bounds[:, self.limit_rows[: len(forward)]] = -backward, forward
        return bounds


def limit_names(grid: Grid) -> list[str]:
    """The words that name each of a grid's `limit_rows` to the operator."""
    limited = np.flatnonzero(np.isfinite(grid.limit))
    if isinstance(grid, TransmissionGrid):
        return [_transmission_limit_name(grid, line) for line in limited.tolist()]
    assert isinstance(grid, FeederGrid)
    lines = [f"the limit of line {grid.lines[line]} ({grid.limit[line]:g} MVA)" for line in limited]
    voltages = [
        f"the voltage limits of bus {name} ({grid.v_min_pu[bus]:g} to {grid.v_max_pu[bus]:g} p.u.)"
        for bus, name in enumerate(grid.buses)
        if bus != grid.root
    ]
    sides = [name for name in lines for _ in POLYGON_ANGLES]
    return [*sides, *voltages, "the reactive limits of its interface"]


def _transmission_limit_name(grid: TransmissionGrid, line: int) -> str:
    limit, reverse = grid.limit[line], grid.reverse_limit[line]
    kind = "line" if line < len(grid.dc.lines) else "DC line"
    backwards = "" if reverse == limit else f", and {reverse:g} MW backwards"
    return f"the limit of {kind} {grid.lines[line]} ({limit:g} MW{backwards})"


def compile_market(model: Any, limits: Iterable[Any], states: Iterable[Any], references: Indices) -> GridLp:
    """Compiles a Pyomo market, given its limits, its state variables and its reference buses."""
    compiled = CompiledModel(model)
    return GridLp(
        linear=compiled.linear,
        accepted=compiled.columns(model.accepted),
        unserved_up=compiled.columns(model.unserved_up),
        unserved_down=compiled.columns(model.unserved_down),
        deviations=compiled.columns(model.deviation),
        flows=compiled.columns(model.flow),
        reactive_flows=compiled.columns(model.component("reactive_flow") or ()),
        squared_voltages=compiled.columns(model.component("squared_voltage") or ()),
        balance_rows=compiled.rows(model.balance),
        limit_rows=compiled.rows(limits),
        states=compiled.columns(states),
        reference_rows=compiled.rows(model.balance)[references],
    )


def solved(solver: Solver) -> Solution:
    """The optimum of a market that is known to have one. Anything else is a `SolveError`."""
    return require_optimum(solver.solve())


def require_optimum(solution: Solution) -> Solution:
    if not solution.is_optimal:
        raise SolveError(
            f"The solver could not clear a flexibility market that has a solution ({solution.status.value}). "
            "Look for extremely large or small impedances, prices or quantities."
        )
    return solution
