"""What a study's series and horizon cover, in a few figures. Safe on a study that has errors."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.series.checks import horizon_problems
from gridgame_gui.study.series.horizon import find_horizon, has_horizon, series_in
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate


@dataclass(frozen=True)
class SeriesSummary:
    """The size of a series table, and its earliest and latest time as written, if any can be read."""

    columns: int
    rows: int
    first: str | None
    last: str | None


@dataclass(frozen=True)
class HorizonSummary:
    """The periods that a run evaluates, from the start of the first to the end of the last."""

    periods: int
    period_hours: float
    start: str
    end: str
    periods_in_gaps: int


def summarise_series(study: Study) -> dict[str, SeriesSummary]:
    return {name: _of_table(table) for name, table in series_in(study, study.tables).items()}


def _of_table(table: TimeSeriesTable) -> SeriesSummary:
    times = table.times.clock_times
    readable = np.flatnonzero(~np.isnat(times))
    first = last = None
    if len(readable):
        rows = readable[[times[readable].argmin(), times[readable].argmax()]].tolist()
        first, last = (str(table.cell(row, "time")) for row in rows)
    return SeriesSummary(len(table.series_columns), len(table), first, last)


def summarise_horizon(study: Study, names: Collection[str]) -> HorizonSummary | None:
    """The horizon that a kind's tables make, or None if there is none or an error leaves it open."""
    if (
        not has_horizon(study, names)
        or errors_in(validate(study))
        or errors_in(horizon_problems(study, names))
    ):
        return None
    horizon = find_horizon(study, names)
    end = horizon.clock.text(horizon.starts[-1] + horizon.length)
    return HorizonSummary(len(horizon), horizon.period_hours, horizon.text(0), end, len(horizon.gap_starts))
