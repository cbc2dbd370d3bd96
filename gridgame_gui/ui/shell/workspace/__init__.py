"""The centre of the window while a study is open: its tabs, docks and banners."""

from gridgame_gui.ui.shell.workspace.workspace import Page, Workspace

__all__ = ["Page", "Workspace"]
