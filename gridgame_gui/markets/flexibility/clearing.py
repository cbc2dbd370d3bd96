"""What one operator's grid looks like once a market has cleared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.flexibility.grid_model import GridProgramme
from gridgame_gui.markets.flexibility.power_flow import GridState
from gridgame_gui.markets.flexibility.system import Bids, Grid
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Floats

NEGLIGIBLE_MW = 1e-9


@dataclass(frozen=True, eq=False)
class Clearing:
    state: GridState
    accepted_mw: Floats
    unserved_up_mw: Floats
    unserved_down_mw: Floats
    prices: Floats
    """At each bus: the cost of one more MW of load."""

    @classmethod
    def read(cls, grid: Grid, programme: GridProgramme, solution: Solution) -> Clearing:
        values = np.where(np.abs(solution.values) < NEGLIGIBLE_MW, 0.0, solution.values)
        reactive = values[programme.reactive_flows] if len(programme.reactive_flows) else None
        state = GridState(
            grid,
            values[programme.flows],
            np.zeros(len(grid.lines)) if reactive is None else reactive,
            np.sqrt(np.maximum(values[programme.squared_voltages], 0)),
        )
        return cls(
            state,
            np.clip(values[programme.accepted], 0, grid.bids.quantity_mw),
            values[programme.unserved_up],
            values[programme.unserved_down],
            solution.row_duals[programme.balance_rows] + 0.0,
        )

    @property
    def grid(self) -> Grid:
        return self.state.grid

    @property
    def unserved_mw(self) -> float:
        return float(self.unserved_up_mw.sum() + self.unserved_down_mw.sum())

    @property
    def up_mw(self) -> float:
        return float(self.accepted_mw[self.grid.bids.sign > 0].sum())

    @property
    def down_mw(self) -> float:
        return float(self.accepted_mw[self.grid.bids.sign < 0].sum())

    def payments(self, *, nodal: bool) -> Floats:
        """To the provider of each bid; negative where a down bid pays."""
        bids = self.grid.bids
        return bids.sign * self.accepted_mw * (self.prices[bids.bus] if nodal else bids.price) + 0.0

    def cost(self, *, nodal: bool) -> float:
        return float(self.payments(nodal=nodal).sum()) + self.unserved_mw * (self.grid.unserved_price or 0.0)


def providers_surplus(bids: Bids, prices: Floats) -> float:
    """What nodal prices pay above the bids. It needs no quantities: a bid that gains is taken whole."""
    return float(bids.quantity_mw @ np.maximum(bids.sign * (prices[bids.bus] - bids.price), 0))


def solved(solver: Solver) -> Solution:
    """For a market that is known to have a solution."""
    solution = solver.solve()
    if not solution.is_optimal:
        raise SolveError(
            f"The solver could not clear a flexibility market that has a solution ({solution.status.value}). "
            "Look for extremely large or small impedances, prices or quantities."
        )
    return solution
