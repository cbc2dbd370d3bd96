"""The small controls that several pages have."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.ui.results.choices import Choices
from gridgame_gui.ui.widgets.text import as_markup


class Picker(QComboBox):
    """Scrolling the page past it does not change the choice."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(20)
        self.setMinimumWidth(90)
        self.setMaximumWidth(280)

    def offer(self, options: Sequence[tuple[str, object]], chosen: object) -> None:
        """Options are (text, key). Sends no `activated`."""
        self.clear()
        for text, key in options:
            self.addItem(text, key)
        self.setCurrentIndex(max(self.findData(chosen), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class RulePicker(Picker):
    """Shows and sets the chosen rule, which all pages share."""

    def __init__(self, result: Result, choices: Choices) -> None:
        super().__init__()
        self._result, self._choices = result, choices
        for row, allocation in enumerate(splits(result)):
            self.addItem(rule_label(allocation), allocation.rule)
            self.setItemData(row, as_markup(allocation.explanation), Qt.ItemDataRole.ToolTipRole)
        self._follow()
        choices.rule_changed.connect(self._follow)
        self.activated.connect(self._choose)

    def _follow(self) -> None:
        self.setCurrentIndex(self.findData(self._choices.allocation(self._result).rule))

    def _choose(self) -> None:
        self._choices.choose_rule(self.currentData())


def control_row(*controls: tuple[str, QWidget]) -> QWidget:
    """Controls from left to right, each after its label if it has one."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for text, control in controls:
        if text:
            label = QLabel(text)
            label.setBuddy(control)
            layout.addWidget(label)
        layout.addWidget(control)
        layout.addSpacing(8)
    layout.addStretch(1)
    return row
