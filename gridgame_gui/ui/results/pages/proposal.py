"""The "Try a split" page of a result."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.rules import PROPOSED
from gridgame_gui.results.agreement.proposed import gain_fractions
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.formatting import exact_decimals, with_basis
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.results.tables.measures import Measure, joint_value, splits
from gridgame_gui.results.tables.proposal import (
    Review,
    change_table,
    find_nearest,
    review_percentages,
    review_proposal,
    review_weights,
    typing_scale,
)
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.charts import scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService
from gridgame_gui.ui.results.agreeing import Agreeing
from gridgame_gui.ui.results.controls import (
    STABILITY_COLOURS,
    Picker,
    TypedSplit,
    Typing,
    ViewState,
    control_row,
)
from gridgame_gui.ui.results.pages.proposal_form import ProposalForm, SavingRow
from gridgame_gui.ui.results.pages.triangle import TriangleView, amounts_text
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import footnote
from gridgame_gui.ui.widgets.theme import error_colour

_REVIEWS = {
    Typing.AMOUNTS: review_proposal,
    Typing.PERCENT: review_percentages,
    Typing.WEIGHTS: review_weights,
}
_PERCENT_DECIMALS = 2


class ProposalPage(QWidget):
    """A page where the operator types a split, sees who would object, and saves or agrees it."""

    def __init__(self, result: Result, state: ViewState, service: SolverService, agreeing: Agreeing) -> None:
        super().__init__()
        self._result, self._state, self._service = result, state, service
        assert result.game is not None
        self._joint, self._scale, self._terms = joint_value(result.game), typing_scale(result), agreeing.terms
        self._search_caption = "Find the nearest " + (
            "of the most stable" if result.game.core_is_empty else "stable split"
        )
        self._search: RunHandle | None = None
        self._nearest: Allocation | None = None
        self.review: Review | None = None
        self.mode, self.start = Picker(), Picker()
        amounts = f"{Measure.AMOUNTS.title(result)} ({result.currency})"
        titles = (amounts, "Percent of the gain", "Weights, such as peak load")
        self.mode.offer([(title, typing.value) for title, typing in zip(titles, Typing, strict=True)], None)
        self.start.offer([(rule_label(split), split.rule) for split in splits(result)], None)
        self.start.setPlaceholderText("Your own split")
        self.form, self.hint, self.verdict = ProposalForm(result.players), footnote(), Notice()
        self.saving = SavingRow(agreeing, self._to_save)
        equal = review_weights(result, dict.fromkeys(result.players, 1.0))
        self.objections = TitledTable(equal.objections, result.currency, result.players, scale=self._scale)
        self.changes = TitledTable(
            change_table(result, equal.proposal, equal.proposal),
            result.currency,
            result.players,
            scale=self._scale,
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
        saved = next((split for split in splits(self._result) if split.rule == PROPOSED.name), None)
        if typed := self._state.typed(self._result):
            self.start.setCurrentIndex(-1)
            self._fill(typed.numbers, typed.typing)
        elif saved:
            self.start.setCurrentIndex(self.start.findData(saved.rule))
            self._fill_from(saved)
        elif splits(self._result):
            allocation = self._state.allocation(self._result)
            self.start.setCurrentIndex(self.start.findData(allocation.rule))
            self._fill(allocation.amounts)
        else:
            self._fill(equal_shares)

    def _fill_from(self, split: Allocation) -> None:
        if split.rule == PROPOSED.name and self._terms.is_percent:
            self._fill(self._terms.proposal, Typing.PERCENT)
        else:
            self._fill(split.amounts)

    def _lay_out(self) -> None:
        typing, answers = QWidget(), QWidget()
        controls = [("Type:", self.mode)] + [("Start from:", self.start)] * bool(self.start.count())
        column_of(typing, control_row(*controls), self.form, self.hint, self.verdict, self.saving, spacing=6)
        column_of(answers, self.changes, control_row(("", self.adopt)), self.objections).addStretch(1)
        lower = (
            BesideOrStacked(self.triangle, answers, self.objections.view, is_table_first=True)
            if self.triangle
            else answers
        )
        column_of(self, scrolling_page([typing, lower], growing=lower))

    @property
    def _typing(self) -> Typing:
        return Typing(self.mode.currentData())

    def _fill(self, numbers: dict[str, float], typing: Typing = Typing.AMOUNTS) -> None:
        self.mode.setCurrentIndex(self.mode.findData(typing.value))
        typed_with = exact_decimals(numbers.values())
        decimals, unit = {
            Typing.AMOUNTS: (self._scale.decimals, self._result.currency),
            Typing.PERCENT: (min(typed_with, _PERCENT_DECIMALS), "%"),
            Typing.WEIGHTS: (typed_with, ""),
        }[typing]
        self.form.fill(numbers, decimals, unit)
        self._review_split()

    def _propose(self, numbers: dict[str, float], typing: Typing = Typing.AMOUNTS) -> None:
        self._fill(numbers, typing)
        self._keep()

    def _to_save(self, *, must_add_up: bool) -> TypedSplit:
        """The split as the study keeps it: amounts if they are the base's, and otherwise percentages."""
        numbers = self.form.numbers()
        review = _REVIEWS[self._typing](self._result, numbers)
        amounts, stability = review.proposal.amounts, review.proposal.stability
        if must_add_up and not (stability and stability.adds_up):
            total, joint = self._scale.text(sum(amounts.values())), self._scale.text(self._joint)
            raise InputError(
                f"Only a split that adds up can be agreed. This one shares out {total} of {joint}."
            )
        if self._typing is Typing.PERCENT or (
            self._typing is Typing.AMOUNTS and self._result.scenario == BASE_SCENARIO
        ):
            return TypedSplit(numbers, self._typing)
        if percentages := self._percentages(amounts):
            return TypedSplit(percentages, Typing.PERCENT)
        raise InputError(
            "Cooperating gains nothing here, so the split cannot be saved as percentages of the gain."
        )

    def _percentages(self, amounts: dict[str, float]) -> dict[str, float]:
        return {player: 100 * part for player, part in (gain_fractions(self._result, amounts) or {}).items()}

    def _take_as_own(self) -> None:
        self._review_split()
        self._keep()

    def _keep(self) -> None:
        self.start.setCurrentIndex(-1)
        if self.review:
            self._state.keep_typed(self._result, TypedSplit(self.form.numbers(), self._typing))

    def _start_from_rule(self) -> None:
        self._fill_from(splits(self._result)[self.start.currentIndex()])
        self._state.keep_typed(self._result, None)

    def _adopt_nearest(self) -> None:
        if self._nearest:
            self._propose(self._nearest.amounts)

    def _switch_mode(self) -> None:
        players = self._result.players
        amounts = (self.review or review_weights(self._result, dict.fromkeys(players, 1.0))).proposal.amounts
        numbers = {
            Typing.AMOUNTS: amounts,
            Typing.PERCENT: self._percentages(amounts) or dict.fromkeys(players, 100 / len(players)),
            Typing.WEIGHTS: dict.fromkeys(players, 1.0),
        }
        self._propose(numbers[self._typing], self._typing)

    def _review_split(self) -> None:
        if self._search:
            self._search.cancel()  # it answers an earlier proposal
        try:
            self.review = _REVIEWS[self._typing](self._result, self.form.numbers())
        except InputError as error:
            self.review = None
            self.verdict.say(str(error))
        else:
            stability = self.review.proposal.stability
            in_core = stability.in_core if stability else None
            button = self._search_caption if in_core is False else ""
            self.verdict.say(self.review.verdict, button, STABILITY_COLOURS[in_core])
            self.objections.show_table(self.review.objections)
        self.objections.setHidden(self.review is None)
        self.hint.setText(self._hint())
        self.saving.show_saved(self._result.agreed_rule)
        self._show_nearest(None)

    def _hint(self) -> str:
        if self._typing is not Typing.AMOUNTS:
            split = amounts_text(self.review.proposal.amounts, self._scale) if self.review else ""
            lead = "The saving is shared in proportion to the weights. " * (self._typing is Typing.WEIGHTS)
            return f"{lead}{Measure.AMOUNTS.title(self._result)}: {split}"
        click = " A click in the triangle proposes that split." if self.triangle else ""
        return f"To be split: {with_basis(self._scale.text(self._joint), self._result.time_basis)}.{click}"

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
