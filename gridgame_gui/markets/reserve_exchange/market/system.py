"""A study as the arrays that the three markets need."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.network.dc_grid import DcGrid, bus_loads_mw
from gridgame_gui.study.network.feeders import transmission_bus_of
from gridgame_gui.study.network.topology import buses_out_of_service, find_links
from gridgame_gui.study.study import Study

UP, DOWN = 0, 1
DIRECTIONS = ("upward", "downward")
"""Arrays by direction have upward reserve in their first row and downward in their second."""

ACTUAL_WIND = "actual wind"
"""The name of the one wind scenario on which a period is settled."""

_MOST_ENUMERATED_AREAS = 12  # beyond this, even listing every coalition's links is not worth trying

LinkSet = frozenset[int]
"""The links inside a coalition, which alone decide its cost."""
TODAY: LinkSet = frozenset()
"""Today's market, in which no link is inside a coalition."""


@dataclass(frozen=True, eq=False)
class Units:
    """The units in service. Identical ones at one bus count as one, which removes many tied optima."""

    names: tuple[tuple[str, ...], ...]
    bus: Indices
    capacity_mw: Floats
    price: Floats
    reserve_mw: Floats
    reserve_price: Floats
    is_flexible: Flags
    """Whether a unit offers reserve at its fixed capacity, even if it has none in this period."""


@dataclass(frozen=True, eq=False)
class WindScenarios:
    """The wind farms, and their output in each scenario."""

    farms: tuple[str, ...]
    bus: Indices
    scenarios: tuple[str, ...]
    probability: Floats
    output_mw: Floats
    """The output has a row for each scenario and a column for each farm."""
    forecast_mw: Floats


@dataclass(frozen=True, eq=False)
class Links:
    """The borders between areas that have a tie-line in service, AC or DC."""

    names: tuple[str, ...]
    areas: Indices
    """The two areas of each link. Exchange is positive from the first to the second."""
    tie_lines: tuple[Indices, ...]
    dc_lines: tuple[Indices, ...]
    capacity_mw: Floats
    existing_share: Floats
    max_share: Floats
    agreed_share: Floats

    @property
    def every(self) -> LinkSet:
        return frozenset(range(len(self.names)))

    def inside(self, coalition: int) -> LinkSet:
        """The links whose two areas are both members of the coalition."""
        pairs = enumerate(self.areas.tolist())
        return frozenset(link for link, (a, b) in pairs if coalition >> a & 1 and coalition >> b & 1)

    def share_bounds(self, free: LinkSet) -> tuple[Floats, Floats]:
        is_free = self._flags(free)
        least = np.where(is_free, 0, self.existing_share)
        return least, np.where(is_free, self.max_share, self.existing_share)

    def link_of(self, lines_by_link: tuple[Indices, ...]) -> dict[int, int]:
        """The link of each of `tie_lines`, or of each of `dc_lines`."""
        return {line: link for link, lines in enumerate(lines_by_link) for line in lines.tolist()}

    def agreed_shares(self, free: LinkSet) -> Floats:
        return np.where(self._flags(free), self.agreed_share, self.existing_share)

    def open_in_balancing(self, free: LinkSet) -> Flags:
        return self._flags(free) | (self.existing_share > 0)

    def _flags(self, links: LinkSet) -> Flags:
        return np.array([link in links for link in range(len(self.names))], dtype=bool)


@dataclass(frozen=True, eq=False)
class ReserveSystem:
    """The grid, areas, offers and wind of one reserve exchange study."""

    grid: DcGrid
    areas: tuple[str, ...]
    bus_area: Indices
    load_mw: Floats
    units: Units
    wind: WindScenarios
    links: Links
    given_requirement_mw: Floats
    """Each area's reserve requirement by direction, or NaN where the study leaves it to be sized."""
    value_of_lost_load: float
    holds_tie_lines: bool
    may_shed: Flags
    """The buses that have load to shed, in this period or in another that uses the same compiled model."""

    @classmethod
    def from_study(cls, study: Study, unit_series: Mapping[str, Hashable] | None = None) -> ReserveSystem:
        """Builds the system of a study that has no errors, at its fixed values.

        Units count as identical only if `unit_series` gives them the same.
        """
        grid, areas, buses = DcGrid.from_study(study), study.table("areas"), study.table("buses")
        place, bus_areas = grid_places(study, grid), buses.values("area")
        load = np.bincount([place[bus] for bus in buses.values("id")], bus_loads_mw(study))
        return cls(
            grid=grid,
            areas=tuple(areas.values("id")),
            bus_area=np.array(
                [areas.row_of_id.get(bus_areas[row], 0) for row in grid.bus_rows], dtype=np.int64
            ),
            load_mw=load.astype(float),
            units=_units(study, place, unit_series or {}),
            wind=_wind(study, place),
            links=_links(study, grid),
            given_requirement_mw=np.array(
                [areas.values("reserve_up_mw"), areas.values("reserve_down_mw")], float
            ),
            value_of_lost_load=study.setting("value_of_lost_load"),
            holds_tie_lines=study.setting("hold") == "tie_lines",
            may_shed=load > 0,
        )

    def every_link_set(self, most: int) -> list[LinkSet] | None:
        """The distinct link sets of all coalitions, or None if there are more than `most`."""
        if len(self.areas) > _MOST_ENUMERATED_AREAS:
            return None
        link_sets = list(dict.fromkeys(map(self.links.inside, range(1 << len(self.areas)))))
        return link_sets if len(link_sets) <= most else None

    def by_area(self, buses: Indices, values: Floats) -> Floats:
        return np.bincount(self.bus_area[buses], values, len(self.areas)).astype(float)

    @property
    def flexible_units(self) -> Indices:
        return np.flatnonzero(self.units.is_flexible)

    @property
    def loaded_buses(self) -> Indices:
        return np.flatnonzero(self.may_shed)

    @cached_property
    def offered_mw(self) -> Floats:
        return np.array([self.by_area(self.units.bus, offers) for offers in self.units.reserve_mw])

    @cached_property
    def wind_swing_mw(self) -> Floats:
        """The largest fall and rise of each area's wind from its forecast."""
        errors = np.array(
            [self.by_area(self.wind.bus, mw - self.wind.forecast_mw) for mw in self.wind.output_mw]
        )
        return np.maximum([-errors.min(axis=0), errors.max(axis=0)], 0)

    @cached_property
    def requirement_mw(self) -> Floats:
        sized = np.minimum(self.wind_swing_mw, self.offered_mw)
        return np.where(np.isnan(self.given_requirement_mw), sized, self.given_requirement_mw)

    @property
    def is_capped(self) -> Flags:
        """By direction and area, whether a sized requirement is more than the area's own offers can cover."""
        return np.isnan(self.given_requirement_mw) & (self.wind_swing_mw > self.offered_mw + 1e-6)

    def cap_text(self, direction: int, area: int) -> str:
        return (
            f"The wind in {self.areas[area]} calls for "
            f"{number_text(self.wind_swing_mw[direction, area])} MW of {DIRECTIONS[direction]} reserve, "
            f"but its units offer only {number_text(self.offered_mw[direction, area])} MW; "
            "its requirement is capped at that."
        )

    def capped_requirements(self) -> list[str]:
        """A warning for each capped requirement. Where nothing is offered, the checks have given one."""
        return [self.cap_text(*place) for place in np.argwhere(self.is_capped & (self.offered_mw > 0))]


