"""The list of a result's pages, under a few headings that fold."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QTreeWidget, QTreeWidgetItem

from gridgame_gui.results.detail import Group
from gridgame_gui.ui.widgets.text import as_markup

_WIDEST, _INDENT = 170, 12  # pixels
_MOST_UNFOLDED = 10  # pages; with more, only the first heading starts unfolded


class PageList(QTreeWidget):
    """Pages by heading. `unfolded` holds what the operator has folded or unfolded, and outlives the list."""

    opened = Signal(int)
    """Carries the page's position among those given."""

    def __init__(self, pages: Sequence[tuple[Group, str]], unfolded: dict[Group, bool]) -> None:
        super().__init__()
        self.setObjectName("pages")
        self.setIndentation(_INDENT)
        self.setExpandsOnDoubleClick(False)
        self.setHeaderHidden(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Pages of the result")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._unfolded, metrics = unfolded, self.fontMetrics()
        self.headings = {group: self._heading(group) for group in dict.fromkeys(group for group, _ in pages)}
        self._items = [QTreeWidgetItem(self.headings[group], [title]) for group, title in pages]
        for item in self._items:
            item.setSizeHint(0, QSize(0, metrics.height() + 8))
            item.setToolTip(0, as_markup(item.text(0)))
        for group, heading in self.headings.items():
            heading.setExpanded(unfolded.get(group, group is Group.AGREEMENT or len(pages) <= _MOST_UNFOLDED))
        widest = max(metrics.horizontalAdvance(title) for _, title in pages)
        self.setFixedWidth(min(widest + 2 * _INDENT + 14, _WIDEST))
        self.currentItemChanged.connect(self._report)
        self.itemClicked.connect(self._toggle)
        self.itemExpanded.connect(partial(self._remember, is_unfolded=True))
        self.itemCollapsed.connect(partial(self._remember, is_unfolded=False))

    def open(self, position: int) -> None:
        item = self._items[position]
        if heading := item.parent():
            heading.setExpanded(True)
        self.setCurrentItem(item)

    def _heading(self, group: Group) -> QTreeWidgetItem:
        heading, font = QTreeWidgetItem(self, [group.value]), self.font()
        font.setBold(True)
        heading.setFont(0, font)
        heading.setSizeHint(0, QSize(0, self.fontMetrics().height() + 14))
        heading.setToolTip(0, "Click, or press Right and Left, to unfold and fold.")
        return heading

    def _report(self, item: QTreeWidgetItem | None) -> None:
        if item and item.parent():
            self.opened.emit(self._items.index(item))

    def _toggle(self, item: QTreeWidgetItem) -> None:
        """A click on a heading folds it, or unfolds it at its first page."""
        if not item.parent():
            item.setExpanded(not item.isExpanded())
            if item.isExpanded() and (first := item.child(0)):
                self.setCurrentItem(first)

    def _remember(self, heading: QTreeWidgetItem, *, is_unfolded: bool) -> None:
        self._unfolded[Group(heading.text(0))] = is_unfolded
