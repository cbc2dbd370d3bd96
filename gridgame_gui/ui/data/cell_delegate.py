"""Paints a cell's marks, and edits it as text with suggestions."""

from PySide6.QtCore import QAbstractItemModel, QPoint, Qt
from PySide6.QtGui import QColor, QPainter, QPolygon
from PySide6.QtWidgets import QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gridgame_gui.ui.data.cell_editor import CellEditor
from gridgame_gui.ui.data.table_model import Index, TableModel
from gridgame_gui.ui.editors.column_text import choices_for
from gridgame_gui.ui.editors.problems import problem_colour
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.theme import good_colour

_CORNER_PX = 7
_TINT = 45


class CellDelegate(QStyledItemDelegate):
    """An override is marked at the top left, a problem at the top right: colour is not the only sign."""

    def __init__(self, document: StudyDocument, model: TableModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._model = document, model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        box = option.rect
        if self._model.override_at(index):
            _mark(painter, option, good_colour(), box.topLeft(), _CORNER_PX)
        if problems := self._model.problems_at(index):
            _mark(painter, option, problem_colour(problems), box.topRight() + QPoint(1, 0), -_CORNER_PX)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return CellEditor(parent, choices_for(self._document.study, self._model.spec_at(index)))

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Problems arrive while the next cell is being typed, and must not wipe it."""
        if isinstance(editor, CellEditor) and not editor.is_changed:
            editor.setText(index.data(Qt.ItemDataRole.EditRole) or "")

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit):
            model.setData(index, editor.text())


def _mark(
    painter: QPainter, option: QStyleOptionViewItem, colour: QColor, corner: QPoint, reach: int
) -> None:
    painter.save()
    painter.fillRect(option.rect, QColor(colour.red(), colour.green(), colour.blue(), _TINT))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygon([corner, corner + QPoint(reach, 0), corner + QPoint(0, abs(reach))]))
    painter.restore()
