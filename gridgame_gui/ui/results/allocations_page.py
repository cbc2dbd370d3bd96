"""Rules against operators, as bars and as a table."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QWidget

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
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable, column_of
from gridgame_gui.ui.results.choices import Choices
from gridgame_gui.ui.results.controls import Picker, RulePicker, control_row
from gridgame_gui.ui.results.key_figures import KeyFigures
from gridgame_gui.ui.widgets.text import footnote, paragraph


class AllocationsPage(QWidget):
    """With many operators the bars show the chosen rule alone, and the table has a row for each operator."""

    def __init__(self, result: Result, choices: Choices) -> None:
        super().__init__()
        self._result, self._choices = result, choices
        self._is_crowded = len(result.players) > MOST_PLAYERS_ACROSS
        self.measure_picker, self.rule_picker = Picker(), RulePicker(result, choices)
        offered = [(measure.title(result), measure.name) for measure in measures_of(result)]
        self.measure_picker.offer(offered, choices.measure.name)
        self.explanation = paragraph()
        self.rule_chart = self._chart_of(self._rule_table())
        self.chart = None if self._is_crowded else self._chart_of(self._listed_table())
        self.table = TitledTable(self._listed_table(), result.currency, result.players)
        view = self.table.view
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

        choosing = QWidget()
        measures = [("Show:", self.measure_picker)] if len(offered) > 1 else []
        controls = control_row(*measures, ("Rule:", self.rule_picker))
        self.key_figures = KeyFigures(controls, result)
        column_of(choosing, self.key_figures, self.explanation).setSpacing(4)
        intervals = interval_table(result)
        parts = [
            choosing,
            BesideOrStacked(self.chart, self.table, view, is_table_first=True, stand_in=self.rule_chart)
            if self.chart
            else BesideOrStacked(self.rule_chart, self.table, view),
            *([DetailView(intervals, result.currency, result.players)] if intervals else []),
            footnote("\n".join(unavailable_lines(result))),
        ]
        column_of(self, scrolling_page(parts))
        self.measure_picker.activated.connect(self._show_measure)
        view.selectionModel().currentRowChanged.connect(self._choose_row)
        choices.rule_changed.connect(self._show_rule)
        self._show_rule()

    @property
    def _measure(self) -> Measure:
        return Measure[self.measure_picker.currentData()]

    def _listed_table(self) -> DetailTable:
        return (operators_down_table if self._is_crowded else overview_table)(self._result, self._measure)

    def _rule_table(self) -> DetailTable:
        return one_rule_table(self._result, self._choices.allocation(self._result), self._measure)

    def _chart_of(self, table: DetailTable) -> ChartView:
        return ChartView(table, table.charts[0], self._result.currency, self._result.players)

    def _show_measure(self) -> None:
        self._choices.measure = self._measure
        self.table.show_table(table := self._listed_table())
        if self.chart:
            self.chart.show_chart(table, table.charts[0])
        self._show_rule()

    def _show_rule(self) -> None:
        allocation = self._choices.allocation(self._result)
        stability = allocation.stability if len(self._result.players) > 1 else None
        verdict = split_verdict(stability, self._result) if stability else ""
        self.explanation.setText(f"{allocation.explanation} {verdict}".strip())
        table = self._rule_table()
        self.rule_chart.show_chart(table, table.charts[0])
        if not self._is_crowded:
            view = self.table.view
            view.selectRow(view.table_model.shown_rows.index(splits(self._result).index(allocation)))

    def _choose_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_crowded:
            row, allocations = self.table.view.table_model.shown_rows[index.row()], splits(self._result)
            if row < len(allocations) and allocations[row] is not self._choices.allocation(self._result):
                self._choices.choose_rule(allocations[row].rule)
