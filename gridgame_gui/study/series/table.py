"""A table of time series, held as one array for each column, which edits and scenarios share."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.cells import cell_text, id_text, to_cell
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.table import Columns, Origin, Row, Table, with_columns
from gridgame_gui.study.times import NO_OFFSET, NO_TIME, Offsets, Times, parse_times, time_texts

Unread = Mapping[int, str]
"""By row, the cells of one column that could not be read, as they were typed."""


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """The start of each row's interval, as written. A blank or unread one is `NO_TIME`."""

    clock_times: Times
    offsets: Offsets
    unread: Unread = field(default_factory=dict)

    @classmethod
    def of(cls, cells: Iterable[object]) -> TimeColumn:
        if isinstance(cells, TimeColumn):
            return cells
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
            return cls(cells.astype("datetime64[m]"), np.full(len(cells), NO_OFFSET, dtype=np.int16))
        given = list(cells)
        clock_times, offsets = parse_times(given)
        typed = {row: to_cell(TIME, given[row]) for row in np.flatnonzero(np.isnat(clock_times)).tolist()}
        return cls(clock_times, offsets, {row: cell_text(cell) for row, cell in typed.items() if cell})

    def __iter__(self) -> Iterator[Cell]:
        return iter(self._cells)

    def cell(self, row: int) -> Cell:
        return self._cells[row]

    def taken(self, rows: Indices) -> TimeColumn:
        clock_times, offsets = _taken(self.clock_times, rows, NO_TIME), _taken(self.offsets, rows, NO_OFFSET)
        return TimeColumn(clock_times, offsets, _unread_taken(self.unread, rows))

    def followed_by(self, *others: TimeColumn) -> TimeColumn:
        parts = (self, *others)
        unread = _unread_joined((part.unread, len(part.offsets)) for part in parts)
        clock_times = np.concatenate([part.clock_times for part in parts])
        return TimeColumn(clock_times, np.concatenate([part.offsets for part in parts]), unread)

    @cached_property
    def keys(self) -> Indices:
        """A number for each row, which is the same for two rows only if their times are written alike."""
        is_time = ~np.isnat(self.clock_times)
        keys = np.where(is_time, self.clock_times.view(np.int64) * 2**16 + self.offsets, 2**62)
        keys[list(self.unread)] = [2**61 + hash(text) % 2**61 for text in self.unread.values()]
        return keys

    def with_cells(self, cells: Mapping[int, object]) -> TimeColumn:
        new, rows = TimeColumn.of(cells.values()), list(cells)
        clock_times, offsets = self.clock_times.copy(), self.offsets.copy()
        clock_times[rows], offsets[rows] = new.clock_times, new.offsets
        return TimeColumn(clock_times, offsets, _unread_with(self.unread, rows, new.unread))

    @cached_property
    def digest(self) -> bytes:
        return _digest(self.unread, self.clock_times.view(np.int64), self.offsets)

    @cached_property
    def _cells(self) -> list[Cell]:
        cells: list[Cell] = list(time_texts(self.clock_times, self.offsets))
        for row in np.flatnonzero(np.isnat(self.clock_times)).tolist():
            cells[row] = self.unread.get(row)
        return cells


