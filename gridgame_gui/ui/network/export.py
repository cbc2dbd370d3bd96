"""The whole diagram with its legend, as a PNG or SVG file."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu, QToolButton

from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.ui.network.canvas import Canvas
from gridgame_gui.ui.network.drawing.legend import Legend
from gridgame_gui.ui.network.drawing.painting import paint_sheet
from gridgame_gui.ui.network.drawing.scene import Scene
from gridgame_gui.ui.network.drawing.setting_out import set_out
from gridgame_gui.ui.network.drawing.style import Style
from gridgame_gui.ui.widgets.prompts import choose_target, reporting_errors
from gridgame_gui.ui.widgets.theme import icon

_FORMATS = {".png": "PNG picture", ".svg": "SVG drawing"}
_TITLE = "Export the diagram"
_SPACING_PX = 120
_MARGIN_PX = 130
_LEAST_WIDTH_PX = 640
_LONGEST_SIDE_PX = 4000


class ExportButton(QToolButton):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup, autoRaise=True)
        self._canvas = canvas
        self.setIcon(icon("image-move"))
        self.setText(_TITLE)
        self.setToolTip(_TITLE)
        self.formats = QMenu(self)
        self.setMenu(self.formats)
        for suffix, name in _FORMATS.items():
            self.formats.addAction(f"Export as {name}…", partial(self._ask_where, suffix))

    def _ask_where(self, suffix: str) -> None:
        choose_target(self, _TITLE, Path.home() / f"Diagram{suffix}", _FORMATS[suffix], self._export)

    def _export(self, path: Path) -> None:
        with reporting_errors(self, _TITLE):
            export_diagram(self._canvas.scene, path)


def export_diagram(scene: Scene, path: Path) -> None:
    """Large enough for every name to fit, whatever the zoom on the screen."""
    extent = scene.bounds[1] - scene.bounds[0]
    scale = min(_SPACING_PX / scene.spacing, _LONGEST_SIDE_PX / max(extent.max(), scene.spacing))
    width, height = (extent * scale + _MARGIN_PX).astype(int).tolist()
    picture = QSize(max(width, _LEAST_WIDTH_PX), height)
    page = picture + QSize(0, Legend(scene, Style.of_theme()).height_for(picture.width()))

    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(content)
        drawing.setSize(page)
        drawing.setViewBox(QRect(0, 0, page.width(), page.height()))
        drawing.setResolution(96)
        drawing.setTitle("Network diagram")
        drawing.setDescription("Drawn by GridGame")
        _paint_page(drawing, scene, picture, page)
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
        paint_sheet(painter, set_out(scene, viewport.scale, QRectF(-viewport.shift, QSizeF(picture))), style)
        painter.translate(-viewport.shift.x(), picture.height() - viewport.shift.y())
        Legend(scene, style).paint(painter, page.width())
