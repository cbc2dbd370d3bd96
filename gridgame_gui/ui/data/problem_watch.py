"""Tells a panel when to mark the study's problems."""

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from gridgame_gui.ui.data.problem_index import ProblemIndex
from gridgame_gui.ui.document import StudyDocument


class ProblemWatch(QObject):
    """Checking a large study takes time, so it waits until the panel is in sight and has been drawn."""

    changed = Signal()

    def __init__(self, panel: QWidget, document: StudyDocument) -> None:
        super().__init__(panel)
        self._panel, self._document = panel, document
        self.index = ProblemIndex()
        document.problems_changed.connect(self._look)
        panel.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            QTimer.singleShot(0, self, self._look)
        return False

    def _look(self) -> None:
        if self._panel.isVisible():
            self.index = ProblemIndex(self._document.problems)
            self.changed.emit()
