"""Builds one table or a whole study from sheets, with notes on what was assumed or left out."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.cell_values import CellReader, unit_mismatch
from gridgame_gui.formats.tabular.headers import SheetColumn, SheetLayout, find_layout
from gridgame_gui.formats.tabular.sheet import RawRow, Sheet, Unreadable, column_letters, raw_text
from gridgame_gui.formats.tabular.sheet_files import read_sheets
from gridgame_gui.formats.tabular.vocabulary import (
    Dimension,
    UnitOfMeasure,
    currency_named,
    read_unit,
    table_named,
)
from gridgame_gui.study.numbers import decimal_marks_shown, read_number
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.schema.spec import Cell, ColumnSpec
from gridgame_gui.study.study import NoteKind, Study
from gridgame_gui.study.table import Origin, Table
from gridgame_gui.study.wording import count_text, list_text

HELP_SHEET = "Help"
"""The name of the sheet that explains a template. The reader passes over it without a note."""

Note = tuple[NoteKind, str]
_ROWS_TRIED = 60  # each sheet is tried against each table by its top alone, as most pairs are thrown away
_NOT_UNITS = ("", "optional", "required")


@dataclass(frozen=True)
class ImportedTable:
    """A table read from a sheet, with notes on what was assumed or left out."""

    table: Table
    notes: tuple[Note, ...] = ()

    def put_into(self, study: Study) -> Study:
        """The study with this table in place of its own, and with the notes."""
        return with_notes(study.with_tables(self.table), self.notes, self.table.name)


def with_notes(study: Study, notes: Iterable[Note], table: str | None = None) -> Study:
    for kind, text in notes:
        study = study.with_note(kind, text, table)
    return study


def read_study_sheets(
    sheets: Sequence[Sheet], place: str, decimal_mark: str | None = None, date_order: str | None = None
) -> Study:
    """Reads a study, in which each sheet that is named after a table becomes that table."""
    named = _sheets_by_table(sheets, place)
    shown = {table: decimal_marks_in(find_layout(sheet, table, Study())) for table, sheet in named.items()}
    study, read, faults = Study(), [], []
    for table, sheet in named.items():
        marks = {decimal_mark} if decimal_mark else shown[table] or _borrowed_marks(sheet, shown.values())
        try:
            read.append(build_table(find_layout(sheet, table, study), study.setting("currency"), marks))
            study = study.with_tables(read[-1].table)
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError("\n".join(faults))
    for imported in read:  # only now, so that the file's own notes table does not replace them
        study = with_notes(study, imported.notes, imported.table.name)
    return with_notes(study, other_sheet_notes(sheets, list(named.values())))


def _sheets_by_table(sheets: Sequence[Sheet], place: str) -> dict[str, Sheet]:
    """Each table's sheet, in the schema's order: a table follows those that name its series columns."""
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if (spec := table_named(sheet.title)) and (sheet.rows or spec.name not in found):
            if spec.name in found and found[spec.name].rows:
                raise InputError(
                    f"{found[spec.name].place} and {sheet.place} both stand for the {spec.name} table. "
                    "Rename or remove one of them."
                )
            found[spec.name] = sheet
    if not found:
        raise InputError(
            f"{place} holds no table of a study, such as buses, lines, units or coalitions. "
            "To bring in a single table, open a study and import the table into it."
        )
    return {table: found[table] for table in TABLES if table in found}


def _borrowed_marks(sheet: Sheet, shown_elsewhere: Iterable[set[str]]) -> set[str]:
    """The decimal marks that a workbook's other sheets show. Other CSV files only cast doubt on 1.234."""
    marks = set().union(*shown_elsewhere)
    if sheet.separator is None:
        return marks
    return {".", ","} if "," in marks and sheet.separator != "," else set()


def read_table(path: Path, table: str, study: Study | None = None) -> ImportedTable:
    """Reads one table from a file. The study gives the currency and the names of series columns."""
    study = study or Study()
    sheets = read_sheets(path)
    layout = likeliest_layout(sheets, [table], study)
    imported = build_table(layout, study.setting("currency"), decimal_marks_in(layout))
    return replace(imported, notes=(*imported.notes, *other_sheet_notes(sheets, [layout.sheet])))


def likeliest_layout(sheets: Sequence[Sheet], tables: Iterable[str], study: Study) -> SheetLayout:
    """The sheet and table that fit each other best: by the sheet's name, then by its headers."""

    def fit(layout: SheetLayout) -> tuple[bool, bool, float]:
        spec = TABLES[layout.table]
        found = {column.target for column in layout.matched} & set(spec.column_names)
        lacking = sum(column.required and column.name not in found for column in spec.columns)
        is_named = table_named(layout.sheet.title) is spec
        return bool(found), is_named, len(found) - lacking - len(spec.columns) / 100  # narrow wins a tie

    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError(f"{sheets[0].place if sheets else 'The file'} is empty.")
    tops = [replace(sheet, rows=sheet.rows[:_ROWS_TRIED]) for sheet in filled]
    pairs = [(position, table) for table in tables for position in range(len(filled))]
    position, table = max(pairs, key=lambda pair: fit(find_layout(tops[pair[0]], pair[1], study)))
    return find_layout(filled[position], table, study)


