"""Inputs that several of the auction's dialogs ask for."""

import math
from collections.abc import Collection, Sequence

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem

from gridgame_gui.study.bids import USUAL_GRID, share_key
from gridgame_gui.ui.widgets.forms import NumberField


class GridFields(QObject):
    """The fields for the shares to bid on: from 0 up to the largest, in even steps."""

    changed = Signal()

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(form)
        self.largest = NumberField(100 * USUAL_GRID[-1], 0.1, 100, decimals=1)
        self.step = NumberField(100 * USUAL_GRID[1], 0.1, 100, decimals=1)
        for label, field in (("&Largest share", self.largest), ("In s&teps of", self.step)):
            field.setSuffix(" %")
            field.valueChanged.connect(self.changed)
            form.addRow(label, field)

    def shares(self) -> tuple[float, ...]:
        largest, step = self.largest.value() / 100, self.step.value() / 100
        steps = math.ceil(share_key(largest / step))
        return tuple(share_key(min(place * step, largest)) for place in range(steps + 1))


class AreaChecklist(QListWidget):
    """A list of areas with a tick box each."""

    def __init__(self, areas: Sequence[str], ticked: Collection[str]) -> None:
        super().__init__()
        for area in areas:
            item = QListWidgetItem(area, self)
            item.setCheckState(Qt.CheckState.Checked if area in ticked else Qt.CheckState.Unchecked)

    def ticked(self) -> list[str]:
        items = (self.item(row) for row in range(self.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
