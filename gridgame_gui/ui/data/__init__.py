"""The Data tab: a `panel` with a page for each table, for the settings, and for wind or load series."""

from gridgame_gui.ui.data.panel import DataPanel

__all__ = ["DataPanel"]
