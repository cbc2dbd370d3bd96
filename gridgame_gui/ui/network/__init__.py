"""The Network tab: the study as a single-line diagram that can be edited.

`diagram` builds a graph from the tables and `positions` lays it out. `drawing` turns that into a picture,
`canvas` shows it, and `interaction` turns the mouse and keys into edits. `editor` connects them all.
"""

from gridgame_gui.ui.network.editor import NetworkEditor

__all__ = ["NetworkEditor"]
