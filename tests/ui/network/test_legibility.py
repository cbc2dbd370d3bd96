"""At the size that the diagram has in a window of 1366 by 768."""

from functools import cache
from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, QRectF, QSizeF

from gridgame_gui.formats.registry import load_study
from gridgame_gui.study.layout.arranging import arrange
from gridgame_gui.ui.network.diagram import GRID_VIEW
from gridgame_gui.ui.network.drawing.scene import Scene
from gridgame_gui.ui.network.drawing.setting_out import set_out
from gridgame_gui.ui.network.views import build_diagram
from tests.support import example, shared_path

SIZE = QSizeF(770, 475)
CASES = ["nine_bus", "nine_bus_ring", "tso_dso", "cases/rts48"]


@cache
def scene_of(name):
    diagram = build_diagram(load_study(shared_path(name)) if "/" in name else example(name), GRID_VIEW)
    return Scene().showing(diagram, arrange(diagram.graph), None)


def sheet_of(name, zoom=1.0):
    scene = scene_of(name)
    fitted = scene.fitted_to(SIZE)
    viewport = fitted.zoomed(fitted.scale * zoom, QPointF(385, 237))
    return set_out(scene, viewport.scale, QRectF(-viewport.shift, SIZE))


@pytest.mark.parametrize("name", CASES)
def test_every_bus_area_and_symbol_is_shown_in_its_own_area(qapp, name):
    sheet = sheet_of(name)
    diagram = sheet.scene.diagram
    assert (len(sheet.node_labels), len(sheet.area_labels)) == (len(diagram.nodes), len(diagram.areas))
    assert len(sheet.marks) == sum(len(node.marks) for node in diagram.nodes)
    assert [sheet.scene.area_at(point) for point in sheet.scene.points] == [
        node.area for node in diagram.nodes
    ]


@pytest.mark.parametrize("zoom", [0.5, 1, 2.5])
@pytest.mark.parametrize("name", CASES)
def test_nothing_overlaps(qapp, name, zoom):
    sheet = sheet_of(name, zoom)
    labels = [*sheet.node_labels.values(), *sheet.area_labels.values(), *(c.label for c in sheet.captions)]
    boxes = [thing.box for thing in (*labels, *sheet.marks)]
    assert len(boxes) > 5
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not any(one.path.intersects(other.path) for one, other in combinations(sheet.scene.regions, 2))
