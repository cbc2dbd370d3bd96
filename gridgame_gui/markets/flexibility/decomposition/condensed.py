"""All grids as one small LP, which is what makes thousands of periods practical.

Flows, angles and voltages follow from the injections, so they are eliminated, as PTDFs do in transmission. A
limit becomes a row only once a solution breaks it. What is left has a column for each bid, and a few rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array
from scipy.sparse.linalg import splu

from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, require_optimum
from gridgame_gui.markets.flexibility.market.model import grid_lp
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, TSO_PLAYER, System
from gridgame_gui.solving.highs import Solution, Solver, Status
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel

_BROKEN = 1e-9  # a limit that is passed by less is met
_FEWEST_ROWS_ADDED = 8  # in one round; a feeder's voltages break together, and a few of them cure the rest
_LEAST_SCALE = 1e-4  # a row with smaller entries is scaled no further, lest rounding become a coefficient


@dataclass(frozen=True, eq=False)
class JoinedGrids:
    """The operators' compiled LPs side by side, without bids, and joined at the interfaces."""

    lps: tuple[GridLp, ...]
    rows: csr_array
    first_columns: Indices
    first_rows: Indices
    """Where each operator's columns and rows start, and then their count."""

    @classmethod
    def compile(cls, system: System) -> JoinedGrids:
        lps = tuple(grid_lp(grid.without_bids()) for grid in system.grids)
        first_rows, first_columns = np.cumsum([(0, 0), *(lp.linear.rows.shape for lp in lps)], axis=0).T
        rows: Any = block_diag([lp.linear.rows for lp in lps], format="lil")
        draws = lps[TSO_PLAYER].balance_rows[system.transmission.interface_buses]
        for row, lp, first in zip(draws, lps[DSO_PLAYERS], first_columns[1:-1], strict=True):
            rows[row, first + lp.deviations[0]] = -1.0
        return cls(lps, csr_array(rows), first_columns, first_rows)

    def columns(self, name: str) -> Indices:
        """The columns that a field of `GridLp` names, for all operators in turn."""
        return np.concatenate([getattr(lp, name) + self.first_columns[at] for at, lp in enumerate(self.lps)])

    def rows_of(self, name: str) -> Indices:
        return np.concatenate([getattr(lp, name) + self.first_rows[at] for at, lp in enumerate(self.lps)])


class PowerFlow:
    """The equations that give the states from the other columns, factorised once for many periods."""

    def __init__(self, grids: JoinedGrids) -> None:
        self.grids = grids
        self.limits, self.references = grids.rows_of("limit_rows"), grids.rows_of("reference_rows")
        self.injections, self.deviations = grids.columns("unserved_up"), grids.columns("deviations")
        """A unit of unserved upward flexibility injects 1 MW, so its column serves a bus's bids too."""
        self._states = grids.columns("states")
        self._equations = np.delete(np.arange(grids.rows.shape[0]), np.append(self.limits, self.references))
        taken = np.concatenate(
            [self._states, self.injections, grids.columns("unserved_down"), self.deviations]
        )
        others = np.delete(np.arange(grids.rows.shape[1]), taken)
        lower, upper = np.hstack([(lp.linear.lower, lp.linear.upper) for lp in grids.lps])[:, others]
        is_control = lower < upper
        self.controls = Columns.of(others[is_control], 1.0, 0.0, lower[is_control], upper[is_control])
        """Reactive power and the flows of DC lines, which cost nothing."""
        self._fixed = np.bincount(others, np.where(is_control, 0.0, lower), grids.rows.shape[1])
        self._equation_rows = grids.rows[self._equations]
        self._factors: Any = splu(self._equation_rows[:, self._states].tocsc())
        self._sensitivities: dict[int, Floats] = {}

    def values(self, given: Floats, row_bounds: Floats) -> Floats:
        """Every column's value, given those that are neither states nor fixed."""
        values = given + self._fixed
        right = row_bounds[0, self._equations] - self._equation_rows @ values
        values[self._states] = self._factors.solve(right)
        return values

    def sensitivity(self, row: int) -> Floats:
        """How a row's level changes with each column, once the states have followed."""
        if row not in self._sensitivities:
            entries = self.grids.rows[[row]].toarray()[0]
            through_states = self._factors.solve(entries[self._states], "T") @ self._equation_rows
            self._sensitivities[row] = entries - through_states
        return self._sensitivities[row]


