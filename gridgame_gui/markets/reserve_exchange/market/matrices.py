"""The three markets as one matrix, with lazy line limits: a limit gets a row only once it is broken."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.system import LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel

# Which market a column or row belongs to. Wind scenario k is BALANCING + k.
EXTRA_LOAD, SHARES, RESERVE, DAY_AHEAD, BALANCING = -1, 0, 1, 2, 3
NO_LINE = -1

LineLimit = tuple[int, int]
"""The limit of one line in one market, as (market, line)."""


@dataclass(frozen=True, eq=False)
class MarketColumns:
    """The matrix's columns by name. Those of balancing have a row for each wind scenario.

    Every slice but `second_stage` starts at column 0, so a vector or an LP that stops after some market is
    indexed by the same names.
    """

    shares: slice
    shares_and_sold: slice
    """The parameters of the day-ahead market."""
    through_reserve: slice
    """The shares and the whole reserve market."""
    first_stage: slice
    """All that is decided before the wind is known: shares, reserve and the day-ahead schedule."""
    second_stage: slice
    offers: Indices
    """The direction and the unit of each `sold` column."""
    sold: Indices
    exchange: Indices
    output: Indices
    scheduled_wind: Indices
    used_wind: Indices
    change: Indices
    shed: Indices
    trade: Indices
    trade_link: Indices
    """The link of each column of `trade`, which ends with the changes of flow on DC tie-lines."""
    tie_flow: Indices
    dc_flow: Indices
    dc_change: Indices
    extra_day_ahead_load: Indices
    extra_balancing_load: Indices

    def parameters(self, market: int) -> slice:
        """The earlier decisions on which the reserve or the day-ahead market depends."""
        return self.shares if market == RESERVE else self.shares_and_sold

    def extra_load(self, market: int) -> Indices:
        return self.extra_day_ahead_load if market == DAY_AHEAD else self.extra_balancing_load


@dataclass(frozen=True, eq=False)
class MarketRows:
    """The rows whose bounds differ between periods. Where there is an axis of two signs, it is the last."""

    requirement: Indices
    """Directions by areas."""
    exchange_limit: Indices
    """Directions by links by signs."""
    room: Indices
    """One for each of `MarketColumns.offers`."""
    tie_physics: Indices
    """The rows that make the AC tie-lines' flows follow the injections, link after link."""
    tie_limit: Indices
    """The AC tie-lines, link after link, by signs."""
    dc_limit: Indices
    """Day-ahead and then each wind scenario, by DC lines, by signs."""


