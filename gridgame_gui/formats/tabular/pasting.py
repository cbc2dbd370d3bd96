"""Reads a block of cells from the clipboard, with or without a header."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.cell_values import CellReader, unit_mismatch
from gridgame_gui.formats.tabular.headers import (
    ROWS_SEARCHED_FOR_THE_HEADER,
    SheetColumn,
    find_layout,
    series_column_names,
)
from gridgame_gui.formats.tabular.sheet import RawRow, Sheet, Unreadable, check_sheet_size, raw_text
from gridgame_gui.formats.tabular.sheet_files.delimited import delimited_sheet, split_rows
from gridgame_gui.formats.tabular.vocabulary import UnitOfMeasure, currency_named, read_unit
from gridgame_gui.study.numbers import decimal_marks_shown
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.spec import Cell, ColumnSpec
from gridgame_gui.study.study import Study

_PLACE = "The pasted cells"

SpecOfCell = Callable[[int, int], ColumnSpec | None]


@dataclass(frozen=True)
class PastedBlock:
    """The text of pasted cells, with the columns and units that their header names."""

    columns: tuple[str | None, ...] | None
    """The table's column for each of the block's (None if unknown), or None if there was no header."""
    rows: tuple[tuple[str, ...], ...]
    """The cells as typed, in rows of one length, without the header."""
    units: tuple[UnitOfMeasure | None, ...]
    currency: str

    def values(self, spec_of: SpecOfCell, decimal_mark: str | None = None) -> list[list[Cell]]:
        """The cells, read for where they go: 007 is a name in one column and a number in another.

        `spec_of(row, column)` counts within the block. `decimal_mark`, as of the operator's system, settles
        1,234 if the block itself does not. What cannot be read, or is in another currency, stays
        as typed.
        """
        cells = [
            [(text, spec_of(row, column)) for column, text in enumerate(texts)]
            for row, texts in enumerate(self.rows)
        ]
        shown = decimal_marks_shown(text for row in cells for text, spec in row if spec and spec.is_numeric)
        reader = CellReader(self.currency, shown or set(decimal_mark or ""))

        def value(text: str, spec: ColumnSpec | None, unit: UnitOfMeasure | None) -> Cell:
            read = reader.read(text or None, spec, unit) if spec else text or None
            is_foreign = bool(reader.currencies - {currency_named(self.currency)})
            reader.currencies.clear()
            if is_foreign:
                return text
            return read.text if isinstance(read, Unreadable) else read

        return [[value(*cell, unit) for cell, unit in zip(row, self.units, strict=True)] for row in cells]


def parse_pasted_block(text: str, study: Study, table: str) -> PastedBlock:
    """Cuts pasted text into cells at tabs or, under a header, at commas or semicolons."""
    currency = study.setting("currency")
    check_sheet_size(_PLACE, text.count("\n"), 0, text.count("\t"))
    for rows in _candidate_splits(text):
        if header := _header(rows, study, table):
            units = tuple(_unit(column, table, currency) for column in header)
            return PastedBlock(tuple(column.target for column in header), rows[1:], units, currency)
    rows = next(_candidate_splits(text))
    return PastedBlock(None, rows, (None,) * len(rows[0]), currency)


def _candidate_splits(text: str) -> Iterator[tuple[tuple[str, ...], ...]]:
    try:
        yield _rectangle(list(split_rows(text, "\t", _PLACE)))
    except InputError:  # a spreadsheet does not quote a cell just for holding quotes
        yield _rectangle([line.split("\t") for line in text.splitlines()])
    if "\t" not in text and "\n" in text.strip():
        with suppress(InputError):
            sheet = delimited_sheet(text, "", _PLACE)
            yield _rectangle([list(map(raw_text, row.cells)) for row in sheet.rows])


def _rectangle(rows: list[list[str]]) -> tuple[tuple[str, ...], ...]:
    width = max(map(len, rows), default=0) or 1
    check_sheet_size(_PLACE, len(rows), width, len(rows) * width)
    return tuple((*map(str.strip, row), *[""] * (width - len(row))) for row in rows or [[]])


def _header(rows: tuple[tuple[str, ...], ...], study: Study, table: str) -> list[SheetColumn] | None:
    """The first row as a header, if more rows follow and it names two columns, or its only one."""
    top = rows[:ROWS_SEARCHED_FOR_THE_HEADER]
    raw = [RawRow(number, [cell or None for cell in row]) for number, row in enumerate(top, 1)]
    layout = find_layout(Sheet("", _PLACE, raw), table, study, header_index=0)
    by_position = {column.position: column for column in layout.columns}
    targets = [column.target for column in layout.matched]
    owners = {
        name for name in series_column_names(table, study) if not name.isdigit()
    }  # a number is likelier data
    names_a_column = not {*TABLES[table].column_names, *owners}.isdisjoint(targets)
    names_several = len(set(targets)) == len(targets) and len(targets) >= min(2, len(by_position))
    if len(rows) < 2 or not names_a_column or not names_several:
        return None
    return [by_position.get(position, SheetColumn(position, "")) for position in range(len(rows[0]))]


def _unit(column: SheetColumn, table: str, currency: str) -> UnitOfMeasure | None:
    if column.target is None or not column.unit or not TABLES[table].column(column.target).is_numeric:
        return None
    spec, unit = TABLES[table].column(column.target), read_unit(column.unit, currency)
    if unit is None or not unit.suits(spec):
        raise InputError(f"The pasted header '{column.header}' {unit_mismatch(spec, currency)}")
    if unit and unit.currency not in (None, currency_named(currency)):
        raise InputError(
            f"The pasted header '{column.header}' is in {unit.currency}, but the study is in {currency}, and "
            "currencies are never converted. Change the study's currency, or take the unit out of the header."
        )
    return unit
