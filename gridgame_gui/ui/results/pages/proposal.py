"""The "Try a split" page of a result."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.formatting import decimals_for, exact_decimals, money_text, number_text, with_basis
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.results.tables.measures import Measure, joint_value, splits
from gridgame_gui.results.tables.proposal import (
    Review,
    change_table,
    find_nearest,
    review_proposal,
    review_weights,
)
from gridgame_gui.study.numbers import typed_number
from gridgame_gui.ui.charts import scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService
from gridgame_gui.ui.results.controls import Picker, TypedSplit, ViewState, control_row
from gridgame_gui.ui.results.pages.triangle import TriangleView, amounts_text
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import as_markup, footnote, plain_label
from gridgame_gui.ui.widgets.theme import error_colour, good_colour, warning_colour

_COLOURS = {True: good_colour, None: warning_colour, False: error_colour}  # by `in_core`
_LARGEST_AMOUNT = 1e15  # beyond this, a float soon loses whole units
_FIELDS_ACROSS, _MOST_ROWS_OF_FIELDS = 4, 3  # more players than that get one more column
_LONGEST_NAME = 110  # pixels


class ProposalPage(QWidget):
    """A page where the operator types a split, sees who would object, and gets the nearest stable one."""

    def __init__(self, result: Result, state: ViewState, service: SolverService) -> None:
        super().__init__()
        self._result, self._state, self._service = result, state, service
        assert result.game is not None
        self._joint = joint_value(result.game)
        self._search_caption = "Find the nearest " + (
            "of the most stable" if result.game.core_is_empty else "stable split"
        )
        self._search: RunHandle | None = None
        self._nearest: Allocation | None = None
        self.review: Review | None = None
        self.mode, self.start = Picker(), Picker()
        amounts = f"{Measure.AMOUNTS.title(result)} ({result.currency})"
        self.mode.offer([(amounts, "amounts"), ("Weights, such as peak load", "weights")], "amounts")
        self.start.offer([(rule_label(split), split.rule) for split in splits(result)], None)
        self.start.setPlaceholderText("Your own split")
        self.form, self.hint, self.verdict = ProposalForm(result.players), footnote(), Notice()
        equal = review_weights(result, dict.fromkeys(result.players, 1.0))
        self.objections = TitledTable(equal.objections, result.currency, result.players)
        self.changes = TitledTable(
            change_table(result, equal.proposal, equal.proposal), result.currency, result.players
        )
        self.adopt = QPushButton("Use as the proposal")
        triangle = triangle_of(result)
        self.triangle = TriangleView(result, triangle, ()) if triangle else None
        self._lay_out()

        self.form.edited.connect(self._take_as_own)
        self.mode.activated.connect(self._switch_mode)
        self.start.activated.connect(self._start_from_rule)
        self.verdict.clicked.connect(self._find_nearest)
        self.adopt.clicked.connect(self._adopt_nearest)
        if self.triangle:
            self.triangle.split_clicked.connect(self._propose)
        self._begin(equal.proposal.amounts)

    def _begin(self, equal_shares: dict[str, float]) -> None:
        if typed := self._state.typed(self._result):
            self.start.setCurrentIndex(-1)
            self._fill(typed.numbers, is_weights=typed.is_weights)
        elif splits(self._result):
            allocation = self._state.allocation(self._result)
            self.start.setCurrentIndex(self.start.findData(allocation.rule))
            self._fill(allocation.amounts)
        else:
            self._fill(equal_shares)

    def _lay_out(self) -> None:
        typing, answers = QWidget(), QWidget()
        controls = [("Type:", self.mode)] + [("Start from:", self.start)] * bool(self.start.count())
        column_of(typing, control_row(*controls), self.form, self.hint, self.verdict, spacing=6)
        column_of(answers, self.changes, control_row(("", self.adopt)), self.objections).addStretch(1)
        lower = (
            BesideOrStacked(self.triangle, answers, self.objections.view, is_table_first=True)
            if self.triangle
            else answers
        )
        column_of(self, scrolling_page([typing, lower]))

    @property
    def _is_weights(self) -> bool:
        return bool(self.mode.currentData() == "weights")

    def _fill(self, numbers: dict[str, float], *, is_weights: bool = False) -> None:
        self.mode.setCurrentIndex(int(is_weights))
        of_amounts = max(decimals_for([self._joint, *numbers.values()]), 2)
        self.form.fill(numbers, exact_decimals(numbers.values()) if is_weights else of_amounts)
        self._review_split()

    def _propose(self, numbers: dict[str, float], *, is_weights: bool = False) -> None:
        self._fill(numbers, is_weights=is_weights)
        self._keep()

    def _take_as_own(self) -> None:
        self._review_split()
        self._keep()

    def _keep(self) -> None:
        self.start.setCurrentIndex(-1)
        if self.review:
            self._state.keep_typed(self._result, TypedSplit(self.form.numbers(), self._is_weights))

    def _start_from_rule(self) -> None:
        self._fill(splits(self._result)[self.start.currentIndex()].amounts)
        self._state.keep_typed(self._result, None)

    def _adopt_nearest(self) -> None:
        if self._nearest:
            self._propose(self._nearest.amounts)

    def _switch_mode(self) -> None:
        if self._is_weights:
            self._propose(dict.fromkeys(self._result.players, 1.0), is_weights=True)
        elif self.review:
            self._propose(self.review.proposal.amounts)
        else:
            self._review_split()

    def _review_split(self) -> None:
        if self._search:
            self._search.cancel()  # it answers an earlier proposal
        review = review_weights if self._is_weights else review_proposal
        try:
            self.review = review(self._result, self.form.numbers())
        except InputError as error:
            self.review = None
            self.verdict.say(str(error))
        else:
            stability = self.review.proposal.stability
            in_core = stability.in_core if stability else None
            button = self._search_caption if in_core is False else ""
            self.verdict.say(self.review.verdict, button, _COLOURS[in_core])
            self.objections.show_table(self.review.objections)
        self.objections.setHidden(self.review is None)
        self.hint.setText(self._hint())
        self._show_nearest(None)

    def _hint(self) -> str:
        currency = self._result.currency
        if self._is_weights:
            amounts = self.review.proposal.amounts if self.review else {}
            split = amounts_text(amounts, currency)
            title = Measure.AMOUNTS.title(self._result)
            return f"The saving is shared in proportion to the weights. {title}: {split}"
        click = " A click in the triangle proposes that split." if self.triangle else ""
        return (
            f"To be split: {with_basis(money_text(self._joint, currency), self._result.time_basis)}.{click}"
        )

    def _find_nearest(self) -> None:
        if self.review is None or self._search:
            return
        job = partial(find_nearest, self._result, self.review.proposal.amounts)
        self._search = self._service.submit("Nearest stable split", job)
        self._search.finished.connect(self._show_nearest)
        self._search.failed.connect(self._show_failure)
        self._search.ended.connect(self._end_search)
        self.verdict.button.setEnabled(False)

    def _end_search(self) -> None:
        self._search = None
        self.verdict.button.setEnabled(True)

    def _show_failure(self, message: str) -> None:
        self.verdict.say(message, "Try again", error_colour)

    def _show_nearest(self, nearest: Allocation | None) -> None:
        self._nearest = nearest
        shown = [self.review.proposal] if self.review else []
        if nearest and self.review:
            self.changes.show_table(change_table(self._result, self.review.proposal, nearest))
            shown.append(nearest)
        self.changes.setHidden(nearest is None)
        self.adopt.setHidden(nearest is None)
        if self.triangle:
            self.triangle.show_splits(shown)


class ProposalForm(QWidget):
    """A field for each operator, in which a split is typed."""

    edited = Signal()

    def __init__(self, players: Sequence[str]) -> None:
        super().__init__()
        self.fields = {player: QLineEdit() for player in players}
        self._exact: dict[str, tuple[str, float]] = {}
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

    def fill(self, numbers: Mapping[str, float], decimals: int) -> None:
        """Shows the numbers rounded. An unchanged field keeps its exact number, as a stable split must."""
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
