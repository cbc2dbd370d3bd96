"""Everything that one clearing depends on. Equal cases clear alike, so a case is its own cache key."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.dc_grid import DcGrid

Series = tuple[tuple[float, ...], ...]
"""MW of each farm or customer, in each period."""


@dataclass(frozen=True)
class Offer:
    quantity_mw: float
    price: float


@dataclass(frozen=True)
class Unit:
    name: str
    bus: int
    min_mw: float
    capacity_mw: float
    blocks: tuple[Offer, ...]
    startup_cost: float
    initially_on: bool
    can_recommit: bool
    up: Offer
    down: Offer
    nonspin: Offer


@dataclass(frozen=True)
class Customer:
    name: str
    bus: int
    accepted_demand_factor: float
    is_premium: bool
    value_of_lost_load: float
    utility: float
    flexible_share: float
    up_price: float
    down_price: float
    error_weight: float


@dataclass(frozen=True)
class Farm:
    name: str
    bus: int
    price: float
    spill_cost: float
    error_weight: float


@dataclass(frozen=True)
class Level:
    """One outcome of the wind, or of the load."""

    probability: float
    mw: Series


@dataclass(frozen=True)
class OutageState:
    """One failed unit or line, or with no name, none."""

    probability: float
    name: str = ""
    unit: int | None = None
    line: int | None = None


@dataclass(frozen=True)
class Scenario:
    probability: float
    wind_mw: Series
    load_mw: Series
    state: int
    """Its place among the outage states."""


@dataclass(frozen=True)
class Network:
    grid: DcGrid
    line_names: tuple[str, ...]
    fixed_injection_mw: tuple[float, ...]
    loss_per_mw2: tuple[float, ...]
    """r/base_mva for each line; all zero in a lossless study."""
    loss_segments: int

    @property
    def has_losses(self) -> bool:
        return any(self.loss_per_mw2)


@dataclass(frozen=True)
class Case:
    network: Network
    limited_lines: frozenset[int]
    units: tuple[Unit, ...]
    customers: tuple[Customer, ...]
    farms: tuple[Farm, ...]
    forecast_mw: Series
    load_levels: tuple[Level, ...]
    wind_levels: tuple[Level, ...]
    outage_states: tuple[OutageState, ...]
    periods: tuple[int, ...]
    period_hours: float
    standard_demand_factor: float
    demand_factor_penalty: float | None
    """None makes the limits hard."""

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        return tuple(
            Scenario(wind.probability * load.probability * outage.probability, wind.mw, load.mw, state)
            for (state, outage), wind, load in product(
                enumerate(self.outage_states), self.wind_levels, self.load_levels
            )
        )

    @cached_property
    def forecast(self) -> Floats:
        """Customers by periods."""
        return np.array(self.forecast_mw)

    @cached_property
    def wind(self) -> Floats:
        """Levels by farms by periods."""
        shape = (len(self.wind_levels), len(self.farms), len(self.periods))
        return np.array([level.mw for level in self.wind_levels], dtype=float).reshape(shape)

    @cached_property
    def expected_wind(self) -> Floats:
        return np.tensordot([level.probability for level in self.wind_levels], self.wind, 1)

    def with_limits_on(self, lines: Iterable[int]) -> Case:
        return replace(self, limited_lines=frozenset(lines))

    def with_farms(self, kept: Sequence[int]) -> Case:
        levels = (
            Level(level.probability, tuple(level.mw[farm] for farm in kept)) for level in self.wind_levels
        )
        return replace(
            self, farms=tuple(self.farms[farm] for farm in kept), wind_levels=distinct_levels(levels)
        )

    def with_load_as_forecast(self) -> Case:
        return replace(self, load_levels=(Level(1.0, self.forecast_mw),))


def distinct_levels(levels: Iterable[Level]) -> tuple[Level, ...]:
    """Joins equal levels, drops impossible ones, and makes the probabilities sum to 1."""
    probabilities: dict[Series, float] = {}
    for level in levels:
        if level.probability > 0:
            probabilities[level.mw] = probabilities.get(level.mw, 0.0) + level.probability
    total = round(sum(probabilities.values()), 12)  # so that a second pass leaves the levels as they are
    return tuple(Level(round(probability / total, 15), mw) for mw, probability in probabilities.items())
