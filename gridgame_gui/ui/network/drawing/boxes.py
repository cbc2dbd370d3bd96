"""The sizes of labels, and the places to try for them."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QFont, QFontMetricsF

_DIRECTIONS = [(math.cos(step * math.tau / 16), math.sin(step * math.tau / 16)) for step in range(16)]


def text_size(text: str, text_font: QFont) -> QSizeF:
    return QFontMetricsF(text_font).size(0, text)


def box_at(centre: QPointF, size: QSizeF) -> QRectF:
    return QRectF(centre - QPointF(size.width() / 2, size.height() / 2), size)


def around(anchor: QRectF, size: QSizeF, favourite: tuple[float, float], gap: float) -> Iterator[QRectF]:
    """Boxes just clear of the anchor, from the favourite direction round to the opposite one."""
    reach_x = (anchor.width() + size.width()) / 2 + gap
    reach_y = (anchor.height() + size.height()) / 2 + gap
    for dx, dy in sorted(_DIRECTIONS, key=lambda way: -(way[0] * favourite[0] + way[1] * favourite[1])):
        stretch = 1 / max(abs(dx), abs(dy))
        yield box_at(anchor.center() + QPointF(dx * reach_x, dy * reach_y) * stretch, size)
