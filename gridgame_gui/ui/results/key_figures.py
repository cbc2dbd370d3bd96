"""A result's headline figures, in the room that a row of controls leaves."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QWidget

from gridgame_gui.results.formatting import headline_text
from gridgame_gui.results.result import Result
from gridgame_gui.ui.widgets.text import footnote, heading_label

_GAP = 16


class KeyFigures(QWidget):
    """Beside the controls, or above them in a narrow window."""

    def __init__(self, controls: QWidget, result: Result) -> None:
        super().__init__()
        self._controls, self.figures = controls, QWidget()
        grid = QGridLayout(self.figures)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(_GAP)
        grid.setVerticalSpacing(0)
        for column, headline in enumerate(result.headlines):
            labels = footnote(headline.title), heading_label(headline_text(headline, result.currency))
            for row, label in enumerate(labels):
                label.setWordWrap(False)
                label.setMinimumWidth(0)
                grid.addWidget(label, row, column)
        self._layout = QBoxLayout(QBoxLayout.Direction.BottomToTop, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(controls)
        self._layout.addWidget(self.figures, 0, Qt.AlignmentFlag.AlignLeft)
        self.setMinimumWidth(300)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_beside = self._controls.sizeHint().width() + self.figures.sizeHint().width() < self.width()
        directions = QBoxLayout.Direction
        self._layout.setDirection(directions.LeftToRight if is_beside else directions.BottomToTop)
        self._layout.setStretch(0, int(is_beside))
