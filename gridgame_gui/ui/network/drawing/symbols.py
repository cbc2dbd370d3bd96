"""The shapes of the diagram, shared with its legend."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from gridgame_gui.ui.network.diagram import EdgeKind, MarkKind
from gridgame_gui.ui.network.drawing.style import Style


def edge_pen(kind: EdgeKind, in_service: bool, style: Style, weight: float = 1.0) -> QPen:
    """`weight` thins the lines of a network that is seen from afar."""
    is_border = kind in (EdgeKind.TIE_LINE, EdgeKind.LINK)
    pen = QPen(
        style.ink if is_border else style.line, 1 + 2.6 * weight if is_border else max(1.5 * weight, 1)
    )
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if not in_service:
        pen.setStyle(Qt.PenStyle.DashLine)
    elif kind is EdgeKind.INTERFACE:
        pen.setWidthF(2.5)
        pen.setDashPattern([1, 1])
    return pen


def draw_mark(painter: QPainter, kind: MarkKind, box: QRectF, ink: QColor, paper: QColor) -> None:
    centre, radius = box.center(), box.width() / 2 - 0.5

    def at(x: float, y: float) -> QPointF:
        return centre + QPointF(x, y) * radius

    painter.setPen(QPen(ink, 1.1 if radius < 7 else 1.4))
    painter.setBrush(paper)
    if kind is MarkKind.UNIT:
        painter.drawEllipse(centre, radius, radius)
        wave = QPainterPath(at(-0.6, 0))
        wave.cubicTo(at(-0.15, -1.1), at(0.15, 1.1), at(0.6, 0))
        painter.strokePath(wave, painter.pen())
    elif kind is MarkKind.SUPPLY:
        painter.drawEllipse(at(-0.38, 0), 0.62 * radius, 0.62 * radius)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(at(0.38, 0), 0.62 * radius, 0.62 * radius)
    elif kind is MarkKind.LOAD:
        painter.setBrush(ink)
        painter.drawPolygon(QPolygonF([at(-0.6, -0.5), at(0.6, -0.5), at(0, 0.6)]))
    else:
        painter.setBrush(ink)
        painter.drawEllipse(centre, radius, radius)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(paper)
        for angle in map(math.radians, (-90, 30, 150)):
            x, y = math.cos(angle), math.sin(angle)
            sides = (at(0.25 * x + side * y, 0.25 * y - side * x) for side in (0.2, -0.2))
            painter.drawPolygon(QPolygonF([centre, next(sides), at(x, y), next(sides)]))


def draw_node(painter: QPainter, table: str, box: QRectF) -> None:
    """With the painter's pen and brush: a DSO is a hexagon, a bus or an area a rounded box."""
    if table == "dsos":
        tip, middle = box.height() / 3, box.center().y()
        left, right, top, bottom = box.left(), box.right(), box.top(), box.bottom()
        corners = [(left, middle), (left + tip, top), (right - tip, top), (right, middle)]
        corners += [(right - tip, bottom), (left + tip, bottom)]
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
    else:
        radius = box.height() / (3 if table == "areas" else 5)
        painter.drawRoundedRect(box, radius, radius)


def draw_arrowhead(painter: QPainter, tip: QPointF, direction: QPointF, size: float) -> None:
    base, across = tip - direction * size, QPointF(direction.y(), -direction.x()) * (size * 0.55)
    painter.drawPolygon(QPolygonF([tip, base + across, base - across]))
