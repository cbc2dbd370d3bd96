"""Gives Undo and Redo to the study, unless the focused field holds typing that is not yet entered."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QLineEdit, QPlainTextEdit, QWidget


class UndoKeys(QObject):
    """Watches the window's focused field. Left to Qt, it would take the keys and undo only what it shows."""

    def __init__(self, window: QWidget, *actions: QAction) -> None:
        super().__init__(window)
        self._window = window
        self._keys = [keys for action in actions for keys in action.shortcuts()]
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._watch)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or QKeySequence(event.keyCombination()) not in self._keys:
            return False
        if _is_being_typed_in(watched):
            return False
        event.ignore()
        return True

    def _watch(self, _left: QWidget | None, entered: QWidget | None) -> None:
        is_field = isinstance(entered, QLineEdit | QComboBox | QAbstractSpinBox | QPlainTextEdit)
        if entered and is_field and entered.window() is self._window:
            entered.installEventFilter(self)


def _is_being_typed_in(field: QObject) -> bool:
    if isinstance(field, QPlainTextEdit):
        return field.document().isModified()
    box = field if isinstance(field, QLineEdit) else field.findChild(QLineEdit)
    return box is not None and box.isModified()
