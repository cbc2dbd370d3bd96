"""Headings, footnotes and refusals."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel

from gridgame_gui.ui.colours import error_colour
from gridgame_gui.ui.plain_text import plain_label


def paragraph(text: str = "") -> QLabel:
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


def error_palette() -> QPalette:
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.WindowText, error_colour())
    return palette


def refusal_label(text: str = "") -> QLabel:
    label = paragraph(text)
    label.setPalette(error_palette())
    return label


def footnote(text: str = "") -> QLabel:
    label = paragraph(text)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label
