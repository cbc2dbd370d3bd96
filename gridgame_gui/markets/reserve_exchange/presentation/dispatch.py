"""Reserve, dispatch, prices and flows, as tables and as overlays for the diagram."""

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome
from gridgame_gui.markets.reserve_exchange.market.system import DIRECTIONS, ReserveSystem, dc_limits_mw
from gridgame_gui.markets.reserve_exchange.presentation import ClearedMarkets
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Overlay, Section, rows_of
from gridgame_gui.solving.matrix import Flags, Floats

_CASES = ("today", "cooperating")
_AT_LIMIT_MW = 1e-5


def dispatch_sections(solved: ClearedMarkets) -> list[Section]:
    wind = (_wind(solved),) if solved.system.wind.farms else ()
    return [
        Section(
            "Reserve and dispatch",
            (*(_reserve(solved, direction) for direction in (0, 1)), _units(solved), *wind),
            Group.MARKETS,
        ),
        Section("Prices and flows", (_prices(solved), _flows(solved)), Group.MARKETS),
    ]


def overlays(solved: ClearedMarkets) -> list[Overlay]:
    system, grid = solved.system, solved.system.grid
    found = []
    for case, outcome in (("cooperating", solved.cooperating), ("today", solved.today)):
        flow = outcome.flow_mw.round(7)
        limit, names = _limits_mw(system, outcome), grid.all_lines
        taken = np.abs(flow) + _set_aside_mw(system, outcome)
        rated = np.flatnonzero(np.isfinite(limit) & (limit > 0))
        found += [
            Overlay(
                f"Reserve shares, {case}",
                "links",
                "%",
                dict(zip(system.links.names, outcome.shares.tolist(), strict=True)),
            ),
            Overlay(
                f"Line loading with reserve, {case}",
                "lines",
                "%",
                {names[line]: float(taken[line] / limit[line]) for line in rated},
                at_limit=tuple(names[line] for line in np.flatnonzero(_is_congested(system, outcome))),
                flows_mw=dict(zip(names, flow.tolist(), strict=True)),
            ),
            Overlay(
                f"Day-ahead prices, {case}",
                "buses",
                "¤/MWh",
                dict(zip(grid.buses, outcome.day_ahead.price.round(7).tolist(), strict=True)),
            ),
        ]
    return found


def _outcomes(solved: ClearedMarkets) -> tuple[PricedOutcome, PricedOutcome]:
    return solved.today, solved.cooperating


def _paired(title: str, unit: str, *, reveals_others: bool = False) -> list[Column]:
    return [Column(f"{title} {case}", unit, reveals_others=reveals_others) for case in _CASES]


def _is_congested(system: ReserveSystem, outcome: PricedOutcome) -> Flags:
    limit = _limits_mw(system, outcome)
    return (limit > 0) & (np.abs(outcome.flow_mw) + _set_aside_mw(system, outcome) >= limit - _AT_LIMIT_MW)


def _set_aside_mw(system: ReserveSystem, outcome: PricedOutcome) -> Floats:
    """What each of `all_lines` keeps free for reserve."""
    links, grid = system.links, system.grid
    ac, dc, smaller = (
        np.zeros(len(grid.lines)),
        np.zeros(len(grid.dc_lines.names)),
        dc_limits_mw(grid).min(axis=0),
    )
    for lines, dc_lines, share in zip(links.tie_lines, links.dc_lines, outcome.shares, strict=True):
        ac[lines], dc[dc_lines] = share * grid.limit_mw[lines], share * smaller[dc_lines]
    return np.append(ac, dc)


def _limits_mw(system: ReserveSystem, outcome: PricedOutcome) -> Floats:
    """Each line's whole limit in the direction of its flow. With no flow, the smaller one that is not 0."""
    limits, flow = dc_limits_mw(system.grid), outcome.flow_mw[len(system.grid.lines) :]
    idle = np.where(limits.all(axis=0), limits.min(axis=0), limits.max(axis=0))
    return np.append(
        system.grid.limit_mw, np.select([flow > _AT_LIMIT_MW, flow < -_AT_LIMIT_MW], list(limits), idle)
    )


