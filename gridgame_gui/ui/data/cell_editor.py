"""The text box of a cell, with suggestions, and with the keys of a spreadsheet."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QCompleter, QLineEdit, QWidget

_ENDING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class CellEditor(QLineEdit):
    def __init__(self, parent: QWidget, choices: Sequence[str]) -> None:
        super().__init__(parent, frame=False)
        self.is_overtyping = False
        """Opened by typing over the cell: Left and Right then move on, until F2 or a click."""
        self.is_changed = False
        """Unlike `isModified`, also by going to a suggestion."""
        self.textEdited.connect(self._note_change)
        if choices:
            completer = QCompleter(list(choices), self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.highlighted.connect(self._note_change)
            self.setCompleter(completer)
            if suggestions := completer.popup():
                suggestions.installEventFilter(self)
            QTimer.singleShot(0, self, lambda: None if self.is_changed else completer.complete())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt's list of suggestions would use up the key that ends the edit."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if isinstance(watched, QWidget) and (event.key() in _ENDING_KEYS or self._moves_on(event)):
            watched.hide()
            QApplication.sendEvent(self, event)
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2:
            self.is_overtyping = False
        elif self._moves_on(event):
            event.ignore()  # the table takes it
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.is_overtyping = False
        super().mousePressEvent(event)

    def _note_change(self) -> None:
        self.is_changed = True

    def _moves_on(self, event: QKeyEvent) -> bool:
        is_bare = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        return self.is_overtyping and is_bare and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
