"""Builds a table of time series from a sheet with a column a series, a row a day, or a row a value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import MOST_COLUMNS
from gridgame_gui.formats.tabular.cell_values import CellReader, unit_mismatch
from gridgame_gui.formats.tabular.headers import HeaderMatcher
from gridgame_gui.formats.tabular.layout import SheetColumn, SheetLayout
from gridgame_gui.formats.tabular.series_records import Records, to_table
from gridgame_gui.formats.tabular.series_values import Values, read_values
from gridgame_gui.formats.tabular.sheet import RawCell, RawRow, column_letters, raw_text
from gridgame_gui.formats.tabular.timed_columns import time_cells
from gridgame_gui.formats.tabular.timed_layout import header_time
from gridgame_gui.formats.tabular.times.intervals import Intervals, TimeCells, TimeContext, length_text
from gridgame_gui.formats.tabular.times.parts import Part
from gridgame_gui.formats.tabular.times.placing import Placed, lengths_in_minutes, place
from gridgame_gui.formats.tabular.vocabulary import Dimension, UnitOfMeasure, read_unit
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.series.checks import size_fault
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable
from gridgame_gui.study.series.timeline import Timeline
from gridgame_gui.study.study import Study
from gridgame_gui.study.times import MINUTE, Clock
from gridgame_gui.study.wording import list_text

_SUMMARIES = {"total", "totals", "sum", "summe", "mean", "average", "avg", "min", "max", "minimum", "maximum"}
_MILLION = 10**6
_NOWHERE = MOST_COLUMNS


def read_series(
    layout: SheetLayout, study: Study, reader: CellReader, context: TimeContext
) -> tuple[TimeSeriesTable, list[str]]:
    """The sheet as a table of series, with what was assumed on the way."""
    block, notes = _Block.of(layout), []
    if fault := size_fault(len(block.rows) * len(block.columns), len(block.rows) * (not block.is_flat)):
        raise InputError(f"{layout.sheet.place}: {fault}")
    if left_out := len(layout.filled_rows) - len(block.rows):
        notes.append(
            f"the last {'row is' if left_out == 1 else f'{left_out} rows are'} a summary, and not data."
        )
    names, name_of_row, name_units, name_cells = _names(block, HeaderMatcher(layout.table, study))
    if layout.lacks_names:
        notes.append(f"the values are the series of {layout.lone_name}.")
    assert layout.spec.series is not None
    values = read_values(
        block.rows, [column.position for column in block.columns], layout.spec.series, reader
    )
    is_energy = _convert(values, block, _row_units(block, name_units, reader), reader, notes)
    numbers, groups = block.as_records(values.numbers), block.by_record(name_of_row)
    is_filled = ~np.isnan(numbers).all(axis=1)
    is_filled[[at // numbers.shape[1] for at in values.unread]] = True
    found = Intervals.read(block.time_cells(), context)
    placed = place(found, is_filled, groups)
    lengths = lengths_in_minutes(found, placed.clock)
    found.refuse(lengths <= 0, Part.END, "does not end after it starts.")
    found.refuse_undated()
    notes += found.notes
    if is_energy.any():
        notes.append(_to_power(numbers, block.as_records(is_energy), lengths, found, placed, groups))
    records = Records(
        found.starts.clock_times, found.starts.written_offsets, lengths, numbers, groups,
        block.by_record(np.array([row.number for row in block.rows], dtype=np.int64)), block.positions(),
        block.time_positions(found), {row: fault for row, (_, fault) in found.faults.items()}, values.unread,
    )  # fmt: skip
    table = to_table(records, placed, layout, dict(zip(names, name_cells, strict=True)), block.is_flat, notes)
    return table, notes


@dataclass(frozen=True)
class _Block:
    """The rows and columns that hold values. A record is a row or, in a flat block, one value."""

    layout: SheetLayout
    rows: list[RawRow]
    columns: list[SheetColumn]
    is_flat: bool

    @classmethod
    def of(cls, layout: SheetLayout) -> _Block:
        flat, place = layout.having(Part.VALUE, Part.HEADED), layout.sheet.place
        named = [column for column in layout.matched if layout.number_spec(column)]
        if not layout.time_parts and not layout.having(Part.HEADED) and layout.data_rows:
            raise InputError(f"{place}: no column of times was found. Head it time, date, hour or period.")
        if not (flat or named) and len(layout.used) < len(layout.columns) and layout.data_rows:
            raise InputError(f"{place}: no column of values was found beside the times.")
        if flat and (named or len({column.meaning for column in flat}) > 1):
            other = (named or layout.having(Part.VALUE))[0]
            raise InputError(
                f"{place}: column {column_letters(other.position)} does not fit the way in which the other "
                "values are laid out. Leave it out."
            )
        if layout.lacks_names and layout.lone_name is None:
            raise InputError(
                f"{place}: it does not say whose series this is. Add a column of names, or put the name in a "
                "row above the header. When importing one table, you can choose it under Series of."
            )
        rows, first = (
            list(layout.filled_rows),
            next((c.position for c in layout.time_parts.values()), _NOWHERE),
        )
        while rows and raw_text(rows[-1].cell(first)).casefold().rstrip(":") in _SUMMARIES:
            rows.pop()
        return cls(layout, rows, flat or named, bool(flat))

    def by_record(self, of_rows: Indices) -> Indices:
        return np.repeat(of_rows, len(self.columns)) if self.is_flat else of_rows

    def as_records(self, cells: np.ndarray) -> np.ndarray:
        return cells.reshape(-1, 1) if self.is_flat else cells.reshape(len(self.rows), len(self.columns))

    def positions(self) -> Indices:
        """The sheet's column of each value, as records."""
        positions = np.array([column.position for column in self.columns], dtype=np.int64)
        if self.is_flat:
            return np.tile(positions, len(self.rows))[:, None]
        return np.broadcast_to(positions, (len(self.rows), len(positions)))

    def time_cells(self) -> TimeCells:
        own = time_cells(self.layout, self.rows)
        if not self.layout.having(Part.HEADED):
            return own
        width, place = len(self.columns), self.layout.sheet.place
        renamed: dict[Part, Part] = {Part.DATE if part is Part.START else part: part for part in own.cells}
        cells: dict[Part, Sequence[RawCell]] = {
            new: [cell for cell in own.cells[old] for _ in range(width)] for new, old in renamed.items()
        }
        cells[Part.START] = [header_time(column.header) for column in self.columns] * len(self.rows)
        headers = {new: own.headers[old] for new, old in renamed.items()}

        def place_of(part: Part, record: int) -> str:
            row, column = divmod(record, width)
            if part in renamed:
                return own.place_of(renamed[part], row)
            return f"{place}, cell {column_letters(self.columns[column].position)}{self.rows[row].number}"

        return TimeCells(cells, {**headers, Part.START: self.columns[0].header}, place_of)

    def time_positions(self, found: Intervals) -> Indices:
        """The sheet's column that stands for each record's time, which is the one at fault if any is."""
        parts = {part: column.position for part, column in self.layout.time_parts.items()}
        if self.layout.having(Part.HEADED):
            positions = self.positions()[:, 0].copy()
            parts = {Part.DATE if part is Part.START else part: at for part, at in parts.items()}
        else:
            positions = np.full(len(self.rows), parts.get(found.source.main_part, 0), dtype=np.int64)
        for record, (part, _) in found.faults.items():
            positions[record] = parts.get(part, positions[record])
        return positions