def grid_places(study: Study, grid: DcGrid) -> dict[str, int]:
    """The position in the grid of every bus. A feeder's buses all stand at its transmission bus."""
    return {bus: grid.bus_position[at] for bus, at in transmission_bus_of(study).items()}


def link_capacities_mw(links: Links, limit_mw: Floats, dc_limit_mw: Floats) -> Floats:
    """Σ limits of each link's tie-lines, with the smaller of a DC line's two. Lines are the last axis."""
    smaller = dc_limit_mw.min(axis=-2)
    both = zip(links.tie_lines, links.dc_lines, strict=True)
    return np.stack(
        [limit_mw[..., ac].sum(axis=-1) + smaller[..., dc].sum(axis=-1) for ac, dc in both], axis=-1
    )


def _units(study: Study, place: dict[str, int], series: Mapping[str, Hashable]) -> Units:
    reserve = ("reserve_up_mw", "reserve_down_mw", "reserve_up_price", "reserve_down_price")
    offer = ("capacity_mw", "price", *reserve)
    cut_off = buses_out_of_service(study)
    alike: dict[tuple[tuple[float, ...], Hashable], list[str]] = {}
    for unit in study.table("units").records():
        if unit["in_service"] and unit["bus"] not in cut_off:
            fixed = (place[unit["bus"]], *(unit[column] for column in offer))
            alike.setdefault((fixed, series.get(unit["id"])), []).append(unit["id"])
    bus, capacity, price, up, down, up_price, down_price = np.array([fixed for fixed, _ in alike]).T
    count = np.array([len(names) for names in alike.values()])
    return Units(
        names=tuple(map(tuple, alike.values())),
        bus=bus.astype(np.int64),
        capacity_mw=capacity * count,
        price=price,
        reserve_mw=np.minimum([up, down], capacity) * count,
        reserve_price=np.array([up_price, down_price]),
        is_flexible=np.minimum(up + down, capacity) > 0,
    )


def _wind(study: Study, place: dict[str, int]) -> WindScenarios:
    farms, scenarios = study.table("wind_farms"), study.table("wind_scenarios")
    names = tuple(farms.values("id"))
    first = min(scenarios.values("period"), default=1)
    rows = [row for row in scenarios.records() if row["period"] == first] or [
        {"id": "no wind", "probability": 1.0, **dict.fromkeys(names, 0.0)}
    ]
    cut_off = buses_out_of_service(study)
    is_connected = [bus not in cut_off for bus in farms.values("bus")]
    probability = np.array([row["probability"] for row in rows])
    probability /= probability.sum()
    output_mw = np.array([[row[farm] for farm in names] for row in rows], dtype=float) * is_connected
    return WindScenarios(
        farms=names,
        bus=np.array([place[bus] for bus in farms.values("bus")], dtype=np.int64),
        scenarios=tuple(row["id"] for row in rows),
        probability=probability,
        output_mw=output_mw,
        forecast_mw=probability @ output_mw,
    )


def _links(study: Study, grid: DcGrid) -> Links:
    area = study.table("areas").row_of_id
    links = [link for link in find_links(study) if link.has_lines]
    found = Links(
        names=tuple(link.name for link in links),
        areas=np.array([(area[link.area_a], area[link.area_b]) for link in links], dtype=np.int64),
        tie_lines=tuple(np.searchsorted(grid.line_rows, link.tie_lines) for link in links),
        dc_lines=tuple(np.searchsorted(grid.dc_lines.rows, link.dc_lines) for link in links),
        capacity_mw=np.zeros(len(links)),
        existing_share=np.array([link.existing_share for link in links]),
        max_share=np.array([link.max_share for link in links]),
        agreed_share=np.array([link.agreed_share for link in links]),
    )
    return replace(found, capacity_mw=link_capacities_mw(found, grid.limit_mw, dc_limits_mw(grid)))


def dc_limits_mw(grid: DcGrid) -> Floats:
    """The DC lines' limits, forwards in the first row and backwards in the second."""
    return np.array([grid.dc_lines.limit_mw, grid.dc_lines.reverse_limit_mw])
