"""A widget as a picture, for the clipboard or a file."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QPoint
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from gridgame_gui.formats.common.atomic import write_atomically

_SHARPNESS = 2


def file_name_for(title: str) -> str:
    return re.sub(r"[^\w\-]+", " ", title).strip()[:80] or "plot"


def picture_of(widget: QWidget, without: QWidget) -> QImage:
    image = QImage(widget.size() * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    _paint(widget, image, without)
    return image


def save_picture(widget: QWidget, path: Path, without: QWidget) -> None:
    """As SVG or PNG, by the suffix."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(widget.logicalDpiX())
        drawing.setSize(widget.size())
        drawing.setViewBox(widget.rect())
        _paint(widget, drawing, without)
    else:
        picture_of(widget, without).save(buffer, "PNG")  # type: ignore[call-overload]
    write_atomically(path, bytes(buffer.data().data()))


def _paint(widget: QWidget, device: QPaintDevice, without: QWidget) -> None:
    policy = without.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    without.setSizePolicy(policy)
    without.hide()
    with QPainter(device) as painter:
        widget.render(painter, QPoint())
    without.show()