@dataclass(frozen=True, eq=False)
class ValueColumn:
    """One series. A blank or unread cell is NaN."""

    numbers: Floats
    unread: Unread = field(default_factory=dict)

    @classmethod
    def of(cls, cells: Iterable[object]) -> ValueColumn:
        if isinstance(cells, ValueColumn):
            return cells
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu" and not np.isinf(cells).any():
            return cls(cells + 0.0)  # a copy, without -0.0, which would not survive being written and read
        spec = TABLES["area_load"].column("")
        typed = [to_cell(spec, cell) for cell in cells]
        unread = {row: cell for row, cell in enumerate(typed) if isinstance(cell, str)}
        return cls(np.array([None if isinstance(cell, str) else cell for cell in typed], dtype=float), unread)

    def __iter__(self) -> Iterator[Cell]:
        cells = self.numbers.tolist()
        for row in np.flatnonzero(np.isnan(self.numbers)).tolist():
            cells[row] = self.unread.get(row)
        return iter(cells)

    def cell(self, row: int) -> Cell:
        number = float(self.numbers[row])
        return self.unread.get(row % len(self.numbers)) if np.isnan(number) else number

    def taken(self, rows: Indices) -> ValueColumn:
        return ValueColumn(_taken(self.numbers, rows, np.nan), _unread_taken(self.unread, rows))

    def followed_by(self, other: ValueColumn) -> ValueColumn:
        unread = _unread_joined((part.unread, len(part.numbers)) for part in (self, other))
        return ValueColumn(np.append(self.numbers, other.numbers), unread)

    def with_cells(self, cells: Mapping[int, object]) -> ValueColumn:
        new, rows = ValueColumn.of(cells.values()), list(cells)
        numbers = self.numbers.copy()
        numbers[rows] = new.numbers
        return ValueColumn(numbers, _unread_with(self.unread, rows, new.unread))

    @cached_property
    def digest(self) -> bytes:
        return _digest(self.unread, np.where(np.isnan(self.numbers), np.nan, self.numbers))  # one kind of NaN

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the largest number, both NaN if there is none."""
        least, most = (reduce(self.numbers, initial=np.nan) for reduce in (np.fmin.reduce, np.fmax.reduce))
        return float(least), float(most)

    @cached_property
    def blank_rows(self) -> Indices:
        return np.flatnonzero(np.isnan(self.numbers))


@dataclass(frozen=True, eq=False)
class SeriesRows(Sequence[Row]):
    """The columns seen as rows, which are made only when asked for."""

    times: TimeColumn
    series: tuple[ValueColumn, ...]

    def __len__(self) -> int:
        return len(self.times.offsets)

    @overload
    def __getitem__(self, row: int) -> Row: ...
    @overload
    def __getitem__(self, row: slice) -> tuple[Row, ...]: ...
    def __getitem__(self, row: int | slice) -> Row | tuple[Row, ...]:
        if isinstance(row, slice):
            return tuple(self[each] for each in range(len(self))[row])
        return (self.times.cell(row), *(column.cell(row) for column in self.series))

    def __iter__(self) -> Iterator[Row]:
        return zip(self.times, *self.series, strict=True)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, SeriesRows) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> bytes:
        """A digest of every cell. Each column keeps its own, so an edit reads only the edited one again."""
        return hashlib.sha256(
            b"".join([self.times.digest, *(column.digest for column in self.series)])
        ).digest()


@dataclass(frozen=True)
class TimeSeriesTable(Table):
    """A `Table` whose first column is `time`. Whole columns are read through `times` and `column`."""

    rows: SeriesRows

    @classmethod
    def of(
        cls, name: str, times: Iterable[object], series: Columns, origin: Origin | None = None
    ) -> TimeSeriesTable:
        """A table from whole columns of equal length. Arrays and ready columns are taken at once."""
        rows = SeriesRows(TimeColumn.of(times), tuple(map(ValueColumn.of, series.values())))
        if any(len(column.numbers) != len(rows) for column in rows.series):
            raise ValueError(f"The columns of {name} differ in length")
        return cls(name, (TIME.name, *series), rows, origin)

    @property
    def times(self) -> TimeColumn:
        return self.rows.times

    @cached_property
    def series(self) -> Mapping[str, ValueColumn]:
        return dict(zip(self.series_columns, self.rows.series, strict=True))

    def cell(self, row: int, column: str) -> Cell:
        return self._column(column).cell(row)

    def cell_spec(self, row: int, column: str) -> Any:
        return self.spec.column(column)

    def values(self, column: str) -> list[Any]:
        return list(self._column(column))

    def taken(self, rows: Indices) -> TimeSeriesTable:
        """The table of these rows, in this order. Row −1 is a new, blank one."""
        series = {name: column.taken(rows) for name, column in self.series.items()}
        return self.of(self.name, self.times.taken(rows), series)

    def with_cells(self, changes: Mapping[tuple[int, str], object]) -> TimeSeriesTable:
        by_column: dict[str, dict[int, object]] = {}
        for (row, column), value in changes.items():
            by_column.setdefault(column, {})[row] = value
        table = self.with_series_columns(by_column)
        edited = {name: table._column(name).with_cells(cells) for name, cells in by_column.items()}
        return self.of(self.name, edited.pop(TIME.name, table.times), {**table.series, **edited})

    def with_rows_added(
        self, records: Iterable[Mapping[str, object]], at: int | None = None
    ) -> TimeSeriesTable:
        records, at = list(records), len(self) if at is None else at
        longer = self.taken(np.insert(np.arange(len(self)), min(at, len(self)), [-1] * len(records)))
        return longer.with_cells(
            {
                (row, column): value
                for row, record in enumerate(records, min(at, len(self)))
                for column, value in record.items()
            }
        )

    def without_rows(self, rows: Iterable[int]) -> TimeSeriesTable:
        return self.taken(np.flatnonzero(~np.isin(np.arange(len(self)), list(rows))))

    def with_series_columns(self, names: Iterable[str]) -> TimeSeriesTable:
        blank = ValueColumn(np.full(len(self), np.nan))
        added = {name: blank for name in names if name not in self._positions}
        return self.of(self.name, self.times, {**self.series, **added}) if added else self

    def without_series_columns(self, names: Iterable[str]) -> TimeSeriesTable:
        removed = set(names)
        kept = {name: column for name, column in self.series.items() if name not in removed}
        return self.of(self.name, self.times, kept)

    def with_series_columns_renamed(self, new_names: Mapping[str, str]) -> TimeSeriesTable:
        renamed = (id_text(new_names.get(column, column)) for column in self.series_columns)
        return replace(self, columns=(TIME.name, *renamed), origin=None)

    def _column(self, name: str) -> TimeColumn | ValueColumn:
        return self.times if name == TIME.name else self.series[name]


def as_time_series(table: Table) -> TimeSeriesTable:
    """The table with its columns as arrays, if it was built row by row."""
    if isinstance(table, TimeSeriesTable):
        return table
    series = {name: table.values(name) for name in table.series_columns}
    return TimeSeriesTable.of(table.name, table.values(TIME.name), series, table.origin)


@with_columns.register
def _with_columns(table: TimeSeriesTable, columns: Columns) -> Table:
    series = dict(columns)
    times = series.pop(TIME.name, table.times)
    kept = table.series if len(table) else {}
    return table.of(table.name, times, {**kept, **series}, table.origin)


def _taken(array: Any, rows: Indices, blank: Any) -> Any:
    return np.append(array, np.array([blank], dtype=array.dtype))[rows]


def _unread_taken(unread: Unread, rows: Indices) -> Unread:
    return {new: unread[old] for new, old in enumerate(rows.tolist()) if old in unread} if unread else {}


def _unread_joined(parts: Iterable[tuple[Unread, int]]) -> Unread:
    joined, start = dict[int, str](), 0
    for unread, length in parts:
        joined.update((start + row, text) for row, text in unread.items())
        start += length
    return joined


def _unread_with(unread: Unread, rows: list[int], new: Unread) -> Unread:
    edited = set(rows)
    kept = {row: text for row, text in unread.items() if row not in edited}
    return kept | {rows[position]: text for position, text in new.items()}


def _digest(unread: Unread, *arrays: Any) -> bytes:
    digest = hashlib.sha256(ascii(sorted(unread.items())).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
