"""The three markets of many periods at given shares, cleared side by side, with ties broken by rule."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions, PeriodBounds, restated
from gridgame_gui.markets.reserve_exchange.market.infeasibility import explain_failure
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.ties import TieCosts
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.solving.parametric import LpPart
from gridgame_gui.solving.stacked import StackedLp, StackShape
from gridgame_gui.study.network.dc_grid import OVERLOAD_MW

CLEARED = 0
"""The `failed_market` of a period in which every market has cleared."""


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The values of all columns in each period, as far as its markets have cleared."""

    values: Floats
    failed_market: Indices

    @property
    def is_cleared(self) -> Flags:
        return self.failed_market == CLEARED


@dataclass(frozen=True, eq=False)
class StackedModel:
    """What the stacked markets of all days share. Its matrices have no lazy limits."""

    matrices: MarketMatrices

    @cached_property
    def tie_costs(self) -> TieCosts:
        return TieCosts.of(self.matrices)

    @cached_property
    def shapes(self) -> dict[int, StackShape]:
        matrices, flows, flow_costs, shapes = (
            self.matrices,
            self.tie_costs.flows,
            self.tie_costs.flow_costs,
            {},
        )
        for market in (RESERVE, DAY_AHEAD, BALANCING):
            own, rows = (np.flatnonzero(of == market) for of in (matrices.column_market, matrices.row_market))
            is_here = np.isin(flows, own)
            part = LpPart(matrices.linear, own, rows)
            shapes[market] = StackShape(part, np.searchsorted(own, flows[is_here]), flow_costs[is_here])
        return shapes

    def line_rows(self, market: int, lines: Indices) -> Floats:
        """The flow on each of these lines as a dense row over the market's own columns."""
        known = self._line_rows[market]
        for line in set(lines.tolist()) - known.keys():  # one by one, so that no row depends on the others
            own = self.injections[market][:, self.shapes[market].part.columns]
            known[line] = self.matrices.system.grid.ptdf(np.array([line]))[0] @ own
        return np.array([known[line] for line in lines.tolist()])

    @cached_property
    def injections(self) -> dict[int, csr_array]:
        """By market, the generation at each bus from all columns."""
        count, rows = len(self.matrices.system.load_mw), self.matrices.injection
        return {DAY_AHEAD: rows[:count], BALANCING: rows[count : 2 * count]}

    @cached_property
    def _line_rows(self) -> dict[int, dict[int, Floats]]:
        return {DAY_AHEAD: {}, BALANCING: {}}


