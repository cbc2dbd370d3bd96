"""Rules against operators, as bars and as a table."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QGridLayout, QWidget

from gridgame_gui.results.allocation_tables import (
    MOST_PLAYERS_ACROSS,
    interval_table,
    one_rule_table,
    operators_down_table,
    overview_table,
    unavailable_lines,
)
from gridgame_gui.results.cells import headline_text
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.measures import Measure, measures_of, splits
from gridgame_gui.results.result import Result
from gridgame_gui.results.verdict import split_verdict
from gridgame_gui.ui.charts import ChartView, DetailView, scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable, column_of
from gridgame_gui.ui.labels import footnote, heading_label, paragraph
from gridgame_gui.ui.results.choices import Choices
from gridgame_gui.ui.results.controls import Picker, RulePicker, control_row

_FIGURES_ACROSS = 5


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
        drawn = self._drawn_table()
        self.chart = ChartView(drawn, drawn.charts[0], result.currency, result.players)
        self.table = TitledTable(self._listed_table(), result.currency, result.players)
        self.table.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

        choosing = QWidget()
        measures = [("Show:", self.measure_picker)] if len(offered) > 1 else []
        column_of(choosing, control_row(*measures, ("Rule:", self.rule_picker)), self.explanation).setSpacing(
            4
        )
        intervals = interval_table(result)
        parts = [
            choosing,
            BesideOrStacked(self.chart, self.table, self.table.view, is_table_first=not self._is_crowded),
            *([_key_figures(result)] if result.headlines else []),
            *([DetailView(intervals, result.currency, result.players)] if intervals else []),
            footnote("\n".join(unavailable_lines(result))),
        ]
        column_of(self, scrolling_page(parts))
        self.measure_picker.activated.connect(self._show_measure)
        self.table.view.selectionModel().currentRowChanged.connect(self._choose_row)
        choices.rule_changed.connect(self._show_rule)
        self._show_rule()

    @property
    def _measure(self) -> Measure:
        return Measure[self.measure_picker.currentData()]

    def _listed_table(self) -> DetailTable:
        return (operators_down_table if self._is_crowded else overview_table)(self._result, self._measure)

    def _drawn_table(self) -> DetailTable:
        if self._is_crowded:
            return one_rule_table(self._result, self._choices.allocation(self._result), self._measure)
        return self._listed_table()

    def _draw(self) -> None:
        table = self._drawn_table()
        self.chart.show_chart(table, table.charts[0])

    def _show_measure(self) -> None:
        self._choices.measure = self._measure
        self.table.show_table(self._listed_table())
        self._draw()
        self._show_rule()

    def _show_rule(self) -> None:
        allocation = self._choices.allocation(self._result)
        stability = allocation.stability if len(self._result.players) > 1 else None
        verdict = split_verdict(stability, self._result) if stability else ""
        self.explanation.setText(f"{allocation.explanation} {verdict}".strip())
        if self._is_crowded:
            self._draw()
        else:
            view = self.table.view
            view.selectRow(view.table_model.shown_rows.index(splits(self._result).index(allocation)))

    def _choose_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_crowded:
            row, allocations = self.table.view.table_model.shown_rows[index.row()], splits(self._result)
            if row < len(allocations) and allocations[row] is not self._choices.allocation(self._result):
                self._choices.choose_rule(allocations[row].rule)


def _key_figures(result: Result) -> QWidget:
    figures = QWidget()
    grid = QGridLayout(figures)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(2)
    for position, headline in enumerate(result.headlines):
        row, column = divmod(position, _FIGURES_ACROSS)
        grid.addWidget(footnote(headline.title), 2 * row, column)
        grid.addWidget(heading_label(headline_text(headline, result.currency)), 2 * row + 1, column)
        grid.setColumnStretch(column, 1)
    return figures
