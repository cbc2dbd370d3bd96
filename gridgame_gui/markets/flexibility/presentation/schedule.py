"""The schedule before any run: what it overloads, and limits set from its flows. Solves no market."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.checks import SERIES_NAMES, TIMED_TABLES, find_problems
from gridgame_gui.markets.flexibility.market.grid_state import GridState, scheduled_states
from gridgame_gui.markets.flexibility.market.system import (
    AT_LIMIT,
    DSO_PLAYERS,
    FeederGrid,
    System,
    TransmissionGrid,
)
from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.results.detail import Column, DetailTable, Value, rows_of
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.series.checks import horizon_problems
from gridgame_gui.study.series.horizon import Horizon, find_horizon, series_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from gridgame_gui.study.wording import count_text, list_text

LOADING_NOTE = (
    "Flows and limits are in MW in transmission and MVA in feeders, where loading is measured against the "
    "16-sided limit that the market uses, up to 2% tighter than the rating. In the schedule, the reference "
    "bus takes the imbalance."
)
_NO_FLOW = 1e-6  # MW or MVA; anything smaller is rounding
_LIMIT_DIGITS = 5  # significant digits: enough to fit a flow closely, few enough to read


class ScheduledPowerFlow:
    """The power flow of a study's schedule. It needs a sound network, whatever state other tables are in.

    With series it is that of one period, at first the one with the highest load.
    """

    def __init__(self, study: Study) -> None:
        network = _sound_network(study)
        self.horizon: Horizon | None = None
        self.period = self._peak = 0
        if series_in(network, SERIES_NAMES):
            self.horizon = find_horizon(network, TIMED_TABLES)
            self._timed = TimedSystem.from_study(network, self.horizon)
            self._peak = int(self._timed.load_mw.sums(self._timed.is_live[:, None]).argmax())
            self.choose_period(self._peak)
        else:
            self._use(System.from_study(network))

    def choose_period(self, period: int) -> None:
        self.period = period
        self._use(self._timed.at(period))

    def _use(self, system: System) -> None:
        self._system, self._states = system, scheduled_states(system)

    def lines_by_operator(self) -> dict[str, tuple[str, ...]]:
        """The rows of the lines table that are in service, by their ids."""
        return {grid.operator: grid.lines[: len(grid.line_rows)] for grid in self._system.grids}

    def limits_at(self, share: float, lines: Collection[str]) -> dict[str, float]:
        """Limits at this share of each line's flow, if any, rounded up so that 1 overloads nothing."""
        wanted = set(lines)
        return {
            line: _rounded_up(share * needed)
            for state in self._states
            for line, needed in zip(state.grid.lines, state.least_limit.tolist(), strict=True)
            if line in wanted and needed > _NO_FLOW
        }

    def summary(self) -> str:
        lines = sum(int(state.is_overloaded.sum()) for state in self._states)
        buses = sum(int((state.voltage_margin_pu < -AT_LIMIT).sum()) for state in self._states)
        when = f" for {self.horizon.text(self.period)}" if self.horizon else ""
        when += ", the period of highest load," if self.horizon and self.period == self._peak else ""
        return (
            f"The schedule{when} {_imbalance_text(self._system.transmission)}. It overloads "
            f"{count_text(lines, 'line') if lines else 'no line'} and puts "
            f"{count_text(buses, 'voltage') if buses else 'no voltage'} outside its limits."
        )

    def overloads(self) -> DetailTable:
        rows: list[tuple[Value, ...]] = []
        for state in self._states:
            grid, over = state.grid, np.flatnonzero(state.is_overloaded)
            figures = (state.apparent_flow[over], state.limit[over], state.loading[over])
            rows += rows_of([grid.lines[line] for line in over], [grid.operator] * len(over), *figures)
        columns = (
            Column("Line"),
            Column("Operator"),
            Column("Flow", "MW or MVA", 3),
            Column("Limit", "MW or MVA", 3),
            Column("Loading", "%", 1),
        )
        return DetailTable("overloads", "Overloaded lines", columns, tuple(rows), note=LOADING_NOTE)

    def voltage_breaches(self) -> DetailTable:
        rows = [
            row
            for feeder, state in zip(self._system.feeders, self._states[DSO_PLAYERS], strict=True)
            for row in _voltage_rows(feeder, state)
        ]
        figures = (Column(title, "p.u.", 4) for title in ("Voltage", "Lower limit", "Upper limit"))
        columns = (Column("Bus"), Column("Operator"), *figures)
        return DetailTable("voltage_breaches", "Voltages outside their limits", columns, tuple(rows))


def _sound_network(study: Study) -> Study:
    names = ("settings", "areas", "buses", "lines", "dc_lines", "dsos", *SERIES_NAMES)
    network = Study().with_tables(*map(study.table, names))
    errors = errors_in(validate(network))
    if not errors and series_in(network, SERIES_NAMES):
        with_bids = network.with_tables(study.table("flex_bids"))  # whose times can set the periods' length
        if not (errors_in(validate(with_bids)) or errors_in(horizon_problems(with_bids, TIMED_TABLES))):
            network = with_bids
        else:
            errors = errors_in(horizon_problems(network, TIMED_TABLES))
    if errors := errors or errors_in(find_problems(network)):
        raise InvalidStudyError(errors)
    return network


def with_line_limits(study: Study, limits: Mapping[str, float | None]) -> Study:
    lines = study.table("lines")
    cells = {(lines.row_of_id[line], "limit_mw"): limit for line, limit in limits.items()}
    return study.with_tables(lines.with_cells(cells))


def _voltage_rows(feeder: FeederGrid, state: GridState) -> Sequence[tuple[Value, ...]]:
    outside = np.flatnonzero(state.voltage_margin_pu < -AT_LIMIT)
    figures = (state.voltage_pu[outside], feeder.v_min_pu[outside], feeder.v_max_pu[outside])
    return rows_of([feeder.buses[bus] for bus in outside], [feeder.operator] * len(outside), *figures)


def _imbalance_text(grid: TransmissionGrid) -> str:
    shortfalls = np.bincount(grid.dc.island, -grid.scheduled_injection_mw)
    parts = [
        f"{number_text(abs(shortfall))} MW {'short' if shortfall > 0 else 'long'}"
        + (f" around bus {grid.buses[reference]}" if len(shortfalls) > 1 else "")
        for shortfall, reference in zip(shortfalls, grid.dc.references, strict=True)
        if abs(shortfall) > _NO_FLOW
    ]
    return f"is {list_text(parts, most=4)}" if parts else "is balanced"


def _rounded_up(value: float) -> float:
    decimals = _LIMIT_DIGITS - 1 - math.floor(math.log10(value))
    return round(math.ceil(round(value * 10**decimals, 6)) / 10**decimals, decimals)
