"""Edits of a time series, a column at a time: starting one, continuing its times and setting its cells."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Indices
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.series.checks import size_fault
from gridgame_gui.study.series.horizon import series_in, timeline_of
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable, ValueColumn, as_time_series
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns
from gridgame_gui.study.times import DAY, MINUTE, NO_OFFSET, Clock, is_time_zone, is_whole_day

ColumnCells = Mapping[str, tuple[Sequence[int], Sequence[object]]]
"""By column, some rows and their cells: one for each row, or one for them all."""

_HOUR = 60 * MINUTE


def times_between(study: Study, first: str, last: str, minutes: int) -> TimeColumn:
    """Times at equal steps on the study's clock, with both ends. A date alone as `last` includes that day."""
    ends = TimeColumn.of([first, last])
    for text, time in zip((first, last), ends.clock_times, strict=True):
        if np.isnat(time):
            raise InputError(f"'{text}' is not a time, such as 2025-02-03 17:00 or 2025-02-03.")
    since, until = ends.clock_times + np.array([0, is_whole_day(last)]) * (DAY - MINUTE)
    if until < since:
        raise InputError(f"The series would end before it starts: {last} is before {first}.")
    count = int((until - since + _HOUR) // (minutes * MINUTE)) + 1  # with room for a clock change
    _check_size(0, count)
    times = _stepped(study, ends.taken(np.array([0])), minutes * MINUTE, np.arange(count))
    return times.taken(np.flatnonzero(times.clock_times <= until))


def add_times(study: Study, name: str, count: int, at: int | None = None) -> Study:
    """Adds rows without values before the row `at`, or else at the end. Their times continue the others'."""
    table = as_time_series(study.table(name))
    at = len(table) if at is None else at
    _check_size(len(table.series) * (len(table) + count), len(table) + count)
    rows = np.insert(np.arange(len(table)), at, np.full(count, -1))
    longer, steps = table.taken(rows), np.arange(1, count + 1) if at else np.arange(-count, 0)
    times = continued_times(study, table, max(at - 1, 0), steps)
    if 0 < at < len(table):  # only a gap has room for more times
        times = times.taken(np.where(np.isin(times.keys, table.times.keys), -1, np.arange(count)))
    rows[rows < 0] = len(table) + np.arange(count)
    return study.with_tables(with_columns(longer, {TIME.name: table.times.followed_by(times).taken(rows)}))


def continued_times(study: Study, table: TimeSeriesTable, row: int, steps: Indices) -> TimeColumn:
    """The times so many of the table's usual steps on from a row's. They are blank if that is unknown."""
    if (found := timeline_of(study, table)) is None:
        return TimeColumn.of([None] * len(steps))
    timeline, clock_times = found[0], table.times.clock_times
    steps, start = -steps if clock_times[0] > clock_times[-1] else steps, table.times.taken(np.array([row]))
    months = clock_times.astype("datetime64[M]")
    if (months == clock_times).all() and len(month_steps := np.diff(np.unique(months))):
        later = months[row] + steps * month_steps.min()
        return TimeColumn(later.astype("datetime64[m]"), start.offsets.repeat(len(steps)))
    return _stepped(study, start, timeline.step, steps, timeline.instants[row])


def _stepped(
    study: Study,
    start: TimeColumn,
    step: np.timedelta64,
    steps: Indices,
    instant: np.datetime64 | None = None,
) -> TimeColumn:
    """Steps of up to an hour go through the clock changes of `time_zone`; longer ones follow the clock."""
    clock_times, offsets = start.clock_times + steps * step, start.offsets.repeat(len(steps))
    zone = study.setting("time_zone")
    if not zone or not is_time_zone(zone) or step > _HOUR or not len(steps):
        return TimeColumn(clock_times, offsets)
    years = (time.item().year for time in (clock_times.min(), clock_times.max()))
    clock = Clock.of_zone(zone, *years)
    if instant is None or np.isnat(instant):
        instant = clock.instants(start.clock_times, start.offsets)[0]
    instants = instant + steps * step
    offsets = np.where(offsets == NO_OFFSET, offsets, clock.offsets_at(instants))
    return TimeColumn(clock.clock_times(instants), offsets)


def put_cells(study: Study, name: str, cells: ColumnCells) -> Study:
    """Sets cells, and adds the rows and columns that they need. The other columns stay shared."""
    length = max((max(rows) + 1 for rows, _ in cells.values() if len(rows)), default=0)
    if length > len(study.table(name)):
        study = add_times(study, name, length - len(study.table(name)))
    table = as_time_series(study.table(name)).with_series_columns(cells)
    edited: dict[str, TimeColumn | ValueColumn] = {}
    for column, (rows, values) in cells.items():
        sources = np.arange(len(table))
        sources[list(rows)] = len(table) + np.arange(len(rows)) % max(len(values), 1)
        if column == TIME.name:
            edited[column] = table.times.followed_by(TimeColumn.of(values)).taken(sources)
        else:
            edited[column] = table.series[column].followed_by(ValueColumn.of(values)).taken(sources)
    return study.with_tables(with_columns(table, edited))


def fill_down(study: Study, name: str, source: int, rows: Mapping[str, Sequence[int]]) -> Study:
    """Gives these rows of each column the value in the row `source`. Times count on from it instead."""
    table = as_time_series(study.table(name))
    cells: dict[str, tuple[Sequence[int], Sequence[object]]] = {
        column: (own, [table.cell(source, column)]) for column, own in rows.items() if column in table.series
    }
    if below := [row for row in rows.get(TIME.name, ()) if row > source]:
        # The step is that of the rows above, since those below may well be wrong.
        above = table.taken(np.arange(source + 1)) if source else table
        times = continued_times(study.with_tables(above), above, source, np.array(below) - source)
        if np.isnat(times.clock_times).any():
            raise InputError(
                "The times cannot be continued. Correct the first two, and fill from the second."
            )
        cells[TIME.name] = below, list(times)
    return put_cells(study, name, cells)


def rows_for_times(table: TimeSeriesTable, times: Sequence[object]) -> list[int]:
    """The row that has each time, in turn where several have it. Other times count on from the last row."""
    waiting: dict[int, list[int]] = {}
    for row, key in reversed(list(enumerate(table.times.keys.tolist()))):
        waiting.setdefault(key, []).append(row)
    new_rows = iter(range(len(table), len(table) + len(times)))
    keys = TimeColumn.of(times).keys.tolist()
    return [waiting[key].pop() if waiting.get(key) else next(new_rows) for key in keys]


def add_columns(
    study: Study, name: str, starts: Mapping[str, float | ValueColumn | None], times: TimeColumn | None = None
) -> Study:
    """Adds columns that start from a value or a column. With `times`, they start a new series."""
    table = as_time_series(study.table(name))
    if times is not None:
        table = TimeSeriesTable.of(name, times, {})
    others = (one for one in series_in(study, study.tables).values() if one.name != name)
    cells = sum(len(one) * len(one.series) for one in others) + len(table) * len({*table.series, *starts})
    _check_size(cells, len(table))
    columns = {
        owner: start if isinstance(start, ValueColumn) else np.full(len(table), start, dtype=float)
        for owner, start in starts.items()
    }
    return study.with_tables(with_columns(table, columns))


def _check_size(cells: int, rows: int) -> None:
    if fault := size_fault(cells, rows):
        raise InputError(fault)
