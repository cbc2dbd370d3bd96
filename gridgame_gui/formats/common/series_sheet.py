"""Writes the rows of a time series as a sheet's XML, since openpyxl takes a minute for a year of them."""

from collections.abc import Iterator
from xml.sax.saxutils import escape

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from gridgame_gui.formats.common.bulk_numbers import CellSyntax, value_rows
from gridgame_gui.formats.common.excel import TIME_FORMAT, append_xml_rows, date_serials, exact_text
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.times import NO_OFFSET

_TIME_WIDTH = 22


def append_series(sheet: Worksheet, table: TimeSeriesTable, before_unread: str = "") -> None:
    """Puts a series' rows, without a header, below all else in the sheet when `save_workbook` saves it.

    A time is an Excel date, unless it has an offset, which only text can hold.
    """
    column = sheet.column_dimensions["A"]
    column.width, column.number_format = max(column.width, _TIME_WIDTH), TIME_FORMAT
    first = sheet.max_row + 1
    last_cell = f"{get_column_letter(max(len(table.columns), sheet.max_column))}{first + len(table) - 1}"
    style = column.style_id
    append_xml_rows(sheet, lambda: _rows(table, first, style, before_unread), last_cell)


def _rows(table: TimeSeriesTable, first: int, date_style: int, before_unread: str) -> Iterator[bytes]:
    syntax = CellSyntax(lambda text: _text(before_unread + text), b"<c/>", b"", b"<c><v>", b"</v></c>")
    times = table.times
    serials = np.where(times.offsets == NO_OFFSET, date_serials(times.clock_times), np.nan).tolist()
    for row, (serial, values) in enumerate(zip(serials, value_rows(table, syntax), strict=True)):
        if serial > 0:
            time = b'<c s="%d"><v>%a</v></c>' % (date_style, serial)
        elif np.isnat(times.clock_times[row]):
            time = syntax.text(times.unread.get(row, ""))
        else:
            time = _text(str(times.cell(row)))
        yield b'<row r="%d">%s%s</row>' % (first + row, time, values)


def _text(text: str) -> bytes:
    return b'<c t="inlineStr"><is><t>%s</t></is></c>' % escape(exact_text(text)).encode()
