"""What a plot says about the mark under the pointer."""

from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, QRectF

_REACH_PIXELS = 14


@dataclass
class HoverTexts:
    """Places are in the plot's own units."""

    areas: list[tuple[QRectF, str]] = field(default_factory=list)
    points: list[tuple[float, float, str]] = field(default_factory=list)

    def at(self, place: QPointF, pixel: tuple[float, float]) -> str:
        """Marks that lie on top of each other all speak."""
        if self.points:
            offsets = np.array([point[:2] for point in self.points]) - (place.x(), place.y())
            distances = np.hypot(*(offsets / pixel).T)
            if distances.min() <= _REACH_PIXELS:
                nearest = np.flatnonzero(distances <= distances.min() + 0.5)
                return "\n".join(list(dict.fromkeys(self.points[index][2] for index in nearest))[:12])
        for slack in (0, 4):  # the second pass finds bars too flat to point at
            wider, higher = slack * pixel[0], slack * pixel[1]
            for area, text in self.areas:
                if area.adjusted(-wider, -higher, wider, higher).contains(place):
                    return text
        return ""
