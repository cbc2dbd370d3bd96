"""Many periods of one parametric LP as a single block-diagonal LP, which spreads the cost of a call to HiGHS."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel
from gridgame_gui.solving.parametric import FEASIBILITY_TOLERANCE, LpPart

_OPTIONS = {
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-9,  # so that the small costs which break ties count
}


@dataclass(frozen=True, eq=False)
class StackShape:
    """One period's part of the model, and the columns whose absolute value has a cost."""

    part: LpPart
    absolute: Indices
    """Positions among the part's own columns. Each is split into a positive and a negative column."""
    absolute_cost: Floats

    @cached_property
    def block(self) -> csr_array:
        return self.split(self.part.own[self.part.kept])

    def split(self, rows: csr_array) -> csr_array:
        return csr_array(hstack([rows, -rows[:, self.absolute]], format="csr"))


class StackedLp:
    """The periods' LPs side by side, alive in HiGHS. Every array has the periods first."""

    def __init__(self, shape: StackShape, cost: Floats) -> None:
        """`cost` covers the part's own columns."""
        self._shape, self._count = shape, len(cost)
        block, periods = shape.block, np.arange(len(cost))
        cost = np.hstack([cost, shape.absolute_cost - cost[:, shape.absolute]])
        cost[:, shape.absolute] += shape.absolute_cost
        self._row_period = np.repeat(periods, block.shape[0])
        rows = self._placed(block, np.tile(np.arange(block.shape[0]), len(periods)), self._row_period)
        columns, limits = np.zeros(cost.size), np.zeros(rows.shape[0])
        self._solver = Solver(LinearModel(cost.ravel(), columns, columns, rows, limits, limits), **_OPTIONS)

    def add_rows(self, rows: Floats, periods: Indices) -> None:
        """Adds each dense row, over the part's own columns, to its period. `solve` is given their bounds."""
        split = csr_array(np.hstack([rows, -rows[:, self._shape.absolute]]))
        self._solver.add_rows(self._placed(split, np.arange(len(periods)), periods), -np.inf, np.inf)
        self._row_period = np.append(self._row_period, periods)

    def solve(
        self, bounds: tuple[Floats, Floats, Floats, Floats], added: tuple[Floats, Floats], is_wanted: Flags
    ) -> tuple[Floats, Flags]:
        """The own columns' values, and which of the wanted periods are feasible; the others' values are 0.

        `bounds` are as `LpPart.bounds` gives them, and `added` are those of the added rows.
        """
        lower, upper, row_lower, row_upper = bounds
        is_wanted = is_wanted & (lower <= upper + FEASIBILITY_TOLERANCE).all(axis=1)
        upper, absolute = np.maximum(lower, upper), self._shape.absolute
        lower, upper = np.hstack([lower, -upper[:, absolute]]), np.hstack([upper, -lower[:, absolute]])
        halves = np.append(absolute, np.arange(lower.shape[1] - len(absolute), lower.shape[1]))
        lower[:, halves], upper[:, halves] = lower[:, halves].clip(0), upper[:, halves].clip(0)
        self._bounds = lower, upper, np.append(row_lower, added[0]), np.append(row_upper, added[1])
        values = self._solve_only(is_wanted)
        if values is None:
            is_wanted = self._feasible_among(is_wanted)
            values = self._solve_only(is_wanted)
        if values is None:  # feasible one by one, but only within the solver's tolerance
            return np.zeros(bounds[0].shape), np.zeros(self._count, dtype=bool)
        own, negative = np.split(values, [bounds[0].shape[1]], axis=1)
        own[:, absolute] -= negative
        return own, is_wanted

    def _solve_only(self, is_on: Flags) -> Floats | None:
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
        return solution.values.reshape(lower.shape) if solution.is_optimal else None

    def _feasible_among(self, failing: Flags) -> Flags:
        """Finds by bisection the feasible periods of a set that is infeasible as a whole."""
        is_feasible, periods = np.zeros(self._count, dtype=bool), np.flatnonzero(failing)
        for half in np.array_split(periods, 2) if len(periods) > 1 else ():
            is_on = np.isin(np.arange(self._count), half)
            is_feasible |= is_on if self._solve_only(is_on) is not None else self._feasible_among(is_on)
        return is_feasible

    def _placed(self, block: csr_array, rows: Indices, periods: Indices) -> csr_array:
        """These rows of a block, each moved to the columns of its period."""
        taken, width = block[rows], block.shape[1]
        columns = taken.indices + np.repeat(periods * width, np.diff(taken.indptr)).astype(np.int32)
        return csr_array((taken.data, columns, taken.indptr), shape=(len(rows), self._count * width))
