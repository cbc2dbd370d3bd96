"""What is painted over the picture on the screen only: the selection, and rows that have errors."""

from collections.abc import Collection, Iterator

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QTransform

from gridgame_gui.ui.model.document import RowRef
from gridgame_gui.ui.network.drawing.sheet import Drawing
from gridgame_gui.ui.network.drawing.style import Style, font, text_colour_on, translucent

_MOST_BADGES = 200


def paint_selection(painter: QPainter, sheet: Drawing, selection: frozenset[RowRef], style: Style) -> None:
    painter.setPen(QPen(translucent(style.selection, 0.45), 8, c=Qt.PenCapStyle.FlatCap))
    painter.drawLines(list(_lines_of(sheet, selection)))
    painter.setPen(QPen(style.selection, 2.5))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for region in sheet.scene.regions:
        if ("areas", region.area_row) in selection:
            painter.drawPath(QTransform.fromScale(sheet.scale, sheet.scale).map(region.path))
    painter.setBrush(translucent(style.selection, 0.15))
    for box in _boxes_of(sheet, selection):
        painter.drawRoundedRect(box.adjusted(-3, -3, 3, 3), 6, 6)


def paint_error_badges(painter: QPainter, sheet: Drawing, faulty: frozenset[RowRef], style: Style) -> None:
    places = [box.topRight() for box in _boxes_of(sheet, faulty)]
    places += [line.pointAt(0.35) for line in _lines_of(sheet, faulty)]
    painter.setFont(font(10, bold=True))
    for place in places[:_MOST_BADGES]:
        badge = QRectF(place - QPointF(6, 6), place + QPointF(6, 6))
        painter.setPen(QPen(style.paper, 1))
        painter.setBrush(style.alarm)
        painter.drawEllipse(badge)
        painter.setPen(text_colour_on(style.alarm))
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, "!")


def _boxes_of(sheet: Drawing, refs: frozenset[RowRef]) -> Iterator[QRectF]:
    if not refs:
        return
    nodes = sheet.scene.diagram.nodes
    yield from (sheet.node_box(index) for index in sheet.shown_nodes.tolist() if nodes[index].ref in refs)
    for placed in sheet.marks:
        if placed.mark.refs[0].table != "buses" and _any_in(placed.mark.refs, refs):
            yield placed.box
    yield from (label.box for row, label in sheet.area_labels.items() if ("areas", row) in refs)


def _lines_of(sheet: Drawing, refs: frozenset[RowRef]) -> Iterator[QLineF]:
    """Cut back at both ends, so that the names of the nodes stay clear."""
    for index in sheet.shown_edges.tolist() if refs else ():
        edge = sheet.scene.diagram.edges[index]
        if edge.refs[0].table != "dsos" and _any_in(edge.refs, refs):
            line = QLineF(*sheet.segments[index].ravel())
            start, end = (_share_inside(line, sheet.node_box(node)) for node in (edge.start, edge.end))
            yield QLineF(line.pointAt(start), line.pointAt(1 - end))


def _share_inside(line: QLineF, box: QRectF) -> float:
    return min(box.width() / max(abs(line.dx()), 1e-9), box.height() / max(abs(line.dy()), 1e-9), 1) / 2


def _any_in(refs: Collection[RowRef], chosen: frozenset[RowRef]) -> bool:
    return not chosen.isdisjoint(refs)
