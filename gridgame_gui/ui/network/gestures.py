"""Turns the mouse and the keyboard on the diagram into selections and edits."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QToolTip

from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.network.canvas import Canvas
from gridgame_gui.ui.network.drags import Connecting, Drag, Framing, Moving, Panning
from gridgame_gui.ui.network.drawing.sheet import Hit
from gridgame_gui.ui.network.edits import DiagramEdits
from gridgame_gui.ui.network.tools import EQUIPMENT_TABLES, Tool
from gridgame_gui.ui.network.tooltips import describe
from gridgame_gui.ui.widgets.text import as_markup

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_NUDGE_PX = 10
_PAN_PX = 60
_ADDING_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class Gestures(QObject):
    opened = Signal(object)
    """The `Hit` that was double-clicked."""
    menu_wanted = Signal(QPointF)
    escaped = Signal()

    def __init__(self, canvas: Canvas, document: StudyDocument, edits: DiagramEdits) -> None:
        super().__init__(canvas)
        self._canvas, self._document, self._edits = canvas, document, edits
        self._drag: Drag | None = None
        self.tool = Tool.SELECT
        canvas.paint_gesture = self._paint
        canvas.installEventFilter(self)

    def use(self, tool: Tool) -> None:
        self.abandon()
        self.tool = tool
        shapes = {Tool.SELECT: Qt.CursorShape.ArrowCursor, Tool.PAN: Qt.CursorShape.OpenHandCursor}
        self._canvas.setCursor(shapes.get(tool, Qt.CursorShape.CrossCursor))

    def abandon(self) -> None:
        drag, self._drag = self._drag, None
        if drag:
            drag.abandon()
            self._canvas.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            return self._key(event)
        elif isinstance(event, QContextMenuEvent):
            # The right button also pans, so its menu waits for the release.
            if event.reason() != QContextMenuEvent.Reason.Mouse:
                self.menu_wanted.emit(QPointF(event.pos()))
        elif isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hit = self._canvas.hit(QPointF(event.pos()))
            text = as_markup(describe(self._document, self._canvas.scene, hit)) if hit else ""
            QToolTip.showText(event.globalPos(), text, self._canvas)
        else:
            return False
        return True

    def _mouse(self, event: QMouseEvent) -> None:
        kind, point, drag = event.type(), event.position(), self._drag
        is_left = event.button() == Qt.MouseButton.LeftButton
        if kind == QEvent.Type.MouseButtonDblClick and is_left and self.tool in (Tool.SELECT, Tool.PAN):
            if hit := self._canvas.hit(point):
                self.opened.emit(hit)
        elif kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            if isinstance(drag, Connecting) and is_left:  # the second of two clicks
                drag.has_moved = True
            else:
                self.abandon()
                self._drag = self._start(event)
        elif drag:
            drag.has_moved |= (point - drag.start).manhattanLength() >= QApplication.startDragDistance() / 2
            if drag.has_moved:
                drag.move_to(point)
            if kind == QEvent.Type.MouseButtonRelease and (
                drag.has_moved or not isinstance(drag, Connecting)
            ):
                self._drag = None
                (drag.finish if drag.has_moved else drag.on_click)()
                self._canvas.update()

    def _start(self, event: QMouseEvent) -> Drag:
        canvas, point = self._canvas, event.position()
        hit = canvas.hit(point)
        if event.button() == Qt.MouseButton.RightButton:
            return Panning(canvas, point, lambda: self._open_menu(hit, point))
        if event.button() != Qt.MouseButton.LeftButton or self.tool is Tool.PAN:
            return Panning(canvas, point)
        if self.tool is Tool.SELECT:
            return self._select(hit, point, is_adding=bool(event.modifiers() & _ADDING_KEYS))
        node = hit.node if hit and hit.refs[0].table != "dsos" else None
        if self.tool in (Tool.LINE, Tool.LINK) and node is not None:
            return Connecting(canvas, point, node, self._edits)
        return Panning(canvas, point, lambda: self._add(node, point))

    def _select(self, hit: Hit | None, point: QPointF, *, is_adding: bool) -> Drag:
        select, selection = self._document.select, self._document.selection
        if hit is None:
            select(selection if is_adding else ())
            return Framing(self._canvas, point, self._document)
        if is_adding:
            select(selection.symmetric_difference(hit.refs))
            return Drag(self._canvas, point)
        if not selection.issuperset(hit.refs):
            select(hit.refs)
        # A press inside a selection keeps it for dragging; a mere click narrows it.
        narrow = partial(select, hit.refs)
        if hit.node is not None or hit.refs[0].table == "areas":
            return Moving(self._canvas, point, narrow, self._edits)
        return Drag(self._canvas, point, narrow)

    def _add(self, node: int | None, point: QPointF) -> None:
        if node is None:
            if self.tool in (Tool.BUS, Tool.AREA) and not self._canvas.is_waiting:
                self._edits.add_node(self._canvas.viewport.to_position(point))
        elif self.tool in EQUIPMENT_TABLES:
            self._edits.add_equipment(EQUIPMENT_TABLES[self.tool], self._canvas.scene.diagram.nodes[node])
        elif self.tool is Tool.DSO:
            self._edits.attach_dso(self._canvas.scene.diagram.nodes[node])

    def _open_menu(self, hit: Hit | None, point: QPointF) -> None:
        if hit and not self._document.selection.issuperset(hit.refs):
            self._document.select(hit.refs)
        self.menu_wanted.emit(point)

    def _key(self, event: QKeyEvent) -> bool:
        if event.key() in _ARROWS:
            self._arrow(np.array(_ARROWS[event.key()], dtype=float))
        elif event.key() != Qt.Key.Key_Escape:
            return False
        elif self._drag:
            self.abandon()
        else:
            self.escaped.emit()
        return True

    def _arrow(self, direction: np.ndarray) -> None:
        canvas, moved = self._canvas, self._edits.selected_indices()
        if len(moved):
            points, canvas.is_fitting = canvas.scene.points.copy(), False
            points[moved] += direction * _NUDGE_PX / canvas.viewport.scale
            self._edits.move(canvas.scene.diagram, points)
        else:
            canvas.pan(QPointF(*(-_PAN_PX * direction)))

    def _paint(self, painter: QPainter) -> None:
        if self._drag and self._drag.has_moved:
            self._drag.paint(painter)
