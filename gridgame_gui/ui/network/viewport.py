"""Which part of the diagram is on the screen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QSizeF

from gridgame_gui.study.layout.graph import Points


@dataclass(frozen=True)
class Viewport:
    """A node is drawn at its position × scale on the sheet, and the sheet is shifted onto the screen."""

    scale: float = 1.0
    shift_x: int = 0
    shift_y: int = 0

    @classmethod
    def centred_on(cls, point: Points, scale: float, size: QSizeF) -> Viewport:
        x, y = point * scale
        return cls(scale, round(size.width() / 2 - x), round(size.height() / 2 - y))

    @property
    def shift(self) -> QPointF:
        return QPointF(float(self.shift_x), float(self.shift_y))

    def to_screen(self, point: Points) -> QPointF:
        return QPointF(*(point * self.scale)) + self.shift

    def to_position(self, screen: QPointF) -> Points:
        return np.array([screen.x() - self.shift_x, screen.y() - self.shift_y]) / self.scale

    def panned(self, by: QPointF) -> Viewport:
        return Viewport(self.scale, self.shift_x + round(by.x()), self.shift_y + round(by.y()))

    def zoomed(self, scale: float, about: QPointF) -> Viewport:
        x, y = self.to_position(about) * scale
        return Viewport(scale, round(about.x() - x), round(about.y() - y))
