"""The Data tab: a `panel` with a page for each table, for the settings, and for each sort of series."""

from gridgame_gui.ui.data.panel import DataPanel

__all__ = ["DataPanel"]
