"""The accounts beside their chart, whose place the reasons for an amount take when it is clicked."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QStackedWidget

from gridgame_gui.games.stability import unproved_values
from gridgame_gui.results.agreement.accounts import Agreement
from gridgame_gui.results.agreement.sentences import account_sentences
from gridgame_gui.results.agreement.tables import known_accounts, shortened
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.ui.results.controls import ViewState
from gridgame_gui.ui.results.overview.accounts import AccountsTable
from gridgame_gui.ui.results.overview.cards import Card
from gridgame_gui.ui.results.overview.cost_chart import CostChart
from gridgame_gui.ui.widgets.text import paragraph

_LEAST_HEIGHT_IN_LINES = 8  # of the chart with its title and legend


class _Filler(QStackedWidget):
    """A stack that takes the room it is given, and asks for none on behalf of its pages."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def hasHeightForWidth(self) -> bool:
        return False


class ExplainedAccounts(QObject):
    """The middle of the first page: a `card` with the table, and what stands `beside` it."""

    all_requested = Signal()

    def __init__(self, result: Result, agreement: Agreement, scale: MoneyScale, state: ViewState) -> None:
        super().__init__()
        self._result, self._agreement, self._scale, self._state = result, agreement, scale, state
        self._whole = self._drawn = known_accounts(result, agreement)
        self.table = AccountsTable(self._whole, result.players, scale, len(self._whole.rows))
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.card = Card(self._whole.title)
        self.setParent(self.card)  # or its connections would keep the page and its result alive
        self.card.add(self.table)
        signs = "A transfer below zero is received." if agreement.payments else ""
        is_said_above = result.game and agreement.allocation.caveat == unproved_values(result.game)
        starred = "* Provisional." if self._whole.note and is_said_above else self._whole.note
        self.card.add_note(" ".join(filter(None, (signs, AccountsTable.HINT, starred))))
        self.chart = CostChart(result.players, scale, result.time_basis)
        self.why, self.reasons = Card(""), paragraph()
        self.why.add(self.reasons)
        self.why.link.say("Back to the chart")
        scrolling = QScrollArea(widgetResizable=True)
        scrolling.setFrameShape(QFrame.Shape.NoFrame)
        scrolling.setWidget(self.why)
        self.beside = _Filler()
        self.beside.addWidget(self.chart)
        self.beside.addWidget(scrolling)
        self.beside.setMinimumSize(240, _LEAST_HEIGHT_IN_LINES * self.card.fontMetrics().height())

        self.card.link.clicked.connect(self.all_requested)
        self.table.asked.connect(self._explain)
        self.why.link.clicked.connect(self._show_chart)
        context = Qt.ShortcutContext.WidgetWithChildrenShortcut
        for part in (self.card, self.beside):
            QShortcut(QKeySequence("Esc"), part, context=context).activated.connect(self._show_chart)
        if state.explained in result.players:
            self._explain(state.explained)

    def show_most(self, rows: int) -> None:
        table, count = shortened(self._whole, rows), len(self._result.players)
        if table != self.table.table_model.table:
            self.table.show_table(table)
        self.card.link.say(f"All {count} ›" if count > rows else "")

    def draw(self) -> None:
        """Brings the chart in line with the table's rows."""
        if (table := self.table.table_model.table) != self._drawn or not self.chart.panels:
            self._drawn = table
            self.chart.show_accounts(table)

    def _explain(self, player: str) -> None:
        if player not in self._agreement.accounts:  # the row of the others
            self.all_requested.emit()
            return
        self._state.explained = player
        self.why.title.setText(f"Why, for {player}")
        sentences = account_sentences(self._result, self._agreement, player, self._scale)
        rule = self._agreement.allocation
        sentences.append(f"{rule.title}: {rule.explanation}")
        self.reasons.setText("\n".join(f"• {sentence}" for sentence in sentences))
        self.table.setAccessibleDescription(self.reasons.text())
        self.beside.setCurrentIndex(1)

    def _show_chart(self) -> None:
        self._state.explained = ""
        self.table.clearSelection()
        self.beside.setCurrentIndex(0)
