"""At the size that the diagram has in a window of 1366 by 768."""

from functools import cache
from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, QRectF, QSizeF

from gridgame_gui.formats.registry import load_study
from gridgame_gui.study.layout.arranging import arrange
from gridgame_gui.ui.network.diagram import GRID_VIEW, build_diagram
from gridgame_gui.ui.network.drawing.label_placement import place_labels
from gridgame_gui.ui.network.drawing.scene import Scene
from tests.support import example, shared_path

SIZE = QSizeF(770, 475)
CASES = ["nine_bus", "nine_bus_ring", "tso_dso", "cases/rts48"]


@cache
def scene_of(name):
    diagram = build_diagram(load_study(shared_path(name)) if "/" in name else example(name), GRID_VIEW)
    return Scene().updated(diagram, arrange(diagram.graph), None)


def drawing_of(name, zoom=1.0):
    scene = scene_of(name)
    fitted = scene.fitted_to(SIZE)
    viewport = fitted.zoomed(fitted.scale * zoom, QPointF(385, 237))
    return place_labels(scene, viewport.scale, QRectF(-viewport.shift, SIZE))


@pytest.mark.parametrize("name", CASES)
def test_every_bus_area_and_symbol_is_shown_in_its_own_area(qapp, name):
    drawing = drawing_of(name)
    diagram = drawing.scene.diagram
    assert (len(drawing.node_labels), len(drawing.area_labels)) == (len(diagram.nodes), len(diagram.areas))
    assert len(drawing.symbols) == sum(len(node.symbols) for node in diagram.nodes)
    assert [drawing.scene.area_at(point) for point in drawing.scene.points] == [
        node.area for node in diagram.nodes
    ]


@pytest.mark.parametrize("zoom", [0.5, 1, 2.5])
@pytest.mark.parametrize("name", CASES)
def test_nothing_overlaps(qapp, name, zoom):
    drawing = drawing_of(name, zoom)
    labels = [
        *drawing.node_labels.values(),
        *drawing.area_labels.values(),
        *(c.label for c in drawing.captions),
    ]
    boxes = [thing.box for thing in (*labels, *drawing.symbols)]
    assert len(boxes) > 5
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not any(one.path.intersects(other.path) for one, other in combinations(drawing.scene.regions, 2))
