"""A study as a workbook, one sheet for each table."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from gridgame_gui.formats.common.excel import exact_text, new_workbook, put, save_workbook
from gridgame_gui.formats.tabular import read_sheets, read_study_sheets
from gridgame_gui.formats.tabular.cell_values import tables_to_write, written_rows
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema.spec import Cell, CellType
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_NARROWEST, _WIDEST = 10, 60


def read_workbook(path: Path, decimal_mark: str | None = None, date_order: str | None = None) -> Study:
    return read_study_sheets(read_sheets(path), path.name, decimal_mark, date_order)


def write_workbook(study: Study, path: Path) -> None:
    workbook = new_workbook()
    for table in tables_to_write(study):
        add_table_sheet(workbook, table, written_rows(table, study))
    save_workbook(workbook, path)


def add_table_sheet(workbook: Workbook, table: Table, rows: Iterable[Sequence[Cell]]) -> Worksheet:
    """Adds a formatted sheet for a table and fills it with the rows, of which the first is the header."""
    sheet: Worksheet = workbook.create_sheet(table.name)
    widths = [_NARROWEST] * len(table.columns)
    is_text = [table.spec.column(column).type is CellType.ID for column in table.columns]
    for number, cells in enumerate(rows, 1):
        for position, value in enumerate(cells):
            if value is not None:
                _put_exactly(sheet, number, position + 1, value, is_text[position])
                widths[position] = max(widths[position], len(value) + 2 if isinstance(value, str) else 0)
    for position, width in enumerate(widths):
        header = sheet.cell(1, position + 1)
        header.font, header.fill = Font(bold=True), PatternFill("solid", fgColor="DDE5EE")
        column = sheet.column_dimensions[get_column_letter(position + 1)]
        column.width = min(width, _WIDEST)
        if is_text[position]:
            column.number_format = "@"  # so that a new 007 or 1-2 stays as typed
    sheet.freeze_panes = "A2"
    return sheet


def _put_exactly(sheet: Worksheet, row: int, column: int, value: str | float | bool, is_text: bool) -> None:
    if isinstance(value, str):
        cell = put(sheet, row, column, exact_text(value))
        if is_text:
            cell.number_format = "@"
    elif isinstance(value, float):
        sheet.cell(row, column, cell_text(value)).data_type = "n"  # openpyxl would round to 16 digits
    else:
        put(sheet, row, column, value)
