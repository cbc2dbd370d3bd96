from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QInputDialog, QMenu, QToolTip

from gridgame_gui.errors import InputError
from gridgame_gui.results.detail import Overlay
from gridgame_gui.results.result import Result
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.ui.network import NetworkEditor
from gridgame_gui.ui.network.diagram import AREA_VIEW, GRID_VIEW, View
from gridgame_gui.ui.network.drawing.export import export_diagram
from gridgame_gui.ui.network.interaction.palette import DiagramTool
from tests.support import example
from tests.ui.editing import (
    LEFT,
    NO_KEYS,
    answer,
    choose,
    click,
    drag,
    open_child,
    place,
    press,
    retype,
    settle,
    show,
    trigger,
    use,
)

RIGHT = Qt.MouseButton.RightButton
OVERLAYS = (
    Overlay("Line loading", "lines", "%", {"L1": 0.4, "L10": 1.0}, ("L10",), {"L1": 40, "L10": -20}),
    Overlay("Prices", "buses", "¤/MWh", {"1": 20.0, "2": 35.5}),
    Overlay("Shares", "links", "%", {"A1:A2": 0.0, "A2:A3": 0.059}),
)
RESULT = Result((), (), None, "", "", "", overlays=OVERLAYS)
FEEDER = Study.from_records(
    buses=[{"id": "T1"}, {"id": "D.1", "dso": "D"}, {"id": "D.2", "dso": "D"}],
    lines=[{"id": "F", "from_bus": "D.1", "to_bus": "D.2", "x_pu": 1}],
    dsos=[{"id": "D", "transmission_bus": "T1", "root_bus": "D.1"}],
)


@pytest.fixture
def open_editor(qtbot, document, service):
    def open_editor(study=None):
        if study is not None:
            document.open(study)
        editor = show(qtbot, NetworkEditor(document, service))
        settle(qtbot, editor)
        return editor

    return open_editor


def captions(editor):
    return {caption.label.text for caption in editor.canvas.drawing.captions}


def test_a_network_is_drawn_from_nothing_and_undone_step_by_step(open_editor, document):
    editor = open_editor(Study())
    use(editor, DiagramTool.BUS)
    for point in ((150, 150), (300, 150), (450, 300)):
        click(editor, point)
    assert place(editor, ("buses", 2)) == QPoint(450, 300)
    use(editor, DiagramTool.LINE)
    drag(editor, ("buses", 0), ("buses", 1))
    click(editor, ("buses", 1))
    click(editor, ("buses", 2))
    drag(editor, ("buses", 0), (600, 100))
    for tool, bus in ((DiagramTool.UNIT, 0), (DiagramTool.WIND_FARM, 2)):
        use(editor, tool)
        click(editor, ("buses", bus))

    study = document.study
    assert [row[:3] for row in study.table("lines").rows] == [("L1", "1", "2"), ("L2", "2", "3")]
    assert (study.table("units").rows[0][:2], study.table("wind_farms").rows[0][:2]) == (
        ("G1", "1"),
        ("W1", "3"),
    )
    assert document.selection == {("wind_farms", 0)}
    assert document.undo_stack.count() == 7
    document.undo_stack.setIndex(0)
    assert document.study == Study()
    assert not editor.canvas.scene.diagram.nodes


def test_the_window_stays_usable_while_a_layout_runs_and_the_study_is_untouched(qtbot, document, service):
    editor = NetworkEditor(document, service)
    qtbot.addWidget(editor)
    editor.show()
    assert editor.canvas.is_waiting
    settle(qtbot, editor)
    assert len(editor.canvas.drawing.node_labels) == 9
    assert document.undo_stack.count() == 0


def test_a_move_stores_every_position_in_one_step(open_editor, document):
    editor = open_editor()
    before = editor.canvas.scene.points
    drag(editor, ("buses", 0), (100, 60))
    assert (place(editor, ("buses", 0)) - QPoint(100, 60)).manhattanLength() <= 2
    assert np.array_equal(editor.canvas.scene.diagram.stored_points[1:], before[1:])
    document.undo_stack.undo()
    assert document.study == example("nine_bus")
    assert np.array_equal(editor.canvas.scene.points, before)


