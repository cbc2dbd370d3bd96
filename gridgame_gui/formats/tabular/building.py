"""From a sheet and its layout to a table, with what was assumed or left out."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.cell_reading import CellReader, unit_mismatch
from gridgame_gui.formats.tabular.layout import SheetColumn, SheetLayout
from gridgame_gui.formats.tabular.sheet import RawRow, Unreadable, column_letters, raw_text
from gridgame_gui.formats.tabular.units import Measure, Unit, currency_named, read_unit
from gridgame_gui.study.numbers import decimal_marks_shown, read_number
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.schema.spec import Cell, ColumnSpec
from gridgame_gui.study.study import NoteKind, Study
from gridgame_gui.study.table import Origin, Table
from gridgame_gui.study.wording import count_text, list_text

Note = tuple[NoteKind, str]
_NOT_UNITS = ("", "optional", "required")


@dataclass(frozen=True)
class Imported:
    table: Table
    notes: tuple[Note, ...] = ()

    def put_into(self, study: Study) -> Study:
        study = study.with_tables(self.table)
        for kind, text in self.notes:
            study = study.with_note(kind, text, self.table.name)
        return study


def decimal_marks_in(layout: SheetLayout) -> set[str]:
    spec = TABLES[layout.table]
    numeric = [column.position for column in layout.matched if spec.column(column.target or "").is_numeric]
    rows = layout.data_rows
    if layout.table == "settings":  # its values are of every type, but only numbers read as numbers
        numeric = [column.position for column in layout.matched]
    cells = (row.cell(position) for row in rows for position in numeric)
    return decimal_marks_shown(cell for cell in cells if isinstance(cell, str))


def build_table(layout: SheetLayout, currency: str, decimal_marks: Collection[str]) -> Imported:
    """Raises InputError if the sheet's shape is in doubt. A bad cell stays in the table."""
    if faults := [*_header_faults(layout, currency), *_shifted_rows(layout)]:
        raise InputError("\n".join(faults))
    reader = CellReader(currency, decimal_marks, dots_may_group=layout.sheet.separator == ";")
    rows = [row for row in layout.data_rows if any(row.cell(c.position) is not None for c in layout.matched)]
    table = Table.empty(layout.table).with_series_columns(column.target or "" for column in layout.matched)
    by_target = {column.target: column for column in layout.matched}
    cells: dict[str, list[Cell]] = {}
    reasons: dict[tuple[int, str], str] = {}
    for name in table.columns:
        column = by_target.get(name)
        specs = _specs(layout.table, name, cells, len(rows))
        values = _read_column(rows, column, specs, reader) if column else [None] * len(rows)
        reasons |= {
            (row, name): value.reason for row, value in enumerate(values) if isinstance(value, Unreadable)
        }
        cells[name] = [value.text if isinstance(value, Unreadable) else value for value in values]
    if len(reader.currencies) > 1:
        raise InputError(
            f"{layout.sheet.place}: it mixes currencies ({list_text(sorted(reader.currencies))})."
        )
    letters = {column.target or "": column_letters(column.position) for column in layout.matched}
    origin = Origin(layout.sheet.place, tuple(row.number for row in rows), letters, reasons)
    notes = (*_layout_notes(layout, currency), *_reading_notes(reader, layout))
    return Imported(
        Table(table.name, table.columns, tuple(zip(*cells.values(), strict=True)), origin),
        tuple((kind, f"{layout.sheet.place}: {text}") for kind, text in notes),
    )


def _specs(table: str, column: str, read_so_far: dict[str, list[Cell]], rows: int) -> list[ColumnSpec]:
    spec = TABLES[table].column(column)
    if (table, column) == ("settings", "value"):
        return [SETTINGS.get(str(key), spec) for key in read_so_far["key"]]
    return [spec] * rows


def _read_column(
    rows: list[RawRow], column: SheetColumn, specs: list[ColumnSpec], reader: CellReader
) -> list[Cell | Unreadable]:
    unit = _unit_of(column, specs[0], reader.currency) if specs else None
    if unit and unit.currency:
        reader.currencies.add(unit.currency)
    scaling = unit if unit and unit.factor != 1 else None
    return [
        reader.read(row.cell(column.position), spec, scaling) for row, spec in zip(rows, specs, strict=True)
    ]


