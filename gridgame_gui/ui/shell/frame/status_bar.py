"""The status bar, which stands in for Problems and Runs while they are closed."""

from functools import partial
from statistics import fmean

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton, QWidget

from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.wording import count_rows, count_text
from gridgame_gui.ui.model.solver_service import RunHandle
from gridgame_gui.ui.shell.frame.commands import Commands
from gridgame_gui.ui.shell.workspace import Workspace
from gridgame_gui.ui.widgets.text import plain_label
from gridgame_gui.ui.widgets.theme import error_colour, icon, warning_colour

_UNCOUNTED_TABLES = ("wind_scenarios", "load_scenarios")


class StatusBar(QStatusBar):
    """A run's progress and Cancel, the size of the study, and the buttons that open Problems and Runs."""

    def __init__(self, commands: Commands, workspace: Workspace) -> None:
        super().__init__()
        self.setContentsMargins(6, 0, 6, 0)  # when maximised, no size grip keeps the text off the edge
        self._document, service = commands.context.document, commands.context.service
        self._files, self._workspace = commands.files, workspace
        self._fractions: dict[int, float] = {}
        self._has_failed = False
        self.size_label, self.run_label = plain_label(), plain_label()
        self.run_label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar()
        self.bar.setFixedSize(160, 16)
        self.cancel_button = _button()
        self.cancel_button.setDefaultAction(commands.cancel)
        self.problems_button, self.runs_button = (
            self._opener(workspace.problems),
            self._opener(workspace.runs),
        )
        for widget in (self.bar, self.cancel_button, self.run_label):
            self.addPermanentWidget(widget, stretch=int(widget is self.run_label))
            widget.hide()
            service.busy_changed.connect(widget.setVisible)
        for other in (self.size_label, self.problems_button, self.runs_button):
            self.addPermanentWidget(other)

        self._document.problems_changed.connect(self._show_size)
        self._document.problems_changed.connect(self._show_problems)
        self._document.replaced.connect(self.clearMessage)
        self._document.replaced.connect(partial(self._note_failure, False))
        self._files.changed.connect(self._show_buttons)
        workspace.messages_shown.connect(self._show_buttons)
        workspace.runs.advanced.connect(self.run_label.setText)
        service.submitted.connect(self._follow)
        self._show_buttons()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_problems()
            self._show_buttons()

    def _opener(self, panel: QWidget) -> QToolButton:
        button = _button()
        button.setCheckable(True)
        button.clicked.connect(lambda is_on: self._workspace.show_messages(panel if is_on else None))
        return button

    def _show_buttons(self) -> None:
        shown = self._workspace.shown_messages
        self.problems_button.setChecked(shown is self._workspace.problems)
        self.runs_button.setChecked(shown is self._workspace.runs)
        self.runs_button.setText("A run failed" if self._has_failed else "Run log")
        self.runs_button.setIcon(icon("close-circle", error_colour()) if self._has_failed else QIcon())
        for widget in (self.size_label, self.problems_button, self.runs_button):
            widget.setVisible(self._files.is_open)

    def _show_problems(self) -> None:
        problems = self._document.problems if self._files.is_open else []
        errors = len(errors_in(problems))
        counts = {"error": errors, "warning": len(problems) - errors}
        words = [count_text(count, noun) for noun, count in counts.items() if count]
        self.problems_button.setText(", ".join(words) or "No problems")
        mark = icon("close-circle", error_colour()) if errors else icon("alert", warning_colour())
        self.problems_button.setIcon(mark if problems else QIcon())

    def _show_size(self) -> None:
        study, kind = self._document.study, self._document.kind
        if kind.describe_size and not errors_in(self._document.problems):
            self.size_label.setText(kind.describe_size(study))
        else:
            tables = map(study.table, kind.table_names)
            filled = [table for table in tables if table.rows and table.name not in _UNCOUNTED_TABLES]
            counts = [count_rows(table.name, len(table)) for table in filled if not table.spec.is_time_series]
            if series := sum(len(table.series_columns) for table in filled if table.spec.is_time_series):
                counts.append(f"{series:,} time series")
            self.size_label.setText(", ".join(counts))

    def _follow(self, handle: RunHandle) -> None:
        key = id(handle)
        if not self._fractions:
            self._note_failure(False)
        handle.started.connect(lambda: self._show_progress(key, 0))
        handle.progressed.connect(lambda progress: self._show_progress(key, progress.fraction))
        handle.failed.connect(lambda: self._note_failure(True))
        handle.ended.connect(lambda: self._fractions.pop(key, None))

    def _note_failure(self, has_failed: bool) -> None:
        self._has_failed = has_failed
        self._show_buttons()

    def _show_progress(self, key: int, fraction: float) -> None:
        """Shows the mean progress of the runs, since several can be going on a cluster."""
        self._fractions[key] = fraction
        self.bar.setValue(round(100 * fmean(self._fractions.values())))


def _button() -> QToolButton:
    return QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
