"""Clearing the three markets one after another, each at its own optimum."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, RESERVE, Limit, MarketMatrices
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel
from gridgame_gui.solving.parametric import ParametricLp, PartSolution

_ZERO_DUAL = 1e-7
_SCENARIOS_IN_ONE_LP = 10  # fewer calls to HiGHS, yet time grows in proportion to the scenarios


@dataclass(frozen=True, eq=False)
class Region:
    """The bounds and rows that have a non-zero dual in a market.

    Shares and reserves appear only on right-hand sides, so those duals stay feasible when they change:
    any feasible point at which all of these are tight is optimal in that market.
    """

    columns_at_lower: Indices
    columns_at_upper: Indices
    rows_at_lower: Indices
    rows_at_upper: Indices

    @cached_property
    def key(self) -> bytes:
        return b"|".join(part.tobytes() for part in self._parts)

    def __and__(self, other: Region) -> Region:
        return Region(*map(np.append, self._parts, other._parts))

    def tightened(
        self, model: LinearModel, shares: Floats | None = None
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The model's column and row bounds, lower and upper, within this region and at any given shares."""
        lower, upper = model.lower.copy(), model.upper.copy()
        row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
        upper[self.columns_at_lower] = lower[self.columns_at_lower]
        lower[self.columns_at_upper] = upper[self.columns_at_upper]
        row_upper[self.rows_at_lower] = row_lower[self.rows_at_lower]
        row_lower[self.rows_at_upper] = row_upper[self.rows_at_upper]
        if shares is not None:
            lower[: len(shares)] = upper[: len(shares)] = shares
        return lower, upper, row_lower, row_upper

    @property
    def _parts(self) -> tuple[Indices, ...]:
        return self.columns_at_lower, self.columns_at_upper, self.rows_at_lower, self.rows_at_upper


EVERYWHERE = Region(*[np.zeros(0, dtype=np.int64)] * 4)


@dataclass(frozen=True, eq=False)
class Balancing:
    costs: Floats
    """By wind scenario."""
    row_duals: Floats
    """For all rows of the matrices, not weighted by probability."""


class Markets:
    """Keeps each market alive in HiGHS. Clearing one writes its outcome into the `values` it is given."""

    def __init__(self, matrices: MarketMatrices) -> None:
        self.matrices = matrices
        self._lps: dict[tuple[int, int], ParametricLp] = {}

    def values_at(self, first_columns: Floats) -> Floats:
        """Values for all columns: these, such as the shares, and then zeros."""
        values = np.zeros(len(self.matrices.column_market))
        values[: len(first_columns)] = first_columns
        return values

    def watch(self, limits: list[Limit]) -> bool:
        """Adds these line limits; False if there were none."""
        if not limits:
            return False
        self.matrices = self.matrices.watching(limits)
        changed = {market for market, _ in limits}
        self._lps = {span: lp for span, lp in self._lps.items() if changed.isdisjoint(range(*span))}
        return True

    def lp(self, first: int, stop: int | None = None) -> ParametricLp:
        """One market, or a run of wind scenarios."""
        span = (first, stop or first + 1)
        if span not in self._lps:
            matrices = self.matrices
            columns, rows = (
                np.flatnonzero((markets >= span[0]) & (markets < span[1]))
                for markets in (matrices.column_market, matrices.row_market)
            )
            self._lps[span] = ParametricLp(matrices.linear, columns, rows)
        return self._lps[span]

    def clear(self, market: int, values: Floats) -> PartSolution | None:
        """One market; None if it is infeasible."""
        while solution := self.lp(market).solve(values):
            values[self.lp(market).columns] = solution.values
            if market == RESERVE or not self.watch(self.matrices.overloads_in(market, values)):
                return solution
        return None

    def region(self, market: int, values: Floats) -> Region | None:
        """Clears the reserve or the day-ahead market, and tells in which region it lands."""
        solution = self.clear(market, values)
        if solution is None:
            return None
        lp = self.lp(market)
        column_duals, row_duals = solution.column_duals * lp.can_move, solution.row_duals * lp.can_be_slack
        return Region(
            lp.columns[column_duals > _ZERO_DUAL],
            lp.columns[column_duals < -_ZERO_DUAL],
            lp.rows[row_duals > _ZERO_DUAL],
            lp.rows[row_duals < -_ZERO_DUAL],
        )

    def balance(self, values: Floats) -> Balancing | None:
        """Every wind scenario; None if any is infeasible."""
        end = BALANCING + len(self.matrices.system.wind.scenarios)
        while True:
            row_duals = np.zeros(len(self.matrices.row_market))
            for first in range(BALANCING, end, _SCENARIOS_IN_ONE_LP):
                lp = self.lp(first, min(first + _SCENARIOS_IN_ONE_LP, end))
                solution = lp.solve(values)
                if solution is None:
                    return None
                values[lp.columns], row_duals[lp.rows] = solution.values, solution.row_duals
            if not self.watch(self.matrices.overloads(values)):
                return Balancing(self.matrices.market_costs(values)[BALANCING:], row_duals)
