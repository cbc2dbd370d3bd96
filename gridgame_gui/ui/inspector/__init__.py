"""The inspector: the selected rows as a form, beside the diagram and the tables."""

from gridgame_gui.ui.inspector.inspector import Inspector

__all__ = ["Inspector"]
