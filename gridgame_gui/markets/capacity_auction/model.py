"""Clearing as a MILP, for area graphs too dense for variable elimination."""

from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, quicksum

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.capacity_auction.auction import Auction, Worth
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver

_SCALED_VALUE = 1e7
"""Large, so that the small penalty that breaks ties stays above the solver's tolerances."""


class ClearingModel:
    """Compiled once; each clearing changes only costs and bounds."""

    def __init__(self, auction: Auction) -> None:
        rows = [(area, row) for area, bid in enumerate(auction.bids) for row in range(len(bid.values))]
        steps = [(link, step) for link, grid in enumerate(auction.grids) for step in range(len(grid))]
        model = ConcreteModel()
        model.picks = Var(rows, domain=Binary)
        model.sets_aside = Var(steps, domain=Binary)
        _add_one_row_each(model, auction)
        _add_agreement(model, auction)
        _add_total_value(model, auction)
        compiled = CompiledModel(model)
        self._linear = compiled.linear
        self._columns = compiled.columns(model.picks)
        self._starts = np.cumsum([len(bid.values) for bid in auction.bids])[:-1]
        self._scale = _SCALED_VALUE / auction.most_value

    def best_rows(self, worth: Worth) -> list[int]:
        """A row for each area, agreeing on every link, with the largest total worth. One must exist."""
        values = np.concatenate(worth)
        is_open = np.isfinite(values)
        solver = Solver(self._linear, mip_rel_gap=0.0)
        solver.set_costs(self._columns, np.where(is_open, -self._scale * values, 0.0))
        solver.set_bounds(self._columns, 0.0, is_open)
        solution = solver.solve()
        if not solution.is_optimal:
            raise SolveError(f"Clearing the auction ended as {solution.status.value}.")
        return [int(picks.argmax()) for picks in np.split(solution.values[self._columns], self._starts)]


def _add_one_row_each(model: Any, auction: Auction) -> None:
    """Σ_r picks[a, r] = 1 for each area a."""
    model.one_row_each = ConstraintList()
    for area, bid in enumerate(auction.bids):
        model.one_row_each.add(quicksum(model.picks[area, row] for row in range(len(bid.values))) == 1)


def _add_agreement(model: Any, auction: Auction) -> None:
    """Σ picks[a, r] over a's rows with share s on link l = sets_aside[l, s], for both areas a of l."""
    model.agreement = ConstraintList()
    for area, bid in enumerate(auction.bids):
        for link, steps in zip(bid.links, bid.steps.T, strict=True):
            for step in range(len(auction.grids[link])):
                picked = quicksum(model.picks[area, row] for row in np.flatnonzero(steps == step).tolist())
                model.agreement.add(picked - model.sets_aside[link, step] == 0)


def _add_total_value(model: Any, auction: Auction) -> None:
    """Maximise Σ value[a, r]·picks[a, r]."""
    total = quicksum(
        float(auction.bids[area].values[row]) * pick for (area, row), pick in model.picks.items()
    )
    model.total_value = Objective(expr=-total)
