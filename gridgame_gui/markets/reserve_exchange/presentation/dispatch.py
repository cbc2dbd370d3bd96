"""Reserve, dispatch, prices and flows, as tables and as overlays for the diagram."""

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome, day_ahead_limits_mw
from gridgame_gui.markets.reserve_exchange.market.system import DIRECTIONS, ReserveSystem
from gridgame_gui.markets.reserve_exchange.presentation import ClearedMarkets
from gridgame_gui.results.detail import Chart, Column, DetailTable, Overlay, Section, rows_of
from gridgame_gui.solving.matrix import Flags, Floats

_CASES = ("today", "cooperating")
_AT_LIMIT_MW = 1e-5


def dispatch_sections(solved: ClearedMarkets) -> list[Section]:
    wind = (_wind(solved),) if solved.system.wind.farms else ()
    return [
        Section(
            "Reserve and dispatch",
            (*(_reserve(solved, direction) for direction in (0, 1)), _units(solved), *wind),
        ),
        Section("Prices and flows", (_prices(solved), _flows(solved))),
    ]


def overlays(solved: ClearedMarkets) -> list[Overlay]:
    system, grid = solved.system, solved.system.grid
    found = []
    for case, outcome in (("cooperating", solved.cooperating), ("today", solved.today)):
        flow = outcome.day_ahead.flow_mw.round(7)
        limit, names = _limits_mw(system, outcome), grid.all_lines
        rated = np.flatnonzero(np.isfinite(limit) & (limit > 0))
        found += [
            Overlay(
                f"Reserve shares, {case}",
                "links",
                "%",
                dict(zip(system.links.names, outcome.shares.tolist(), strict=True)),
            ),
            Overlay(
                f"Day-ahead line loading, {case}",
                "lines",
                "%",
                {names[line]: float(abs(flow[line]) / limit[line]) for line in rated},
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


def _paired(title: str, unit: str) -> list[Column]:
    return [Column(f"{title} {case}", unit) for case in _CASES]


def _is_congested(system: ReserveSystem, outcome: PricedOutcome) -> Flags:
    flow = outcome.day_ahead.flow_mw
    forwards, backwards = day_ahead_limits_mw(system, outcome.shares) - _AT_LIMIT_MW
    return (flow >= forwards) | (-flow >= backwards)


def _limits_mw(system: ReserveSystem, outcome: PricedOutcome) -> Floats:
    """Each line's whole limit in the direction of its flow."""
    forwards, backwards = day_ahead_limits_mw(system, np.zeros(len(outcome.shares)))
    return np.where(outcome.day_ahead.flow_mw < 0, backwards, forwards)


def _reserve(solved: ClearedMarkets, direction: int) -> DetailTable:
    system, title = solved.system, f"{DIRECTIONS[direction].capitalize()} reserve by area"
    return DetailTable(
        f"{DIRECTIONS[direction]}_reserve",
        title,
        (
            Column("Area"),
            Column("Required", "MW"),
            *_paired("Sold by its units", "MW"),
            *_paired("Price", "¤/MW"),
        ),
        rows_of(
            system.areas,
            system.requirement_mw[direction],
            *(system.by_area(system.units.bus, outcome.sold_mw[direction]) for outcome in _outcomes(solved)),
            *(outcome.reserve_price[direction] for outcome in _outcomes(solved)),
        ),
        charts=(Chart("bars", title, 0, (2, 3, 1), "Reserve"),),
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
    )


def _prices(solved: ClearedMarkets) -> DetailTable:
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
        "" if all(market.has_unique_prices for market in markets) else "Some of these prices are not unique.",
    )


def _flows(solved: ClearedMarkets) -> DetailTable:
    system, grid = solved.system, solved.system.grid
    today, cooperating = (_is_congested(system, outcome) for outcome in _outcomes(solved))
    words = np.array(["", "Today", "Cooperating", "Both"])
    return DetailTable(
        "flows",
        "Day-ahead flows",
        (
            *map(Column, ("Line", "From", "To")),
            Column("Limit", "MW"),
            *_paired("Flow", "MW"),
            Column("Congested", help="At its limit, less any share that is set aside for reserve."),
        ),
        rows_of(
            grid.all_lines,
            [grid.buses[bus] for bus in (*grid.from_bus, *grid.dc_lines.from_bus)],
            [grid.buses[bus] for bus in (*grid.to_bus, *grid.dc_lines.to_bus)],
            _limits_mw(system, solved.cooperating),
            *(outcome.day_ahead.flow_mw for outcome in _outcomes(solved)),
            words[today + 2 * cooperating],
        ),
        flagged_rows=tuple(np.flatnonzero(today | cooperating).tolist()),
    )
