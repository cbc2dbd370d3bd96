"""Keeps users' text as text: Qt would otherwise read a name such as <b>x</b> as markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    return label


def as_markup(text: str) -> str:
    """For tooltips and pyqtgraph's labels, which have no plain mode."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def as_caption(text: str) -> str:
    """For menus, tabs and buttons, where & marks a shortcut."""
    return text.replace("&", "&&")


def show_error(parent: QWidget | None, title: str, message: str) -> QMessageBox:
    """Returns at once; the box stays in front of its window until dismissed."""
    box = QMessageBox(QMessageBox.Icon.Warning, title, message, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box