def test_escape_takes_back_a_drag(open_editor, document):
    editor = open_editor()
    start = place(editor, ("buses", 0))
    QTest.mousePress(editor.canvas, LEFT, NO_KEYS, start)
    QTest.mouseMove(editor.canvas, QPoint(50, 50))
    press(editor.canvas, "Esc")
    QTest.mouseRelease(editor.canvas, LEFT, NO_KEYS, QPoint(50, 50))
    assert (place(editor, ("buses", 0)), document.undo_stack.count()) == (start, 0)


def test_selecting_by_click_by_ctrl_click_and_by_box(open_editor, document):
    editor = open_editor()
    click(editor, ("lines", 9))
    click(editor, ("buses", 4), Qt.KeyboardModifier.ControlModifier)
    assert document.selection == {("lines", 9), ("buses", 4)}
    farm = next(placed for placed in editor.canvas.drawing.symbols if placed.symbol.caption == "W6")
    click(editor, (farm.box.center() + editor.canvas.viewport.shift).toTuple())
    assert document.selection == {("wind_farms", 1)}
    drag(
        editor,
        (2, 2),
        (max(place(editor, ("buses", row)).x() for row in range(3)) + 5, editor.canvas.height() - 2),
    )
    assert document.selection == {("buses", 0), ("buses", 1), ("buses", 2)}


def test_selected_buses_go_into_a_new_area_and_a_new_bus_joins_the_area_around_it(open_editor, document):
    editor = open_editor()
    click(editor, ("buses", 0), button=RIGHT)
    menu = open_child(editor, QMenu)
    trigger(menu.findChild(QMenu), "Put the selected buses in a new area…")
    menu.close()
    open_child(editor, QInputDialog).accept()
    assert document.study.table("buses").values("area")[:2] == ["A4", "A1"]
    use(editor, DiagramTool.BUS)
    click(editor, ("areas", 2))
    assert document.study.table("buses").rows[-1][:2] == ("10", "A3")


def test_the_network_is_split_into_areas(qtbot, open_editor, document):
    editor = open_editor()
    editor.tools.area_menu.popup(QPoint())
    trigger(editor.tools.area_menu, "Split the network into areas…")
    dialog = open_child(editor, QInputDialog)
    assert "replaces the present areas" in dialog.labelText()
    dialog.setIntValue(2)
    dialog.accept()
    settle(qtbot, editor)
    assert len(editor.canvas.drawing.area_labels) == len(document.study.table("areas")) == 2


def test_deleting_asks_first_and_leaves_the_rest_in_place(open_editor, document):
    editor = open_editor()
    before = editor.canvas.scene.points
    click(editor, ("buses", 5))
    press(editor.canvas, "Del")
    assert "Wind farm W6" in answer(editor, "Cancel")
    assert document.undo_stack.count() == 0
    press(editor.canvas, "Del")
    answer(editor, "Delete")
    assert document.study.table("wind_farms").values("id") == ["W3", "W9"]
    assert np.array_equal(editor.canvas.scene.points, np.delete(before, 5, axis=0))


def test_areas_and_links_alone_can_be_drawn(open_editor, document):
    editor = open_editor(Study().with_settings(study="capacity_auction"))
    assert editor.views.current == AREA_VIEW
    use(editor, DiagramTool.AREA)
    click(editor, (150, 200))
    click(editor, (400, 200))
    use(editor, DiagramTool.LINK)
    drag(editor, ("areas", 0), ("areas", 1))
    drag(editor, ("areas", 1), ("areas", 0))
    assert "already linked" in answer(editor, "OK")
    assert [link.name for link in find_links(document.study)] == ["A1:A2"]
    assert document.study.table("areas").values("x") == [150, 400]


def test_a_double_click_gives_a_border_its_row(qtbot, open_editor, document):
    editor = open_editor(example("nine_bus").with_tables(Table.empty("links")))
    choose(editor.views, "Areas and links")
    settle(qtbot, editor)
    QTest.mouseDClick(editor.canvas, LEFT, NO_KEYS, place(editor, ("lines", 9)))
    assert document.study.table("links").rows[0][:2] == ("A1", "A2")


