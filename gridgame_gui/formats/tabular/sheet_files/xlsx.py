"""Reads a workbook's sheets, after scanning its zip package for its size and for what openpyxl hides."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import MEGABYTE, LimitError, check_unpacked_size
from gridgame_gui.formats.tabular.sheet import (
    Percentage,
    RawCell,
    RawRow,
    Sheet,
    Unreadable,
    check_sheet_size,
    filled_rows,
)

_LAST_ROW = 1_048_576  # Excel's limit
_ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.')
_NEVER_CALCULATED = "This formula was never calculated. Open the workbook in a spreadsheet and save it again."

_MOST_PARTS = 10_000
_DEEPEST_XML = 1000
_TAGS_IN_A_CELL = 3  # turns a count of XML tags into an estimate of the cells
_LARGEST_OTHER_PART = 20 * MEGABYTE
"""The limit on styles and similar parts, which are loaded whole, at many times their size."""
_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


@dataclass
class _PackagePart:
    has_formulas: bool = False
    asks_for_calculation: bool = False
    merged_ranges: list[str] = field(default_factory=list)


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return list(_sheets(content, file))
    except InputError:
        raise
    except Exception as cause:  # openpyxl lets through whatever a damaged part raises
        raise InputError(f"{file} is damaged, or is not an .xlsx workbook, and cannot be read.") from cause


def _sheets(content: bytes, file: str) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = _scan_package(package, file)
    values = _opened(content, with_formulas=False)
    formulas = _opened(content, with_formulas=True) if any(p.has_formulas for p in parts.values()) else None
    paths = {sheet.name: relation.target for sheet, relation in values.parser.find_sheets()}
    is_uncalculated = any(part.asks_for_calculation for part in parts.values())
    for worksheet in values.wb.worksheets:
        place, part = f"{file}, sheet {worksheet.title}", parts.get(paths[worksheet.title], _PackagePart())
        if formulas and part.has_formulas:
            cells = _calculated(worksheet, formulas.wb[worksheet.title], is_uncalculated, place)
        else:
            cells = ([_value(cell) for cell in row] for row in _rows(worksheet, place))
        rows = filled_rows(cells, place)
        _fill_merged_cells(rows, part.merged_ranges, place)
        yield Sheet(worksheet.title, place, rows)


def _opened(content: bytes, *, with_formulas: bool) -> Any:
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=not with_formulas, keep_links=False)
    reader.read()
    return reader


def _rows(worksheet: Any, place: str) -> Iterator[Sequence[Any]]:
    worksheet.reset_dimensions()  # some programs declare a wrong size, which would cut the sheet short
    for number, row in enumerate(worksheet.iter_rows(), 1):
        if number > _LAST_ROW:
            raise LimitError(place, f"its rows run past {_LAST_ROW:,}")
        yield row


def _calculated(values: Any, formulas: Any, is_uncalculated: bool, place: str) -> Iterator[list[RawCell]]:
    """The rows with each formula's stored result, or `Unreadable` where it was never calculated."""

    def result(cached: Any, written: Any) -> RawCell:
        # A program that cannot calculate stores no result, or stores 0 and asks for calculation on opening.
        is_missing = cached.value is None and cached.data_type != "str"
        if written.data_type == "f" and (is_missing or (is_uncalculated and cached.value == 0)):
            return Unreadable(str(getattr(written.value, "text", written.value)), _NEVER_CALCULATED)
        return _value(cached)

    for cached_row, written_row in zip(_rows(values, place), _rows(formulas, place), strict=True):
        yield list(map(result, cached_row, written_row))


def _value(cell: Any) -> RawCell:
    value = cell.value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        if cell.data_type == "e":
            return Unreadable(value, f"The cell holds the spreadsheet error {value}.")
        return _ESCAPED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), value).strip() or None
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    is_day = isinstance(value, datetime) and value.time() == time()
    return str(value.date() if is_day else value)


def _number(value: float, number_format: str) -> RawCell:
    is_zero_padded = len(number_format) > 1 and not number_format.strip("0")
    if isinstance(value, int) and (abs(value) >= 10**15 or is_zero_padded):
        return str(value).zfill(number_format.count("0"))  # a long id, or 7 shown as 007
    is_percentage = "%" in number_format and "%" in _LITERAL_IN_FORMAT.sub("", number_format)
    return Percentage(value) if is_percentage else float(value)


def _fill_merged_cells(rows: list[RawRow], ranges: Sequence[str], place: str) -> None:
    """Copies the value of a cell that is merged down over several rows into each of them."""
    numbers, filled = [row.number for row in rows], 0
    for merged in ranges:
        column, top, _, bottom = (edge or 0 for edge in range_boundaries(merged))
        first, last = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if first < last and numbers[first] == top:
            filled += (last - first) * column
            check_sheet_size(place, 0, 0, filled)
            for index in range(first + 1, last):
                cells = [*rows[index].cells, *[None] * (column - len(rows[index].cells))]
                cells[column - 1] = rows[first].cell(column - 1)
                rows[index] = RawRow(numbers[index], cells)


def _scan_package(package: zipfile.ZipFile, file: str) -> dict[str, _PackagePart]:
    """Checks and scans each XML part. Declared sizes can be trusted, as zipfile never unpacks more."""
    members = package.infolist()
    if len(members) > _MOST_PARTS:
        raise LimitError(file, f"it has more than {_MOST_PARTS:,} parts")
    check_unpacked_size(file, sum(member.file_size for member in members))
    parts, tags = {}, 0
    for member in members:
        if member.filename.endswith((".xml", ".rels")):
            parts[member.filename], count = _scan_part(package, member, file)
            tags += count
            check_sheet_size(file, 0, 0, tags // _TAGS_IN_A_CELL)
    return parts


def _scan_part(package: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> tuple[_PackagePart, int]:
    is_bulk = re.search(r"sheets/|sharedStrings|calcChain|pivot", member.filename, re.IGNORECASE)
    if member.file_size > _LARGEST_OTHER_PART and not is_bulk:
        raise LimitError(file, f"{member.filename} unpacks to more than {_LARGEST_OTHER_PART // MEGABYTE} MB")
    part, rows, opened, closed, rest = _PackagePart(), 0, 0, 0, b""
    with package.open(member) as stream:
        while chunk := stream.read(MEGABYTE):
            whole, end, unfinished = (rest + chunk).rpartition(b">")
            whole, rest = whole + end, unfinished[:1000]
            ends = whole.count(b"</")
            opened += whole.count(b"<") - ends
            closed += ends + whole.count(b"/>")
            rows += whole.count(b"</row>")
            if opened - closed > _DEEPEST_XML:
                raise LimitError(file, f"its XML is nested more than {_DEEPEST_XML:,} deep")
            check_sheet_size(file, rows, 0, opened // _TAGS_IN_A_CELL)
            part.has_formulas |= (b"<f" in whole or b":f" in whole) and bool(_FORMULA.search(whole))
            part.asks_for_calculation |= bool(_ASKS_FOR_CALCULATION.search(whole))
            part.merged_ranges += [cells.decode() for cells in _MERGED.findall(whole)]
    return part, opened
