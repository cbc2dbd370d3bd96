"""The centre of the window while a study is open: its tabs, docks and banners."""

from gridgame_gui.ui.shell.workspace.panels import Tab
from gridgame_gui.ui.shell.workspace.workspace import Workspace

__all__ = ["Tab", "Workspace"]
