"""Lays the values that were read out as a table with a row for each time, and keeps where each one stood."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.layout import SheetLayout
from gridgame_gui.formats.tabular.sheet import Unreadable, column_letters
from gridgame_gui.formats.tabular.times.clock_changes import occurrences
from gridgame_gui.formats.tabular.times.intervals import length_text
from gridgame_gui.formats.tabular.times.placing import Placed
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.series.checks import size_fault
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable, ValueColumn
from gridgame_gui.study.table import Origin
from gridgame_gui.study.times import DAY, MINUTE, NO_OFFSET, Clock, Offsets, Times

_NONE = -1
_QUARTER_HOUR = 15


@dataclass(frozen=True)
class SeriesOrigin(Origin):
    """The origin of series, in whose file a table's row may be scattered, or one cell stand for several."""

    cells: Mapping[str, tuple[Indices, Indices]] = field(default_factory=dict)
    """By column, the sheet's row number and column for each row. The number is 0 if the file has no cell."""
    name_cells: Mapping[str, str] = field(default_factory=dict)

    def cell_name(self, row: int | None, column: str) -> str | None:
        if row is None or column not in self.cells:
            return None if row is not None else self.name_cells.get(column) or None
        numbers, positions = self.cells[column]
        return f"{column_letters(int(positions[row]))}{numbers[row]}" if numbers[row] else None

    def taken(self, rows: Indices) -> SeriesOrigin:
        """The origin of a table of these rows. Row −1 is not from the file."""
        new_row = {old: new for new, old in enumerate(rows.tolist())}
        return replace(
            self,
            row_numbers=tuple(np.append(self.row_numbers, 0).astype(np.int64)[rows].tolist()),
            faults={(new_row[row], column): why for (row, column), why in self.faults.items()},
            cells={
                name: (np.append(at, 0)[rows], np.append(to, 0)[rows])
                for name, (at, to) in self.cells.items()
            },
        )


@dataclass(frozen=True)
class Records:
    """Times with their values: one for each series, or in a flat sheet one value of one series."""

    clock_times: Times
    offsets: Offsets
    lengths: Floats
    """In minutes, or NaN where the file does not say."""
    numbers: Floats
    groups: Indices
    """In a flat sheet, the series that each belongs to."""
    row_numbers: Indices
    positions: Indices
    """The sheet's column of each of the numbers."""
    time_positions: Indices
    unread_times: Mapping[int, Unreadable]
    unread: Mapping[int, str | Unreadable]
    """By position among the numbers, counted row after row."""


