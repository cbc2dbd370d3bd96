"""What happens between pressing a mouse button on the diagram and letting go."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.network.canvas import Canvas
from gridgame_gui.ui.network.drawing.style import Style, translucent
from gridgame_gui.ui.network.edits import DiagramEdits

_MOST_NODES_WITH_LIVE_OUTLINES = 120


class Drag:
    """By itself, only a click: `on_click` is called if the mouse is released without having moved."""

    def __init__(self, canvas: Canvas, start: QPointF, on_click: Callable[[], None] = lambda: None) -> None:
        self.canvas, self.start, self.now, self.on_click = canvas, start, start, on_click
        self.has_moved = False

    def move_to(self, point: QPointF) -> None:
        self.now = point
        self.canvas.update()

    def finish(self) -> None:
        """After a real drag."""

    def abandon(self) -> None:
        """Takes back whatever was only being shown."""

    def paint(self, painter: QPainter) -> None:
        """Over the diagram, in screen coordinates."""


class Panning(Drag):
    def move_to(self, point: QPointF) -> None:
        self.canvas.pan(point - self.now)
        self.now = point


class Moving(Drag):
    """The study changes once, on release."""

    def __init__(
        self, canvas: Canvas, start: QPointF, on_click: Callable[[], None], edits: DiagramEdits
    ) -> None:
        super().__init__(canvas, start, on_click)
        self._edits, self._before, self._moved = edits, canvas.scene, edits.selected_indices()
        self._grip = canvas.viewport.to_position(start)

    def move_to(self, point: QPointF) -> None:
        before, points = self._before, self._before.points.copy()
        points[self._moved] += self.canvas.viewport.to_position(point) - self._grip
        self.canvas.is_fitting = False
        if len(points) <= _MOST_NODES_WITH_LIVE_OUTLINES:
            self.canvas.show_scene(before.showing(before.diagram, points, before.shading))
        else:
            self.canvas.show_scene(replace(before, points=points))

    def finish(self) -> None:
        points = self.canvas.scene.points
        self.abandon()
        self._edits.move(self._before.diagram, points)

    def abandon(self) -> None:
        self.canvas.show_scene(self._before)


class Framing(Drag):
    """Selects the nodes in a box, in addition to what is selected."""

    def __init__(self, canvas: Canvas, start: QPointF, document: StudyDocument) -> None:
        super().__init__(canvas, start)
        self._document = document

    def finish(self) -> None:
        diagram = self.canvas.scene.diagram
        inside = self.canvas.sheet.nodes_within(self._box().translated(-self.canvas.viewport.shift))
        refs = [diagram.nodes[index].ref for index in inside]
        self._document.select([*self._document.selection, *refs])

    def paint(self, painter: QPainter) -> None:
        colour = Style.of_theme().selection
        painter.setPen(QPen(colour, 1))
        painter.setBrush(translucent(colour, 0.12))
        painter.drawRect(self._box())

    def _box(self) -> QRectF:
        return QRectF(self.start, self.now).normalized()


class Connecting(Drag):
    def __init__(self, canvas: Canvas, start: QPointF, node: int, edits: DiagramEdits) -> None:
        super().__init__(canvas, start)
        self._node, self._edits = node, edits

    def finish(self) -> None:
        if (target := self._target()) is not None:
            nodes = self.canvas.scene.diagram.nodes
            self._edits.connect(nodes[self._node], nodes[target])

    def paint(self, painter: QPainter) -> None:
        place, points, target = self.canvas.viewport.to_screen, self.canvas.scene.points, self._target()
        dashes = Qt.PenStyle.DashLine if target is None else Qt.PenStyle.SolidLine
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(Style.of_theme().selection, 2, dashes))
        painter.drawLine(place(points[self._node]), self.now if target is None else place(points[target]))

    def _target(self) -> int | None:
        hit = self.canvas.hit(self.now)
        is_other_node = hit is not None and hit.node not in (None, self._node) and hit.refs[0].table != "dsos"
        return hit.node if hit and is_other_node else None
