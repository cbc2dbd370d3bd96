"""A field for each operator, in which a split is typed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.numbers import typed_number
from gridgame_gui.ui.widgets.text import as_markup, plain_label

_LARGEST_AMOUNT = 1e15
_FIELDS_ACROSS = 4
_LONGEST_NAME = 110


class ProposalForm(QWidget):
    edited = Signal()

    def __init__(self, players: Sequence[str]) -> None:
        super().__init__()
        self.fields = {player: QLineEdit() for player in players}
        self._exact: dict[str, tuple[str, float]] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        across = min(len(players), _FIELDS_ACROSS if len(players) <= 12 else _FIELDS_ACROSS + 1)
        for position, (player, field) in enumerate(self.fields.items()):
            row, column = divmod(position, across)
            label = plain_label(
                self.fontMetrics().elidedText(player, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME)
            )
            label.setContentsMargins(10 if column else 0, 0, 0, 0)
            label.setToolTip(as_markup(player))
            field.setAccessibleName(player)
            field.setAlignment(Qt.AlignmentFlag.AlignRight)
            field.setMaximumWidth(120)
            field.setMinimumWidth(60)
            field.textEdited.connect(self.edited)
            grid.addWidget(label, row, 2 * column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(field, row, 2 * column + 1)
        grid.setColumnStretch(2 * across, 1)

    def fill(self, numbers: Mapping[str, float], decimals: int) -> None:
        """Shown rounded. Until a field is changed it stands for the exact number, as a stable split must."""
        for player, field in self.fields.items():
            field.setText(number_text(numbers[player], decimals))
            self._exact[player] = (field.text(), numbers[player])

    def numbers(self) -> dict[str, float]:
        return {player: self._number(player, field.text().strip()) for player, field in self.fields.items()}

    def _number(self, player: str, text: str) -> float:
        if player in self._exact and self._exact[player][0] == text:
            return self._exact[player][1]
        with suppress(InputError):
            if abs(number := typed_number(text, ".")) <= _LARGEST_AMOUNT:  # the fields show 1,250 themselves
                return number
        raise InputError(f"Type a number for {player}, such as 1250.5, with a point before the decimals.")