class StackedMarkets:
    """The markets of some periods, alive in HiGHS, for one set of shares after another."""

    def __init__(self, model: StackedModel, conditions: Conditions) -> None:
        self._model, self._matrices, self._conditions = model, model.matrices, conditions
        self._bounds = PeriodBounds.of(model.matrices, conditions)
        self._lps: dict[int, StackedLp] = {}
        self._stated = {market: np.zeros((2, 0), dtype=np.int64) for market in model.shapes}
        """By market, the period and the line of each lazy limit that has a row."""

    def schedule(self, shares: Floats) -> Outcomes:
        """Clears reserve and day-ahead at these shares, which may differ by period."""
        bounds, count = self._bounds, len(self._conditions)
        row_upper = bounds.row_upper.copy()
        row_upper[:, bounds.share_rows] -= bounds.share_coefficients * shares[..., bounds.share_links]
        outcomes = Outcomes(np.zeros(bounds.cost.shape), np.full(count, CLEARED))
        for market in (RESERVE, DAY_AHEAD):
            self._clear(market, replace(bounds, row_upper=row_upper), outcomes)
        outcomes.values[:, self._matrices.columns.shares] = shares  # only now, or they would count twice
        return outcomes

    def planned(self, first_stages: Floats, failed_market: Indices) -> Outcomes:
        """The outcomes of first stages that were found in another way."""
        values = np.zeros(self._bounds.cost.shape)
        values[:, self._matrices.columns.first_stage] = first_stages
        return Outcomes(values, failed_market)

    def balance(self, scheduled: Outcomes, is_open: Flags, wind_mw: Floats) -> Outcomes:
        """Clears balancing on this wind, periods by farms, in the columns of the first wind scenario."""
        bounds, columns = self._bounds, self._matrices.columns
        reach = np.where(is_open[columns.trade_link], np.inf, 0)
        bounds.lower[:, columns.trade[0]], bounds.upper[:, columns.trade[0]] = -reach, reach
        bounds.upper[:, columns.used_wind[0]] = wind_mw
        outcomes = Outcomes(scheduled.values.copy(), scheduled.failed_market.copy())
        self._clear(BALANCING, bounds, outcomes)
        return outcomes

    def market_costs(self, outcomes: Outcomes) -> Floats:
        """Periods by markets: the cost of reserve, day-ahead and balancing."""
        costs = self._bounds.cost * outcomes.values
        return np.array([costs[:, shape.part.columns].sum(axis=1) for shape in self._model.shapes.values()]).T

    def shed_mw(self, outcomes: Outcomes) -> Floats:
        return outcomes.values[:, self._matrices.columns.shed[0]].sum(axis=1)

    def cause(self, outcomes: Outcomes, period: int, is_open: Flags, wind_mw: Floats, scenario: str) -> str:
        """Why a market failed in that period, given the links and the named wind that it was balanced on."""
        one, count = self._conditions.taken([period]), len(self._matrices.system.wind.scenarios)
        one = replace(
            one, wind_mw=np.tile(wind_mw[period], (1, count, 1)), probability=np.full((1, count), 1 / count)
        )
        values, matrices = outcomes.values[period].copy(), restated(self._matrices, one, 0)
        wind = replace(matrices.system.wind, scenarios=(scenario,) * count)
        matrices = replace(matrices, system=replace(matrices.system, wind=wind))
        markets = SequentialMarkets(matrices.for_shares(values[matrices.columns.shares], is_open))
        return str(explain_failure(markets, outcomes.failed_market[period], values))

    def _clear(self, market: int, bounds: PeriodBounds, outcomes: Outcomes) -> None:
        """Writes the market's outcome into `outcomes`, adding the line limits that it breaks."""
        shape, values, is_wanted = self._model.shapes[market], outcomes.values, outcomes.is_cleared
        part = shape.part
        if market not in self._lps:
            self._lps[market] = StackedLp(
                shape, (bounds.cost + self._model.tie_costs.linear)[:, part.columns]
            )
        lower, upper = bounds.lower[:, part.columns], bounds.upper[:, part.columns]
        own = part.bounds(
            lower, upper, bounds.row_lower[:, part.rows], bounds.row_upper[:, part.rows], values
        )
        given_flows = self._flows_mw(market, values)
        while True:
            periods, lines = self._stated[market]
            limit, given = self._conditions.limit_mw[periods, lines], given_flows[periods, lines]
            values[:, part.columns], is_feasible = self._lps[market].solve(
                own, (-limit - given, limit - given), is_wanted
            )
            outcomes.failed_market[is_wanted & ~is_feasible] = market
            is_wanted = is_feasible
            if market == RESERVE or not self._add_overloads(market, values, is_wanted):
                return

    def _flows_mw(self, market: int, values: Floats) -> Floats:
        if market == RESERVE:
            return self._conditions.limit_mw  # of the right shape; reserve has no line limits
        generation = self._model.injections[market] @ values.T
        return self._matrices.system.grid.flows_mw(generation - self._conditions.load_mw.T).T

    def _add_overloads(self, market: int, values: Floats, is_wanted: Flags) -> bool:
        is_over = np.abs(self._flows_mw(market, values)) > self._conditions.limit_mw + OVERLOAD_MW
        is_over[*self._stated[market]] = is_over[~is_wanted] = False
        periods, lines = is_over.nonzero()
        if len(lines):
            self._lps[market].add_rows(self._model.line_rows(market, lines), periods)
            self._stated[market] = np.hstack([self._stated[market], [periods, lines]])
        return bool(len(lines))
