"""The dialog that takes a bare network to a study, showing what the choices lead to."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.registry import FileFormat, NetworkOptions, load_study
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.scenarios import scenario_names
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.importing.background import LatestJob
from gridgame_gui.ui.importing.case_form import CaseForm
from gridgame_gui.ui.importing.remarks import RemarksView, notes_of
from gridgame_gui.ui.widgets.forms import dialog_buttons
from gridgame_gui.ui.widgets.text import plain_label

_COUNTED = (
    ("areas", "area", None),
    ("buses", "bus", "buses"),
    ("lines", "line", None),
    ("units", "unit", None),
    ("wind_farms", "wind farm", None),
    ("customers", "customer", None),
    ("dsos", "DSO", None),
    ("flex_bids", "bid", None),
)


class CaseDialog(QDialog):
    def __init__(self, parent: QWidget | None, path: Path, file_format: FileFormat) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {file_format.title if file_format.find_in_folder else path.name}")
        self.study: Study | None = None
        """What the present choices give, once it has been read."""
        self._path = path
        self.form, self.remarks = CaseForm(file_format.network or NetworkOptions()), RemarksView()
        self.summary = plain_label(wrap=True)
        buttons, self.import_button = dialog_buttons(self, "&Import")
        grid = QGridLayout(self)
        grid.addWidget(self.form, 0, 0, 2, 1)
        grid.addWidget(self.summary, 0, 1)
        grid.addWidget(self.remarks, 1, 1)
        grid.addWidget(buttons, 2, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(18)
        self.resize(940, 500)
        self._job = LatestJob(self)
        self._job.finished.connect(self._show_study)
        self._job.failed.connect(self._show_failure)
        self.form.changed.connect(self._read)
        self._read()

    def _read(self) -> None:
        self.study = None
        self.import_button.setEnabled(False)
        self.remarks.setEnabled(False)
        self.summary.setText("Reading…")
        self._job.start(partial(_checked_study, self._path, self.form.options()))

    def _show_study(self, outcome: tuple[Study, list[Problem]]) -> None:
        self.study, problems = outcome
        self.summary.setText(_summary(self.study))
        self.remarks.show_remarks(problems, notes_of(self.study))
        self.remarks.setEnabled(True)
        self.import_button.setEnabled(True)

    def _show_failure(self, message: str) -> None:
        self.summary.setText("Nothing to import.")
        self.remarks.show_failure(message)
        self.remarks.setEnabled(True)


def _checked_study(path: Path, options: ImportOptions) -> tuple[Study, list[Problem]]:
    study = load_study(path, options)
    return study, find_problems(study)


def _summary(study: Study) -> str:
    parts = [
        count_text(len(study.table(name)), one, many)
        for name, one, many in _COUNTED
        if study.table(name).rows
    ]
    if what_ifs := len(scenario_names(study)) - 1:
        parts.append(count_text(what_ifs, "what-if scenario"))
    load = sum(cell for cell in study.table("buses").values("load_mw") if isinstance(cell, float))
    return f"{', '.join(parts)}; {load:,.1f} MW of load."
