"""The active scenario's differences, each of which can be taken back, and its notes."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPlainTextEdit,
    QSizePolicy,
    QToolButton,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.study.scenarios.descriptions import Entry, describe, without_entries
from gridgame_gui.study.scenarios.recording import replace_scenario
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.widgets.notices import HintedList
from gridgame_gui.ui.widgets.text import as_markup, plain_label
from gridgame_gui.ui.widgets.theme import error_colour, icon

_ON_THE_BASE = "Edits to the base reach every scenario. To ask “what if?”, add a scenario with + above."
_NO_DIFFERENCES = "None yet. Edit the diagram or a table, or scale wind, load, prices or limits with % above."


class _Notes(QPlainTextEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()


class ScenarioDetails(QWidget):
    def __init__(self, document: StudyDocument, actions: ScenarioActions) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self._entries: list[Entry] = []
        self._shown = BASE_SCENARIO
        self.heading = plain_label()
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.differences = HintedList("Differences", _ON_THE_BASE)
        self.differences.setSelectionMode(HintedList.SelectionMode.ExtendedSelection)
        self.differences.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.differences.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.revert = QAction(icon("backup-restore"), "Revert the selected differences", self, enabled=False)
        self.revert.setShortcut(QKeySequence.StandardKey.Delete)
        self.revert.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.differences.addAction(self.revert)
        self._revert_button = QToolButton(autoRaise=True)
        self._revert_button.setDefaultAction(self.revert)
        self.notes = _Notes(placeholderText="Notes", tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        self.notes.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)

        top = QHBoxLayout()
        top.addWidget(self.heading, 1)
        top.addWidget(self._revert_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.differences, 1)
        layout.addWidget(self.notes)

        self.revert.triggered.connect(self._revert)
        self.differences.itemSelectionChanged.connect(self._enable_revert)
        self.differences.itemActivated.connect(self._open)
        self.notes.left.connect(self._keep_notes)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        tree, name = self._document.tree, self._document.active_scenario
        scenario = tree.scenarios.get(name)
        for widget in (self.heading, self._revert_button, self.notes):
            widget.setVisible(scenario is not None)
        self.differences.hint = _NO_DIFFERENCES if scenario else _ON_THE_BASE
        self.differences.clear()
        self._entries = describe(tree.layer(name)) if scenario else []
        for entry in self._entries:
            item = QTreeWidgetItem(self.differences, [entry.text])
            item.setToolTip(0, as_markup("\n".join(filter(None, (entry.text, entry.fault)))))
            if entry.fault:
                item.setIcon(0, icon("close-circle", error_colour()))
        if scenario:
            self.heading.setText(f"Differences from {scenario.parent}")
            if name != self._shown or not self.notes.document().isModified():
                self.notes.setPlainText(scenario.notes)
        self._shown = name
        self.differences.viewport().update()

    def _enable_revert(self) -> None:
        self.revert.setEnabled(bool(self.differences.selectedItems()))

    def _revert(self) -> None:
        document, tree = self._document, self._document.tree
        entries = [self._entries[index.row()] for index in self.differences.selectedIndexes()]
        scenario = without_entries(tree.scenarios[self._shown], entries)
        reverted = replace_scenario(tree, scenario, mended=True)
        if reverted == tree:
            document.remarked.emit("That row needs another that this scenario removes. Revert them together.")
        document.edit_scenarios("Revert differences", reverted)

    def _open(self, item: QTreeWidgetItem) -> None:
        position = self.differences.indexOfTopLevelItem(item)
        if isinstance(self._entries[position].parts[0], Scaling):  # scalings are listed first, in order
            self._actions.ask_scaling(position)

    def _keep_notes(self) -> None:
        tree = self._document.tree
        if self.notes.document().isModified() and self._shown in tree.scenarios:
            self.notes.document().setModified(False)
            scenario = replace(tree.scenarios[self._shown], notes=self.notes.toPlainText().strip())
            self._document.edit_scenarios(f"Notes of {self._shown}", tree.with_scenario(scenario))
