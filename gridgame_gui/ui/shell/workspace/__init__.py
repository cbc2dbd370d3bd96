"""The centre of the window while a study is open: its tabs, docks and banners."""

from gridgame_gui.ui.shell.workspace.workspace import Tab, Workspace

__all__ = ["Tab", "Workspace"]
