"""The first page of a result, which shows as many rows as fit on the screen and links to the rest."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLayout, QPushButton, QScrollArea, QWidget

from gridgame_gui.results.agreement.accounts import Agreement, agreement_of
from gridgame_gui.results.agreement.sentences import (
    balance_sentence,
    judged_splits,
    leading_figure,
    leaving_sentence,
    remedy_sentence,
    result_scale,
    summary_sentence,
)
from gridgame_gui.results.agreement.tables import payment_table, source_table
from gridgame_gui.results.formatting import headline_text, shown_headlines, unit_text
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.ui.results.agreeing import Agreeing
from gridgame_gui.ui.results.controls import STABILITY_COLOURS, ViewState
from gridgame_gui.ui.results.overview.cards import Card, Line, ShortList
from gridgame_gui.ui.results.overview.rule_choice import RuleChoice
from gridgame_gui.ui.results.overview.why import ExplainedAccounts
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import footnote, heading_label, paragraph
from gridgame_gui.ui.widgets.theme import icon

_COLUMN_WIDTHS, _ROW_HEIGHTS = (11, 9), (1, 2, 1)
_GAP = 6  # pixels between the cards
_NARROWEST = 820  # pixels; in a narrower window the page scrolls sideways
_FEWEST_ACCOUNTS, _MOST_ACCOUNTS, _MOST_LINES = 3, 16, 6
_PADDINGS = range(0, 13, 4)  # pixels, by which the rows of a short table grow


@dataclass(eq=False)
class _Rows:
    """A part of the page that can show more rows or fewer."""

    show: Callable[[int], None]
    counts: range
    patience: float
    """How long it waits for room: a step's turn comes at this times the count that it leads to."""


