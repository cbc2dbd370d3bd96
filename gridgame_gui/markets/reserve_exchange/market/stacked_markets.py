"""The three markets of many periods at given shares, cleared side by side, with ties broken by rule."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions, PeriodBounds, restated
from gridgame_gui.markets.reserve_exchange.market.infeasibility import explain_failure
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
)
from gridgame_gui.markets.reserve_exchange.market.stacked_model import StackedModel
from gridgame_gui.solving.complementarity import Binding, implied_duals
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.solving.stacked import Bounds, StackedLp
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
class Constraints:
    """What binds in one market of some outcomes: its own columns, its kept rows and its lazy line limits."""

    market: int
    columns: Binding
    rows: Binding
    lines: Binding


@dataclass(frozen=True, eq=False)
class Duals:
    """Two choices of a market's duals. Both arrays have the choices first, and then the periods."""

    rows: Floats
    """The duals of its kept rows."""
    line_price: Floats
    """The shadow price of each lazy line limit, signed as the flow that presses against it."""


class StackedMarkets:
    """The markets of some periods, alive in HiGHS, for one set of shares after another."""

    def __init__(self, model: StackedModel, conditions: Conditions) -> None:
        self.model, self._matrices, self.conditions = model, model.matrices, conditions
        self._bounds = PeriodBounds.of(model.matrices, conditions)
        self._lps: dict[int, StackedLp] = {}
        self._stated = {market: np.zeros((2, 0), dtype=np.int64) for market in model.shapes}
        """By market, the period and the line of each lazy limit that has a row."""

    def schedule(self, shares: Floats) -> Outcomes:
        """Clears reserve and day-ahead at these shares, which may differ by period."""
        bounds = self._at_shares(shares)
        outcomes = Outcomes(np.zeros(bounds.cost.shape), np.full(len(self.conditions), CLEARED))
        for market in (RESERVE, DAY_AHEAD):
            self._clear(market, bounds, outcomes)
        outcomes.values[:, self._matrices.columns.shares] = shares  # only now, or they would count twice
        return outcomes

    def planned(self, first_stages: Floats, failed_market: Indices) -> Outcomes:
        """The outcomes of first stages that were found in another way."""
        values = np.zeros(self._bounds.cost.shape)
        values[:, self._matrices.columns.first_stage] = first_stages
        return Outcomes(values, failed_market)

    def balance(self, scheduled: Outcomes, is_open: Flags, wind_mw: Floats) -> Outcomes:
        """Clears balancing on this wind, periods by farms, in the columns of the first wind scenario."""
        self.prepare_balancing(is_open, wind_mw)
        outcomes = Outcomes(scheduled.values.copy(), scheduled.failed_market.copy())
        self._clear(BALANCING, self._bounds, outcomes)
        return outcomes

    def prepare_balancing(self, is_open: Flags, wind_mw: Floats) -> None:
        """Sets the open links and the wind at which balancing is next cleared or priced."""
        bounds, columns = self._bounds, self._matrices.columns
        reach = np.where(is_open[columns.trade_link], np.inf, 0)
        bounds.lower[:, columns.trade[0]], bounds.upper[:, columns.trade[0]] = -reach, reach
        bounds.upper[:, columns.used_wind[0]] = wind_mw

    def constraints(self, market: int, outcomes: Outcomes) -> Constraints:
        part, values, shares = (
            self.model.shapes[market].part,
            outcomes.values.copy(),
            self._matrices.columns.shares,
        )
        bounds = self._bounds if market == BALANCING else self._at_shares(values[:, shares])
        values[:, shares] = 0
        lower, upper, row_lower, row_upper = self._own_bounds(market, bounds, values)
        own, limit = (
            values[:, part.columns],
            np.where(self.model.is_lazy[market], self.conditions.limit_mw, np.inf),
        )
        return Constraints(
            market,
            Binding.of(own, lower, upper),
            Binding.of(own @ self.model.kept_rows[market].T, row_lower, row_upper),
            Binding.of(self._flows_mw(market, values), -limit, limit),
        )

    def extreme_duals(self, binding: Constraints, is_wanted: Flags, sides: tuple[int, int]) -> Duals:
        """Valid duals at the lowest or the highest prices, without the costs that break ties.

        They follow from what binds alone, and so do not depend on what was solved before or beside.
        """
        market, part = binding.market, self.model.shapes[binding.market].part
        self._state_limits(market, binding.lines.is_held, is_wanted)
        stated, rows = tuple(self._stated[market]), part.rows[part.kept]
        found = Duals(*(np.zeros((2, *each.is_low.shape)) for each in (binding.rows, binding.lines)))
        for side in dict.fromkeys(sides):
            leeway, choices = self.model.leeways[side], np.equal(sides, side)
            least, most = binding.lines.step_bounds(leeway.lines, leeway.lines)
            bounds = (
                *binding.columns.step_bounds(leeway.below[part.columns], leeway.above[part.columns]),
                *binding.rows.step_bounds(leeway.rows[rows], leeway.rows[rows]),
            )
            found.rows[choices], of_lines = self._lp(market).row_duals(
                self._bounds.cost[:, part.columns], bounds, (least[stated], most[stated]), is_wanted
            )
            found.line_price[np.flatnonzero(choices)[:, None], *stated] = -of_lines
        return found

    def implied_duals(self, binding: Constraints) -> tuple[Duals, Flags]:
        """Duals that take no solving but need not be valid, as `complementarity.implied_duals` has them."""
        market, is_full = binding.market, binding.lines.is_held
        lines, kept = np.flatnonzero(is_full.any(axis=0)), self.model.kept_rows[market]
        duals, exist = implied_duals(
            np.vstack([kept, self.model.line_rows(market, lines)]) if len(lines) else kept,
            self._bounds.cost[:, self.model.shapes[market].part.columns],
            ~binding.columns.is_held,
            np.hstack([binding.rows.is_held, is_full[:, lines]]),
        )
        line_price = np.zeros((2, *is_full.shape))
        line_price[..., lines] = -duals[..., len(kept) :]
        return Duals(duals[..., : len(kept)], line_price), exist

    def spending(self, outcomes: Outcomes) -> Floats:
        """Periods by columns: what each costs."""
        return self._bounds.cost * outcomes.values

    def market_costs(self, outcomes: Outcomes) -> Floats:
        """Periods by markets: the cost of reserve, day-ahead and balancing."""
        costs = self.spending(outcomes)
        return np.array([costs[:, shape.part.columns].sum(axis=1) for shape in self.model.shapes.values()]).T

    def shed_mw(self, outcomes: Outcomes) -> Floats:
        return outcomes.values[:, self._matrices.columns.shed[0]].sum(axis=1)

    def cause(self, outcomes: Outcomes, period: int, is_open: Flags, wind_mw: Floats, scenario: str) -> str:
        """Why a market failed in that period, given the links and the named wind that it was balanced on."""
        one, count = self.conditions.taken([period]), len(self._matrices.system.wind.scenarios)
        one = replace(
            one, wind_mw=np.tile(wind_mw[period], (1, count, 1)), probability=np.full((1, count), 1 / count)
        )
        values, matrices = outcomes.values[period].copy(), restated(self._matrices, one, 0)
        wind = replace(matrices.system.wind, scenarios=(scenario,) * count)
        matrices = replace(matrices, system=replace(matrices.system, wind=wind))
        markets = SequentialMarkets(matrices.for_shares(values[matrices.columns.shares], is_open))
        return str(explain_failure(markets, outcomes.failed_market[period], values))

    def _at_shares(self, shares: Floats) -> PeriodBounds:
        bounds, row_upper = self._bounds, self._bounds.row_upper.copy()
        row_upper[:, bounds.share_rows] -= bounds.share_coefficients * shares[..., bounds.share_links]
        return replace(bounds, row_upper=row_upper)

    def _lp(self, market: int) -> StackedLp:
        if market not in self._lps:
            shape, cost = self.model.shapes[market], self._bounds.cost + self.model.tie_costs.linear
            self._lps[market] = StackedLp(shape, cost[:, shape.part.columns])
        return self._lps[market]

    def _own_bounds(self, market: int, bounds: PeriodBounds, values: Floats) -> Bounds:
        part = self.model.shapes[market].part
        lower, upper = bounds.lower[:, part.columns], bounds.upper[:, part.columns]
        return part.bounds(
            lower, upper, bounds.row_lower[:, part.rows], bounds.row_upper[:, part.rows], values
        )

    def _clear(self, market: int, bounds: PeriodBounds, outcomes: Outcomes) -> None:
        """Writes the market's outcome into `outcomes`, adding the line limits that it breaks."""
        columns, values, is_wanted = (
            self.model.shapes[market].part.columns,
            outcomes.values,
            outcomes.is_cleared,
        )
        own, given_flows = self._own_bounds(market, bounds, values), self._flows_mw(market, values)
        while True:
            periods, lines = self._stated[market]
            limit, given = self.conditions.limit_mw[periods, lines], given_flows[periods, lines]
            values[:, columns], is_feasible = self._lp(market).solve(
                own, (-limit - given, limit - given), is_wanted
            )
            outcomes.failed_market[is_wanted & ~is_feasible] = market
            is_wanted = is_feasible
            if market == RESERVE:
                return
            is_over = np.abs(self._flows_mw(market, values)) > self.conditions.limit_mw + OVERLOAD_MW
            if not self._state_limits(market, is_over, is_wanted):
                return

    def _flows_mw(self, market: int, values: Floats) -> Floats:
        if market == RESERVE:
            return np.zeros(self.conditions.limit_mw.shape)
        generation = self.model.injections[market] @ values.T
        return self._matrices.system.grid.flows_mw(generation - self.conditions.load_mw.T).T

    def _state_limits(self, market: int, is_needed: Flags, is_wanted: Flags) -> bool:
        """Gives a row to these limits, periods by lines, and returns whether any had none."""
        is_needed[*self._stated[market]] = is_needed[~is_wanted] = False
        periods, lines = is_needed.nonzero()
        if len(lines):
            self._lp(market).add_rows(self.model.line_rows(market, lines), periods)
            self._stated[market] = np.hstack([self._stated[market], [periods, lines]])
        return bool(len(lines))
