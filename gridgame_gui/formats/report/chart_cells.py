"""The cells that native charts read: a table's own where it has the right shape, else a hidden sheet's."""

from collections.abc import Sequence
from dataclasses import dataclass

from openpyxl import Workbook
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.worksheet import Worksheet

from gridgame_gui.formats.common.excel import put, sheet_title
from gridgame_gui.results.detail import DetailTable, Value
from gridgame_gui.results.formatting import is_number


@dataclass(frozen=True)
class Cells:
    """A run of cells in one column. Charts also carry the values, for viewers that do not recalculate."""

    sheet: Worksheet
    column: int
    first_row: int
    count: int

    def as_values(self) -> NumDataSource:
        return NumDataSource(self._numbers())

    def as_x_values(self) -> AxDataSource:
        return AxDataSource(numRef=self._numbers())

    def as_categories(self) -> AxDataSource:
        points = [
            StrVal(idx=index, v="" if value is None else str(value))
            for index, value in enumerate(self._read())
        ]
        return AxDataSource(strRef=StrRef(self._formula(), strCache=StrData(self.count, points)))

    def _numbers(self) -> NumRef:
        points = [NumVal(idx=index, v=value) for index, value in enumerate(self._read()) if is_number(value)]
        return NumRef(self._formula(), NumData("General", self.count, points))

    def _read(self) -> list[Value]:
        rows = range(self.first_row, self.first_row + self.count)
        return [self.sheet.cell(row, self.column).value for row in rows]  # type: ignore[misc]

    def _formula(self) -> str:
        letter, last_row = get_column_letter(self.column), self.first_row + self.count - 1
        return f"{quote_sheetname(self.sheet.title)}!${letter}${self.first_row}:${letter}${last_row}"


class ChartCells:
    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._written: list[tuple[DetailTable, Worksheet, int]] = []
        self._hidden_sheet: Worksheet | None = None
        self._hidden_columns = 0

    def table_written(self, table: DetailTable, sheet: Worksheet, header_row: int) -> None:
        self._written.append((table, sheet, header_row))

    def in_table(self, table: DetailTable, column: int) -> Cells | None:
        for written, sheet, header_row in self._written:
            if (written.name, written.rows) == (table.name, table.rows):
                return Cells(sheet, column + 1, header_row + 1, len(table.rows))
        return None

    def hidden(self, title: str, values: Sequence[Value]) -> Cells:
        if self._hidden_sheet is None:
            self._hidden_sheet = self._workbook.create_sheet(
                sheet_title("Chart data", self._workbook.sheetnames)
            )
            self._hidden_sheet.sheet_state = "hidden"
        self._hidden_columns += 1
        for row, value in enumerate((title, *values), 1):
            put(self._hidden_sheet, row, self._hidden_columns, value)
        return Cells(self._hidden_sheet, self._hidden_columns, 2, len(values))
