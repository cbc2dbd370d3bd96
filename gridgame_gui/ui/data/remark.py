"""A line or two of help, or of what is wrong."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel

from gridgame_gui.ui.colours import muted_colour

_FLAGS = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap


class Remark(QLabel):
    """Muted, unless it is given a colour."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setMinimumWidth(60)
        self._colour: QColor | None = None

    @property
    def is_alarming(self) -> bool:
        return self._colour is not None

    def say(self, text: str, colour: QColor | None = None) -> None:
        self._colour = colour
        self.setText(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Painted, not set in the palette, so that it follows a change of theme."""
        with QPainter(self) as painter:
            painter.setPen(self._colour or muted_colour())
            painter.drawText(self.contentsRect(), _FLAGS, self.text())
