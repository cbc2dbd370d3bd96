"""Benders decomposition: a master LP over the first stage, whose cuts stand in for the wind scenarios."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.market.clearing import CriticalRegion
from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, DAY_AHEAD, MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.ties import TieCosts
from gridgame_gui.solving.highs import FINE_COSTS, Solution, Solver, Status
from gridgame_gui.solving.matrix import Floats, LinearModel, sparse_rows


@dataclass(frozen=True, eq=False)
class Point:
    """A first stage (shares, reserve and day-ahead schedule) with its expected cost."""

    cost: float
    first_stage: Floats


@dataclass(eq=False)
class BendersCut:
    """An optimality cut: expected balancing cost θ ≥ constant + slope·x, for every first stage x."""

    slope: Floats
    constant: float
    last_used: int = 0

    @classmethod
    def at(cls, matrices: MarketMatrices, values: Floats, weighted_duals: Floats) -> BendersCut:
        """Builds the cut from values and probability-weighted duals that are optimal in balancing."""
        first, second = matrices.columns.first_stage, matrices.columns.second_stage
        duals = np.where(matrices.row_market >= BALANCING, weighted_duals, 0)
        slope = -(matrices.first_stage_rows @ duals)
        slope[np.abs(slope) < 1e-9] = 0
        return cls(slope, float(matrices.expected_cost[second] @ values[second] - slope @ values[first]))


class BendersMaster:
    """Minimise first-stage cost + θ over the reserve and day-ahead markets' constraints and the cuts."""

    def __init__(
        self, matrices: MarketMatrices, cuts: list[BendersCut], ties: TieCosts | None = None
    ) -> None:
        """The cost of `ties` steers the master, but is not in the cost of the points that it returns."""
        self.cuts = list(cuts)
        self._matrices, self._first_stage = matrices, matrices.columns.first_stage
        self._columns = np.arange(matrices.first_stage_count)
        self._rows = np.flatnonzero(matrices.row_market <= DAY_AHEAD)
        self._solves = max((cut.last_used for cut in cuts), default=0)
        markets = matrices.linear.part(self._rows, self._first_stage)
        master = markets.with_columns(np.ones(1), _least_balancing_cost(matrices), np.inf)
        self._true_cost = master.cost if ties else None
        if ties:
            master = _with_tie_costs(master, ties)
        self._first_cut, self._width = master.rows.shape
        if cuts:
            master = master.with_rows(self._cut_rows(cuts), [cut.constant for cut in cuts], np.inf)
        self._solver = Solver(master, presolve="off", **(FINE_COSTS if ties else {}))

    @property
    def market_row_count(self) -> int:
        return len(self._rows)

    def has_every_row_of(self, matrices: MarketMatrices) -> bool:
        return np.count_nonzero(matrices.row_market <= DAY_AHEAD) == len(self._rows)

    def add(self, cut: BendersCut) -> None:
        cut.last_used = self._solves
        self.cuts.append(cut)
        self._solver.add_rows(self._cut_rows([cut]), cut.constant, np.inf)

    def restrict(self, region: CriticalRegion, shares: Floats | None = None) -> None:
        """Restricts the master to a critical region, and to given shares if any."""
        lower, upper, row_lower, row_upper = region.tightened(self._matrices, shares)
        self._solver.set_bounds(self._columns, lower[self._first_stage], upper[self._first_stage])
        self._solver.set_row_bounds(np.arange(len(self._rows)), row_lower[self._rows], row_upper[self._rows])

    def set_half_spaces(self, slopes: Floats, lower: Floats) -> None:
        """Requires slopes·x ≥ lower, in place of any earlier half-spaces. No cut may be added after this."""
        self._solver.keep_rows(self._first_cut + len(self.cuts))
        self._solver.add_rows(csr_array(slopes), lower, np.inf)

    def move_half_space(self, position: int, lower: float, upper: float) -> None:
        self._solver.set_row_bounds([self._first_cut + len(self.cuts) + position], lower, upper)

    def solve(self, below: float) -> Point | None:
        """The master's optimum, whose cost is a lower bound, or None unless that cost is under `below`."""
        self._solver.set_options(objective_bound=below)
        solution = self._solver.solve()
        if not is_below(solution, below):
            return None
        self._solves += 1
        cut_rows = self._first_cut + np.arange(len(self.cuts))
        for position in np.flatnonzero(solution.row_duals[cut_rows]):
            self.cuts[position].last_used = self._solves
        true_cost = self._true_cost
        cost = (
            solution.objective if true_cost is None else float(true_cost @ solution.values[: len(true_cost)])
        )
        return Point(cost, solution.values[self._first_stage])

    def _cut_rows(self, cuts: list[BendersCut]) -> csr_array:
        """θ − slope·x for each cut."""
        rows = np.zeros((len(cuts), self._width))
        rows[:, self._first_stage], rows[:, len(self._columns)] = [-cut.slope for cut in cuts], 1
        return sparse_rows(rows)


def _with_tie_costs(master: LinearModel, ties: TieCosts) -> LinearModel:
    """Adds a column after θ for each flow's absolute value, which is at least ±flow."""
    width, count = len(master.cost), len(ties.flows)
    rows = np.hstack([np.zeros((2 * count, width)), np.tile(np.eye(count), (2, 1))])
    rows[np.arange(2 * count), np.tile(ties.flows, 2)] = np.repeat([1, -1], count)
    master = replace(master, cost=master.cost + np.append(ties.linear[: width - 1], 0))
    return master.with_columns(ties.flow_costs, 0, np.inf).with_rows(sparse_rows(rows), 0, np.inf)


def is_below(solution: Solution, below: float) -> bool:
    """Whether the LP has an optimum that costs less than `below`. A failed solve is an error."""
    if solution.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.CUT_OFF):
        raise SolveError(
            f"A solve of the markets {solution.status.value}. Look for extreme prices or reactances."
        )
    return solution.is_optimal and solution.objective < below


def _least_balancing_cost(matrices: MarketMatrices) -> float:
    priced = np.flatnonzero((matrices.column_market >= BALANCING) & (matrices.expected_cost != 0))
    extremes = np.array([matrices.linear.lower[priced], matrices.linear.upper[priced]])
    return float((extremes * matrices.expected_cost[priced]).min(axis=0).sum())
