"""One comparison on a scrolling page: who gains, who would leave, and the rest folded away."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.tables.comparison import Comparison, failure_texts, paired
from gridgame_gui.ui.charts import DetailView
from gridgame_gui.ui.results.controls import Picker, control_row
from gridgame_gui.ui.widgets.forms import CollapsibleSection, column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import paragraph
from gridgame_gui.ui.widgets.theme import error_colour

_LEAD_SIZE = 1.15  # of the usual font


class ComparisonPage(QWidget):
    """The sentences and the leading tables. The further tables are drawn when they are first unfolded."""

    def __init__(
        self,
        comparison: Comparison,
        leading: Sequence[DetailTable],
        further: Sequence[DetailTable],
    ) -> None:
        super().__init__()
        self._comparison, self._further = comparison, list(further)
        self.lead, self.caveats = paragraph("\n".join(comparison.findings)), Notice()
        font = self.lead.font()
        font.setPointSizeF(font.pointSizeF() * _LEAD_SIZE)
        self.lead.setFont(font)
        self._more_layout = QVBoxLayout()
        self._more_layout.setSpacing(14)
        self.figure = Picker()
        self._more_layout.addWidget(control_row(("Figure to draw:", self.figure)))
        self.more = CollapsibleSection("Key figures and shares", self._more_layout)
        self.more.button.toggled.connect(self._draw_further)
        self.failures = [Notice() for _ in failure_texts(comparison.failures)]
        views = [self._view(_without_empty_bars(table)) for table in leading]
        layout = column_of(self, self.lead, self.caveats, *views, *self.failures, self.more, spacing=8)
        for view in views:
            layout.setStretchFactor(view, bool(view.charts))
        layout.addStretch(not any(view.charts for view in views))
        self.caveats.say(" ".join(comparison.caveats))
        for notice, text in zip(self.failures, failure_texts(comparison.failures), strict=True):
            notice.say(text, colour=error_colour)
        self.lead.setHidden(not self.lead.text())
        self.more.setHidden(not further)

    def _view(self, table: DetailTable, differences: DetailTable | None = None) -> DetailView:
        return DetailView(table, self._comparison.reference.currency, self._comparison.players, differences)

    def _draw_further(self) -> None:
        further, self._further = self._further, []
        for table, differences in paired(further):
            self._more_layout.addWidget(self._view(table, differences))


def _without_empty_bars(table: DetailTable) -> DetailTable:
    """Where nothing changes, the sentence says so, and a chart without a bar would look broken."""
    drawn = (
        chart
        for chart in table.charts
        if chart.kind != "bars" or any(row[column] for row in table.rows for column in chart.y)
    )
    return replace(table, charts=tuple(drawn))
