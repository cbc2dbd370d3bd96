"""The three markets compiled to one matrix, to which line limits are added as they come to matter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from gridgame_gui.markets.reserve_exchange.market.system import LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel

# Which market a column or row belongs to. Wind scenario k is BALANCING + k.
EXTRA_LOAD, SHARES, RESERVE, DAY_AHEAD, BALANCING = -1, 0, 1, 2, 3
_NO_LINE = -1

Limit = tuple[int, int]
"""A market and a line."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the model's variables and constraints are. Those of balancing have a row for each scenario."""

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
    extra_day_ahead_load: Indices
    extra_balancing_load: Indices
    requirement_rows: Indices

    def extra_load(self, market: int) -> Indices:
        return self.extra_day_ahead_load if market == DAY_AHEAD else self.extra_balancing_load


@dataclass(frozen=True, eq=False)
class MarketMatrices:
    """Columns run in market order: shares, reserve, day-ahead, balancing, and the extra loads last."""

    system: ReserveSystem
    layout: Layout
    linear: LinearModel
    """Costs are not weighted by probability."""
    column_market: Indices
    row_market: Indices
    row_line: Indices
    """The line whose limit a row states, if any."""
    row_flow_sign: Floats
    injection: csr_array
    """Less the load, at every bus in day-ahead and then in each wind scenario."""
    watched: tuple[Limit, ...] = ()

    @cached_property
    def ahead_count(self) -> int:
        """The number of columns that are decided before the wind is known."""
        return int(np.count_nonzero((self.column_market >= SHARES) & (self.column_market <= DAY_AHEAD)))

    @cached_property
    def ahead_columns(self) -> csr_array:
        """Those columns of the matrix, as rows."""
        return csr_array(self.linear.rows[:, : self.ahead_count].T)

    @cached_property
    def expected_cost(self) -> Floats:
        return self.linear.cost * self._probabilities(self.column_market)

    @cached_property
    def row_weights(self) -> Floats:
        return self._probabilities(self.row_market)

    @property
    def share_bounds(self) -> tuple[Floats, Floats]:
        count = len(self.system.links.names)
        return self.linear.lower[:count], self.linear.upper[:count]

    @property
    def free_links(self) -> Indices:
        return np.flatnonzero(np.less(*self.share_bounds))

    def for_coalition(self, free: LinkSet) -> MarketMatrices:
        """With its links' shares free, and those links open in balancing."""
        return self._restricted(
            *self.system.links.share_bounds(free), self.system.links.open_in_balancing(free)
        )

    def for_shares(self, shares: Floats, is_open: Flags) -> MarketMatrices:
        return self._restricted(shares, shares, is_open)

    def injections_mw(self, values: Floats) -> Floats:
        """Day-ahead and each wind scenario, by buses."""
        return (self.injection @ values).reshape(-1, len(self.system.load_mw)) - self.system.load_mw

    def market_costs(self, values: Floats) -> Floats:
        """Indexed by market."""
        return np.bincount(np.maximum(self.column_market, SHARES), self.linear.cost * values).astype(float)

    def overloads(self, values: Floats) -> list[Limit]:
        """Limits not yet in the matrix that these values break.

        A line that is overloaded in one wind scenario is returned for all: the others tend to follow.
        """
        broken = self.system.grid.is_overloaded(self.injections_mw(values).T)
        in_balancing = np.flatnonzero(broken[:, 1:].any(axis=1)).tolist()
        limits = [(DAY_AHEAD, line) for line in np.flatnonzero(broken[:, 0]).tolist()]
        limits += [(BALANCING + k, line) for line in in_balancing for k in range(broken.shape[1] - 1)]
        return [limit for limit in limits if limit not in self._stated]

    def overloads_in(self, market: int, values: Floats) -> list[Limit]:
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

    def watching(self, limits: list[Limit] | tuple[Limit, ...]) -> MarketMatrices:
        """With a row for each of these limits. Existing rows keep their places."""
        added = [limit for limit in dict.fromkeys(limits) if limit not in self._stated]
        if not added:
            return self
        grid, model = self.system.grid, self.linear
        markets, lines = np.array(added).T
        ptdf, lower, upper = grid.limit_rows(lines, self.system.load_mw)
        first_bus = np.repeat((markets - DAY_AHEAD) * len(grid.buses), np.diff(ptdf.indptr))
        spread = csr_array(
            (ptdf.data, ptdf.indices + first_bus, ptdf.indptr), (len(added), self.injection.shape[0])
        )
        linear = replace(
            model,
            rows=csr_array(vstack([model.rows, spread @ self.injection], format="csr")),
            row_lower=np.append(model.row_lower, lower),
            row_upper=np.append(model.row_upper, upper),
        )
        return replace(
            self,
            linear=linear,
            row_market=np.append(self.row_market, markets),
            row_line=np.append(self.row_line, lines),
            row_flow_sign=np.append(self.row_flow_sign, np.ones(len(added))),
            watched=(*self.watched, *added),
        )

    def watching_all(self, markets: range) -> MarketMatrices:
        limited = self.system.grid.limited_lines.tolist()
        return self.watching([(market, line) for market in markets for line in limited])

    def line_prices(self, row_duals: Floats, market: int) -> Floats:
        """The shadow price of each line's limit, signed as the flow that presses against it."""
        rows = np.flatnonzero((self.row_market == market) & (self.row_line != _NO_LINE))
        prices = -row_duals[rows] * self.row_flow_sign[rows]
        return np.bincount(self.row_line[rows], prices, len(self.system.grid.lines)).astype(float)

    def _restricted(self, least_shares: Floats, most_shares: Floats, is_open: Flags) -> MarketMatrices:
        lower, upper = self.linear.lower.copy(), self.linear.upper.copy()
        lower[: len(is_open)], upper[: len(is_open)] = least_shares, most_shares
        reach = np.where(is_open[self.layout.trade_link], np.inf, 0)
        lower[self.layout.trade], upper[self.layout.trade] = -reach, reach
        return replace(self, linear=replace(self.linear, lower=lower, upper=upper))

    def _probabilities(self, markets: Indices) -> Floats:
        return np.concatenate([np.ones(BALANCING), self.system.wind.probability])[np.maximum(markets, SHARES)]

    @cached_property
    def _day_ahead_injection(self) -> csr_array:
        return self.injection[: len(self.system.load_mw)]

    @cached_property
    def _stated(self) -> frozenset[Limit]:
        rows = self.row_line != _NO_LINE
        return frozenset(zip(self.row_market[rows].tolist(), self.row_line[rows].tolist(), strict=True))


