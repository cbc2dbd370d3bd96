"""The toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QToolBar, QToolButton

from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.shell.frame.commands import Commands


class MainToolBar(QToolBar):
    """The commonest commands, with the choice of the kind of study and of the active scenario."""

    def __init__(self, commands: Commands, document: StudyDocument) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self._document = document
        self.toggleViewAction().setVisible(False)
        self.kinds, self.scenarios = QComboBox(), QComboBox()
        for kind in KINDS.values():
            self.kinds.addItem(kind.title, kind.name)
            self.kinds.setItemData(self.kinds.count() - 1, kind.summary, Qt.ItemDataRole.ToolTipRole)
        self.scenarios.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.scenarios.setMinimumContentsLength(18)

        self.addActions([commands.open, commands.save, commands.undo, commands.redo])
        self.addSeparator()
        self._add_choice("Kind of study", self.kinds)
        self._add_choice("Scenario", self.scenarios)
        self.addSeparator()
        self._add_with_text(commands.run, commands.cancel)
        self.addSeparator()
        self._add_with_text(commands.export_report)

        self.kinds.activated.connect(self._choose_kind)
        self.scenarios.textActivated.connect(document.activate)
        document.changed.connect(self._refresh)

    def _add_choice(self, title: str, box: QComboBox) -> None:
        box.setAccessibleName(title)
        label = QLabel(title)
        label.setContentsMargins(8, 0, 4, 0)
        self.addWidget(label)
        self.addWidget(box)

    def _add_with_text(self, *actions: QAction) -> None:
        for action in actions:
            self.addAction(action)
            if isinstance(button := self.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _choose_kind(self) -> None:
        document, name = self._document, self.kinds.currentData()
        if name != document.kind.name:
            document.edit(f"Study {self.kinds.currentText()}", document.study.with_settings(study=name))

    def _refresh(self) -> None:
        document = self._document
        self.kinds.setCurrentIndex(self.kinds.findData(document.kind.name))
        self.scenarios.clear()
        self.scenarios.addItems(document.tree.names)
        self.scenarios.setCurrentIndex(document.tree.names.index(document.active_scenario))