def _names(block: _Block, matcher: HeaderMatcher) -> tuple[list[str], Indices, list[str], list[str]]:
    """The series' names, the series of each row, the unit in each row's name, and each name's first cell."""
    layout, size = block.layout, len(block.rows)
    if not block.is_flat:
        number = layout.sheet.rows[layout.header_index].number if layout.header_index >= 0 else None
        cells = [f"{column_letters(column.position)}{number}" if number else "" for column in block.columns]
        return [column.target or "" for column in block.columns], np.zeros(size, np.int64), [], cells
    if layout.lacks_names:
        return [layout.lone_name or ""], np.zeros(size, np.int64), [], [""]
    position = layout.having(Part.NAME)[0].position
    texts = [raw_text(row.cell(position)) for row in block.rows]
    first_cells: dict[str, str] = {}
    read: dict[str, tuple[int, str]] = {}
    for text, row in zip(texts, block.rows, strict=True):
        if text not in read:
            found, cell = matcher.series_named(text), f"{column_letters(position)}{row.number}"
            name = found.column if found else id_text(text)
            if name in ("", *layout.spec.column_names):
                raise InputError(f"{layout.sheet.place}, cell {cell}: the name of a series is needed here.")
            first_cells.setdefault(name, cell)
            read[text] = list(first_cells).index(name), found.unit if found else ""
    series = np.array([read[text][0] for text in texts], dtype=np.int64)
    return list(first_cells), series, [read[text][1] for text in texts], list(first_cells.values())


