"""The fields in which a split is typed, and the buttons that keep it with the study."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.games.rules import PROPOSED
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.numbers import typed_number
from gridgame_gui.study.schema.spec import LARGEST_NUMBER
from gridgame_gui.ui.results.agreeing import Agreeing
from gridgame_gui.ui.results.controls import TypedSplit, Typing
from gridgame_gui.ui.widgets.text import Remark, as_markup, plain_label
from gridgame_gui.ui.widgets.theme import error_colour

_FIELDS_ACROSS, _MOST_ROWS_OF_FIELDS = 4, 3  # more players than that get one more column
_LONGEST_NAME = 110  # pixels


class ProposalForm(QWidget):
    """A field for each operator, in which a split is typed."""

    edited = Signal()

    def __init__(self, players: Sequence[str]) -> None:
        super().__init__()
        self.fields = {player: QLineEdit() for player in players}
        self._exact: dict[str, tuple[str, float]] = {}
        self._unit = ""
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        is_crowded = len(players) > _FIELDS_ACROSS * _MOST_ROWS_OF_FIELDS
        across = min(len(players), _FIELDS_ACROSS + is_crowded)
        for position, (player, field) in enumerate(self.fields.items()):
            row, column = divmod(position, across)
            name = self.fontMetrics().elidedText(player, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME)
            label = plain_label(name)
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

    def fill(self, numbers: Mapping[str, float], decimals: int, unit: str) -> None:
        """Shows the numbers rounded. An unchanged field keeps its exact number, as a stable split must."""
        self._unit = unit
        for player, field in self.fields.items():
            # Spaces group the digits, so that a comma in a field is always the operator's own.
            field.setText(number_text(numbers[player], decimals).replace(",", " "))
            self._exact[player] = (field.text(), numbers[player])

    def numbers(self) -> dict[str, float]:
        return {player: self._number(player, field.text().strip()) for player, field in self.fields.items()}

    def _number(self, player: str, text: str) -> float:
        if player in self._exact and self._exact[player][0] == text:
            return self._exact[player][1]
        with suppress(InputError):
            number = typed_number(
                text.removesuffix(self._unit).removeprefix(self._unit), QLocale().decimalPoint()
            )
            if abs(number) <= LARGEST_NUMBER:
                return number
        raise InputError(f"Type a number for {player}, such as 12.5 or 12,5.")


class SavingRow(QWidget):
    """Saves, agrees or removes the proposed split, and says what the study holds or why it was refused."""

    def __init__(self, agreeing: Agreeing, split: Callable[..., TypedSplit]) -> None:
        """`split(must_add_up=...)` gives what is typed in the form to be saved, or raises `InputError`."""
        super().__init__()
        self._agreeing, self._split = agreeing, split
        self.save = QPushButton("Save with the study")
        self.agree = QPushButton("Save and agree")
        self.remove = QPushButton("Remove the saved split")
        self.remark = Remark()
        self.save.setToolTip("It then shows among the rules, as Proposed split.")
        self.agree.setToolTip("Makes it the agreed rule, in every scenario.")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for button in (self.save, self.agree, self.remove):
            button.setObjectName(button.text())  # by which the page that follows an edit finds the focus
            layout.addWidget(button)
        layout.addWidget(self.remark, 1, Qt.AlignmentFlag.AlignVCenter)
        self.save.clicked.connect(lambda: self._save(is_agreed=False))
        self.agree.clicked.connect(lambda: self._save(is_agreed=True))
        self.remove.clicked.connect(agreeing.remove)

    def show_saved(self, followed_rule: str) -> None:
        terms = self._agreeing.terms
        self.remove.setVisible(bool(terms.proposal))
        kept = "percentages of the gain" if terms.is_percent else "amounts for the base"
        agreed = "It is the agreed one." if terms.rule == PROPOSED.name else "It is not agreed."
        if terms.rule == PROPOSED.name != followed_rule:
            agreed = "It was agreed, but no longer fits, so another rule is followed."
        self.remark.say(f"A split is saved, as {kept}. {agreed}" if terms.proposal else "No split is saved.")

    def _save(self, *, is_agreed: bool) -> None:
        is_agreed = is_agreed or self._agreeing.terms.rule == PROPOSED.name
        try:
            split = self._split(must_add_up=is_agreed)
        except InputError as refusal:
            self.remark.say(f"Not saved. {refusal}", error_colour())
        else:
            self._agreeing.save(split.numbers, is_percent=split.typing is Typing.PERCENT, is_agreed=is_agreed)
