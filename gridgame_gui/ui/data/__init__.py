"""The study's tables, edited as in a spreadsheet."""

from gridgame_gui.ui.data.panel import DataPanel

__all__ = ["DataPanel"]
