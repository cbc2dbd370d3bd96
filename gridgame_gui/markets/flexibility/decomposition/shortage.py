"""Why an operator cannot cure its grid alone: the MW that the order book lacks, and the limits behind it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.errors import InfeasibleError, Remedy
from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, limit_names, solved
from gridgame_gui.markets.flexibility.market.system import Grid
from gridgame_gui.solving.highs import Solver, elastic_relaxation
from gridgame_gui.solving.matrix import Flags, Floats, LinearModel
from gridgame_gui.study.wording import list_text

ADVICE = (
    "Add bids, raise those limits, or charge what is missing at the value of lost load: set "
    "price_unserved_flexibility to yes in the settings."
)
_PRICE_UNSERVED = Remedy("Price unserved flexibility", {"price_unserved_flexibility": True})
_LACKS = "the order book lacks"
_NEGLIGIBLE = 1e-9  # a smaller shortage, breach or dual is solver noise
_MOST_NAMED = 4  # limits or buses in one sentence


def can_be_priced(cause: str) -> bool:
    """Whether more flexibility would cure a shortage that these sentences tell of."""
    return _LACKS in cause


def refusal(causes: Sequence[str]) -> InfeasibleError:
    """The error that gives these causes, with the offer to price what is missing if that would help."""
    if any(map(can_be_priced, causes)):
        return InfeasibleError("\n".join([*causes, ADVICE]), _PRICE_UNSERVED)
    return InfeasibleError("\n".join(causes))


def find_shortage(grid: Grid, lp: GridLp) -> str:
    """Finds the fewest MW beyond the order book that would do. The answer is blank if none are needed."""
    unserved = np.concatenate([lp.unserved_up, lp.unserved_down])
    cost, upper = np.zeros(len(lp.linear.cost)), lp.linear.upper.copy()
    cost[unserved], upper[unserved] = 1.0, np.inf
    unlimited = replace(lp.linear, cost=cost, upper=upper)
    solution = Solver(unlimited).solve()
    if solution.is_optimal:
        up, down = solution.values[lp.unserved_up], solution.values[lp.unserved_down]
        return shortage_text(grid, up, down, solution.row_duals[lp.limit_rows])
    broken = _names(grid, _violations(unlimited, lp) > _NEGLIGIBLE)
    return (
        f"{_opening(grid)}: no amount of flexibility meets {broken}, since bids move only active power. "
        "Check those limits, the reactive loads and shunts, and the taps and phase shifts."
    )


def shortage_text(grid: Grid, up_mw: Floats, down_mw: Floats, limit_duals: Floats) -> str:
    """Says what is missing at the grid's buses and which limits call for it, or nothing if none is."""
    missing = [
        _missing_text(grid, direction, by_bus)
        for direction, by_bus in (("upward", up_mw), ("downward", down_mw))
        if by_bus.sum() > _NEGLIGIBLE
    ]
    if not missing:
        return ""
    binding = _names(grid, np.abs(limit_duals) > _NEGLIGIBLE)
    aim = f"meet {binding}" if binding else "balance the schedule"
    return f"{_opening(grid)}: to {aim}, {_LACKS} {' and '.join(missing)}."


def _opening(grid: Grid) -> str:
    return f"{grid.operator} cannot cure its grid alone"


def _missing_text(grid: Grid, direction: str, by_bus_mw: Floats) -> str:
    buses = [grid.buses[bus] for bus in np.argsort(-by_bus_mw, kind="stable") if by_bus_mw[bus] > _NEGLIGIBLE]
    amount = np.format_float_positional(by_bus_mw.sum(), precision=4, fractional=False, trim="-")
    return f"{amount} MW of {direction} flexibility (for instance at bus {list_text(buses, _MOST_NAMED)})"


def _names(grid: Grid, chosen: Flags) -> str:
    names = limit_names(grid)
    return list_text(list(dict.fromkeys(names[limit] for limit in np.flatnonzero(chosen))), _MOST_NAMED)


def _violations(model: LinearModel, lp: GridLp) -> Floats:
    """By how much each limit is broken in the elastic relaxation that breaks them least in all."""
    count, (row_count, first_slack) = len(lp.limit_rows), model.rows.shape
    slack = csr_array((np.ones(count), (lp.limit_rows, np.arange(count))), shape=(row_count, count))
    elastic = elastic_relaxation(model, csr_array(hstack([slack, -slack])), np.ones(2 * count))
    below, above = solved(Solver(elastic)).values[first_slack:].reshape(2, count)
    return below + above
