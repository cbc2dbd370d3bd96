"""Clearing the three markets one after another, each at its own optimum."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    LineLimit,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.system import LinkSet
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.solving.parametric import ParametricLp, PartSolution

_ZERO_DUAL = 1e-7
_SCENARIOS_IN_ONE_LP = 10  # fewer calls to HiGHS, yet time grows in proportion to the scenarios


@dataclass(frozen=True, eq=False)
class CriticalRegion:
    """A critical region of a market, given by the bounds and rows that have a non-zero dual there.

    Shares and reserves appear only on right-hand sides, so those duals stay feasible when they change: by
    complementary slackness, any feasible point at which all of these are tight is optimal in that market.
    """

    columns_at_lower: Indices
    columns_at_upper: Indices
    rows_at_lower: Indices
    rows_at_upper: Indices

    @cached_property
    def key(self) -> bytes:
        return b"|".join(part.tobytes() for part in self._parts)

    def __and__(self, other: CriticalRegion) -> CriticalRegion:
        return CriticalRegion(*map(np.concatenate, zip(self._parts, other._parts, strict=True)))

    def tightened(
        self, matrices: MarketMatrices, shares: Floats | None = None
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The column and row bounds, lower and upper, within this region and at any given shares."""
        model = matrices.linear
        lower, upper = model.lower.copy(), model.upper.copy()
        row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
        upper[self.columns_at_lower] = lower[self.columns_at_lower]
        lower[self.columns_at_upper] = upper[self.columns_at_upper]
        row_upper[self.rows_at_lower] = row_lower[self.rows_at_lower]
        row_lower[self.rows_at_upper] = row_upper[self.rows_at_upper]
        if shares is not None:
            lower[matrices.columns.shares] = upper[matrices.columns.shares] = shares
        return lower, upper, row_lower, row_upper

    @property
    def _parts(self) -> tuple[Indices, ...]:
        return self.columns_at_lower, self.columns_at_upper, self.rows_at_lower, self.rows_at_upper


EVERYWHERE = CriticalRegion(*[np.zeros(0, dtype=np.int64)] * 4)


@dataclass(frozen=True, eq=False)
class Balancing:
    """The balancing markets as cleared: the cost of each wind scenario, and the duals."""

    costs: Floats
    row_duals: Floats
    """The duals cover all rows of the matrices, and are not weighted by probability."""


class SequentialMarkets:
    """The three markets alive in HiGHS. Clearing one writes its outcome into the given `values`."""

    def __init__(self, matrices: MarketMatrices) -> None:
        self.matrices = matrices
        self._lps: dict[tuple[int, int], ParametricLp] = {}

    def values_at(self, first_stage: Floats) -> Floats:
        return self.matrices.values_with(self.matrices.columns.first_stage, first_stage)

    def values_at_shares(self, shares: Floats) -> Floats:
        return self.matrices.values_with(self.matrices.columns.shares, shares)

    def set_coalition(self, free: LinkSet) -> None:
        """Frees the shares of these links and opens them in balancing. The LPs stay warm."""
        self.matrices = self.matrices.for_coalition(free)
        for (first, _), lp in self._lps.items():
            if first >= BALANCING:
                lp.take_column_bounds(self.matrices.linear)

    def add_line_limits(self, limits: list[LineLimit]) -> bool:
        """Gives these lazy line limits their rows, and returns whether there were any."""
        if not limits:
            return False
        self.matrices = self.matrices.with_line_limits(limits)
        changed = {market for market, _ in limits}
        self._lps = {span: lp for span, lp in self._lps.items() if changed.isdisjoint(range(*span))}
        return True

    def lp(self, first: int, stop: int | None = None) -> ParametricLp:
        """The parametric LP of one market, or of a run of wind scenarios."""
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
        """Clears one market, adding the line limits that it breaks. Returns None if it is infeasible."""
        while solution := self.lp(market).solve(values):
            values[self.lp(market).columns] = solution.values
            if market == RESERVE or not self.add_line_limits(self.matrices.overloads_in(market, values)):
                return solution
        return None

    def region(self, market: int, values: Floats) -> CriticalRegion | None:
        """Clears the reserve or the day-ahead market, and returns the critical region that it lands in."""
        solution = self.clear(market, values)
        if solution is None:
            return None
        lp = self.lp(market)
        column_duals, row_duals = solution.column_duals * lp.can_move, solution.row_duals * lp.can_be_slack
        return CriticalRegion(
            lp.columns[column_duals > _ZERO_DUAL],
            lp.columns[column_duals < -_ZERO_DUAL],
            lp.rows[row_duals > _ZERO_DUAL],
            lp.rows[row_duals < -_ZERO_DUAL],
        )

    def region_around(self, first_stage: Floats) -> CriticalRegion | None:
        """The critical region of both markets at a first stage whose reserve is optimal in its market."""
        values = self.values_at(first_stage)
        reserve = self.region(RESERVE, values.copy())
        day_ahead = reserve and self.region(DAY_AHEAD, values)
        return reserve & day_ahead if reserve and day_ahead else None

    def balance(self, values: Floats) -> Balancing | None:
        """Clears balancing in every wind scenario. Returns None if any of them is infeasible."""
        end = BALANCING + len(self.matrices.system.wind.scenarios)
        while True:
            row_duals = np.zeros(len(self.matrices.row_market))
            for first in range(BALANCING, end, _SCENARIOS_IN_ONE_LP):
                lp = self.lp(first, min(first + _SCENARIOS_IN_ONE_LP, end))
                solution = lp.solve(values)
                if solution is None:
                    return None
                values[lp.columns], row_duals[lp.rows] = solution.values, solution.row_duals
            if not self.add_line_limits(self.matrices.overloads(values)):
                return Balancing(self.matrices.market_costs(values)[BALANCING:], row_duals)
