"""Opens any source: a complete study directly, and a bare network through the import dialog."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.formats.registry import STUDY_FILE, identify, load_study
from gridgame_gui.study.study import Study
from gridgame_gui.ui.importing.background import wait_for
from gridgame_gui.ui.importing.case_dialog import CaseDialog
from gridgame_gui.ui.importing.remarks import RemarksView, notes_of
from gridgame_gui.ui.widgets.forms import closing_buttons
from gridgame_gui.ui.widgets.text import show_error


def open_source(parent: QWidget | None, source: str | Path) -> Study | None:
    try:
        file_format, path = identify(source)
    except InputError as fault:
        show_error(parent, "Could not open it", str(fault))
        return None
    if file_format.network:
        dialog = CaseDialog(parent, path, file_format)
        study = dialog.study if dialog.exec() else None
        dialog.deleteLater()
        return study
    loaded: Study | None = wait_for(parent, path.name, partial(load_study, path))
    if loaded and file_format is not STUDY_FILE and _has_notes_from_reading(loaded):
        _show_notes(parent, path.name, loaded)
    return loaded


def _has_notes_from_reading(study: Study) -> bool:
    """A notes table that came whole from the file still knows where it stood."""
    notes = study.table("notes")
    return bool(notes.rows) and notes.origin is None


def _show_notes(parent: QWidget | None, name: str, study: Study) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(f"How {name} was read")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    remarks, (buttons, _) = RemarksView(), closing_buttons(dialog, "OK")
    remarks.show_remarks((), notes_of(study))
    layout = QVBoxLayout(dialog)
    layout.addWidget(remarks)
    layout.addWidget(buttons)
    dialog.resize(620, 320)
    dialog.open()
