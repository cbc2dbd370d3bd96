"""The workspace's tabs, and the large panels that fill them."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QWidget,
)

from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools import all_tools
from gridgame_gui.ui.widgets.forms import column_of

if TYPE_CHECKING:
    from gridgame_gui.ui.data import DataPanel
    from gridgame_gui.ui.inspector import Inspector
    from gridgame_gui.ui.network import NetworkEditor
    from gridgame_gui.ui.results import ComparePanel, ResultsPanel


class Tab(IntEnum):
    """The workspace's tabs, in their order."""

    NETWORK = 0
    DATA = 1
    RESULTS = 2
    COMPARE = 3


class Panels:
    """The large panels. Each is imported and made when first needed, so that the window opens quickly."""

    def __init__(
        self, context: ToolContext, run_all: Callable[[], None], show_tab: Callable[[Tab], None]
    ) -> None:
        self._document, self._service, self._run_all = context.document, context.service, run_all
        self._context, self._show_tab = context, show_tab

    @cached_property
    def network(self) -> NetworkEditor:
        from gridgame_gui.ui.network import NetworkEditor

        return NetworkEditor(self._document, self._service)

    @cached_property
    def data(self) -> DataPanel:
        from gridgame_gui.ui.data import DataPanel

        fillers = {}
        for tool in (tool for tool in all_tools() if tool.fills):
            fillers[tool.fills] = action = QAction(tool.title, self._context.parent, toolTip=tool.help)
            action.triggered.connect(lambda _checked=False, tool=tool: tool.start(self._context))
        return DataPanel(self._document, fillers)

    @cached_property
    def inspector(self) -> Inspector:
        from gridgame_gui.ui.inspector import Inspector

        return Inspector(self._document)

    @cached_property
    def results(self) -> ResultsPanel:
        from gridgame_gui.ui.results import ResultsPanel

        panel = ResultsPanel(self._document, self._service)
        panel.run_requested.connect(self._document.run_requested)
        panel.period.diagram_requested.connect(partial(self._show_tab, Tab.NETWORK))
        return panel

    @cached_property
    def compare(self) -> ComparePanel:
        from gridgame_gui.ui.results import ComparePanel

        panel = ComparePanel(self._document)
        panel.run_all_requested.connect(self._run_all)
        return panel


class LazyPanel(QWidget):
    """A container that makes its panel when it is first shown."""

    def __init__(self, make: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._layout = column_of(self)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._layout.count():
            panel = self._make()
            self._layout.addWidget(panel)
            self.setFocusProxy(panel)
            panel.show()
