"""Each rule's amounts for each operator, as bars and a table."""

import math

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QBoxLayout, QGridLayout, QWidget

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import headline_text, shown_headlines
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    MOST_PLAYERS_ACROSS,
    interval_table,
    one_rule_table,
    operators_down_table,
    overview_table,
    unavailable_lines,
)
from gridgame_gui.results.tables.measures import Measure, measures_of, splits
from gridgame_gui.results.verdict import split_verdict
from gridgame_gui.ui.charts import ChartView, DetailView, scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable
from gridgame_gui.ui.results.controls import Picker, RulePicker, ViewState, control_row
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote, heading_label, paragraph

_MOST_FIGURES_ACROSS = 5


class AllocationsPage(QWidget):
    """Every rule's split. With many operators, the bars show the chosen rule alone and operators are rows."""

    def __init__(self, result: Result, state: ViewState) -> None:
        super().__init__()
        self._result, self._state = result, state
        self._has_many_players = len(result.players) > MOST_PLAYERS_ACROSS
        self.measure_picker, self.rule_picker = Picker(), RulePicker(result, state)
        offered = [(measure.title(result), measure.name) for measure in measures_of(result)]
        self.measure_picker.offer(offered, state.measure.name)
        self.explanation = paragraph()
        self.rule_chart = self._chart_of(self._rule_table())
        self.chart = None if self._has_many_players else self._chart_of(self._listed_table())
        self.table = TitledTable(self._listed_table(), result.currency, result.players)
        view = self.table.view
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

        choosing = QWidget()
        measures = [("Show:", self.measure_picker)] if len(offered) > 1 else []
        controls = control_row(*measures, ("Rule:", self.rule_picker))
        self.key_figures = _KeyFiguresRow(controls, result)
        column_of(choosing, self.key_figures, self.explanation, spacing=4)
        intervals = interval_table(result)
        parts = [
            choosing,
            BesideOrStacked(self.chart, self.table, view, is_table_first=True, compact_plot=self.rule_chart)
            if self.chart
            else BesideOrStacked(self.rule_chart, self.table, view),
            *([DetailView(intervals, result.currency, result.players)] if intervals else []),
            footnote("\n".join(unavailable_lines(result))),
        ]
        column_of(self, scrolling_page(parts))
        self.measure_picker.activated.connect(self._show_measure)
        view.selectionModel().currentRowChanged.connect(self._choose_row)
        state.rule_changed.connect(self._show_rule)
        self._show_rule()

    @property
    def _measure(self) -> Measure:
        return Measure[self.measure_picker.currentData()]

    def _listed_table(self) -> DetailTable:
        return (operators_down_table if self._has_many_players else overview_table)(
            self._result, self._measure
        )

    def _rule_table(self) -> DetailTable:
        return one_rule_table(self._result, self._state.allocation(self._result), self._measure)

    def _chart_of(self, table: DetailTable) -> ChartView:
        return ChartView(table, table.charts[0], self._result.currency, self._result.players)

    def _show_measure(self) -> None:
        self._state.measure = self._measure
        self.table.show_table(table := self._listed_table())
        if self.chart:
            self.chart.show_chart(table, table.charts[0])
        self._show_rule()

    def _show_rule(self) -> None:
        allocation = self._state.allocation(self._result)
        stability = allocation.stability if len(self._result.players) > 1 else None
        verdict = split_verdict(stability, self._result) if stability else ""
        self.explanation.setText(f"{allocation.explanation} {verdict}".strip())
        table = self._rule_table()
        self.rule_chart.show_chart(table, table.charts[0])
        if not self._has_many_players:
            view = self.table.view
            view.selectRow(view.table_model.shown_rows.index(splits(self._result).index(allocation)))

    def _choose_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._has_many_players:
            row, allocations = self.table.view.table_model.shown_rows[index.row()], splits(self._result)
            if row < len(allocations) and allocations[row] is not self._state.allocation(self._result):
                self._state.choose_rule(allocations[row].rule)


class _KeyFiguresRow(QWidget):
    """A result's headline figures beside a row of controls, or above it in a narrow window."""

    def __init__(self, controls: QWidget, result: Result) -> None:
        super().__init__()
        self._controls, self.figures = controls, QWidget()
        grid = QGridLayout(self.figures)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(0)
        count = len(result.headlines)
        across = count if count <= _MOST_FIGURES_ACROSS else math.ceil(count / 2)
        for position, headline in enumerate(shown_headlines(result)):
            line, column = divmod(position, across)
            labels = footnote(headline.title), heading_label(headline_text(headline, result.currency))
            for row, label in enumerate(labels, 2 * line):
                label.setWordWrap(False)
                label.setMinimumWidth(0)
                grid.addWidget(label, row, column)
        self._layout = QBoxLayout(QBoxLayout.Direction.BottomToTop, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(controls)
        self._layout.addWidget(self.figures, 0, Qt.AlignmentFlag.AlignLeft)
        self.setMinimumWidth(300)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_beside = self._controls.sizeHint().width() + self.figures.sizeHint().width() < self.width()
        directions = QBoxLayout.Direction
        self._layout.setDirection(directions.LeftToRight if is_beside else directions.BottomToTop)
        self._layout.setStretch(0, int(is_beside))
