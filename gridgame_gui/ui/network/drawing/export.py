"""The whole diagram with its legend, as a PNG or SVG file."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.ui.network.drawing.label_placement import place_labels
from gridgame_gui.ui.network.drawing.legend import DiagramLegend
from gridgame_gui.ui.network.drawing.painting import paint_drawing
from gridgame_gui.ui.network.drawing.scene import Scene
from gridgame_gui.ui.network.drawing.style import Style

_SPACING_PX = 120  # the length of a typical line: enough for every level of detail
_MARGIN_PX = 130
_LEAST_WIDTH_PX = 640  # leaves room for the legend
_LONGEST_SIDE_PX = 4000  # trades the detail of a large network for memory and file size


def export_diagram(scene: Scene, path: Path) -> None:
    """Writes the scene large enough for every name to fit, whatever the zoom on the screen."""
    extent = scene.bounds[1] - scene.bounds[0]
    scale = min(_SPACING_PX / scene.spacing, _LONGEST_SIDE_PX / max(extent.max(), scene.spacing))
    width, height = (extent * scale + _MARGIN_PX).astype(int).tolist()
    picture = QSize(max(width, _LEAST_WIDTH_PX), height)
    page = picture + QSize(0, DiagramLegend(scene, Style.of_theme()).height_for(picture.width()))

    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        svg = QSvgGenerator()
        svg.setOutputDevice(content)
        svg.setSize(page)
        svg.setViewBox(QRect(0, 0, page.width(), page.height()))
        svg.setResolution(96)
        svg.setTitle("Network diagram")
        svg.setDescription("Drawn by GridGame")
        _paint_page(svg, scene, picture, page)
    else:
        sharpness = 2 if max(width, height) <= _LONGEST_SIDE_PX / 2 else 1
        image = QImage(page * sharpness, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(sharpness)
        _paint_page(image, scene, picture, page)
        QImageWriter(content, b"png").write(image)
    write_atomically(path, bytes(content.data().data()))


def _paint_page(device: QPaintDevice, scene: Scene, picture: QSize, page: QSize) -> None:
    style, viewport = Style.of_theme(), scene.fitted_to(QSizeF(picture))
    with QPainter(device) as painter:
        painter.fillRect(0, 0, page.width(), page.height(), style.paper)
        painter.translate(viewport.shift)
        drawing = place_labels(scene, viewport.scale, QRectF(-viewport.shift, QSizeF(picture)))
        paint_drawing(painter, drawing, style)
        painter.translate(-viewport.shift.x(), picture.height() - viewport.shift.y())
        DiagramLegend(scene, style).paint(painter, page.width())
