"""The network diagram."""

from gridgame_gui.ui.network.editor import NetworkEditor

__all__ = ["NetworkEditor"]
