"""Line loadings and prices, and what is painted on the diagram."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.power_flow import AT_LIMIT, GridState
from gridgame_gui.markets.flexibility.presentation.markets import PRICES_NEED_NOT_BE_UNIQUE
from gridgame_gui.markets.flexibility.schedule import LOADING_NOTE
from gridgame_gui.results.detail import Chart, Column, DetailTable, Overlay, Section, Value, rows_of

STAGES = ("Scheduled", "Alone", "Together")
_MOST_LINES_CHARTED = 15
# By whether the schedule overloads the line, and whether the common market leaves it at its limit.
_LINE_STATES = {(True, True): "Cured, at its limit", (True, False): "Cured", (False, True): "At its limit"}


def loadings_section(outcome: MarketOutcome) -> Section:
    rows: list[tuple[Value, ...]] = []
    for scheduled, alone, together in outcome.stages:
        grid, stages = scheduled.grid, (scheduled, alone, together)
        rows += rows_of(
            grid.lines,
            [grid.operator] * len(grid.lines),
            grid.limit,
            *(state.loading for state in stages),
            *(state.apparent_flow for state in stages),
            map(_LINE_STATES.get, zip(scheduled.is_overloaded, together.is_congested, strict=True)),
        )
    rows.sort(key=lambda row: (row[-1] is None, -max(_number(loading) for loading in row[3:6])))
    columns = (
        Column("Line"),
        Column("Operator"),
        Column("Limit", "MW or MVA", 3),
        *(Column(stage, "%", 1) for stage in STAGES),
        *(Column(f"Flow {stage.lower()}", "MW or MVA", 3) for stage in STAGES),
        Column("State", help="In the common market. Cured: the schedule overloaded it."),
    )
    every_line = DetailTable(
        "line_loadings",
        "Every line, before and after",
        columns,
        tuple(rows),
        note=LOADING_NOTE,
        flagged_rows=tuple(position for position, row in enumerate(rows) if row[-1]),
    )
    busiest = tuple(row[:6] for row in rows if row[3] is not None)[:_MOST_LINES_CHARTED]
    chart = Chart("bars", "Line loading before and after", 0, (3, 4, 5), "Loading")
    most_loaded = DetailTable(
        "most_loaded_lines", "The most loaded lines", columns[:6], busiest, charts=(chart,)
    )
    return Section("Line loadings", (most_loaded, every_line) if busiest else (every_line,))


def prices_section(outcome: MarketOutcome) -> Section:
    rows: list[tuple[Value, ...]] = []
    for alone, together in zip(outcome.alone, outcome.together, strict=True):
        buses = alone.grid.buses
        numbers = range(len(rows) + 1, len(rows) + len(buses) + 1)
        rows += rows_of(numbers, buses, [alone.grid.operator] * len(buses), alone.prices, together.prices)
    table = DetailTable(
        "nodal_prices",
        "The cost of one more MW of load at each bus",
        (
            Column("Bus, in table order", decimals=0),
            Column("Bus"),
            Column("Operator"),
            Column("Alone", "¤/MWh"),
            Column("Together", "¤/MWh"),
        ),
        tuple(rows),
        note=PRICES_NEED_NOT_BE_UNIQUE,
        charts=(
            Chart("points", "Nodal prices in the common market", 0, (4,), "Price", split_by=2),
            Chart("points", "Nodal prices in the operators' own markets", 0, (3,), "Price", split_by=2),
        ),
    )
    return Section("Nodal prices", (table,))


def overlays(outcome: MarketOutcome) -> Iterator[Overlay]:
    stages = {
        "in the common market": [clearing.state for clearing in outcome.together],
        "in the schedule": outcome.scheduled,
    }
    for stage, states in stages.items():
        yield _loading_overlay(f"Line loading {stage}", states)
    prices = {
        bus: price
        for clearing in outcome.together
        for bus, price in zip(clearing.grid.buses, clearing.prices.tolist(), strict=True)
    }
    yield Overlay("Prices in the common market", "buses", "¤/MWh", prices)
    if outcome.system.feeders:
        for stage, states in stages.items():
            yield _voltage_overlay(f"Feeder voltages {stage}", states[1:])


def _number(cell: Value) -> float:
    return cell if isinstance(cell, float) else -1.0


def _loading_overlay(title: str, states: Sequence[GridState]) -> Overlay:
    loadings: dict[str, float] = {}
    flows: dict[str, float] = {}
    congested: list[str] = []
    for state in states:
        lines = state.grid.lines
        loadings |= {
            line: x for line, x in zip(lines, state.loading.tolist(), strict=True) if not np.isnan(x)
        }
        flows |= zip(lines, state.flow_mw.tolist(), strict=True)
        congested += (lines[line] for line in np.flatnonzero(state.is_congested))
    return Overlay(title, "lines", "%", loadings, tuple(congested), flows)


def _voltage_overlay(title: str, states: Sequence[GridState]) -> Overlay:
    voltages: dict[str, float] = {}
    at_limit: list[str] = []
    for state in states:
        voltages |= zip(state.grid.buses, state.voltage_pu.tolist(), strict=True)
        at_limit += (state.grid.buses[bus] for bus in np.flatnonzero(state.voltage_margin_pu <= AT_LIMIT))
    return Overlay(title, "buses", "p.u.", voltages, tuple(at_limit))
