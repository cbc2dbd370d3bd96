"""The scenario manager, which is docked beside the tabs."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QItemSelectionModel, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPlainTextEdit,
    QSizePolicy,
    QSplitter,
    QToolBar,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from gridgame_gui.study.scenarios.descriptions import Entry, describe, without_entries
from gridgame_gui.study.scenarios.recording import replace_scenario
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import HintedList
from gridgame_gui.ui.widgets.text import as_markup, plain_label
from gridgame_gui.ui.widgets.theme import error_colour, good_colour, icon, muted_colour, warning_colour

_NAME, _STATE = range(2)
_PAUSE_BEFORE_STATES_MS = 60  # a burst of edits updates the states once
_STATE_ICONS = {
    ScenarioState.NOT_RUN: ("circle-outline", muted_colour),
    ScenarioState.QUEUED: ("clock-outline", muted_colour),
    ScenarioState.RUNNING: ("play-circle-outline", good_colour),
    ScenarioState.DONE: ("check-circle", good_colour),
    ScenarioState.FAILED: ("close-circle", error_colour),
    ScenarioState.OUT_OF_DATE: ("history", warning_colour),
}

_ON_THE_BASE = "Edits to the base reach every scenario. To ask “what if?”, add a scenario with + above."
_NO_DIFFERENCES = "None yet. Edit the diagram or a table, or scale wind, load, prices or limits with % above."


class ScenarioManager(QWidget):
    """The tree of scenarios with each one's state, above the details of the active one."""

    def __init__(self, document: StudyDocument, actions: ScenarioActions) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self._lineage: list[tuple[str, str | None]] = []
        self.items: dict[str, QTreeWidgetItem] = {}
        self.tree = self._make_tree()
        self.setFocusProxy(self.tree)
        self.details = ScenarioDetails(document, actions)

        bar = QToolBar(iconSize=QSize(16, 16))
        bar.addActions([actions.new, actions.duplicate, actions.delete, actions.scale, actions.sweep])
        bar.addActions([actions.run_selected, actions.run_all])
        self.setMinimumWidth(bar.sizeHint().width() + 4)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.tree)
        splitter.addWidget(self.details)
        splitter.setSizes([500, 500])
        column_of(self, bar, splitter, spacing=0).setContentsMargins(2, 0, 0, 0)

        self._stale: list[str] = []
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._show_next_state)
        document.results_changed.connect(self._update_states)
        document.changed.connect(self._show_scenarios)
        self._show_scenarios()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._update_states()

    def _make_tree(self) -> QTreeWidget:
        actions = self._actions
        tree = QTreeWidget(columnCount=2)
        tree.setAccessibleName("Scenarios")
        tree.setHeaderHidden(True)
        tree.setRootIsDecorated(False)
        tree.setItemsExpandable(False)
        tree.setIndentation(10)
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # the scenarios of a sweep differ at the end
        tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        tree.header().setSectionResizeMode(_STATE, QHeaderView.ResizeMode.ResizeToContents)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tree.addActions([actions.run_selected, *filter(None, actions.menu_entries)])
        for action, keys in ((actions.rename, QKeySequence("F2")), (actions.delete, QKeySequence("Del"))):
            action.setShortcut(keys)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        tree.currentItemChanged.connect(self._activate)
        tree.itemSelectionChanged.connect(self._pass_selection_on)
        tree.itemDoubleClicked.connect(lambda: actions.rename.trigger())
        return tree

    def _activate(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self._document.activate(item.text(_NAME))

    def _pass_selection_on(self) -> None:
        self._actions.select([item.text(_NAME) for item in self.tree.selectedItems()])

    def _show_scenarios(self) -> None:
        tree, active = self._document.tree, self._document.active_scenario
        lineage = [
            (name, None if name == BASE_SCENARIO else tree.scenarios[name].parent) for name in tree.names
        ]
        with QSignalBlocker(self.tree):
            if lineage != self._lineage:
                self._lineage, self.items = lineage, {}
                self.tree.clear()
                for name, parent in lineage:
                    self.items[name] = QTreeWidgetItem(self.items[parent] if parent else self.tree, [name])
                self.tree.expandAll()
            if self.tree.currentItem() is not self.items[active]:
                flags = QItemSelectionModel.SelectionFlag
                self.tree.setCurrentItem(self.items[active], _NAME, flags.ClearAndSelect | flags.Rows)
        for name, item in self.items.items():
            font = item.font(_NAME)
            font.setBold(name == active)
            item.setFont(_NAME, font)
        self._pass_selection_on()
        self._update_states()

    def _update_states(self) -> None:
        self._stale = list(reversed(self.items))
        self._pause.start(_PAUSE_BEFORE_STATES_MS)

    def _show_next_state(self) -> None:
        """Shows one state at a time: each needs its scenario worked out, and the window must respond."""
        name = self._stale.pop()
        if self._stale:
            self._pause.start(0)
        item, status = self.items[name], self._document.status(name)
        picture, colour = _STATE_ICONS[status.state]
        item.setIcon(_NAME, icon(picture, colour()))
        item.setText(_STATE, status.state.value)
        item.setForeground(_STATE, colour())
        notes = self._document.tree.scenarios[name].notes if name != BASE_SCENARIO else ""
        lines = (f"{name}: {status.state.value.lower()}", status.failure, notes)
        for column in (_NAME, _STATE):
            item.setToolTip(column, as_markup("\n".join(filter(None, lines))))


class ScenarioDetails(QWidget):
    """The active scenario's differences, each of which can be reverted, and its notes."""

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
        layout = column_of(self, spacing=2)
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
        self._entries = describe(tree.applied(name)) if scenario else []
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
        reverted = replace_scenario(tree, scenario, repair=True)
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


class _Notes(QPlainTextEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()
