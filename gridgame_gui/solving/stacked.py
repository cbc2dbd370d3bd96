"""Many periods of a parametric LP as one block-diagonal LP, which spreads the cost of a call to HiGHS."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, kron

from gridgame_gui.errors import SolveError
from gridgame_gui.solving.highs import FINE_COSTS, Solution, Solver
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel, sparse_rows
from gridgame_gui.solving.parametric import FEASIBILITY_TOLERANCE, LpPart

_OPTIONS: dict[str, float | str] = {
    "presolve": "off",
    **FINE_COSTS,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # such costs leave nothing degenerate to perturb
    "simplex_dual_edge_weight_strategy": 1,  # Devex: a few pivots do not repay steepest edge's set-up
}

Bounds = tuple[Floats, Floats, Floats, Floats]
"""The lower and upper bounds of columns, and then those of rows."""


@dataclass(frozen=True, eq=False)
class StackShape:
    """One period's part of the model, and the columns whose absolute value has a cost."""

    part: LpPart
    absolute: Indices
    """Positions among the part's own columns. Each is split into a positive and a negative column."""
    absolute_cost: Floats

    def split(self, rows: Floats) -> Floats:
        return np.hstack([rows, -rows[:, self.absolute]])

    def rows(self, periods: int) -> csr_array:
        """The block-diagonal matrix of so many periods."""
        if periods not in self._matrices:
            own = self.part.own[self.part.kept]
            block = hstack([own, -own[:, self.absolute]])
            self._matrices[periods] = csr_array(kron(eye_array(periods), block, format="csr"))
        return self._matrices[periods]

    @cached_property
    def _matrices(self) -> dict[int, csr_array]:
        return {}


class StackedLp:
    """The periods' LPs side by side, alive in HiGHS. Every array has the periods first."""

    def __init__(self, shape: StackShape, cost: Floats) -> None:
        """`cost` covers the part's own columns."""
        self._shape, self._count = shape, len(cost)
        cost = np.hstack([cost, shape.absolute_cost - cost[:, shape.absolute]])
        cost[:, shape.absolute] += shape.absolute_cost
        self._cost = self._solver_cost = cost.ravel()
        rows, self._row_period = shape.rows(len(cost)), np.repeat(np.arange(len(cost)), len(shape.part.kept))
        columns, limits = np.zeros(cost.size), np.zeros(rows.shape[0])
        self._solver = Solver(LinearModel(self._cost, columns, columns, rows, limits, limits), **_OPTIONS)

    def add_rows(self, rows: Floats, periods: Indices) -> None:
        """Adds each dense row, over the part's own columns, to its period. `solve` is given their bounds."""
        rows = self._shape.split(rows)
        placed = sparse_rows(rows, periods * rows.shape[1], self._count * rows.shape[1])
        self._solver.add_rows(placed, -np.inf, np.inf)
        self._row_period = np.append(self._row_period, periods)

    def solve(self, bounds: Bounds, added: tuple[Floats, Floats], is_wanted: Flags) -> tuple[Floats, Flags]:
        """The own columns' values, and which of the wanted periods are feasible; the others' values are 0.

        `bounds` are as `LpPart.bounds` gives them, and `added` are those of the added rows.
        """
        is_wanted = is_wanted & (bounds[0] <= bounds[1] + FEASIBILITY_TOLERANCE).all(axis=1)
        self._state(self._cost, bounds, added)
        solution = self._solve_only(is_wanted)
        if solution is None:
            is_wanted = self._feasible_among(is_wanted)
            solution = self._solve_only(is_wanted)
        if solution is None:  # feasible one by one, but only within the solver's tolerance
            return np.zeros(bounds[0].shape), np.zeros(self._count, dtype=bool)
        own, negative = np.split(solution.values.reshape(self._count, -1), [bounds[0].shape[1]], axis=1)
        own[:, self._shape.absolute] -= negative
        return own, is_wanted

    def row_duals(
        self, cost: Floats, bounds: Bounds, added: tuple[Floats, Floats], is_wanted: Flags
    ) -> tuple[Floats, Floats]:
        """The duals of the kept rows by period, and of the added ones, at bounds that are surely feasible."""
        self._state(self._shape.split(cost).ravel(), bounds, added)
        if (solution := self._solve_only(is_wanted)) is None:
            raise SolveError("A market could not be priced. Look for extreme prices or reactances.")
        kept, of_added = np.split(solution.row_duals, [bounds[2].size])
        return kept.reshape(bounds[2].shape), of_added

    def _state(self, cost: Floats, bounds: Bounds, added: tuple[Floats, Floats]) -> None:
        if len(changed := np.flatnonzero(cost != self._solver_cost)):
            self._solver.set_costs(changed, cost[changed])
            self._solver_cost = cost
        lower, upper, row_lower, row_upper = bounds
        upper, absolute = np.maximum(lower, upper), self._shape.absolute
        lower, upper = np.hstack([lower, -upper[:, absolute]]), np.hstack([upper, -lower[:, absolute]])
        halves = np.append(absolute, np.arange(lower.shape[1] - len(absolute), lower.shape[1]))
        lower[:, halves], upper[:, halves] = lower[:, halves].clip(0), upper[:, halves].clip(0)
        self._bounds = lower, upper, np.append(row_lower, added[0]), np.append(row_upper, added[1])

    def _solve_only(self, is_on: Flags) -> Solution | None:
        """Solves with the other periods' columns fixed at 0 and their rows free."""
        lower, upper, row_lower, row_upper = self._bounds
        if not is_on.all():
            lower, upper = np.where(is_on[:, None], lower, 0), np.where(is_on[:, None], upper, 0)
            is_stated = is_on[self._row_period]
            row_lower, row_upper = (
                np.where(is_stated, row_lower, -np.inf),
                np.where(is_stated, row_upper, np.inf),
            )
        self._solver.set_bounds(np.arange(lower.size), lower.ravel(), upper.ravel())
        self._solver.set_row_bounds(np.arange(len(row_lower)), row_lower, row_upper)
        solution = self._solver.solve()
        return solution if solution.is_optimal else None

    def _feasible_among(self, failing: Flags) -> Flags:
        """Finds by bisection the feasible periods of a set that is infeasible as a whole."""
        is_feasible, periods = np.zeros(self._count, dtype=bool), np.flatnonzero(failing)
        for half in np.array_split(periods, 2) if len(periods) > 1 else ():
            is_on = np.isin(np.arange(self._count), half)
            is_feasible |= is_on if self._solve_only(is_on) is not None else self._feasible_among(is_on)
        return is_feasible