def _unit_of(column: SheetColumn, spec: ColumnSpec, currency: str) -> Unit | None:
    return read_unit(column.unit, currency) if spec.is_numeric else None


def _header_faults(layout: SheetLayout, currency: str) -> Iterator[str]:
    spec, place = TABLES[layout.table], layout.sheet.place
    if not layout.matched and layout.sheet.rows:
        needed = ", ".join(column.name for column in spec.columns if column.required)
        yield f"{place}: no header row was found. The {spec.name} table needs the columns {needed}."
    for target, count in Counter(column.target for column in layout.matched).items():
        if count > 1:
            letters = (
                column_letters(column.position) for column in layout.matched if column.target == target
            )
            yield f"{place}: columns {' and '.join(letters)} both stand for {target}. Keep one of them."
    for column in layout.matched:
        wanted = spec.column(column.target or "")
        unit = _unit_of(column, wanted, currency)
        if wanted.is_numeric and column.unit.lower() not in _NOT_UNITS and not (unit and unit.suits(wanted)):
            letters_ = column_letters(column.position)
            yield f"{place}, column {letters_}: '{column.header}' {unit_mismatch(wanted, currency)}"


def _shifted_rows(layout: SheetLayout) -> Iterator[str]:
    """In a CSV file, a separator inside a cell without quotes pushes the rest of its row along."""
    sheet = layout.sheet
    if sheet.separator is None or layout.header_index < 0:
        return
    width, rows = len(sheet.rows[layout.header_index].cells), layout.data_rows
    is_ragged = len({len(row.cells) for row in rows}) > 1

    def is_shifted(row: RawRow) -> bool:
        if any(cell is not None for cell in row.cells[width:]):
            return True
        may_be_split = sheet.separator == "," and is_ragged and len(row.cells) > width
        return may_be_split and read_number(raw_text(row.cell(width - 1))) is not None

    if shifted := [row.number for row in rows if is_shifted(row)]:
        yield (
            f"{sheet.place}, row {list_text(shifted)}: there are more cells than the header's {width}. "
            f"A name or number that holds {sheet.separator!r} must stand in double quotes."
        )


def _layout_notes(layout: SheetLayout, currency: str) -> Iterator[Note]:
    spec = TABLES[layout.table]
    if layout.header_index > 0:
        yield "left_out", f"{count_text(layout.header_index, 'row')} above the header."
    if extra := [column for column in layout.columns if column.target is None]:
        names = list_text(
            column.header[:40] or f"{column_letters(column.position)} (no header)" for column in extra
        )
        yield "left_out", f"{'column' if len(extra) == 1 else 'columns'} {names}."
    units = {
        column: _unit_of(column, spec.column(column.target or ""), currency) for column in layout.matched
    }
    if converted := [column for column, unit in units.items() if unit and unit.factor != 1]:
        yield (
            "assumed",
            f"converted {list_text(f'{column.target} from {column.unit}' for column in converted)}.",
        )
    if energy := [column.target for column, unit in units.items() if unit and unit.measure is Measure.ENERGY]:
        yield "assumed", f"{list_text(energy)} is given as energy, and was taken as delivered over one hour."


def _reading_notes(reader: CellReader, layout: SheetLayout) -> Iterator[Note]:
    for assumption in layout.sheet.assumptions:
        yield "assumed", assumption
    if reader.taken_as_blank:
        yield (
            "assumed",
            f"{list_text(map(repr, sorted(reader.taken_as_blank)))} in place of a number is a blank.",
        )
    if reader.assumed_decimal_point and layout.sheet.separator != ",":
        yield "assumed", f"the dot in numbers such as {reader.assumed_decimal_point} is a decimal point."
    for other in reader.currencies - {currency_named(reader.currency)}:
        yield "assumed", f"amounts in {other} were taken as they stand; the study is in {reader.currency}."