def _reserve(solved: ClearedMarkets, direction: int) -> DetailTable:
    system, title = solved.system, f"{DIRECTIONS[direction].capitalize()} reserve by area"
    return DetailTable(
        f"{DIRECTIONS[direction]}_reserve",
        title,
        (
            Column("Area"),
            Column("Required", "MW"),
            *_paired("Sold by its units", "MW"),
            *_paired("Price", "¤/MW", reveals_others=True),
        ),
        rows_of(
            system.areas,
            system.requirement_mw[direction],
            *(system.by_area(system.units.bus, outcome.sold_mw[direction]) for outcome in _outcomes(solved)),
            *(outcome.reserve.price[direction] for outcome in _outcomes(solved)),
        ),
        charts=(Chart("bars", title, 0, (2, 3, 1), "Reserve"),),
        player_column=0,
    )


def _units(solved: ClearedMarkets) -> DetailTable:
    system, units = solved.system, solved.system.units
    counts = np.array([len(names) for names in units.names])
    amounts = [outcome.output_mw for outcome in _outcomes(solved)]
    amounts += [outcome.sold_mw[direction] for direction in (0, 1) for outcome in _outcomes(solved)]
    return DetailTable(
        "units",
        "Day-ahead output and reserve of each unit",
        (
            Column("Unit"),
            Column("Area"),
            *_paired("Output", "MW"),
            *_paired("Upward", "MW"),
            *_paired("Downward", "MW"),
        ),
        rows_of(
            [name for names in units.names for name in names],
            [system.areas[area] for area in np.repeat(system.bus_area[units.bus], counts)],
            *(np.repeat(amount / counts, counts) for amount in amounts),
        ),
        "Identical units at one bus share equally." if counts.max() > 1 else "",
        player_column=1,
    )


def _wind(solved: ClearedMarkets) -> DetailTable:
    system, wind = solved.system, solved.system.wind
    return DetailTable(
        "wind",
        "Wind in the day-ahead market",
        (Column("Wind farm"), Column("Area"), Column("Forecast", "MW"), *_paired("Scheduled", "MW")),
        rows_of(
            wind.farms,
            [system.areas[area] for area in system.bus_area[wind.bus]],
            wind.forecast_mw,
            *(outcome.scheduled_wind_mw for outcome in _outcomes(solved)),
        ),
        player_column=1,
    )


def _prices(solved: ClearedMarkets) -> DetailTable:
    """No area's copy of the report has this table: a price at its own bus is often another area's offer."""
    system = solved.system
    markets = [market for outcome in _outcomes(solved) for market in (outcome.day_ahead, *outcome.balancing)]
    return DetailTable(
        "prices",
        "Energy prices by bus",
        (Column("Bus"), Column("Area"), *_paired("Day-ahead", "¤/MWh"), *_paired("Mean balancing", "¤/MWh")),
        rows_of(
            system.grid.buses,
            [system.areas[area] for area in system.bus_area],
            *(outcome.day_ahead.price for outcome in _outcomes(solved)),
            *(
                outcome.probability @ [market.price for market in outcome.balancing]
                for outcome in _outcomes(solved)
            ),
        ),
        ""
        if all(market.has_unique_prices for market in markets)
        else "Where prices are not unique, these are the lowest.",
    )


def _flows(solved: ClearedMarkets) -> DetailTable:
    system, grid = solved.system, solved.system.grid
    today, cooperating = (_is_congested(system, outcome) for outcome in _outcomes(solved))
    words = np.array(["", "Today", "Cooperating", "Both"])
    starts, ends = (
        np.append(grid.from_bus, grid.dc_lines.from_bus),
        np.append(grid.to_bus, grid.dc_lines.to_bus),
    )
    # A tie-line names a bus of each area, so it belongs to neither's copy of the report.
    places = [
        " to ".join(dict.fromkeys(system.areas[area] for area in pair))
        for pair in system.bus_area[np.array([starts, ends]).T]
    ]
    return DetailTable(
        "flows",
        "Day-ahead flows",
        (
            *map(Column, ("Line", "Area", "From", "To")),
            Column("Limit", "MW"),
            *_paired("Flow", "MW"),
            Column("Set aside cooperating", "MW"),
            Column("Congested", help="Its flow and what is set aside for reserve take up its whole limit."),
        ),
        rows_of(
            grid.all_lines,
            places,
            *([grid.buses[bus] for bus in buses] for buses in (starts, ends)),
            _limits_mw(system, solved.cooperating),
            *(outcome.flow_mw for outcome in _outcomes(solved)),
            _set_aside_mw(system, solved.cooperating),
            words[today + 2 * cooperating],
        ),
        flagged_rows=tuple(np.flatnonzero(today | cooperating).tolist()),
        player_column=1,
    )
