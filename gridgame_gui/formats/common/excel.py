"""Creating, filling and saving workbooks safely, for every workbook that GridGame writes."""

import io
import re
from collections.abc import Collection
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.worksheet.worksheet import Worksheet

from gridgame_gui.formats.common.atomic import WriteError, write_atomically

LONGEST_SHEET_TITLE = 31


def new_workbook() -> Workbook:
    """A workbook without the blank sheet that openpyxl starts with."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def printable(text: str) -> str:
    """The text with a replacement character for each control character that a workbook cannot hold."""
    return ILLEGAL_CHARACTERS_RE.sub("\ufffd", text)


def put(sheet: Worksheet, row: int, column: int, value: str | float | bool | None) -> Cell:
    """Sets a cell, counted from 1. Text stays text: openpyxl would store "=1+1" as a formula."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, Cell)
    if isinstance(value, str):
        cell.value = printable(value)
        cell.data_type = "s"
        if value[:1] in ("=", "+", "-", "@"):
            cell.quotePrefix = True  # so that it stays text when edited in Excel, too
    else:
        cell.value = value
    return cell


def sheet_title(wanted: str, taken: Collection[str]) -> str:
    """The nearest title that Excel allows and that no other sheet has."""
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:LONGEST_SHEET_TITLE].strip(" '") or "Sheet"
    used = {title.lower() for title in taken}
    title, copies = stem, 1
    while title.lower() in used:
        copies += 1
        suffix = f" ({copies})"
        title = stem[: LONGEST_SHEET_TITLE - len(suffix)] + suffix
    return title


def save_workbook(workbook: Workbook, path: Path) -> None:
    content = io.BytesIO()
    try:
        workbook.save(content)
    except OSError as cause:  # openpyxl builds each sheet in a temporary file
        raise WriteError(path, cause) from None
    write_atomically(path, content.getvalue())
