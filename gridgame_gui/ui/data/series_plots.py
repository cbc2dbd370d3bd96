"""The plot and the correlation of the wind or load scenarios, kept up to date as they are edited."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QVBoxLayout, QWidget

from gridgame_gui.ui.charts import ChartView, DetailTableView
from gridgame_gui.ui.data.series_views import OWNERS, TOTAL, SeriesViews
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.text import Remark


class SeriesPlots(QTabWidget):
    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__(documentMode=True)
        self._document, self._name = document, name
        self._drawn_from: tuple[object, ...] = ()
        self._views = SeriesViews(document.study, name)
        self._areas: list[str] = []
        """Shared with the chart, which gives each area its colour."""
        self.subject = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.subject.setAccessibleName("What is plotted")
        self.subject.activated.connect(self._plot)
        self.setCornerWidget(self.subject)
        plot = self._views.plot(TOTAL)
        self.chart = ChartView(plot, plot.charts[0], "", self._areas)
        self.correlation, self.note = DetailTableView(self._views.correlation(), "", self._areas), Remark()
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
        inputs = tuple(map(study.table, (self._name, OWNERS[self._name], "buses", "areas")))
        if not self.isVisible() or inputs == self._drawn_from:
            return
        self._drawn_from, self._views = inputs, SeriesViews(study, self._name)
        self._areas[:] = study.table("areas").row_of_id
        chosen = self.subject.currentText()
        self.subject.clear()
        self.subject.addItems(list(self._views.subjects))
        self.subject.setCurrentText(chosen)
        self._plot()
        correlation = self._views.correlation()
        self.correlation.show_table(correlation)
        self.note.say(correlation.note)

    def _plot(self) -> None:
        table = self._views.plot(self.subject.currentText())
        self.chart.show_chart(table, table.charts[0])
        self.chart.set_plot_height(100)  # it shares the height with the table, and nothing scrolls
