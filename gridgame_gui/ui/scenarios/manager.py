"""The scenario manager: every scenario with its state, and the active one's differences and notes."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QHeaderView,
    QSplitter,
    QToolBar,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.scenarios.details import ScenarioDetails
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, good_colour, icon, muted_colour, warning_colour

_NAME, _STATE = range(2)
_PAUSE_BEFORE_STATES_MS = 60
_MARKS = {
    ScenarioState.NOT_RUN: ("circle-outline", muted_colour),
    ScenarioState.QUEUED: ("clock-outline", muted_colour),
    ScenarioState.RUNNING: ("play-circle-outline", good_colour),
    ScenarioState.DONE: ("check-circle", good_colour),
    ScenarioState.FAILED: ("close-circle", error_colour),
    ScenarioState.OUT_OF_DATE: ("history", warning_colour),
}


class ScenarioManager(QWidget):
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
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(bar)
        layout.addWidget(splitter)

        self._unreviewed: list[str] = []
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._show_next_state)
        document.results_changed.connect(self._review_states)
        document.changed.connect(self._show_scenarios)
        self._show_scenarios()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._review_states()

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
                only = (
                    QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
                )
                self.tree.setCurrentItem(self.items[active], _NAME, only)
        for name, item in self.items.items():
            font = item.font(_NAME)
            font.setBold(name == active)
            item.setFont(_NAME, font)
        self._pass_selection_on()
        self._review_states()

    def _review_states(self) -> None:
        self._unreviewed = list(reversed(self.items))
        self._pause.start(_PAUSE_BEFORE_STATES_MS)

    def _show_next_state(self) -> None:
        """One at a time, since each needs its scenario worked out and the window must keep answering."""
        name = self._unreviewed.pop()
        if self._unreviewed:
            self._pause.start(0)
        item, standing = self.items[name], self._document.standing(name)
        picture, colour = _MARKS[standing.state]
        item.setIcon(_NAME, icon(picture, colour()))
        item.setText(_STATE, standing.state.value)
        item.setForeground(_STATE, colour())
        notes = self._document.tree.scenarios[name].notes if name != BASE_SCENARIO else ""
        lines = (f"{name}: {standing.state.value.lower()}", standing.failure, notes)
        for column in (_NAME, _STATE):
            item.setToolTip(column, as_markup("\n".join(filter(None, lines))))
