"""A small LP that bounds the expected cost from below.

It holds the reserve and day-ahead markets in full. Cuts, which are planes under the expected balancing
cost, stand in for the wind scenarios.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.market.clearing import Region
from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, DAY_AHEAD, MarketMatrices
from gridgame_gui.solving.highs import Solution, Solver, Status
from gridgame_gui.solving.matrix import Floats, LinearModel


@dataclass(frozen=True, eq=False)
class Point:
    cost: float
    ahead: Floats
    """Shares, reserve and day-ahead schedule."""


@dataclass(eq=False)
class Cut:
    slope: Floats
    constant: float
    last_used: int = 0

    @classmethod
    def at(cls, matrices: MarketMatrices, values: Floats, weighted_duals: Floats) -> Cut:
        """From values and duals that are optimal in balancing."""
        count = matrices.ahead_count
        duals = np.where(matrices.row_market >= BALANCING, weighted_duals, 0)
        slope = -(matrices.ahead_columns @ duals)
        slope[np.abs(slope) < 1e-9] = 0
        return cls(slope, float(matrices.expected_cost[count:] @ values[count:] - slope @ values[:count]))


class Estimator:
    def __init__(self, matrices: MarketMatrices, cuts: list[Cut]) -> None:
        self.cuts = list(cuts)
        self._model, self._count = matrices.linear, matrices.ahead_count
        self._rows = np.flatnonzero(matrices.row_market <= DAY_AHEAD)
        self._solves = max((cut.last_used for cut in cuts), default=0)
        model, count = self._model, self._count
        markets = hstack([model.rows[self._rows][:, :count], csr_array((len(self._rows), 1))])
        self._solver = Solver(
            LinearModel(
                cost=np.append(model.cost[:count], 1),
                lower=np.append(model.lower[:count], _least_balancing_cost(matrices)),
                upper=np.append(model.upper[:count], np.inf),
                rows=csr_array(vstack([markets, _cut_rows(cuts, count)], format="csr")),
                row_lower=np.append(model.row_lower[self._rows], [cut.constant for cut in cuts]),
                row_upper=np.append(model.row_upper[self._rows], np.full(len(cuts), np.inf)),
            ),
            presolve="off",
        )

    @property
    def market_row_count(self) -> int:
        return len(self._rows)

    def has_every_row_of(self, matrices: MarketMatrices) -> bool:
        return np.count_nonzero(matrices.row_market <= DAY_AHEAD) == len(self._rows)

    def add(self, cut: Cut) -> None:
        cut.last_used = self._solves
        self.cuts.append(cut)
        self._solver.add_rows(_cut_rows([cut], self._count), cut.constant, np.inf)

    def confine(self, region: Region, shares: Floats | None = None) -> None:
        """To a region, and to given shares if any."""
        lower, upper, row_lower, row_upper = region.tightened(self._model, shares)
        self._solver.set_bounds(np.arange(self._count), lower[: self._count], upper[: self._count])
        self._solver.set_row_bounds(np.arange(len(self._rows)), row_lower[self._rows], row_upper[self._rows])

    def fence(self, slopes: Floats, lower: Floats) -> None:
        """Requires slopes·ahead ≥ lower, in place of any earlier fence. Add no cut after it."""
        self._solver.keep_rows(len(self._rows) + len(self.cuts))
        self._solver.add_rows(csr_array(slopes), lower, np.inf)

    def move_fence(self, position: int, lower: float, upper: float) -> None:
        self._solver.set_row_bounds([len(self._rows) + len(self.cuts) + position], lower, upper)

    def solve(self, below: float) -> Point | None:
        """The best point by the cuts, whose cost is a lower bound; None unless that is less than `below`."""
        self._solver.set_options(objective_bound=below)
        solution = self._solver.solve()
        if not is_below(solution, below):
            return None
        self._solves += 1
        for position in np.flatnonzero(solution.row_duals[len(self._rows) :][: len(self.cuts)]):
            self.cuts[position].last_used = self._solves
        return Point(solution.objective, solution.values[:-1])


def is_below(solution: Solution, below: float) -> bool:
    if solution.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.CUT_OFF):
        raise SolveError(
            f"A solve of the markets {solution.status.value}. Look for extreme prices or reactances."
        )
    return solution.is_optimal and solution.objective < below


def _cut_rows(cuts: list[Cut], count: int) -> csr_array:
    rows = np.ones((len(cuts), count + 1))
    for row, cut in zip(rows, cuts, strict=True):
        row[:-1] = -cut.slope
    return csr_array(rows)


def _least_balancing_cost(matrices: MarketMatrices) -> float:
    priced = np.flatnonzero((matrices.column_market >= BALANCING) & (matrices.expected_cost != 0))
    extremes = np.array([matrices.linear.lower[priced], matrices.linear.upper[priced]])
    return float((extremes * matrices.expected_cost[priced]).min(axis=0).sum())
