"""Linear programs over splits, which load only the coalitions that turn out to matter."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from gridgame_gui.errors import SolveError
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel

LEAST_DUAL = 1e-7
"""A dual counts as positive above this. The duals of the coalitions add up to 1."""
_LEAST_VIOLATION = 1e-8
_ROWS_FOR_EACH_PLAYER = 3


class SplitProgram:
    """An LP whose first columns are gains that add up to the total, and then `extra` columns.

    The first extra column is the level: no coalition's excess is above it. Coalitions are loaded
    when a scan of all their excesses finds them violated.
    """

    def __init__(self, savings: Savings, extra: int = 1) -> None:
        self.savings = savings
        self.level = savings.size
        self._width = savings.size + extra
        self._loaded: list[int] = []
        self._places: list[int] = []
        self._height = 1
        self._looser_tolerances = [1e-6, 1e-5]
        self._released = np.zeros(0, dtype=np.int64)
        is_gain = np.arange(self._width) < savings.size
        total = np.array([savings.total])
        model = LinearModel(
            cost=np.zeros(self._width),
            lower=np.where(is_gain, savings.least_gain, -np.inf),
            upper=np.full(self._width, np.inf),
            rows=csr_array(is_gain[None, :].astype(float)),
            row_lower=total,
            row_upper=total,
        )
        self.solver = Solver(model, presolve="off")
        self._load(np.union1d(savings.singletons, savings.complements))

    def constrain(self, rows: Floats, lower: ArrayLike, upper: ArrayLike) -> Indices:
        """Adds rows over the leading columns, and returns their places."""
        self.solver.add_rows(csr_array(rows), lower, upper)
        self._height += len(rows)
        return np.arange(self._height - len(rows), self._height)

    def minimise(self, costs: dict[int, float]) -> Solution:
        """Minimises the costs, given by column, loading violated coalitions until none is left."""
        self.solver.set_costs(range(self._width), [costs.get(column, 0.0) for column in range(self._width)])
        while True:
            solution = self._solve()
            excesses = self.savings.excesses(self.gains(solution))
            excesses[self._loaded] = excesses[self._released] = -np.inf
            violated = most_violated(excesses, solution.values[self.level], self.savings.size)
            if not len(violated):
                return solution
            self._load(violated)

    def gains(self, solution: Solution) -> Floats:
        return solution.values[: self.savings.size]

    def binding(self, solution: Solution) -> Indices:
        """The coalitions with a positive dual: those whose excess is at the level in every optimum."""
        return np.array(self._loaded)[solution.row_duals[self._places] > LEAST_DUAL]

    def release(self, rows: Indices) -> None:
        """From now on these coalitions, and only these, may have an excess above the level."""
        self._released = rows
        is_released = np.zeros(len(self.savings.values), dtype=bool)
        is_released[rows] = True
        self.solver.set_row_bounds(np.array(self._places)[is_released[self._loaded]], -np.inf, np.inf)

    def hold_level(self, level: float) -> None:
        self.solver.set_bounds([self.level], level, level)

    def _solve(self) -> Solution:
        """Solves, loosening the tolerance if earlier solves left a single point that rounding misses."""
        solution = self.solver.solve()
        while not solution.is_optimal and self._looser_tolerances:
            self.solver.set_options(primal_feasibility_tolerance=self._looser_tolerances.pop(0))
            solution = self.solver.solve()
        if not solution.is_optimal:
            raise NoSplitError(f"The linear program behind a split ended as {solution.status.value}.")
        return solution

    def _load(self, rows: Indices) -> None:
        coefficients = np.column_stack((self.savings.rows(rows), np.ones(len(rows))))
        self._places += self.constrain(coefficients, self.savings.values[rows], np.inf).tolist()
        self._loaded += rows.tolist()


class NoSplitError(SolveError):
    """No split meets the conditions."""


def most_violated(excesses: Floats, level: float, size: int) -> Indices:
    """A batch of the rows whose excess is furthest above the level."""
    violated = np.flatnonzero(excesses > level + _LEAST_VIOLATION)
    batch = _ROWS_FOR_EACH_PLAYER * size
    if len(violated) > batch:
        violated = np.sort(violated[np.argpartition(excesses[violated], -batch)[-batch:]])
    return violated


def lexicographic_min_max(program: SplitProgram, column: int, slopes: Floats, origins: Floats) -> Floats:
    """The gains that minimise the largest (gain − origin) / slope, then the next largest, and so on.

    `column` is a free column of the program. The slopes have one sign.
    """
    size = program.savings.size
    signs = np.sign(slopes)
    rows = np.zeros((size, column + 1))
    rows[:, :size], rows[:, column] = np.diag(-signs), np.abs(slopes)
    places = program.constrain(rows, -signs * origins, np.inf)
    unsettled = np.ones(size, dtype=bool)
    while True:
        solution = program.minimise({column: 1.0})
        gains = program.gains(solution)
        settled = np.flatnonzero(unsettled & (solution.row_duals[places] * np.abs(slopes) > LEAST_DUAL))
        unsettled[settled] = False
        if unsettled.sum() <= 1:
            return gains
        program.solver.set_row_bounds(places[settled], -np.inf, np.inf)
        program.constrain(rows[settled, :size], rows[settled, :size] @ gains, np.inf)
