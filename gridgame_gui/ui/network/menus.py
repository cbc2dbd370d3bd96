"""The diagram's context menu, and the menu of areas."""

from functools import partial

from PySide6.QtWidgets import QMenu

from gridgame_gui.study.editing.row_names import noun
from gridgame_gui.study.layout.graph import Points
from gridgame_gui.ui.network.diagram import Diagram
from gridgame_gui.ui.network.edits import DiagramEdits
from gridgame_gui.ui.network.tools import EQUIPMENT_TABLES, Tool
from gridgame_gui.ui.widgets.text import as_caption


def fill_area_menu(menu: QMenu, diagram: Diagram, edits: DiagramEdits) -> None:
    menu.clear()
    if edits.selected_nodes("buses"):
        menu.addAction("Put the selected buses in a new area…", edits.assign_new_area)
        for area in filter(None, diagram.areas):
            menu.addAction(as_caption(f"Put them in {area}"), partial(edits.assign_area, area))
        menu.addAction("Take them out of their area", partial(edits.assign_area, None))
    else:
        menu.addAction("Select buses to put them in an area").setEnabled(False)
    menu.addSeparator()
    menu.addAction("Split the network into areas…", edits.split_into_areas)


def add_editing_entries(
    menu: QMenu, diagram: Diagram, tools: list[Tool], edits: DiagramEdits, at: Points
) -> None:
    """Whatever the tools can do, for those who work by keyboard."""
    table = "areas" if diagram.view.of_areas else "buses"
    nodes = edits.selected_nodes(table)
    menu.addAction(f"Add {noun(table)} here", partial(edits.add_node, at))
    if len(nodes) == 2:
        menu.addAction(
            as_caption(f"Connect {nodes[0].label} and {nodes[1].label}"), partial(edits.connect, *nodes)
        )
    if len(nodes) == 1:
        for equipment in (EQUIPMENT_TABLES[tool] for tool in tools if tool in EQUIPMENT_TABLES):
            menu.addAction(f"Add {noun(equipment)}", partial(edits.add_equipment, equipment, nodes[0]))
        if Tool.DSO in tools:
            menu.addAction("Attach a DSO…", partial(edits.attach_dso, nodes[0]))
    if Tool.DSO in tools:
        fill_area_menu(menu.addMenu("Areas"), diagram, edits)
