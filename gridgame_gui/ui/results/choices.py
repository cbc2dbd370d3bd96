"""What the operator has chosen to look at. It outlives a result, so a new run opens at the same place."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.measures import Measure, splits
from gridgame_gui.results.verdict import leading_allocation


@dataclass(frozen=True)
class TypedSplit:
    numbers: dict[str, float]
    is_weights: bool


class Choices(QObject):
    rule_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.reset()

    def reset(self) -> None:
        self.page = ""
        self.measure = Measure.AMOUNTS
        self._rule: str | None = None
        self._typed: dict[str, TypedSplit | None] = {}

    def keep_typed(self, result: Result, typed: TypedSplit | None) -> None:
        """None when the operator has gone back to a rule's split."""
        self._typed.pop(result.scenario, None)
        self._typed[result.scenario] = typed

    def typed(self, result: Result) -> TypedSplit | None:
        """The scenario's own, or else the latest, so that one split can be tried on several scenarios."""
        typed = self._typed.get(result.scenario, next(reversed(self._typed.values()), None))
        return typed if typed and set(typed.numbers) == set(result.players) else None

    def choose_rule(self, rule: str) -> None:
        if rule != self._rule:
            self._rule = rule
            self.rule_changed.emit()

    def allocation(self, result: Result) -> Allocation:
        """The chosen rule's, or the leading one. For a result in which some rule applies."""
        chosen = next((split for split in splits(result) if split.rule == self._rule), None)
        return chosen or leading_allocation(result) or splits(result)[0]
