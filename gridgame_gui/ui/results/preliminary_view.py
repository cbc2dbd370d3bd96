"""What a run has found so far: the latest saving, and the amounts of each rule that is done."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gridgame_gui.results.tables.preliminary import latest_sentence, latest_splits, preliminary_table
from gridgame_gui.solving.progress import EarlySplit, Finding
from gridgame_gui.ui.charts import ChartView, scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable, column_of
from gridgame_gui.ui.widgets.text import footnote, heading_label


class PreliminaryView(QWidget):
    """Updated in place, so that it stays scrolled to where the operator is reading."""

    def __init__(self, currency: str) -> None:
        super().__init__()
        self._currency = currency
        self._splits: list[EarlySplit] = []
        self.summary, self._waiting = heading_label(""), footnote("No rule has its amounts yet.")
        self.table: TitledTable | None = None
        self.chart: ChartView | None = None
        amounts = QWidget()
        self._amounts = column_of(amounts, self._waiting)
        column_of(self, scrolling_page([self.summary, amounts])).setContentsMargins(4, 4, 0, 0)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """Each call brings the findings of the one before, and more."""
        self.summary.setText(latest_sentence(findings))
        self.summary.setHidden(not self.summary.text())
        if (splits := latest_splits(findings)) == self._splits:
            return
        self._splits, table = splits, preliminary_table(splits)
        if self.table:
            self.table.show_table(table)
            if self.chart:
                self.chart.show_chart(table, table.charts[0])
            return
        players = list(splits[0].amounts)
        self.table = TitledTable(table, self._currency, players)
        self.chart = ChartView(table, table.charts[0], self._currency, players) if table.charts else None
        self._waiting.hide()
        self._amounts.addWidget(
            BesideOrStacked(self.chart, self.table, self.table.view, is_table_first=True)
            if self.chart
            else self.table
        )
