"""The agreement in full and to the cent, of which the first page shows what fits."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gridgame_gui.results.agreement.accounts import Agreement, agreement_of
from gridgame_gui.results.agreement.sentences import account_sentences, balance_sentence
from gridgame_gui.results.agreement.tables import known_accounts, payment_table, source_table
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.formatting import headline_text, shown_headlines
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.ui.charts import scrolling_page
from gridgame_gui.ui.charts.detail_view import TitledTable
from gridgame_gui.ui.results.overview.accounts import AccountsTable
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote, heading_label, paragraph

_MOST_ROWS = 16


def accounts_title(result: Result) -> str:
    return "Who pays whom" if result.settlement else "Accounts"


class AccountsPage(QWidget):
    """Every payment, account, term, source of the saving and key figure."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self._result, agreement = result, agreement_of(result)
        self._scale = MoneyScale(result.currency, decimals=agreement.decimals if agreement else 2)
        self.why = paragraph(AccountsTable.HINT)
        terms = tuple((term.text,) for term in result.settlement.terms) if result.settlement else ()
        figures = tuple((line.title, self._figure_text(line)) for line in shown_headlines(result))
        parts = {
            "payments": self._payments(agreement) if agreement else None,
            "accounts": self._accounts(agreement) if agreement else None,
            "terms": self._titled(DetailTable("terms", "What to agree", (Column("Term"),), terms)),
            "sources": self._titled(source_table(result)),
            "figures": self._titled(
                DetailTable("figures", "Key figures", (Column("Figure"), Column("Value")), figures)
            ),
        }
        self.parts = {name: part for name, part in parts.items() if part}
        self._page = scrolling_page(self.parts.values())
        column_of(self, self._page)

    def reveal(self, part: str) -> None:
        """Scrolls to one of the `parts`, once the page is laid out."""
        QTimer.singleShot(50, self, lambda: self._page.verticalScrollBar().setValue(self.parts[part].y()))

    def _figure_text(self, line: Headline) -> str:
        return (
            self._scale.text(line.value) if line.unit == "¤" else headline_text(line, self._result.currency)
        )

    def _titled(self, table: DetailTable | None) -> QWidget | None:
        if not (table and (table.rows or table.note)):
            return None
        return TitledTable(table, self._result.currency, self._result.players, _MOST_ROWS, self._scale)

    def _payments(self, agreement: Agreement) -> QWidget | None:
        table, balance = (
            payment_table(self._result, agreement),
            balance_sentence(self._result, agreement, self._scale),
        )
        return self._titled(table and replace(table, note=f"{balance} {table.note}".strip()))

    def _accounts(self, agreement: Agreement) -> QWidget:
        table, part = known_accounts(self._result, agreement), QWidget()
        view = AccountsTable(table, self._result.players, self._scale, _MOST_ROWS)
        view.asked.connect(partial(self._explain, agreement))
        notes = [footnote(table.note)] if table.note else []
        column_of(part, heading_label(table.title), view, *notes, self.why, spacing=4)
        return part

    def _explain(self, agreement: Agreement, player: str) -> None:
        self.why.setText("\n".join(account_sentences(self._result, agreement, player, self._scale)))
