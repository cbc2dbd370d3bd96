"""Each rule's amounts for each operator, as bars and a table."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QWidget

from gridgame_gui.results.agreement.sentences import result_scale
from gridgame_gui.results.detail import DetailTable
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
from gridgame_gui.ui.widgets.text import footnote, paragraph


class AllocationsPage(QWidget):
    """Every rule's split. With many operators, the bars show the chosen rule alone and operators are rows."""

    def __init__(self, result: Result, state: ViewState) -> None:
        super().__init__()
        self._result, self._state, self._scale = result, state, result_scale(result)
        self._has_many_players = len(result.players) > MOST_PLAYERS_ACROSS
        self.measure_picker, self.rule_picker = Picker(), RulePicker(result, state)
        offered = [(measure.title(result), measure.name) for measure in measures_of(result)]
        self.measure_picker.offer(offered, state.measure.name)
        self.explanation = paragraph()
        self.rule_chart = self._chart_of(self._rule_table())
        self.chart = None if self._has_many_players else self._chart_of(self._listed_table())
        self.table = TitledTable(self._listed_table(), result.currency, result.players, scale=self._scale)
        view = self.table.view
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

        choosing = QWidget()
        measures = [("Show:", self.measure_picker)] if len(offered) > 1 else []
        controls = control_row(*measures, ("Look at:", self.rule_picker), ("", self.rule_picker.remark))
        column_of(choosing, controls, self.explanation, spacing=4)
        intervals = interval_table(result)
        parts = [
            choosing,
            BesideOrStacked(self.chart, self.table, view, is_table_first=True, compact_plot=self.rule_chart)
            if self.chart
            else BesideOrStacked(self.rule_chart, self.table, view),
            *(
                [DetailView(intervals, result.currency, result.players, scale=self._scale)]
                if intervals
                else []
            ),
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
        return ChartView(table, table.charts[0], self._result.currency, self._result.players, self._scale)

    def _show_measure(self) -> None:
        self._state.measure = self._measure
        self.table.show_table(table := self._listed_table())
        if self.chart:
            self.chart.show_chart(table, table.charts[0])
        self._show_rule()

    def _show_rule(self) -> None:
        allocation = self._state.allocation(self._result)
        stability = allocation.stability if len(self._result.players) > 1 else None
        verdict = split_verdict(stability, self._result, self._scale) if stability else ""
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
