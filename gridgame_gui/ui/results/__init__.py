"""The Results and Compare tabs. Light to import: the plotting library is loaded with the first result."""

from gridgame_gui.ui.results.compare_panel import ComparePanel
from gridgame_gui.ui.results.panel import ResultsPanel

__all__ = ["ComparePanel", "ResultsPanel"]
