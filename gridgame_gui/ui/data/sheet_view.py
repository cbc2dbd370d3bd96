"""A table with the rows and the keys of a spreadsheet."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QWidget

from gridgame_gui.ui.data.cell_editor import CellEditor
from gridgame_gui.ui.data.table_model import Index


class SheetView(QTableView):
    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self._is_moving_cursor = False
        self.setAlternatingRowColors(True)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        was_editing = self.state() == self.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not was_editing:
            self._step_down()
            return
        super().keyPressEvent(event)
        if not was_editing and isinstance(editor := self.indexWidget(self.currentIndex()), CellEditor):
            editor.is_overtyping = editor.is_changed

    def currentChanged(self, current: Index, previous: Index) -> None:
        self._is_moving_cursor = True
        super().currentChanged(current, previous)
        self._is_moving_cursor = False

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter steps down. Qt gives the same hint when the cursor leaves the row by itself."""
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and not self._is_moving_cursor:
            self._step_down()

    def _step_down(self) -> None:
        below = self.moveCursor(self.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier)
        self.selectionModel().setCurrentIndex(below, QItemSelectionModel.SelectionFlag.ClearAndSelect)