def compile_markets(system: ReserveSystem) -> MarketMatrices:
    # Late, so that only the worker that compiles loads Pyomo.
    from pyomo.core import Constraint, Var

    from gridgame_gui.markets.reserve_exchange.market.model import build_model
    from gridgame_gui.solving.compiling import CompiledModel

    model = build_model(system)
    compiled = CompiledModel(model)
    row_count, column_count = compiled.linear.rows.shape
    column_market, row_market = np.full(column_count, EXTRA_LOAD), np.zeros(row_count, dtype=np.int64)
    column_market[compiled.columns(model.share)] = SHARES
    blocks = [model.reserve, model.day_ahead, *model.balancing.values()]
    for market, block in enumerate(blocks, start=RESERVE):
        column_market[compiled.columns(block.component_data_objects(Var))] = market
        row_market[compiled.rows(block.component_data_objects(Constraint))] = market
    row_line, row_flow_sign = np.full(row_count, _NO_LINE), np.zeros(row_count)
    tie_rows = compiled.rows(model.day_ahead.tie_limit)
    row_line[tie_rows], row_flow_sign[tie_rows] = np.array(list(model.day_ahead.tie_limit)).T
    injection, _ = compiled.expression_rows(term for block in blocks[1:] for term in block.injection)
    layout = _layout(system, model, compiled)
    return MarketMatrices(
        system, layout, compiled.linear, column_market, row_market, row_line, row_flow_sign, injection
    )


def _layout(system: ReserveSystem, model: Any, compiled: Any) -> Layout:
    def by_scenario(variable: str) -> Indices:
        return np.array([compiled.columns(block.component(variable)) for block in model.balancing.values()])

    trades = [len(lines) if system.holds_tie_lines else 1 for lines in system.links.tie_lines]
    return Layout(
        offers=np.array(list(model.reserve.sold), dtype=np.int64).reshape(-1, 2),
        sold=compiled.columns(model.reserve.sold),
        exchange=compiled.columns(model.reserve.exchange).reshape(2, -1),
        output=compiled.columns(model.day_ahead.output),
        scheduled_wind=compiled.columns(model.day_ahead.wind),
        used_wind=by_scenario("wind"),
        change=by_scenario("change"),
        shed=by_scenario("shed"),
        trade=by_scenario("trade"),
        trade_link=np.repeat(np.arange(len(trades)), trades),
        extra_day_ahead_load=compiled.columns(model.extra_load.day_ahead),
        extra_balancing_load=compiled.columns(model.extra_load.balancing),
        requirement_rows=compiled.rows(model.reserve.requirement).reshape(2, -1),
    )
