"""The disjoint markets: each operator clears alone, exchanges held at schedule, or learns why it cannot."""

from dataclasses import dataclass
from functools import partial

from gridgame_gui.markets.flexibility.decomposition.cost_curves import trace_cost_curve
from gridgame_gui.markets.flexibility.decomposition.shortage import find_shortage, refusal
from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, solved
from gridgame_gui.markets.flexibility.market.grid_state import GridClearing
from gridgame_gui.markets.flexibility.market.model import CostCurve, grid_lp
from gridgame_gui.markets.flexibility.market.system import FeederGrid, Grid, System
from gridgame_gui.solving.highs import Solver, Status
from gridgame_gui.solving.runner import Runner


@dataclass(frozen=True, eq=False)
class StandaloneMarket:
    """One operator's LP and its clearing alone, with a cost curve if it is a DSO."""

    lp: GridLp
    alone: GridClearing
    curve: CostCurve | None


def clear_alone(system: System, runner: Runner) -> list[StandaloneMarket]:
    """Clears each player's own market. The error names at once every operator that cannot cure its grid."""
    outcomes = runner.map(partial(_clear, system.size_mw), system.grids)
    if shortages := [outcome for outcome in outcomes if isinstance(outcome, str)]:
        raise refusal(shortages)
    return [outcome for outcome in outcomes if isinstance(outcome, StandaloneMarket)]


def _clear(size_mw: float, grid: Grid) -> StandaloneMarket | str:
    lp = grid_lp(grid)
    solver = Solver(lp.linear)
    if solver.solve().status is Status.INFEASIBLE and (shortage := find_shortage(grid, lp)):
        return shortage
    alone = GridClearing.read(grid, lp, solved(solver))
    if isinstance(grid, FeederGrid):
        return StandaloneMarket(lp, alone, trace_cost_curve(lp, grid.interface.finite_room_mw(size_mw)))
    return StandaloneMarket(lp, alone, None)
