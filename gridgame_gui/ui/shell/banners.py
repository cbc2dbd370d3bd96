"""Strips at the top of every tab, for what the operator must not overlook."""

import textwrap

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.theme import error_colour, good_colour

_REMARK_MS = 10_000
_LONGEST_TEXT = 260


class Banners(QWidget):
    """Which scenario is being edited, why its run failed, and passing remarks."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document = document
        self._is_editing, self._shows_results = True, False
        self.scenario, self.failure, self.remark = Notice(), Notice(), Notice()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for banner in (self.scenario, self.failure, self.remark):
            layout.addWidget(banner)
        self._timer = QTimer(self, singleShot=True, interval=_REMARK_MS)
        self._timer.timeout.connect(self.remark.hide)
        self.scenario.clicked.connect(lambda: document.activate(BASE_SCENARIO))
        self.failure.clicked.connect(self._apply_remedy)
        self.remark.clicked.connect(self.remark.hide)
        document.results_changed.connect(self._refresh)
        document.changed.connect(self.remark.hide)
        document.remarked.connect(self._show_remark)

    def suit(self, *, is_editing: bool, shows_results: bool) -> None:
        self._is_editing, self._shows_results = is_editing, shows_results
        self._refresh()

    def _refresh(self) -> None:
        scenario = self._document.tree.scenarios.get(self._document.active_scenario)
        if scenario and self._is_editing:
            text = (
                f"Editing scenario “{scenario.name}”. Edits are kept as differences from {scenario.parent}."
            )
            self.scenario.say(text, "Edit the base")
        else:
            self.scenario.say("")
        standing = self._document.standing()
        remedy = standing.remedy.label if standing.remedy else ""
        if standing.failure and not self._shows_results:
            text = textwrap.shorten(f"The run failed. {standing.failure}", _LONGEST_TEXT, placeholder=" …")
        else:  # the Results tab gives the cause in full
            text = remedy and "This study can be run with a change of settings."
        self.failure.say(text, remedy, error_colour)

    def _show_remark(self, text: str) -> None:
        self.remark.say(text, "Dismiss", good_colour)
        self._timer.start()

    def _apply_remedy(self) -> None:
        document = self._document
        if remedy := document.standing().remedy:
            document.edit(remedy.label, document.study.with_settings(**remedy.settings))
            document.run_requested.emit()
