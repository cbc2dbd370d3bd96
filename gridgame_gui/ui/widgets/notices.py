"""What a panel or a list says when it has nothing to show, or a caveat about what it shows."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QTreeWidget, QVBoxLayout, QWidget

from gridgame_gui.ui.widgets.text import as_caption, paragraph
from gridgame_gui.ui.widgets.theme import muted_colour, warning_colour

_TINT_ALPHA = 34  # of 255: faint, so that the text stays legible in both themes


class Notice(QWidget):
    """A tinted strip of text with an optional button; hidden while it has nothing to say."""

    clicked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._colour: Callable[[], QColor] = warning_colour
        self.label = paragraph()
        self.button = QPushButton()
        self.button.clicked.connect(self.clicked)
        self._layout = layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 2, 4, 2)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button)
        self.say("")

    def say(self, text: str, button: str = "", colour: Callable[[], QColor] = warning_colour) -> None:
        """Shows the text, or hides without one. `colour` is called at each repaint, to follow the theme."""
        self._colour = colour
        self.label.setText(text)
        self.button.setText(as_caption(button))
        self.button.setHidden(not button)
        self.setHidden(not text)
        self.update()

    def add_button(self, button: QPushButton) -> None:
        self._layout.insertWidget(1, button)

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self._colour()
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), colour)
            colour.setAlpha(_TINT_ALPHA)
            painter.fillRect(self.rect(), colour)


class Placeholder(QScrollArea):
    """A message that fills an empty panel: why it is empty, and the button that changes that."""

    clicked = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.title, self.label = paragraph(), paragraph()
        font = self.title.font()
        font.setPointSizeF(font.pointSizeF() * 1.3)
        self.title.setFont(font)
        self.button = QPushButton()
        self.button.clicked.connect(self.clicked)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(80, 8, 80, 8)
        layout.setSpacing(10)
        layout.addStretch(2)
        self.title.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        layout.addWidget(self.title)
        layout.addWidget(self.label)
        layout.addWidget(self.button, 0, Qt.AlignmentFlag.AlignHCenter)
        layout.addStretch(3)
        self.setWidget(content)

    def say(self, title: str, text: str, button: str = "") -> None:
        self.title.setText(title)
        self.label.setText(text.replace("\n", "\n\n"))
        self.label.setAlignment(Qt.AlignmentFlag.AlignLeft if "\n" in text else Qt.AlignmentFlag.AlignHCenter)
        self.button.setText(button)
        self.button.setHidden(not button)


class HintedList(QTreeWidget):
    """A flat list that shows a hint while it is empty."""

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
