"""The selected rows as a form."""

from gridgame_gui.ui.inspector.inspector import Inspector

__all__ = ["Inspector"]
