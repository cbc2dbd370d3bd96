"""Paints a sheet, from the areas at the back to the captions in front."""

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from gridgame_gui.ui.network.diagram import EdgeKind, MarkKind
from gridgame_gui.ui.network.drawing.sheet import CaptionKind, Drawing, Label
from gridgame_gui.ui.network.drawing.style import Style, blend, text_colour_on, translucent
from gridgame_gui.ui.network.drawing.symbols import draw_arrowhead, draw_mark, draw_node, edge_pen

_SHADES = 24
_ARROWS_FROM_PX = 36


def paint_sheet(painter: QPainter, sheet: Drawing, style: Style) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _paint_regions(painter, sheet, style)
    _paint_edges(painter, sheet, style)
    _paint_flows(painter, sheet, style)
    _paint_marks(painter, sheet, style)
    _paint_nodes(painter, sheet, style)
    _paint_area_names(painter, sheet)
    _paint_captions(painter, sheet, style)


def _paint_regions(painter: QPainter, sheet: Drawing, style: Style) -> None:
    scene, zoom = sheet.scene, QTransform.fromScale(sheet.scale, sheet.scale)
    for region in scene.regions:
        colour = scene.colour_of(scene.diagram.areas[region.area_row])
        painter.setPen(QPen(blend(style.paper, colour, 0.7), 1))
        painter.setBrush(blend(style.paper, colour, 0.1 if scene.shading else 0.18))
        painter.drawPath(zoom.map(region.path))


def _paint_edges(painter: QPainter, sheet: Drawing, style: Style) -> None:
    """In batches of one pen each, the most important last."""
    scene, weight = sheet.scene, min(sheet.spacing_px / 45, 1)
    batches: dict[tuple[bool, bool, int, str, bool], list[QLineF]] = defaultdict(list)
    for index, ends in zip(
        sheet.shown_edges, sheet.segments[sheet.shown_edges].reshape(-1, 4).tolist(), strict=True
    ):
        edge, reading = scene.diagram.edges[index], scene.edge_readings[index]
        shade = round(reading.fraction * _SHADES) if reading else -1
        is_at_limit = reading is not None and reading.is_at_limit
        batches[is_at_limit, edge.link is not None, shade, edge.kind.name, edge.in_service].append(
            QLineF(*ends)
        )
    for (is_at_limit, _, shade, kind, in_service), lines in sorted(batches.items()):
        pen = edge_pen(EdgeKind[kind], in_service, style, weight)
        if shade >= 0:
            pen.setColor(style.ramp_colour(shade / _SHADES))
            pen.setWidthF(pen.widthF() + 1.2 * weight)
        if is_at_limit:
            painter.setPen(QPen(translucent(style.alarm, 0.3), pen.widthF() + 7))
            painter.drawLines(lines)
            pen.setColor(style.alarm)
        painter.setPen(pen)
        painter.drawLines(lines)


def _paint_flows(painter: QPainter, sheet: Drawing, style: Style) -> None:
    """An arrowhead where the power arrives."""
    if sheet.spacing_px < _ARROWS_FROM_PX:
        return
    painter.setPen(Qt.PenStyle.NoPen)
    for index in sheet.shown_edges.tolist():
        edge, reading = sheet.scene.diagram.edges[index], sheet.scene.edge_readings[index]
        if reading and abs(reading.flow_mw) > 1e-6:
            start, end = sheet.segments[index][:: 1 if reading.flow_mw > 0 else -1]
            way = (end - start) / max(float(np.linalg.norm(end - start)), 1e-9)
            box = sheet.node_box(edge.end if reading.flow_mw > 0 else edge.start)
            to_rim = (np.array([box.width(), box.height()]) / 2 / np.maximum(np.abs(way), 1e-9)).min()
            painter.setBrush(style.alarm if reading.is_at_limit else style.ramp_colour(reading.fraction))
            size = min(sheet.spacing_px / 20, 4) + (8 if edge.link else 5)
            draw_arrowhead(painter, QPointF(*(end - way * (to_rim - 2))), QPointF(*way), size + 2)


def _paint_marks(painter: QPainter, sheet: Drawing, style: Style) -> None:
    for placed in sheet.marks:
        ink = style.faint_ink if placed.mark.in_service else blend(style.paper, style.faint_ink, 0.35)
        painter.setPen(QPen(ink, 2 if placed.mark.kind is MarkKind.SUPPLY else 1))
        painter.drawLine(QPointF(*sheet.centres[placed.node]), placed.box.center())
        draw_mark(painter, placed.mark.kind, placed.box, ink, style.paper)


def _paint_nodes(painter: QPainter, sheet: Drawing, style: Style) -> None:
    scene = sheet.scene
    colours: dict[tuple[str | None, bool], QColor] = {}
    for index in sheet.shown_nodes.tolist():
        node, reading = scene.diagram.nodes[index], scene.node_readings[index]
        owner = node.operator, node.ref.table == "dsos" or scene.diagram.view.dso is not None
        if owner not in colours:
            colours[owner] = scene.colour_of(owner[0], is_dso=owner[1])
        rim = fill = colours[owner]
        if reading and node.ref.table == "buses":
            rim = fill = style.alarm if reading.is_at_limit else style.ramp_colour(reading.fraction)
        label = sheet.node_labels.get(index)
        if label and node.ref.table == "buses" and not reading:
            fill = style.paper
        dashes = Qt.PenStyle.SolidLine if node.in_service else Qt.PenStyle.DotLine
        painter.setPen(QPen(blend(rim, style.ink, 0.15), 1.5, dashes) if label else Qt.PenStyle.NoPen)
        painter.setBrush(fill)
        if label:
            draw_node(painter, node.ref.table, label.box)
            _write(painter, label, text_colour_on(fill) if node.in_service else style.line)
        else:
            painter.drawEllipse(sheet.node_box(index))


def _paint_area_names(painter: QPainter, sheet: Drawing) -> None:
    for row, label in sheet.area_labels.items():
        colour = sheet.scene.colour_of(sheet.scene.diagram.areas[row])
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRoundedRect(label.box, label.box.height() / 2, label.box.height() / 2)
        _write(painter, label, text_colour_on(colour))


def _paint_captions(painter: QPainter, sheet: Drawing, style: Style) -> None:
    for caption in sheet.captions:
        if caption.kind is CaptionKind.NAME:
            _write(painter, caption.label, style.faint_ink)
        else:
            fill = style.alarm if caption.kind is CaptionKind.AT_LIMIT else translucent(style.paper, 0.92)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(fill)
            painter.drawRoundedRect(caption.label.box, 3, 3)
            _write(painter, caption.label, text_colour_on(fill))


def _write(painter: QPainter, label: Label, colour: QColor) -> None:
    painter.setFont(label.font)
    painter.setPen(colour)
    painter.drawText(label.box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, label.text)
