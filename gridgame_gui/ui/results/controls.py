"""What the operator has chosen to look at in a result, and the small controls that choose it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.detail import Group
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.results.tables.measures import Measure, splits
from gridgame_gui.ui.widgets.text import as_markup, footnote
from gridgame_gui.ui.widgets.theme import error_colour, good_colour, warning_colour

STABILITY_COLOURS = {True: good_colour, None: warning_colour, False: error_colour}
"""By whether a split is stable; None if that is not proved."""


class Typing(StrEnum):
    """What the numbers typed under "Try a split" are."""

    AMOUNTS = "amounts"
    PERCENT = "percent"
    WEIGHTS = "weights"


@dataclass(frozen=True)
class TypedSplit:
    """The numbers typed under "Try a split", by player."""

    numbers: dict[str, float]
    typing: Typing = Typing.AMOUNTS


class ViewState(QObject):
    """The chosen page, measure, rule and typed splits. It outlives a result, so a new one opens alike."""

    rule_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.reset()

    def reset(self) -> None:
        self.page = ""
        self.unfolded: dict[Group, bool] = {}
        self.explained = ""
        """The player whose amounts the first page explains."""
        self.measure = Measure.AMOUNTS
        self._rule: str | None = None
        self._typed: dict[str, TypedSplit | None] = {}

    def keep_typed(self, result: Result, typed: TypedSplit | None) -> None:
        """Remembers a scenario's typed split, or None when the operator has gone back to a rule's."""
        self._typed.pop(result.scenario, None)
        self._typed[result.scenario] = typed

    def forget_typed(self) -> None:
        self._typed.clear()

    def typed(self, result: Result) -> TypedSplit | None:
        """The scenario's typed split, or else the latest, so that one can be tried on several scenarios."""
        typed = self._typed.get(result.scenario, next(reversed(self._typed.values()), None))
        return typed if typed and set(typed.numbers) == set(result.players) else None

    def choose_rule(self, rule: str | None) -> None:
        """Looks at a rule, which does not agree it. None goes back to the agreed one."""
        if rule != self._rule:
            self._rule = rule
            self.rule_changed.emit()

    def allocation(self, result: Result) -> Allocation:
        """The chosen rule's allocation, or else the agreed one. Some rule must apply to the result."""
        chosen = next((split for split in splits(result) if split.rule == self._rule), None)
        return chosen or agreed_allocation(result) or splits(result)[0]


class Picker(QComboBox):
    """A combo box that ignores the wheel, so that scrolling the page past it does not change the choice."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(20)
        self.setMinimumWidth(90)
        self.setMaximumWidth(280)

    def offer(self, options: Sequence[tuple[str, object]], chosen: object) -> None:
        """Lists the (text, key) options and selects the key `chosen`, without sending `activated`."""
        self.clear()
        for text, key in options:
            self.addItem(text, key)
        self.setCurrentIndex(max(self.findData(chosen), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class RulePicker(Picker):
    """A picker of the rule to look at, which all pages share. Its `remark` tells that from agreeing it."""

    def __init__(self, result: Result, state: ViewState) -> None:
        super().__init__()
        self._result, self._state = result, state
        self.remark = footnote()
        self.remark.setWordWrap(False)
        self.remark.setMinimumWidth(0)
        for row, allocation in enumerate(splits(result)):
            self.addItem(rule_label(allocation), allocation.rule)
            self.setItemData(row, as_markup(allocation.explanation), Qt.ItemDataRole.ToolTipRole)
        self._follow()
        state.rule_changed.connect(self._follow)
        self.activated.connect(self._choose)

    def _follow(self) -> None:
        shown, agreed = self._state.allocation(self._result), agreed_allocation(self._result)
        self.setCurrentIndex(self.findData(shown.rule))
        is_other = agreed is not None and agreed.rule != shown.rule
        self.remark.setText("Not the agreed rule, which is chosen on Overview." if is_other else "")

    def _choose(self) -> None:
        self._state.choose_rule(self.currentData())


def control_row(*controls: tuple[str, QWidget]) -> QWidget:
    """A row of controls from left to right, each after its label if it has one."""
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
