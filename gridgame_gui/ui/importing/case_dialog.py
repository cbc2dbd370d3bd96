"""Opens any source: a complete study directly, and a bare network through the import dialog."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QDate, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDateEdit,
    QDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import DEFAULT_DAY, DEFAULT_HOUR, WHOLE_DAY, ImportOptions
from gridgame_gui.formats.registry import STUDY_FILE, FileFormat, NetworkOptions, identify, load_study
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.generate.defaults import AREA_COUNT, MOST_AREAS, Defaults, Generated
from gridgame_gui.study.generate.wind_and_load import MOST_SCENARIOS
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.scenarios import scenario_names
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_rows, count_text
from gridgame_gui.ui.editors.form_field import combo_box
from gridgame_gui.ui.importing.background import LatestJob, wait_for
from gridgame_gui.ui.importing.remarks import RemarksView, notes_of
from gridgame_gui.ui.widgets.forms import NumberField, closing_buttons, dialog_buttons
from gridgame_gui.ui.widgets.text import as_markup, plain_label, show_error

_COUNTED = ("areas", "buses", "lines", "units", "wind_farms", "customers", "dsos", "flex_bids")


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
    """Whether the reader added notes. A table that came whole from the file still has its origin."""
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


class CaseDialog(QDialog):
    """Shows the import options beside the study that they lead to, which is read again on every change."""

    def __init__(self, parent: QWidget | None, path: Path, file_format: FileFormat) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {file_format.title if file_format.find_in_folder else path.name}")
        self.study: Study | None = None
        """The study that the present choices give, once it has been read."""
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
    parts = [count_rows(name, len(study.table(name))) for name in _COUNTED if study.table(name).rows]
    if what_ifs := len(scenario_names(study)) - 1:
        parts.append(count_text(what_ifs, "what-if scenario"))
    load = sum(cell for cell in study.table("buses").values("load_mw") if isinstance(cell, float))
    return f"{', '.join(parts)}; {load:,.1f} MW of load."


class CaseForm(QWidget):
    """The options that take a bare network to a study. Only those that apply are shown."""

    changed = Signal()

    def __init__(self, source: NetworkOptions) -> None:
        super().__init__()
        self._source = source
        usual = Defaults()
        self.kind = self._choice({kind.title: name for name, kind in KINDS.items() if kind.network_import})
        self.day = QDateEdit(QDate(DEFAULT_DAY.year, DEFAULT_DAY.month, DEFAULT_DAY.day))
        self.day.setCalendarPopup(True)
        self.day.setDisplayFormat("yyyy-MM-dd")
        self.first_hour = self._spin_box(1, WHOLE_DAY[-1], DEFAULT_HOUR)
        self.last_hour = self._spin_box(DEFAULT_HOUR, WHOLE_DAY[-1], DEFAULT_HOUR)
        self.areas_from = self._choice(
            {
                "The file's, or split if it has one": None,
                "The file's areas": "file",
                f"The file's {source.zones}": "zones",
                "Split automatically": "split",
            }
        )
        self.area_count = self._spin_box(1, MOST_AREAS, AREA_COUNT)
        self.dc_lines = QCheckBox("Turn &DC lines into fixed injections")
        self.fill_gaps = QCheckBox("&Generate what the file lacks")
        self.fill_gaps.setChecked(True)
        self.reserve_share = self._number(0, 100, " % of capacity")
        self.reserve_price = self._number(100 * usual.reserve_price_share, 1000, " % of the energy price")
        self.wind_share = self._number(100 * usual.wind_share, 100, " % of the load")
        self.wind_scenarios = self._spin_box(1, MOST_SCENARIOS, 1)
        self.wind_spread = self._number(100 * usual.wind_spread, 100, " % of the forecast")
        self.wind_correlation = self._number(usual.wind_correlation, 1, " between areas", decimals=2)
        self.tie_line_factor = self._number(usual.tie_line_factor, 100, " × unconstrained flow", decimals=2)
        self.seed = self._spin_box(0, 999_999, usual.seed)
        self._take_usual_figures()
        self._lay_out()
        for signal in (self.day.dateChanged, self.dc_lines.toggled, self.fill_gaps.toggled):
            signal.connect(self.changed)
        self.first_hour.valueChanged.connect(self._keep_hours_in_order)
        self.kind.currentIndexChanged.connect(self._take_usual_figures)
        self.changed.connect(self._show_what_applies)
        self._show_what_applies()

    def options(self) -> ImportOptions:
        areas_from, day = self.areas_from.currentData(), self.day.date()
        hours = tuple(range(self.first_hour.value(), self.last_hour.value() + 1))
        return ImportOptions(
            kind=self.kind.currentData(),
            fill_gaps=self.fill_gaps.isChecked(),
            defaults=Defaults(
                reserve_share=self.reserve_share.value() / 100,
                reserve_price_share=self.reserve_price.value() / 100,
                wind_share=self.wind_share.value() / 100,
                wind_scenarios=self.wind_scenarios.value(),
                wind_spread=self.wind_spread.value() / 100,
                wind_correlation=self.wind_correlation.value(),
                seed=self.seed.value(),
                tie_line_factor=self.tie_line_factor.value(),
            ),
            areas=self.area_count.value() if areas_from == "split" else None,
            areas_from=areas_from,
            dc_lines=self.dc_lines.isChecked(),
            day=date(day.year(), day.month(), day.day()) if self._source.has_hours else None,
            hours=hours if self._source.has_hours else (),
        )

    def _lay_out(self) -> None:
        self._hours = QHBoxLayout()
        for widget, stretch in ((self.first_hour, 1), (plain_label("to"), 0), (self.last_hour, 1)):
            self._hours.addWidget(widget, stretch)
        self.first_hour.setAccessibleName("First hour")
        self.last_hour.setAccessibleName("Last hour")
        self.last_hour.setToolTip(
            "Several hours become what-if scenarios, or periods in a reserve cost study."
        )
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("&Kind of study", self.kind)
        form.addRow("Da&y", self.day)
        form.addRow("Hours", self._hours)
        form.addRow("&Areas", self.areas_from)
        form.addRow("&Number of areas", self.area_count)
        form.addRow(self.dc_lines)
        form.addRow(self.fill_gaps)
        form.addRow("&Reserve on offer", self.reserve_share)
        form.addRow("Reserve &price", self.reserve_price)
        form.addRow("&Wind forecast", self.wind_share)
        form.addRow("Wind &scenarios", self.wind_scenarios)
        form.addRow("Wind spr&ead", self.wind_spread)
        form.addRow("Wind c&orrelation", self.wind_correlation)
        form.addRow("Unrated &tie-lines", self.tie_line_factor)
        form.addRow("Seed", self.seed)

    def _show_what_applies(self) -> None:
        kind = KINDS[self.kind.currentData()]
        needed, brought = ImportOptions(kind.name).network_import.generates, self._source.brings
        generated = needed & ~brought if self.fill_gaps.isChecked() else Generated.NOTHING
        self.kind.setToolTip(as_markup(kind.summary))
        self._form.setRowVisible(self._hours, self._source.has_hours)
        for widget, applies in (
            (self.day, self._source.has_hours),
            (self.area_count, self.areas_from.currentData() == "split"),
            (self.reserve_share, Generated.RESERVE_OFFERS in generated),
            (self.reserve_price, Generated.RESERVE_OFFERS in generated),
            (self.wind_share, Generated.WIND in generated),
            (self.wind_scenarios, Generated.WIND in generated | (needed & brought)),
            (self.wind_spread, Generated.WIND in generated),
            (self.wind_correlation, Generated.WIND in generated),
            (self.tie_line_factor, Generated.TIE_LINE_LIMITS in generated),
            (self.seed, bool(generated & (Generated.WIND | Generated.ORDER_BOOK))),
        ):
            self._form.setRowVisible(widget, applies)

    def _keep_hours_in_order(self, first: int) -> None:
        """Keeps the last hour from coming before the first. A single hour stays a single hour."""
        was_single = self.last_hour.value() == self.last_hour.minimum()
        self.last_hour.setMinimum(first)
        if was_single:
            self.last_hour.setValue(first)

    def _take_usual_figures(self) -> None:
        """Resets the figures that depend on the kind of study."""
        usual = self._source.usual_figures(ImportOptions(self.kind.currentData()))
        self.wind_scenarios.setValue(usual.wind_options().count)
        self.reserve_share.setValue(100 * (usual.reserve_share or 0))

    def _choice(self, choices: dict[str, str | None]) -> QComboBox:
        box = combo_box(choices)
        box.currentIndexChanged.connect(self.changed)
        return box

    def _spin_box(self, least: int, most: int, value: int) -> QSpinBox:
        box = QSpinBox(minimum=least, maximum=most)
        box.setValue(value)
        box.valueChanged.connect(self.changed)
        return box

    def _number(self, value: float, most: float, suffix: str, decimals: int = 0) -> NumberField:
        box = NumberField(value, 0, most, decimals)
        box.setSuffix(suffix)
        box.setSingleStep(0.1 if decimals else 5)
        box.setKeyboardTracking(True)  # so that the case is read before Import is reached
        box.valueChanged.connect(self.changed)
        return box
