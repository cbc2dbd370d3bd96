"""Draws any `DetailTable` and its charts. Imports pyqtgraph, so import it when first needed."""

from gridgame_gui.ui.charts.chart_view import ChartView
from gridgame_gui.ui.charts.detail_view import DetailView, scrolling_page
from gridgame_gui.ui.charts.table_view import DetailTableView

__all__ = ["ChartView", "DetailTableView", "DetailView", "scrolling_page"]