def other_sheet_notes(sheets: Iterable[Sheet], used: Sequence[Sheet]) -> list[Note]:
    """A note that names the sheets which hold something and were not read, if there are any."""
    others = [
        sheet.place
        for sheet in sheets
        if sheet.rows and sheet.title != HELP_SHEET and not any(sheet is one for one in used)
    ]
    return [("left_out", f"Not read: {list_text(others)}.")] if others else []


def decimal_marks_in(layout: SheetLayout) -> set[str]:
    """The decimal marks that the numbers in a sheet's numeric columns show."""
    spec = TABLES[layout.table]
    numeric = [column.position for column in layout.matched if spec.column(column.target or "").is_numeric]
    rows = layout.data_rows
    if layout.table == "settings":  # its values are of every type, but only numbers read as numbers
        numeric = [column.position for column in layout.matched]
    cells = (row.cell(position) for row in rows for position in numeric)
    return decimal_marks_shown(cell for cell in cells if isinstance(cell, str))


def build_table(layout: SheetLayout, currency: str, decimal_marks: Collection[str]) -> ImportedTable:
    """Reads a sheet as its layout says. A bad cell stays in the table; a doubtful shape is an InputError."""
    if faults := [*_header_faults(layout, currency), *_shifted_rows(layout)]:
        raise InputError("\n".join(faults))
    place = layout.sheet.place
    reader = CellReader(currency, decimal_marks, dots_may_group=layout.sheet.separator == ";")
    rows = [row for row in layout.data_rows if any(row.cell(c.position) is not None for c in layout.matched)]
    table = Table.empty(layout.table).with_series_columns(column.target or "" for column in layout.matched)
    by_target = {column.target: column for column in layout.matched}
    cells: dict[str, list[Cell]] = {}
    reasons: dict[tuple[int, str], str] = {}
    for name in table.columns:
        column = by_target.get(name)
        specs = _cell_specs(layout.table, name, cells, len(rows))
        values = _read_column(rows, column, specs, reader) if column else [None] * len(rows)
        reasons |= {
            (row, name): value.reason for row, value in enumerate(values) if isinstance(value, Unreadable)
        }
        cells[name] = [value.text if isinstance(value, Unreadable) else value for value in values]
    if len(reader.currencies) > 1:
        raise InputError(f"{place}: it mixes currencies ({list_text(sorted(reader.currencies))}).")
    letters = {column.target or "": column_letters(column.position) for column in layout.matched}
    origin = Origin(place, tuple(row.number for row in rows), letters, reasons)
    notes = (*_layout_notes(layout, currency), *_reading_notes(reader, layout))
    table = Table(table.name, table.columns, tuple(zip(*cells.values(), strict=True)), origin)
    return ImportedTable(table, tuple((kind, f"{place}: {text}") for kind, text in notes))


def _cell_specs(table: str, column: str, read_so_far: dict[str, list[Cell]], rows: int) -> list[ColumnSpec]:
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


def _unit_of(column: SheetColumn, spec: ColumnSpec, currency: str) -> UnitOfMeasure | None:
    return read_unit(column.unit, currency) if spec.is_numeric else None


def _header_faults(layout: SheetLayout, currency: str) -> Iterator[str]:
    spec, place = TABLES[layout.table], layout.sheet.place
    if not layout.matched and layout.sheet.rows:
        needed = ", ".join(column.name for column in spec.columns if column.required)
        yield f"{place}: no header row was found. The {spec.name} table needs the columns {needed}."
    for target, count in Counter(column.target for column in layout.matched).items():
        if count > 1:
            letters = (column_letters(each.position) for each in layout.matched if each.target == target)
            yield f"{place}: columns {' and '.join(letters)} both stand for {target}. Keep one of them."
    for column in layout.matched:
        wanted = spec.column(column.target or "")
        unit = _unit_of(column, wanted, currency)
        if wanted.is_numeric and column.unit.lower() not in _NOT_UNITS and not (unit and unit.suits(wanted)):
            letter = column_letters(column.position)
            yield f"{place}, column {letter}: '{column.header}' {unit_mismatch(wanted, currency)}"


def _shifted_rows(layout: SheetLayout) -> Iterator[str]:
    """Reports CSV rows whose cells were pushed along by a separator inside a cell without quotes."""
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
        conversions = list_text(f"{column.target} from {column.unit}" for column in converted)
        yield "assumed", f"converted {conversions}."
    if energy := [
        column.target for column, unit in units.items() if unit and unit.dimension is Dimension.ENERGY
    ]:
        yield "assumed", f"{list_text(energy)} is given as energy, and was taken as delivered over one hour."


def _reading_notes(reader: CellReader, layout: SheetLayout) -> Iterator[Note]:
    for assumption in layout.sheet.assumptions:
        yield "assumed", assumption
    if reader.taken_as_blank:
        blanks = list_text(map(repr, sorted(reader.taken_as_blank)))
        yield "assumed", f"{blanks} in place of a number is a blank."
    if reader.assumed_decimal_point and layout.sheet.separator != ",":
        yield "assumed", f"the dot in numbers such as {reader.assumed_decimal_point} is a decimal point."
    for other in reader.currencies - {currency_named(reader.currency)}:
        yield "assumed", f"amounts in {other} were taken as they stand; the study is in {reader.currency}."
