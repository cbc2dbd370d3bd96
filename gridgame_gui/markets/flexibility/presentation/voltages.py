"""Feeder voltage profiles, before and after."""

from collections.abc import Sequence

import numpy as np

from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.power_flow import AT_LIMIT, GridState
from gridgame_gui.markets.flexibility.presentation.network import STAGES
from gridgame_gui.markets.flexibility.system import FeederGrid
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value, rows_of

_MOST_FEEDERS_CHARTED = 6
_COLUMNS = (
    Column("Bus"),
    *(Column(title, "p.u.", 4) for title in (*STAGES, "Lower limit", "Upper limit")),
    Column("State"),
)
_LOSSLESS = "From a lossless linear model, which puts voltages somewhat above those of a full AC flow."

_Rows = Sequence[tuple[Value, ...]]


def voltages_section(outcome: MarketOutcome) -> Section:
    """A profile for each of the feeders that come nearest a limit, and one table for any others."""
    feeders = list(zip(outcome.system.feeders, outcome.stages[1:], strict=True))
    margins = [min(state.voltage_margin_pu.min() for state in stages) for _, stages in feeders]
    charted = set(np.argsort(margins, kind="stable")[:_MOST_FEEDERS_CHARTED].tolist())
    tables: list[DetailTable] = []
    others: list[tuple[Value, ...]] = []
    for position, (feeder, stages) in enumerate(feeders):
        if position in charted:
            tables.append(_profile(feeder.operator, _rows(feeder, stages)))
        else:
            others += [(feeder.operator, *row) for row in _rows(feeder, stages)]
    if others:
        title, columns = "Voltages in the feeders further from a limit", (Column("DSO"), *_COLUMNS)
        tables.append(
            DetailTable("other_voltages", title, columns, tuple(others), _LOSSLESS, (), _flagged(others))
        )
    return Section("Feeder voltages", tuple(tables))


def _profile(dso: str, rows: _Rows) -> DetailTable:
    return DetailTable(
        f"voltages_{dso}",
        f"Voltages in the feeder of {dso}",
        (Column("Bus, in table order", decimals=0), *_COLUMNS),
        tuple((float(number), *row) for number, row in enumerate(rows, start=1)),
        note=_LOSSLESS,
        charts=(Chart("lines", f"Voltage profile of {dso}", 0, (2, 3, 4, 5, 6), "Voltage"),),
        flagged_rows=_flagged(rows),
    )


def _rows(feeder: FeederGrid, stages: Sequence[GridState]) -> _Rows:
    is_root = np.arange(len(feeder.buses)) == feeder.root
    return rows_of(
        feeder.buses,
        *(state.voltage_pu for state in stages),
        *(np.where(is_root, np.nan, limit) for limit in (feeder.v_min_pu, feeder.v_max_pu)),
        map(_state, stages[0].voltage_margin_pu, stages[-1].voltage_margin_pu),
    )


def _state(scheduled_margin: float, common_margin: float) -> str | None:
    if scheduled_margin < -AT_LIMIT:
        return "Outside its limits in the schedule"
    return "At a limit together" if common_margin <= AT_LIMIT else None


def _flagged(rows: _Rows) -> tuple[int, ...]:
    return tuple(position for position, row in enumerate(rows) if row[-1])
