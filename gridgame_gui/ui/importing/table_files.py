"""Asks for the file of a table to import, or of a template to write."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular import Sheet, read_sheets
from gridgame_gui.formats.tabular.layout import SheetLayout
from gridgame_gui.formats.tabular.reading import likeliest_layout
from gridgame_gui.study.schema import TABLES, input_tables
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.importing.background import wait_for
from gridgame_gui.ui.importing.table_dialog import TableDialog
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.text import show_error

_READABLE = "Workbooks and CSV files (*.xlsx *.xlsm *.csv *.tsv *.txt);;All files (*)"
_WRITABLE = "Workbook (*.xlsx);;CSV file, the header only (*.csv)"


def import_table_file(
    parent: QWidget | None, document: StudyDocument, table: str | None, path: Path | None
) -> bool:
    if path is None:
        name, _ = QFileDialog.getOpenFileName(parent, "Import a table", "", _READABLE)
        if not name:
            return False
        path = Path(name)
    read = wait_for(parent, path.name, partial(_read, path, table, document.study))
    if read is None:
        return False
    dialog = TableDialog(parent, document.study, path, *read)
    plan = dialog.plan if dialog.exec() else None
    dialog.deleteLater()
    if plan:
        imported = plan.imported.table
        document.edit(f"Import {imported.spec.title.lower()}", plan.study)
        rows = count_text(len(imported), "row")
        document.remarked.emit(f"Imported {rows} from {path.name}. See Data, {imported.spec.title}.")
    return plan is not None


def _read(path: Path, table: str | None, study: Study) -> tuple[list[Sheet], SheetLayout]:
    sheets = read_sheets(path)
    return sheets, likeliest_layout(sheets, [table] if table in input_tables() else input_tables(), study)


def save_template(parent: QWidget | None, study: Study, table: str | None) -> Path | None:
    from gridgame_gui.formats.single_table.templates import write_template  # late: openpyxl is slow to import

    table = table or _choose_table(parent)
    if table is None:
        return None
    dialog = QFileDialog(parent, "Export a blank template", f"{table}.xlsx", _WRITABLE)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("xlsx")
    dialog.filterSelected.connect(
        lambda chosen: dialog.setDefaultSuffix("csv" if "csv" in chosen else "xlsx")
    )
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    try:
        if path:
            write_template(study, table, path)
    except InputError as fault:
        show_error(parent, "Could not export the template", str(fault))
        return None
    return path


def _choose_table(parent: QWidget | None) -> str | None:
    names = {TABLES[name].title: name for name in input_tables()}
    title, is_chosen = QInputDialog.getItem(
        parent, "Export a blank template", "For the table:", list(names), 0, False
    )
    return names[title] if is_chosen else None