@dataclass(frozen=True, eq=False)
class MarketMatrices:
    """The joint LP of the reserve, day-ahead and balancing markets, with the shares as columns."""

    system: ReserveSystem
    columns: MarketColumns
    rows: MarketRows
    linear: LinearModel
    """The LP, whose costs are not yet weighted by the probability of their wind scenario."""
    column_market: Indices
    row_market: Indices
    row_line: Indices
    """For each row, the line whose limit it states, or `NO_LINE`. DC lines count on from the others."""
    row_flow_sign: Floats
    injection: csr_array
    """Gives the generation at every bus, day-ahead and then in each wind scenario, from all columns."""
    lazy_limits: tuple[LineLimit, ...] = ()

    @property
    def first_stage_count(self) -> int:
        return int(self.columns.first_stage.stop)

    @cached_property
    def first_stage_rows(self) -> csr_array:
        """The first-stage columns transposed, which turn row duals into the slopes of a Benders cut."""
        return csr_array(self.linear.rows[:, self.columns.first_stage].T)

    @cached_property
    def load_rows(self) -> csr_array:
        """How each row's value changes with the load at each bus."""
        return csr_array(self.linear.rows[:, self.columns.extra_day_ahead_load])

    @cached_property
    def rows_without_shares(self) -> csr_array:
        rows = csr_array(self.linear.rows.multiply(self.column_market != SHARES))
        rows.eliminate_zeros()
        return rows

    @cached_property
    def expected_cost(self) -> Floats:
        return self.linear.cost * self._probabilities(self.column_market)

    @cached_property
    def row_weights(self) -> Floats:
        return self._probabilities(self.row_market)

    @property
    def share_bounds(self) -> tuple[Floats, Floats]:
        return self.linear.lower[self.columns.shares], self.linear.upper[self.columns.shares]

    @property
    def free_links(self) -> Indices:
        return np.flatnonzero(np.less(*self.share_bounds))

    def for_coalition(self, free: LinkSet) -> MarketMatrices:
        """The markets with the shares of the coalition's links free, and those links open in balancing."""
        return self._restricted(
            *self.system.links.share_bounds(free), self.system.links.open_in_balancing(free)
        )

    def for_shares(self, shares: Floats, is_open: Flags) -> MarketMatrices:
        return self._restricted(shares, shares, is_open)

    def values_with(self, columns: slice, given: Floats) -> Floats:
        """A vector over all columns that is 0 but for these, such as the shares or the first stage."""
        values = np.zeros(len(self.column_market))
        values[columns] = given
        return values

    def injections_mw(self, values: Floats) -> Floats:
        """The net injection at each bus, with a row for day-ahead and one for each wind scenario."""
        return (self.injection @ values).reshape(-1, len(self.system.load_mw)) - self.system.load_mw

    def market_costs(self, values: Floats) -> Floats:
        """The cost of each market, indexed by `RESERVE`, `DAY_AHEAD` and `BALANCING` + scenario."""
        return np.bincount(np.maximum(self.column_market, SHARES), self.linear.cost * values).astype(float)

    def overloads(self, values: Floats) -> list[LineLimit]:
        """The line limits that these values break and that have no row yet.

        A line that is overloaded in one wind scenario is returned for all: the others tend to follow.
        """
        broken = self.system.grid.is_overloaded(self.injections_mw(values).T)
        in_balancing = np.flatnonzero(broken[:, 1:].any(axis=1)).tolist()
        limits = [(DAY_AHEAD, line) for line in np.flatnonzero(broken[:, 0]).tolist()]
        limits += [(BALANCING + k, line) for line in in_balancing for k in range(broken.shape[1] - 1)]
        return [limit for limit in limits if limit not in self._stated]

    def overloads_in(self, market: int, values: Floats) -> list[LineLimit]:
        if market == DAY_AHEAD:
            injection = self._day_ahead_injection @ values - self.system.load_mw
        else:
            injection = self.injections_mw(values)[market - DAY_AHEAD]
        lines = self.system.grid.is_overloaded(injection).nonzero()[0].tolist()
        return [(market, line) for line in lines if (market, line) not in self._stated]

    def day_ahead_limit_slacks(self, values: Floats, moves: Floats) -> tuple[Floats, Floats]:
        """The slack of every line's day-ahead limit, with a row or not, and its slope along each move."""
        injection = self._day_ahead_injection
        return self.system.grid.limit_slacks(injection @ values - self.system.load_mw, injection @ moves)

    def with_line_limits(self, limits: list[LineLimit] | tuple[LineLimit, ...]) -> MarketMatrices:
        """The markets with a PTDF row for each of these limits. Existing rows keep their places."""
        added = [limit for limit in dict.fromkeys(limits) if limit not in self._stated]
        if not added:
            return self
        grid = self.system.grid
        markets, lines = np.array(added).T
        ptdf, lower, upper = grid.limit_rows(lines, self.system.load_mw)
        first_bus = np.repeat((markets - DAY_AHEAD) * len(grid.buses), np.diff(ptdf.indptr))
        spread = csr_array(
            (ptdf.data, ptdf.indices + first_bus, ptdf.indptr), (len(added), self.injection.shape[0])
        )
        return replace(
            self,
            linear=self.linear.with_rows(spread @ self.injection, lower, upper),
            row_market=np.append(self.row_market, markets),
            row_line=np.append(self.row_line, lines),
            row_flow_sign=np.append(self.row_flow_sign, np.ones(len(added))),
            lazy_limits=(*self.lazy_limits, *added),
        )

    def with_all_line_limits(self, markets: range) -> MarketMatrices:
        limited = self.system.grid.limited_lines.tolist()
        return self.with_line_limits([(market, line) for market in markets for line in limited])

    def line_prices(self, row_duals: Floats, market: int) -> Floats:
        """The shadow price of each limit of `all_lines`, signed as the flow that presses against it."""
        rows = np.flatnonzero((self.row_market == market) & (self.row_line != NO_LINE))
        prices = -row_duals[rows] * self.row_flow_sign[rows]
        return np.bincount(self.row_line[rows], prices, len(self.system.grid.all_lines)).astype(float)

    def _restricted(self, least_shares: Floats, most_shares: Floats, is_open: Flags) -> MarketMatrices:
        lower, upper = self.linear.lower.copy(), self.linear.upper.copy()
        lower[self.columns.shares], upper[self.columns.shares] = least_shares, most_shares
        reach = np.where(is_open[self.columns.trade_link], np.inf, 0)
        lower[self.columns.trade], upper[self.columns.trade] = -reach, reach
        return replace(self, linear=replace(self.linear, lower=lower, upper=upper))

    def _probabilities(self, markets: Indices) -> Floats:
        return np.concatenate([np.ones(BALANCING), self.system.wind.probability])[np.maximum(markets, SHARES)]

    @cached_property
    def _day_ahead_injection(self) -> csr_array:
        return self.injection[: len(self.system.load_mw)]

    @cached_property
    def _stated(self) -> frozenset[LineLimit]:
        rows = self.row_line != NO_LINE
        return frozenset(zip(self.row_market[rows].tolist(), self.row_line[rows].tolist(), strict=True))


def compile_markets(system: ReserveSystem, *, sums_units: bool = True) -> MarketMatrices:
    # Late, so that only the worker that compiles loads Pyomo.
    from gridgame_gui.markets.reserve_exchange.market.compiling import compiled_matrices

    return compiled_matrices(system, sums_units)
