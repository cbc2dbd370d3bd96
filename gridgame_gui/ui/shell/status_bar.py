"""The status bar: the size of the study, and the progress of a run wherever the operator is looking."""

from statistics import fmean

from PySide6.QtWidgets import QProgressBar, QStatusBar

from gridgame_gui.study.editing.row_names import count_rows
from gridgame_gui.study.problems import errors_in
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService
from gridgame_gui.ui.widgets.text import plain_label

_SERIES = ("wind_scenarios", "load_scenarios")


class StatusBar(QStatusBar):
    def __init__(self, document: StudyDocument, service: SolverService) -> None:
        super().__init__()
        self.setContentsMargins(
            0, 0, 6, 0
        )  # a maximised window has no size grip to keep the text off its edge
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
            filled = [
                table
                for table in map(study.table, kind.table_names)
                if table.rows and table.name not in _SERIES
            ]
            counts = (count_rows(table.name, len(table)) for table in filled)
            self.size_label.setText(", ".join(counts))

    def _follow(self, handle: RunHandle) -> None:
        key = id(handle)
        handle.started.connect(lambda: self._show_progress(key, 0))
        handle.progressed.connect(lambda progress: self._show_progress(key, progress.fraction))
        handle.ended.connect(lambda: self._fractions.pop(key, None))

    def _show_progress(self, key: int, fraction: float) -> None:
        """The mean, since several runs can be going on a cluster."""
        self._fractions[key] = fraction
        self._bar.setValue(round(100 * fmean(self._fractions.values())))
