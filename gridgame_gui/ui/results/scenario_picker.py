"""The button under which scenarios are ticked for comparing."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QActionEvent
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QWidget,
    QWidgetAction,
)

from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import as_caption

_MOST_ROWS = 14  # a longer list scrolls
_WIDEST_PX = 420


class ScenarioPicker(QPushButton):
    """Opens a list of tick boxes, which stays open while they are ticked. A new scenario starts ticked."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Scenarios to compare")
        self.unticked: set[str] = set()
        self._names: list[str] = []
        self.list, self.all, self.none = QListWidget(), QPushButton("Tick all"), QPushButton("Tick none")
        content, buttons = QWidget(), QHBoxLayout()
        buttons.addWidget(self.all)
        buttons.addWidget(self.none)
        column_of(content, self.list, spacing=4).addLayout(buttons)
        content.setContentsMargins(4, 4, 4, 4)
        self._content, menu = content, QMenu(self)
        action = QWidgetAction(menu)
        action.setDefaultWidget(content)
        menu.addAction(action)
        menu.aboutToShow.connect(self.list.setFocus)
        self.setMenu(menu)
        self._pressed_state = Qt.CheckState.Checked
        self.list.itemPressed.connect(self._note_press)
        self.list.itemClicked.connect(self._toggle)
        self.list.itemChanged.connect(self._take_tick)
        self.all.clicked.connect(partial(self._tick_all, True))
        self.none.clicked.connect(partial(self._tick_all, False))

    @property
    def ticked(self) -> list[str]:
        return [name for name in self._names if name not in self.unticked]

    def offer(self, names: Sequence[str]) -> None:
        self.list.blockSignals(True)
        if list(names) != self._names:
            self._names = list(names)
            self.list.clear()
            self.list.addItems(self._names)
        for item in map(self.list.item, range(len(names))):
            is_ticked = item.text() not in self.unticked
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)
        width = min(max(self.list.sizeHintForColumn(0) + 30, 220), _WIDEST_PX)
        self.list.setFixedSize(width, self.list.sizeHintForRow(0) * min(len(names), _MOST_ROWS) + 8)
        self._content.adjustSize()
        menu = self.menu()  # it measures its widget again only when told that the action has changed
        QApplication.sendEvent(menu, QActionEvent(QEvent.Type.ActionChanged, menu.actions()[0]))
        self.setText(as_caption(self._caption()))

    def _caption(self) -> str:
        ticked, count = self.ticked, len(self._names)
        if len(ticked) != 1:
            return f"all {count} scenarios" if len(ticked) == count else f"{len(ticked)} of {count} scenarios"
        name = self.fontMetrics().elidedText(ticked[0], Qt.TextElideMode.ElideMiddle, 260)
        return name if count == 1 else f"{name} (1 of {count})"

    def _note_press(self, item: QListWidgetItem) -> None:
        self._pressed_state = item.checkState()

    def _toggle(self, item: QListWidgetItem) -> None:
        """Lets a click on the name count like one on the box, which has toggled by now."""
        if item.checkState() == self._pressed_state:
            is_ticked = self._pressed_state == Qt.CheckState.Checked
            item.setCheckState(Qt.CheckState.Unchecked if is_ticked else Qt.CheckState.Checked)

    def _take_tick(self, item: QListWidgetItem) -> None:
        is_ticked = item.checkState() == Qt.CheckState.Checked
        (self.unticked.discard if is_ticked else self.unticked.add)(item.text())
        self.changed.emit()

    def _tick_all(self, is_ticked: bool, _checked: bool = False) -> None:
        self.unticked = set() if is_ticked else set(self._names)
        self.changed.emit()
