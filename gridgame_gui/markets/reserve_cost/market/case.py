"""Everything that one clearing depends on. Equal cases clear alike, so a case is its own cache key."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.dc_grid import DcGrid

MwSeries = tuple[tuple[float, ...], ...]
"""The MW of each farm or customer, in each period."""


@dataclass(frozen=True)
class UnitOffer:
    """A quantity of energy or reserve that a unit offers at one price."""

    quantity_mw: float
    price: float


@dataclass(frozen=True)
class ThermalUnit:
    """A dispatchable unit in service, with its offers of energy and reserve."""

    name: str
    bus: int
    min_mw: float
    capacity_mw: float
    blocks: tuple[UnitOffer, ...]
    startup_cost: float
    initially_on: bool
    can_recommit: bool
    up: UnitOffer
    down: UnitOffer
    nonspin: UnitOffer


@dataclass(frozen=True)
class Customer:
    """A load, with the reliability that it asks for and the reserve that it offers."""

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
    """A wind farm. Its output is in the case's wind levels."""

    name: str
    bus: int
    price: float
    spill_cost: float
    error_weight: float


@dataclass(frozen=True)
class Level:
    """One outcome of the wind or of the load, with its probability."""

    probability: float
    mw: MwSeries


@dataclass(frozen=True)
class OutageState:
    """A state with one failed unit or line. The state with no name is the intact system."""

    probability: float
    name: str = ""
    unit: int | None = None
    line: int | None = None


@dataclass(frozen=True)
class JointScenario:
    """One combination of a wind level, a load level and an outage state."""

    probability: float
    wind_mw: MwSeries
    load_mw: MwSeries
    state: int
    """The position of the scenario's outage state among those of the case."""


@dataclass(frozen=True)
class Network:
    """The DC grid, with its fixed injections and its losses."""

    grid: DcGrid
    line_names: tuple[str, ...]
    """The AC lines and then the DC lines. A line's number is its place here."""
    fixed_injection_mw: tuple[float, ...]
    loss_per_mw2: tuple[float, ...]
    """Each line's loss coefficient, r/base_mva; all zero in a lossless study."""
    loss_segments: int

    @property
    def has_losses(self) -> bool:
        return any(self.loss_per_mw2)

    @property
    def dc_lines(self) -> range:
        """The numbers of the DC lines."""
        return range(len(self.grid.lines), len(self.line_names))


@dataclass(frozen=True)
class Case:
    """The whole input of one clearing. A comparison run is a case with one thing changed."""

    network: Network
    limited_lines: frozenset[int]
    units: tuple[ThermalUnit, ...]
    customers: tuple[Customer, ...]
    farms: tuple[Farm, ...]
    forecast_mw: MwSeries
    load_levels: tuple[Level, ...]
    wind_levels: tuple[Level, ...]
    outage_states: tuple[OutageState, ...]
    periods: tuple[int, ...]
    period_hours: float
    standard_demand_factor: float
    demand_factor_penalty: float | None
    """The price of exceeding a demand factor limit. None makes the limits hard."""

    @cached_property
    def scenarios(self) -> tuple[JointScenario, ...]:
        return tuple(
            JointScenario(wind.probability * load.probability * outage.probability, wind.mw, load.mw, state)
            for (state, outage), wind, load in product(
                enumerate(self.outage_states), self.wind_levels, self.load_levels
            )
        )

    @cached_property
    def forecast(self) -> Floats:
        """The forecast load, as an array of customers by periods."""
        return np.array(self.forecast_mw)

    @cached_property
    def wind(self) -> Floats:
        """The available wind, as an array of levels by farms by periods."""
        shape = (len(self.wind_levels), len(self.farms), len(self.periods))
        return np.array([level.mw for level in self.wind_levels], dtype=float).reshape(shape)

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
    probabilities: dict[MwSeries, float] = {}
    for level in levels:
        if level.probability > 0:
            probabilities[level.mw] = probabilities.get(level.mw, 0.0) + level.probability
    total = round(sum(probabilities.values()), 12)  # so that a second pass leaves the levels as they are
    return tuple(Level(round(probability / total, 15), mw) for mw, probability in probabilities.items())


@dataclass(frozen=True, eq=False)
class ReliabilityLimit:
    """A limit on a demand factor: the share of load expected to go unserved, summed over periods."""

    customer: str | None
    """The customer whose limit it is, or None for the system's."""
    members: Sequence[int]
    demand_factor: float
    forecast_mw: Floats

    @property
    def per_mw_unserved(self) -> Floats:
        """What an unserved MW adds to the demand factor in each period: 1/L, or 0 where there is no load."""
        load = self.forecast_mw
        return np.divide(1, load, out=np.zeros(len(load)), where=load > 0)

    @property
    def mean_load_mw(self) -> float:
        return float(self.forecast_mw.mean())

    def reached(self, unserved_mw: Floats) -> float:
        """The demand factor, from the expected shedding of all customers by periods."""
        return float(unserved_mw[list(self.members)].sum(axis=0) @ self.per_mw_unserved)


def reliability_limits(case: Case) -> list[ReliabilityLimit]:
    """Each customer's demand factor limit, and last the system's."""
    everyone = range(len(case.customers))
    return [
        *(
            ReliabilityLimit(customer.name, [j], customer.accepted_demand_factor, case.forecast[j])
            for j, customer in enumerate(case.customers)
        ),
        ReliabilityLimit(None, everyone, case.standard_demand_factor, case.forecast.sum(axis=0)),
    ]
