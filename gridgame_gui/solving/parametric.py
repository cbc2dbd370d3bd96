"""Parametric linear programming: one part of a larger LP, re-solved for given values of the other columns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from gridgame_gui.errors import SolveError
from gridgame_gui.solving.highs import Solver, Status
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel

FEASIBILITY_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class PartSolution:
    """The optimum of a parametric LP, in the order of its own columns and rows."""

    cost: float
    values: Floats
    column_duals: Floats
    row_duals: Floats


@dataclass(frozen=True, eq=False)
class BasisSensitivity:
    """The critical region of a basis: it stays optimal while slack + slope·steps ≥ 0 in every row."""

    slack: Floats
    slope: Floats
    response: Floats
    """How the part's own columns follow a step along each direction."""


@dataclass(frozen=True, eq=False)
class _BoundRows:
    """Rows that hold one of the part's columns from one side; they are handed to HiGHS as bounds."""

    rows: Indices
    columns: Indices
    coefficients: Floats
    has_lower: Flags

    def limits(self, row_lower: Floats, row_upper: Floats) -> Floats:
        """The bound that each row puts on its column."""
        return (
            np.where(self.has_lower, row_lower[..., self.rows], row_upper[..., self.rows]) / self.coefficients
        )


class LpPart:
    """Chosen columns and rows of a model's matrix, with all other columns as parameters."""

    def __init__(self, model: LinearModel, columns: Indices, rows: Indices, priced: ArrayLike = ()) -> None:
        """The `priced` rows are never turned into bounds, so that the solver gives their duals."""
        self.columns, self.rows = columns, rows
        block = model.rows[rows]
        self.own: csr_array = block[:, columns]
        """The part's rows by its own columns."""
        is_given = np.ones(block.shape[1])
        is_given[columns] = 0
        self.given: csr_array = csr_array(block.multiply(is_given))
        """The part's rows by all columns, with zeros in its own."""
        self.given.eliminate_zeros()
        row_lower, row_upper = model.row_lower[rows], model.row_upper[rows]
        may_go = (np.isfinite(row_lower) != np.isfinite(row_upper)) & ~np.isin(rows, priced)
        self.floors = _bound_rows(self.own, row_lower, may_go, from_below=True)
        self.ceilings = _bound_rows(self.own, row_lower, may_go, from_below=False)
        self.kept = np.setdiff1d(np.arange(len(rows)), np.append(self.floors.rows, self.ceilings.rows))
        """The rows that stay rows in HiGHS."""

    def bounds(
        self, lower: Floats, upper: Floats, row_lower: Floats, row_upper: Floats, values: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The bounds of the own columns and kept rows at the parameters in `values`, in one period or many.

        The bounds given are those of the part's columns and rows, and `values` covers all columns.
        """
        shift = (self.given @ values.T).T
        row_lower, row_upper = row_lower - shift, row_upper - shift
        lower, upper, floors, ceilings = lower.copy(), upper.copy(), self.floors, self.ceilings
        lower[..., floors.columns] = np.maximum(
            floors.limits(row_lower, row_upper), lower[..., floors.columns]
        )
        upper[..., ceilings.columns] = np.minimum(
            ceilings.limits(row_lower, row_upper), upper[..., ceilings.columns]
        )
        return lower, upper, row_lower[..., self.kept], row_upper[..., self.kept]


class ParametricLp(LpPart):
    """A part of a model, kept alive in HiGHS."""

    def __init__(self, model: LinearModel, columns: Indices, rows: Indices) -> None:
        super().__init__(model, columns, rows)
        self._row_lower, self._row_upper = row_lower, row_upper = model.row_lower[rows], model.row_upper[rows]
        self.can_be_slack = row_lower != row_upper
        self.take_column_bounds(model)
        self._all_columns, self._all_rows = (
            np.arange(len(part), dtype=np.int32) for part in (columns, self.kept)
        )
        self._floor_holds = self._ceiling_holds = self._is_at_lower = np.zeros(0, dtype=bool)
        self._priced = np.flatnonzero(model.cost[columns])
        self._prices = model.cost[columns][self._priced]
        own_columns = (model.cost[columns], self._lower, self._upper)
        part = LinearModel(*own_columns, self.own[self.kept], row_lower[self.kept], row_upper[self.kept])
        self._solver = Solver(part, presolve="off")

    def take_column_bounds(self, model: LinearModel) -> None:
        """Follows a model that differs in nothing but the bounds of its columns."""
        self._lower, self._upper = model.lower[self.columns], model.upper[self.columns]
        self.can_move = self._lower != self._upper
        self._least, self._most = (
            np.append(self._lower, self._row_lower),
            np.append(self._upper, self._row_upper),
        )

    def solve(self, values: Floats) -> PartSolution | None:
        """Solves at the parameters in `values`, which covers all columns. Returns None if infeasible."""
        shift = self.given @ values
        row_lower, row_upper = self._row_lower - shift, self._row_upper - shift
        floors, ceilings = self.floors, self.ceilings
        floor, ceiling = floors.limits(row_lower, row_upper), ceilings.limits(row_lower, row_upper)
        lower, upper = self._lower.copy(), self._upper.copy()
        self._floor_holds, self._ceiling_holds = (
            floor >= lower[floors.columns],
            ceiling <= upper[ceilings.columns],
        )
        lower[floors.columns] = np.maximum(floor, lower[floors.columns])
        upper[ceilings.columns] = np.minimum(ceiling, upper[ceilings.columns])
        if (lower > upper + FEASIBILITY_TOLERANCE).any():
            return None
        self._solver.set_bounds(self._all_columns, lower, np.maximum(upper, lower))
        self._solver.set_row_bounds(self._all_rows, row_lower[self.kept], row_upper[self.kept])
        self._solver.set_options(objective_bound=self._cost_ceiling(lower, upper))
        solution = self._solver.solve()
        if solution.status in (Status.INFEASIBLE, Status.CUT_OFF):
            return None
        if not solution.is_optimal:
            raise SolveError(
                f"A market's solve {solution.status.value}. Look for extreme prices or reactances."
            )
        column_duals, row_duals = solution.column_duals, np.zeros(len(self.rows))
        row_duals[self.kept] = solution.row_duals
        self._is_at_lower = np.where(column_duals == 0, solution.values <= lower, column_duals > 0)
        for bounds, holds, sign in ((floors, self._floor_holds, 1), (ceilings, self._ceiling_holds, -1)):
            pressed = holds & (sign * column_duals[bounds.columns] > 0)
            row_duals[bounds.rows[pressed]] = (
                column_duals[bounds.columns[pressed]] / bounds.coefficients[pressed]
            )
            column_duals[bounds.columns[pressed]] = 0
        return PartSolution(solution.objective, solution.values, column_duals, row_duals)

    def _cost_ceiling(self, lower: Floats, upper: Floats) -> float:
        """A cost above that of any feasible point.

        A dual simplex that passes it has proved the LP infeasible, and would only go on to blow up.
        """
        dearest = float(self._prices @ np.where(self._prices > 0, upper[self._priced], lower[self._priced]))
        return dearest + abs(dearest) / 100 + 1  # with a margin, so that rounding cuts off no optimum

    def gradient(self, row_duals: Floats) -> Floats:
        """How the part's cost changes with each of the other columns."""
        return -(row_duals @ self.given)

    def sensitivity(self, values: Floats, parameters: slice, directions: Floats) -> BasisSensitivity:
        """The critical region of the last solve, whose outcome is in `values`, as the parameters move."""
        count = len(self.columns)
        # Each bound or row, as a function of the part's own columns and of the steps.
        by_own = np.vstack([np.eye(count), self.own.toarray()])
        moves = np.zeros((len(values), directions.shape[1]))
        moves[parameters] = directions
        by_steps = np.vstack([np.zeros((count, directions.shape[1])), self.given @ moves])
        holder = np.arange(count)
        for bounds, holds, side in (
            (self.floors, self._floor_holds, True),
            (self.ceilings, self._ceiling_holds, False),
        ):
            held = holds & (self._is_at_lower[bounds.columns] == side)
            holder[bounds.columns[held]] = count + bounds.rows[held]
        basic_columns, basic_rows = self._solver.basis()
        tight = np.append(holder[~basic_columns], count + self.kept[~basic_rows])
        response = -np.linalg.solve(by_own[tight], by_steps[tight])
        slope = by_steps + by_own @ response
        level = by_own @ values[self.columns] + np.append(np.zeros(count), self.given @ values)
        slack = np.append(level - self._least, self._most - level)
        return BasisSensitivity(
            slack[np.isfinite(slack)], np.vstack([slope, -slope])[np.isfinite(slack)], response
        )


def _bound_rows(own: csr_array, row_lower: Floats, may_go: Flags, *, from_below: bool) -> _BoundRows:
    has_lower: Flags = np.isfinite(row_lower)
    rows = np.flatnonzero((np.diff(own.indptr) == 1) & may_go)
    rows = rows[((own.data[own.indptr[rows]] > 0) == has_lower[rows]) == from_below]
    columns, first = np.unique(own.indices[own.indptr[rows]], return_index=True)
    rows = rows[first]
    return _BoundRows(rows, columns.astype(np.int64), own.data[own.indptr[rows]], has_lower[rows])
