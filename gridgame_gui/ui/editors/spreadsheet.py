"""A table view and a cell editor with the keys of a spreadsheet."""

from collections.abc import Sequence

from PySide6.QtCore import (
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    QTimer,
)
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QCompleter, QLineEdit, QTableView, QWidget

Index = QModelIndex | QPersistentModelIndex
NO_PARENT = QModelIndex()
_ENDING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class SpreadsheetView(QTableView):
    """A table view in which typing replaces a cell's text, and Enter steps down to where the Tabs began."""

    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self._is_moving_cursor = False
        self._tabbed_from: dict[tuple[int, int], int] = {}
        """For the cell that the last Tab led to, the column in which that run of Tabs began."""
        self.setAlternatingRowColors(True)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        was_editing = self.state() == self.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not was_editing:
            self._step_down()
            return
        if not self.currentIndex().isValid() and self.model().rowCount() == 1 and event.text().isalnum():
            self.setCurrentIndex(self.model().index(0, 0))  # in an empty table there is nowhere else to type
        super().keyPressEvent(event)
        if not was_editing and isinstance(editor := self.indexWidget(self.currentIndex()), CellEditor):
            editor.is_overtyping = editor.is_changed

    def moveCursor(self, action: QTableView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        here, there = self.currentIndex(), super().moveCursor(action, modifiers)
        began, self._tabbed_from = self._first_column(), {}
        if action == self.CursorAction.MoveNext and there.row() == here.row():
            self._tabbed_from = {(there.row(), there.column()): began}
        return there

    def currentChanged(self, current: Index, previous: Index) -> None:
        self._is_moving_cursor = True
        super().currentChanged(current, previous)
        self._is_moving_cursor = False

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Steps down after Enter. Qt gives the same hint when the cursor leaves the row by itself."""
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and not self._is_moving_cursor:
            self._step_down()

    def _first_column(self) -> int:
        here = self.currentIndex()
        return self._tabbed_from.get((here.row(), here.column()), max(here.column(), 0))

    def _step_down(self) -> None:
        column = self._first_column()
        below = self.moveCursor(self.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier)
        below = below.siblingAtColumn(column)
        self.selectionModel().setCurrentIndex(below, QItemSelectionModel.SelectionFlag.ClearAndSelect)


class CellEditor(QLineEdit):
    """The text box of a cell, which suggests the column's choices."""

    def __init__(self, parent: QWidget, choices: Sequence[str]) -> None:
        super().__init__(parent, frame=False)
        self.is_overtyping = False
        """Whether typing over the cell opened it: Left and Right then leave it, until F2 or a click."""
        self.is_changed = False
        """Whether the text was changed by typing or, unlike `isModified`, by going to a suggestion."""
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
        """Takes the key that ends the edit from Qt's list of suggestions, which would use it up."""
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
