"""Why an operator cannot cure its own grid."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.markets.flexibility.clearing import solved
from gridgame_gui.markets.flexibility.grid_model import GridProgramme
from gridgame_gui.markets.flexibility.system import Grid
from gridgame_gui.solving.highs import Solver, elastic_relaxation
from gridgame_gui.solving.matrix import Flags, Floats, LinearModel
from gridgame_gui.study.wording import list_text

_NEGLIGIBLE = 1e-9
_MOST_NAMED = 4


@dataclass(frozen=True)
class Shortage:
    message: str
    can_be_priced: bool
    """More flexibility would cure it."""


def find_shortage(grid: Grid, programme: GridProgramme) -> Shortage:
    """Finds the fewest MW beyond the order book that would do, and the limits that call for them."""
    unserved = np.concatenate([programme.unserved_up, programme.unserved_down])
    cost, upper = np.zeros(len(programme.linear.cost)), programme.linear.upper.copy()
    cost[unserved], upper[unserved] = 1.0, np.inf
    unlimited = replace(programme.linear, cost=cost, upper=upper)
    solution = Solver(unlimited).solve()
    opening = f"{grid.operator} cannot cure its grid alone"
    if not solution.is_optimal:
        broken = _named(programme, _violations(unlimited, programme) > _NEGLIGIBLE)
        return Shortage(
            f"{opening}: no amount of flexibility meets {broken}, since bids move only active power. Check "
            "those limits, the reactive loads and shunts, and the taps and phase shifts.",
            can_be_priced=False,
        )
    missing = [
        _missing(grid, words, solution.values[columns])
        for words, columns in (("upward", programme.unserved_up), ("downward", programme.unserved_down))
        if solution.values[columns].sum() > _NEGLIGIBLE
    ]
    binding = _named(programme, np.abs(solution.row_duals[programme.limit_rows]) > _NEGLIGIBLE)
    aim = f"meet {binding}" if binding else "balance the schedule"
    return Shortage(f"{opening}: to {aim}, the order book lacks {' and '.join(missing)}.", can_be_priced=True)


def _missing(grid: Grid, direction: str, by_bus_mw: Floats) -> str:
    buses = [grid.buses[bus] for bus in np.argsort(-by_bus_mw, kind="stable") if by_bus_mw[bus] > _NEGLIGIBLE]
    amount = np.format_float_positional(by_bus_mw.sum(), precision=4, fractional=False, trim="-")
    return f"{amount} MW of {direction} flexibility (for instance at bus {list_text(buses, _MOST_NAMED)})"


def _named(programme: GridProgramme, chosen: Flags) -> str:
    names = dict.fromkeys(programme.limit_names[limit] for limit in np.flatnonzero(chosen))
    return list_text(list(names), _MOST_NAMED)


def _violations(model: LinearModel, programme: GridProgramme) -> Floats:
    """By how much each limit is broken when their total breach is least."""
    count, (rows, columns) = len(programme.limit_rows), model.rows.shape
    give = csr_array((np.ones(count), (programme.limit_rows, np.arange(count))), shape=(rows, count))
    elastic = elastic_relaxation(model, csr_array(hstack([give, -give])), np.ones(2 * count))
    return solved(Solver(elastic)).values[columns:].reshape(2, count).sum(axis=0)
