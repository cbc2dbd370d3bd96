"""The changes to the study that are made on the diagram, one undo step each."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from gridgame_gui.study.cells import id_text
from gridgame_gui.study.editing.adding import add_bus, add_link, add_row, assign_area, fresh_name
from gridgame_gui.study.editing.row_names import noun
from gridgame_gui.study.layout.graph import Points
from gridgame_gui.study.study import Study
from gridgame_gui.ui.editors.actions import delete_rows, try_edit
from gridgame_gui.ui.model.document import RowRef, ToolContext
from gridgame_gui.ui.network.canvas import Canvas
from gridgame_gui.ui.network.diagram import Diagram, Node
from gridgame_gui.ui.network.positions import rounded, with_positions
from gridgame_gui.ui.tools.flexibility import attach_dso
from gridgame_gui.ui.widgets.prompts import reporting_errors

_MOST_AREAS = 99


class DiagramEdits:
    def __init__(self, context: ToolContext, canvas: Canvas) -> None:
        self._context, self._document, self._canvas = context, context.document, canvas

    def move(self, diagram: Diagram, points: Points, label: str = "Move") -> None:
        self._document.edit(label, with_positions(self._document.study, diagram, points))

    def add_node(self, position: Points) -> None:
        scene, (x, y) = self._canvas.scene, rounded(position)
        if scene.diagram.view.of_areas:
            self._add("areas", lambda study: add_row(study, "areas", {"x": x, "y": y}))
        else:
            dso, area = scene.diagram.view.dso, scene.area_at(position)
            self._add("buses", lambda study: add_bus(study, dso, area, (x, y)))

    def connect(self, start: Node, end: Node) -> None:
        if start.ref.table == "areas":
            self._add("links", lambda study: add_link(study, start.name, end.name))
        else:
            self._add(
                "lines", lambda study: add_row(study, "lines", {"from_bus": start.name, "to_bus": end.name})
            )

    def add_equipment(self, table: str, bus: Node) -> None:
        self._add(table, lambda study: add_row(study, table, {"bus": bus.name}))

    def attach_dso(self, bus: Node) -> None:
        with reporting_errors(self._canvas, "Attach a DSO"):
            attach_dso(self._context, bus.name)

    def selected_nodes(self, table: str) -> list[Node]:
        selection = self._document.selection
        return [
            node
            for node in self._canvas.scene.diagram.nodes
            if node.ref.table == table and node.ref in selection
        ]

    def assign_area(self, area: str | None) -> None:
        rows = [node.ref.row for node in self.selected_nodes("buses")]
        label = f"Assign to area {area}" if area else "Remove from area"
        self._edit(label, lambda study: assign_area(study, rows, area))

    def assign_new_area(self) -> None:
        dialog = self._question("New area", "Name of the area for the selected buses:")
        dialog.setTextValue(fresh_name(self._document.study.table("areas")))
        dialog.textValueSelected.connect(
            lambda name: self.assign_area(id_text(name)) if id_text(name) else None
        )
        dialog.open()

    def split_into_areas(self) -> None:
        study = self._document.study
        lost = [
            study.table(name).spec.title.lower()
            for name in ("areas", "links", "capacity_bids")
            if study.table(name).rows
        ]
        warning = f"This replaces the present {', '.join(lost)}.\n\n" if lost else ""
        dialog = self._question("Split into areas", f"{warning}Number of connected areas of similar size:")
        dialog.setIntRange(1, _MOST_AREAS)
        dialog.setIntValue(3)
        dialog.intValueSelected.connect(self._split)
        dialog.open()

    def delete_selection(self) -> None:
        """Only what this view shows."""
        diagram = self._canvas.scene.diagram
        shown = [ref for ref in self._document.selection if ref.table == "areas" or diagram.nodes_at(ref)]
        delete_rows(self._canvas, self._document, shown)

    def selected_indices(self) -> np.ndarray:
        """The nodes that move with the selection; an area takes its buses along."""
        diagram = self._canvas.scene.diagram
        refs = (ref for ref in self._document.selection if ref.table in ("buses", "dsos", "areas"))
        return np.unique(np.array([index for ref in refs for index in diagram.nodes_at(ref)], dtype=np.intp))

    def _split(self, count: int) -> None:
        from gridgame_gui.study.generate.areas import split_into_areas  # late: it needs scipy

        try_edit(
            self._canvas, self._document, "Split into areas", lambda study: split_into_areas(study, count)
        )

    def _question(self, title: str, text: str) -> QInputDialog:
        dialog = QInputDialog(self._canvas)
        dialog.setWindowTitle(title)
        dialog.setLabelText(text)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return dialog

    def _add(self, table: str, edit: Callable[[Study], Study]) -> None:
        if self._edit(f"Add {noun(table)}", edit):
            self._document.select([RowRef(table, len(self._document.study.table(table)) - 1)])

    def _edit(self, label: str, edit: Callable[[Study], Study]) -> bool:
        """Nothing may shift under the mouse: the view stays put, and the layout is stored as it is."""
        scene, self._canvas.is_fitting = self._canvas.scene, False
        return try_edit(
            self._canvas,
            self._document,
            label,
            lambda study: edit(with_positions(study, scene.diagram, scene.points)),
        )