def test_a_dc_line_is_drawn_beside_a_line_and_selected_shaded_and_deleted_like_one(open_editor, document):
    editor = open_editor()
    use(editor, DiagramTool.DC_LINE)
    drag(editor, ("buses", 1), ("buses", 3))  # beside L10
    assert document.study.table("dc_lines").rows[0][:3] == ("DC1", "2", "4")
    document.edit("Rate", set_cells(document.study, "dc_lines", {(0, "limit_mw"): 25}))
    assert "DC line" in editor.legend.accessibleDescription()
    use(editor, DiagramTool.SELECT)
    for line, edge in ((("lines", 9), 9), (("dc_lines", 0), -1)):
        where = QPointF(*editor.canvas.drawing.segments[edge].mean(axis=0)) + editor.canvas.viewport.shift
        click(editor, where.toTuple())
        assert document.selection == {line}

    loading = Overlay("Loading", "lines", "%", {"L10": 0.4, "DC1": 1.0}, ("DC1",), {"DC1": -25})
    document.add_result(replace(RESULT, overlays=(loading,)))
    assert {"40%", "100%"} <= captions(editor)
    where = where.toPoint()
    QApplication.sendEvent(
        editor.canvas, QHelpEvent(QEvent.Type.ToolTip, where, editor.canvas.mapToGlobal(where))
    )
    assert all(text in QToolTip.text() for text in ("DC line DC1", "at its limit", "25 MW towards 2"))
    press(editor.canvas, "Del")
    assert not document.study.table("dc_lines").rows


def test_zones_that_only_dc_lines_join_have_links(qtbot, open_editor, document):
    editor = open_editor(
        Study.from_records(
            areas=[{"id": zone} for zone in "NS"],
            buses=[{"id": zone, "area": zone} for zone in "NS"],
            dc_lines=[
                {"id": "East", "from_bus": "N", "to_bus": "S", "limit_mw": 700, "reverse_limit_mw": 500},
                {"id": "West", "from_bus": "S", "to_bus": "N", "limit_mw": 200},
            ],
        )
    )
    assert "East, 700 / 500 MW" in captions(editor)
    retype(editor.finder, "west")
    assert document.selection == {("dc_lines", 1)}
    choose(editor.views, "Areas and links")
    settle(qtbot, editor)
    assert captions(editor) == {"700 MW DC"}
    QTest.mouseDClick(editor.canvas, LEFT, NO_KEYS, place(editor, ("dc_lines", 0)))
    assert document.study.table("links").rows[0][:2] == ("N", "S")


def test_a_dso_opens_into_its_feeder(qtbot, open_editor, document):
    editor = open_editor(FEEDER)
    document.add_result(
        replace(RESULT, overlays=(Overlay("Voltages", "buses", "p.u.", {"D.1": 1, "D.2": 0.9}),))
    )
    assert "0.900 to 1.000" in captions(editor)
    QTest.mouseDClick(editor.canvas, LEFT, NO_KEYS, place(editor, ("dsos", 0)))
    settle(qtbot, editor)
    assert [node.label for node in editor.canvas.scene.diagram.nodes] == ["1", "2"]
    use(editor, DiagramTool.BUS)
    click(editor, (300, 60))
    assert document.study.table("buses").rows[-1][:3] == ("D.3", None, "D")
    document.edit("Rename", set_cells(document.study, "dsos", {(0, "id"): "East"}))
    assert editor.views.current == View(dso="East")
    press(editor.canvas, "Esc")
    press(editor.canvas, "Esc")
    assert editor.views.current == GRID_VIEW


def test_a_dso_is_attached_to_the_bus_that_is_clicked(qtbot, open_editor, document):
    editor = open_editor()
    assert not editor.tools.button(DiagramTool.DSO).isVisible()
    trigger(editor.tools.more_menu, "DSO")
    click(editor, ("buses", 4))
    QTest.mouseClick(open_child(editor, QDialog).apply_button, LEFT)
    settle(qtbot, editor)
    assert document.study.table("dsos").values("transmission_bus") == ["5"]
    assert editor.canvas.hit(QPointF(place(editor, ("dsos", 0)))).refs == (("dsos", 0),)


def test_find_goes_to_the_view_that_shows_it(qtbot, open_editor, document):
    editor = open_editor(FEEDER)
    retype(editor.finder, "d.2")
    settle(qtbot, editor)
    assert (document.selection, editor.views.current) == ({("buses", 2)}, View(dso="D"))
    retype(editor.finder, "nowhere")
    assert editor.hint.text() == "Nothing is named nowhere."


