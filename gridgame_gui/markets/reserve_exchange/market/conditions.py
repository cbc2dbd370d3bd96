"""What differs between periods, and the compiled markets restated for it without building them again."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.system import (
    DOWN,
    UP,
    ReserveSystem,
    dc_limits_mw,
    link_capacities_mw,
)
from gridgame_gui.solving.matrix import Floats, Indices


@dataclass(frozen=True, eq=False)
class Conditions:
    """The data of some periods. Every array has the periods first, and then the axes of the system's own."""

    load_mw: Floats
    capacity_mw: Floats
    price: Floats
    reserve_mw: Floats
    limit_mw: Floats
    dc_limit_mw: Floats
    requirement_mw: Floats
    forecast_mw: Floats
    wind_mw: Floats
    """Periods by wind scenarios by farms."""
    probability: Floats

    @classmethod
    def of(cls, *systems: ReserveSystem) -> Conditions:
        """Each system as one period."""
        return cls(*map(np.array, zip(*map(_own_conditions, systems), strict=True)))

    def __len__(self) -> int:
        return len(self.load_mw)

    def taken(self, periods: Indices | list[int]) -> Conditions:
        return Conditions(*(getattr(self, field.name)[periods] for field in fields(self)))

    def system(self, like: ReserveSystem, period: int) -> ReserveSystem:
        """One period's system, given one with the same grid, units and number of wind scenarios."""
        limit, (forwards, backwards) = self.limit_mw[period], self.dc_limit_mw[period]
        dc_lines = replace(like.grid.dc_lines, limit_mw=forwards, reverse_limit_mw=backwards)
        return replace(
            like,
            grid=like.grid.with_limits(limit, dc_lines),
            load_mw=self.load_mw[period],
            units=replace(
                like.units,
                capacity_mw=self.capacity_mw[period],
                price=self.price[period],
                reserve_mw=self.reserve_mw[period],
            ),
            wind=replace(
                like.wind,
                probability=self.probability[period],
                output_mw=self.wind_mw[period],
                forecast_mw=self.forecast_mw[period],
            ),
            links=replace(
                like.links, capacity_mw=link_capacities_mw(like.links, limit, self.dc_limit_mw[period])
            ),
            given_requirement_mw=self.requirement_mw[period],
        )


def _own_conditions(system: ReserveSystem) -> tuple[Floats, ...]:
    units, wind = system.units, system.wind
    return (
        *(system.load_mw, units.capacity_mw, units.price, units.reserve_mw),
        *(system.grid.limit_mw, dc_limits_mw(system.grid), system.requirement_mw),
        *(wind.forecast_mw, wind.output_mw, wind.probability),
    )


@dataclass(frozen=True, eq=False)
class PeriodBounds:
    """The costs and bounds of the compiled markets in some periods, which are the first axis."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    share_rows: Indices
    """The rows that have a share in them. Its coefficient is a line's limit, and so differs too."""
    share_links: Indices
    share_coefficients: Floats

    @classmethod
    def of(cls, matrices: MarketMatrices, conditions: Conditions) -> PeriodBounds:
        """Follows `model.build_model`, for matrices with no lazy limits. It sets no wind of a scenario."""
        linear = matrices.linear
        vectors = (linear.cost, linear.lower, linear.upper, linear.row_lower, linear.row_upper)
        cost, lower, upper, row_lower, row_upper = (
            np.tile(vector, (len(conditions), 1)) for vector in vectors
        )
        bounds = cls(cost, lower, upper, row_lower, row_upper, *_share_terms(matrices, conditions))
        bounds._set_columns(matrices, conditions)
        bounds._set_rows(matrices, conditions)
        return bounds

    def _set_columns(self, matrices: MarketMatrices, conditions: Conditions) -> None:
        columns, system, reserve = matrices.columns, matrices.system, conditions.reserve_mw
        flexible, has_ceiling = system.flexible_units, np.isfinite(matrices.linear.upper[columns.output])
        self.cost[:, columns.output] = conditions.price
        self.cost[:, columns.change] = conditions.price[:, None, flexible]
        self.upper[:, columns.sold] = reserve[:, *columns.offers.T]
        self.upper[:, columns.output[has_ceiling]] = conditions.capacity_mw[:, has_ceiling]
        self.upper[:, columns.scheduled_wind] = conditions.forecast_mw
        self.lower[:, columns.change] = -reserve[:, None, DOWN, flexible]
        self.upper[:, columns.change] = reserve[:, None, UP, flexible]
        self.upper[:, columns.shed] = conditions.load_mw[:, None, system.loaded_buses].clip(0)

    def _set_rows(self, matrices: MarketMatrices, conditions: Conditions) -> None:
        rows, system, (direction, unit) = matrices.rows, matrices.system, matrices.columns.offers.T
        self.row_lower[:, rows.requirement] = conditions.requirement_mw
        self.row_upper[:, rows.room[direction == UP]] = conditions.capacity_mw[:, unit[direction == UP]]
        self.row_upper[:, rows.tie_limit] = conditions.limit_mw[
            :, np.concatenate(system.links.tie_lines), None
        ]
        self.row_upper[:, rows.dc_limit] = conditions.dc_limit_mw.transpose(0, 2, 1)[:, None]
        more_load = (matrices.load_rows @ (conditions.load_mw - system.load_mw).T).T
        self.row_lower[:] -= more_load
        self.row_upper[:] -= more_load


def _share_terms(matrices: MarketMatrices, conditions: Conditions) -> tuple[Indices, Indices, Floats]:
    links, rows = matrices.system.links, matrices.rows
    ac, dc = links.link_of(links.tie_lines), links.link_of(links.dc_lines)
    capacity = link_capacities_mw(links, conditions.limit_mw, conditions.dc_limit_mw)
    terms = (  # each as its rows by signs, and for each pair of rows the link and the coefficient
        *((exchange, range(len(links.names)), -capacity) for exchange in rows.exchange_limit),
        (rows.tie_limit, ac.values(), conditions.limit_mw[:, list(ac)]),
        (rows.dc_limit[0, list(dc)], dc.values(), conditions.dc_limit_mw.min(axis=1)[:, list(dc)]),
    )
    return (
        np.concatenate([pairs.ravel() for pairs, _, _ in terms]),
        np.repeat([link for _, of_pairs, _ in terms for link in of_pairs], 2),
        np.repeat(np.hstack([coefficients for _, _, coefficients in terms]), 2, axis=1),
    )


def restated(matrices: MarketMatrices, conditions: Conditions, period: int) -> MarketMatrices:
    """The markets of one period, from matrices with as many wind scenarios and no lazy limits."""
    bounds = PeriodBounds.of(matrices, conditions.taken([period]))
    bounds.upper[0, matrices.columns.used_wind] = conditions.wind_mw[period]
    places = (bounds.share_rows.astype(np.int32), bounds.share_links.astype(np.int32))
    shares = csr_array((bounds.share_coefficients[0], places), shape=matrices.linear.rows.shape)
    linear = replace(
        matrices.linear,
        cost=bounds.cost[0],
        lower=bounds.lower[0],
        upper=bounds.upper[0],
        rows=matrices.rows_without_shares + shares,
        row_lower=bounds.row_lower[0],
        row_upper=bounds.row_upper[0],
    )
    return replace(matrices, system=conditions.system(matrices.system, period), linear=linear)
