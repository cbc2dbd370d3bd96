"""Finds a place for every name, symbol and value, the most important first, so that none overlap."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QFont

from gridgame_gui.ui.model.document import RowRef
from gridgame_gui.ui.network.diagram import EdgeKind, MarkKind, Node
from gridgame_gui.ui.network.drawing.boxes import around, box_at, text_size
from gridgame_gui.ui.network.drawing.room import Room
from gridgame_gui.ui.network.drawing.scene import Region, Scene
from gridgame_gui.ui.network.drawing.shading import Reading
from gridgame_gui.ui.network.drawing.sheet import Caption, CaptionKind, Drawing, Label, PlacedMark
from gridgame_gui.ui.network.drawing.style import font


@dataclass(frozen=True)
class _Thresholds:
    """The length of a typical line on the screen, in pixels, from which each level of detail is shown."""

    names: int = 16
    marks: int = 22
    boxes: int = 30
    values: int = 40
    captions: int = 80
    line_names: int = 110


_MOST_NODES_IN_A_SMALL_NETWORK = 400
_IN_A_LARGE_NETWORK = _Thresholds(names=38, marks=55, boxes=38, values=55)
"""It fills the screen at any zoom, and hundreds of names are slow both to place and to read."""

_LANE_PX = 6
_FAVOURITE_DIRECTION = {
    MarkKind.UNIT: (-0.1, -1),
    MarkKind.WIND: (0.6, -1),
    MarkKind.LOAD: (0, 1),
    MarkKind.SUPPLY: (-1, 0),
}
_ALONG_A_LINE = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74)


def set_out(scene: Scene, scale: float, in_sight: QRectF, margin: int = 0) -> Drawing:
    """Covers the part of the sheet that is in sight, and a margin around it."""
    window = in_sight.adjusted(-margin, -margin, margin, margin)
    centres = scene.points * scale
    lane_px = min(_LANE_PX, scene.spacing * scale / 8)
    segments = centres[scene.diagram.ends] + lane_px * scene.lanes[:, None]
    sheet = Drawing(scene, scale, window, centres, segments)
    room = Room(window.adjusted(-180, -120, 180, 120), segments[sheet.shown_edges])
    _Setter(sheet, room, in_sight).set_everything()
    return sheet


class _Setter:
    def __init__(self, sheet: Drawing, room: Room, in_sight: QRectF) -> None:
        self._sheet, self._room, self._scene, self._in_sight = sheet, room, sheet.scene, in_sight
        is_large = len(sheet.centres) > _MOST_NODES_IN_A_SMALL_NETWORK
        self._from = _IN_A_LARGE_NETWORK if is_large else _Thresholds()
        # The margin of a large network gets only names; the rest follows when a pan comes to rest.
        self._detailed_nodes, self._detailed_edges = sheet.touching(in_sight if is_large else sheet.window)
        self._is_roomy = sheet.spacing_px >= self._from.captions
        self._caption_font = font(11 if self._is_roomy else 10)
        self._value_font = font(
            13 if self._scene.diagram.view.of_areas else 11 if self._is_roomy else 10, bold=True
        )

    def set_everything(self) -> None:
        sheet, nodes = self._sheet, self._scene.diagram.nodes
        shown, detailed = sheet.shown_nodes.tolist(), self._detailed_nodes.tolist()
        if sheet.spacing_px >= self._from.names:
            for index in shown:
                self._room.take(sheet.node_box(index))
            for index in sorted(shown, key=lambda index: nodes[index].ref.table == "buses"):
                if sheet.spacing_px >= self._from.boxes or nodes[index].ref.table != "buses":
                    self._name_node(index)
            for index in detailed:
                if index not in sheet.node_labels:
                    self._name_dot(index)
        for region in self._scene.regions:
            self._name_area(region)
        if sheet.spacing_px >= self._from.names:
            self._set_values()
        for index in detailed:
            self._set_marks(index)
        self._set_captions()
        marks = sum(len(nodes[index].marks) for index in detailed)
        sheet.hides_detail |= len(sheet.marks) < marks or (
            bool(shown) and sheet.spacing_px < self._from.names
        )

    def _name_node(self, index: int) -> None:
        node, dot = self._scene.diagram.nodes[index], self._sheet.node_box(index)
        text, text_font, size = self._node_text(node, self._scene.node_readings[index])
        box = box_at(dot.center(), size)
        self._room.release(dot)
        if self._room.is_free(box):
            self._sheet.node_labels[index] = Label(box, text, text_font)
        self._room.take(self._sheet.node_box(index))

    def _name_dot(self, index: int) -> None:
        node = self._scene.diagram.nodes[index]
        places = around(
            self._sheet.node_box(index), text_size(node.label, self._caption_font), (0, -1), gap=2
        )
        if not self._add_caption(node.label, places, (node.ref,)):
            self._sheet.hides_detail = True

    def _node_text(self, node: Node, reading: Reading | None) -> tuple[str, QFont, QSizeF]:
        if node.ref.table == "areas":
            text = f"{node.label}\n{reading.text}" if reading else node.label
            text_font, padding = font(15, bold=True), QSizeF(36, 26) if self._is_roomy else QSizeF(10, 4)
        elif node.ref.table == "dsos":
            text, text_font = node.label, font(13 if self._is_roomy else 10, bold=True)
            padding = QSizeF(22, 12) if self._is_roomy else QSizeF(12, 4)
        else:
            text, text_font = node.label, font(13 if self._is_roomy else 10, bold=self._is_roomy)
            padding = QSizeF(14, 6) if self._is_roomy else QSizeF(6, 2)
        size = text_size(text, text_font) + padding
        return text, text_font, QSizeF(max(size.width(), size.height()), size.height())

    def _name_area(self, region: Region) -> None:
        """On the outline, on the side that faces away from the other areas."""
        sheet, area = self._sheet, self._scene.diagram.areas[region.area_row]
        reading = self._scene.shading.of_area(area) if self._scene.shading else None
        text, text_font = f"{area}: {reading.text}" if reading else area, font(13, bold=True)
        size = text_size(text, text_font) + QSizeF(16, 4)
        outline = region.outline[:: len(region.outline) // 120 + 1] * sheet.scale
        strangers = sheet.centres[self._scene.diagram.graph.groups != region.area_row]
        clearance = np.linalg.norm(outline[:, None] - strangers[:: len(strangers) // 500 + 1], axis=2)
        merit = clearance.min(axis=1, initial=1.6 * sheet.spacing_px + size.width()) - 0.15 * outline[:, 1]
        boxes = (box_at(QPointF(x, y), size) for x, y in outline[np.argsort(-merit)].tolist())
        inside = [box for box in boxes if self._in_sight.contains(box)]
        if box := self._room.take_best(inside[: len(inside) // 3]) or self._room.take_best(inside):
            sheet.area_labels[region.area_row] = Label(box, text, text_font)

    def _set_values(self) -> None:
        sheet, diagram = self._sheet, self._scene.diagram
        wanted: list[tuple[Reading, tuple[RowRef, ...], Iterable[QRectF]]] = []
        for index in self._detailed_edges.tolist():
            if reading := self._scene.edge_readings[index]:
                boxes = self._on_edge(index, self._value_size(reading))
                wanted.append((reading, diagram.edges[index].refs, boxes))
        for index in [] if diagram.view.of_areas else self._detailed_nodes.tolist():
            if reading := self._scene.node_readings[index]:
                boxes = around(sheet.node_box(index), self._value_size(reading), (0, 1), gap=2)
                wanted.append((reading, (diagram.nodes[index].ref,), boxes))
        wanted.sort(key=lambda value: (not value[0].is_at_limit, -value[0].fraction))
        for reading, refs, places in wanted:
            is_shown = reading.is_at_limit or sheet.spacing_px >= self._from.values
            if is_shown and (box := self._room.take_best(places)):
                kind = CaptionKind.AT_LIMIT if reading.is_at_limit else CaptionKind.VALUE
                sheet.captions.append(Caption(Label(box, reading.text, self._value_font), kind, refs))
            else:
                sheet.hides_detail = True

    def _value_size(self, reading: Reading) -> QSizeF:
        return text_size(reading.text, self._value_font) + QSizeF(*(8, 2) if self._is_roomy else (4, 0))

    def _set_marks(self, index: int) -> None:
        side = min(max(self._sheet.spacing_px / 5, 11), 20)
        for mark in self._scene.diagram.nodes[index].marks:
            if self._sheet.spacing_px < self._from.marks and mark.kind is not MarkKind.SUPPLY:
                continue
            direction = _FAVOURITE_DIRECTION[mark.kind]
            places = around(self._sheet.node_box(index), QSizeF(side, side), direction, gap=side / 2 - 3)
            if box := self._room.take_best(places):
                self._sheet.marks.append(PlacedMark(mark, index, box))

    def _set_captions(self) -> None:
        sheet, edges = self._sheet, self._scene.diagram.edges
        for placed in sheet.marks:
            if self._is_roomy or placed.mark.kind is MarkKind.SUPPLY:
                outwards = placed.box.center() - sheet.node_box(placed.node).center()
                size = text_size(placed.mark.caption, self._caption_font)
                places = around(placed.box, size, (outwards.x(), outwards.y()), gap=2)
                self._add_caption(placed.mark.caption, places, placed.mark.refs)
        for index in sorted(
            self._detailed_edges.tolist(), key=lambda index: edges[index].kind is EdgeKind.LINE
        ):
            edge = edges[index]
            shown_from = self._from.line_names if edge.kind is EdgeKind.LINE else self._from.captions
            is_wanted = sheet.spacing_px >= shown_from and not self._scene.edge_readings[index]
            if edge.caption and (is_wanted or edge.kind is EdgeKind.LINK):
                places = self._beside_edge(index, text_size(edge.caption, self._caption_font))
                self._add_caption(edge.caption, places, edge.refs)

    def _add_caption(self, text: str, places: Iterable[QRectF], refs: tuple[RowRef, ...]) -> bool:
        if box := self._room.take_best(filter(self._sheet.window.contains, places), most_line_px=0):
            self._sheet.captions.append(Caption(Label(box, text, self._caption_font), CaptionKind.NAME, refs))
        return box is not None

    def _on_edge(self, index: int, size: QSizeF) -> Iterator[QRectF]:
        start, end = self._sheet.segments[index]
        return (box_at(QPointF(*(start + share * (end - start))), size) for share in _ALONG_A_LINE)

    def _beside_edge(self, index: int, size: QSizeF) -> Iterator[QRectF]:
        start, end = self._sheet.segments[index]
        dx, dy = (end - start) / max(float(np.linalg.norm(end - start)), 1e-9)
        across = QPointF(dy, -dx) * (1 if dx > 0 else -1)
        clear = (abs(dy) * size.width() + abs(dx) * size.height()) / 2
        gaps = (5, 14, 24) if self._scene.diagram.view.of_areas else (4,)
        for box in self._on_edge(index, size):
            yield from (box.translated(across * side * (clear + gap)) for gap in gaps for side in (1, -1))
