"""Keeps track of the space that is taken on a sheet."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QRectF

from gridgame_gui.study.layout.graph import Points

_CELL_PX = 2
_MOST_STEPS_ALONG_A_LINE = 2000


class Room:
    """Boxes may never overlap; a line under a box is only avoided where there is a choice."""

    def __init__(self, window: QRectF, segments: Points) -> None:
        self._left, self._top = window.left(), window.top()
        shape = int(window.height() / _CELL_PX) + 1, int(window.width() / _CELL_PX) + 1
        self._boxes = np.zeros(shape, dtype=np.int16)
        self._lines = np.zeros(shape, dtype=bool)
        self._trace((segments - (self._left, self._top)) / _CELL_PX)

    def take(self, box: QRectF) -> None:
        self._boxes[self._cells(box)] += 1

    def release(self, box: QRectF) -> None:
        self._boxes[self._cells(box)] -= 1

    def is_free(self, box: QRectF) -> bool:
        return not self._boxes[self._cells(box)].any()

    def take_best(self, boxes: Iterable[QRectF], most_line_px: float = np.inf) -> QRectF | None:
        """Takes the first free box that no line runs through, or else the one that hides least of them."""
        best, least = None, most_line_px / _CELL_PX + 0.5
        for box in boxes:
            cells = self._cells(box)
            if not self._boxes[cells].any() and (hidden := int(np.count_nonzero(self._lines[cells]))) < least:
                best, least = box, hidden
                if not hidden:
                    break
        if best is not None:
            self.take(best)
        return best

    def _cells(self, box: QRectF) -> tuple[slice, slice]:
        def span(start: float, end: float) -> slice:
            return slice(max(int(start // _CELL_PX), 0), max(int(end // _CELL_PX) + 1, 0))

        left, top = box.left() - self._left, box.top() - self._top
        return span(top, top + box.height()), span(left, left + box.width())

    def _trace(self, segments: Points) -> None:
        along = segments[:, 1] - segments[:, 0]
        steps = np.minimum(np.abs(along).max(axis=1, initial=0), _MOST_STEPS_ALONG_A_LINE).astype(int) + 1
        line = np.repeat(np.arange(len(steps)), steps)
        share = (np.arange(len(line)) - np.repeat(np.cumsum(steps) - steps, steps)) / steps[line]
        x, y = np.floor(segments[line, 0] + share[:, None] * along[line]).astype(np.int64).T
        inside = (x >= 0) & (y >= 0) & (y < self._lines.shape[0]) & (x < self._lines.shape[1])
        self._lines[y[inside], x[inside]] = True