def to_table(
    records: Records,
    placed: Placed,
    layout: SheetLayout,
    names: Mapping[str, str],
    is_flat: bool,
    notes: list[str],
) -> TimeSeriesTable:
    """The table of the records. `names` has the series in order, each with the cell that names it."""
    place, kept = layout.sheet.place, np.flatnonzero(~placed.is_void)
    sources, times = _pieces(records, kept, placed, place, 1 if is_flat else len(names), notes)
    if is_flat:
        row_of, firsts = rows_by_time(times, records.groups[sources], placed.clock)
        _check_size(place, len(firsts), len(names))
        by_series = np.full((len(names), len(firsts)), _NONE)
        by_series[records.groups[sources], row_of] = sources
        sources, times = sources[firsts], times.taken(firsts)
    sources, times, is_hole = _with_holes(records, sources, times, placed)
    row_numbers = np.where(is_hole, 0, records.row_numbers[sources])
    unread_times = _by_row(records.unread_times, np.where(is_hole, _NONE, sources))
    faults = {(row, TIME.name): cell.reason for row, cell in unread_times.items()}
    times = replace(times, unread={row: cell.text for row, cell in unread_times.items() if cell.text})
    cells = {TIME.name: (records.row_numbers[sources], records.time_positions[sources])}
    columns, width = {}, records.numbers.shape[1]
    unread_by_column: list[dict[int, str | Unreadable]] = [{} for _ in range(width)]
    for at, cell in records.unread.items():
        unread_by_column[at % width][at // width] = cell
    for series, name in enumerate(names):
        own, column = np.where(is_hole, _NONE, sources), 0 if is_flat else series
        if is_flat:
            own[~is_hole] = by_series[series]
        unread = _by_row(unread_by_column[column], own)
        faults |= {(row, name): cell.reason for row, cell in unread.items() if isinstance(cell, Unreadable)}
        texts = {row: cell.text if isinstance(cell, Unreadable) else cell for row, cell in unread.items()}
        columns[name] = ValueColumn(np.where(own == _NONE, np.nan, records.numbers[own, column]) + 0.0, texts)
        numbers = np.where(own == _NONE, 0, records.row_numbers[own]) if is_flat else row_numbers
        cells[name] = numbers, records.positions[own, column].astype(np.int16)
    origin = SeriesOrigin(place, tuple(cells[TIME.name][0].tolist()), {}, faults, cells, names)
    return TimeSeriesTable.of(layout.table, times, columns, origin)


def rows_by_time(times: TimeColumn, groups: Indices, clock: Clock | None) -> tuple[Indices, Indices]:
    """Gives the same time in each group one row, in order of time. A repeated or unread time gets its own.

    Returns the row of each time, and for each row the first time that it holds.
    """
    if clock is None and (rows := np.flatnonzero(times.offsets != NO_OFFSET)).size:
        clock = Clock.from_offsets(
            times.clock_times[rows] - times.offsets[rows] * MINUTE, times.offsets[rows]
        )
    instants = (clock or Clock.steady()).instants(times.clock_times, times.offsets).view(np.int64)
    is_unread = np.isnat(times.clock_times)
    repeats = np.where(is_unread, np.arange(len(groups)), occurrences(instants, groups))
    order = np.lexsort((repeats, instants, is_unread))
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (instants[order][1:] != instants[order][:-1]) | (np.diff(repeats[order]) != 0)
    rows = np.empty(len(order), dtype=np.int64)
    rows[order] = np.cumsum(is_new) - 1
    return rows, order[is_new]


def _pieces(
    records: Records, kept: Indices, placed: Placed, place: str, width: int, notes: list[str]
) -> tuple[Indices, TimeColumn]:
    """The record and the time of each piece, once ranges of unequal length are cut to the finest."""
    times, lengths = TimeColumn(records.clock_times[kept], records.offsets[kept]), records.lengths[kept]
    is_known = lengths > 0
    known = np.unique(lengths[is_known]).astype(np.int64)
    if not len(known):
        return kept, times
    is_lone = len(np.unique(times.clock_times[is_known])) == 1  # a series' step shows only from two rows
    finest = int(np.gcd.reduce([*known, *[_QUARTER_HOUR] * is_lone]))
    if (known == finest).all() or (not is_lone and known[0] > 120 and np.ptp(known) == 60):  # a clock change
        return kept, times
    counts = np.where(is_known, lengths // finest, 1).astype(np.int64)
    _check_size(place, int(counts.sum()) // (records.groups.max() + 1), width * (records.groups.max() + 1))
    notes.append(f"each range was cut into intervals of {length_text(finest)}, which all hold its value.")
    rows = np.repeat(np.arange(len(kept)), counts)
    since = (np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)) * finest * MINUTE
    return kept[rows], _later(times.taken(rows), since, placed if finest < DAY / MINUTE else None)


def _later(times: TimeColumn, since: np.ndarray, placed: Placed | None) -> TimeColumn:
    if placed is None or placed.clock is None:
        return TimeColumn(times.clock_times + since, times.offsets)
    clock, is_moved = placed.clock, (since > 0 * MINUTE) & ~np.isnat(times.clock_times)
    instants = clock.instants(times.clock_times, times.offsets) + since
    first, last = clock.readings(clock.clock_times(instants))
    offsets = np.where(placed.names_zone | (first < last), clock.offsets_at(instants), NO_OFFSET)
    return TimeColumn(
        np.where(is_moved, clock.clock_times(instants), times.clock_times),
        np.where(is_moved, offsets, times.offsets).astype(np.int16),
    )


def _with_holes(
    records: Records, sources: Indices, times: TimeColumn, placed: Placed
) -> tuple[Indices, TimeColumn, np.ndarray]:
    """Adds a blank row after each range that stands apart, if the ranges would else seem to be longer."""
    lengths, is_hole = records.lengths[sources], np.zeros(len(sources), dtype=bool)
    instants = (placed.clock or Clock.steady()).instants(times.clock_times, times.offsets)
    spacings, counts = np.unique(np.diff(np.unique(instants[lengths > 0])) / MINUTE, return_counts=True)
    if not len(spacings) or spacings[counts.argmax()] <= (
        shortest := int(lengths[lengths > 0].min())
    ) + 60 * (shortest > 120):
        return sources, times, is_hole
    is_apart = (lengths > 0) & ~np.isin(instants + shortest * MINUTE, instants)
    is_apart[instants.view(np.int64).argmax()] = False
    rows = np.repeat(np.arange(len(sources)), 1 + is_apart)
    is_hole = np.append(False, np.diff(rows) == 0)
    return sources[rows], _later(times.taken(rows), is_hole * shortest * MINUTE, placed), is_hole


def _by_row(by_record: Mapping[int, object], records: Indices) -> dict:
    if not by_record:
        return {}
    rows = np.flatnonzero(np.isin(records, list(by_record)))
    return {row: by_record[record] for row, record in zip(rows.tolist(), records[rows].tolist(), strict=True)}


def _check_size(place: str, rows: int, width: int) -> None:
    if fault := size_fault(rows * width, rows):
        raise InputError(f"{place}: {fault}")
