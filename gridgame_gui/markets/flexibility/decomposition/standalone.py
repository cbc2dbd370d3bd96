"""The disjoint markets: each operator clears alone, exchanges held at schedule, or learns why it cannot."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.errors import InfeasibleError, Remedy
from gridgame_gui.markets.flexibility.decomposition.cost_curves import trace_cost_curve
from gridgame_gui.markets.flexibility.market.grid_state import GridClearing
from gridgame_gui.markets.flexibility.market.model import (
    CostCurve,
    GridLp,
    feeder_lp,
    solved,
    transmission_lp,
)
from gridgame_gui.markets.flexibility.market.system import FeederGrid, Grid, System, TransmissionGrid
from gridgame_gui.solving.highs import Solver, Status, elastic_relaxation
from gridgame_gui.solving.matrix import Flags, Floats, LinearModel
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.wording import list_text

_PRICE_UNSERVED = Remedy("Price unserved flexibility", {"price_unserved_flexibility": True})

_NEGLIGIBLE = 1e-9  # a smaller shortage, breach or dual is solver noise
_MOST_NAMED = 4  # limits or buses in one sentence


@dataclass(frozen=True, eq=False)
class StandaloneMarket:
    """One operator's LP and its clearing alone, with a cost curve if it is a DSO."""

    lp: GridLp
    alone: GridClearing
    curve: CostCurve | None


@dataclass(frozen=True)
class _Shortage:
    message: str
    can_be_priced: bool
    """Whether more flexibility would cure the shortage."""


def clear_alone(system: System, runner: Runner) -> list[StandaloneMarket]:
    """Clears each player's own market. The error names at once every operator that cannot cure its grid."""
    outcomes = runner.map(partial(_clear, system.size_mw), (system.transmission, *system.feeders))
    shortages = [outcome for outcome in outcomes if isinstance(outcome, _Shortage)]
    if not shortages:
        return [outcome for outcome in outcomes if isinstance(outcome, StandaloneMarket)]
    sentences = [shortage.message for shortage in shortages]
    if not any(shortage.can_be_priced for shortage in shortages):
        raise InfeasibleError("\n".join(sentences))
    sentences.append(
        "Add bids, raise those limits, or charge what is missing at the value of lost load: set "
        "price_unserved_flexibility to yes in the settings."
    )
    raise InfeasibleError("\n".join(sentences), _PRICE_UNSERVED)


def _clear(size_mw: float, grid: TransmissionGrid | FeederGrid) -> StandaloneMarket | _Shortage:
    lp = feeder_lp(grid) if isinstance(grid, FeederGrid) else transmission_lp(grid)
    solver = Solver(lp.linear)
    if solver.solve().status is Status.INFEASIBLE:
        return _find_shortage(grid, lp)
    alone = GridClearing.read(grid, lp, solved(solver))
    if isinstance(grid, FeederGrid):
        return StandaloneMarket(lp, alone, trace_cost_curve(lp, grid.interface.finite_room_mw(size_mw)))
    return StandaloneMarket(lp, alone, None)


def _find_shortage(grid: Grid, lp: GridLp) -> _Shortage:
    """Finds the fewest MW beyond the order book that would do, and the limits that call for them."""
    unserved = np.concatenate([lp.unserved_up, lp.unserved_down])
    cost, upper = np.zeros(len(lp.linear.cost)), lp.linear.upper.copy()
    cost[unserved], upper[unserved] = 1.0, np.inf
    unlimited = replace(lp.linear, cost=cost, upper=upper)
    solution = Solver(unlimited).solve()
    opening = f"{grid.operator} cannot cure its grid alone"
    if not solution.is_optimal:
        broken = _limit_names(lp, _violations(unlimited, lp) > _NEGLIGIBLE)
        return _Shortage(
            f"{opening}: no amount of flexibility meets {broken}, since bids move only active power. Check "
            "those limits, the reactive loads and shunts, and the taps and phase shifts.",
            can_be_priced=False,
        )
    missing = [
        _missing_text(grid, words, solution.values[columns])
        for words, columns in (("upward", lp.unserved_up), ("downward", lp.unserved_down))
        if solution.values[columns].sum() > _NEGLIGIBLE
    ]
    binding = _limit_names(lp, np.abs(solution.row_duals[lp.limit_rows]) > _NEGLIGIBLE)
    aim = f"meet {binding}" if binding else "balance the schedule"
    return _Shortage(
        f"{opening}: to {aim}, the order book lacks {' and '.join(missing)}.", can_be_priced=True
    )


def _missing_text(grid: Grid, direction: str, by_bus_mw: Floats) -> str:
    buses = [grid.buses[bus] for bus in np.argsort(-by_bus_mw, kind="stable") if by_bus_mw[bus] > _NEGLIGIBLE]
    amount = np.format_float_positional(by_bus_mw.sum(), precision=4, fractional=False, trim="-")
    return f"{amount} MW of {direction} flexibility (for instance at bus {list_text(buses, _MOST_NAMED)})"


def _limit_names(lp: GridLp, chosen: Flags) -> str:
    names = dict.fromkeys(lp.limit_names[limit] for limit in np.flatnonzero(chosen))
    return list_text(list(names), _MOST_NAMED)


def _violations(model: LinearModel, lp: GridLp) -> Floats:
    """By how much each limit is broken in the elastic relaxation that breaks them least in all."""
    count, (row_count, first_slack) = len(lp.limit_rows), model.rows.shape
    slack = csr_array((np.ones(count), (lp.limit_rows, np.arange(count))), shape=(row_count, count))
    elastic = elastic_relaxation(model, csr_array(hstack([slack, -slack])), np.ones(2 * count))
    below, above = solved(Solver(elastic)).values[first_slack:].reshape(2, count)
    return below + above
