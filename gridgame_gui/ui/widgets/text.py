"""Labels and messages that keep users' text as text: Qt would otherwise read <b>x</b> as markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from gridgame_gui.ui.widgets.theme import error_colour, muted_colour

_FLAGS = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap


def as_markup(text: str) -> str:
    """Escapes text for tooltips and pyqtgraph's labels, which have no plain mode."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def as_caption(text: str) -> str:
    """Escapes text for menus, tabs and buttons, where & marks a shortcut."""
    return text.replace("&", "&&")


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    return label


def preview_label() -> QLabel:
    """A label in a form that keeps room for two lines, so that the form does not jump as its text changes."""
    label = plain_label(wrap=True)
    label.setMinimumHeight(2 * label.fontMetrics().lineSpacing())
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    return label


def paragraph(text: str = "") -> QLabel:
    """A label of plain text that wraps and can be selected."""
    label = plain_label(text, wrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(120)  # or one long word would widen the whole window
    return label


def heading_label(text: str) -> QLabel:
    label = paragraph(text)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


def footnote(text: str = "") -> QLabel:
    label = paragraph(text)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def refusal_label(text: str = "") -> QLabel:
    label = paragraph(text)
    label.setPalette(error_palette())
    return label


def error_palette() -> QPalette:
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.WindowText, error_colour())
    return palette


class Remark(QLabel):
    """A wrapping label that is muted, unless it is given a colour."""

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
        # The colour is painted, not set in the palette, so that it follows a change of theme.
        with QPainter(self) as painter:
            painter.setPen(self._colour or muted_colour())
            painter.drawText(self.contentsRect(), _FLAGS, self.text())


def show_error(parent: QWidget | None, title: str, message: str) -> QMessageBox:
    """Opens a message box and returns at once. The box stays in front of its window until dismissed."""
    box = QMessageBox(QMessageBox.Icon.Warning, title, message, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box
