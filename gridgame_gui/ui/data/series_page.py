"""The page of the wind or load scenarios: the table, with a plot and the correlation beneath it."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QSplitter, QTabWidget, QVBoxLayout, QWidget

from gridgame_gui.results.detail import Chart, Column, DetailTable, Value
from gridgame_gui.study.editing.series import (
    Outcomes,
    add_period,
    add_scenario,
    columns_by_area,
    scale_probabilities,
)
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import noun, sentence_case
from gridgame_gui.ui.charts import ChartView, DetailTableView
from gridgame_gui.ui.data.table.page import TablePage
from gridgame_gui.ui.editors.actions import add_action, try_edit
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.text import Remark

_TOTAL = "Total"
_OWNERS = {"wind_scenarios": "wind_farms", "load_scenarios": "customers"}
_QUANTITIES = {"wind_scenarios": "Wind output", "load_scenarios": "Load"}
_MOST_BARS, _MOST_CURVES, _MOST_CORRELATED = 40, 10, 40  # more would be too crowded to read


class SeriesPage(QSplitter):
    """A `TablePage` with actions for scenarios and periods, above their plots."""

    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._document, self._name = document, name
        self.table, self.plots = TablePage(document, name), SeriesPlots(document, name)
        self.view = self.table.view
        self.addWidget(self.table)
        self.addWidget(self.plots)
        self.setSizes([450, 550])
        self.generate = add_action(self, "Generate…", self._ask_to_generate)
        self.generate.setToolTip("Draw scenarios at random around the forecast, repeatably")
        self.table.add_button(self.generate, "dice-multiple-outline")
        self.table.more.addSeparator()
        for label, edit in (
            ("Add a scenario", add_scenario),
            ("Add a period", add_period),
            ("Scale the probabilities to sum to 1", scale_probabilities),
        ):
            edit_table = partial(edit, name=name)
            self.table.more.addAction(label, partial(try_edit, self, document, label, edit_table))

    def reveal(self, row: int | None, column: str | None) -> None:
        self.table.reveal(row, column)

    def _ask_to_generate(self) -> None:
        from gridgame_gui.ui.data.series_generator import GeneratorDialog  # late: it needs scipy

        GeneratorDialog(self, self._document, self._name).open()


class SeriesPlots(QTabWidget):
    """The tabs with the plot and the correlation, kept up to date as the scenarios are edited."""

    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__(documentMode=True)
        self._document, self._name = document, name
        self._drawn_from: tuple[object, ...] = ()
        self._charts = SeriesCharts(document.study, name)
        self._areas: list[str] = []
        """The areas' names, in a list shared with the chart, which gives each its colour."""
        self.subject = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.subject.setAccessibleName("What is plotted")
        self.subject.activated.connect(self._plot)
        self.setCornerWidget(self.subject)
        plot = self._charts.plot(_TOTAL)
        self.chart = ChartView(plot, plot.charts[0], "", self._areas)
        self.correlation, self.note = DetailTableView(self._charts.correlation(), "", self._areas), Remark()
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.addWidget(self.note)
        layout.addWidget(self.correlation, 1)
        self.addTab(self.chart, "Plot")
        self.addTab(page, "Correlation")
        self.currentChanged.connect(self._offer_subjects)
        document.changed.connect(self._follow_study)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_study()

    def _offer_subjects(self) -> None:
        self.subject.setEnabled(self.currentWidget() is self.chart)

    def _follow_study(self) -> None:
        study = self._document.study
        inputs = tuple(map(study.table, (self._name, _OWNERS[self._name], "buses", "areas")))
        if not self.isVisible() or inputs == self._drawn_from:
            return
        self._drawn_from, self._charts = inputs, SeriesCharts(study, self._name)
        self._areas[:] = study.table("areas").row_of_id
        chosen = self.subject.currentText()
        self.subject.clear()
        self.subject.addItems(list(self._charts.subjects))
        self.subject.setCurrentText(chosen)
        self._plot()
        correlation = self._charts.correlation()
        self.correlation.show_table(correlation)
        self.note.say(correlation.note)

    def _plot(self) -> None:
        table = self._charts.plot(self.subject.currentText())
        self.chart.show_chart(table, table.charts[0])
        self.chart.set_plot_height(100)  # it shares the height with the table, and nothing scrolls


