"""The one undo command, and the limit on the memory that the undo history holds."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand, QUndoStack

from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.series.table import TimeSeriesTable

MOST_BYTES = 500_000_000
"""A step that adds or deletes a row of a series holds all its columns: 28 MB for 3.5 million cells."""

State = tuple[ScenarioTree, str]
"""The scenario tree, and the name of the active scenario."""


class UndoStep(QUndoCommand):
    """A step from one whole scenario tree to the next. Trees share what is unchanged.

    It also goes back to the scenario it was made in, so that an undo is never out of sight.
    """

    def __init__(
        self, label: str, show: Callable[[ScenarioTree, str], None], before: State, after: State
    ) -> None:
        super().__init__(" ".join(label.splitlines()))
        self._show = show
        self._states = [(before[0].without_cache(), before[1]), after]
        now = _series_bytes(after[0])
        self.held_bytes = sum(size for part, size in _series_bytes(before[0]).items() if part not in now)
        """The size of the series that the step replaces."""

    def redo(self) -> None:
        tree, active = self._states[1]
        self._states[1] = tree.without_cache(), active
        self._show(tree, active)

    def undo(self) -> None:
        tree, active = self._states[0]
        self._show(tree.without_cache(), active)

    def forget(self) -> None:
        """Lets go of both trees. Qt drops an obsolete command when an undo reaches it."""
        self._states, self.held_bytes = [], 0
        self.setText("(too old to undo)")
        self.setObsolete(True)


def forget_oldest(stack: QUndoStack) -> bool:
    """Forgets the oldest steps beyond `MOST_BYTES`, never the last. Says whether they are the first to go."""
    steps = [step for step in map(stack.command, range(stack.count())) if isinstance(step, UndoStep)]
    excess, was_whole = sum(step.held_bytes for step in steps) - MOST_BYTES, not steps[0].isObsolete()
    for step in steps[:-1]:
        if excess <= 0:
            break
        excess -= step.held_bytes
        step.forget()
    return was_whole and steps[0].isObsolete()


def _series_bytes(tree: ScenarioTree) -> dict[int, int]:
    """The size of each column of the base and each value of a scenario's changes, by its identity."""
    tables = (table for table in tree.base.tables.values() if isinstance(table, TimeSeriesTable))
    sizes = {id(column): column.numbers.nbytes for table in tables for column in table.series.values()}
    changes = (change for scenario in tree.scenarios.values() for change in scenario.changes)
    return sizes | {id(change.value): len(change.value) for change in changes if change.value}
