"""Asks which report to export, and says who may see each."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QRadioButton, QVBoxLayout, QWidget

from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.result import Result
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.widgets.forms import dialog_buttons
from gridgame_gui.ui.widgets.prompts import file_stem
from gridgame_gui.ui.widgets.text import footnote

_SUMMARY = (
    "About three pages to send and sign: the agreement, the statement, the rules and scenarios compared. "
    "It shows every player's costs and payments, so it is for all parties together."
)
_FULL = (
    "The summary, every result and all inputs. It opens again as the study. "
    "It has every player's bids and grid, so it is only for those who may see all the data."
)
_ONE_PLAYER = (
    "The totals, what is agreed, and that player's own figures, payments and inputs. "
    "It has nothing else of the others, so it can be sent to that player."
)
_TWO_PLAYERS = " With only two players, the totals reveal the other's figures."
_NO_AGREEMENT = "This result has no agreement, so there is nothing to tell one player."
_INDENT, _WIDTH, _LONGEST_NAME_SHOWN = 22, 520, 24


class ReportChoice(NamedTuple):
    """The report to write, as the keywords of `write_report`."""

    detail: str
    player: str | None = None

    def file_ending(self, scenario: str) -> str:
        """What follows the study's name. A player's copy names no scenario, and so neither does its file."""
        if self.player is not None:
            return f" - for {file_stem(self.player)}.xlsx"
        which = "" if scenario == BASE_SCENARIO else f" - {file_stem(scenario)}"
        return f"{which} - {'summary' if self.detail == 'summary' else 'full report'}.xlsx"


class ReportDialog(QDialog):
    """The choice among the three reports of a result. `then` is called with it once the dialog has gone."""

    def __init__(self, parent: QWidget, result: Result, then: Callable[[ReportChoice], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Export report: {result.scenario}")
        self.setMinimumWidth(_WIDTH)
        self._then = then
        self.summary, self.full = QRadioButton("&Summary"), QRadioButton("&Full")
        self.one_player, self.player = QRadioButton("For &one player:"), QComboBox()
        self.player.setPlaceholderText("Choose who gets it")  # a preselected one would be sent by mistake
        self.player.addItems(result.players)
        self.player.setAccessibleName("Player")
        self.player.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.player.setMinimumContentsLength(_LONGEST_NAME_SHOWN)
        self.player.activated.connect(lambda: self.one_player.setChecked(True))
        self.summary.setChecked(True)
        for_one = _ONE_PLAYER + _TWO_PLAYERS * (len(result.players) == 2)
        if agreement_of(result) is None:
            for_one = _NO_AGREEMENT
            self.one_player.setEnabled(False)
            self.player.setEnabled(False)

        grid = QGridLayout()
        for at, (button, text) in enumerate(
            ((self.summary, _SUMMARY), (self.full, _FULL), (self.one_player, for_one))
        ):
            told = footnote(text)
            told.setContentsMargins(_INDENT, 0, 0, 8)
            button.setAccessibleDescription(text)
            grid.addWidget(button, 2 * at, 0)
            grid.addWidget(told, 2 * at + 1, 0, 1, 2)
        grid.addWidget(self.player, 4, 1)
        grid.setColumnStretch(1, 1)
        buttons, self.export = dialog_buttons(self, "Export…")
        self.export.setDefault(True)
        self.one_player.toggled.connect(self._wait_for_player)
        self.player.currentIndexChanged.connect(self._wait_for_player)
        layout = QVBoxLayout(self)
        layout.addLayout(grid)
        layout.addStretch()
        layout.addWidget(buttons)
        self.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    def _wait_for_player(self) -> None:
        is_waiting = self.one_player.isChecked() and self.player.currentIndex() < 0
        self.export.setEnabled(not is_waiting)

    def _finish(self, outcome: int) -> None:
        self.deleteLater()
        if outcome == QDialog.DialogCode.Accepted:
            player = self.player.currentText() if self.one_player.isChecked() else None
            self._then(ReportChoice("summary" if self.summary.isChecked() else "full", player))
