"""The agreement in full and to the cent, of which the first page shows what fits."""

from PySide6.QtWidgets import QWidget

from gridgame_gui.results.agreement.accounts import Agreement
from gridgame_gui.results.agreement.sentences import account_sentences, balance_sentence
from gridgame_gui.results.agreement.tables import known_accounts, payment_table, source_table
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.ui.charts import scrolling_page
from gridgame_gui.ui.charts.detail_view import TitledTable
from gridgame_gui.ui.results.overview.accounts import AccountsTable
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote, heading_label, paragraph

_MOST_ROWS = 12


def accounts_title(result: Result) -> str:
    return "Who pays whom" if result.settlement else "Accounts"


class AccountsPage(QWidget):
    """Every payment, account, term and source of the saving."""

    def __init__(self, result: Result, agreement: Agreement) -> None:
        super().__init__()
        self._result, self._agreement = result, agreement
        self._scale = scale = MoneyScale(result.currency, decimals=agreement.decimals)
        table = known_accounts(result, agreement)
        self.accounts = AccountsTable(table, result.players, scale, _MOST_ROWS)
        self.why = paragraph(AccountsTable.HINT)
        self.accounts.asked.connect(self._explain)
        accounts = QWidget()
        notes = [footnote(table.note)] if table.note else []
        column_of(accounts, heading_label(table.title), self.accounts, *notes, self.why, spacing=4)
        self.payments = self._titled(payment_table(result, agreement))
        if self.payments and (balance := balance_sentence(result, agreement, scale)):
            self.payments.note.setText(f"{balance} {self.payments.note.text()}")
            self.payments.note.show()
        terms = tuple((term.text,) for term in result.settlement.terms) if result.settlement else ()
        listed = DetailTable("agreement_terms", "What to agree", (Column("Term"),), terms) if terms else None
        parts = (self.payments, accounts, self._titled(listed), self._titled(source_table(result)))
        column_of(self, scrolling_page(part for part in parts if part))

    def _titled(self, table: DetailTable | None) -> TitledTable | None:
        result = self._result
        return TitledTable(table, result.currency, result.players, _MOST_ROWS, self._scale) if table else None

    def _explain(self, player: str) -> None:
        if player in self._agreement.accounts:
            self.why.setText("\n".join(account_sentences(self._result, self._agreement, player, self._scale)))
