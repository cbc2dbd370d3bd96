"""The column of tools beside the diagram."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from gridgame_gui.ui.editors.actions import add_action
from gridgame_gui.ui.network.tools import Tool
from gridgame_gui.ui.widgets.theme import icon


class ToolPalette(QToolBar):
    chosen = Signal(object)
    """A `Tool`."""

    def __init__(self, canvas: QWidget) -> None:
        """Each tool's letter works while the canvas has the focus."""
        super().__init__("Diagram tools")
        self.setOrientation(Qt.Orientation.Vertical)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(18, 18))
        self.offered: list[Tool] = []
        self._actions: dict[Tool, QAction] = {}
        group = QActionGroup(self)
        for tool in Tool:
            action = self._actions[tool] = add_action(
                canvas, tool.title, partial(self.choose, tool), tool.key
            )
            action.setToolTip(f"{tool.hint} ({tool.key})")
            action.setCheckable(True)
            self._add(group.addAction(action), tool.icon)
            if tool is Tool.PAN:
                self.addSeparator()
        self.addSeparator()
        self.area_menu = QMenu("Areas", self)
        self.area_menu.menuAction().setToolTip(
            "Put the selected buses in an area, or split the network into areas"
        )
        self._add(self.area_menu.menuAction(), "shape-outline")
        self._button(self.area_menu.menuAction()).setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._actions[Tool.SELECT].setChecked(True)

    def button(self, tool: Tool) -> QToolButton:
        return self._button(self._actions[tool])

    def choose(self, tool: Tool) -> None:
        self._actions[tool].setChecked(True)
        self.chosen.emit(tool)

    def offer(self, tools: list[Tool]) -> None:
        self.offered = tools
        if any(action.isChecked() for tool, action in self._actions.items() if tool not in tools):
            self.choose(Tool.SELECT)
        for tool, action in self._actions.items():
            action.setVisible(tool in tools)
        self.area_menu.menuAction().setVisible(Tool.DSO in tools)

    def _add(self, action: QAction, icon_name: str) -> None:
        action.setIcon(icon(icon_name))
        self.addAction(action)
        button = self._button(action)
        button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        if layout := self.layout():
            layout.setAlignment(button, Qt.AlignmentFlag(0))

    def _button(self, action: QAction) -> QToolButton:
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        return button
