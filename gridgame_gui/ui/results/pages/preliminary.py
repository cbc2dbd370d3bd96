"""What a run has found so far."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.tables.preliminary import (
    course_table,
    estimate_table,
    latest_sentence,
    latest_splits,
    preliminary_table,
)
from gridgame_gui.solving.progress import EarlySplit, Finding
from gridgame_gui.ui.charts import ChartView, scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote, heading_label


class PreliminaryView(QWidget):
    """A run's latest saving and splits. It is updated in place, so it keeps its scroll position."""

    def __init__(self, currency: str) -> None:
        super().__init__()
        self._currency = currency
        self._splits: list[EarlySplit] = []
        self.summary = heading_label("")
        self.table: TitledTable | None = None
        self.chart: ChartView | None = None
        self._body: QWidget = footnote("No rule has its amounts yet.")
        amounts = QWidget()
        self._amounts = column_of(amounts, self._body)
        column_of(self, scrolling_page([self.summary, amounts])).setContentsMargins(4, 4, 0, 0)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """Shows the run's findings, which must include those of the previous call."""
        self.summary.setText(MoneyScale(self._currency).restated(latest_sentence(findings)))
        self.summary.setHidden(not self.summary.text())
        splits = latest_splits(findings)
        if not splits or splits == self._splits:
            return
        self._splits = splits
        if splits[0].margins:
            table, drawn = estimate_table(splits[0]), course_table(findings)
        else:
            table = drawn = preliminary_table(splits)
        if self.table and self.table.view.table_model.table.name == table.name:
            self.table.show_table(table)
            if self.chart:
                self.chart.show_chart(drawn, drawn.charts[0])
        else:
            self._lay_out(table, drawn, list(splits[0].amounts))

    def _lay_out(self, table: DetailTable, drawn: DetailTable, players: list[str]) -> None:
        self._body.hide()
        self._body.deleteLater()
        self._body = self.table = TitledTable(table, self._currency, players)
        self.chart = ChartView(drawn, drawn.charts[0], self._currency, players) if drawn.charts else None
        if self.chart:
            self._body = BesideOrStacked(self.chart, self.table, self.table.view, is_table_first=True)
        self._amounts.addWidget(self._body)