def test_overlays_show_values_congestion_and_whether_they_are_current(qtbot, open_editor, document):
    editor = open_editor()
    document.add_result(RESULT)
    assert {"40%", "100%"} <= captions(editor)
    assert "Congested" in editor.legend.accessibleDescription()
    where = place(editor, ("lines", 9))
    QApplication.sendEvent(
        editor.canvas, QHelpEvent(QEvent.Type.ToolTip, where, editor.canvas.mapToGlobal(where))
    )
    assert "Flow: 20 MW towards 2" in QToolTip.text()

    choose(editor.overlays, "Prices")
    assert "35.50" in captions(editor)
    assert "Prices (€/MWh)" in editor.legend.accessibleDescription()
    choose(editor.views, "Areas and links")
    settle(qtbot, editor)
    assert {"0.0%", "5.9%"} <= captions(editor)
    drag(editor, ("areas", 0), (100, 60))
    assert "out of date" not in editor.legend.accessibleDescription()
    document.edit("Edit", set_cells(document.study, "units", {(0, "price"): 1}))
    assert "out of date" in editor.legend.accessibleDescription()


def test_zoom_keeps_the_point_under_the_mouse_and_fit_brings_everything_back(open_editor):
    editor = open_editor()
    fitted, bus = editor.canvas.viewport, place(editor, ("buses", 3))
    wheel = QWheelEvent(
        QPointF(bus), QPointF(bus), QPoint(), QPoint(0, 360), Qt.NoButton, NO_KEYS, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(editor.canvas, wheel)
    assert editor.canvas.viewport.scale > 1.9 * fitted.scale
    drag(editor, (50, 50), (90, 70), RIGHT)
    assert (place(editor, ("buses", 3)) - bus - QPoint(40, 20)).manhattanLength() <= 3
    press(editor.canvas, "Ctrl+0")
    assert editor.canvas.viewport == fitted


def test_arranging_again_is_one_undo_step(qtbot, open_editor, document):
    editor = open_editor()
    arranged = editor.canvas.scene.points
    drag(editor, ("buses", 0), (400, 40))
    press(editor.canvas, "Ctrl+L")
    settle(qtbot, editor)
    assert np.array_equal(editor.canvas.scene.diagram.stored_points, arranged)
    assert document.undo_stack.count() == 2


def test_export(qtbot, open_editor, document, tmp_path):
    editor = open_editor(set_cells(example("nine_bus"), "areas", {(0, "id"): "<b>&"}))
    trigger(editor.export.formats, "Export as SVG drawing…")
    dialog = open_child(editor, QFileDialog)
    dialog.setDirectory(str(tmp_path))
    retype(dialog.focusWidget(), "grid")
    qtbot.waitUntil((tmp_path / "grid.svg").exists)
    texts = {element.text for element in ElementTree.parse(tmp_path / "grid.svg").iter()}
    assert {"<b>&", "9", "G9", "Tie-line"} <= texts

    export_diagram(editor.canvas.scene, tmp_path / "grid.png")
    image = QImage(str(tmp_path / "grid.png"))
    assert "#e69f00" in {
        image.pixelColor(x, y).name() for x in range(0, image.width(), 9) for y in range(0, image.height(), 9)
    }
    with pytest.raises(InputError, match="folder does not exist"):
        export_diagram(editor.canvas.scene, tmp_path / "missing" / "grid.png")


def test_a_study_full_of_errors_is_still_drawn(open_editor):
    study = Study.from_records(
        areas=[{"id": "A"}, {"id": "A"}, {}],
        buses=[{"id": 1, "area": "A", "x": "left"}, {"id": 1, "area": "?", "dso": "?"}, {"x": 1e300, "y": 0}],
        lines=[{"from_bus": 1, "to_bus": 1}, {"from_bus": 1, "to_bus": 9, "limit_mw": "big"}, {}],
        dc_lines=[{"from_bus": 1, "to_bus": 9, "limit_mw": "big"}, {}],
        units=[{"bus": 1}, {}],
        dsos=[{}],
    )
    editor = open_editor(study)
    assert len(editor.canvas.drawing.node_labels) == 4
    assert not editor.grab().isNull()
