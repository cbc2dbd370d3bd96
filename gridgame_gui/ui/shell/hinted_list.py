"""A list that says what to do next while it is empty."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTreeWidget

from gridgame_gui.ui.colours import muted_colour


class HintedList(QTreeWidget):
    def __init__(self, name: str, hint: str, columns: int = 1) -> None:
        super().__init__(columnCount=columns)
        self.setRootIsDecorated(False)
        self.setHeaderHidden(True)
        self.setAccessibleName(name)
        self.hint = hint

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.topLevelItemCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(muted_colour())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(8, 4, -8, -4), flags, self.hint)
