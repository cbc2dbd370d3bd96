"""The large panels. Each is imported and made when first needed, so that the window opens quickly."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from gridgame_gui.ui.model.document import ToolContext

if TYPE_CHECKING:
    from gridgame_gui.ui.data import DataPanel
    from gridgame_gui.ui.inspector import Inspector
    from gridgame_gui.ui.network import NetworkEditor
    from gridgame_gui.ui.results import ComparePanel, ResultsPanel


class Panels:
    def __init__(self, context: ToolContext, run_all: Callable[[], None]) -> None:
        self._document, self._service, self._run_all = context.document, context.service, run_all

    @cached_property
    def network(self) -> NetworkEditor:
        from gridgame_gui.ui.network import NetworkEditor

        return NetworkEditor(self._document, self._service)

    @cached_property
    def data(self) -> DataPanel:
        from gridgame_gui.ui.data import DataPanel

        return DataPanel(self._document)

    @cached_property
    def inspector(self) -> Inspector:
        from gridgame_gui.ui.inspector import Inspector

        return Inspector(self._document)

    @cached_property
    def results(self) -> ResultsPanel:
        from gridgame_gui.ui.results import ResultsPanel

        panel = ResultsPanel(self._document, self._service)
        panel.run_requested.connect(self._document.run_requested)
        return panel

    @cached_property
    def compare(self) -> ComparePanel:
        from gridgame_gui.ui.results import ComparePanel

        panel = ComparePanel(self._document)
        panel.run_all_requested.connect(self._run_all)
        return panel
