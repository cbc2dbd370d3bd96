"""What can be seen of today's markets without solving them: offers that are missing, and sure shortfalls.

All are warnings, so that a scenario with one is run, and fails alone with its explanation.
"""

from collections.abc import Collection, Iterator

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.system import (
    DIRECTIONS,
    DOWN,
    UP,
    ReserveSystem,
    dc_limits_mw,
)
from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.study.network.topology import island_labels
from gridgame_gui.study.problems import Problem, warning
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text

_COLUMNS = ("reserve_up_mw", "reserve_down_mw")
_NEEDS = ("reserve_up_need", "reserve_down_need")
_SHORT_MW = 1e-4


def shortfalls(study: Study, series: Collection[str]) -> Iterator[Problem]:
    """The study has no errors. A figure that one of the named `series` may replace proves nothing."""
    system = ReserveSystem.from_study(study)
    yield from _missing_offers(study, system, is_one_period=not series)
    if "unit_capacity" in series or ("line_limit" in series and system.links.existing_share.any()):
        return
    for direction in (UP, DOWN):
        needs = study.table(_NEEDS[direction])
        is_fixed = ~np.isin(system.areas, needs.series_columns if needs.name in series else ())
        required = np.nan_to_num(system.given_requirement_mw[direction]) * is_fixed
        yield from _reserve_shortfalls(study, system, direction, required)
    if not series:
        yield from _energy_shortfalls(study, system)


def _missing_offers(study: Study, system: ReserveSystem, *, is_one_period: bool) -> Iterator[Problem]:
    def at_offer(areas: Collection[int], direction: int, message: str) -> Problem:
        units, own = (
            study.table("units"),
            np.flatnonzero(np.isin(system.bus_area[system.units.bus], list(areas))),
        )
        if len(own):
            return warning(
                units, units.row_of_id[system.units.names[own[0]][0]], _COLUMNS[direction], message
            )
        return warning(study.table("areas"), min(areas), _COLUMNS[direction], message)

    if not system.offered_mw.any():
        yield at_offer(
            range(len(system.areas)),
            UP,
            "No unit offers reserve, so there is none to exchange, and a blank requirement is capped at 0. "
            "Type the MW that a unit offers in reserve_up_mw and reserve_down_mw.",
        )
    elif is_one_period:
        for direction, area in np.argwhere(system.is_capped & (system.offered_mw == 0)).tolist():
            advice = f"Type an offer in {_COLUMNS[direction]} of a unit there."
            yield at_offer([area], direction, f"{system.cap_text(direction, area)} {advice}")


def _reserve_shortfalls(
    study: Study, system: ReserveSystem, direction: int, required: Floats
) -> Iterator[Problem]:
    is_named = np.zeros(len(system.areas), dtype=bool)
    for group in _groups(system):
        need, supply = (
            required[group].sum(),
            system.offered_mw[direction, group].sum() + _imports_mw(system, group)[direction],
        )
        if need > supply + _SHORT_MW and not is_named[group].any():
            is_named |= group
            message = (
                f"Today's reserve market will fail: {_names(system, group)} must buy {number_text(need)} MW "
                f"of {DIRECTIONS[direction]} reserve, and can get only {number_text(supply)} MW. Lower this, "
                f"type more in {_COLUMNS[direction]} of a unit there, or raise a link's existing_share."
            )
            yield warning(
                study.table("areas"), int((required * group).argmax()), _COLUMNS[direction], message
            )


def _energy_shortfalls(study: Study, system: ReserveSystem) -> Iterator[Problem]:
    links, grid, units, wind = system.links, system.grid, system.units, system.wind
    load = system.by_area(np.arange(len(grid.buses)), system.load_mw)
    supply = system.by_area(units.bus, units.capacity_mw) + system.by_area(wind.bus, wind.forecast_mw)
    larger = dc_limits_mw(grid).max(axis=0)
    widest = np.array(
        [
            grid.limit_mw[ac].sum() + larger[dc].sum()
            for ac, dc in zip(links.tie_lines, links.dc_lines, strict=True)
        ]
    )
    is_named = np.zeros(len(system.areas), dtype=bool)
    for group in _groups(system):
        bought = np.minimum(
            system.requirement_mw[:, group].sum(axis=1) - _imports_mw(system, group),
            system.offered_mw[:, group].sum(axis=1),
        ).clip(0)
        trade = (widest - links.existing_share * links.capacity_mw)[_crosses(system, group)].sum()
        demand, most = load[group].sum(), supply[group].sum() - bought[UP] + trade
        if is_named[group].any():
            continue
        start = f"Today's day-ahead market will fail: {_names(system, group)}"
        if demand > most + _SHORT_MW:
            is_named |= group
            row = int(grid.bus_rows[np.where(group[system.bus_area], system.load_mw, -np.inf).argmax()])
            message = (
                f"{start} must serve {number_text(demand)} MW of load, and can get only {number_text(most)} "
                "MW beside the reserve. Lower the load, or raise a unit's capacity_mw or a tie-line's limit."
            )
            yield warning(study.table("buses"), row, "load_mw", message)
        elif bought[DOWN] > 0 and bought[DOWN] > demand + trade + _SHORT_MW:
            is_named |= group
            message = (
                f"{start} must generate {number_text(bought[DOWN])} MW to hold the downward reserve, and can "
                f"use or export only {number_text(demand + trade)} MW. Type a lower requirement here."
            )
            yield warning(
                study.table("areas"),
                int((system.requirement_mw[DOWN] * group).argmax()),
                _COLUMNS[DOWN],
                message,
            )


def _groups(system: ReserveSystem) -> list[Flags]:
    """Each area alone, then those that share reserve today, then all together."""
    count, links = len(system.areas), system.links
    labels = island_labels(count, *links.areas[links.existing_share > 0].T)
    return [
        *np.eye(count, dtype=bool),
        *(labels == label for label in np.unique(labels)),
        np.ones(count, dtype=bool),
    ]


def _crosses(system: ReserveSystem, group: Flags) -> Flags:
    return np.not_equal(*group[system.links.areas].T)


def _imports_mw(system: ReserveSystem, group: Flags) -> Floats:
    """The most reserve that the group can import today, by direction."""
    links = system.links
    is_shared = _crosses(system, group) & (links.existing_share > 0)
    shared_mw = links.existing_share[is_shared] @ links.capacity_mw[is_shared]
    return np.minimum(shared_mw, system.offered_mw[:, ~group].sum(axis=1))


def _names(system: ReserveSystem, group: Flags) -> str:
    return list_text(system.areas[area] for area in np.flatnonzero(group))