class SeriesCharts:
    """Describes the scenarios as a chart and a table of correlations, without Qt."""

    def __init__(self, study: Study, name: str) -> None:
        self._name, self._quantity = name, _QUANTITIES[name]
        self._outcomes, self._areas = Outcomes.of(study.table(name)), columns_by_area(study, name)
        owner = sentence_case(noun(_OWNERS[name]))
        self.subjects = {
            _TOTAL: list(self._outcomes.names),
            **{f"Area {area}": columns for area, columns in self._areas.items()},
            **{f"{owner} {column}": [column] for column in self._outcomes.names},
        }
        """What can be plotted, and the columns that add up to it."""

    def plot(self, subject: str) -> DetailTable:
        """A curve over the periods for each scenario or, if there is one period, a stacked bar."""
        outcomes = self._outcomes
        if len(outcomes.periods) > 1:
            return self._table(Column("Period"), outcomes.periods, self._curves(subject), "lines")
        parts = outcomes.summed(self._parts(subject))
        stacks = {name: parts.megawatts[:, :, part].ravel() for part, name in enumerate(parts.names)}
        if len(outcomes.scenarios) <= _MOST_BARS:
            return self._table(Column("Scenario"), outcomes.scenarios, stacks, "stacked_bars")
        return self._table(Column("Scenario"), range(1, len(outcomes.scenarios) + 1), stacks, "points")

    def correlation(self) -> DetailTable:
        """The correlations between areas or, without several areas, between wind farms or customers."""
        is_by_area = len(self._areas) > 1
        groups = self._areas if is_by_area else {name: [name] for name in self._outcomes.names}
        outcomes = self._outcomes.summed(dict(list(groups.items())[:_MOST_CORRELATED]))
        table = "areas" if is_by_area else _OWNERS[self._name]
        rows = tuple(
            (name, *(None if math.isnan(value) else value for value in values))
            for name, values in zip(outcomes.names, outcomes.correlation().tolist(), strict=True)
        )
        which = f"the first {len(rows)} {noun(table, 2)}" if len(rows) < len(groups) else noun(table, 2)
        note = (
            f"Correlation between {which}, weighted by probability. At 1 their errors move together; "
            "at 0 or below they often offset each other. Blank: no variation."
        )
        columns = (Column(sentence_case(noun(table))), *(Column(name, decimals=2) for name in outcomes.names))
        return DetailTable("correlation", "Correlation", columns, rows, note)

    def _parts(self, subject: str) -> dict[str, list[str]]:
        columns = self.subjects[subject]
        if subject == _TOTAL and len(self._areas) > 1 and sum(map(len, self._areas.values())) == len(columns):
            return self._areas
        return {name: [name] for name in columns} if 0 < len(columns) <= _MOST_CURVES else {subject: columns}

    def _curves(self, subject: str) -> dict[str, np.ndarray]:
        total = self._outcomes.summed({subject: self.subjects[subject]})
        curves = total.megawatts[:, :, 0]
        if len(curves) > _MOST_CURVES:
            expected = total.expected()[:, 0]
            return {"Highest": curves.max(axis=0), "Expected": expected, "Lowest": curves.min(axis=0)}
        weighted = zip(total.scenarios, total.probabilities, strict=True)
        names = (f"{name} ({100 * probability:.3g}%)" for name, probability in weighted)
        return dict(zip(names, curves, strict=True)) or {subject: np.full(len(total.periods), np.nan)}

    def _table(
        self,
        across: Column,
        places: Sequence[Value],
        series: dict[str, np.ndarray],
        kind: Literal["lines", "stacked_bars", "points"],
    ) -> DetailTable:
        left_out = self._outcomes.left_out
        title = f"{self._quantity} by scenario" + (f" ({left_out} incomplete, not drawn)" if left_out else "")
        rows = tuple(zip(places, *(values.tolist() for values in series.values()), strict=True))
        chart = Chart(kind, title, 0, tuple(range(1, len(series) + 1)), "Power")
        columns = (across, *(Column(name, "MW") for name in series))
        return DetailTable(self._name, title, columns, rows, charts=(chart,))