class OverviewPage(QScrollArea):
    """The agreement on one screen. It scrolls only in a window too small for even the fewest rows."""

    stability_requested = Signal()
    all_requested = Signal(str)
    """Carries the part of the agreement that is to be shown in full, as `AccountsPage.reveal` names it."""

    def __init__(self, result: Result, state: ViewState, agreeing: Agreeing) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._result, self._scale = result, result_scale(result)
        self._parts: list[_Rows] = []
        self.summary = paragraph(summary_sentence(result, self._scale))
        self.send = QPushButton(icon("file-send-outline"), "Report for a partner…")
        self.send.setToolTip(
            "Exports a summary, the full report, or a copy for one partner with only its own data."
        )
        self.what_if = QPushButton("What if…")
        self.what_if.setToolTip("Shows who gains from a change, such as the upgrade of a tie-line.")
        self.rule = RuleChoice(result, agreeing)
        self.verdicts: list[Notice] = []
        agreement = agreement_of(result)
        self.accounts = ExplainedAccounts(result, agreement, self._scale, state) if agreement else None
        if self.accounts:
            most = min(len(result.players), _MOST_ACCOUNTS)
            self._parts.append(
                _Rows(self.accounts.show_most, range(min(_FEWEST_ACCOUNTS, most), most + 1), 0.4)
            )
            self._parts.append(_Rows(self.accounts.table.pad_rows, _PADDINGS, 10))
        self.sources, self.terms = self._sources_card(), self._terms_card()
        self.leaving = self._leaving_card(agreement) if agreement else None
        self.payments = self._payments_card(agreement)
        self._content = QWidget()
        self._lay_out()
        self.setWidget(self._content)
        self._content.setMinimumWidth(_NARROWEST)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Gives the parts more rows in turn, for as long as they fit."""
        width, height = (
            max(self.maximumViewportSize().width(), _NARROWEST),
            self.maximumViewportSize().height(),
        )
        for part in self._parts:
            part.show(part.counts[0])
        steps = [(part, before, count) for part in self._parts for before, count in pairwise(part.counts)]
        room, full = max(height, self._height_for(width)), set[_Rows]()
        for part, before, count in sorted(steps, key=lambda step: step[0].patience * step[2]):
            if part not in full:
                part.show(count)
                if self._height_for(width) > room:
                    part.show(before)
                    full.add(part)
        self._content.setMinimumHeight(self._height_for(width))
        if self.accounts:
            self.accounts.draw()

    def _height_for(self, width: int) -> int:
        # Layouts would hear of a change only once events are handled.
        for widget in self._content.findChildren(QWidget):
            widget.updateGeometry()
        for layout in self._content.findChildren(QLayout):
            layout.invalidate()
        return self._layout.totalHeightForWidth(width)

    def _lay_out(self) -> None:
        figure, caption = leading_figure(self._result, self._scale)
        self.figure, self.caption, lead = heading_label(figure), footnote(caption), QWidget()
        font = self.figure.font()
        font.setPointSizeF(font.pointSizeF() * 1.9)
        self.figure.setFont(font)
        for label in (self.figure, self.caption):
            label.setWordWrap(False)
            label.setMinimumWidth(0)
        column_of(lead, self.figure, self.caption, spacing=0)
        top = QHBoxLayout()
        top.setContentsMargins(10, 0, 0, 0)
        top.setSpacing(18)
        top.addWidget(lead, 0, Qt.AlignmentFlag.AlignVCenter)
        top.addWidget(self.summary, 1)
        buttons = QHBoxLayout()
        buttons.setSpacing(_GAP)
        buttons.addWidget(self.what_if)
        buttons.addWidget(self.send)
        top.addLayout(buttons)
        self._layout = layout = column_of(self._content, spacing=_GAP)
        layout.setContentsMargins(_GAP, _GAP, _GAP, _GAP)
        layout.addLayout(top)
        layout.addLayout(self._grid_of_cards(), 1)

    def _grid_of_cards(self) -> QGridLayout:
        """Two columns. With only one card for the last row, the accounts reach down beside it."""
        grid, last = QGridLayout(), [card for card in (self.payments, self.leaving) if card]
        if self.sources:
            grid.addWidget(self.sources, 0, 0)
        grid.addWidget(self.terms, 0, int(bool(self.sources)), 1, 2 - bool(self.sources))
        if self.accounts:
            self.accounts.all_requested.connect(lambda: self.all_requested.emit("accounts"))
            grid.addWidget(self.accounts.card, 1, 0, 2 if len(last) == 1 else 1, 1)
            grid.addWidget(self.accounts.beside, 1, 1)
        for column, card in enumerate(last, 2 - len(last) if self.accounts else 0):
            grid.addWidget(card, 2 if self.accounts else 1, column, 1, 1 if self.accounts else 2)
        for column, width in enumerate(_COLUMN_WIDTHS):
            grid.setColumnStretch(column, width)
        for row, height in enumerate(_ROW_HEIGHTS):
            grid.setRowStretch(row, height)
        return grid

    def _listing(
        self, part: str, title: str, lines: list[Line], link: str = "", patience: float = 1.0
    ) -> Card:
        card, listed = Card(title), ShortList(lines)
        card.link.clicked.connect(lambda: self.all_requested.emit(part))

        def show(count: int) -> None:
            listed.show_most(count)
            card.link.say(f"All {len(lines)} ›" if len(lines) > count else link)

        if lines:
            card.add(listed)
            self._parts.append(_Rows(show, range(1, min(len(lines), _MOST_LINES) + 1), patience))
        return card

    def _sum(self, text: str, amount: float) -> Line:
        return Line(text, self._scale.text(amount), self._scale.exact.text(amount))

    def _sources_card(self) -> Card | None:
        result, table = self._result, source_table(self._result)
        if table and result.settlement:
            by_size = sorted(result.settlement.sources, key=lambda source: -abs(source.amount))
            card = self._listing(
                "sources",
                table.title,
                [self._sum(source.title, source.amount) for source in by_size],
                patience=0.5,
            )
            card.add_note(self._scale.restated(unit_text(table.note, result.currency)))
            return card
        lines = [
            Line(line.title, *[headline_text(line, result.currency)] * 2)
            if line.unit != "¤"
            else self._sum(line.title, line.value)
            for line in shown_headlines(result)
        ]
        return self._listing("figures", "Key figures", lines, patience=0.5) if lines else None

    def _terms_card(self) -> Card:
        terms = self._result.settlement.terms if self._result.settlement else ()
        card = self._listing(
            "terms", "What to agree", [Line(f"• {self._scale.restated(term.text)}") for term in terms]
        )
        card.add(self.rule)
        return card

    def _leaving_card(self, agreement: Agreement) -> Card | None:
        result, card = self._result, Card("Would anyone leave?")
        for label, split in judged_splits(result, agreement):
            if result.game and split.stability and (sentence := leaving_sentence(result, split, self._scale)):
                is_left = (split.stability.max_excess or 0.0) > result.game.tolerance
                stays = None if split.stability.in_core is None else not is_left
                self.verdicts.append(Notice())
                card.add(self.verdicts[-1])  # first, or saying something would open it as a window
                self.verdicts[-1].say(f"{label}:\n{sentence}", colour=STABILITY_COLOURS[stays])
        card.add_note(remedy_sentence(result, agreement.allocation))
        card.link.say("Every rule ›")
        card.link.clicked.connect(self.stability_requested)
        return card if self.verdicts else None

    def _payments_card(self, agreement: Agreement | None) -> Card | None:
        result, scale = self._result, self._scale
        table = payment_table(result, agreement) if agreement else None
        if not (agreement and table):
            if result.settlement or not result.sections:
                return None
            card = Card("Payments")
            card.add_note(
                "This result was saved by an earlier release. Allocations has its amounts. "
                "Run again to see who pays whom."
            )
            return card
        by_size = sorted(agreement.payments, key=lambda payment: -payment.amount)
        party = agreement.party
        payers, payees = {agreement.counterparty: f"The {party}"}, {agreement.counterparty: f"the {party}"}
        lines = [
            self._sum(
                f"{payers.get(one.payer, one.payer)} pays {payees.get(one.payee, one.payee)}", one.amount
            )
            for one in by_size
        ]
        is_rounded = scale != MoneyScale(scale.currency, decimals=agreement.decimals)
        card = self._listing("payments", table.title, lines, "To the cent ›" if is_rounded else "", 0.7)
        if balance := balance_sentence(result, agreement, scale):
            card.add(paragraph(balance))  # not a footnote: an organiser's deficit can decide the matter
        card.add_note(table.note)
        return card
