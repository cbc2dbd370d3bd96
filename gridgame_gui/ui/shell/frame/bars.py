"""The toolbar and the status bar."""

from statistics import fmean

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QProgressBar, QStatusBar, QToolBar, QToolButton

from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.wording import count_rows
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService
from gridgame_gui.ui.shell.frame.commands import Commands
from gridgame_gui.ui.widgets.text import plain_label

_UNCOUNTED_TABLES = ("wind_scenarios", "load_scenarios")


class MainToolBar(QToolBar):
    """The commonest commands, with the choice of the kind of study and of the active scenario."""

    def __init__(self, commands: Commands, document: StudyDocument) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self._document = document
        self.toggleViewAction().setVisible(False)
        self.kinds, self.scenarios = QComboBox(), QComboBox()
        for kind in KINDS.values():
            self.kinds.addItem(kind.title, kind.name)
            self.kinds.setItemData(self.kinds.count() - 1, kind.summary, Qt.ItemDataRole.ToolTipRole)
        self.scenarios.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.scenarios.setMinimumContentsLength(18)

        self.addActions([commands.open, commands.save, commands.undo, commands.redo])
        self.addSeparator()
        self._add_choice("Kind of study", self.kinds)
        self._add_choice("Scenario", self.scenarios)
        self.addSeparator()
        self._add_with_text(commands.run, commands.cancel)
        self.addSeparator()
        self._add_with_text(commands.export_report)

        self.kinds.activated.connect(self._choose_kind)
        self.scenarios.textActivated.connect(document.activate)
        document.changed.connect(self._refresh)

    def _add_choice(self, title: str, box: QComboBox) -> None:
        box.setAccessibleName(title)
        label = QLabel(title)
        label.setContentsMargins(8, 0, 4, 0)
        self.addWidget(label)
        self.addWidget(box)

    def _add_with_text(self, *actions: QAction) -> None:
        for action in actions:
            self.addAction(action)
            if isinstance(button := self.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _choose_kind(self) -> None:
        document, name = self._document, self.kinds.currentData()
        if name != document.kind.name:
            document.edit(f"Study {self.kinds.currentText()}", document.study.with_settings(study=name))

    def _refresh(self) -> None:
        document = self._document
        self.kinds.setCurrentIndex(self.kinds.findData(document.kind.name))
        self.scenarios.clear()
        self.scenarios.addItems(document.tree.names)
        self.scenarios.setCurrentIndex(document.tree.names.index(document.active_scenario))


class StatusBar(QStatusBar):
    """The size of the study, and the progress of a run wherever the operator is looking."""

    def __init__(self, document: StudyDocument, service: SolverService) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 6, 0)  # when maximised, no size grip keeps the text off the edge
        self._document = document
        self._fractions: dict[int, float] = {}
        self.size_label = plain_label()
        self._bar = QProgressBar()
        self._bar.setMaximumSize(160, 16)
        self._bar.hide()
        self.addPermanentWidget(self._bar)
        self.addPermanentWidget(self.size_label)
        document.problems_changed.connect(self._show_size)
        document.replaced.connect(self.clearMessage)
        service.submitted.connect(self._follow)
        service.busy_changed.connect(self._bar.setVisible)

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
        handle.started.connect(lambda: self._show_progress(key, 0))
        handle.progressed.connect(lambda progress: self._show_progress(key, progress.fraction))
        handle.ended.connect(lambda: self._fractions.pop(key, None))

    def _show_progress(self, key: int, fraction: float) -> None:
        """Shows the mean progress of the runs, since several can be going on a cluster."""
        self._fractions[key] = fraction
        self._bar.setValue(round(100 * fmean(self._fractions.values())))