def _row_units(block: _Block, name_units: list[str], reader: CellReader) -> Iterator[tuple[str, Flags]]:
    """Each unit that rows state for themselves, with those rows."""
    layout, texts = block.layout, name_units or [""] * len(block.rows)
    for column in layout.having(Part.UNIT):
        texts = [
            raw_text(row.cell(column.position)) or text for row, text in zip(block.rows, texts, strict=True)
        ]
    spec, stated = layout.spec.series, np.array(texts, dtype=object)
    for text in filter(None, dict.fromkeys(texts)):
        unit = read_unit(text, reader.currency)
        if spec and not (unit and unit.suits(spec)):
            row = block.rows[texts.index(text)].number
            raise InputError(
                f"{layout.sheet.place}, row {row}: '{text}' {unit_mismatch(spec, reader.currency)}"
            )
        yield text, stated == text


def _convert(
    values: Values,
    block: _Block,
    row_units: Iterator[tuple[str, Flags]],
    reader: CellReader,
    notes: list[str],
) -> Flags:
    """Converts the values to MW, MWh or the study's money, and returns which of them are energy."""
    shape = len(block.rows), len(block.columns)
    stated: list[tuple[str, Any]] = [(column.unit, np.s_[:, at]) for at, column in enumerate(block.columns)]
    units = [
        (text, unit, cells)
        for text, cells in (*stated, *row_units)
        if (unit := read_unit(text, reader.currency))
    ]
    reader.currencies.update(unit.currency for _, unit, _ in units if unit.currency)
    is_energy, numbers = np.zeros(shape, dtype=bool), values.numbers.reshape(shape)
    given = numbers.copy() if any(unit.factor != 1 for _, unit, _ in units) else numbers
    for _, unit, cells in units:
        is_energy[cells] = unit.dimension is Dimension.ENERGY
        numbers[cells] = _scaled(given[cells], unit)
    for at, unit in values.own_units.items():
        numbers.flat[at], is_energy.flat[at] = given.flat[at], unit.dimension is Dimension.ENERGY
    if converted := dict.fromkeys(text for text, unit, _ in units if unit.factor != 1):
        notes.append(f"converted from {list_text(converted)}.")
    return is_energy.ravel()


def _scaled(numbers: Floats, unit: UnitOfMeasure) -> Floats:
    """Scales whole millionths, so that 59.1 kW is the very number that 0.0591 MW is."""
    if unit.factor == 1:
        return numbers
    with np.errstate(over="ignore"):
        millionths = np.rint(numbers * _MILLION)
        is_exact = (millionths / _MILLION == numbers) & (np.abs(millionths) < 2**53)
        return np.where(is_exact, millionths / float(_MILLION / unit.factor), numbers * float(unit.factor))


def _to_power(
    numbers: Floats, is_energy: Flags, lengths: Floats, found: Intervals, placed: Placed, groups: Indices
) -> str:
    """Divides energy by the length of its interval, and returns the note that says so."""
    minutes, starts = lengths.copy(), found.starts
    lone = (found.context.period_minutes or 60) * MINUTE
    for group in np.unique(groups[np.isnan(minutes)]):
        rows = np.flatnonzero((groups == group) & ~np.isnan(starts.days))
        if len(rows):
            times = TimeColumn(starts.clock_times[rows], starts.written_offsets[rows])
            line = Timeline.of(times, placed.clock or Clock.steady(), lone)
            spans = np.append(np.diff(line.edges), line.step)[
                np.minimum(np.searchsorted(line.edges, line.instants), max(len(line.edges) - 1, 0))
            ]
            minutes[rows] = np.where(np.isnan(minutes[rows]), spans / MINUTE, minutes[rows])
    is_known = minutes > 0
    known, counts = np.unique(minutes[is_known], return_counts=True)
    usual = known[counts.argmax()] if len(known) else lone / MINUTE
    np.divide(numbers, np.where(is_known, minutes, usual)[:, None] / 60, out=numbers, where=is_energy)
    length = f"{'mostly ' * (len(known) > 1)}{length_text(usual)}"
    return f"energy was converted to MW by the length of its interval, {length}."
