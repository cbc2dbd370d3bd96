"""Reads workbooks and CSV files as sheets of raw cells."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.encodings import (
    CODE_PAGES,
    check_not_mixed,
    code_page_text,
    likeliest_code_page,
    unicode_text,
)
from gridgame_gui.formats.common.files import LARGEST_TABLES, read_bytes
from gridgame_gui.formats.tabular.sheet import Sheet, check_sheet_size
from gridgame_gui.formats.tabular.sheet_files.delimited import delimited_sheet

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAMPLE_BYTES = 64_000


def read_sheets(*paths: Path, encoding: str | None = None) -> list[Sheet]:
    """The sheets of the files, each read as its content shows. `encoding` is for text that is not Unicode."""
    sheets, in_code_page = [], {}
    for path, content in _contents(paths):
        if content.startswith(_COMPOUND_FILE):
            raise InputError(
                f"{path.name} is an old .xls workbook or has a password. Save it as a plain .xlsx."
            )
        if content.startswith(_ZIP) or path.suffix.lower() in (".xlsx", ".xlsm"):
            from gridgame_gui.formats.tabular.sheet_files.xlsx import (
                workbook_sheets,  # late: it imports openpyxl
            )

            sheets += workbook_sheets(content, path.name)
        elif (text := unicode_text(content, path.name)) is not None:
            sheets.append(delimited_sheet(text, path.stem, path.name))
        else:
            in_code_page[path] = content
    if in_code_page:
        sheets += _code_page_sheets(in_code_page, encoding)
    return sheets


def _contents(paths: Iterable[Path]) -> list[tuple[Path, bytes]]:
    """Reads the files, and counts the cells of text files, to refuse too many before any is parsed."""
    contents, rows, cells = [], 0, 0
    for path in paths:
        contents.append((path, content := read_bytes(path, LARGEST_TABLES)))
        if not content.startswith((_ZIP, _COMPOUND_FILE)):
            top = content[:_SAMPLE_BYTES]  # a comma comes last, as it may be a decimal mark
            separator = next((each for each in (b"\t", b";") if top.count(each) > top.count(b",") / 3), b",")
            own_rows, cells = content.count(b"\n"), cells + content.count(separator)
            check_sheet_size(path.name, own_rows, 0, cells, rows)
            rows += own_rows
    return contents


def _code_page_sheets(contents: dict[Path, bytes], encoding: str | None) -> Iterable[Sheet]:
    code_page = encoding or likeliest_code_page(contents.values())
    named = f"{code_page} ({CODE_PAGES[code_page]})" if code_page in CODE_PAGES else code_page
    guess = f"it is not Unicode, and was read as {named}. If names look wrong, state the encoding."
    for path, content in contents.items():
        if not encoding:
            check_not_mixed(content, path.name)
        sheet = delimited_sheet(code_page_text(content, path.name, code_page), path.stem, path.name)
        yield sheet if encoding else replace(sheet, assumptions=(guess,))
