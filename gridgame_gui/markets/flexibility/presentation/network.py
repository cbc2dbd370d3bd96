"""Tables of line loadings, feeder voltages and nodal prices, and the overlays painted on the diagram."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.market.grid_state import GridState
from gridgame_gui.markets.flexibility.market.system import AT_LIMIT, DSO_PLAYERS, TSO_PLAYER, FeederGrid
from gridgame_gui.markets.flexibility.presentation.markets import PRICES_NEED_NOT_BE_UNIQUE
from gridgame_gui.markets.flexibility.presentation.schedule import LOADING_NOTE
from gridgame_gui.results.detail import Chart, Column, DetailTable, Overlay, Section, Value, rows_of

_STAGES = ("Scheduled", "Alone", "Together")
_LOADINGS = slice(3, 3 + len(_STAGES))  # where they stand in a line's row
_MOST_LINES_CHARTED = 15  # more bars would crowd the chart
# By whether the schedule overloads the line, and whether the common market leaves it at its limit.
_LINE_STATES = {(True, True): "Cured, at its limit", (True, False): "Cured", (False, True): "At its limit"}
_LINE_STATE = Column("State", help="In the common market. Cured: the schedule overloaded it.")

_MOST_FEEDERS_CHARTED = 6  # each has a chart of its own, so more would bury the page
_VOLTAGE_COLUMNS = (
    Column("Bus"),
    Column("DSO"),
    *(Column(title, "p.u.", 4) for title in (*_STAGES, "Lower limit", "Upper limit")),
    Column("State"),
)
_LOSSLESS = "From a lossless linear model, which puts voltages somewhat above those of a full AC flow."

_Rows = Sequence[tuple[Value, ...]]


def sections(outcome: MarketOutcome) -> Iterator[Section]:
    if tables := tuple(table for table in (*_loadings(outcome), *_voltages(outcome)) if table.rows):
        yield Section("Lines and voltages" if outcome.system.feeders else "Lines", tables)
    yield _prices_section(outcome)


def _loadings(outcome: MarketOutcome) -> tuple[DetailTable, ...]:
    rows: list[tuple[Value, ...]] = []
    for scheduled, alone, together in outcome.stages:
        grid, stages = scheduled.grid, (scheduled, alone, together)
        rows += rows_of(
            grid.lines,
            [grid.operator] * len(grid.lines),
            together.limit,
            *(state.loading for state in stages),
            *(state.apparent_flow for state in stages),
            map(_LINE_STATES.get, zip(scheduled.is_overloaded, together.is_congested, strict=True)),
        )
    rows.sort(key=lambda row: (row[-1] is None, -max(_number(loading) for loading in row[_LOADINGS])))
    columns = (
        Column("Line"),
        Column("Operator"),
        Column("Limit", "MW or MVA", 3),
        *(Column(stage, "%", 1) for stage in _STAGES),
        *(Column(f"Flow {stage.lower()}", "MW or MVA", 3) for stage in _STAGES),
        _LINE_STATE,
    )
    every_line = DetailTable(
        "line_loadings",
        "Every line, before and after",
        columns,
        tuple(rows),
        note=LOADING_NOTE,
        flagged_rows=_flagged(rows),
        player_column=1,
    )
    first, end = _LOADINGS.start, _LOADINGS.stop
    busiest = tuple(row[:end] for row in rows if row[first] is not None)[:_MOST_LINES_CHARTED]
    charts = (Chart("bars", "Line loading before and after", 0, tuple(range(first, end)), "Loading"),)
    top = DetailTable("most_loaded_lines", "The most loaded lines", columns[:end], busiest, charts=charts)
    return top, _dc_lines(outcome), every_line


def _dc_lines(outcome: MarketOutcome) -> DetailTable:
    grid, stages = outcome.system.transmission, outcome.stages[TSO_PLAYER]
    dc = grid.dc_lines
    rows = rows_of(
        grid.lines[dc],
        [grid.operator] * len(grid.lines[dc]),
        *([grid.buses[bus] for bus in ends[dc]] for ends in (grid.from_bus, grid.to_bus)),
        *(state.flow_mw[dc] for state in stages),
        grid.limit[dc],
        grid.reverse_limit[dc],
        map(_LINE_STATES.get, zip(stages[0].is_overloaded[dc], stages[-1].is_congested[dc], strict=True)),
    )
    figures = (Column(title, "MW", 3) for title in (*_STAGES, "Limit", "Reverse limit"))
    return DetailTable(
        "dc_lines",
        "Flows on the DC lines",
        (*map(Column, ("DC line", "Operator", "From", "To")), *figures, _LINE_STATE),
        rows,
        note="The TSO moves them at no cost, and no further from their schedule than its purchases need.",
        flagged_rows=_flagged(rows),
        player_column=1,
    )


def _number(cell: Value) -> float:
    return cell if isinstance(cell, float) else -1.0


def _voltages(outcome: MarketOutcome) -> list[DetailTable]:
    """A profile for each of the feeders that come nearest a limit, and one table for any others."""
    feeders = list(zip(outcome.system.feeders, outcome.stages[DSO_PLAYERS], strict=True))
    margins = [min(state.voltage_margin_pu.min() for state in stages) for _, stages in feeders]
    charted = set(np.argsort(margins, kind="stable")[:_MOST_FEEDERS_CHARTED].tolist())
    tables: list[DetailTable] = []
    others: list[tuple[Value, ...]] = []
    for position, (feeder, stages) in enumerate(feeders):
        if position in charted:
            tables.append(_voltage_profile(feeder.operator, _voltage_rows(feeder, stages)))
        else:
            others += _voltage_rows(feeder, stages)
    rest = DetailTable(
        "other_voltages",
        "Voltages in the feeders further from a limit",
        _VOLTAGE_COLUMNS,
        tuple(others),
        _LOSSLESS,
        flagged_rows=_flagged(others),
        player_column=1,
    )
    return [*tables, rest]


def _voltage_profile(dso: str, rows: _Rows) -> DetailTable:
    return DetailTable(
        f"voltages_{dso}",
        f"Voltages in the feeder of {dso}",
        (Column("Bus, in table order", decimals=0), *_VOLTAGE_COLUMNS),
        tuple((float(number), *row) for number, row in enumerate(rows, start=1)),
        note=_LOSSLESS,
        charts=(Chart("lines", f"Voltage profile of {dso}", 0, (3, 4, 5, 6, 7), "Voltage"),),
        flagged_rows=_flagged(rows),
        player_column=2,
    )


def _voltage_rows(feeder: FeederGrid, stages: Sequence[GridState]) -> _Rows:
    is_root = np.arange(len(feeder.buses)) == feeder.root
    return rows_of(
        feeder.buses,
        [feeder.operator] * len(feeder.buses),
        *(state.voltage_pu for state in stages),
        *(np.where(is_root, np.nan, limit) for limit in (feeder.v_min_pu, feeder.v_max_pu)),
        map(_voltage_state, stages[0].voltage_margin_pu, stages[-1].voltage_margin_pu),
    )


def _voltage_state(scheduled_margin: float, common_margin: float) -> str | None:
    if scheduled_margin < -AT_LIMIT:
        return "Outside its limits in the schedule"
    return "At a limit together" if common_margin <= AT_LIMIT else None


def _flagged(rows: _Rows) -> tuple[int, ...]:
    """The positions of the rows that have a state, which is their last cell."""
    return tuple(position for position, row in enumerate(rows) if row[-1])


def _prices_section(outcome: MarketOutcome) -> Section:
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
            yield _voltage_overlay(f"Feeder voltages {stage}", states[DSO_PLAYERS])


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