class Columns(NamedTuple):
    """The columns of a condensed LP. Each acts like a column of the joined grids, times its sign."""

    like: Indices
    sign: Floats
    cost: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, like: Indices, *figures: Floats | float) -> Columns:
        return cls(like, *(np.full(len(like), figure, dtype=float) for figure in figures))

    @classmethod
    def joined(cls, parts: Sequence[Columns]) -> Columns:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Optimum(NamedTuple):
    """The solution of a condensed LP, which meets every limit."""

    solution: Solution
    grid_values: Floats
    """The value of each column of the joined grids."""


class CondensedLp:
    """One period's LP in a solver of its own, so that no other period can sway its ties."""

    def __init__(
        self, flow: PowerFlow, row_bounds: Floats, columns: Columns, rows: Sequence[int] | None = None
    ) -> None:
        """Starts with the given rows, or with the balances and limits that the schedule breaks."""
        self._flow, self._bounds, self._columns = flow, row_bounds, columns
        self._count = flow.grids.rows.shape[1]
        self._idle_levels = flow.grids.rows @ flow.values(np.zeros(self._count), row_bounds)
        self.rows: list[int] = []
        self._scales: list[float] = []
        first = [*flow.references.tolist(), *self._broken(self._idle_levels)] if rows is None else rows
        model = LinearModel(columns.cost, columns.lower, columns.upper, *self._take_in(first))
        self.solver = Solver(model, presolve="off")

    def solve(self) -> Optimum:
        optimum = self._solve()
        require_optimum(optimum.solution)
        return optimum

    def solve_if_feasible(self) -> Optimum | None:
        optimum = self._solve()
        if optimum.solution.status is Status.INFEASIBLE:
            return None
        require_optimum(optimum.solution)
        return optimum

    def duals(self, solution: Solution) -> Floats:
        """The dual of each row of the joined grids that is a limit or a reference bus's balance."""
        duals = np.zeros(len(self._idle_levels))
        duals[self.rows] = solution.row_duals / self._scales
        return duals

    def prices(self, solution: Solution) -> Floats:
        """The nodal price of every bus, for all operators in turn."""
        duals, prices = solution.row_duals / self._scales, np.zeros(self._count)
        for at in np.flatnonzero(duals).tolist():
            prices += duals[at] * self._flow.sensitivity(self.rows[at])
        return prices[self._flow.injections]

    def _solve(self) -> Optimum:
        while (solution := self.solver.solve()).is_optimal:
            given: Any = np.bincount(self._columns.like, self._columns.sign * solution.values, self._count)
            values = self._flow.values(given, self._bounds)
            if not (broken := self._broken(self._flow.grids.rows @ values)):
                return Optimum(solution, values)
            self.solver.add_rows(*self._take_in(broken))
        return Optimum(solution, np.zeros(0))

    def _broken(self, levels: Floats) -> list[int]:
        """The limits that are broken most, of those that are not yet rows."""
        excess = np.maximum(self._bounds[0] - levels, levels - self._bounds[1])
        excess[self.rows] = 0.0
        broken = self._flow.limits[excess[self._flow.limits] > _BROKEN]
        most = max(_FEWEST_ROWS_ADDED, 2 * len(self._flow.grids.lps), len(self.rows) // 2)
        return broken[np.argsort(-excess[broken], kind="stable")[:most]].tolist()

    def _take_in(self, rows: Sequence[int]) -> tuple[csr_array, Floats, Floats]:
        """Those rows over the columns, scaled so that the solver's tolerance is in MW even for a voltage."""
        like, sign = self._columns.like, self._columns.sign
        entries = np.array([self._flow.sensitivity(row)[like] for row in rows]) * sign
        scales = np.abs(entries).max(axis=1, initial=_LEAST_SCALE)
        self.rows += rows
        self._scales += scales.tolist()
        lower, upper = (self._bounds[:, rows] - self._idle_levels[rows]) / scales
        return csr_array(entries / scales[:, None]), lower, upper
