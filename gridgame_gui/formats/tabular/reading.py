"""Files to sheets, and sheets to one table or to a whole study."""

from collections.abc import Iterable, Sequence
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
from gridgame_gui.formats.common.files import read_bytes
from gridgame_gui.formats.tabular.building import Imported, Note, build_table, decimal_marks_in
from gridgame_gui.formats.tabular.delimited import delimited_sheet
from gridgame_gui.formats.tabular.layout import SheetLayout, find_layout
from gridgame_gui.formats.tabular.sheet import Sheet
from gridgame_gui.formats.tabular.vocabulary import table_named
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text

HELP_SHEET = "Help"
"""The sheet of a template that explains it. It is passed over without a note."""
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_sheets(*paths: Path, encoding: str | None = None) -> list[Sheet]:
    """Each file's content decides how it is read. `encoding` is for text that is not Unicode."""
    sheets, in_code_page = [], {}
    for path in paths:
        content = read_bytes(path)
        if content.startswith(_COMPOUND_FILE):
            raise InputError(
                f"{path.name} is an old .xls workbook or has a password. Save it as a plain .xlsx."
            )
        if content.startswith(_ZIP) or path.suffix.lower() in (".xlsx", ".xlsm"):
            from gridgame_gui.formats.tabular.xlsx import workbook_sheets  # late: it imports openpyxl

            sheets += workbook_sheets(content, path.name)
        elif (text := unicode_text(content, path.name)) is not None:
            sheets.append(delimited_sheet(text, path.stem, path.name))
        else:
            in_code_page[path] = content
    if in_code_page:
        sheets += _code_page_sheets(in_code_page, encoding)
    return sheets


def _code_page_sheets(contents: dict[Path, bytes], encoding: str | None) -> Iterable[Sheet]:
    code_page = encoding or likeliest_code_page(contents.values())
    named = f"{code_page} ({CODE_PAGES[code_page]})" if code_page in CODE_PAGES else code_page
    guess = f"it is not Unicode, and was read as {named}. If names look wrong, state the encoding."
    for path, content in contents.items():
        if not encoding:
            check_not_mixed(content, path.name)
        sheet = delimited_sheet(code_page_text(content, path.name, code_page), path.stem, path.name)
        yield sheet if encoding else replace(sheet, assumptions=(guess,))


def read_table(path: Path, table: str, study: Study | None = None) -> Imported:
    """One table from one file. The study gives the currency, and the names of series columns."""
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
        return (
            bool(found),
            table_named(layout.sheet.title) is spec,
            len(found) - lacking - len(spec.columns) / 100,
        )

    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError(f"{sheets[0].place if sheets else 'The file'} is empty.")
    # Only the top of each sheet is tried, since most of the pairs are thrown away.
    tops = [replace(sheet, rows=sheet.rows[:60]) for sheet in filled]
    pairs = [(position, table) for table in tables for position in range(len(filled))]
    position, table = max(pairs, key=lambda pair: fit(find_layout(tops[pair[0]], pair[1], study)))
    return find_layout(filled[position], table, study)


def other_sheet_notes(sheets: Iterable[Sheet], used: Sequence[Sheet]) -> list[Note]:
    others = [
        sheet.place
        for sheet in sheets
        if sheet.rows and sheet.title != HELP_SHEET and not any(sheet is one for one in used)
    ]
    return [("left_out", f"Not read: {list_text(others)}.")] if others else []


def read_study_sheets(sheets: Sequence[Sheet], place: str, decimal_mark: str | None = None) -> Study:
    """Each sheet that is named after a table becomes that table."""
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
        for kind, text in imported.notes:
            study = study.with_note(kind, text, imported.table.name)
    for kind, text in other_sheet_notes(sheets, list(named.values())):
        study = study.with_note(kind, text)
    return study


def _borrowed_marks(sheet: Sheet, shown_elsewhere: Iterable[set[str]]) -> set[str]:
    """A workbook's sheets speak for each other. Separate files can only cast doubt on 1.234."""
    marks = set().union(*shown_elsewhere)
    if sheet.separator is None:
        return marks
    return {".", ","} if "," in marks and sheet.separator != "," else set()


def _sheets_by_table(sheets: Sequence[Sheet], place: str) -> dict[str, Sheet]:
    """In the schema's order, in which a table comes after those that name its series columns."""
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
